//! XML files, of one piece or several.

use rustc_hash::FxHashMap;

use super::array::{Item, Named, into_points, mismatch};
use super::cells::{Lists, POLYHEDRON, Piece, damaged_offsets, faces_of_stream, in_cell};
use super::document::{Array, Document, Tag};
use super::ghosts::{Ghosts, is_ghost_array, position_key};
use super::particles::Particles;
use super::payload::Decoder;
use super::structured::{Listing, Structure};
use crate::error::{Fault, Parsed};
use crate::geometry::{Geometry, check_point_count};
use crate::lattice::Lattice;

pub(crate) fn parse_xml(bytes: &[u8]) -> Parsed<Geometry> {
    let mut pieces = Pieces::default();
    pieces.add(bytes, None)?;
    pieces.joined()
}

/// The pieces of one or more files, joined.
#[derive(Default)]
pub(crate) struct Pieces {
    geometry: Geometry,
    earlier: FxHashMap<[u64; 3], u32>,
    /// The structured pieces. This is `None` until a structured file is added.
    lattices: Option<Vec<Lattice>>,
}

impl Pieces {
    /// Adds the pieces of a file, which has a `listing` if it is one of several.
    pub(crate) fn add(&mut self, bytes: &[u8], listing: Option<&Listing>) -> Parsed<()> {
        let document = Document::parse(bytes)?;
        let mut decoder = Decoder::new(bytes, &document);
        let kind = document.root.get("type").unwrap_or_default();
        if let Some(structure) = Structure::named(kind.as_bytes()) {
            let lattices = self.lattices.get_or_insert_default();
            let (known, unlisted) = (lattices.len(), Listing::default());
            let listing = listing.unwrap_or(&unlisted);
            for (tag, arrays) in &document.pieces {
                let mut reader = Reader { decoder: &mut decoder, tag, arrays };
                lattices.extend(reader.lattice(structure, listing)?);
            }
            return listing.check(&lattices[known..]);
        }
        let is_grid = kind == "UnstructuredGrid";
        if !is_grid && kind != "PolyData" {
            return Err(super::unsupported_dataset(kind.as_bytes()));
        }
        let geometry = &mut self.geometry;
        for (tag, arrays) in &document.pieces {
            let mut reader = Reader { decoder: &mut decoder, tag, arrays };
            let points = reader.points()?;
            let points = if listing.is_some() || document.pieces.len() > 1 {
                check_point_count(geometry.points.len() + points.len())?;
                join_points(&mut geometry.points, &points, &mut self.earlier)
            } else {
                geometry.points = points;
                (0..geometry.points.len() as u32).collect()
            };
            let mut piece = Piece { geometry, points, scratch: Vec::new() };
            if is_grid { reader.cells(&mut piece) } else { reader.faces(&mut piece) }?;
        }
        Ok(())
    }

    pub(crate) fn joined(self) -> Parsed<Geometry> {
        match self.lattices {
            None => Ok(self.geometry),
            Some(pieces) if self.geometry.points.is_empty() => {
                Lattice::joined(pieces).map(Into::into)
            }
            Some(_) => Err(Fault::invalid(
                "some of its pieces are structured and some are not; save the set again",
            )),
        }
    }
}

/// The points of each piece of an unstructured file, with the arrays whose names are `wanted`.
pub(crate) fn xml_particles(bytes: &[u8], wanted: fn(&str) -> bool) -> Parsed<Vec<Particles>> {
    let document = Document::parse(bytes)?;
    let mut decoder = Decoder::new(bytes, &document);
    let pieces = document.pieces.iter().map(|(tag, arrays)| {
        let mut reader = Reader { decoder: &mut decoder, tag, arrays };
        let arrays = reader.named("PointData", |name| wanted(name) || is_ghost_array(name))?;
        Particles::new(reader.points()?, arrays).map_err(|fault| fault.at_text(tag.offset))
    });
    pieces.collect()
}

/// Adds a piece's points and returns their indices. Pieces repeat the points where they meet;
/// left apart, the faces there would count as walls.
fn join_points(
    all: &mut Vec<[f64; 3]>,
    piece: &[[f64; 3]],
    earlier: &mut FxHashMap<[u64; 3], u32>,
) -> Vec<u32> {
    let first = all.len();
    let index_of = |point: &[f64; 3]| {
        earlier.get(&position_key(point)).copied().unwrap_or_else(|| {
            all.push(*point);
            all.len() as u32 - 1
        })
    };
    let indices = piece.iter().map(index_of).collect();
    earlier.extend(all[first..].iter().map(position_key).zip(first as u32..));
    indices
}

/// Reads the arrays of one piece.
pub(super) struct Reader<'a, 'b> {
    pub(super) decoder: &'a mut Decoder<'b>,
    pub(super) tag: &'a Tag,
    pub(super) arrays: &'a [Array],
}

impl<'a> Reader<'a, '_> {
    /// Finds an array by its name, except that the array of points may have any name.
    fn find(&self, parent: &str, name: &str) -> Option<&'a Array> {
        self.arrays.iter().find(|array| {
            array.parent == parent
                && (parent == "Points"
                    || array.tag.get("Name").is_some_and(|found| found.eq_ignore_ascii_case(name)))
        })
    }

    pub(super) fn array<T: Item>(&mut self, parent: &str, name: &str) -> Parsed<Vec<T>> {
        let array = self.find(parent, name).ok_or_else(|| {
            let message =
                format!("this piece has no array `{name}` in `{parent}`; save the file again");
            Fault::malformed(message).at_text(self.tag.offset)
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

    /// The arrays of one component in `parent` whose names are `wanted`.
    pub(super) fn named(
        &mut self,
        parent: &str,
        wanted: impl Fn(&str) -> bool,
    ) -> Parsed<Vec<Named>> {
        let mut named = Vec::new();
        for array in self.arrays.iter().filter(|array| array.parent == parent) {
            if let Some(name) = array.tag.get("Name").filter(|name| wanted(name))
                && matches!(array.tag.get("NumberOfComponents"), None | Some("" | "1"))
            {
                named.push(Named { name: name.to_owned(), values: self.decoder.decode(array)? });
            }
        }
        Ok(named)
    }

    pub(super) fn ghosts(&mut self, count: usize) -> Parsed<Ghosts> {
        Ghosts::among(&self.named("CellData", is_ghost_array)?, count)
            .map_err(|fault| fault.at_text(self.tag.offset))
    }

    fn faces(&mut self, piece: &mut Piece<'_>) -> Parsed<()> {
        let first =
            self.tag.number("NumberOfVerts")?.saturating_add(self.tag.number("NumberOfLines")?);
        let (polygons, strips) = (self.cell_points("Polys")?, self.cell_points("Strips")?);
        let ghosts = self.ghosts(first.saturating_add(polygons.len() + strips.len()))?;
        piece.geometry.end_elements(first);
        piece.push_faces(&polygons, &strips, &ghosts, first)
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
        let ghosts = self.ghosts(types.len())?;
        let faces = |cell| polyhedra.faces(cell);
        piece.push_cells(&types, &ghosts, |cell| cells.get(cell), faces, in_cell)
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
        let sizes = cells.items.iter().map(|&face| faces.get(face as usize).map(<[u32]>::len));
        if sizes.sum::<Parsed<usize>>()? > 2 * faces.items.len() {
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
