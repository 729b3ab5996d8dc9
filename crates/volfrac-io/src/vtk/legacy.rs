//! Legacy VTK, versions 2 to 5.1, in ASCII and big-endian binary.

use super::array::{Item, into_points, mismatch};
use super::cells::{Lists, POLYGON, POLYHEDRON, Piece, STRIP, damaged_offsets, faces_of_stream};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::geometry::Geometry;
use crate::scalar::{ByteOrder, Scalar, Values};

pub(crate) fn parse_legacy(bytes: &[u8]) -> Parsed<Geometry> {
    let mut reader = Reader(header(bytes)?);
    let mut geometry = Geometry::default();
    let (mut cells, mut types, mut faces) = (Lists::default(), None, Vec::new());
    while !reader.0.cursor.at_end() {
        let before = reader.0.cursor;
        match &*reader.0.cursor.word().to_ascii_uppercase() {
            b"POINTS" => {
                let count = reader.0.cursor.unsigned("the number of points")?;
                let scalar = reader.scalar()?;
                geometry.points = into_points(
                    reader.array(count.saturating_mul(3), scalar, "coordinates of points")?,
                    count,
                )?;
            }
            b"CELLS" => cells = reader.lists()?,
            b"CELL_TYPES" => {
                let count = reader.0.cursor.unsigned("the number of cells")?;
                types = Some(reader.array::<u32>(count, Scalar::I32, "cell types")?);
            }
            b"POLYGONS" => faces.push((POLYGON, reader.lists()?)),
            b"TRIANGLE_STRIPS" => faces.push((STRIP, reader.lists()?)),
            b"VERTICES" | b"LINES" => drop(reader.lists()?),
            b"FIELD" => reader.skip_field()?,
            b"POINT_DATA" | b"CELL_DATA" => break,
            _ => return Err(before.expected("a section such as `POINTS` or `CELLS`")),
        }
    }
    if cells.len() > 0 && types.is_none() {
        return Err(reader.0.place(Fault::truncated("`CELL_TYPES`")));
    }
    let types = types.unwrap_or_default();
    if types.len() != cells.len() {
        return Err(mismatch("cell types", types.len(), cells.len()));
    }
    let points = (0..geometry.points.len() as u32).collect();
    let mut piece = Piece { geometry: &mut geometry, points, scratch: Vec::new() };
    for (cell, &kind) in types.iter().enumerate() {
        let pushed = cells.get(cell).and_then(|nodes| match kind {
            POLYHEDRON => piece.push_polyhedron(&faces_of_stream(nodes)?),
            _ => piece.push(kind, nodes),
        });
        pushed.map_err(|fault| fault.within(format!("cell {cell}")))?;
    }
    for (kind, lists) in faces {
        (0..lists.len()).try_for_each(|face| piece.push(kind, lists.get(face)?))?;
    }
    Ok(geometry)
}

fn header(bytes: &[u8]) -> Parsed<Values<'_>> {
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
    if !cursor.accept("UNSTRUCTURED_GRID") && !cursor.accept("POLYDATA") {
        let name = cursor.word();
        return Err(if cursor.at_end() {
            cursor.expected("the data set")
        } else {
            super::unsupported_dataset(name)
        });
    }
    Ok(Values { cursor, order })
}

struct Reader<'a>(Values<'a>);

impl Reader<'_> {
    fn scalar(&mut self) -> Parsed<Scalar> {
        let before = self.0.cursor;
        Scalar::named(self.0.cursor.word())
            .ok_or_else(|| before.expected("a type such as `double`"))
    }

    fn array<T: Item>(&mut self, count: usize, scalar: Scalar, items: &str) -> Parsed<Vec<T>> {
        let cursor = &mut self.0.cursor;
        let array = if let Some(order) = self.0.order {
            cursor.line();
            scalar.decode_all(
                cursor.take(count.saturating_mul(scalar.size()), items)?,
                order,
                T::from_number,
            )
        } else {
            cursor.check_room(count, 2, items)?;
            (0..count).map(|_| T::from_text(cursor, scalar)).collect::<Parsed<_>>()?
        };
        self.skip_metadata(3);
        Ok(array)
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

    /// Metadata may follow any array. It ends at a blank line, but a nameless component is one too.
    fn skip_metadata(&mut self, components: usize) {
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

    /// Skips data that belongs to the whole set, such as its time.
    fn skip_field(&mut self) -> Parsed<()> {
        self.0.cursor.word();
        for _ in 0..self.0.cursor.unsigned("the number of arrays")? {
            if self.0.cursor.word() == b"NULL_ARRAY" {
                continue;
            }
            let components = self.0.cursor.unsigned("the number of components")?;
            let count = components.saturating_mul(self.0.cursor.unsigned("the number of tuples")?);
            if self.0.cursor.accept("string") || self.0.cursor.accept("utf8_string") {
                self.0.cursor.line();
                (0..count).try_for_each(|_| self.skip_string())?;
            } else {
                let is_bits = self.0.cursor.accept("bit");
                let scalar = if is_bits { Scalar::U8 } else { self.scalar()? };
                let is_binary = self.0.order.is_some();
                if is_binary {
                    self.0.cursor.line();
                }
                self.0.skip(
                    if is_bits && is_binary { count.div_ceil(8) } else { count },
                    scalar,
                    "field data",
                )?;
            }
            self.skip_metadata(components);
        }
        Ok(())
    }

    fn skip_string(&mut self) -> Parsed<()> {
        let cursor = &mut self.0.cursor;
        let first = cursor.peek().ok_or_else(|| cursor.expected("a string"))?;
        if self.0.order.is_none() {
            cursor.line();
            return Ok(());
        }
        // The two highest bits tell whether the length takes 8, 4, 2 or 1 bytes.
        let field = cursor.take(8 >> (first >> 6), "the length of a string")?;
        let length = field[1..]
            .iter()
            .fold(u64::from(first & 0x3f), |length, &byte| length << 8 | u64::from(byte));
        cursor.take(usize::try_from(length).unwrap_or(usize::MAX), "a string").map(drop)
    }
}
