//! The operations that formulas are made of, on numbers and on intervals.
//!
//! Each operation is defined everywhere: an argument beyond its domain is clamped to the domain.
//! Whether the phase depends on such a value is checked separately.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec3;

use crate::geometry::{Bounds, Interval, range};

/// The least argument passed to a function with a pole at zero. Its reciprocal can still be squared
/// without overflow.
pub(super) const POLE: f64 = 1e-150;

/// One step of a formula. Each `u32` is an operand: the index of an earlier operation in the same
/// list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    /// gradient · x + offset
    Linear(DVec3, f64),
    /// a · factor + offset
    Scale(u32, f64, f64),
    /// a + b · factor
    Add(u32, u32, f64),
    Multiply(u32, u32),
    Call(Function, u32),
    /// atan2(y, x), with the operands in that order. Nothing may depend on its jump.
    Angle(u32, u32),
    /// The larger operand. `Max` and `Select` are not smooth, and are resolved into branches.
    Max(u32, u32),
    /// The second operand where the first is negative, and the third elsewhere.
    Select(u32, u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Sin,
    Cos,
    Asin,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Sqrt,
    /// The reciprocal of a positive number.
    Reciprocal,
    /// An integer power, with an exponent of two or more.
    WholePower(i32),
    /// A real power of a positive number.
    Power(f64),
}

impl Operation {
    /// Returns the operation with each operand replaced by `new(operand)`.
    #[inline]
    pub(super) fn map(self, mut new: impl FnMut(u32) -> u32) -> Self {
        match self {
            Self::Linear(..) => self,
            Self::Scale(a, factor, offset) => Self::Scale(new(a), factor, offset),
            Self::Add(a, b, factor) => Self::Add(new(a), new(b), factor),
            Self::Multiply(a, b) => Self::Multiply(new(a), new(b)),
            Self::Call(function, a) => Self::Call(function, new(a)),
            Self::Angle(y, x) => Self::Angle(new(y), new(x)),
            Self::Max(a, b) => Self::Max(new(a), new(b)),
            Self::Select(test, a, b) => Self::Select(new(test), new(a), new(b)),
        }
    }

    pub(super) fn for_each_operand(self, mut visit: impl FnMut(u32)) {
        self.map(|operand| {
            visit(operand);
            operand
        });
    }

    #[inline]
    pub(super) fn value(self, point: DVec3, of: impl Fn(u32) -> f64) -> f64 {
        match self {
            Self::Linear(gradient, offset) => gradient.dot(point) + offset,
            Self::Scale(a, factor, offset) => of(a) * factor + offset,
            Self::Add(a, b, factor) => of(a) + of(b) * factor,
            Self::Multiply(a, b) => of(a) * of(b),
            Self::Call(function, a) => function.value(of(a)),
            Self::Angle(y, x) => of(y).atan2(of(x)),
            Self::Max(a, b) => of(a).max(of(b)),
            Self::Select(test, a, b) => of(if of(test) < 0.0 { a } else { b }),
        }
    }

    #[inline(always)]
    pub(super) fn range(self, bounds: &Bounds, of: impl Fn(u32) -> Interval) -> Interval {
        match self {
            Self::Linear(gradient, offset) => {
                let [low, high] = bounds.along(gradient);
                Interval::new(low + offset, high + offset)
            }
            Self::Scale(a, factor, offset) => of(a).scaled(factor, offset),
            Self::Add(a, b, factor) => of(a) + of(b).scaled(factor, 0.0),
            Self::Multiply(a, b) => of(a) * of(b),
            Self::Call(function, a) => function.range(of(a)),
            Self::Angle(y, x) => angles(of(y), of(x)),
            Self::Max(a, b) => {
                Interval { low: of(a).low.max(of(b).low), high: of(a).high.max(of(b).high) }
            }
            Self::Select(test, a, b) => match of(test).is_negative(0.0) {
                Some(is_negative) => of(if is_negative { a } else { b }),
                None => of(a).hull(of(b)),
            },
        }
    }
}

/// Returns the range of atan2(y, x) over a rectangle. If that straddles the jump at ±π, the angles
/// are continued across it from the side of the rectangle's centre.
fn angles(y: Interval, x: Interval) -> Interval {
    let middle = y.middle().atan2(x.middle());
    if y.abs().low + x.abs().low == 0.0 || !(y.radius() + x.radius()).is_finite() {
        return Interval { low: -PI, high: PI };
    }
    let corners = [(y.low, x.low), (y.low, x.high), (y.high, x.low), (y.high, x.high)];
    // Only a rectangle on the negative x axis is continued. Elsewhere a long rectangle may span
    // half a turn, and rounding must not add a whole turn.
    let may_jump = x.high < 0.0 && y.abs().low == 0.0;
    let carried = |angle: f64| if may_jump { near(angle, PI.copysign(middle)) } else { angle };
    let [low, high] = range(corners.into_iter().map(|(y, x)| carried(y.atan2(x))));
    Interval::new(low, high)
}

/// Returns `angle` plus the whole number of turns that brings it nearest to `other`.
pub(super) fn near(angle: f64, other: f64) -> f64 {
    angle + TAU * ((other - angle) / TAU).round()
}

impl Function {
    /// The interval of arguments for which the function is defined.
    pub(super) fn domain(self) -> Interval {
        match self {
            Self::Asin => Interval { low: -1.0, high: 1.0 },
            Self::Log | Self::Sqrt | Self::Power(_) => Interval { low: 0.0, high: f64::INFINITY },
            _ => Interval::ALL,
        }
    }

