//! Recognises a region by the values that it left, in a field that has no history of it.
//!
//! OpenFOAM's own tools drop the history comment when they rewrite a field. A region then counts as
//! already applied if the cells or faces that it fills have its value, and each one that it cuts
//! has at least its share of that value.

use super::mixture::{Mixture, Weights};
use super::overlay::Overlay;
use crate::geometry::range;
use crate::geometry::tolerance::SIX_DIGITS;

/// The flags about a region that the ranks combine.
const FILLS_AN_ITEM: u8 = 1;
const IS_NOT_THERE: u8 = 2;

impl Overlay<'_, '_> {
    /// Takes the regions that are already applied out of the `items` that they cut. It skips those
    /// that the history has taken out, as `was_known` tells.
    pub(super) fn unmix_traces(
        &self,
        mixture: &Mixture<'_>,
        weights: &Weights,
        was_known: &[bool],
        items: &mut [f64],
    ) {
        let Some(components) = mixture.values.first().map(|value| value.len()) else { return };
        let span = |item: usize| item * components..(item + 1) * components;
        let of_full_items = |slot: usize| {
            let full = mixture.shown[slot].iter().filter(|(_, share)| *share == 1.0);
            let differs = full.clone().any(|&(item, _)| items[span(item)] != *mixture.values[slot]);
            u8::from(full.count() > 0) * FILLS_AN_ITEM
                + u8::from(differs || was_known[slot]) * IS_NOT_THERE
        };
        let mut marks = self.comm.union_of_bits((0..was_known.len()).map(of_full_items).collect());
        if !marks.contains(&FILLS_AN_ITEM) {
            return;
        }

        // The value from before a region was applied is assumed to be within the range of the
        // values around it.
        let mut least = Vec::new();
        for (shares, &mark) in mixture.shown.iter().zip(&marks) {
            let cut = shares.iter().filter(|(_, share)| mark == FILLS_AN_ITEM && *share < 1.0);
            let around = self.around(cut.map(|&(item, _)| item).collect());
            for component in 0..components {
                let values = around.iter().map(|&item| items[item * components + component]);
                let [low, high] = range(values);
                least.extend([low, -high]);
            }
        }
        let least = self.comm.least(least);
        let limits = |slot: usize, component: usize| {
            let place = 2 * (slot * components + component);
            [least[place], -least[place + 1]]
        };

        let mixed = || mixture.shared().enumerate().filter(|(_, shared)| shared.rest.is_none());
        for (index, shared) in mixed().filter(|(_, shared)| shared.pieces.len() == 1) {
            for (slot, share) in weights.steps(index, &shared) {
                let fits = |component: usize| {
                    let (value, [low, high]) =
                        (mixture.values[slot][component], limits(slot, component));
                    let blur = SIX_DIGITS * low.abs().max(high.abs());
                    let rest = items[span(shared.item)][component] - share * value;
                    ((1.0 - share) * low - blur..=(1.0 - share) * high + blur).contains(&rest)
                };
                marks[slot] |= u8::from(!(0..components).all(fits)) * IS_NOT_THERE;
            }
        }
        let marks = self.comm.union_of_bits(marks);

        for (index, shared) in mixed() {
            let steps = Vec::from_iter(weights.steps(index, &shared));
            let is_there =
                |&(slot, share): &(usize, f64)| marks[slot] == FILLS_AN_ITEM && share < 1.0;
            for (slot, share) in steps.into_iter().rev().filter(is_there) {
                for (component, held) in items[span(shared.item)].iter_mut().enumerate() {
                    let [low, high] = limits(slot, component);
                    let beneath = (*held - share * mixture.values[slot][component]) / (1.0 - share);
                    *held = beneath.max(low).min(high);
                }
            }
        }
    }
}
