//! What the names above a table's columns mean.

use super::fields::{SEPARATORS, split};
use crate::error::{Fault, Parsed};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Axis(usize),
    Radius,
    Diameter,
    Time,
}

/// Units by their length in picometres, so that the ratio of two is exact.
const UNITS: &[(&[&str], f64)] = &[
    (&["m", "meter", "meters", "metre", "metres"], 1e12),
    (&["cm"], 1e10),
    (&["mm", "millimeter", "millimeters", "millimetre", "millimetres"], 1e9),
    (&["um", "micron", "microns", "micrometer", "micrometers", "micrometre", "micrometres"], 1e6),
    (&["nm"], 1e3),
    (&["å", "angstrom", "angstroms"], 1e2),
    (&["km"], 1e15),
    (&["in", "inch", "inches"], 254e8),
    (&["ft"], 3048e8),
];

/// Words that say whose coordinate or size a column is, and change nothing.
const QUALIFIERS: [&str; 20] = [
    "coordinates",
    "coordinate",
    "coords",
    "coord",
    "positions",
    "position",
    "pos",
    "location",
    "centroid",
    "centers",
    "centres",
    "center",
    "centre",
    "points",
    "point",
    "particle",
    "sphere",
    "bubble",
    "droplet",
    "equivalent",
];

pub(crate) struct Name {
    pub(crate) role: Role,
    /// Among columns of one role the highest wins: `radius` beats the `r` of a colour.
    pub(crate) rank: u8,
    pub(crate) unit: Option<String>,
}

/// The meaning of each field of `line`, where it has one.
pub(crate) fn names(line: &[u8], separator: u8) -> Vec<Option<Name>> {
    let mut fields = Vec::new();
    split(line, separator, &mut fields);
    let mut titles: Vec<String> = Vec::new();
    for field in fields {
        match titles.last_mut() {
            Some(title) if separator == b' ' && matches!(field, [b'(' | b'[', ..]) => {
                title.push_str(&lower_case(field))
            }
            _ => titles.push(lower_case(field)),
        }
    }
    titles.iter().map(|title| name(title)).collect()
}

/// The column that has the best name for `role`.
pub(crate) fn column_for(names: &[Option<Name>], role: Role) -> Parsed<Option<(usize, &Name)>> {
    let ranked = names.iter().enumerate().filter_map(|(column, name)| {
        Some((column, name.as_ref().filter(|name| name.role == role)?))
    });
    let rank = ranked.clone().map(|(_, name)| name.rank).max();
    let mut best = ranked.filter(|(_, name)| Some(name.rank) == rank);
    let title = match role {
        Role::Axis(axis) => ["x", "y", "z"][axis],
        Role::Radius => "radius",
        Role::Diameter => "diameter",
        Role::Time => return Ok(best.next()),
    };
    match (best.next(), best.next()) {
        (Some((first, _)), Some((second, _))) => Err(Fault::invalid(format!(
            "columns {} and {} could both be the {title}; rename or remove one",
            first + 1,
            second + 1
        ))),
        (first, _) => Ok(first),
    }
}

/// What turns a length in `unit` into one in `common`.
pub(crate) fn conversion(unit: Option<&str>, common: Option<&str>) -> Parsed<f64> {
    // Next to a column in metres, one without a unit is in metres too.
    let length = |unit: Option<&str>| length_of(unit.unwrap_or("m"));
    match (length(unit), length(common)) {
        _ if unit == common => Ok(1.0),
        (Some(own), Some(other)) if own == other || unit.is_some() && common.is_some() => {
            Ok(own / other)
        }
        _ => Err(Fault::invalid(
            "it is unclear how the units of the columns compare; give each column a unit such as `[mm]`, or none",
        )),
    }
}

/// The units of `columns`, if `line` is a row of units. A dash or a blank states none.
pub(crate) fn row_of_units(line: &[u8], columns: &[usize]) -> Option<Vec<Option<String>>> {
    let mut fields = Vec::new();
    SEPARATORS.into_iter().find_map(|separator| {
        split(line, separator, &mut fields);
        let units = columns.iter().map(|&column| {
            let field = lower_case(fields.get(column).copied().unwrap_or_default());
            let unit = field.trim_matches(['(', ')', '[', ']', ' ']);
            let is_bracketed = unit.len() < field.len() && !unit.contains(char::is_numeric);
            match unit.strip_prefix("in ").unwrap_or(unit) {
                "" | "-" | "–" | "—" => Some(None),
                unit => (is_bracketed || length_of(unit).is_some()).then(|| Some(unit.to_owned())),
            }
        });
        // Under the wrong separator, any line is one field and blanks.
        let has_columns = columns.iter().filter(|&&column| column < fields.len()).count() > 1;
        units.collect::<Option<_>>().filter(|_| has_columns)
    })
}

fn length_of(unit: &str) -> Option<f64> {
    UNITS.iter().find(|entry| entry.0.contains(&unit)).map(|entry| entry.1)
}

/// From UTF-8 or Windows' Latin-1, with `u` for either micro sign.
fn lower_case(field: &[u8]) -> String {
    let text = String::from_utf8(field.to_vec())
        .unwrap_or_else(|_| field.iter().copied().map(char::from).collect());
    text.to_lowercase().replace(['µ', 'μ'], "u")
}

/// The meaning of a title in lower case.
pub(crate) fn name(title: &str) -> Option<Name> {
    let (title, unit) = split_unit(title);
    let mut core: String = title.chars().filter(|character| character.is_alphanumeric()).collect();
    let length = core.len();
    for qualifier in QUALIFIERS {
        core = core.replace(qualifier, "");
    }
    let is_plain = core.len() == length;
    let (role, is_word) = match core.as_bytes() {
        [axis @ b'x'..=b'z'] => (Role::Axis(usize::from(axis - b'x')), true),
        [axis @ b'x'..=b'z', b'c' | b'0' | b'p'] | [b'c' | b'p', axis @ b'x'..=b'z'] => {
            (Role::Axis(usize::from(axis - b'x')), false)
        }
        // ParaView's `Points:0`.
        [axis @ b'0'..=b'2'] if !is_plain => (Role::Axis(usize::from(axis - b'0')), true),
        b"radius" | b"radii" => (Role::Radius, true),
        b"r" | b"rad" | b"rp" => (Role::Radius, false),
        b"diameter" | b"diameters" => (Role::Diameter, true),
        b"d" | b"dia" | b"diam" | b"dp" => (Role::Diameter, false),
        b"timestep" | b"frame" | b"time" => (Role::Time, true),
        _ => return None,
    };
    Some(Name { role, rank: 2 * u8::from(is_word) + u8::from(is_plain), unit })
}

/// Takes the unit off `x [mm]`, `x (mm)`, `x/mm`, `x_mm` or `x in mm`.
fn split_unit(title: &str) -> (&str, Option<String>) {
    if let Some((name, unit)) =
        title.strip_suffix([')', ']']).and_then(|title| title.rsplit_once(['(', '[']))
        && !matches!(unit, "x" | "y" | "z" | "0" | "1" | "2" | "r" | "d")
    {
        let unit = unit.trim();
        return (name, Some(unit.strip_prefix("in ").unwrap_or(unit).to_owned()));
    }
    match title.rsplit_once([' ', '/', '_', '-', '.']) {
        Some((name, unit)) if length_of(unit).is_some() => {
            (name.strip_suffix(" in").unwrap_or(name), Some(unit.to_owned()))
        }
        _ => (title, None),
    }
}
