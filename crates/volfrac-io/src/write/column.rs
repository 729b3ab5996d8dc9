//! A named value for each cell.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::Path;

use crate::error::{Error, ErrorKind, quoted};

/// A name, and a number or a vector for each cell in the mesh's order.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    pub(super) name: &'a str,
    values: Values<'a>,
    pub(super) components: usize,
}

#[derive(Clone, Copy)]
enum Values<'a> {
    Stored(&'a [f64]),
    Streamed(usize, &'a (dyn Fn(usize, &mut [f64]) + Sync + RefUnwindSafe)),
}

impl<'a> Column<'a> {
    /// One number for each cell.
    pub fn scalar(name: &'a str, values: &'a [f64]) -> Self {
        Self { name, values: Values::Stored(values), components: 1 }
    }

    /// One vector for each cell.
    pub fn vector(name: &'a str, values: &'a [[f64; 3]]) -> Self {
        Self { name, values: Values::Stored(values.as_flattened()), components: 3 }
    }

    /// One number for each of `count` cells, made while the file is written, so that no array of
    /// all is needed. `fill(first, values)` is given zeros for some cells from `first` on, and sets
    /// those that differ.
    ///
    /// ```
    /// use volfrac_io::{Column, write_npy};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let ramp = |first: usize, values: &mut [f64]| {
    ///     values.iter_mut().zip(first..).for_each(|(value, cell)| *value = cell as f64);
    /// };
    /// write_npy(folder.path().join("ramp.npy"), &[4, 3, 2], Column::streamed("ramp", 24, &ramp))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn streamed(
        name: &'a str,
        count: usize,
        fill: &'a (dyn Fn(usize, &mut [f64]) + Sync + RefUnwindSafe),
    ) -> Self {
        Self { name, values: Values::Streamed(count, fill), components: 1 }
    }

    pub(super) fn len(&self) -> usize {
        match self.values {
            Values::Stored(values) => values.len() / self.components,
            Values::Streamed(count, _) => count,
        }
    }

    /// The numbers of some cells, made in `buffer` if they are not stored.
    pub(super) fn part<'b>(&'b self, cells: Range<usize>, buffer: &'b mut Vec<f64>) -> &'b [f64] {
        match self.values {
            Values::Stored(values) => {
                &values[cells.start * self.components..cells.end * self.components]
            }
            Values::Streamed(_, fill) => {
                buffer.clear();
                buffer.resize(cells.len(), 0.0);
                fill(cells.start, buffer);
                buffer
            }
        }
    }

    /// Writes all numbers as they are in memory.
    pub(super) fn write_raw(&self, file: &mut dyn Write) -> io::Result<()> {
        const BATCH: usize = 1 << 16;
        let (mut buffer, count) = (Vec::new(), self.len());
        (0..count).step_by(BATCH).try_for_each(|first| {
            let part = self.part(first..count.min(first + BATCH), &mut buffer);
            file.write_all(bytemuck::cast_slice(part))
        })
    }
}

impl fmt::Debug for Column<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Column");
        fields.field("name", &self.name).field("cells", &self.len());
        fields.field("components", &self.components).finish_non_exhaustive()
    }
}

/// Refuses columns that a reader could not tell apart or match to the cells.
pub(super) fn check_columns(
    path: &Path,
    columns: &[Column<'_>],
    cell_count: usize,
) -> Result<(), Error> {
    for (index, column) in columns.iter().enumerate() {
        let name = quoted(column.name.as_bytes());
        let fault = if column.len() != cell_count {
            format!("the column {name} has {} values for {cell_count} cells", column.len())
        } else if column.name.is_empty()
            || columns[..index].iter().any(|other| other.name == column.name)
        {
            format!("the column {name} needs a name of its own")
        } else {
            continue;
        };
        return Err(Error::new(path, ErrorKind::Invalid, format!("cannot write it: {fault}")));
    }
    Ok(())
}
