//! `STRUCTURED_POINTS`, `RECTILINEAR_GRID` and `STRUCTURED_GRID`.

use glam::DMat3;

use super::{Structure, extent_of, image, piece};
use crate::error::{Fault, Parsed};
use crate::lattice::{Extent, Lattice, Places};
use crate::vtk::array::mismatch;
use crate::vtk::ghosts::Ghosts;
use crate::vtk::legacy::Reader;

/// The sections that precede the data of points and cells.
#[derive(Default)]
struct Sections {
    extent: Option<Option<Extent>>,
    origin: Option<[f64; 3]>,
    spacing: Option<[f64; 3]>,
    axes: [Option<Vec<f64>>; 3],
    points: Option<Vec<[f64; 3]>>,
    /// Before VTK 6.3, this array marked each hidden point with a zero.
    blanking: Option<Vec<f64>>,
}

impl Reader<'_> {
    /// Reads the rest of a file of `size` bytes.
    pub(in crate::vtk) fn lattice(&mut self, structure: Structure, size: usize) -> Parsed<Lattice> {
        let found = self.structured_sections(structure)?;
        // VTK would make up an origin or a spacing, and so hide that the file was cut short.
        let end = self.0;
        let lacks = |name: &str| end.cursor.expected(&format!("`{name}`"));
        let Some(extent) = found.extent.ok_or_else(|| lacks("DIMENSIONS"))? else {
            return Lattice::joined(Vec::new());
        };
        let [x, y, z] = found.axes;
        let places = match structure {
            Structure::Image => image(
                found.origin.ok_or_else(|| lacks("ORIGIN"))?,
                found.spacing.ok_or_else(|| lacks("SPACING"))?,
                DMat3::IDENTITY,
            ),
            Structure::Rectilinear => Places::Axes([
                x.ok_or_else(|| lacks("X_COORDINATES"))?,
                y.ok_or_else(|| lacks("Y_COORDINATES"))?,
                z.ok_or_else(|| lacks("Z_COORDINATES"))?,
            ]),
            Structure::Curvilinear => Places::Points(found.points.ok_or_else(|| lacks("POINTS"))?),
        };
        self.check_data_count(extent)?;
        let marks = self.ghost_arrays()?;
        let of_points = match found.blanking {
            Some(shown) if shown.len() != extent.point_count() => {
                return Err(mismatch("marks of blanking", shown.len(), extent.point_count()));
            }
            Some(shown) => Ghosts::of_blanking(&shown),
            None => Ghosts::among(&marks.of_points, extent.point_count())?,
        };
        let ghosts = [Ghosts::among(&marks.of_cells, extent.cell_count())?, of_points];
        Lattice::joined(vec![piece(extent, places, ghosts, size)?])
    }

    fn structured_sections(&mut self, structure: Structure) -> Parsed<Sections> {
        let mut found = Sections::default();
        while !self.0.cursor.at_end() {
            let (before, cursor) = (self.0.cursor, &mut self.0.cursor);
            let here = |fault| before.place(fault);
            match (&*cursor.word().to_ascii_uppercase(), structure) {
                (b"DIMENSIONS", _) => {
                    let mut last = || cursor.unsigned("a number of points").map(|n| n as i64 - 1);
                    found.extent =
                        Some(Extent::new([0; 3], [last()?, last()?, last()?]).map_err(here)?);
                }
                (b"EXTENT", _) => {
                    let mut ends = [0; 6];
                    for end in &mut ends {
                        *end = cursor.integer("an index of the extent")?;
                    }
                    found.extent = Some(extent_of(ends).map_err(here)?);
                }
                (b"ORIGIN", Structure::Image) => found.origin = Some(cursor.point()?),
                (b"SPACING" | b"ASPECT_RATIO", Structure::Image) => {
                    found.spacing = Some(cursor.point()?);
                }
                ([axis @ b'X'..=b'Z', rest @ ..], Structure::Rectilinear)
                    if rest == b"_COORDINATES" =>
                {
                    found.axes[usize::from(axis - b'X')] = Some(self.counted("coordinates")?);
                }
                (b"POINTS", Structure::Curvilinear) => found.points = Some(self.points()?),
                (b"BLANKING", _) => found.blanking = Some(self.counted("marks of blanking")?),
                (b"FIELD", _) => drop(self.field(&|_| false)?),
                (b"POINT_DATA" | b"CELL_DATA", _) => {
                    self.0.cursor = before;
                    break;
                }
                _ => return Err(before.expected("a section of this grid, such as `DIMENSIONS`")),
            }
        }
        Ok(found)
    }

    /// Reads a count, a type, and that many numbers.
    fn counted(&mut self, items: &str) -> Parsed<Vec<f64>> {
        let count = self.0.cursor.unsigned(&format!("the number of {items}"))?;
        let scalar = self.scalar()?;
        let start = self.0;
        self.start_values();
        let values = self.values(count, scalar, items)?;
        self.skip_metadata(1);
        if values.iter().any(|value: &f64| !value.is_finite()) {
            let message =
                format!("one of these {items} is not a finite number; export the grid again");
            return Err(start.place(Fault::invalid(message)));
        }
        Ok(values)
    }

    /// Checks the count after `POINT_DATA` or `CELL_DATA`. A writer that counts cells in
    /// `DIMENSIONS` would otherwise lose a layer of cells unnoticed.
    fn check_data_count(&self, extent: Extent) -> Parsed<()> {
        let mut cursor = self.0.cursor;
        let (items, expected) = if cursor.accept("POINT_DATA") {
            ("points", extent.point_count())
        } else if cursor.accept("CELL_DATA") {
            ("cells", extent.cell_count())
        } else {
            return Ok(());
        };
        match cursor.unsigned(&format!("the number of {items}"))? {
            count if count == expected => Ok(()),
            count => Err(cursor.place(Fault::malformed(format!(
                "there is data for {count} {items}, but the grid has {expected}; correct `DIMENSIONS`, which counts points: one more than the cells along each axis"
            )))),
        }
    }
}
