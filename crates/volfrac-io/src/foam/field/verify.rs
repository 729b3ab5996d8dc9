//! Reads an edited field as a solver would, to see that it says what was meant and no more.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::StoredField;
use super::condition::known_condition;
use super::splice::{Outline, Owner};
use crate::foam::Patch;
use crate::foam::dictionary::{Dictionary, Entry, Place, Surroundings, Token, expand};
use crate::source::Source;

/// Checks that the new values take effect, and that everything else a solver reads is as in `old`.
/// The error is the name of an entry or a patch that fails the check.
pub(super) fn verify<'a>(
    old: &StoredField,
    outline: Outline,
    owners: usize,
    patches: &'a [Patch],
    surroundings: &Surroundings,
) -> Result<(), &'a str> {
    let source = Source { path: old.path().to_owned(), bytes: outline.bytes, gzipped: false };
    let source = Arc::new(source);
    let new = expand(source.clone(), surroundings).map_err(|_| "internalField")?.top;
    let starts: FxHashMap<Owner, usize> = outline.starts.into_iter().collect();
    let counts = |dictionary: &Dictionary, keyword, owner| {
        let entry = dictionary.stated(keyword);
        let first = entry.and_then(Entry::known_tokens).map(|tokens| tokens.place());
        first.is_some_and(|at| at.is_in(&source) && starts.get(&owner) == Some(&at.range.start))
    };
    if starts.len() != owners || !counts(&new, "internalField", None) {
        return Err("internalField");
    }
    let comparison = Comparison::new(old);
    for keyword in ["dimensions", "referenceLevel", "sources"] {
        let [old, new] = [&old.expanded.top, &new].map(|top| top.stated(keyword));
        if !comparison.same(old, new) {
            return Err(keyword);
        }
    }
    let [old, new] =
        [&old.expanded.top, &new].map(|top| top.stated("boundaryField")?.known_dictionary());
    for (index, patch) in patches.iter().enumerate() {
        let [old, new] =
            [old, new].map(|boundary| known_condition(boundary?, patch)?.known_dictionary());
        let is_right = match (old, new) {
            (_, Some(new)) if starts.contains_key(&Some(index)) => {
                // A processor patch may get a new entry, which has nothing but its type and value.
                let is_kept = |old| comparison.same_entries(old, new, Some("value"));
                counts(new, "value", Some(index))
                    && (patch.neighbour_rank().is_some() || old.is_none_or(is_kept))
            }
            (Some(old), Some(new)) => comparison.same_entries(old, new, None),
            (None, None) => !starts.contains_key(&Some(index)),
            _ => false,
        };
        if !is_right {
            return Err(patch.name());
        }
    }
    Ok(())
}

/// Compares the entries of the old and the new file. It knows where the old `internalField` is
/// written if that is a list or a `zonal` function. No patch can use such a value, so an entry that
/// copied it is allowed to change.
struct Comparison<'a> {
    list: Option<&'a Place>,
    zonal: Option<&'a Place>,
}

impl<'a> Comparison<'a> {
    fn new(old: &'a StoredField) -> Self {
        let internal = old.expanded.top.stated("internalField");
        let zonal = internal.filter(|entry| entry.is_dictionary()).map(|entry| &entry.value_place);
        let first = internal.and_then(|entry| entry.known_tokens()?.rest.first());
        let list = first.filter(|token| token.word() == Some("nonuniform"));
        Self { list: list.map(|token| &token.place), zonal }
    }

    fn same_entries(&self, old: &Dictionary, new: &Dictionary, except: Option<&str>) -> bool {
        let entries = old.stated_entries().iter().chain(new.stated_entries());
        let mut keywords = entries.map(|entry| entry.keyword.as_str());
        keywords.all(|key| Some(key) == except || self.same(old.stated(key), new.stated(key)))
    }

    fn same(&self, old: Option<&Entry>, new: Option<&Entry>) -> bool {
        let (Some(old), Some(new)) = (old, new) else { return old.is_none() && new.is_none() };
        match (old.known_dictionary(), new.known_dictionary()) {
            (Some(old), Some(new)) => self.same_entries(old, new, None),
            (None, None) => match (old.known_tokens(), new.known_tokens()) {
                (Some(old), Some(new)) => self.same_tokens(old.rest, new.rest),
                (old, new) => old.is_none() && new.is_none(),
            },
            _ => false,
        }
    }

    fn same_tokens(&self, old: &[Token], new: &[Token]) -> bool {
        let takes = |values: Option<&Place>| {
            values.is_some_and(|values| old.iter().any(|token| is_within(&token.place, values)))
        };
        let same = |(old, new): (&Token, &Token)| {
            old.text() == new.text() && (!old.is_list() || old.place.bytes() == new.place.bytes())
        };
        takes(self.list)
            || (takes(self.zonal) && !new.iter().any(Token::is_list))
            || (old.len() == new.len() && old.iter().zip(new).all(same))
    }
}

pub(super) fn is_within(inner: &Place, outer: &Place) -> bool {
    inner.is_in(&outer.file)
        && outer.range.start <= inner.range.start
        && inner.range.end <= outer.range.end
}
