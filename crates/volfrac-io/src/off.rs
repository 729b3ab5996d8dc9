//! Geomview's OFF, with its variants that add colours, normals and texture coordinates.

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::geometry::{Geometry, point_index};
use crate::scalar::{ByteOrder, Scalar, Values};

/// The next line that is neither blank nor a comment; an empty one at the end.
pub(crate) fn content_line<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    loop {
        text.skip_space();
        let line = text.line();
        if line.peek() != Some(b'#') {
            return line;
        }
    }
}

/// Splits `stcnoff` into the letters before `off` and whatever is run together with it.
fn split_keyword(lower: &[u8]) -> Option<(&[u8], &[u8])> {
    let prefix = lower.iter().take_while(|letter| b"stcn4".contains(letter)).count();
    Some((&lower[..prefix], lower[prefix..].strip_prefix(b"off")?))
}

pub(crate) fn is_keyword(lower: &[u8]) -> bool {
    split_keyword(lower).is_some_and(|(_, count)| count.iter().all(u8::is_ascii_digit))
}

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Geometry> {
    let mut text = Cursor::new(bytes);
    let mut line = content_line(&mut text);
    let first = { line }.word().to_ascii_lowercase();
    // The keyword is optional, and the counts may follow it without so much as a space.
    if let Some((prefix, _)) = split_keyword(&first) {
        if prefix.contains(&b'4') {
            return Err(line.place(Fault::unsupported(
                "its points have four dimensions; export it as plain OFF",
            )));
        }
        line.advance(prefix.len() + 3);
        if line.accept("binary") {
            let extra = |letter, count| if prefix.contains(&letter) { count } else { 0 };
            return parse_binary(text, extra(b't', 2) + extra(b'c', 4) + extra(b'n', 3));
        }
        if line.at_end() || line.peek() == Some(b'#') {
            line = content_line(&mut text);
        }
    }
    let point_count = line.unsigned("the number of points")?;
    let face_count = line.unsigned("the number of faces")?;
    let mut geometry = Geometry::default();
    for _ in 0..point_count {
        geometry.points.push(content_line(&mut text).point()?);
    }
    let mut corners = Vec::new();
    for _ in 0..face_count {
        face(
            &mut Values { cursor: content_line(&mut text), order: None },
            point_count,
            &mut corners,
        )?;
        geometry.faces.push(&corners);
    }
    let mut rest = content_line(&mut text);
    if rest.unsigned("").is_ok_and(|corners| corners > 2) {
        let message = format!(
            "more faces follow the {face_count} that the header announces; correct the count"
        );
        return Err(rest.place(Fault::malformed(message)));
    }
    Ok(geometry)
}

/// `extra` values follow each point's coordinates.
fn parse_binary(cursor: Cursor<'_>, extra: usize) -> Parsed<Geometry> {
    // The format says big-endian, but not every writer does. The wrong order makes counts huge.
    let counts = { cursor }.take(8, "the counts")?;
    let size = |order| Scalar::U32.decode(counts, order) + Scalar::U32.decode(&counts[4..], order);
    let order = if size(ByteOrder::Little) < size(ByteOrder::Big) {
        ByteOrder::Little
    } else {
        ByteOrder::Big
    };
    let mut values = Values { cursor, order: Some(order) };
    let point_count = values.unsigned(Scalar::I32, "the number of points")?;
    let face_count = values.unsigned(Scalar::I32, "the number of faces")?;
    values.skip(1, Scalar::I32, "the number of edges")?;
    let mut geometry = Geometry::default();
    for _ in 0..point_count {
        geometry.points.push(values.point(Scalar::F32)?);
        values.skip(extra, Scalar::F32, "a point's normal or colour")?;
    }
    let mut corners = Vec::new();
    for _ in 0..face_count {
        face(&mut values, point_count, &mut corners)?;
        geometry.faces.push(&corners);
        let components = values.unsigned(Scalar::I32, "the size of a face's colour")?;
        values.skip(components, Scalar::F32, "a face's colour")?;
    }
    Ok(geometry)
}

fn face(values: &mut Values<'_>, point_count: usize, corners: &mut Vec<u32>) -> Parsed<()> {
    corners.clear();
    for _ in 0..values.unsigned(Scalar::I32, "a face's number of corners")? {
        let index = values.unsigned(Scalar::I32, "the index of a point")?;
        corners.push(point_index(index, point_count).map_err(|fault| values.place(fault))?);
    }
    Ok(())
}
