//! Where a table's points start, and which columns hold their coordinates.

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::table::{
    LONGEST_PREAMBLE, Layout, Line, Names, SEPARATORS, lines, number, scaled_columns, take_units,
};

pub(super) struct Columns<'a> {
    /// The layout has two or three columns of lengths.
    pub(super) layout: Layout,
    /// The line that names the columns.
    pub(super) title: Option<&'a [u8]>,
    /// The offset of the first row.
    pub(super) start: usize,
}

impl<'a> Columns<'a> {
    /// Returns `None` if the text has no row.
    pub(super) fn find(text: Cursor<'a>) -> Parsed<Option<Self>> {
        let preamble: Vec<Line<'a>> =
            lines(text).take(LONGEST_PREAMBLE).take_while(|&line| !may_be_data(line)).collect();
        let plain = preamble.iter().rev().filter(|line| line.comment().is_none());
        let plain = plain.map(|&line| (line.text, line));
        let commented =
            preamble.iter().rev().filter_map(|&line| Some((line.commented_names()?, line)));
        for (words, title) in plain.chain(commented) {
            let below = lines(text).skip_while(|line| line.offset <= title.offset);
            for separator in SEPARATORS {
                let named = Self::named(&Names::in_line(words, separator), below.clone());
                if let Some(columns) = named.map_err(|fault| fault.at_text(title.offset))? {
                    return Ok(Some(Self { title: Some(title.text), ..columns }));
                }
            }
        }
        let Some(first) = lines(text).find(|&line| may_be_data(line)) else { return Ok(None) };
        let layout = unnamed_layout(first)?;
        let damaged = preamble.last().filter(|&&line| is_damaged_row(line, &layout));
        Ok(Some(Self { layout, title: None, start: damaged.unwrap_or(&first).offset }))
    }

    /// Returns `None` if `names` has fewer than two axes, or is a title that merely mentions them.
    fn named(names: &Names, below: impl Iterator<Item = Line<'a>>) -> Parsed<Option<Self>> {
        if names.axis_count() < 2 {
            return Ok(None);
        }
        let mut axes = names.axes()?;
        let mut below = below.filter(|line| !line.is_rule()).peekable();
        below.next_if(|&line| take_units(&mut axes, line));
        let Some(first) = below.find(|line| line.comment().is_none()) else { return Ok(None) };
        let separator = separator_of(first);
        let lacks_axis = axes.iter().any(|axis| axis.index >= first.fields(separator).len());
        if lacks_axis && names.known.len() < names.width || !first.has_numbers(|_, _| true) {
            return Ok(None);
        }
        let layout = Layout { columns: scaled_columns(&axes)?, width: names.width, separator };
        Ok(Some(Self { layout, title: None, start: first.offset }))
    }
}

fn unnamed_layout(first: Line<'_>) -> Parsed<Layout> {
    let separator = separator_of(first);
    // Words after the numbers are a note, but a field with a digit may be a mistyped coordinate.
    let last = first.fields(separator).iter().rposition(|field| resembles_number(field));
    let width = last.map_or(0, |last| last + 1).max(2);
    if width > 3 {
        return Err(Fault::invalid(format!(
            "there are {width} columns and no header, so it is unclear what they are; name the columns `x` and `y` in a line above the first row"
        ))
        .at_text(first.offset));
    }
    Ok(Layout::unnamed(width, separator))
}

/// Whether a line is laid out as the rows are, with words in place of some number.
fn is_damaged_row(line: Line<'_>, layout: &Layout) -> bool {
    let fields = line.fields(layout.separator);
    // After a space, a whole number is part of a name such as `NACA 0012`.
    let is_coordinate = |field: &&[u8]| {
        number(field).is_some()
            && (layout.separator != b' ' || !field.iter().all(u8::is_ascii_digit))
    };
    line.comment().is_none() && fields.len() == layout.width && fields.iter().any(is_coordinate)
}

/// The separator under which all fields of `first` are numbers, or else the most fields are.
fn separator_of(first: Line<'_>) -> u8 {
    let score = |&separator: &u8| {
        let fields = first.fields(separator);
        let numbers = fields.iter().filter(|field| number(field).is_some()).count();
        (fields.len() > 1, numbers == fields.len(), numbers)
    };
    // Between tabs, a blank is an empty field; read as space, it would shift the columns.
    let has_gap = first.fields(b'\t').iter().skip(1).any(|field| field.is_empty());
    let separators = SEPARATORS.into_iter().filter(|&separator| separator != b' ' || !has_gap);
    separators.rev().max_by_key(score).unwrap_or(b',')
}

/// Whether a line may be a row. A mistyped row passes too, so that no point is skipped as a title.
/// `NACA 0012`, `E 387` and the number of points are titles.
fn may_be_data(line: Line<'_>) -> bool {
    let is_row = |separator| match line.fields(separator)[..] {
        [only] => only.contains(&b'.') && number(only).is_some(),
        [first, second, ..] => {
            [first, second].iter().all(|field| resembles_number(field))
                && [first, second].iter().any(|field| number(field).is_some())
        }
        [] => false,
    };
    line.comment().is_none() && SEPARATORS.into_iter().any(is_row)
}

fn resembles_number(field: &[u8]) -> bool {
    let letters = field.iter().filter(|byte| byte.is_ascii_alphabetic()).count();
    let has_digit = field.iter().any(u8::is_ascii_digit);
    number(field).is_some()
        || field.starts_with(b"#")
        || field.eq_ignore_ascii_case(b"NA")
        || letters <= usize::from(has_digit)
}
