//! ASCII STL, parsed in parallel between facets.

use rayon::prelude::*;

use crate::cursor::{Cursor, runs_of_lines};
use crate::error::Parsed;
use crate::geometry::Geometry;
use crate::regions::{Label, Place, name_of};

type Facet = [[f64; 3]; 3];

pub(crate) fn parse_ascii(bytes: &[u8]) -> Parsed<Geometry> {
    let runs =
        runs_of_lines(Cursor::new(bytes), |mut line| line.accept("endfacet") && line.at_end());
    // Collected in order, so that the first fault is the one reported.
    let runs: Vec<Parsed<_>> = runs.into_par_iter().map(facets).collect();
    let (runs, run_labels): (Vec<_>, Vec<_>) = runs.into_iter().collect::<Parsed<_>>()?;
    let (mut labels, mut start) = (Vec::new(), Place::default());
    for (run, run_labels) in runs.iter().zip(run_labels) {
        let in_file = |label: Label| Label { place: label.place.after(start), ..label };
        labels.extend(run_labels.into_iter().map(in_file));
        start.triangles += run.len();
    }
    let mut all = vec![Facet::default(); start.triangles];
    let mut rest = &mut all[..];
    let places: Vec<_> = runs.iter().filter_map(|run| rest.split_off_mut(..run.len())).collect();
    places.into_par_iter().zip(runs).for_each(|(place, run)| place.copy_from_slice(&run));
    let mut geometry = super::from_facets(all);
    geometry.labels = labels;
    Ok(geometry)
}

fn facets(mut text: Cursor<'_>) -> Parsed<(Vec<Facet>, Vec<Label>)> {
    let (mut facets, mut labels) = (Vec::with_capacity(text.rest().len() / 200), Vec::new());
    while !text.at_end() {
        if text.accept("facet") {
            facets.push(facet(&mut text)?);
        } else {
            let line = text.rest();
            skip_label(&mut text)?;
            let place = Place { triangles: facets.len(), polygons: 0 };
            let name = solid_name(&line[..line.len() - text.rest().len()]);
            labels.extend(name.map(|name| Label { place, name }));
        }
    }
    Ok((facets, labels))
}

/// The name of the solid that is open after this label, which is empty if none is. A colour or a
/// comment changes nothing, and gives `None`.
fn solid_name(label: &[u8]) -> Option<String> {
    let label = label.strip_prefix(b"\xef\xbb\xbf").unwrap_or(label);
    let lower = label.to_ascii_lowercase();
    let mut start = match lower.starts_with(b"solid") {
        true => Some("solid".len()),
        false if lower.starts_with(b"end") => None,
        false => return None,
    };
    // In a file on one line, a label runs on through the ends and starts of further solids.
    let mut words = Cursor::new(&lower);
    if words.word() == b"end" {
        words.word();
    }
    while !words.at_end() {
        match words.word() {
            b"endsolid" => start = None,
            b"solid" if start.is_none() => start = Some(words.position()),
            _ => {}
        }
    }
    Some(start.map_or_else(String::new, |start| name_of(&label[start..])))
}

fn facet(text: &mut Cursor<'_>) -> Parsed<Facet> {
    // The normal may be absent, NaN in any spelling, or run together.
    let mut skipped = 0;
    while !text.accept("outer") && !text.accept("outerloop") {
        let before = *text;
        skipped += 1;
        if text.word().is_empty() || skipped > 4 {
            return Err(before.expected("a facet's `outer loop`"));
        }
    }
    text.accept("loop");
    let mut corners = [[0.0; 3]; 3];
    for corner in &mut corners {
        if !text.accept("vertex") {
            return Err(text.expected("a facet's next `vertex`"));
        }
        *corner = text.point()?;
    }
    expect_end(text, "endloop")?;
    expect_end(text, "endfacet")?;
    Ok(corners)
}

/// Takes `endloop`, say, or `end loop`.
#[inline]
fn expect_end(text: &mut Cursor<'_>, keyword: &str) -> Parsed<()> {
    if text.accept(keyword) || text.accept("end") && text.accept(&keyword[3..]) {
        return Ok(());
    }
    text.expect(keyword)
}

/// Skips `solid` or `endsolid` with its name, a colour or a comment.
fn skip_label(text: &mut Cursor<'_>) -> Parsed<()> {
    let before = *text;
    let word = text.word().to_ascii_lowercase();
    // Files joined with `cat` keep their byte-order marks.
    let word = word.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&word);
    let labels: [&[u8]; 4] = [b"solid", b"endsolid", b"color", b"#"];
    if !(labels.iter().any(|label| word.starts_with(label))
        || word == b"end" && text.accept("solid"))
    {
        return Err(before.expected("`facet` or `endsolid`"));
    }
    // A name is any text up to the end of the line, unless the whole file is on one line.
    loop {
        let gap = text.rest().iter().take_while(|byte| matches!(byte, b' ' | b'\t' | 0)).count();
        text.advance(gap);
        let mut ahead = *text;
        if text.peek().is_none_or(|byte| matches!(byte, b'\n' | b'\r'))
            || ahead.accept("facet") && ahead.accept("normal") && ahead.float("").is_ok()
        {
            return Ok(());
        }
        let length = text.rest().iter().take_while(|byte| **byte > b' ').count();
        text.advance(length.max(1));
    }
}
