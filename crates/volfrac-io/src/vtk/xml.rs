//! VTU and VTP files, of one piece or several.

use rustc_hash::FxHashMap;

use super::array::{Item, into_points, mismatch};
use super::cells::{Lists, POLYGON, POLYHEDRON, Piece, STRIP, damaged_offsets, faces_of_stream};
use super::document::{Array, Document, Tag};
use super::payload::Decoder;
use crate::error::{Fault, Parsed};
use crate::geometry::Geometry;

pub(crate) fn parse_xml(bytes: &[u8]) -> Parsed<Geometry> {
    let document = Document::parse(bytes)?;
    let is_grid = match document.root.get("type").unwrap_or_default() {
        "UnstructuredGrid" => true,
        "PolyData" => false,
        other => return Err(super::unsupported_dataset(other.as_bytes())),
    };
    let mut decoder = Decoder::new(bytes, &document);
    let mut geometry = Geometry::default();
    let is_split = document.pieces.len() > 1;
    let mut earlier = FxHashMap::default();
    for (tag, arrays) in &document.pieces {
        let mut reader = Reader { decoder: &mut decoder, tag, arrays, ghosts: Vec::new() };
        let points = reader.points()?;
        let points = if is_split {
            join_points(&mut geometry.points, &points, &mut earlier)
        } else {
            geometry.points = points;
            (0..geometry.points.len() as u32).collect()
        };
        let mut piece = Piece { geometry: &mut geometry, points, scratch: Vec::new() };
        if is_split && reader.find("CellData", "vtkGhostType").is_some() {
            reader.ghosts = reader.array("CellData", "vtkGhostType")?;
        }
        if is_grid { reader.cells(&mut piece) } else { reader.faces(&mut piece) }?;
    }
    Ok(geometry)
}

/// Adds a piece's points and returns their indices. Pieces repeat the points where they meet;
/// left apart, the faces there would count as walls.
fn join_points(
    all: &mut Vec<[f64; 3]>,
    piece: &[[f64; 3]],
    earlier: &mut FxHashMap<[u64; 3], u32>,
) -> Vec<u32> {
    // Adding zero turns -0 into 0.
    let key = |point: &[f64; 3]| point.map(|coordinate| (coordinate + 0.0).to_bits());
    let first = all.len();
    let indices = piece
        .iter()
        .map(|point| {
            earlier.get(&key(point)).copied().unwrap_or_else(|| {
                all.push(*point);
                all.len() as u32 - 1
            })
        })
        .collect();
    earlier.extend(all[first..].iter().map(key).zip(first as u32..));
    indices
}

/// Reads the arrays of one piece.
struct Reader<'a, 'b> {
    decoder: &'a mut Decoder<'b>,
    tag: &'a Tag,
    arrays: &'a [Array],
    ghosts: Vec<u32>,
}

