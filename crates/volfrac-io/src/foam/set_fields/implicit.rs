//! The implicit functions of `setAlphaFieldDict`. The phase is where they are positive.

use glam::DVec3;

use super::shapes::{direction, point, radius, semi_axes};
use super::{Items, Reading, Source, Value, flag, optional_number};
use crate::error::{Error, ErrorKind, Warning, quoted};
use crate::foam::dictionary::Dictionary;
use crate::foam::version::Version;

struct Function {
    /// The region in which the function is positive.
    body: Source,
    /// The function's value as a formula, unless the function has jumps.
    value: Option<String>,
}

/// Formats a number so that it can stand anywhere in a formula.
fn number(value: f64) -> String {
    if value.is_sign_negative() { format!("({value:?})") } else { format!("{value:?}") }
}

/// The formula of (p − origin) · direction.
fn along(direction: DVec3, origin: DVec3) -> String {
    let term = |axis: usize| {
        let (factor, start) = (number(direction[axis]), number(origin[axis]));
        format!("{factor}*({} - {start})", ["x", "y", "z"][axis])
    };
    let terms: Vec<_> = (0..3).filter(|&axis| direction[axis] != 0.0).map(term).collect();
    format!("({})", terms.join(" + "))
}

/// The formula of the sum of the squares of (p − origin) · axis.
fn squares(axes: &[DVec3], origin: DVec3) -> String {
    axes.iter().map(|&axis| along(axis, origin) + "^2").collect::<Vec<_>>().join(" + ")
}

impl Function {
    fn of_formula(value: String) -> Self {
        Self { body: Source::Formula(format!("{value} > 0")), value: Some(value) }
    }
}

impl Reading<'_> {
    pub(super) fn set_alpha_field(&mut self, top: &Dictionary) -> Result<(), Error> {
        let (field, kind) = (top.require("field")?, top.require("type")?);
        let value =
            |value| Ok::<_, Error>(vec![Value::new(field.text()?, &field.place, vec![value])?]);
        let body = self.function(top, top)?.body;
        let source =
            if flag(top, "invert")? || flag(top, "invertAlpha")? { body.not() } else { body };
        self.add(kind.text()?, &kind.place, Items::Cells, source, value(1.0)?);
        self.result.defaults = value(0.0)?;
        self.result.is_fraction = true;
        Ok(())
    }

    /// Reads the implicit function that `entries` describe. `top` is the whole dictionary.
    fn function(&mut self, top: &Dictionary, entries: &Dictionary) -> Result<Function, Error> {
        let kind = entries.require("type")?;
        if let "ellipsoid" | "ellipsoidImplicitFunction" | "paraboloid" = kind.text()?
            && let Some(origin) = entries.get("origin")?
            && origin.vector()? != [0.0; 3]
        {
            let message = "this function lies at (0 0 0), since setAlphaField ignores its `origin`";
            self.warn(&origin.place, message);
        }
        match kind.text()? {
            "plane" => {
                // Up to release 1912 a plane had a direction, which pointed out of the phase.
                let outward = match (entries.get("normal")?, entries.get("direction")?) {
                    (None, Some(_)) => direction(entries, "direction")?,
                    _ => DVec3::ZERO - direction(entries, "normal")?,
                };
                let origin = point(entries, &["origin", "centre"])?;
                let body = Source::HalfSpace { point: origin.into(), normal: outward.into() };
                Ok(Function { body, value: Some(along(DVec3::ZERO - outward, origin)) })
            }
            "sphere" => round(entries, None),
            "cylinder" => round(entries, Some(direction(entries, "direction")?)),
            "ellipsoid" | "ellipsoidImplicitFunction" => {
                let semi_axes = semi_axes(entries.require("semiAxis")?)?;
                let [a, b, c] = semi_axes.map(number);
                let value = format!("1 - sqrt((x/{a})^2 + (y/{b})^2 + (z/{c})^2)");
                let body = Source::Ellipsoid { centre: [0.0; 3], semi_axes };
                Ok(Function { body, value: Some(value) })
            }
            "paraboloid" => {
                let [a, b, c] = entries.require("coeffs")?.vector()?.map(number);
                Ok(Function::of_formula(format!("{a}*x^2 + {b}*x*y + {c}*y^2 - z")))
            }
            "sin" => wave(entries, self.sign_of_sine(top, entries)),
            "composedFunction" => self.composed(top, entries),
            other => {
                let message = format!(
                    "the function {} is not supported; use plane, sphere, cylinder, ellipsoid, paraboloid, sin or composedFunction",
                    quoted(other.as_bytes())
                );
                Err(kind.place.error(ErrorKind::Unsupported, message))
            }
        }
    }

    /// Up to release 1912 the surface of `sin` first rises along its direction, and since then it
    /// first falls. A keyword that only one of the two knows settles which is meant.
    fn sign_of_sine(&mut self, top: &Dictionary, entries: &Dictionary) -> f64 {
        let keyword = |keywords: &[&'static str]| {
            let is_stated =
                |keyword: &&str| [top, entries].iter().any(|all| all.stated(keyword).is_some());
            keywords.iter().copied().find(is_stated)
        };
        let old_keyword = keyword(&["invertAlpha", "centre"]);
        let new_keyword = keyword(&["invert", "phase", "composedFunction"]);
        let (rises, reason) = match (old_keyword, new_keyword) {
            (Some(old), None) => (true, format!("going by the keyword `{old}`")),
            (None, Some(new)) => (false, format!("going by the keyword `{new}`")),
            _ => match (self.version)() {
                Some(Version { number, witness }) => {
                    (number <= 1912, format!("going by {witness}"))
                }
                None => (false, "since nothing in the case tells its release".to_owned()),
            },
        };
        let (releases, course) =
            if rises { ("up to 1912", "rises") } else { ("after 1912", "falls") };
        let message = format!(
            "`sin` was read as by OpenFOAM {releases}, {reason}, so the surface first {course} along `direction`; for the other, change the sign of `amplitude`"
        );
        self.result.notes.push(Warning::new(&self.result.path, message));
        if rises { 1.0 } else { -1.0 }
    }

    fn composed(&mut self, top: &Dictionary, entries: &Dictionary) -> Result<Function, Error> {
        let (mode, list) = (entries.require("mode")?, entries.require("composedFunction")?);
        let (mut bodies, mut values) = (Vec::new(), Vec::new());
        for entry in list.dictionary()?.entries()? {
            let Function { body, value } = self.function(top, entry.dictionary()?)?;
            bodies.push(body);
            values.push(value);
        }
        if bodies.is_empty() {
            return Err(list.invalid("holds no function"));
        }
        let values: Option<Vec<String>> = values.into_iter().collect();
        let extreme = |name: &str| {
            values.as_ref().map(|values| match &values[..] {
                [only] => only.clone(),
                _ => format!("{name}({})", values.join(", ")),
            })
        };
        Ok(match mode.text()? {
            "add" => Function { body: Source::union(bodies), value: extreme("max") },
            "intersect" => Function { body: Source::Intersection(bodies), value: extreme("min") },
            // Despite its name, `subtract` intersects its functions. Users invert all but the first
            // with `scale -1`.
            "subtract" => Function { body: Source::Intersection(bodies), value: None },
            "minDist" => {
                let body = values.as_deref().and_then(nearest).ok_or_else(|| {
                    let message = "`minDist` is not supported over `subtract` or `minDist`, or over so many \
                        functions; use `add` and `intersect`";
                    mode.place.error(ErrorKind::Unsupported, message)
                })?;
                Function { body, value: None }
            }
            _ => return Err(mode.invalid("must be add, subtract, intersect or minDist")),
        })
    }
}

