//! The fewest changes to a field's bytes that give it new values.

use std::io::{self, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::numbers::write_list;
use super::parse::descendants;
use super::{Field, FieldFile};
use crate::foam::Patch;
use crate::foam::syntax::{Dictionary, Entry, macro_name};

/// Text, perhaps a list of values, and more text, in place of a range of the old file.
struct Splice<'a> {
    range: Range<usize>,
    before: Vec<u8>,
    values: Option<&'a [f64]>,
    after: String,
}

struct Editor<'a> {
    file: &'a FieldFile<'a>,
    newline: &'static str,
    splices: Vec<Splice<'a>>,
}

/// Writes `file` with the values of `field`.
pub(crate) fn edit(
    out: &mut dyn Write,
    file: &FieldFile,
    field: &Field,
    patches: &[Patch],
) -> io::Result<()> {
    let bytes = file.scanner.bytes;
    let crlf = memchr::memchr(b'\n', bytes).is_some_and(|at| bytes[..at].ends_with(b"\r"));
    let mut editor =
        Editor { file, newline: if crlf { "\r\n" } else { "\n" }, splices: Vec::new() };
    match file.internal_field() {
        Some(entry) => {
            editor.replace_value(entry, field.values);
            editor.keep_old_value(entry, patches);
        }
        // The last entry of a name wins, and macros before it have already been expanded.
        None => editor.insert(bytes.len(), "\ninternalField   ", Some(field.values), ";\n"),
    }
    editor.set_patch_values(field, patches);
    editor.write(out)
}

impl<'a> Editor<'a> {
    fn splice(
        &mut self,
        range: Range<usize>,
        before: &str,
        values: Option<&'a [f64]>,
        after: &str,
    ) {
        let [before, after] = [before, after].map(|text| text.replace('\n', self.newline));
        self.splices.push(Splice { range, before: before.into_bytes(), values, after });
    }

    fn insert(&mut self, at: usize, before: &str, values: Option<&'a [f64]>, after: &str) {
        self.splice(at..at, before, values, after);
    }

    /// A directive takes the rest of its line, and would take an entry added before the brace.
    fn end_directive(&mut self, dictionary: &Dictionary) {
        let (scanner, end) = (&self.file.scanner, dictionary.inside.end);
        if let Some(last) = dictionary.entries.last()
            && scanner.is_directive(last)
            && !scanner.bytes[last.value.end..end].contains(&b'\n')
        {
            self.insert(end, "\n", None, "");
        }
    }

    fn replace_value(&mut self, entry: &Entry, values: &'a [f64]) {
        // The value's range may start with the white space after the keyword.
        let mut scanner = self.file.scanner.value_of(entry);
        scanner.peek();
        let start = scanner.offset.min(entry.value.end);
        let before = if start == entry.keyword.end { " " } else { "" };
        let after = if entry.dictionary.is_some() { ";" } else { "" };
        self.splice(start..entry.value.end, before, Some(values), after);
    }

    /// What `$internalField` stood for, if that fits a patch of any size.
    fn uniform_value(&self, entry: &Entry) -> Option<Vec<u8>> {
        let scanner = &self.file.scanner;
        if let Some(zonal) = &entry.dictionary {
            let default =
                scanner.text_of(zonal, "defaultValue").filter(|text| text.parse::<f64>().is_ok());
            return Some(format!("uniform {}", default.as_deref().unwrap_or("0")).into_bytes());
        }
        let value = scanner.bytes[entry.value.clone()].trim_ascii();
        // The bound keeps a file of many uses from growing with the square of its size.
        let fits = !value.starts_with(b"nonuniform")
            && !entry.has_list
            && (1..=1024).contains(&value.len());
        let refers_to_itself = entry.macros.iter().any(|token| self.is_internal_field(token));
        (fits && !refers_to_itself).then(|| value.to_vec())
    }

    fn is_internal_field(&self, token: &Range<usize>) -> bool {
        str::from_utf8(&self.file.scanner.bytes[token.clone()]).ok().and_then(macro_name)
            == Some("internalField")
    }

