//! What the names above a table's columns mean.

use super::fields::{SEPARATORS, split};
use super::lines::Line;
use crate::error::{Fault, Parsed};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Axis(usize),
    Radius,
    Diameter,
    Time,
}

/// Each unit has its length in picometres, so that the ratio of two is exact.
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

/// A column whose name has a meaning.
#[derive(Clone)]
pub(crate) struct Column {
    pub(crate) index: usize,
    role: Role,
    /// Among columns of one role the highest rank wins: `radius` beats the `r` of a colour.
    pub(crate) rank: u8,
    pub(crate) unit: Option<String>,
}

/// The columns that a header names.
pub(crate) struct Names {
    pub(crate) known: Vec<Column>,
    /// The number of all titles, known or not.
    pub(crate) width: usize,
}

impl Names {
    pub(crate) fn new(titles: &[impl AsRef<str>]) -> Self {
        let known = titles.iter().enumerate();
        let known = known.filter_map(|(index, title)| column_named(index, title.as_ref()));
        Self { known: known.collect(), width: titles.len() }
    }

    pub(crate) fn in_line(line: &[u8], separator: u8) -> Self {
        let mut titles: Vec<String> = Vec::new();
        for field in split(line, separator) {
            match titles.last_mut() {
                // The space in `x [mm]` separates no columns.
                Some(title) if separator == b' ' && matches!(field, [b'(' | b'[', ..]) => {
                    title.push_str(&lower_case(field))
                }
                _ => titles.push(lower_case(field)),
            }
        }
        Self::new(&titles)
    }

    /// How many of x, y and z are named.
    pub(crate) fn axis_count(&self) -> usize {
        let has = |axis| self.known.iter().any(|column| column.role == Role::Axis(axis));
        (0..3).filter(|&axis| has(axis)).count()
    }

    /// The columns of those of x, y and z that are named, in that order.
    pub(crate) fn axes(&self) -> Parsed<Vec<Column>> {
        (0..3).filter_map(|axis| self.best(Role::Axis(axis)).transpose()).collect()
    }

    /// The column that has the best name for `role`.
    pub(crate) fn best(&self, role: Role) -> Parsed<Option<Column>> {
        let columns = self.known.iter().filter(|column| column.role == role);
        let rank = columns.clone().map(|column| column.rank).max();
        let mut best = columns.filter(|column| Some(column.rank) == rank).cloned();
        let title = match role {
            Role::Axis(axis) => ["x", "y", "z"][axis],
            Role::Radius => "radius",
            Role::Diameter => "diameter",
            Role::Time => return Ok(best.next()),
        };
        match (best.next(), best.next()) {
            (Some(first), Some(second)) => Err(Fault::invalid(format!(
                "columns {} and {} could both be the {title}; rename or remove one",
                first.index + 1,
                second.index + 1
            ))),
            (first, _) => Ok(first),
        }
    }
}

/// The index of each column, with the factor that converts it to the unit of the first column and
/// turns a diameter into a radius.
pub(crate) fn scaled_columns(columns: &[Column]) -> Parsed<Vec<(usize, f64)>> {
    let scaled = |column: &Column| {
        let factor = conversion(column.unit.as_deref(), columns[0].unit.as_deref())?;
        Ok((column.index, if column.role == Role::Diameter { 0.5 * factor } else { factor }))
    };
    columns.iter().map(scaled).collect()
}

/// The factor that turns a length in `unit` into a length in `common`.
fn conversion(unit: Option<&str>, common: Option<&str>) -> Parsed<f64> {
    // Next to a column in metres, one without a unit is in metres too.
    let length = |unit: Option<&str>| length_of(unit.unwrap_or("m"));
    match (length(unit), length(common)) {
        _ if unit == common => Ok(1.0),
        (Some(from), Some(to)) if from == to || unit.is_some() && common.is_some() => Ok(from / to),
        _ => Err(Fault::invalid(
            "it is unclear how the units of the columns compare; give each column a unit such as `[mm]`, or none",
        )),
    }
}

/// If `line` is a row of units, gives them to `columns` and returns true.
pub(crate) fn take_units(columns: &mut [Column], line: Line<'_>) -> bool {
    let text = line.comment().unwrap_or(line.text);
    let units = SEPARATORS.into_iter().find_map(|separator| units_in(text, separator, columns));
    let Some(units) = units else { return false };
    for (column, unit) in columns.iter_mut().zip(units) {
        column.unit = unit.or(column.unit.take());
    }
    true
}

/// The units of `columns`, if `line` is a row of units. A dash or a blank states no unit.
fn units_in(line: &[u8], separator: u8, columns: &[Column]) -> Option<Vec<Option<String>>> {
    let fields = split(line, separator);
    // Under the wrong separator, any line is one field followed by blanks.
    if columns.iter().filter(|column| column.index < fields.len()).count() < 2 {
        return None;
    }
    let unit_of = |column: &Column| {
        let field = lower_case(fields.get(column.index).copied().unwrap_or_default());
        let unit = field.trim_matches(['(', ')', '[', ']', ' ']);
        let is_bracketed = unit.len() < field.len() && !unit.contains(char::is_numeric);
        match unit.strip_prefix("in ").unwrap_or(unit) {
            "" | "-" | "–" | "—" => Some(None),
            unit => (is_bracketed || length_of(unit).is_some()).then(|| Some(unit.to_owned())),
        }
    };
    columns.iter().map(unit_of).collect()
}

fn length_of(unit: &str) -> Option<f64> {
    UNITS.iter().find(|entry| entry.0.contains(&unit)).map(|entry| entry.1)
}

/// Decodes UTF-8 or Latin-1 into lower case, with `u` for either micro sign.
fn lower_case(field: &[u8]) -> String {
    crate::encoding::decoded(field).to_lowercase().replace(['µ', 'μ'], "u")
}

pub(crate) fn role_of(title: &str) -> Option<Role> {
    Some(column_named(0, title)?.role)
}

fn column_named(index: usize, title: &str) -> Option<Column> {
    let title = title.to_lowercase();
    let (title, unit) = split_unit(&title);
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
        // ParaView numbers the axes, as in `Points:0`.
        [axis @ b'0'..=b'2'] if !is_plain => (Role::Axis(usize::from(axis - b'0')), true),
        b"radius" | b"radii" => (Role::Radius, true),
        b"r" | b"rad" | b"rp" => (Role::Radius, false),
        b"diameter" | b"diameters" => (Role::Diameter, true),
        b"d" | b"dia" | b"diam" | b"dp" => (Role::Diameter, false),
        b"timestep" | b"frame" | b"time" => (Role::Time, true),
        _ => return None,
    };
    Some(Column { index, role, rank: 2 * u8::from(is_word) + u8::from(is_plain), unit })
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
