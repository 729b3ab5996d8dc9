//! The fields of a row, and the numbers in them.

use crate::cursor::{is_space, lenient_number};
use crate::error::{Fault, Parsed, quoted};

/// What may separate fields, in the order tried. A space stands for any run of blanks.
pub(crate) const SEPARATORS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];

/// The text of a comment, if the line is one.
pub(crate) fn comment(line: &[u8]) -> Option<&[u8]> {
    // A spreadsheet puts quotes round a comment that holds its separator.
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    let marks = line.iter().take_while(|byte| b"#%!/".contains(byte)).count();
    // `#N/A` and `#REF!` are a spreadsheet's failed formulas, and their rows are not comments.
    let failures: [&[u8]; 7] =
        [b"#N/A", b"#REF!", b"#VALUE!", b"#DIV/0!", b"#NAME?", b"#NUM!", b"#NULL!"];
    (marks > 0 && !failures.iter().any(|failure| line.starts_with(failure))).then(|| &line[marks..])
}

/// Splits a line, without the quotes and blanks round each field, empty fields at the end, or a
/// comment after the last one.
pub(crate) fn split<'a>(line: &'a [u8], separator: u8, fields: &mut Vec<&'a [u8]>) {
    fields.clear();
    let (mut start, mut end) = (0, line.len());
    let mut is_quoted = false;
    for (position, &byte) in line.iter().enumerate() {
        if byte == b'"' {
            is_quoted = !is_quoted;
        } else if is_quoted {
            continue;
        } else if byte == separator || separator == b' ' && is_space(byte) {
            fields.push(trim(&line[start..position]));
            start = position + 1;
        } else if position > 0 && line[position - 1] == b' ' && line[position..].starts_with(b"# ")
        {
            end = position;
            break;
        }
    }
    fields.push(trim(&line[start..end]));
    if separator == b' ' {
        fields.retain(|field| !field.is_empty());
    }
    while fields.pop_if(|field| field.is_empty()).is_some() {}
}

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

/// A number with a decimal point or comma, and a hyphen or a true minus sign.
pub(crate) fn number(field: &[u8]) -> Option<f64> {
    fast_float2::parse(field).ok().or_else(|| match field.strip_prefix("−".as_bytes()) {
        Some(magnitude) => lenient_number(magnitude).map(|magnitude| -magnitude),
        None => lenient_number(field),
    })
}

/// The number for `title` in a column.
pub(crate) fn number_in(fields: &[&[u8]], column: usize, title: &str) -> Parsed<f64> {
    let field = fields.get(column).copied().unwrap_or_default();
    number(field).ok_or_else(|| {
        let found = if field.is_empty() { "nothing".into() } else { quoted(field) };
        Fault::malformed(format!(
            "found {found} in column {}, where a number for {title} should be; correct or remove the row",
            column + 1
        ))
    })
}

/// Refuses a row whose values may not be under their names.
pub(crate) fn check_width(fields: &[&[u8]], width: usize, separator: u8) -> Parsed<()> {
    // A note may follow a row, but a further number means that the columns have shifted.
    let too_many =
        fields.len() > width && fields[width..].iter().any(|field| number(field).is_some());
    if too_many || separator == b' ' && fields.len() < width {
        return Err(Fault::malformed(format!(
            "this row has {} values for {} columns; give every column one name and one value, with no separator inside a number",
            fields.len(),
            width
        )));
    }
    Ok(())
}

/// Watches that points and commas in numbers are decimal marks, and do not group thousands.
#[derive(Default)]
pub(crate) struct Marks<'a> {
    /// The first number with each mark, and its line's offset.
    point: Option<(&'a [u8], usize)>,
    comma: Option<(&'a [u8], usize)>,
    /// Whether some number's comma cannot be a thousands separator.
    comma_is_decimal: bool,
}

impl<'a> Marks<'a> {
    pub(crate) fn note(&mut self, field: &'a [u8], offset: usize) {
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

    pub(crate) fn check(&self, separator: u8) -> Parsed<()> {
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
