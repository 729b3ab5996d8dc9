//! A grid and its cells' values, for ParaView.

use std::path::Path;

use mesh_core::{Grid, Mesh};

use super::column::{Column, check_columns};
use super::xml::Document;
use crate::error::{Error, ErrorKind};

/// How far a plane may be from its place in a uniform grid, as a share of the largest coordinate.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Writes a uniform grid as a VTI file, with `columns` as its cell data.
///
/// A [planar](Grid::planar) grid is written in two dimensions. The file is replaced whole or not at
/// all.
///
/// # Errors
/// If the cells along an axis differ in width, and as for [`write_vtr`].
pub fn write_vti(path: impl AsRef<Path>, grid: &Grid, columns: &[Column<'_>]) -> Result<(), Error> {
    let path = path.as_ref();
    let [dx, dy, dz] = vti_spacing(path, grid)?;
    let [x, y, z] = planes(grid).map(|planes| planes[0]);
    let place = format!(r#" Origin="{x:?} {y:?} {z:?}" Spacing="{dx:?} {dy:?} {dz:?}""#);
    write(path, grid, columns, "ImageData", &place, &[])
}

/// Writes any grid as a VTR file, and is otherwise as [`write_vti`].
///
/// # Errors
/// If a column's length is not the number of cells, two share a name, or the file cannot be written.
pub fn write_vtr(path: impl AsRef<Path>, grid: &Grid, columns: &[Column<'_>]) -> Result<(), Error> {
    write(path.as_ref(), grid, columns, "RectilinearGrid", "", &planes(grid))
}

/// The widths of the cells of a grid that [`write_vti`] can write to `path`.
pub fn vti_spacing(path: &Path, grid: &Grid) -> Result<[f64; 3], Error> {
    let along = |axis: usize| {
        let (planes, count) = (grid.coordinates(axis), grid.shape()[axis]);
        let (low, high) = (planes[0], planes[count]);
        let (width, slack) = ((high - low) / count as f64, ROUNDING * low.abs().max(high.abs()));
        let is_in_place = |(plane, step)| f64::abs(low + width * f64::from(step) - plane) <= slack;
        planes.iter().zip(0u32..).all(is_in_place).then_some(width).ok_or_else(|| {
            let message = format!(
                "cannot write it: a VTI file holds equal cells, but those along {} differ in width; write a .vtr file",
                ["x", "y", "z"][axis]
            );
            Error::new(path, ErrorKind::Invalid, message)
        })
    };
    Ok([along(0)?, along(1)?, along(2)?])
}

fn planes(grid: &Grid) -> [&[f64]; 3] {
    let z = if grid.is_planar() { &[0.0] } else { grid.coordinates(2) };
    [grid.coordinates(0), grid.coordinates(1), z]
}

fn write<'a>(
    path: &Path,
    grid: &Grid,
    columns: &[Column<'a>],
    kind: &'static str,
    attributes: &str,
    coordinates: &[&'a [f64]],
) -> Result<(), Error> {
    check_columns(path, columns, grid.cell_count())?;
    let [nx, ny, nz] = planes(grid).map(|planes| planes.len() - 1);
    let extent = format!(r#"Extent="0 {nx} 0 {ny} 0 {nz}""#);
    let mut document = Document::new(kind, format!("{attributes} Whole{extent}"));
    document.line(&format!("<Piece {extent}>"));
    if !coordinates.is_empty() {
        document.line("<Coordinates>");
        for (name, &planes) in ["x", "y", "z"].into_iter().zip(coordinates) {
            document.array(name, 1, [planes]);
        }
        document.line("</Coordinates>");
    }
    document.cell_data(columns);
    document.line("</Piece>");
    super::write_file(path, |file| document.write(file))
}
