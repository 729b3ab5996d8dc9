//! Bounds on a formula and its gradient in a box.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::operation::{Function, Operation, near};
use crate::geometry::tolerance::{
    ANALYTIC_REACH, LARGEST, LONG_ROUNDING, ONE_BEND, UNSEEN_ARGUMENT,
};
use crate::geometry::{Bounds, Interval};
use crate::phase::smooth::Enclosure;

const HALF_ULP: f64 = 0.5 * f64::EPSILON;
/// Derivative bounds that overstate a term's change by more than this factor are useless.
const LOST: f64 = 1e6;

/// The fields of an [`Enclosure`] that are tracked for each term of the formula.
#[derive(Clone, Copy)]
pub(super) struct Jet {
    value: f64,
    range: Interval,
    swing: f64,
    rates: Rates,
}

/// The derivative and error bounds that the chain rule carries from operands to their result.
#[derive(Clone, Copy, Default)]
struct Rates {
    gradient: DVec3,
    spread: DVec3,
    noise: f64,
    /// The `roughness` and the `ripple` of an `Enclosure`, as x and y.
    roughness: DVec2,
}

impl Jet {
    /// The rounding of this term. A term that is added to it can change by this much unnoticed.
    #[inline(always)]
    fn least_noise(&self) -> f64 {
        HALF_ULP * self.range.magnitude()
    }

    /// Returns the term's rates, or those of a constant if its range is within `noise` while its
    /// rates claim a far larger change. The chain rule gives useless bounds for a term such as
    /// 1/cosh(x)² where that has decayed. `half` is half the size of the box.
    #[inline(always)]
    fn rates_above(&self, noise: f64, half: DVec3) -> Rates {
        let rise = || (self.rates.gradient.abs() + self.rates.spread).dot(half) + self.rates.noise;
        let is_lost = |rise: f64| rise.is_nan() || rise > LOST * noise;
        if self.range.radius() <= noise && noise.is_finite() && is_lost(rise()) {
            return Rates { noise, ..Rates::default() };
        }
        self.rates
    }
}

impl Rates {
    /// Applies the chain rule for an outer function whose derivative lies in `slope`.
    #[inline(always)]
    fn times(&self, slope: Interval) -> Self {
        // A slope that is huge at only one end of its interval comes from a pole.
        if slope.magnitude() >= LARGEST && slope.abs().low <= slope.magnitude() / LARGEST.sqrt() {
            return self.unbounded();
        }
        // The rounding of a wide interval's middle can exceed its smaller end, so widen the radius.
        let (middle, radius) = (slope.middle(), (1.0 + LONG_ROUNDING) * slope.radius());
        let most = middle.abs() + radius;
        Self {
            gradient: middle * self.gradient,
            spread: most * self.spread + radius * self.gradient.abs(),
            noise: most * self.noise,
            roughness: most * self.roughness,
        }
    }

    /// Returns infinite bounds, except along the axes that the term does not depend on.
    #[cold]
    fn unbounded(&self) -> Self {
        let is_free = (self.gradient.abs() + self.spread).cmpeq(DVec3::ZERO);
        let spread = DVec3::select(is_free, DVec3::ZERO, DVec3::INFINITY);
        Self { spread, noise: f64::INFINITY, ..Self::default() }
    }

    #[inline(always)]
    fn scaled(&self, factor: f64) -> Self {
        Self {
            gradient: factor * self.gradient,
            spread: factor.abs() * self.spread,
            noise: factor.abs() * self.noise,
            roughness: factor.abs() * self.roughness,
        }
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        Self {
            gradient: self.gradient + other.gradient,
            spread: self.spread + other.spread,
            noise: self.noise + other.noise,
            roughness: self.roughness + other.roughness,
        }
    }
}

