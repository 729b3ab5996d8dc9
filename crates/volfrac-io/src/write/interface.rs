//! The interface of a phase, as triangles for ParaView.

use std::io::{self, Write};
use std::path::Path;

use mesh_core::CellId;

use super::stl;
use super::xml::Document;
use crate::error::{Error, ErrorKind};

/// The triangles of an interface. `cells`, `bodies`, `sources` and `regions` have one item for each
/// triangle.
#[derive(Clone, Copy, Debug, Default)]
pub struct InterfaceArrays<'a> {
    /// The corners of the triangles.
    pub points: &'a [[f64; 3]],
    /// The indices of each triangle's points.
    pub triangles: &'a [[u32; 3]],
    /// The cell that each triangle lies in.
    pub cells: &'a [CellId],
    /// The body that each triangle belongs to.
    pub bodies: &'a [u32],
    /// The given triangle of its body that each triangle is a part of, if there is one.
    pub sources: &'a [Option<u32>],
    /// The region of each triangle, as an index into `region_names`.
    pub regions: &'a [Option<u32>],
    /// The names of the regions.
    pub region_names: &'a [String],
}

/// The kinds of file that [`write_interface`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InterfaceFormat {
    /// VTK's polygonal data, which holds all the arrays.
    Vtp,
    /// ASCII STL, which holds the triangles and their regions.
    Stl,
}

impl InterfaceFormat {
    /// Tells the format from a file's name, so that a wrong name can be refused before any work.
    ///
    /// # Errors
    /// If the name ends in neither `.vtp` nor `.stl`.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().as_encoded_bytes() {
            b"vtp" => Ok(Self::Vtp),
            b"stl" => Ok(Self::Stl),
            _ => {
                let reason = "the name of an interface's file must end in .vtp or .stl";
                Err(Error::new(path, ErrorKind::Invalid, reason))
            }
        }
    }
}

/// Writes an interface as a VTP or an STL file, as the name says. The file is replaced whole or not
/// at all.
///
/// A VTP file has the cell arrays `cell`, `body`, `source` and `region`, with -1 for none, and the
/// field array `region_names`. An STL file has a solid for each region that has triangles, and one
/// without a name for the other triangles.
///
/// # Errors
/// If the name has another ending, the arrays do not fit each other, or the file cannot be written.
pub fn write_interface(
    path: impl AsRef<Path>,
    interface: &InterfaceArrays<'_>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let format = InterfaceFormat::of(path)?;
    if let Some(reason) = interface.fault() {
        return Err(Error::new(path, ErrorKind::Invalid, reason));
    }
    super::write_file(path, |file| match format {
        InterfaceFormat::Vtp => write_vtp(file, interface),
        InterfaceFormat::Stl => stl::write_solids(file, interface),
    })
}

impl InterfaceArrays<'_> {
    /// Returns the reason why the arrays do not fit each other, if there is one.
    fn fault(&self) -> Option<&'static str> {
        let lengths = [self.cells.len(), self.bodies.len(), self.sources.len(), self.regions.len()];
        let mut corners = self.triangles.as_flattened().iter();
        let mut regions = self.regions.iter().flatten();
        if lengths != [self.triangles.len(); 4] {
            Some("give a cell, a body, a source and a region for each triangle of the interface")
        } else if corners.any(|&point| point as usize >= self.points.len()) {
            Some("a triangle of the interface has a corner beyond the last point; give all points")
        } else if regions.any(|&region| region as usize >= self.region_names.len()) {
            Some("a region of the interface has no name; give a name for each")
        } else {
            None
        }
    }
}

fn write_vtp(file: &mut dyn Write, interface: &InterfaceArrays<'_>) -> io::Result<()> {
    let widened = |numbers: &[u32]| Vec::from_iter(numbers.iter().copied().map(i64::from));
    let or_none = |numbers: &[Option<u32>]| {
        Vec::from_iter(numbers.iter().map(|number| number.map_or(-1, i64::from)))
    };
    let (points, count) = (interface.points, interface.triangles.len());
    let connectivity = widened(interface.triangles.as_flattened());
    let offsets = Vec::from_iter((1..=count as i64).map(|triangle| 3 * triangle));
    let labels = [
        ("cell", interface.cells.iter().map(|cell| cell.index() as i64).collect()),
        ("body", widened(interface.bodies)),
        ("source", or_none(interface.sources)),
        ("region", or_none(interface.regions)),
    ];

    let mut document = Document::new("PolyData", String::new());
    document.field_of_texts("region_names", interface.region_names.iter().map(String::as_str));
    document.line(&format!(r#"<Piece NumberOfPoints="{}" NumberOfPolys="{count}">"#, points.len()));
    document.line("<Points>");
    document.array("Points", 3, [points.as_flattened()]);
    document.line("</Points>\n<Polys>");
    document.array("connectivity", 1, [&connectivity[..]]);
    document.array("offsets", 1, [&offsets[..]]);
    document.line("</Polys>\n<CellData>");
    for (name, numbers) in &labels {
        document.array(name, 1, [&numbers[..]]);
    }
    document.line("</CellData>\n</Piece>");
    document.write(file)
}
