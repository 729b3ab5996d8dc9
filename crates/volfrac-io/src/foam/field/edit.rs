//! The fewest changes to a field's bytes that give it new values.
//!
//! Macros, includes and input modes can tie any entry to any other. So the edits are tried from the
//! neatest to the surest, and the first that reads back as meant is taken.

use rustc_hash::FxHashMap;

use super::condition::{descendants, known_condition};
use super::create::keyword_of;
use super::numbers::{Style, Values};
use super::old_value::{OldValue, is_list};
use super::spell::spell;
use super::splice::{Owner, Splices};
use super::verify::{is_within, verify};
use super::{Field, StoredField};
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::Patch;
use crate::foam::dictionary::{Dictionary, Entry, InputMode, Surroundings};

/// Where the cells' values go.
#[derive(Clone, Copy, PartialEq)]
enum Cells {
    InPlace,
    /// The values go in place, and a copy of the old value is kept for the macros in included
    /// files.
    Shadowed,
    /// The values go in a new entry at the end. That overrides the old entry, and the macros before
    /// it keep the old value.
    AtEnd,
}

/// Where the patches' values go.
#[derive(Clone, Copy, PartialEq)]
enum Faces {
    InPlace,
    /// The values go in a second `boundaryField`, which merges with the first.
    AtEnd,
}

/// A patch that gets new values.
struct Change<'a> {
    index: usize,
    patch: &'a Patch,
    values: Values<'a>,
    /// The patch's entry in `boundaryField`, if that serves no other patch.
    entry: Option<&'a Entry>,
    /// If the patch has no such entry, the text that a new entry needs beside `value`.
    keys: Vec<u8>,
}

struct Editor<'a> {
    old: &'a StoredField,
    style: Style,
    cells: &'a [f64],
    changes: Vec<Change<'a>>,
    /// The `internalField` entry that is in effect, if it is in the field's own file.
    internal: Option<&'a Entry>,
    old_value: Option<OldValue>,
}

/// Finds the splices that turn `old` into a file with the values of `field`.
pub(crate) fn edit<'a>(
    old: &'a StoredField,
    field: &Field<'a>,
    patches: &'a [Patch],
    surroundings: &Surroundings,
) -> Result<Splices<'a>, Error> {
    let editor = Editor::new(old, field, patches)?;
    let mut obstacle = "internalField";
    for cells in editor.ways_for_cells() {
        for faces in [Faces::InPlace, Faces::AtEnd] {
            let Some(mut splices) = editor.splices(cells, faces) else { continue };
            old.replace_record(field.record, &mut splices);
            let owners = 1 + editor.changes.len();
            match verify(old, splices.outline(), owners, patches, surroundings) {
                Ok(()) => return Ok(splices),
                Err(name) => obstacle = name,
            }
        }
    }
    let message = format!(
        "no edit of the file leaves {} as it should be; see whether the file was cut short in a \
         comment or a directive, or else expand it with `foamDictionary -expand`",
        quoted(obstacle.as_bytes())
    );
    Err(Error::new(old.path(), ErrorKind::Unsupported, message))
}

impl<'a> Editor<'a> {
    fn new(old: &'a StoredField, field: &Field<'a>, patches: &'a [Patch]) -> Result<Self, Error> {
        let style = Style::of(old);
        let given: FxHashMap<_, _> = field.patch_values.iter().copied().collect();
        let mut changes = Vec::new();
        for (index, patch) in patches.iter().enumerate() {
            // To a solver an empty patch has no faces.
            if patch.kind() != "empty"
                && let Some(values) = given.get(patch.name())
            {
                changes.push(Change::new(old, index, patch, values, style)?);
            }
        }
        let internal = old.expanded.top.stated("internalField");
        let internal = internal.filter(|entry| entry.value_place.is_in(&old.source));
        let old_value = internal.and_then(|entry| OldValue::of(old, entry));
        Ok(Self { old, style, cells: field.values, changes, internal, old_value })
    }

    /// Lists the places to try for the cells' values, the neatest first. Entries that cannot be
    /// read may use `$internalField` unnoticed, so they rule out the edits that would change its
    /// meaning.
    fn ways_for_cells(&self) -> Vec<Cells> {
        let Some(internal) = self.internal else { return vec![Cells::AtEnd] };
        let has_gap = |entry: &Entry| entry.known_dictionary().is_some_and(Dictionary::has_gap);
        let hides_entries = |entry: &&Entry| {
            let inner = entry.known_dictionary().into_iter().flat_map(descendants);
            inner.chain([*entry]).any(has_gap)
        };
        let top = self.old.expanded.top.stated_entries();
        let hiding: Vec<_> =
            top.iter().filter(hides_entries).map(|entry| entry.keyword.as_str()).collect();
        match (&hiding[..], &self.old_value) {
            _ if is_list(internal) => vec![Cells::InPlace, Cells::AtEnd],
            ([], Some(_)) => vec![Cells::InPlace, Cells::Shadowed, Cells::AtEnd],
            (["boundaryField"], Some(_)) => vec![Cells::Shadowed, Cells::AtEnd],
            _ => vec![Cells::AtEnd],
        }
    }

