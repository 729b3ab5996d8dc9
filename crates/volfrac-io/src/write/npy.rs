//! One array for NumPy.

use std::path::Path;

use super::column::{Column, check_columns};
use crate::error::Error;

/// Writes `column` as a NumPy array of `f64` with this `shape`, whose first index runs fastest.
///
/// With [`Grid::shape`](mesh_core::Grid::shape), `numpy.load(path)[i, j, k]` is that cell's value.
/// For any other mesh pass the number of cells alone. Vectors get a first axis of length 3. The file
/// is replaced whole or not at all.
///
/// # Errors
/// If the column's length does not fit the shape, or the file cannot be written.
pub fn write_npy(path: impl AsRef<Path>, shape: &[usize], column: Column<'_>) -> Result<(), Error> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\0";
    const ALIGNMENT: usize = 64;
    let path = path.as_ref();
    check_columns(path, &[column], shape.iter().copied().fold(1, usize::saturating_mul))?;
    let axes = [&column.components].into_iter().filter(|&&count| count > 1).chain(shape);
    let axes: String = axes.map(|count| format!("{count},")).collect();
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let header = format!("{{'descr': '{order}f8', 'fortran_order': True, 'shape': ({axes}), }}");
    let before = MAGIC.len() + size_of::<u16>();
    let width = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before - 1;
    super::write_file(path, |file| {
        file.write_all(MAGIC)?;
        file.write_all(&u16::try_from(width + 1).map_err(std::io::Error::other)?.to_le_bytes())?;
        writeln!(file, "{header:width$}")?;
        column.write_raw(file)
    })
}