impl<'a> Reader<'a, '_> {
    /// The array of points goes by any name.
    fn find(&self, parent: &str, name: &str) -> Option<&'a Array> {
        self.arrays.iter().find(|array| {
            array.parent == parent
                && (parent == "Points"
                    || array.tag.get("Name").is_some_and(|found| found.eq_ignore_ascii_case(name)))
        })
    }

    fn array<T: Item>(&mut self, parent: &str, name: &str) -> Parsed<Vec<T>> {
        let array = self.find(parent, name).ok_or_else(|| {
            Fault::malformed(format!(
                "this piece has no array `{name}` in `{parent}`; save the file again"
            ))
            .at_text(self.tag.offset)
        })?;
        self.decoder.decode(array)
    }

    /// An array with one value for each of `count` cells.
    fn per_cell(&mut self, parent: &str, name: &str, count: usize) -> Parsed<Vec<u32>> {
        let values = self.array(parent, name)?;
        if values.len() != count {
            return Err(mismatch(&format!("values in `{name}`"), values.len(), count)
                .at_text(self.tag.offset));
        }
        Ok(values)
    }

    fn points(&mut self) -> Parsed<Vec<[f64; 3]>> {
        match self.tag.number("NumberOfPoints")? {
            0 => Ok(Vec::new()),
            count => into_points(self.array("Points", "Points")?, count)
                .map_err(|fault| fault.at_text(self.tag.offset)),
        }
    }

    fn cell_points(&mut self, parent: &str) -> Parsed<Lists> {
        match self.tag.number(&format!("NumberOf{parent}"))? {
            0 => Ok(Lists::default()),
            count => Ok(Lists {
                ends: self.per_cell(parent, "offsets", count)?,
                items: self.array(parent, "connectivity")?,
            }),
        }
    }

    /// Whether a cell is the copy of one that another piece owns.
    fn is_ghost(&self, cell: usize) -> bool {
        self.ghosts.get(cell).is_some_and(|flags| flags & 1 == 1)
    }

    fn faces(&mut self, piece: &mut Piece<'_>) -> Parsed<()> {
        let mut first =
            self.tag.number("NumberOfVerts")?.saturating_add(self.tag.number("NumberOfLines")?);
        for (kind, parent) in [(POLYGON, "Polys"), (STRIP, "Strips")] {
            let lists = self.cell_points(parent)?;
            for face in (0..lists.len()).filter(|&face| !self.is_ghost(first.saturating_add(face)))
            {
                piece.push(kind, lists.get(face)?)?;
            }
            first = first.saturating_add(lists.len());
        }
        Ok(())
    }

    fn cells(&mut self, piece: &mut Piece<'_>) -> Parsed<()> {
        let cells = self.cell_points("Cells")?;
        if cells.len() == 0 {
            return Ok(());
        }
        let types = self.per_cell("Cells", "types", cells.len())?;
        let polyhedra = if types.contains(&POLYHEDRON) {
            self.polyhedra(&types)?
        } else {
            Polyhedra::Streams(Lists::default())
        };
        for (cell, &kind) in types.iter().enumerate().filter(|&(cell, _)| !self.is_ghost(cell)) {
            let pushed = match kind {
                POLYHEDRON => polyhedra.faces(cell).and_then(|faces| piece.push_polyhedron(&faces)),
                _ => cells.get(cell).and_then(|nodes| piece.push(kind, nodes)),
            };
            pushed.map_err(|fault| fault.within(format!("cell {cell}")))?;
        }
        Ok(())
    }

    fn polyhedra(&mut self, types: &[u32]) -> Parsed<Polyhedra> {
        if self.find("Cells", "polyhedron_to_faces").is_none() {
            let mut ends = self.per_cell("Cells", "faceoffsets", types.len())?;
            // Other cells have -1 or 0 here, where the end of the last polyhedron is needed.
            let mut last = 0;
            for (end, &kind) in ends.iter_mut().zip(types) {
                if kind == POLYHEDRON {
                    last = *end;
                }
                *end = last;
            }
            return Ok(Polyhedra::Streams(Lists { ends, items: self.array("Cells", "faces")? }));
        }
        let cells = Lists {
            ends: self.per_cell("Cells", "polyhedron_offsets", types.len())?,
            items: self.array("Cells", "polyhedron_to_faces")?,
        };
        let faces = Lists {
            ends: self.array("Cells", "face_offsets")?,
            items: self.array("Cells", "face_connectivity")?,
        };
        // A face has two sides. Naming one over and over would make a small file fill the memory.
        let used = cells
            .items
            .iter()
            .try_fold(0, |sum, &face| Ok::<_, Fault>(sum + faces.get(face as usize)?.len()))?;
        if used > 2 * faces.items.len() {
            return Err(damaged_offsets());
        }
        Ok(Polyhedra::Indexed { cells, faces })
    }
}

enum Polyhedra {
    /// For each cell, its number of faces and then each face with its length.
    Streams(Lists),
    /// Since VTK 9.4: for each cell, indices into a list of faces.
    Indexed { cells: Lists, faces: Lists },
}

impl Polyhedra {
    fn faces(&self, cell: usize) -> Parsed<Vec<&[u32]>> {
        match self {
            Self::Streams(streams) => faces_of_stream(streams.get(cell)?),
            Self::Indexed { cells, faces } => {
                cells.get(cell)?.iter().map(|&face| faces.get(face as usize)).collect()
            }
        }
    }
}
