//! The rows of a table, and what stands between them.

use super::fields::{SEPARATORS, comment, number, split};
use crate::cursor::Cursor;

/// The header is sought in this many lines.
pub(crate) const LONGEST_PREAMBLE: usize = 1000;

/// A line that is not blank, nor a spreadsheet's empty row. A quoted field may hold line ends.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub(crate) text: &'a [u8],
    pub(crate) offset: usize,
}

pub(crate) fn lines(mut text: Cursor<'_>) -> impl Iterator<Item = Line<'_>> + Clone {
    std::iter::from_fn(move || (!text.rest().is_empty()).then(|| next_line(&mut text)))
        .filter(|line| line.text.iter().any(|byte| *byte > b' ' && !b",;|\"".contains(byte)))
}

fn next_line<'a>(text: &mut Cursor<'a>) -> Line<'a> {
    let (offset, rest) = (text.position(), text.rest());
    let mut end = text.line().rest().len();
    let mut ahead = *text;
    while leaves_field_open(&rest[..end]) && !ahead.rest().is_empty() {
        let Some(last) = line_that_closes(&mut ahead) else { break };
        (*text, end) = (ahead, last.position() + last.rest().len() - offset);
        // A row has few notes, and each more is another pass over it.
        if end > 1 << 16 {
            break;
        }
    }
    Line { text: &rest[..end], offset }
}

/// Whether a quote opens a field and none closes it. That of `5" pipe` opens none.
fn leaves_field_open(text: &[u8]) -> bool {
    let mut is_open = false;
    for quote in memchr::memchr_iter(b'"', text) {
        let before = quote.checked_sub(1).map(|before| text[before]);
        is_open = !is_open && before.is_none_or(|byte| byte == b'"' || SEPARATORS.contains(&byte));
    }
    is_open && !text.starts_with(b"#")
}

/// The next line with a quote, unless a row comes first: a stray quote must not swallow it.
fn line_that_closes<'a>(text: &mut Cursor<'a>) -> Option<Cursor<'a>> {
    while !text.rest().is_empty() {
        let line = text.line();
        let quote = memchr::memchr(b'"', line.rest());
        let inside = Line { text: &line.rest()[..quote.unwrap_or(line.rest().len())], offset: 0 };
        if inside.has_numbers(|numbers, leads| numbers + usize::from(leads) >= 3) {
            return None;
        } else if quote.is_some() {
            return Some(line);
        }
    }
    None
}

impl<'a> Line<'a> {
    pub(crate) fn comment(self) -> Option<&'a [u8]> {
        comment(self.text.trim_ascii_start())
    }

    /// What in a comment could name the columns.
    pub(crate) fn commented_names(self) -> Option<&'a [u8]> {
        let text = self.comment()?;
        // As in `# columns: x y z r`, but not in `# Points:0`.
        Some(&text[memchr::memmem::find(text, b": ").map_or(0, |colon| colon + 2)..])
    }

    pub(crate) fn fields(self, separator: u8) -> Vec<&'a [u8]> {
        let mut fields = Vec::new();
        split(self.text, separator, &mut fields);
        fields
    }

    /// Whether some separator splits it into fields that pass `test`, which is told how many are
    /// numbers and whether the first is one.
    pub(crate) fn has_numbers(self, test: impl Fn(usize, bool) -> bool) -> bool {
        self.comment().is_none()
            && SEPARATORS.into_iter().any(|separator| {
                let fields = self.fields(separator);
                let numbers = fields.iter().filter(|field| number(field).is_some()).count();
                numbers > 0 && test(numbers, number(fields[0]).is_some())
            })
    }

    /// Whether it is drawn under a header or round a table.
    pub(crate) fn is_rule(self) -> bool {
        self.text.iter().all(|byte| b"-=|+:,; \t".contains(byte))
    }

    /// Whether it is words, and could not be a row that is mistyped or lacks its values.
    pub(crate) fn is_prose(self, separator: u8) -> bool {
        let is_word = |field: &[u8]| {
            field.iter().filter(|byte| byte.is_ascii_alphabetic()).count() > 2
                && number(field).is_none()
                && !field.starts_with(b"#")
        };
        // Most rows start with a digit, and are spared the splitting.
        !self.text.first().is_some_and(u8::is_ascii_digit)
            && self.fields(separator).first().is_some_and(|field| is_word(field))
            && !self.has_numbers(|numbers, _| numbers >= 2)
    }
}
