//! Keeps a region from being mixed a second time into the cells that it cuts.
//!
//! If no outside value is given, a cut cell gets a mean of the new value and its old one. Each
//! further run would move it closer to the new value. So the field's file records, in a comment,
//! how each such cell got its value, and a region that is applied again is first taken out of it.

use std::collections::{BTreeMap, BTreeSet};

use super::mixture::{Mixture, Weights, mix_in};
use crate::geometry::tolerance::LONG_ROUNDING;
use crate::pipeline::layers::Shares;

/// The record of one field: an entry for its cells, and one for each patch that regions have set.
#[derive(Default)]
pub(super) struct History(BTreeMap<String, Entry>);

struct Entry {
    /// A digest of the values that the last job left. If they have changed, the entry is void.
    result: u64,
    recipes: BTreeMap<usize, Recipe>,
}

/// How an item, which is a cell or a face, got its value: a base value, and the regions mixed into
/// it.
#[derive(Clone)]
struct Recipe {
    base: Vec<f64>,
    /// The mixing steps, the earliest first. There is at least one.
    steps: Vec<Step>,
}

#[derive(Clone)]
struct Step {
    /// The digest of the region.
    region: u64,
    value: Vec<f64>,
    /// The weight of `value` in the mean with the item's previous value.
    share: f64,
}

/// What `unmix` found: a field's values before the job, and its history without the job's regions.
pub(super) struct Unmixed {
    held: Vec<f64>,
    regions: Vec<u64>,
    /// For each region, whether it was taken out of any item.
    pub(super) was_known: Vec<bool>,
    /// The recipes that remain, which have only the steps of other regions.
    recipes: BTreeMap<usize, Recipe>,
}

const HEAD: &str = "what was mixed in, so that it is not mixed in twice: ";

impl History {
    /// Parses a field's record. An entry that is not understood is ignored.
    pub(super) fn parse(record: Option<&str>) -> Self {
        let entry = |text: &str| {
            let mut words = text.split(' ');
            let (site, result) = (words.next()?.to_owned(), parse_digest(words.next()?)?);
            let mut recipes = BTreeMap::new();
            for word in words {
                let (recipe, gaps) = word.split_once('@')?;
                let (recipe, mut item) = (Recipe::parse(recipe)?, 0_usize);
                for gap in gaps.split(',') {
                    item = item.checked_add(gap.parse().ok()?)?;
                    recipes.insert(item, recipe.clone());
                }
            }
            Some((site, Entry { result, recipes }))
        };
        let entries = record.and_then(|record| record.strip_prefix(HEAD)).unwrap_or_default();
        Self(entries.split("; ").filter_map(entry).collect())
    }

    /// Returns the history as text, or `None` if it is empty. Each recipe is written once, followed
    /// by the gaps between the indices of the items that have it.
    pub(super) fn record(&self) -> Option<String> {
        let text = |(site, entry): (&String, &Entry)| {
            let mut groups = BTreeMap::<String, (usize, Vec<String>)>::new();
            for (&item, recipe) in &entry.recipes {
                let (last, gaps) = groups.entry(recipe.text()).or_default();
                gaps.push((item - std::mem::replace(last, item)).to_string());
            }
            let groups =
                groups.iter().map(|(recipe, (_, gaps))| format!(" {recipe}@{}", gaps.join(",")));
            format!("{site} {:x}{}", entry.result, String::from_iter(groups))
        };
        let entries = Vec::from_iter(self.0.iter().map(text));
        (!entries.is_empty()).then(|| format!("{HEAD}{}", entries.join("; ")))
    }

    /// Removes the entry of `site`, for new values that do not depend on the old ones.
    pub(super) fn forget(&mut self, site: &str) {
        self.0.remove(site);
    }

    /// Takes the `regions` out of the values `items`, wherever the history shows that they were
    /// mixed in. Each region is identified by the fractions that it covers by itself.
    pub(super) fn unmix(&self, site: &str, regions: &[&Shares], items: &mut [f64]) -> Unmixed {
        let regions = Vec::from_iter(regions.iter().map(|shares| digest_of_region(shares)));
        let (coming, mut found) = (BTreeSet::from_iter(&regions), BTreeSet::new());
        let entry = self.0.get(site).filter(|entry| entry.result == digest(items));
        let mut recipes = entry.map(|entry| entry.recipes.clone()).unwrap_or_default();
        let held = items.to_vec();
        recipes.retain(|&item, recipe| {
            let Some(value) = items.chunks_exact_mut(recipe.base.len()).nth(item) else {
                return false;
            };
            recipe.complete(value);
            let comes = |step: &mut Step| coming.contains(&step.region);
            let again = Vec::from_iter(recipe.steps.extract_if(.., comes).map(|step| step.region));
            if !again.is_empty() {
                value.copy_from_slice(&recipe.base);
                recipe.steps.iter().for_each(|step| mix_in(value, step.share, &step.value));
            }
            found.extend(again);
            !recipe.steps.is_empty()
        });
        let was_known = regions.iter().map(|region| found.contains(region)).collect();
        Unmixed { held, regions, was_known, recipes }
    }