    /// Keeps `$internalField` from handing the cells' list to patches.
    fn keep_old_value(&mut self, internal: &Entry, patches: &[Patch]) {
        let Some(old) = self.uniform_value(internal) else { return };
        let file = self.file;
        let is_later = |entry: &&Entry| entry.keyword.start > internal.keyword.start;
        for entry in descendants(&file.top).into_iter().filter(is_later) {
            for token in &entry.macros {
                if self.is_internal_field(token) {
                    let range = token.clone();
                    self.splices.push(Splice {
                        range,
                        before: old.clone(),
                        values: None,
                        after: String::new(),
                    });
                }
            }
        }
        // Included files are not ours to edit. A macro takes the nearest entry of its name, so one
        // at the head of `boundaryField` gives them the old value; solvers ignore it otherwise.
        for dictionary in
            file.top.entries.iter().filter(is_later).filter_map(|entry| entry.dictionary.as_ref())
        {
            if self.includes_a_user(dictionary, patches)
                && file.scanner.find(dictionary, "internalField").is_none()
            {
                let at = dictionary.inside.start;
                let before = [self.newline.as_bytes(), b"    internalField   ", &old].concat();
                let after = format!("; // for $internalField in included files{}", self.newline);
                self.splices.push(Splice { range: at..at, before, values: None, after });
            }
        }
    }

    /// Whether a file included in this dictionary may give `$internalField` to one of the patches.
    fn includes_a_user(&self, dictionary: &Dictionary, patches: &[Patch]) -> bool {
        let scanner = &self.file.scanner;
        // No version of setConstraintTypes gives these a value.
        let has_no_value = |patch: &Patch| {
            matches!(
                patch.kind(),
                "patch" | "wall" | "empty" | "wedge" | "symmetry" | "symmetryPlane" | "cyclic"
            )
        };
        let harmless = patches.iter().all(has_no_value);
        descendants(dictionary).into_iter().any(|entry| {
            let keyword = scanner.keyword(entry);
            let constraints = keyword.ends_with(b"Etc")
                && scanner.bytes[entry.value.clone()].ends_with(b"caseDicts/setConstraintTypes\"");
            (keyword.starts_with(b"#include") || keyword.starts_with(b"#sinclude"))
                && !(constraints && harmless)
        })
    }

    fn set_patch_values(&mut self, field: &Field<'a>, patches: &[Patch]) {
        if field.patch_values.is_empty() {
            return;
        }
        let scanner = &self.file.scanner;
        let boundary = scanner
            .find(&self.file.top, "boundaryField")
            .and_then(|entry| entry.dictionary.as_ref());
        // Dictionaries of one name merge, so this serves a `boundaryField` from an included file.
        let end = boundary.map_or(scanner.bytes.len(), |boundary| boundary.inside.end);
        if boundary.is_none() {
            self.insert(end, "\nboundaryField\n{\n", None, "");
        }
        let entries = boundary.iter().flat_map(|boundary| &boundary.entries);
        let conditions: FxHashMap<&[u8], &Dictionary> = entries
            .filter_map(|entry| Some((scanner.keyword(entry), entry.dictionary.as_ref()?)))
            .collect();
        for patch in patches {
            let Some(&(name, values)) =
                field.patch_values.iter().find(|(name, _)| *name == patch.name())
            else {
                continue;
            };
            match conditions
                .get(name.as_bytes())
                .map(|entries| (entries, scanner.find(entries, "value")))
            {
                Some((_, Some(value))) => self.replace_value(value, values),
                Some((entries, None)) => {
                    self.end_directive(entries);
                    self.insert(entries.inside.end, "    value           ", Some(values), ";\n    ")
                }
                None => {
                    boundary.into_iter().for_each(|boundary| self.end_directive(boundary));
                    let kind =
                        if patch.neighbour_rank().is_some() { patch.kind() } else { "calculated" };
                    let head = format!(
                        "    {name}\n    {{\n        type            {kind};\n        value           "
                    );
                    self.insert(end, &head, Some(values), ";\n    }\n");
                }
            }
        }
        if boundary.is_none() {
            self.insert(end, "}\n", None, "");
        }
    }

    fn write(mut self, out: &mut dyn Write) -> io::Result<()> {
        let scanner = &self.file.scanner;
        // Of two splices that start together, an insertion goes first, then the wider.
        self.splices.sort_by_key(|splice| {
            (
                splice.range.start,
                !splice.range.is_empty(),
                splice.values.is_none() && !splice.range.is_empty(),
            )
        });
        let mut done = 0;
        for splice in &self.splices {
            // A macro in a value that was replaced whole.
            if splice.range.start < done {
                continue;
            }
            out.write_all(&scanner.bytes[done..splice.range.start])?;
            out.write_all(&splice.before)?;
            if let Some(values) = splice.values {
                write_list(out, values, scanner.encoding, self.newline)?;
            }
            out.write_all(splice.after.as_bytes())?;
            done = splice.range.end;
        }
        out.write_all(&scanner.bytes[done..])
    }
}
