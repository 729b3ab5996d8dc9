//! The rows of a table, and what stands between them.

use super::fields::{SEPARATORS, comment, first_record, has_unpaired_quote, number, split};
use crate::cursor::Cursor;

/// The header is sought in this many lines.
pub(crate) const LONGEST_PREAMBLE: usize = 1000;

/// A row whose quoted fields hold line ends has at most this many bytes.
const LONGEST_RECORD: usize = 1 << 16;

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
    let first = { *text }.line().rest();
    let mut length = first.len();
    if has_unpaired_quote(first) && !first.starts_with(b"#") {
        // The separator is not known yet, so each is tried.
        let ahead = &rest[..rest.len().min(LONGEST_RECORD)];
        let mut lengths = SEPARATORS.into_iter().map(|separator| first_record(ahead, separator).1);
        let is_whole = |&end: &usize| {
            end > length && !has_unpaired_quote(&rest[..end]) && !holds_row(&rest[length..end])
        };
        length = lengths.find(is_whole).unwrap_or(length);
    }
    text.advance(length);
    text.line();
    Line { text: &rest[..length], offset }
}

/// Whether the lines that continue a quoted field hold a row. The opening quote is then a stray
/// one, such as a ditto mark, and must not swallow that row.
fn holds_row(continuation: &[u8]) -> bool {
    continuation.split(|byte| matches!(byte, b'\n' | b'\r')).any(|line| {
        let quote = memchr::memchr(b'"', line).unwrap_or(line.len());
        Line { text: &line[..quote], offset: 0 }.resembles_row()
    })
}

impl<'a> Line<'a> {
    pub(crate) fn comment(self) -> Option<&'a [u8]> {
        comment(self.text.trim_ascii_start())
    }

    /// The part of a comment that could name the columns.
    pub(crate) fn commented_names(self) -> Option<&'a [u8]> {
        let text = self.comment()?;
        // A label is cut off in `# columns: x y z r`, but not in `# Points:0`.
        Some(&text[memchr::memmem::find(text, b": ").map_or(0, |colon| colon + 2)..])
    }

    pub(crate) fn fields(self, separator: u8) -> Vec<&'a [u8]> {
        split(self.text, separator)
    }

    /// Whether the line passes `test` under some separator. The test is told how many fields are
    /// numbers, and whether the first field is a number.
    pub(crate) fn has_numbers(self, test: impl Fn(usize, bool) -> bool) -> bool {
        self.comment().is_none()
            && SEPARATORS.into_iter().any(|separator| {
                let fields = self.fields(separator);
                let numbers = fields.iter().filter(|field| number(field).is_some()).count();
                numbers > 0 && test(numbers, number(fields[0]).is_some())
            })
    }

    /// Whether the line has three numbers, or starts with one of two. A mistyped row passes too.
    pub(crate) fn resembles_row(self) -> bool {
        self.has_numbers(|numbers, leads| numbers + usize::from(leads) >= 3)
    }

    /// Whether the line is a rule, drawn under a header or round a table.
    pub(crate) fn is_rule(self) -> bool {
        self.text.iter().all(|byte| b"-=|+:,; \t".contains(byte))
    }

    /// Whether the line is words, and could not be a row that is mistyped or lacks its values.
    pub(super) fn is_prose(self, separator: u8) -> bool {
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