    /// Does [`Mixture::lay`] over the `items` that [`unmix`](Self::unmix) left, and records the
    /// steps.
    pub(super) fn lay(
        &mut self,
        site: &str,
        Unmixed { held, regions, mut recipes, .. }: Unmixed,
        mixture: &Mixture<'_>,
        weights: &Weights,
        items: &mut [f64],
    ) {
        for (item, _) in mixture.shown.iter().flatten().filter(|(_, share)| *share == 1.0) {
            recipes.remove(item);
        }
        for (index, shared) in mixture.shared().enumerate() {
            let mut recipe = match recipes.remove(&shared.item) {
                Some(earlier) if shared.rest.is_none() => earlier,
                _ => {
                    Recipe { base: mixture.rest_value(&shared, items).to_vec(), steps: Vec::new() }
                }
            };
            recipe.steps.extend(weights.steps(index, &shared).map(|(slot, share)| Step {
                region: regions[slot],
                value: mixture.values[slot].to_vec(),
                share,
            }));
            if recipe.steps.iter().any(|step| step.value != recipe.base) {
                recipes.insert(shared.item, recipe);
            }
        }
        mixture.lay(items, weights);

        // The same regions in another order, or on another processor, give values that differ in
        // the last bits. The old value is then kept.
        for (item, recipe) in &recipes {
            let noise = LONG_ROUNDING * recipe.magnitude();
            for place in item * recipe.base.len()..(item + 1) * recipe.base.len() {
                if (items[place] - held[place]).abs() <= noise {
                    items[place] = held[place];
                }
            }
        }
        if items != held {
            self.forget(site);
            if !recipes.is_empty() {
                self.0.insert(site.to_owned(), Entry { result: digest(items), recipes });
            }
        }
    }
}

impl Recipe {
    /// Formats the recipe as `BASE/REGION=VALUE*SHARE/…`. A lone step is written without its share,
    /// so that many items have the same text.
    fn text(&self) -> String {
        let list = |numbers: &[f64]| {
            Vec::from_iter(numbers.iter().map(|number| format!("{number:?}"))).join(",")
        };
        let step = |step: &Step| {
            let share = (self.steps.len() > 1).then(|| format!("*{:?}", step.share));
            format!("/{:x}={}{}", step.region, list(&step.value), share.unwrap_or_default())
        };
        list(&self.base) + &String::from_iter(self.steps.iter().map(step))
    }

    fn parse(text: &str) -> Option<Self> {
        let number = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
        let list = |text: &str| text.split(',').map(number).collect::<Option<Vec<_>>>();
        let (base, steps) = text.split_once('/')?;
        let base = list(base)?;
        let step = |text: &str| {
            let (region, rest) = text.split_once('=')?;
            let (value, share) = rest.split_once('*').unwrap_or((rest, "0"));
            let value = list(value).filter(|value| value.len() == base.len())?;
            Some(Step { region: parse_digest(region)?, value, share: number(share)? })
        };
        let steps = steps.split('/').map(step).collect::<Option<_>>()?;
        Some(Self { base, steps })
    }

    /// Recovers the share of a lone step, which is not stored, from the item's value.
    fn complete(&mut self, held: &[f64]) {
        let [step] = &mut self.steps[..] else { return };
        let change = |component: usize| step.value[component] - self.base[component];
        let largest = (0..held.len()).max_by(|&a, &b| change(a).abs().total_cmp(&change(b).abs()));
        if let Some(component) = largest.filter(|&component| change(component) != 0.0) {
            step.share = (held[component] - self.base[component]) / change(component);
        }
    }

    fn magnitude(&self) -> f64 {
        let numbers = self.steps.iter().flat_map(|step| &step.value).chain(&self.base);
        numbers.fold(0.0, |largest, number| number.abs().max(largest))
    }
}

fn parse_digest(text: &str) -> Option<u64> {
    u64::from_str_radix(text, 16).ok()
}

fn digest_of_region(shares: &Shares) -> u64 {
    shares.iter().flat_map(|&(item, share)| [item as u64, rounded(share)]).fold(0, stirred)
}

fn digest(values: &[f64]) -> u64 {
    values.iter().copied().map(rounded).fold(0, stirred)
}

/// Returns the bits of a value in single precision, for a digest. A field may be stored in single
/// precision, and the last bits of a fraction depend on the processor. Adding zero turns -0 into 0.
fn rounded(value: f64) -> u64 {
    (value as f32 + 0.0).to_bits().into()
}

/// Mixes a word into a hash. It is written out here because the digests are stored in files, and
/// must not change with a library's version.
fn stirred(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word ^ 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
