//! Tables of spheres, as programs, spreadsheets and people save them.

use super::header::Header;
use super::{Sphere, check_diameter, checked, several_frames};
use crate::cursor::Cursor;
use crate::error::{Fault, Parsed, quoted};
use crate::table::{
    LONGEST_PREAMBLE, Layout, Line, SEPARATORS, has_unpaired_quote, is_summary, lines, number,
    scaled_columns, take_units,
};

pub(super) fn parse(text: Cursor<'_>) -> Parsed<Vec<Sphere>> {
    // A mistyped row ends the preamble too, so that no sphere is skipped as a title.
    let preamble: Vec<Line<'_>> = lines(text).take_while(|line| !line.resembles_row()).collect();
    let Some((mut header, title)) = find_header(text, &preamble)? else {
        let body = lines(text).skip(preamble.len());
        let Some(first) = body.clone().next() else { return Ok(Vec::new()) };
        let mut layout = Layout::unnamed(4, b',');
        layout.separator = separator_of(first, &layout.columns, layout.width);
        check_headerless(&preamble, first, layout.separator)?;
        return spheres(body, &layout, &Header::default());
    };
    let mut body = lines(text).skip_while(|line| line.offset <= title.offset).peekable();
    body.next_if(|&line| take_units(&mut header.lengths, line));
    let columns = scaled_columns(&header.lengths).map_err(|fault| fault.at_text(title.offset))?;
    // Pages and joined files repeat the header, and people draw a rule under it.
    let body = body.filter(|line| line.text != title.text && !line.is_rule());
    let Some(first) = body.clone().find(|line| line.comment().is_none()) else {
        return Ok(Vec::new());
    };
    let separator = separator_of(first, &columns, header.width);
    spheres(body, &Layout { columns, width: header.width, separator }, &header)
}

/// Finds the line that names the columns, or else the last comment in `preamble` that names them.
fn find_header<'a>(text: Cursor<'a>, preamble: &[Line<'a>]) -> Parsed<Option<(Header, Line<'a>)>> {
    let plain = lines(text)
        .take(LONGEST_PREAMBLE)
        .take_while(|line| !line.has_numbers(|numbers, leads| numbers >= 4 && leads))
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

/// The separator under which the row `first` has numbers in `columns`. Failing that, the separator
/// that gives the most numbers is chosen, for the sake of the message.
fn separator_of(first: Line<'_>, columns: &[(usize, f64)], width: usize) -> u8 {
    let score = |&separator: &u8| {
        let fields = first.fields(separator);
        let numbers = columns.iter().filter_map(|&(column, _)| number(fields.get(column)?)).count();
        let fits = fields.len() == width;
        // Between tabs, a blank is an empty field; read as space, it would shift the columns.
        (fits && numbers >= 3 && separator != b' ', numbers, fits)
    };
    SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

/// Refuses a table without a header unless it has four columns, and nothing above it suggests that
/// they are other than x, y, z and radius.
fn check_headerless(preamble: &[Line<'_>], first: Line<'_>, separator: u8) -> Parsed<()> {
    const REMEDY: &str =
        "name the columns `x`, `y`, `z` and `radius` or `diameter` in a line above the first row";
    let width = first.fields(separator).len();
    // A line that closes an earlier quote may be the end of a header whose names span several lines.
    let is_unknown_header = |line: &&Line<'_>| {
        let mut above = preamble.iter().filter(|other| other.offset < line.offset);
        let is_torn =
            has_unpaired_quote(line.text) && above.any(|other| has_unpaired_quote(other.text));
        line.comment().is_none() && (line.fields(separator).len() >= width || is_torn)
    };
    let mentions_diameter =
        |line: &&Line<'_>| memchr::memmem::find(&line.text.to_ascii_lowercase(), b"diam").is_some();
    let unknown_header = preamble.last().filter(is_unknown_header);
    if let Some(line) = unknown_header.or_else(|| preamble.iter().find(mentions_diameter)) {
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

fn spheres<'a>(
    body: impl Iterator<Item = Line<'a>> + Clone,
    layout: &Layout,
    header: &Header,
) -> Parsed<Vec<Sphere>> {
    let starts_with_label = layout.columns.iter().all(|&(column, _)| column != 0);
    let (_, size_factor) = layout.columns[3];
    let (mut first_time, mut is_numbered) = (None, None);
    layout.read_rows(body, |fields, _| {
        let number_in = |column: usize| number(fields.get(column)?);
        let has_number = number_in(0).is_some();
        let lost_its_number = *is_numbered.get_or_insert(has_number) && !has_number;
        if starts_with_label && lost_its_number || fields.iter().any(|field| is_summary(field)) {
            let message = "this row looks like a total or an average, not a sphere; remove it, or label it as the others are";
            return Err(Fault::invalid(message));
        }
        layout.check_width(fields)?;
        let [x, y, z, radius] = layout.lengths(fields, ["x", "y", "z", "the size"])?;
        let diameter = header.diameter.and_then(number_in);
        check_diameter(radius, diameter.map(|diameter| diameter * size_factor))?;
        let sphere = checked(([x, y, z], radius))?;
        let time = header.time.and_then(number_in).map(f64::to_bits);
        if *first_time.get_or_insert(time) == time { Ok(sphere) } else { Err(several_frames()) }
    })
}