    #[inline(always)]
    pub(super) fn value(self, x: f64) -> f64 {
        let at_least = |least: f64| if x < least { least } else { x };
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Asin => x.clamp(-1.0, 1.0).asin(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Exp => x.exp(),
            Self::Log => at_least(f64::MIN_POSITIVE).ln(),
            Self::Sqrt => at_least(0.0).sqrt(),
            Self::Reciprocal => at_least(POLE).recip(),
            Self::WholePower(2) => x * x,
            Self::WholePower(power) => x.powi(power),
            Self::Power(power) => at_least(if power < 0.0 { POLE } else { 0.0 }).powf(power),
        }
    }

    /// Returns the derivative at `x`, kept finite at the ends of the domain.
    #[inline(always)]
    pub(super) fn slope(self, x: f64) -> f64 {
        match self {
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Asin => ((1.0 - x) * (1.0 + x)).max(POLE).sqrt().recip(),
            Self::Atan => (1.0 + x * x).recip(),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => x.cosh().powi(2).recip(),
            Self::Exp => x.exp(),
            Self::Log => x.max(POLE).recip(),
            Self::Sqrt => 0.5 / x.max(POLE).sqrt(),
            Self::Reciprocal => -x.max(POLE).powi(2).recip(),
            Self::WholePower(2) => 2.0 * x,
            Self::WholePower(power) => f64::from(power) * x.powi(power - 1),
            Self::Power(power) => power * x.max(POLE).powf(power - 1.0),
        }
    }

    pub(super) fn is_even(self) -> bool {
        matches!(self, Self::Cosh) || matches!(self, Self::WholePower(power) if power % 2 == 0)
    }

    #[inline(always)]
    pub(super) fn range(self, x: Interval) -> Interval {
        match self {
            Self::Sin => x.wave(f64::sin, FRAC_PI_2),
            Self::Cos => x.wave(f64::cos, 0.0),
            Self::WholePower(2) => x.abs().monotone(|x| x * x),
            _ => if self.is_even() { x.abs() } else { x }.monotone(|x| self.value(x)),
        }
    }

    /// Returns the range of the derivative over an interval. That includes zero if the interval
    /// leaves the domain, since the function is constant there.
    #[inline(always)]
    pub(super) fn slopes(self, x: Interval) -> Interval {
        let slope = |x| self.slope(x);
        let slopes = match self {
            Self::Sin => Self::Cos.range(x),
            Self::Cos => Self::Sin.range(x).scaled(-1.0, 0.0),
            Self::Asin | Self::Atan | Self::Sinh | Self::Tanh => x.abs().monotone(slope),
            Self::WholePower(power) if power % 2 == 1 => x.abs().monotone(slope),
            _ => x.monotone(slope),
        };
        let domain = if self == Self::Reciprocal { Self::Sqrt.domain() } else { self.domain() };
        let is_level = x.low < domain.low || x.high > domain.high;
        if is_level { slopes.hull(Interval::around(0.0, 0.0)) } else { slopes }
    }

    /// Bounds how far the function can differ from its `value` at `x`, within the complex disc of
    /// this `radius` around `x`. `slope` bounds the derivative at `x`. The result is infinite if
    /// the disc is not well clear of the function's singularities.
    #[inline(always)]
    pub(super) fn swing(self, [x, value, slope]: [f64; 3], radius: f64) -> f64 {
        // The largest disc, and a bound on the mean slope along its radii.
        let (largest, steepest) = match self {
            // No derivative exceeds the larger of the value and the slope, and eʳ − 1 < r + r² for
            // r ≤ 1.5.
            Self::Sin | Self::Cos | Self::Sinh | Self::Cosh | Self::Exp => {
                (1.5, (1.0 + radius) * slope.max(value.abs()))
            }
            Self::Tanh => (0.75, 8.0 * slope),
            Self::Asin => (0.5 * (1.0 - x.abs()), 2.0 * slope),
            Self::Atan => (0.5 * x.abs().max(1.0), 4.0 * slope),
            Self::Log | Self::Sqrt => (0.5 * x, 2.0 * slope),
            Self::Reciprocal => (0.5 * x, 4.0 * slope),
            Self::Power(power) => (0.5 * x, (power - 1.0).abs().exp2() * slope),
            Self::WholePower(2) => (f64::INFINITY, 2.0 * x.abs() + radius),
            Self::WholePower(_) => (f64::INFINITY, self.slope(x.abs() + radius)),
        };
        if radius <= largest { radius * steepest } else { f64::INFINITY }
    }

    /// Whether the function varies over a step of about one in its argument, however large the
    /// argument is.
    pub(super) fn has_unit_scale(self) -> bool {
        matches!(self, Self::Sin | Self::Cos | Self::Cosh | Self::Tanh | Self::Exp)
    }

    /// Returns the argument at which the function equals `y`, which must be in its range. That
    /// needs a function that increases, or an even one that increases with |x|; for others the
    /// result is `None`.
    pub(super) fn inverse(self, y: f64) -> Option<f64> {
        Some(match self {
            Self::Asin => y.sin(),
            Self::Atan => y.tan(),
            Self::Sinh => y.asinh(),
            Self::Cosh => y.acosh(),
            Self::Tanh => y.atanh(),
            Self::Exp => y.ln(),
            Self::Log => y.exp(),
            Self::Sqrt => y * y,
            Self::WholePower(2) => y.sqrt(),
            Self::WholePower(3) => y.cbrt(),
            Self::WholePower(power) => y.abs().powf(f64::from(power).recip()).copysign(y),
            Self::Power(power) if power > 0.0 => y.powf(power.recip()),
            Self::Sin | Self::Cos | Self::Reciprocal | Self::Power(_) => return None,
        })
    }
}
