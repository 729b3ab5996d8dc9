//! Stanford PLY, in ASCII and both byte orders.

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::geometry::{Geometry, stray_index};
use crate::scalar::{ByteOrder, Scalar, Values};

struct Element {
    name: Vec<u8>,
    count: usize,
    properties: Vec<Property>,
}

struct Property {
    /// The type of the length, if this is a list.
    length: Option<Scalar>,
    value: Scalar,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Coordinate(usize),
    Polygon,
    /// Triangle strips with -1 between them.
    Strips,
    Other,
}

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Geometry> {
    let mut cursor = Cursor::new(bytes);
    let (order, elements) = header(&mut cursor)?;
    let mut values = Values { cursor, order };
    let vertices = elements.iter().find(|element| element.name == b"vertex");
    let has_axis = |axis| {
        vertices.is_some_and(|element| {
            element.properties.iter().any(|property| property.role == Role::Coordinate(axis))
        })
    };
    if !(0..3).all(has_axis) {
        let message = "its header has no `vertex` element with x, y and z; export it again";
        return Err(Fault::malformed(message));
    }
    let point_count = vertices.map_or(0, |element| element.count);
    let mut geometry = Geometry::default();
    let mut corners = Vec::new();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let mut point = [0.0; 3];
            for property in &element.properties {
                let length = match property.length {
                    Some(scalar) => values.unsigned(scalar, "the length of a list")?,
                    None => 1,
                };
                match property.role {
                    Role::Coordinate(axis) => {
                        point[axis] = values.number(property.value, "a coordinate")?
                    }
                    Role::Other => values.skip(length, property.value, "a property")?,
                    Role::Polygon | Role::Strips => {
                        indices(&mut values, property, length, point_count, &mut corners)?;
                        if property.role == Role::Polygon {
                            geometry.faces.push(&corners);
                        } else {
                            let strips = corners.split(|&corner| corner == u32::MAX);
                            strips.for_each(|strip| geometry.faces.push_strip(strip));
                        }
                    }
                }
            }
            if element.name == b"vertex" {
                if !point.iter().all(|coordinate| coordinate.is_finite()) {
                    let message = "a coordinate is NaN or not finite; repair the geometry and export it again";
                    return Err(values.place(Fault::invalid(message)));
                }
                geometry.points.push(point);
            }
        }
    }
    if order.is_none() && { values.cursor }.float("").is_ok() {
        values.cursor.skip_space();
        let message = "more numbers follow than the header announces; correct its counts";
        return Err(values.place(Fault::malformed(message)));
    }
    Ok(geometry)
}

fn indices(
    values: &mut Values<'_>,
    property: &Property,
    length: usize,
    point_count: usize,
    corners: &mut Vec<u32>,
) -> Parsed<()> {
    corners.clear();
    for _ in 0..length {
        let index = values.number(property.value, "the index of a point")?;
        corners.push(if f64::from(index as u32) == index && (index as usize) < point_count {
            index as u32
        } else if index == -1.0 && property.role == Role::Strips {
            u32::MAX
        } else {
            return Err(values.place(stray_index(index, point_count)));
        });
    }
    Ok(())
}

fn header(text: &mut Cursor<'_>) -> Parsed<(Option<ByteOrder>, Vec<Element>)> {
    text.expect("ply")?;
    let mut order = None;
    let mut elements: Vec<Element> = Vec::new();
    loop {
        text.skip_space();
        let mut line = text.line();
        if line.accept("end_header") {
            return Ok((order, elements));
        } else if line.accept("format") {
            order = if line.accept("binary_little_endian") {
                Some(ByteOrder::Little)
            } else if line.accept("binary_big_endian") {
                Some(ByteOrder::Big)
            } else {
                line.expect("ascii")?;
                None
            };
        } else if line.accept("element") {
            let name = line.word().to_ascii_lowercase();
            let count = line.unsigned("the number of elements")?;
            elements.push(Element { name, count, properties: Vec::new() });
        } else if let Some(element) = elements.last_mut()
            && line.accept("property")
        {
            element.properties.push(property(line, &element.name)?);
        } else if !line.peek().is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'#') {
            // Comments are not always marked as such, but data means that the header never ended.
            return Err(line.expected("`end_header`"));
        }
    }
}

fn property(mut line: Cursor<'_>, element: &[u8]) -> Parsed<Property> {
    let is_list = line.accept("list");
    let mut scalar = || {
        let before = line;
        Scalar::named(line.word()).ok_or_else(|| before.expected("a type such as `float`"))
    };
    let length = if is_list { Some(scalar()?) } else { None };
    let value = scalar()?;
    let role = match (element, &*line.word().to_ascii_lowercase(), is_list) {
        (b"vertex", &[axis @ b'x'..=b'z'], false) => Role::Coordinate(usize::from(axis - b'x')),
        (b"face", b"vertex_indices" | b"vertex_index", true) => Role::Polygon,
        (b"tristrips", b"vertex_indices" | b"vertex_index", true) => Role::Strips,
        _ => Role::Other,
    };
    Ok(Property { length, value, role })
}
