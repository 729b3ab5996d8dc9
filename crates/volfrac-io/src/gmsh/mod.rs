//! Gmsh's MSH format, versions 2.2 and 4.1, in ASCII and binary.

mod element_type;
mod tags;
mod version2;
mod version4;

use element_type::ElementType;
pub(crate) use element_type::is_node_count;
use rustc_hash::FxHashSet;
use tags::Tags;

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed, quoted};
use crate::geometry::Geometry;
use crate::scalar::{ByteOrder, Scalar, Values};

struct Reader<'a> {
    values: Values<'a>,
    /// The binary type of tags.
    tag_type: Scalar,
    tags: Tags,
    /// The dimension and tag of each entity that holds copies of other partitions' elements.
    ghosts: FxHashSet<(usize, usize)>,
    geometry: Geometry,
}

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Geometry> {
    let mut cursor = Cursor::new(bytes);
    while !cursor.accept("$MeshFormat") {
        if !cursor.accept("$Comments") {
            return Err(Fault::unsupported(
                "it does not start with `$MeshFormat`, so it is no Gmsh 2.2 or 4.1 file; if it is a Fluent mesh, convert it with fluent3DMeshToFoam",
            ));
        }
        skip_section(&mut cursor, b"$Comments")?;
    }
    let (is_version2, mut reader) = Reader::after_header(cursor, bytes.len())?;
    while !reader.values.cursor.at_end() {
        let before = reader.values.cursor;
        let section = reader.values.cursor.line().word();
        match (section, is_version2) {
            (b"$Nodes", true) => reader.nodes_v2(false)?,
            (b"$ParametricNodes", true) => reader.nodes_v2(true)?,
            (b"$Elements", true) => reader.elements_v2()?,
            (b"$Nodes", false) => reader.nodes_v4()?,
            (b"$Elements", false) => reader.elements_v4()?,
            ([b'$', ..], _) => {
                if section == b"$PartitionedEntities" && !is_version2 {
                    reader.ghost_entities()?;
                }
                skip_section(&mut reader.values.cursor, section)?;
                continue;
            }
            _ => return Err(before.expected("a section such as `$Nodes`")),
        }
        reader.values.cursor.expect(&end_of(section))?;
    }
    Ok(reader.geometry)
}

fn end_of(section: &[u8]) -> String {
    format!("$End{}", String::from_utf8_lossy(&section[1..]))
}

fn skip_section(cursor: &mut Cursor<'_>, section: &[u8]) -> Parsed<()> {
    let end = end_of(section);
    let start = memchr::memmem::find(cursor.rest(), end.as_bytes())
        .ok_or_else(|| cursor.place(Fault::truncated(quoted(end.as_bytes()))))?;
    cursor.advance(start + end.len());
    Ok(())
}

impl<'a> Reader<'a> {
    /// Reads the rest of `$MeshFormat`, and tells whether the version is 2.
    fn after_header(mut cursor: Cursor<'a>, file_size: usize) -> Parsed<(bool, Self)> {
        let version = cursor.float("the version")?;
        let is_version2 = (2.0..3.0).contains(&version);
        if !is_version2 && version != 4.1 {
            let message = format!(
                "version {version} of the Gmsh format is not read; save it with `-format msh41` or `-format msh22`"
            );
            return Err(cursor.place(Fault::unsupported(message)));
        }
        let is_binary = cursor.unsigned("0 for ASCII or 1 for binary")? != 0;
        let before = cursor;
        let tag_type = match (cursor.unsigned("the size of a number")?, is_version2) {
            (8, true) => Scalar::I32,
            (8, false) => Scalar::U64,
            (4, false) => Scalar::U32,
            _ if is_binary => return Err(before.expected("a size of 8")),
            _ => Scalar::U64,
        };
        cursor.line();
        let mark = is_binary.then(|| cursor.take(4, "the mark of the byte order"));
        let order = match mark.transpose()? {
            None => None,
            Some([1, 0, 0, 0]) => Some(ByteOrder::Little),
            Some([0, 0, 0, 1]) => Some(ByteOrder::Big),
            Some(_) => {
                let message =
                    "the mark of the byte order is damaged; copy the file again, as binary";
                return Err(cursor.place(Fault::malformed(message)));
            }
        };
        cursor.expect("$EndMeshFormat")?;
        let reader = Self {
            values: Values { cursor, order },
            tag_type,
            tags: Tags::for_file_of(file_size),
            ghosts: FxHashSet::default(),
            geometry: Geometry::default(),
        };
        Ok((is_version2, reader))
    }

    #[inline]
    fn tag(&mut self, what: &str) -> Parsed<usize> {
        self.values.unsigned(self.tag_type, what)
    }

    fn element_type(&mut self) -> Parsed<ElementType> {
        let number = self.values.unsigned(Scalar::I32, "an element type")?;
        ElementType::numbered(number).map_err(|fault| self.values.place(fault))
    }

    /// Reads the coordinates of the node `tag`. Joined partitions repeat the nodes they share.
    fn node(&mut self, tag: usize) -> Parsed<()> {
        let point = self.values.point(Scalar::F64)?;
        let points = &mut self.geometry.points;
        match self.tags.insert(tag, points.len() as u32) {
            None => points.push(point),
            Some(old) if points[old as usize] == point => drop(self.tags.insert(tag, old)),
            Some(_) => {
                let message = format!(
                    "node {tag} is defined twice, in different places; save the mesh again"
                );
                return Err(self.values.place(Fault::invalid(message)));
            }
        }
        Ok(())
    }

    /// Reads an element's nodes, and returns the points of its corners.
    #[inline]
    fn corners(&mut self, kind: ElementType) -> Parsed<[u32; 8]> {
        let mut corners = [0; 8];
        let count = kind.shape.corner_count();
        for corner in &mut corners[..count] {
            let tag = self.tag("an element's node")?;
            *corner = self.tags.point(tag).map_err(|fault| self.values.place(fault))?;
        }
        self.values.skip(kind.node_count - count, self.tag_type, "an element's node")?;
        Ok(corners)
    }
}
