//! What the names above a table's columns mean.

use super::fields::{SEPARATORS, split};
use crate::error::{Fault, Parsed};

#[derive(Clone, Copy, PartialEq)]
enum Role {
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

struct Name {
    role: Role,
    /// Among columns of one role the highest wins: `radius` beats the `r` of a colour.
    rank: u8,
    unit: Option<String>,
}

/// The columns of a table.
pub(super) struct Header {
    /// Those of x, y, z and the size.
    pub(super) columns: [usize; 4],
    /// What turns the size into a radius.
    size_factor: f64,
    units: [Option<String>; 4],
    /// A diameter beside the radius, which must agree with it.
    pub(super) diameter: Option<usize>,
    pub(super) time: Option<usize>,
    pub(super) width: usize,
}

impl Header {
    /// That of a table without one.
    pub(super) fn implied() -> Self {
        Self {
            columns: [0, 1, 2, 3],
            size_factor: 1.0,
            units: Default::default(),
            diameter: None,
            time: None,
            width: 4,
        }
    }

    /// The header in `line`, if it names all three axes.
    pub(super) fn find(line: &[u8]) -> Option<Parsed<Self>> {
        let mut fields = Vec::new();
        SEPARATORS.into_iter().find_map(|separator| {
            split(line, separator, &mut fields);
            let mut titles: Vec<String> = Vec::new();
            for field in &fields {
                match titles.last_mut() {
                    Some(title) if separator == b' ' && matches!(field, [b'(' | b'[', ..]) => {
                        title.push_str(&lower_case(field))
                    }
                    _ => titles.push(lower_case(field)),
                }
            }
            let names: Vec<Option<Name>> = titles.iter().map(|title| name(title)).collect();
            let has = |role| names.iter().flatten().any(|name| name.role == role);
            (0..3).all(|axis| has(Role::Axis(axis))).then(|| Self::new(&names))
        })
    }

    fn new(names: &[Option<Name>]) -> Parsed<Self> {
        let best = |role, title: &str| {
            let ranked = names.iter().enumerate().filter_map(|(column, name)| {
                Some((column, name.as_ref().filter(|name| name.role == role)?))
            });
            let rank = ranked.clone().map(|(_, name)| name.rank).max();
            let mut best = ranked.filter(|(_, name)| Some(name.rank) == rank);
            match (best.next(), best.next()) {
                (Some((first, _)), Some((second, _))) if role != Role::Time => {
                    Err(Fault::invalid(format!(
                        "columns {} and {} could both be the {title}; rename or remove one",
                        first + 1,
                        second + 1
                    )))
                }
                (first, _) => Ok(first),
            }
        };
        let mut header = Self {
            width: names.len(),
            time: best(Role::Time, "time")?.map(|time| time.0),
            ..Self::implied()
        };
        let size = match (best(Role::Radius, "radius")?, best(Role::Diameter, "diameter")?) {
            (Some(radius), Some(diameter)) if radius.1.rank == diameter.1.rank => {
                header.diameter = (radius.1.unit == diameter.1.unit).then_some(diameter.0);
                radius
            }
            (Some(radius), diameter)
                if diameter.is_none_or(|diameter| diameter.1.rank < radius.1.rank) =>
            {
                radius
            }
            (_, Some(diameter)) => {
                header.size_factor = 0.5;
                diameter
            }
            _ => {
                return Err(Fault::invalid(
                    "no column is named `radius` or `diameter` (or `r` or `d`); name the one that holds the size",
                ));
            }
        };
        let [x, y, z] = [0, 1, 2].map(|axis| best(Role::Axis(axis), ["x", "y", "z"][axis]));
        for (slot, (column, name)) in [x?, y?, z?, Some(size)].into_iter().flatten().enumerate() {
            header.columns[slot] = column;
            header.units[slot].clone_from(&name.unit);
        }
        Ok(header)
    }

    /// Takes the units from a row under the names, if that is what `line` is.
    pub(super) fn take_units(&mut self, line: &[u8]) -> bool {
        let mut fields = Vec::new();
        SEPARATORS.into_iter().any(|separator| {
            split(line, separator, &mut fields);
            let units = self.columns.map(|column| {
                let unit =
                    lower_case(fields.get(column)?).trim_matches(['(', ')', '[', ']']).to_owned();
                length_of(&unit).map(|_| unit)
            });
            let is_units = units.iter().all(Option::is_some);
            if is_units {
                self.units = units;
            }
            is_units
        })
    }

    /// What turns each of the four columns into a length in the unit of x.
    pub(super) fn factors(&self) -> Parsed<[f64; 4]> {
        let mut factors = [1.0, 1.0, 1.0, self.size_factor];
        for (factor, unit) in
            factors.iter_mut().zip(&self.units).filter(|(_, unit)| **unit != self.units[0])
        {
            // Next to a column in metres, one without a unit is in metres too.
            let length =
                |unit: &Option<String>| unit.as_deref().map_or(Some(UNITS[0].1), length_of);
            match (length(unit), length(&self.units[0])) {
                (Some(own), Some(common))
                    if own == common || unit.is_some() && self.units[0].is_some() =>
                {
                    *factor *= own / common
                }
                _ => {
                    return Err(Fault::invalid(
                        "it is unclear how the units of x, y, z and the size compare; give each column a unit such as `[mm]`, or none",
                    ));
                }
            }
        }
        Ok(factors)
    }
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

fn name(title: &str) -> Option<Name> {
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
