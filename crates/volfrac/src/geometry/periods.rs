//! The copies of a body that reach into a periodic domain.

use glam::{DMat3, DVec3};

use super::tolerance::{ROUNDING, TIE};
use super::{Bounds, Section};
use crate::Error;

const MOST_COPIES: usize = 4096;
const TOO_MANY: &str =
    "more than 4096 copies of one body reach the mesh; check the units of the periods";

/// Whether a body is closed, or is an open surface with rims.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Closure {
    Closed,
    Open,
}

/// A period and its dual vector. The dot product with the dual measures a vector in multiples of
/// that period.
pub(crate) type Axis = (DVec3, DVec3);

#[derive(Clone, Debug, Default)]
pub(crate) struct Periods {
    pub(crate) axes: Vec<Axis>,
}

impl Periods {
    pub(crate) fn new(periods: &[[f64; 3]]) -> Result<Self, Error> {
        let vectors: Vec<DVec3> = periods.iter().map(|&period| period.into()).collect();
        let units: Vec<DVec3> = vectors.iter().map(|period| period.normalize_or_zero()).collect();
        let basis = match units[..] {
            [] => DMat3::IDENTITY,
            [a] if a != DVec3::ZERO => {
                DMat3::from_cols(a, a.any_orthonormal_pair().0, a.any_orthonormal_pair().1)
            }
            [a, b] => DMat3::from_cols(a, b, a.cross(b).normalize_or_zero()),
            [a, b, c] => DMat3::from_cols(a, b, c),
            _ => DMat3::ZERO,
        };
        if basis.determinant().abs() < TIE {
            let reason = "give at most three, finite, not zero, and in independent directions";
            return Err(Error::BadPeriods { count: periods.len(), reason });
        }
        let duals = basis.inverse();
        let axis = |(index, period): (usize, DVec3)| (period, duals.row(index) / period.length());
        Ok(Self { axes: vectors.into_iter().enumerate().map(axis).collect() })
    }

    /// Returns these periods with one more, or `None` if it is not independent of them.
    pub(crate) fn and(&self, period: DVec3) -> Option<Self> {
        let periods = self.axes.iter().map(|axis| axis.0).chain([period]);
        Self::new(&Vec::from_iter(periods.map(Into::into))).ok()
    }

    /// Whether some period has a component normal to the section's plane.
    pub(crate) fn leave(&self, section: Section) -> bool {
        self.axes.iter().any(|(period, _)| !section.is_along(period.normalize()))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.axes.is_empty()
    }

    /// A bound on the distance from any point to the nearest periodic copy of another, along the
    /// periodic directions.
    pub(crate) fn reach(&self) -> f64 {
        self.axes.iter().map(|(period, _)| 0.5 * period.length()).sum()
    }

    /// Returns the shifts that bring copies of the box `body` into `domain`, or a single zero shift
    /// if there are none. An open sheet that is wider than a period already spans the domain, and
    /// is not repeated in that direction.
    pub(crate) fn shifts(
        &self,
        body: Bounds,
        closure: Closure,
        domain: Bounds,
    ) -> Result<Vec<DVec3>, Error> {
        let extents = self.axes.iter().map(|&axis| (axis, body.along(axis.1)));
        let repeats = |(_, [low, high]): &(Axis, [f64; 2])| {
            !body.is_empty() && (closure == Closure::Closed || high - low <= 1.0 + TIE)
        };
        let mut shifts = Self::multiples(extents.filter(repeats), domain)?;
        // If no copy overlaps the domain, all are kept: the body passes beside the domain, and any
        // of its copies may be the nearest.
        if shifts.iter().any(|&shift| body.moved(shift).overlaps(domain)) {
            shifts.retain(|&shift| body.moved(shift).overlaps(domain));
        }
        Ok(if shifts.is_empty() { vec![DVec3::ZERO] } else { shifts })
    }

    /// Returns the shifts that bring a body into `domain`, given the body's extent along each
    /// periodic axis in multiples of the period.
    pub(crate) fn multiples(
        extents: impl Iterator<Item = (Axis, [f64; 2])>,
        domain: Bounds,
    ) -> Result<Vec<DVec3>, Error> {
        let mut shifts = vec![DVec3::ZERO];
        if domain.is_empty() {
            return Ok(shifts);
        }
        for ((period, dual), [low, high]) in extents {
            let [start, end] = domain.along(dual);
            // A copy that only touches the domain adds nothing to it.
            let touch = 2.0 * ROUNDING * (low.abs() + high.abs() + start.abs() + end.abs());
            let (first, last) = ((start - high + touch).ceil(), (end - low - touch).floor());
            let count = last - first + 1.0;
            Error::check_copies((count * shifts.len() as f64) as usize, MOST_COPIES, TOO_MANY)?;
            let multiples = (0..count as usize).map(|step| (first + step as f64) * period);
            let shifted = |multiple: DVec3| shifts.iter().map(move |shift| shift + multiple);
            shifts = multiples.flat_map(shifted).collect();
        }
        Ok(shifts)
    }

    /// Returns the box around `bounds` and all its copies up to `count` periods away.
    pub(crate) fn swept(&self, bounds: Bounds, count: f64) -> Bounds {
        let reach: DVec3 = self.axes.iter().map(|axis| count * axis.0.abs()).sum();
        Bounds { low: bounds.low - reach, high: bounds.high + reach }
    }
}
