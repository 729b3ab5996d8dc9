//! Legacy VTK, versions 2 to 5.1, in ASCII and big-endian binary.

use super::array::{Item, into_points, mismatch};
use super::attributes::Attributes;
use super::cells::{Lists, Piece, damaged_offsets, faces_of_stream, in_cell};
use super::ghosts::{Ghosts, is_ghost_array};
use super::particles::Particles;
use super::structured::Structure;
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::geometry::Geometry;
use crate::scalar::{ByteOrder, Scalar, Values};

pub(crate) fn parse_legacy(bytes: &[u8]) -> Parsed<Geometry> {
    let (mut reader, structure) = header(bytes)?;
    if let Some(structure) = structure {
        return reader.lattice(structure, bytes.len()).map(Into::into);
    }
    let Sections { points, cells, types, polygons, strips, others } = reader.sections()?;
    let attributes = reader.ghost_arrays()?;
    let count = types.len() + others + polygons.len() + strips.len();
    let ghosts = Ghosts::among(&attributes.of_cells, count)?;
    let mut geometry = Geometry::default();
    let indices = (0..points.len() as u32).collect();
    geometry.points = points;
    let mut piece = Piece { geometry: &mut geometry, points: indices, scratch: Vec::new() };
    let faces = |cell| faces_of_stream(cells.get(cell)?);
    piece.push_cells(&types, &ghosts, |cell| cells.get(cell), faces, in_cell)?;
    piece.geometry.end_elements(others);
    piece.push_faces(&polygons, &strips, &ghosts, types.len() + others)?;
    Ok(geometry)
}

/// The points of an unstructured file, with the arrays whose names are `wanted`.
pub(crate) fn legacy_particles(bytes: &[u8], wanted: fn(&str) -> bool) -> Parsed<Particles> {
    let (mut reader, _) = header(bytes)?;
    let points = reader.sections()?.points;
    let attributes = reader.attributes(&|name| wanted(name) || is_ghost_array(name))?;
    Particles::new(points, attributes.of_points)
}

/// The sections that precede the data of points and cells.
#[derive(Default)]
struct Sections {
    points: Vec<[f64; 3]>,
    cells: Lists,
    types: Vec<u32>,
    polygons: Lists,
    strips: Lists,
    /// The number of vertices and lines.
    others: usize,
}

fn header(bytes: &[u8]) -> Parsed<(Reader<'_>, Option<Structure>)> {
    let mut cursor = Cursor::new(bytes);
    if !(cursor.accept("#") && cursor.accept("vtk")) {
        return Err(cursor.expected("`# vtk DataFile`"));
    }
    cursor.line();
    // The title may be blank or anything at all, so the format is the word before DATASET.
    let order = loop {
        let mut line = cursor.line();
        let is_binary = line.accept("BINARY");
        if (is_binary || line.accept("ASCII"))
            && (line.accept("DATASET") || cursor.accept("DATASET"))
        {
            if !line.at_end() {
                cursor = Cursor::at(bytes, line.position());
            }
            break is_binary.then_some(ByteOrder::Big);
        }
        if cursor.rest().is_empty() {
            return Err(cursor.expected("`ASCII` or `BINARY`, and `DATASET`"));
        }
    };
    let mut structure = None;
    if !cursor.accept("UNSTRUCTURED_GRID") && !cursor.accept("POLYDATA") {
        let name = cursor.word();
        if cursor.at_end() {
            return Err(cursor.expected("the data set"));
        }
        structure = Some(Structure::named(name).ok_or_else(|| super::unsupported_dataset(name))?);
    }
    Ok((Reader(Values { cursor, order }), structure))
}

pub(super) struct Reader<'a>(pub(super) Values<'a>);