    /// Builds the splices that put the values in these places, or returns `None` if the file does
    /// not allow that.
    fn splices(&self, cells: Cells, faces: Faces) -> Option<Splices<'a>> {
        let StoredField { source, expanded, .. } = self.old;
        if faces == Faces::AtEnd && self.changes.is_empty() {
            return None;
        }
        let (mut splices, end) = (Splices::new(&source.bytes, self.style), source.bytes.len());
        let may_not_merge = expanded.mode != InputMode::Merge || expanded.top.has_gap();
        if may_not_merge && (cells == Cells::AtEnd || faces == Faces::AtEnd) {
            splices.insert(end, "\n#inputMode merge\n");
        }
        let values = Values::List(self.cells);
        if cells == Cells::AtEnd {
            splices.put_values(end..end, ["\ninternalField   ", ";\n"], values, None);
        } else {
            replace(&mut splices, self.internal?, values, None);
            self.old_value.iter().for_each(|old| old.replace_macros(&mut splices));
        }
        if cells == Cells::Shadowed {
            self.old_value.as_ref()?.shadow(&mut splices);
        }
        if faces == Faces::AtEnd {
            splices.insert(end, "\nboundaryField\n{\n");
            self.changes.iter().for_each(|change| change.add_entry(&mut splices, end));
            splices.insert(end, "}\n");
        } else {
            self.change_in_place(&mut splices)?;
        }
        Some(splices)
    }

    fn change_in_place(&self, splices: &mut Splices<'a>) -> Option<()> {
        let is_ours =
            |entry: &&Entry| entry.is_dictionary() && entry.value_place.is_in(&self.old.source);
        let mut end_of_boundary = None;
        for change in &self.changes {
            let Some(entry) = change.entry.filter(is_ours) else {
                let boundary = self.old.expanded.top.stated("boundaryField").filter(is_ours)?;
                let end = *end_of_boundary.get_or_insert_with(|| open_end(splices, boundary));
                change.add_entry(splices, end);
                continue;
            };
            // A `value` written elsewhere came through a macro or an include, and may serve others.
            let value = entry.known_dictionary()?.stated("value");
            match value.filter(|value| is_within(&value.place, &entry.value_place)) {
                Some(value) => replace(splices, value, change.values, Some(change.index)),
                None => {
                    let end = open_end(splices, entry);
                    let around = ["    value           ", ";\n    "];
                    splices.put_values(end..end, around, change.values, Some(change.index));
                }
            }
        }
        Some(())
    }
}

impl<'a> Change<'a> {
    fn new(
        old: &'a StoredField,
        index: usize,
        patch: &'a Patch,
        values: &'a [f64],
        style: Style,
    ) -> Result<Self, Error> {
        let mut items = values.chunks_exact(style.rank.components);
        let uniform = items.next().filter(|first| items.all(|item| item == *first));
        let values = uniform.map_or(Values::List(values), Values::Uniform);
        let is_named = |entry: &&Entry| entry.keyword.as_str() == patch.name();
        let entry = if patch.neighbour_rank().is_some() {
            // A processor patch needs only its type, so a shared or unknown entry is ignored.
            let boundary =
                old.expanded.top.stated("boundaryField").and_then(Entry::known_dictionary);
            boundary.and_then(|boundary| known_condition(boundary, patch)).filter(is_named)
        } else {
            old.entry_of(patch)?
        };
        let mut keys = Vec::new();
        match entry.map(Entry::dictionary).transpose()? {
            Some(_) if entry.filter(is_named).is_some() => {}
            Some(shared) => {
                for key in shared.entries()?.iter().filter(|key| key.keyword.as_str() != "value") {
                    spell(&mut keys, key, 2, style)?;
                }
            }
            None => {
                let usual = patch.condition_in_new_field();
                let kind = if patch.is_constraint() { usual } else { "calculated" };
                keys = format!("        type            {kind};{}", style.newline).into_bytes();
            }
        }
        Ok(Self { index, patch, values, entry: entry.filter(is_named), keys })
    }

    fn add_entry(&self, splices: &mut Splices<'a>, at: usize) {
        splices.insert(at, &format!("    {}\n    {{\n", keyword_of(self.patch)));
        splices.put_bytes(at..at, self.keys.clone());
        let around = ["        value           ", ";\n    }\n"];
        splices.put_values(at..at, around, self.values, Some(self.index));
    }
}

fn replace<'a>(splices: &mut Splices<'a>, entry: &Entry, values: Values<'a>, owner: Owner) {
    let range = entry.value_place.range.clone();
    let before = if range.start == entry.place.range.end { " " } else { "" };
    let after = if entry.value_place.bytes().starts_with(b"{") { ";" } else { "" };
    splices.put_values(range, [before, after], values, owner);
}

/// Returns the offset of a dictionary's closing brace, where an entry can be added. If that line
/// has a directive, which would take the entry for an argument, a line break is inserted first.
fn open_end(splices: &mut Splices, dictionary: &Entry) -> usize {
    let end = dictionary.value_place.range.end - 1;
    let mut line = dictionary.value_place.bytes().iter().rev().take_while(|&&byte| byte != b'\n');
    if line.any(|&byte| byte == b'#') {
        splices.insert(end, "\n");
    }
    end
}
