//! Tables of spheres, as programs, spreadsheets and people save them.

use super::header::Header;
use super::{Sphere, check_diameter, checked, several_frames};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed, quoted};
use crate::table::{
    LONGEST_PREAMBLE, Line, Marks, SEPARATORS, check_width, is_summary, lines, number, number_in,
    split,
};

fn is_surely_data(line: Line<'_>) -> bool {
    line.has_numbers(|numbers, leads| numbers >= 4 && leads)
}

/// True of a mistyped row too: no sphere may be skipped as a title.
fn may_be_data(line: Line<'_>) -> bool {
    line.has_numbers(|numbers, leads| numbers + usize::from(leads) >= 3)
}

pub(super) fn parse(text: Cursor<'_>) -> Parsed<Vec<Sphere>> {
    let preamble: Vec<Line<'_>> = lines(text).take_while(|&line| !may_be_data(line)).collect();
    let Some((mut header, title)) = find_header(text, &preamble)? else {
        let Some(first) = lines(text).nth(preamble.len()) else {
            return Ok(Vec::new());
        };
        let separator = separator_of(first, &Header::implied());
        check_headerless(&preamble, first, separator)?;
        return rows(lines(text).skip(preamble.len()), &Header::implied(), separator, [1.0; 4]);
    };
    let body = lines(text).skip_while(|line| line.offset <= title.offset);
    let has_units = body
        .clone()
        .next()
        .is_some_and(|line| header.take_units(line.comment().unwrap_or(line.text)));
    let factors = header.factors().map_err(|fault| fault.at_text(title.offset))?;
    // Pages and joined files repeat the header, and people draw a rule under it.
    let body =
        body.skip(usize::from(has_units)).filter(|line| line.text != title.text && !line.is_rule());
    let Some(first) = body.clone().find(|line| line.comment().is_none()) else {
        return Ok(Vec::new());
    };
    rows(body, &header, separator_of(first, &header), factors)
}

/// The line that names the columns; failing that, the last comment in `preamble` that does.
fn find_header<'a>(text: Cursor<'a>, preamble: &[Line<'a>]) -> Parsed<Option<(Header, Line<'a>)>> {
    let plain = lines(text)
        .take(LONGEST_PREAMBLE)
        .take_while(|&line| !is_surely_data(line))
        .filter(|line| line.comment().is_none())
        .map(|line| (line.text, line));
    let commented = preamble.iter().rev().filter_map(|&line| Some((line.commented_names()?, line)));
    // A title may mention x, y and z, so a fault counts only if no other line will do.
    let mut fault = None;
    for (text, line) in plain.chain(commented) {
        match Header::find(text) {
            Some(Ok(header)) => return Ok(Some((header, line))),
            Some(Err(found)) => fault = fault.or(Some(found.at_text(line.offset))),
            None => {}
        }
    }
    fault.map_or(Ok(None), Err)
}

/// The separator under which `first` has numbers where the header wants them; failing that, the
/// one that gives the most numbers, for the sake of the message.
fn separator_of(first: Line<'_>, header: &Header) -> u8 {
    let score = |&separator: &u8| {
        let fields = first.fields(separator);
        let numbers = header
            .columns
            .iter()
            .filter(|&&column| fields.get(column).is_some_and(|field| number(field).is_some()))
            .count();
        let fits = fields.len() == header.width;
        // Between tabs, a blank is an empty field; read as space, it would shift the columns.
        (fits && numbers >= 3 && separator != b' ', numbers, fits)
    };
    SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

/// Without names, only four columns that nothing suggests another meaning for are x, y, z, radius.
fn check_headerless(preamble: &[Line<'_>], first: Line<'_>, separator: u8) -> Parsed<()> {
    const REMEDY: &str =
        "name the columns `x`, `y`, `z` and `radius` or `diameter` in a line above the first row";
    let width = first.fields(separator).len();
    let is_unknown_header =
        |line: &&Line<'_>| line.comment().is_none() && line.fields(separator).len() >= width;
    let mentions_diameter =
        |line: &&Line<'_>| memchr::memmem::find(&line.text.to_ascii_lowercase(), b"diam").is_some();
    if let Some(line) = preamble
        .last()
        .filter(is_unknown_header)
        .or_else(|| preamble.iter().find(mentions_diameter))
    {
        return Err(Fault::invalid(format!(
            "it is unclear from {} what the columns are; {REMEDY}",
            quoted(line.text)
        ))
        .at_text(line.offset));
    }
    if width != 4 {
        return Err(Fault::invalid(format!(
            "there are {width} columns and no header, so it is unclear what they are; {REMEDY}"
        ))
        .at_text(first.offset));
    }
    Ok(())
}

fn rows<'a>(
    lines: impl Iterator<Item = Line<'a>> + Clone,
    header: &Header,
    separator: u8,
    factors: [f64; 4],
) -> Parsed<Vec<Sphere>> {
    let mut spheres = Vec::new();
    let mut fields = Vec::new();
    let mut marks = Marks::default();
    let (mut first_time, mut is_numbered) = (None, None);
    let mut lines = lines.filter(|line| line.comment().is_none());
    while let Some(line) = lines.next() {
        // Between rows, words may part two time steps; below the last they are only notes.
        if !spheres.is_empty()
            && line.is_prose(separator)
            && lines.clone().all(|line| line.is_prose(separator))
        {
            break;
        }
        split(line.text, separator, &mut fields);
        // A note beside or below the table.
        if header
            .columns
            .iter()
            .all(|&column| fields.get(column).is_some_and(|field| field.is_empty()))
        {
            continue;
        }
        let has_number = fields.first().is_some_and(|field| number(field).is_some());
        let lost_its_number =
            *is_numbered.get_or_insert(has_number) && !has_number && !header.columns.contains(&0);
        if lost_its_number || fields.iter().any(|field| is_summary(field)) {
            let message = "this row looks like a total or an average, not a sphere; remove it, or label it as the others are";
            return Err(Fault::invalid(message).at_text(line.offset));
        }
        let sphere =
            row(&fields, header, separator, factors).map_err(|fault| fault.at_text(line.offset))?;
        header.columns.iter().for_each(|&column| marks.note(fields[column], line.offset));
        let time = header.time.and_then(|column| number(fields.get(column)?)).map(f64::to_bits);
        if *first_time.get_or_insert(time) != time {
            return Err(several_frames().at_text(line.offset));
        }
        spheres.push(sphere);
    }
    marks.check(separator)?;
    Ok(spheres)
}

fn row(fields: &[&[u8]], header: &Header, separator: u8, factors: [f64; 4]) -> Parsed<Sphere> {
    check_width(fields, header.width, separator)?;
    let mut values = factors;
    for ((value, &column), title) in
        values.iter_mut().zip(&header.columns).zip(["x", "y", "z", "the size"])
    {
        *value *= number_in(fields, column, title)?;
    }
    let [x, y, z, radius] = values;
    let diameter = header.diameter.and_then(|column| number(fields.get(column)?));
    check_diameter(radius, diameter.map(|diameter| diameter * factors[3]))?;
    checked(([x, y, z], radius))
}