impl Reader<'_> {
    fn sections(&mut self) -> Parsed<Sections> {
        let (mut found, mut has_types) = (Sections::default(), false);
        while !self.0.cursor.at_end() {
            let before = self.0.cursor;
            match &*self.0.cursor.word().to_ascii_uppercase() {
                b"POINTS" => found.points = self.points()?,
                b"CELLS" => found.cells = self.lists()?,
                b"CELL_TYPES" => {
                    let count = self.0.cursor.unsigned("the number of cells")?;
                    found.types = self.array(count, Scalar::I32, "cell types")?;
                    has_types = true;
                }
                b"POLYGONS" => found.polygons.append(self.lists()?),
                b"TRIANGLE_STRIPS" => found.strips.append(self.lists()?),
                b"VERTICES" | b"LINES" => found.others += self.lists()?.len(),
                b"FIELD" => drop(self.field(&|_| false)?),
                b"POINT_DATA" | b"CELL_DATA" => {
                    self.0.cursor = before;
                    break;
                }
                _ => return Err(before.expected("a section such as `POINTS` or `CELLS`")),
            }
        }
        if found.cells.len() > 0 && !has_types {
            return Err(self.0.place(Fault::truncated("`CELL_TYPES`")));
        }
        if found.types.len() != found.cells.len() {
            return Err(mismatch("cell types", found.types.len(), found.cells.len()));
        }
        Ok(found)
    }

    /// Reads what follows `POINTS`.
    pub(super) fn points(&mut self) -> Parsed<Vec<[f64; 3]>> {
        let count = self.0.cursor.unsigned("the number of points")?;
        let scalar = self.scalar()?;
        into_points(self.array(count.saturating_mul(3), scalar, "coordinates of points")?, count)
    }

    /// Point and cell data make up most of a file, so they are read only if they may mark ghosts.
    pub(super) fn ghost_arrays(&mut self) -> Parsed<Attributes> {
        match memchr::memmem::find(self.0.cursor.rest(), b"vtkGhost") {
            Some(_) => self.attributes(&is_ghost_array),
            None => Ok(Attributes::default()),
        }
    }

    pub(super) fn scalar(&mut self) -> Parsed<Scalar> {
        let before = self.0.cursor;
        Scalar::named(self.0.cursor.word())
            .ok_or_else(|| before.expected("a type such as `double`"))
    }

    fn array<T: Item>(&mut self, count: usize, scalar: Scalar, items: &str) -> Parsed<Vec<T>> {
        self.start_values();
        let array = self.values(count, scalar, items)?;
        self.skip_metadata(3);
        Ok(array)
    }

    /// Binary values start on the next line.
    pub(super) fn start_values(&mut self) {
        if self.0.order.is_some() {
            self.0.cursor.line();
        }
    }

    pub(super) fn values<T: Item>(
        &mut self,
        count: usize,
        scalar: Scalar,
        items: &str,
    ) -> Parsed<Vec<T>> {
        let cursor = &mut self.0.cursor;
        if let Some(order) = self.0.order {
            let bytes = cursor.take(count.saturating_mul(scalar.size()), items)?;
            return Ok(scalar.decode_all(bytes, order, T::from_number));
        }
        cursor.check_room(count, 2, items)?;
        (0..count).map(|_| T::from_text(cursor, scalar)).collect()
    }

    fn lists(&mut self) -> Parsed<Lists> {
        let count = self.0.cursor.unsigned("the number of cells")?;
        let size = self.0.cursor.unsigned("the size of the cells")?;
        let start = self.0;
        let mut ahead = start.cursor;
        if !ahead.accept("OFFSETS") {
            let stream = self.array(size, Scalar::I32, "points of cells")?;
            return Lists::from_counted(&stream, count).map_err(|fault| start.place(fault));
        }
        self.0.cursor = ahead;
        let scalar = self.scalar()?;
        let mut ends: Vec<u32> = self.array(count, scalar, "offsets of cells")?;
        self.0.cursor.expect("CONNECTIVITY")?;
        let scalar = self.scalar()?;
        let items = self.array(size, scalar, "points of cells")?;
        if !ends.is_empty() && ends.remove(0) != 0 {
            return Err(start.place(damaged_offsets()));
        }
        Ok(Lists { items, ends })
    }

    /// Metadata may follow any array. It ends at a blank line, unless that line stands for a
    /// component without a name.
    pub(super) fn skip_metadata(&mut self, components: usize) {
        let mut cursor = self.0.cursor;
        if !cursor.accept("METADATA") {
            return;
        }
        cursor.line();
        loop {
            let mut line = cursor.line();
            if line.at_end() {
                break;
            }
            if line.accept("COMPONENT_NAMES") {
                for _ in 0..components.min(cursor.rest().len()) {
                    cursor.line();
                }
            }
        }
        self.0.cursor = cursor;
    }
}
