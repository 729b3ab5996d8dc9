//! Keeps `$internalField` from handing the cells' new list to patches.

use std::ops::Range;

use super::StoredField;
use super::splice::Splices;
use crate::foam::dictionary::Entry;
use crate::foam::file;
use crate::foam::syntax::{self, macro_name};

/// What `$internalField` stood for, and where the field's own file says that.
pub(super) struct OldValue {
    text: Vec<u8>,
    uses: Vec<Range<usize>>,
    /// Just after the opening brace of each `boundaryField` that follows `internalField`.
    heads: Vec<usize>,
}

impl OldValue {
    /// None unless `internal`, an entry in the field's own file, fits a patch of any size.
    pub fn of(field: &StoredField, internal: &Entry) -> Option<Self> {
        let text = match internal.known_dictionary() {
            Some(zonal) => {
                let default = zonal.stated("defaultValue").map(|entry| entry.value_place.bytes());
                [b"uniform ", default.unwrap_or(b"0")].concat()
            }
            None if is_list(internal) => return None,
            None => internal.value_place.bytes().to_vec(),
        };
        // The bound keeps a file of many uses from growing with the square of its size.
        if text.len() > 1024 {
            return None;
        }
        let top = file::parse(&field.source, |scanner, _| scanner.top_dictionary()).ok()?;
        let bytes = &field.source.bytes;
        let is_later = |entry: &&syntax::Entry| entry.keyword.start > internal.place.range.start;
        let mut pending: Vec<_> = top.entries.iter().filter(is_later).collect();
        let heads = (pending.iter())
            .filter(|entry| &bytes[entry.keyword.clone()] == b"boundaryField")
            .filter_map(|entry| Some(entry.dictionary.as_ref()?.inside.start))
            .collect();
        let is_use = |token: &&Range<usize>| {
            str::from_utf8(&bytes[(*token).clone()]).ok().and_then(macro_name)
                == Some("internalField")
        };
        let mut uses = Vec::new();
        while let Some(entry) = pending.pop() {
            uses.extend(entry.macros.iter().filter(is_use).cloned());
            pending.extend(entry.dictionary.iter().flat_map(|inner| &inner.entries));
        }
        Some(Self { text, uses, heads })
    }

    pub fn replace_macros(&self, splices: &mut Splices) {
        for range in &self.uses {
            splices.put_bytes(range.clone(), self.text.clone());
        }
    }

    /// Included files are not ours to edit. A macro takes the nearest entry of its name, so one at
    /// the head of `boundaryField` gives them the old value; solvers ignore it otherwise.
    pub fn shadow(&self, splices: &mut Splices) {
        for &at in &self.heads {
            splices.insert(at, "\n    internalField   ");
            splices.put_bytes(at..at, self.text.clone());
            splices.insert(at, "; // for $internalField in included files\n");
        }
    }
}

pub(super) fn is_list(entry: &Entry) -> bool {
    entry.known_tokens().is_some_and(|mut tokens| tokens.accept_word("nonuniform"))
}
