//! One row for each cell.

use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::column::{Column, check_columns};
use crate::error::Error;

/// The rows that a thread formats at a time.
const BATCH: usize = 1 << 12;

/// Writes a table with a header and a row for each cell: its number from 0, then `columns`.
///
/// A vector takes three columns, `name_x,name_y,name_z`. Numbers have the fewest digits that read
/// back exactly. The file is replaced whole or not at all, and gzipped if its name ends in `.gz`.
///
/// # Errors
/// If the columns differ in length or share a name, or the file cannot be written.
pub fn write_csv(path: impl AsRef<Path>, columns: &[Column<'_>]) -> Result<(), Error> {
    write_table(path.as_ref(), "cell", columns)
}

/// Writes a table as [`write_csv`] does, but with a row for each face.
///
/// # Errors
/// As [`write_csv`].
pub fn write_face_csv(path: impl AsRef<Path>, columns: &[Column<'_>]) -> Result<(), Error> {
    write_table(path.as_ref(), "face", columns)
}

fn write_table(path: &Path, item: &str, columns: &[Column<'_>]) -> Result<(), Error> {
    let count = columns.first().map_or(0, Column::len);
    check_columns(path, columns, count)?;
    super::write_file(path, |file| {
        file.write_all(header(item, columns).as_bytes())?;
        let mut buffers = vec![Vec::new(); 8 * rayon::current_num_threads()];
        for first in (0..count).step_by(BATCH * buffers.len()) {
            buffers.par_iter_mut().enumerate().for_each(|(batch, buffer)| {
                let start = first + batch * BATCH;
                format_rows(columns, count.min(start)..count.min(start + BATCH), buffer);
            });
            buffers.iter().try_for_each(|buffer| file.write_all(buffer))?;
        }
        Ok(())
    })
}

fn header(item: &str, columns: &[Column<'_>]) -> String {
    let mut header = String::from(item);
    for column in columns {
        let suffixes: &[&str] = if column.components == 1 { &[""] } else { &["_x", "_y", "_z"] };
        for suffix in suffixes {
            // A spreadsheet would run a name that starts like a formula.
            let guard =
                if column.name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
            let quote =
                if column.name.contains([',', ';', '"', '\t', '\n', '\r']) { "\"" } else { "" };
            header +=
                &format!(",{quote}{guard}{}{suffix}{quote}", column.name.replace('"', "\"\""));
        }
    }
    header + "\n"
}

fn format_rows(columns: &[Column<'_>], cells: Range<usize>, text: &mut Vec<u8>) {
    text.clear();
    let (mut integer, mut float) = (itoa::Buffer::new(), zmij::Buffer::new());
    let mut buffers = vec![Vec::new(); columns.len()];
    let parts = columns.iter().zip(&mut buffers);
    let parts: Vec<_> = parts
        .map(|(column, buffer)| (column.part(cells.clone(), buffer), column.components))
        .collect();
    for (row, cell) in cells.enumerate() {
        text.extend_from_slice(integer.format(cell).as_bytes());
        for &(values, components) in &parts {
            for &value in &values[row * components..][..components] {
                text.push(b',');
                let digits = float.format(value);
                text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
            }
        }
        text.push(b'\n');
    }
}