/// Bounds the value and the gradient of the last operation in a box, which is given relative to
/// `origin`. `jets` is scratch space.
pub(super) fn enclose(
    operations: &[Operation],
    origin: DVec3,
    bounds: Bounds,
    jets: &mut Vec<Jet>,
) -> Enclosure {
    let (centre, half) = (bounds.centre(), 0.5 * bounds.size());
    let reach = origin.abs() + centre.abs() + half;
    jets.clear();
    for &operation in operations {
        let of = |term: u32| &jets[term as usize];
        // A linear term is evaluated at the origin first, exactly as `lanes` does it.
        let operation = match operation {
            Operation::Linear(gradient, offset) => {
                Operation::Linear(gradient, gradient.dot(origin) + offset)
            }
            other => other,
        };
        let mut value = operation.value(centre, |term| of(term).value);
        let mut range = operation.range(&bounds, |term| of(term).range);
        let swing;
        let (mut rates, is_exact) = match operation {
            Operation::Linear(gradient, _) => {
                let noise = f64::EPSILON * gradient.abs().dot(reach);
                swing = ANALYTIC_REACH * gradient.abs().dot(half);
                (Rates { gradient, noise, ..Rates::default() }, true)
            }
            Operation::Scale(a, factor, _) => {
                swing = factor.abs() * of(a).swing;
                (of(a).rates.scaled(factor), true)
            }
            Operation::Add(a, b, factor) => {
                swing = of(a).swing + factor.abs() * of(b).swing;
                let first = of(a).rates_above(factor.abs() * of(b).least_noise(), half);
                let second = of(b).rates_above(of(a).least_noise() / factor.abs(), half);
                (first.plus(&second.scaled(factor)), false)
            }
            Operation::Multiply(a, b) => {
                let (a, b) = (of(a), of(b));
                swing = a.swing * (b.value.abs() + b.swing) + b.swing * a.value.abs();
                (a.rates.times(b.range).plus(&b.rates.times(a.range)), false)
            }
            Operation::Call(function, a) => {
                let slopes = function.slopes(of(a).range);
                // The slope of a tiny reciprocal, which is its square, would underflow.
                let mut rates = if function == Function::Reciprocal && of(a).range.low > LARGEST {
                    of(a).rates.times(range).times(range).scaled(-1.0)
                } else {
                    of(a).rates.times(slopes)
                };
                swing = function.swing([of(a).value, value, slopes.magnitude()], of(a).swing);
                if function.has_unit_scale() {
                    let span = DVec2::splat(2.0 * of(a).range.radius());
                    let is_long = span.cmpgt(DVec2::new(UNSEEN_ARGUMENT, ONE_BEND));
                    rates.roughness = DVec2::select(is_long, DVec2::INFINITY, rates.roughness);
                }
                (rates, false)
            }
            Operation::Angle(y, x) => {
                let (y, x) = (of(y), of(x));
                // The angle is a difference of the logarithms of x + iy and x − iy.
                let part = (y.swing + x.swing) / y.value.abs().max(x.value.abs());
                swing = if part <= 0.5 { 2.0 * part } else { f64::INFINITY };
                let square = |jet: &Jet| {
                    let blurred = jet.range + Interval::around(0.0, 4.0 * jet.rates.noise);
                    blurred.abs().monotone(|x| x * x)
                };
                let inverse = (square(y) + square(x)).monotone(f64::recip);
                value = near(value, range.middle());
                let across = (y.range * inverse).scaled(-1.0, 0.0);
                // Through the origin the angle jumps, even along an axis on which it has no slope.
                let slopes = if inverse.high < f64::INFINITY {
                    [x.range * inverse, across]
                } else {
                    range = range.hull(Interval::around(0.0, PI));
                    [Interval::ALL; 2]
                };
                (y.rates.times(slopes[0]).plus(&x.rates.times(slopes[1])), false)
            }
            Operation::Max(..) | Operation::Select(..) => return Enclosure::unknown(bounds, value),
        };
        if !is_exact {
            // Where a term appears twice, the mean value theorem is far tighter in a small box.
            let rise = (rates.gradient.abs() + rates.spread).dot(half);
            range = range.within(Interval::around(value, rise));
        }
        rates.noise += HALF_ULP * range.magnitude();
        rates.roughness = rates.roughness.map(|bound| bound.min(2.0 * range.radius()));
        let mut jet = Jet { value, range, swing, rates };
        // A term such as atan(exp(x)) levels off at a constant, although its rates overflow.
        if matches!(operation, Operation::Call(..)) && !rates.spread.is_finite() {
            jet.rates = jet.rates_above(jet.least_noise(), half);
        }
        jets.push(jet);
    }
    let Jet { value, range, swing, rates: Rates { gradient, spread, noise, roughness } } =
        jets[jets.len() - 1];
    let is_finite = (gradient.abs() + spread).is_finite_mask();
    let gradient = DVec3::select(is_finite, gradient, DVec3::ZERO);
    let spread = DVec3::select(is_finite, spread, DVec3::INFINITY);
    let [roughness, ripple] = roughness.into();
    Enclosure { bounds, value, range, gradient, spread, noise, roughness, ripple, swing }
}
