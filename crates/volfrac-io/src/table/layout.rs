//! Reads the rows of a table once its columns are known.

use super::fields::{Marks, number};
use super::lines::Line;
use crate::error::{Fault, Parsed, quoted};

/// How the rows of a table are laid out.
pub(crate) struct Layout {
    /// The index of each column of lengths, and the factor that its numbers are multiplied by.
    pub(crate) columns: Vec<(usize, f64)>,
    /// The number of all columns, whether they are read or not.
    pub(crate) width: usize,
    pub(crate) separator: u8,
}

impl Layout {
    /// The layout of a table without a header, all of whose columns are read.
    pub(crate) fn unnamed(width: usize, separator: u8) -> Self {
        Self { columns: (0..width).map(|column| (column, 1.0)).collect(), width, separator }
    }

    /// Calls `read` with the fields and the offset of each row. Comments and notes are skipped.
    pub(crate) fn read_rows<'a, T>(
        &self,
        lines: impl Iterator<Item = Line<'a>> + Clone,
        mut read: impl FnMut(&[&[u8]], usize) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut rows = Vec::new();
        let mut marks = Marks::default();
        let mut lines = lines.filter(|line| line.comment().is_none());
        while let Some(line) = lines.next() {
            // Words between rows may part two time steps or outlines, and are left for `read` to
            // refuse. Words below the last row are only notes.
            let is_prose = |line: Line<'_>| line.is_prose(self.separator);
            if !rows.is_empty() && is_prose(line) && lines.clone().all(is_prose) {
                break;
            }
            let fields = line.fields(self.separator);
            let lengths = self.columns.iter().map(|&(column, _)| fields.get(column));
            // A row without lengths holds only a note beside the table.
            if lengths.clone().all(|field| field.is_some_and(|field| field.is_empty())) {
                continue;
            }
            rows.push(read(&fields, line.offset).map_err(|fault| fault.at_text(line.offset))?);
            lengths.flatten().for_each(|field| marks.note(field, line.offset));
        }
        marks.check(self.separator)?;
        Ok(rows)
    }

    /// The lengths in a row, padded with zeros. `titles` names each length in messages.
    pub(crate) fn lengths<const N: usize>(
        &self,
        fields: &[&[u8]],
        titles: [&str; N],
    ) -> Parsed<[f64; N]> {
        let mut lengths = [0.0; N];
        for (slot, &(column, factor)) in self.columns.iter().enumerate() {
            let field = fields.get(column).copied().unwrap_or_default();
            let Some(value) = number(field) else {
                let found = if field.is_empty() { "nothing".into() } else { quoted(field) };
                return Err(Fault::malformed(format!(
                    "found {found} in column {}, where a number for {} should be; correct or remove the row",
                    column + 1,
                    titles[slot]
                )));
            };
            lengths[slot] = factor * value;
        }
        Ok(lengths)
    }

    /// Refuses a row whose values may not be under their names.
    pub(crate) fn check_width(&self, fields: &[&[u8]]) -> Parsed<()> {
        let (count, width) = (fields.len(), self.width);
        // A note may follow a row, but a further number means that the columns have shifted.
        let too_many = fields.iter().skip(width).any(|field| number(field).is_some());
        if too_many || self.separator == b' ' && count < width {
            return Err(Fault::malformed(format!(
                "this row has {count} values for {width} columns; give every column one name and one value, with no separator inside a number"
            )));
        }
        Ok(())
    }
}
