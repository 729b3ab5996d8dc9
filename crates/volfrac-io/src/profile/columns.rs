//! Where a table's points start, and which columns hold their coordinates.

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::table::{
    LONGEST_PREAMBLE, Line, Name, Role, SEPARATORS, column_for, conversion, lines, names, number,
    row_of_units,
};

pub(super) struct Columns<'a> {
    /// Two or three columns, each with what turns it into the unit of the first.
    pub(super) axes: Vec<(usize, f64)>,
    pub(super) width: usize,
    pub(super) separator: u8,
    /// The line that names them.
    pub(super) title: Option<&'a [u8]>,
    /// The offset of the first row.
    pub(super) start: usize,
}

impl<'a> Columns<'a> {
    /// `None` if the text has no row.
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
                let named = Self::named(&names(words, separator), below.clone());
                if let Some(columns) = named.map_err(|fault| fault.at_text(title.offset))? {
                    return Ok(Some(Self { title: Some(title.text), ..columns }));
                }
            }
        }
        let Some(first) = lines(text).find(|&line| may_be_data(line)) else { return Ok(None) };
        let mut columns = Self::unnamed(first)?;
        if let Some(above) = preamble.last().filter(|&&line| columns.is_damaged_row(line)) {
            columns.start = above.offset;
        }
        Ok(Some(columns))
    }

    /// Whether a line is laid out as the rows are, with words in place of some number.
    fn is_damaged_row(&self, line: Line<'_>) -> bool {
        let fields = line.fields(self.separator);
        // After a space, a whole number is part of a name such as `NACA 0012`.
        let is_coordinate = |field: &&[u8]| {
            number(field).is_some()
                && (self.separator != b' ' || !field.iter().all(u8::is_ascii_digit))
        };
        line.comment().is_none() && fields.len() == self.width && fields.iter().any(is_coordinate)
    }

    /// `None` unless `names` has two axes, and is no title that merely mentions them.
    fn named(
        names: &[Option<Name>],
        below: impl Iterator<Item = Line<'a>> + Clone,
    ) -> Parsed<Option<Self>> {
        let has = |axis| names.iter().flatten().any(|name| name.role == Role::Axis(axis));
        if (0..3).filter(|&axis| has(axis)).count() < 2 {
            return Ok(None);
        }
        let (mut columns, mut units) = (Vec::new(), Vec::new());
        for axis in 0..3 {
            if let Some((column, name)) = column_for(names, Role::Axis(axis))? {
                columns.push(column);
                units.push(name.unit.clone());
            }
        }
        let mut below = below.filter(|line| !line.is_rule()).peekable();
        let stated = |line: &Line<'_>| row_of_units(line.comment().unwrap_or(line.text), &columns);
        if let Some(stated) = below.peek().and_then(stated) {
            units = stated.into_iter().zip(units).map(|(stated, own)| stated.or(own)).collect();
            below.next();
        }
        let Some(first) = below.find(|line| line.comment().is_none()) else { return Ok(None) };
        let separator = separator_of(first);
        if columns.iter().any(|&column| column >= first.fields(separator).len())
            && names.iter().any(Option::is_none)
            || !first.has_numbers(|_, _| true)
        {
            return Ok(None);
        }
        let factors = units.iter().map(|unit| conversion(unit.as_deref(), units[0].as_deref()));
        let axes = columns.into_iter().zip(factors.collect::<Parsed<Vec<_>>>()?).collect();
        Ok(Some(Self { axes, width: names.len(), separator, title: None, start: first.offset }))
    }

    fn unnamed(first: Line<'_>) -> Parsed<Self> {
        let separator = separator_of(first);
        let fields = first.fields(separator);
        // Words after the numbers are a note, but what has a digit may be a mistyped coordinate.
        let last = fields.iter().rposition(|field| resembles_number(field));
        let width = last.map_or(0, |last| last + 1).max(2);
        if width > 3 {
            return Err(Fault::invalid(format!(
                "there are {width} columns and no header, so it is unclear what they are; name the columns `x` and `y` in a line above the first row"
            ))
            .at_text(first.offset));
        }
        let axes = (0..width).map(|column| (column, 1.0)).collect();
        Ok(Self { axes, width, separator, title: None, start: first.offset })
    }
}

/// The separator that gives numbers alone, or failing that the most.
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

/// True of a mistyped row too: no point may be skipped as a title. `NACA 0012`, `E 387` and the
/// number of points are titles.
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
