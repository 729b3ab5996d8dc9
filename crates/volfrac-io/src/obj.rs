//! Wavefront OBJ, parsed in parallel between lines.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::cursor::{Cursor, leading_integer, runs_of_lines};
use crate::error::{Fault, Parsed};
use crate::geometry::{Geometry, stray_index};
use crate::regions::{Label, Place, name_of};

/// A statement that names the faces after it.
enum Naming {
    Group(String),
    Object(String),
}

pub(crate) fn parse(bytes: &[u8]) -> Parsed<Geometry> {
    let bytes = &*join_continued(bytes);
    let runs = runs_of_lines(Cursor::new(bytes), |_| true);
    // Negative indices count back from the last point, so each run must know how many precede it.
    let mut starts: Vec<usize> = runs.par_iter().map(|&run| count_points(run)).collect();
    let mut total = 0;
    for start in &mut starts {
        total += std::mem::replace(start, total);
    }
    let parts: Vec<_> =
        runs.into_par_iter().zip(starts).map(|(run, start)| parse_run(run, start, total)).collect();
    let mut geometry = Geometry::default();
    geometry.points.reserve_exact(total);
    let mut namings = Vec::new();
    for part in parts {
        let ((part, part_namings), start) = (part?, geometry.faces.end());
        namings
            .extend(part_namings.into_iter().map(|(place, naming)| (place.after(start), naming)));
        geometry.points.extend(part.points);
        geometry.faces.append(part.faces);
    }
    geometry.labels = labels(namings);
    Ok(geometry)
}

/// A face has the name of its group, or else that of its object. A new object ends a group that
/// already has faces.
fn labels(namings: Vec<(Place, Naming)>) -> Vec<Label> {
    let (mut group, mut group_start, mut object) = (String::new(), Place::default(), String::new());
    let label = |(place, naming)| {
        match naming {
            Naming::Group(name) => (group, group_start) = (name, place),
            Naming::Object(name) if place == group_start => object = name,
            Naming::Object(name) => (group, object) = (String::new(), name),
        }
        Label { place, name: if group.is_empty() { object.clone() } else { group.clone() } }
    };
    namings.into_iter().map(label).collect()
}

/// The rest of a line, up to a comment.
fn name_in(line: Cursor<'_>) -> String {
    let rest = line.rest();
    let is_comment = |&at: &usize| rest[at] == b'#' && (at == 0 || rest[at - 1] <= b' ');
    name_of(&rest[..(0..rest.len()).find(is_comment).unwrap_or(rest.len())])
}

/// Blanks out each backslash that ends a line, with the line end. Offsets stay the file's.
fn join_continued(bytes: &[u8]) -> Cow<'_, [u8]> {
    const STATEMENTS: [&str; 14] =
        ["v", "vt", "vn", "vp", "f", "fo", "l", "p", "g", "o", "s", "usemtl", "mtllib", "surf"];
    let mut joined = Cow::Borrowed(bytes);
    for backslash in memchr::memchr_iter(b'\\', bytes) {
        let mut next = Cursor::at(bytes, backslash + 1);
        next.advance(next.rest().iter().take_while(|byte| b" \t".contains(byte)).count());
        if !matches!(next.peek(), None | Some(b'\r' | b'\n')) {
            continue;
        }
        next.line();
        // A comment or a folder's name may end in a backslash, and must not swallow a statement.
        let mut line = { next }.line();
        let is_statement = STATEMENTS.iter().any(|statement| line.accept(statement));
        let end = if is_statement { backslash + 1 } else { next.position() };
        joined.to_mut()[backslash..end].fill(b' ');
    }
    joined
}

fn count_points(mut run: Cursor<'_>) -> usize {
    let mut count = 0;
    while !run.at_end() {
        count += usize::from(run.line().accept("v"));
    }
    count
}

fn parse_run(
    mut run: Cursor<'_>,
    points_before: usize,
    total: usize,
) -> Parsed<(Geometry, Vec<(Place, Naming)>)> {
    let (mut part, mut namings) = (Geometry::default(), Vec::new());
    let mut corners = Vec::new();
    while !run.at_end() {
        let mut line = run.line();
        if line.accept("v") {
            // A weight or a colour may follow.
            part.points.push(line.point()?);
        } else if line.accept("f") || line.accept("fo") {
            corners.clear();
            while !line.at_end() && line.peek() != Some(b'#') {
                corners.push(corner(&mut line, points_before + part.points.len(), total)?);
            }
            if corners.len() < 3 && run.rest().is_empty() {
                return Err(line.expected("a face's next corner"));
            }
            part.faces.push(&corners);
        } else if line.accept("g") {
            namings.push((part.faces.end(), Naming::Group(name_in(line))));
        } else if line.accept("o") {
            namings.push((part.faces.end(), Naming::Object(name_in(line))));
        } else if line.accept("surf") {
            let message = "it holds free-form (NURBS) surfaces; export them as a polygon mesh";
            return Err(line.place(Fault::unsupported(message)));
        } else if is_damaged_statement(line) {
            return Err(line.expected("a statement such as `v` or `f`"));
        }
    }
    Ok((part, namings))
}

/// Many statements are skipped, but all of them start with a word. Skipping `v1,2,3` or
/// `"v 1 2 3"` would shift every index after it.
fn is_damaged_statement(mut line: Cursor<'_>) -> bool {
    match line.word() {
        [b'#' | b'$' | b'!', ..] | [0xef, 0xbb, 0xbf, b'#', ..] => false,
        [b'v' | b'f', second, ..] => !second.is_ascii_alphabetic(),
        word => !word.first().is_some_and(u8::is_ascii_alphabetic),
    }
}

/// Reads the index of the point in `v`, `v/vt`, `v//vn` or `v/vt/vn`.
#[inline]
fn corner(line: &mut Cursor<'_>, points_so_far: usize, total: usize) -> Parsed<u32> {
    let before = *line;
    let word = line.word();
    let Some((index, _)) = leading_integer(word)
        .filter(|&(_, length)| word.get(length).is_none_or(|&next| next == b'/'))
    else {
        return Err(before.expected("the index of a point"));
    };
    let point = if index < 0 { points_so_far as i64 + index } else { index - 1 };
    let point = u32::try_from(point).ok().filter(|&point| (point as usize) < total);
    point.ok_or_else(|| line.place(stray_index(index, total)))
}
