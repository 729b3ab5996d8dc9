//! The zeros of ψ on an edge of the cube along u, at which the integral over u is broken.
//!
//! A cubic finds them well enough: a break that is off by δ costs a volume of the order of δ³.

use super::cube::Cube;
use crate::geometry::tolerance::{ROOT_STEP, SAMPLED_BEND};
use crate::geometry::{Interval, range};
use crate::phase::smooth::{LANES, Lanes, Probes};

/// The cubic that matches the values and slopes of ψ at both ends of an edge.
pub(super) struct Edge {
    pub(super) coefficients: [f64; 4],
    /// How far ψ may be from the cubic at the middle of the edge.
    error: f64,
    /// `ends` are the values of ψ at the two ends, and `range` bounds it along the whole edge.
    pub(super) ends: [f64; 2],
    pub(super) range: Interval,
}

/// The values of u at which the cubics are compared with ψ to estimate their error.
const CHECKS: [f64; 2] = [1.0 / 3.0, 2.0 / 3.0];

impl Edge {
    /// Fits the four edges along u, at (v, w) = (0, 0), (1, 0), (0, 1) and (1, 1).
    #[inline]
    pub(super) fn four(cube: &Cube<'_>, probes: &mut [Probes; LANES]) -> [Self; 4] {
        const V: Lanes = [0., 1., 0., 1., 0., 1., 0., 1.];
        const W: Lanes = [0., 0., 1., 1., 0., 0., 1., 1.];
        for (probes, [a, b]) in probes.iter_mut().zip([[0.0, 1.0], CHECKS]) {
            cube.aim(probes, [[a, a, a, a, b, b, b, b], V, W], 0);
        }
        cube.probe(&mut probes[..2]);
        std::array::from_fn(|edge| {
            let both = |lanes: &Lanes| [cube.scale * lanes[edge], cube.scale * lanes[edge + 4]];
            Self::new(both(&probes[0].value), both(&probes[0].slope), both(&probes[1].value))
        })
    }

    /// Fits the cubic to the values and slopes at the ends. `checks` are the values of ψ at
    /// `CHECKS`.
    #[inline]
    fn new(ends @ [a, b]: [f64; 2], [first, last]: [f64; 2], checks: [f64; 2]) -> Self {
        let cubic = first + last - 2.0 * (b - a);
        let coefficients = [a, first, b - a - first - cubic, cubic];
        let edge = Self { coefficients, error: 0.0, ends, range: Interval::ALL };
        let miss =
            (edge.at(CHECKS[0]) - checks[0]).abs().max((edge.at(CHECKS[1]) - checks[1]).abs());
        let error = SAMPLED_BEND / hump(CHECKS[0]) * miss;
        // A cubic stays within the range of its Bézier control points.
        let [low, high] = range([a, a + first / 3.0, b - last / 3.0, b].into_iter());
        Self { error, range: Interval::new(low - error, high + error), ..edge }
    }

    /// Returns the cubic's value at `u`.
    #[inline(always)]
    pub(super) fn at(&self, u: f64) -> f64 {
        let [a, b, c, d] = self.coefficients;
        (a + b * u) + u * u * (c + d * u)
    }

    /// Returns the cubic's derivative at `u`.
    #[inline]
    fn slope(&self, u: f64) -> f64 {
        let [_, b, c, d] = self.coefficients;
        b + u * (2.0 * c + 3.0 * d * u)
    }

    /// Appends the cubic's zeros to `zeros`. Returns the error in volume that may result because
    /// the zeros of ψ lie slightly elsewhere, or because the cubic misses some.
    #[inline]
    pub(super) fn add_zeros(&self, cube: &Cube<'_>, zeros: &mut Vec<f64>) -> f64 {
        if self.range.is_negative(0.0).is_some() {
            return 0.0;
        }
        // A wrong sign at a corner of a slice misjudges a triangle, or at worst a strip.
        let area =
            |miss: f64| miss * (miss / cube.slopes[1].least()).min(1.0) / cube.slopes[2].least();
        let unseen = |u: f64| {
            let miss = self.error * hump(u);
            if self.at(u).abs() <= miss { area(miss) } else { 0.0 }
        };
        let (mut start, mut stake) = ((0.0, self.ends[0]), unseen(0.5));
        let turns = self.turns().into_iter().filter(|&u| 0.0 < u && u < 1.0);
        for end in turns.map(|u| (u, self.at(u))).chain([(1.0, self.ends[1])]) {
            if (start.1 < 0.0) != (end.1 < 0.0) {
                let zero = self.zero(start, end);
                let miss = self.error * hump(zero) + self.at(zero).abs();
                stake += area(miss) * (miss / self.slope(zero).abs()).min(1.0);
                zeros.push(zero);
            }
            (start, stake) = (end, stake + unseen(end.0));
        }
        stake
    }

    /// Returns the cubic's turning points in ascending order. They are not finite if there are
    /// none.
    fn turns(&self) -> [f64; 2] {
        let [_, b, c, d] = self.coefficients;
        // The two terms have one sign, so nothing cancels.
        let sum = -(c + (c * c - 3.0 * b * d).sqrt().copysign(c));
        let (one, other) = (b / sum, sum / (3.0 * d));
        if other < one { [other, one] } else { [one, other] }
    }

    /// Finds the zero between two values of u, each given with the cubic's value there.
    fn zero(&self, (mut low, first): (f64, f64), (mut high, last): (f64, f64)) -> f64 {
        let mut u = low + (high - low) * (first / (first - last));
        for _ in 0..32 {
            let value = self.at(u);
            *if (value < 0.0) == (first < 0.0) { &mut low } else { &mut high } = u;
            let next = if value == 0.0 { u } else { u - value / self.slope(u) };
            let next = if low <= next && next <= high { next } else { 0.5 * (low + high) };
            if (std::mem::replace(&mut u, next) - next).powi(2) <= ROOT_STEP {
                break;
            }
        }
        u
    }
}

/// Returns the interpolation error of the cubic at `u`, relative to the error at the middle of the
/// edge.
#[inline]
fn hump(u: f64) -> f64 {
    (4.0 * u * (1.0 - u)).powi(2)
}
