//! The arrays that a legacy file attaches to its points, its cells or the whole set.

use super::array::Named;
use super::legacy::Reader;
use crate::error::Parsed;
use crate::scalar::Scalar;

/// Tells by its name whether an array is to be read. Only arrays of one component are read.
type Wanted<'a> = &'a dyn Fn(&str) -> bool;

#[derive(Default)]
pub(super) struct Attributes {
    pub(super) of_points: Vec<Named>,
    pub(super) of_cells: Vec<Named>,
}

/// What is known of an array when its values start.
struct Heading<'a> {
    name: &'a [u8],
    kind: Kind,
    components: usize,
    tuples: usize,
}

enum Kind {
    Numbers(Scalar),
    Bits,
    Strings,
    /// Bytes, which an ASCII file gives as fractions of 255.
    Colours,
}

impl<'a> Reader<'a> {
    /// Reads from `POINT_DATA` or `CELL_DATA` to the end.
    pub(super) fn attributes(&mut self, wanted: Wanted<'_>) -> Parsed<Attributes> {
        let mut found = Attributes::default();
        let (mut arrays, mut tuples) = (&mut found.of_points, 0);
        while !self.0.cursor.at_end() {
            if self.0.cursor.accept("POINT_DATA") {
                arrays = &mut found.of_points;
                tuples = self.0.cursor.unsigned("the number of points")?;
            } else if self.0.cursor.accept("CELL_DATA") {
                arrays = &mut found.of_cells;
                tuples = self.0.cursor.unsigned("the number of cells")?;
            } else if self.0.cursor.accept("FIELD") {
                arrays.extend(self.field(wanted)?);
            } else {
                let heading = self.heading(tuples)?;
                arrays.extend(self.content(heading, wanted)?);
            }
        }
        Ok(found)
    }

    /// Reads what follows `FIELD`.
    pub(super) fn field(&mut self, wanted: Wanted<'_>) -> Parsed<Vec<Named>> {
        self.0.cursor.word();
        let mut arrays = Vec::new();
        for _ in 0..self.0.cursor.unsigned("the number of arrays")? {
            let name = self.0.cursor.word();
            if name != b"NULL_ARRAY" {
                let components = self.0.cursor.unsigned("the number of components")?;
                let tuples = self.0.cursor.unsigned("the number of tuples")?;
                let kind = self.kind()?;
                arrays.extend(self.content(Heading { name, kind, components, tuples }, wanted)?);
            }
        }
        Ok(arrays)
    }

    fn heading(&mut self, mut tuples: usize) -> Parsed<Heading<'a>> {
        const COMPONENTS: &str = "the number of components";
        let before = self.0.cursor;
        let keyword = self.0.cursor.word().to_ascii_uppercase();
        let name = self.0.cursor.word();
        let (components, kind) = match &*keyword {
            b"SCALARS" => {
                let kind = self.kind()?;
                // Both the number of components and the table may be left out.
                let mut line = { self.0.cursor }.line();
                let components =
                    if line.at_end() { 1 } else { self.0.cursor.unsigned(COMPONENTS)? };
                let mut ahead = self.0.cursor;
                if ahead.accept("LOOKUP_TABLE") {
                    ahead.word();
                    self.0.cursor = ahead;
                }
                (components, kind)
            }
            b"COLOR_SCALARS" => (self.0.cursor.unsigned(COMPONENTS)?, Kind::Colours),
            b"LOOKUP_TABLE" => {
                tuples = self.0.cursor.unsigned("the size of the table")?;
                (4, Kind::Colours)
            }
            b"TEXTURE_COORDINATES" => (self.0.cursor.unsigned(COMPONENTS)?, self.kind()?),
            b"GLOBAL_IDS" | b"PEDIGREE_IDS" | b"EDGE_FLAGS" => (1, self.kind()?),
            b"VECTORS" | b"NORMALS" => (3, self.kind()?),
            b"TENSORS6" => (6, self.kind()?),
            b"TENSORS" => (9, self.kind()?),
            _ => return Err(before.expected("an array such as `SCALARS` or `FIELD`")),
        };
        Ok(Heading { name, kind, components, tuples })
    }

    fn kind(&mut self) -> Parsed<Kind> {
        let mut cursor = self.0.cursor;
        let kind = match &*cursor.word().to_ascii_lowercase() {
            b"string" | b"utf8_string" => Kind::Strings,
            b"bit" => Kind::Bits,
            _ => return self.scalar().map(Kind::Numbers),
        };
        self.0.cursor = cursor;
        Ok(kind)
    }

    fn content(&mut self, heading: Heading<'_>, wanted: Wanted<'_>) -> Parsed<Option<Named>> {
        const WHAT: &str = "values of an array";
        let name = String::from_utf8_lossy(heading.name).replace("%20", " ");
        let count = heading.components.saturating_mul(heading.tuples);
        let (is_wanted, is_text) =
            (heading.components == 1 && wanted(&name), self.0.order.is_none());
        self.start_values();
        let mut values = None;
        match heading.kind {
            Kind::Numbers(scalar) if is_wanted => values = Some(self.values(count, scalar, WHAT)?),
            Kind::Colours if is_wanted => {
                let read: Vec<f64> = self.values(count, Scalar::U8, WHAT)?;
                let scale = if is_text { 255.0 } else { 1.0 };
                values = Some(read.iter().map(|value| (value * scale).round()).collect());
            }
            Kind::Numbers(scalar) => self.0.skip(count, scalar, WHAT)?,
            Kind::Bits if !is_text => self.0.skip(count.div_ceil(8), Scalar::U8, WHAT)?,
            Kind::Bits | Kind::Colours => self.0.skip(count, Scalar::U8, WHAT)?,
            Kind::Strings => {
                if is_text {
                    self.0.cursor.line();
                }
                (0..count).try_for_each(|_| self.skip_string())?;
            }
        }
        self.skip_metadata(heading.components);
        Ok(values.map(|values| Named { name, values }))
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
        let append = |length: u64, &byte: &u8| length << 8 | u64::from(byte);
        let length = field[1..].iter().fold(u64::from(first & 0x3f), append);
        cursor.take(usize::try_from(length).unwrap_or(usize::MAX), "a string").map(drop)
    }
}
