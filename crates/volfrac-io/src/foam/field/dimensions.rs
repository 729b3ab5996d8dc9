//! Whether a field is a pure number.

use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::foam::dictionary::{Entry, Kind};

/// Takes exponents, as in `[0 1 -1 0 0]`, and named units, as in `[m s^-1]`.
pub(super) fn is_dimensionless(entry: &Entry) -> Result<bool, Error> {
    let mut tokens = entry.tokens()?;
    tokens.expect(b'[')?;
    let Some(end) = tokens.rest.iter().position(|token| token.is_mark(b']')) else {
        return Err(tokens.unexpected("dimensions that end with `]`"));
    };
    let inside = &tokens.rest[..end];
    if inside.len() >= 5 && inside.iter().all(|token| matches!(token.kind, Kind::Number(_))) {
        return Ok(inside.iter().all(|token| matches!(token.kind, Kind::Number(0.0))));
    }
    let words: Vec<_> = inside.iter().map(|token| token.text()).collect();
    Ok(cancels(&words.join(" ")))
}

/// Whether each unit cancels against itself. A case may define units of its own, so anything
/// subtler counts as a dimension.
fn cancels(units: &str) -> bool {
    let units = units.replace('*', " ").replace('/', " / ");
    let (mut powers, mut sign) = (FxHashMap::<&str, f64>::default(), 1.0);
    for factor in units.split_whitespace() {
        let (unit, power) = factor.split_once('^').unwrap_or((factor, "1"));
        match (unit, power.parse::<f64>()) {
            ("(" | ")", _) | (_, Err(_)) => return false,
            ("/" | "1" | "-" | "%" | "rad" | "deg" | "dimless", _) => {}
            (_, Ok(power)) => *powers.entry(unit).or_default() += sign * power,
        }
        sign = if unit == "/" { -1.0 } else { 1.0 };
    }
    powers.values().all(|&power| power == 0.0)
}
