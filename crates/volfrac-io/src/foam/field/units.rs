//! What the `dimensions` of a field say about it.

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::foam::dictionary::{Entry, Token};

const LENGTHS: [&str; 7] = ["m", "mm", "cm", "um", "km", "length", "dimLength"];
const UNITS_WITH_MASS: [&str; 13] =
    ["kg", "g", "lb", "N", "Pa", "kPa", "MPa", "bar", "atm", "J", "kJ", "W", "kW"];
/// OpenFOAM.org's names of the dimensions that have mass in them.
const DIMENSIONS_WITH_MASS: &str =
    "mass density force pressure energy power momentum dynamicViscosity massFlux";

/// The dimensions of a field, as far as they decide what may be written into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    /// A pure number.
    None,
    /// A length.
    Length,
    /// Any dimensions that contain mass, such as those of a pressure or a density.
    WithMass,
    /// Any other dimensions, such as those of a velocity or a temperature.
    Other,
}

impl Units {
    /// Classifies the exponents of kg, m, s and the other base units.
    pub fn of_exponents(exponents: &[f64]) -> Self {
        let are_zero = |exponents: &[f64]| exponents.iter().all(|&exponent| exponent == 0.0);
        match exponents {
            all if are_zero(all) => Self::None,
            [0.0, 1.0, rest @ ..] if are_zero(rest) => Self::Length,
            [0.0, ..] => Self::Other,
            _ => Self::WithMass,
        }
    }

    /// Classifies a `dimensions` entry, which has exponents, as in `[0 1 -1 0 0]`, or named units,
    /// as in `[m s^-1]`.
    pub(super) fn of_entry(entry: &Entry) -> Result<Self, Error> {
        let mut tokens = entry.tokens()?;
        tokens.expect(b'[')?;
        let Some(end) = tokens.rest.iter().position(|token| token.is_mark(b']')) else {
            return Err(tokens.unexpected("dimensions that end with `]`"));
        };
        let inside = &tokens.rest[..end];
        let exponents: Option<Vec<_>> = inside.iter().map(Token::number).collect();
        if let Some(exponents) = exponents.filter(|all| all.len() >= 5) {
            return Ok(Self::of_exponents(&exponents));
        }
        let words: Vec<_> = inside.iter().map(|token| token.text()).collect();
        Ok(Self::of_names(&words.join(" ")))
    }

    /// Classifies a product of named units. A case may define units of its own, so a unit is
    /// dropped only if it cancels against itself.
    fn of_names(units: &str) -> Self {
        let units = units.replace('*', " ").replace('/', " / ");
        let (mut powers, mut sign) = (FxHashMap::<&str, f64>::default(), 1.0);
        let mut is_plain = true;
        for factor in units.split_whitespace() {
            let (unit, power) = factor.split_once('^').unwrap_or((factor, "1"));
            match (unit, power.parse::<f64>()) {
                ("(" | ")", _) | (_, Err(_)) => is_plain = false,
                ("/" | "1" | "-" | "%" | "rad" | "deg" | "dimless", _) => {}
                (_, Ok(power)) => *powers.entry(unit).or_default() += sign * power,
            }
            sign = if unit == "/" { -1.0 } else { 1.0 };
        }
        powers.retain(|_, power| *power != 0.0);
        // The masses of a specific energy, J/kg, cancel.
        let with_mass = UNITS_WITH_MASS.into_iter().chain(DIMENSIONS_WITH_MASS.split(' '));
        let mass: f64 = with_mass.filter_map(|unit| powers.get(unit)).sum();
        match Vec::from_iter(powers)[..] {
            _ if mass != 0.0 => Self::WithMass,
            [] if is_plain => Self::None,
            [(unit, 1.0)] if is_plain && LENGTHS.contains(&unit) => Self::Length,
            _ => Self::Other,
        }
    }
}