/// Reads a sphere or, if there is an axis, an infinite cylinder. A negative `scale` selects its
/// outside.
fn round(entries: &Dictionary, axis: Option<DVec3>) -> Result<Function, Error> {
    let (origin, radius) = (point(entries, &["origin", "centre"])?, radius(entries, &["radius"])?);
    let scale = optional_number(entries, "scale")?.unwrap_or(1.0);
    if radius == 0.0 || scale == 0.0 {
        let keyword = if radius == 0.0 { "radius" } else { "scale" };
        return Err(entries.require(keyword)?.invalid("is zero"));
    }
    let (squares, body) = match axis {
        None => (squares(&DVec3::AXES, origin), Source::Sphere { centre: origin.into(), radius }),
        Some(axis) => {
            let squares = squares(&<[DVec3; 2]>::from(axis.any_orthonormal_pair()), origin);
            let body = Source::Formula(format!("{squares} < {}^2", number(radius)));
            (squares, body)
        }
    };
    let value = format!("{}*({} - sqrt({squares}))", number(scale), number(radius));
    Ok(Function { body: if scale < 0.0 { body.not() } else { body }, value: Some(value) })
}

/// The phase lies below the height `sign` · `amplitude` · sin(…).
fn wave(entries: &Dictionary, sign: f64) -> Result<Function, Error> {
    let (origin, period) = (point(entries, &["origin", "centre"])?, entries.require("period")?);
    if period.number()? == 0.0 {
        return Err(period.invalid("is zero"));
    }
    Ok(Function::of_formula(format!(
        "-{} + {}*sin(2*pi*{}/{} + {})",
        along(direction(entries, "up")?, origin),
        number(sign * entries.require("amplitude")?.number()?),
        along(direction(entries, "direction")?, origin),
        number(period.number()?),
        number(optional_number(entries, "phase")?.unwrap_or(0.0)),
    )))
}

/// Returns the region in which the function of least magnitude is positive, or `None` if its
/// formula would be too long.
fn nearest(values: &[String]) -> Option<Source> {
    const LONGEST_FORMULA: usize = 20_000;
    let length = values.iter().map(|value| value.len() + 8).sum::<usize>();
    let wins = |(index, value): (usize, &String)| {
        let others = values.iter().enumerate().filter(|(other, _)| *other != index);
        let beats: String =
            others.map(|(_, other)| format!(" and {value} < abs({other})")).collect();
        format!("{value} > 0{beats}")
    };
    (length.saturating_mul(2 * values.len()) <= LONGEST_FORMULA).then(|| {
        Source::Formula(values.iter().enumerate().map(wins).collect::<Vec<_>>().join(" or "))
    })
}
