//! Keeps `$internalField` from handing the cells' new list to patches.

use std::ops::Range;

use super::StoredField;
use super::splice::Splices;
use crate::foam::dictionary::{Entry, Lexer};

/// The old value of `internalField`, and the places where the field's own file uses it as a macro.
pub(super) struct OldValue {
    text: Vec<u8>,
    uses: Vec<Range<usize>>,
    /// The offset just after the opening brace of each `boundaryField` that follows
    /// `internalField`.
    heads: Vec<usize>,
}

impl OldValue {
    /// Returns `None` unless the value of `internal`, an entry in the field's own file, would fit a
    /// patch of any size.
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
        let (mut uses, mut heads, mut depth) = (Vec::new(), Vec::new(), 0);
        let mut lexer = Lexer::new(&field.source);
        lexer.scanner.encoding = field.expanded.header.encoding;
        lexer.scanner.offset = internal.value_place.range.end;
        while let Some(token) = lexer.next().ok()? {
            depth += token.nesting();
            match token.word() {
                Some("boundaryField") if depth == 0 && lexer.scanner.peek() == Some(b'{') => {
                    heads.push(lexer.scanner.offset + 1);
                }
                Some(word) if macro_name(word) == Some("internalField") => {
                    uses.push(token.place.range)
                }
                _ => {}
            }
        }
        Some(Self { text, uses, heads })
    }

    pub fn replace_macros(&self, splices: &mut Splices) {
        for range in &self.uses {
            splices.put_bytes(range.clone(), self.text.clone());
        }
    }

    /// Adds an `internalField` with the old value at the head of `boundaryField`, for the macros in
    /// included files, which must not be edited. A macro takes the nearest entry of its name, and
    /// solvers otherwise ignore this entry.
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

/// The name in `$name` or `${name}`, without a scope that leads upwards: `$:name`, `$../name`.
fn macro_name(text: &str) -> Option<&str> {
    let name = text.strip_prefix('$')?.trim_start_matches('{').trim_end_matches('}');
    Some(name.trim().trim_start_matches([':', '/', '.', '!']))
}
