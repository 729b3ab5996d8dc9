//! Geomview's OFF, with its variants that add colours, normals and texture coordinates.

use std::borrow::Cow;

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::geometry::{Geometry, point_index};
use crate::scalar::{ByteOrder, Scalar, Values};

/// The next line that is neither blank nor a comment. At the end of the text it is empty.
pub(crate) fn content_line<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    skip_comments(text).line()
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
    skip_comments(&mut text);
    let first = { text }.word();
    let mut extra = 0;
    // The keyword is optional, and the counts may follow it without so much as a space.
    if let Some((prefix, _)) = split_keyword(&first.to_ascii_lowercase()) {
        // `nOFF` states its dimension, and `NOFF` has normals.
        let has_dimension = first[..prefix.len() + 3].ends_with(b"nOFF");
        let letters = &prefix[..prefix.len() - usize::from(has_dimension)];
        let size = |letter, count| if letters.contains(&letter) { count } else { 0 };
        extra = size(b't', 2) + size(b'c', 4) + size(b'n', 3);
        if letters.contains(&b'4') {
            return Err(text.place(not_three_dimensions()));
        }
        text.advance(prefix.len() + 3);
        if text.accept("binary") {
            text.line();
            if has_dimension
                && !matches!(text.take(4, "the dimension")?, [0, 0, 0, 3] | [3, 0, 0, 0])
            {
                return Err(not_three_dimensions());
            }
            let order = Some(byte_order(text)?);
            return parse_values(Values { cursor: text, order }, extra, true);
        }
        if has_dimension && skip_comments(&mut text).unsigned("the dimension")? != 3 {
            return Err(text.place(not_three_dimensions()));
        }
    }
    // Line ends mean nothing in the format, except that they end a face's colour. Yet many files
    // have a point to a line, followed by other values than their keyword announces.
    let blanked = blank_comments(bytes, text.position());
    let text = Cursor::at(&blanked, text.position());
    let values = Values { cursor: text, order: None };
    parse_values(values, extra, false)
        .or_else(|_| parse_values(values, extra, true))
        .or_else(|_| parse_lines(text))
}

fn not_three_dimensions() -> Fault {
    Fault::unsupported("its points do not have three dimensions; export it as plain OFF")
}

fn skip_comments<'a, 'b>(text: &'b mut Cursor<'a>) -> &'b mut Cursor<'a> {
    while !text.at_end() && text.peek() == Some(b'#') {
        text.line();
    }
    text
}

/// Overwrites the comments after `start` with spaces, so that offsets stay those of the file.
fn blank_comments(bytes: &[u8], start: usize) -> Cow<'_, [u8]> {
    let mut blanked = Cow::Borrowed(bytes);
    let mut text = Cursor::at(bytes, start);
    while let Some(mark) = memchr::memchr(b'#', text.rest()) {
        text.advance(mark);
        let comment = text.line();
        blanked.to_mut()[comment.position()..][..comment.rest().len()].fill(b' ');
    }
    blanked
}

/// Reads binary data, or text whatever lines its numbers are on. `extra` values follow each point's
/// coordinates. Text is refused unless every number is accounted for.
fn parse_values(mut values: Values<'_>, extra: usize, has_colours: bool) -> Parsed<Geometry> {
    let is_binary = values.order.is_some();
    let point_count = values.unsigned(Scalar::I32, "the number of points")?;
    let face_count = values.unsigned(Scalar::I32, "the number of faces")?;
    values.number(Scalar::I32, "the number of edges")?;
    let mut geometry = Geometry::default();
    for _ in 0..point_count {
        geometry.points.push(values.point(Scalar::F32)?);
        values.skip(extra, Scalar::F32, "a point's normal or colour")?;
    }
    let mut corners = Vec::new();
    for _ in 0..face_count {
        face(&mut values, point_count, &mut corners)?;
        geometry.faces.push(&corners);
        if is_binary {
            let components = values.unsigned(Scalar::I32, "the size of a face's colour")?;
            values.skip(components, Scalar::F32, "a face's colour")?;
        } else if corners.len() < 3 {
            // So few corners are a sign that the numbers are out of step.
            return Err(values.cursor.expected("a face"));
        } else if has_colours {
            values.cursor.line();
        }
    }
    if !is_binary && !values.cursor.at_end() {
        return Err(values.cursor.expected("the end"));
    }
    Ok(geometry)
}

/// Reads a point or a face from the start of each line.
fn parse_lines(mut text: Cursor<'_>) -> Parsed<Geometry> {
    let mut line = content_line(&mut text);
    let point_count = line.unsigned("the number of points")?;
    let face_count = line.unsigned("the number of faces")?;
    let mut geometry = Geometry::default();
    for _ in 0..point_count {
        geometry.points.push(content_line(&mut text).point()?);
    }
    let mut corners = Vec::new();
    for _ in 0..face_count {
        let mut line = Values { cursor: content_line(&mut text), order: None };
        face(&mut line, point_count, &mut corners)?;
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

/// The format prescribes big-endian data, but not every writer obeys. The wrong order makes the
/// counts huge.
fn byte_order(mut cursor: Cursor<'_>) -> Parsed<ByteOrder> {
    let counts = cursor.take(8, "the counts")?;
    let size = |order| Scalar::U32.decode(counts, order) + Scalar::U32.decode(&counts[4..], order);
    let is_little = size(ByteOrder::Little) < size(ByteOrder::Big);
    Ok(if is_little { ByteOrder::Little } else { ByteOrder::Big })
}

fn face(values: &mut Values<'_>, point_count: usize, corners: &mut Vec<u32>) -> Parsed<()> {
    corners.clear();
    for _ in 0..values.unsigned(Scalar::I32, "a face's number of corners")? {
        let index = values.unsigned(Scalar::I32, "the index of a point")?;
        corners.push(point_index(index, point_count).map_err(|fault| values.place(fault))?);
    }
    Ok(())
}
