//! The fields of a row, and the numbers in them.

use std::cell::RefCell;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use rustc_hash::FxHashMap;

use crate::cursor::{is_space, lenient_number};
use crate::error::{Fault, Parsed, quoted};

/// The separators of fields, in the order tried. A space stands for any run of blanks.
pub(crate) const SEPARATORS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];

/// The text of a comment, if the line is one.
pub(super) fn comment(line: &[u8]) -> Option<&[u8]> {
    // A spreadsheet puts quotes round a comment that holds its separator.
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let marks = line.iter().take_while(|byte| b"#%!/".contains(byte)).count();
    // `#N/A` and `#REF!` are a spreadsheet's failed formulas, and their rows are not comments.
    let failures: [&[u8]; 7] =
        [b"#N/A", b"#REF!", b"#VALUE!", b"#DIV/0!", b"#NAME?", b"#NUM!", b"#NULL!"];
    (marks > 0 && !failures.iter().any(|failure| line.starts_with(failure))).then(|| &line[marks..])
}

thread_local! {
    /// A reader for each separator. Building one takes far longer than splitting a row.
    static READERS: RefCell<FxHashMap<u8, Reader>> = RefCell::default();
}

/// The fields of the CSV record at the start of `text`, and the record's length. A quote that is
/// never closed extends its field to the end of the text.
pub(super) fn first_record(text: &[u8], separator: u8) -> (Vec<&[u8]>, usize) {
    // The reader knows one separator, so tabs become spaces. It also needs a final line end.
    let mut input = [text, b"\n"].concat();
    for byte in &mut input {
        if *byte != separator && is_space(*byte) && !matches!(byte, b'\n' | b'\r') {
            *byte = b' ';
        }
    }
    let mut unquoted = vec![0; input.len()];
    READERS.with_borrow_mut(|readers| {
        let build = || ReaderBuilder::new().delimiter(separator).build();
        let reader = readers.entry(separator).or_insert_with(build);
        reader.reset();
        let mut fields = Vec::new();
        let mut start = 0;
        loop {
            // People put blanks before an opening quote, which CSV does not allow.
            start += input[start..].iter().take_while(|&&byte| byte == b' ').count();
            // Excel's `="0,5"` is a quoted field too.
            start += usize::from(input[start..].starts_with(b"=\""));
            let (result, length, _) = reader.read_field(&input[start..], &mut unquoted);
            let end = start + length - 1;
            let field = &text[start..end];
            if ends_inside_quotes(field) {
                fields.push(trim(&text[start..]));
                return (fields, end);
            }
            fields.push(trim(field));
            if result != (ReadFieldResult::Field { record_end: false }) {
                return (fields, end);
            }
            start = end + 1;
        }
    })
}

/// The fields of a line, without the quotes and blanks round each, the empty fields at its end, or
/// a comment after the last field.
pub(super) fn split(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let comment = memchr::memchr_iter(b'#', line).find(|&mark| {
        let (before, after) = line.split_at(mark);
        before.ends_with(b" ") && after.starts_with(b"# ") && !has_unpaired_quote(before)
    });
    let (mut fields, _) = first_record(&line[..comment.unwrap_or(line.len())], separator);
    if separator == b' ' {
        fields.retain(|field| !field.is_empty());
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

/// Whether a wrong separator has cut a quoted field, as a space cuts `Note;"3 by 4 mm"`. The numbers
/// in that field must not count as columns. The quote in `5" pipe` opens no field.
fn ends_inside_quotes(field: &[u8]) -> bool {
    let before_quote = memchr::memrchr(b'"', field).and_then(|quote| field[..quote].last());
    before_quote.is_some_and(|byte| SEPARATORS.contains(byte)) && has_unpaired_quote(field)
}

pub(crate) fn has_unpaired_quote(text: &[u8]) -> bool {
    memchr::memchr_iter(b'"', text).count() % 2 == 1
}

/// Removes blanks and quotes from both ends, and the `=` of Excel's `="0.5"`.
fn trim(mut field: &[u8]) -> &[u8] {
    const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();
    loop {
        field = match field {
            [b' ' | b'\t' | b'"' | b'\'' | 0x1a, rest @ ..]
            | [rest @ .., b' ' | b'\t' | b'"' | b'\'' | 0x1a]
            | [b'=', b'"', rest @ ..] => rest,
            _ => match field.strip_prefix(NO_BREAK_SPACE).or(field.strip_suffix(NO_BREAK_SPACE)) {
                Some(rest) => rest,
                None => return field,
            },
        };
    }
}

/// Parses a number with a decimal point or comma, and a hyphen or a true minus sign.
pub(crate) fn number(field: &[u8]) -> Option<f64> {
    fast_float2::parse(field).ok().or_else(|| match field.strip_prefix("−".as_bytes()) {
        Some(magnitude) => lenient_number(magnitude).map(|magnitude| -magnitude),
        None => lenient_number(field),
    })
}

/// Checks that points and commas in numbers are decimal marks, and do not group thousands.
#[derive(Default)]
pub(super) struct Marks<'a> {
    /// The first number with each mark, and its line's offset.
    point: Option<(&'a [u8], usize)>,
    comma: Option<(&'a [u8], usize)>,
    /// Whether some number's comma cannot be a thousands separator.
    comma_is_decimal: bool,
}

impl<'a> Marks<'a> {
    pub(super) fn note(&mut self, field: &'a [u8], offset: usize) {
        if field.contains(&b'.') {
            self.point.get_or_insert((field, offset));
        } else if let Some(comma) = field.iter().position(|&byte| byte == b',') {
            self.comma.get_or_insert((field, offset));
            let (whole, fraction) = (&field[..comma], &field[comma + 1..]);
            let whole = &whole[whole.iter().take_while(|byte| !byte.is_ascii_digit()).count()..];
            let could_group = matches!(whole, [b'1'..=b'9', ..])
                && whole.len() <= 3
                && fraction.len() == 3
                && fraction.iter().all(u8::is_ascii_digit);
            self.comma_is_decimal |= !could_group;
        }
    }

    pub(super) fn check(&self, separator: u8) -> Parsed<()> {
        const REMEDY: &str = "save the numbers with one decimal mark and no thousands separator";
        match (self.point, self.comma) {
            (Some(point), Some(comma)) => {
                let message = format!(
                    "{} has a point and {} a comma, so one may group thousands; {REMEDY}",
                    quoted(point.0),
                    quoted(comma.0)
                );
                Err(Fault::invalid(message).at_text(point.1.max(comma.1)))
            }
            // Semicolons are what spreadsheets use where the comma is the decimal mark.
            (None, Some((field, offset))) if !self.comma_is_decimal && separator != b';' => {
                let message = format!(
                    "the comma in {} may mark decimals or thousands; {REMEDY}",
                    quoted(field)
                );
                Err(Fault::invalid(message).at_text(offset))
            }
            _ => Ok(()),
        }
    }
}

/// Whether a field labels a row of totals or averages.
pub(crate) fn is_summary(field: &[u8]) -> bool {
    const LABELS: [&str; 11] = [
        "total",
        "totals",
        "grand total",
        "sum",
        "summe",
        "mean",
        "average",
        "avg",
        "median",
        "min",
        "max",
    ];
    let label = field.strip_suffix(b":").unwrap_or(field);
    LABELS.iter().any(|known| label.eq_ignore_ascii_case(known.as_bytes()))
}
