//! Which entry of `boundaryField` governs a patch.

use crate::error::Error;
use crate::foam::Patch;
use crate::foam::dictionary::{Dictionary, Entry};

/// Finds a patch's condition: the entry with its name, else the last entry named after one of its
/// groups, else the last regular expression that matches its name.
pub(super) fn condition_of<'a>(
    boundary: &'a Dictionary,
    patch: &Patch,
) -> Result<Option<&'a Entry>, Error> {
    // An unknown entry may be a dictionary, and so counts.
    let is_condition = |entry: &&Entry| entry.known_tokens().is_none();
    let unquoted = |name: &str| {
        let entry = boundary.literal(name)?;
        Ok::<_, Error>(entry.filter(|entry| !entry.keyword.is_pattern()).filter(is_condition))
    };
    if let Some(named) = unquoted(patch.name())? {
        return Ok(Some(named));
    }
    let groups: Result<Vec<_>, _> = patch.groups().iter().map(|group| unquoted(group)).collect();
    // The entries lie in one slice in the file's order, so the highest address is the last entry.
    match groups?.into_iter().flatten().max_by_key(|&entry| std::ptr::from_ref(entry)) {
        Some(group) => Ok(Some(group)),
        None if patch.kind() == "empty" => Ok(None),
        None => Ok(boundary.get(patch.name())?.filter(is_condition)),
    }
}

/// Finds a patch's condition as [`condition_of`] does, but returns `None` if it is unknown.
pub(super) fn known_condition<'a>(boundary: &'a Dictionary, patch: &Patch) -> Option<&'a Entry> {
    if boundary.has_gap() {
        boundary.stated(patch.name())?;
    }
    condition_of(boundary, patch).ok()?.filter(|entry| entry.is_dictionary())
}

/// The known entries of a dictionary, and of all dictionaries nested in it.
pub(super) fn descendants(dictionary: &Dictionary) -> Vec<&Entry> {
    let mut entries: Vec<&Entry> = dictionary.stated_entries().iter().collect();
    let mut next = 0;
    while let Some(&entry) = entries.get(next) {
        entries.extend(entry.known_dictionary().into_iter().flat_map(Dictionary::stated_entries));
        next += 1;
    }
    entries
}
