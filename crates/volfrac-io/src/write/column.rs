//! A named value for each cell.

use std::path::Path;

use crate::error::{Error, ErrorKind, quoted};

/// A name, and a number or a vector for each cell in the mesh's order.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub(super) name: &'a str,
    pub(super) values: &'a [f64],
    pub(super) components: usize,
}

impl<'a> Column<'a> {
    /// One number for each cell.
    pub fn scalar(name: &'a str, values: &'a [f64]) -> Self {
        Self { name, values, components: 1 }
    }

    /// One vector for each cell.
    pub fn vector(name: &'a str, values: &'a [[f64; 3]]) -> Self {
        Self { name, values: values.as_flattened(), components: 3 }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len() / self.components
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
