//! Interval arithmetic. The ends are rounded to nearest, not outwards, so a caller that compares an
//! interval must allow for rounding.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    pub(crate) const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Makes an interval. An end that is NaN, as ∞ − ∞ is, becomes infinite.
    #[inline]
    pub(crate) fn new(low: f64, high: f64) -> Self {
        Self {
            low: if low.is_nan() { f64::NEG_INFINITY } else { low },
            high: if high.is_nan() { f64::INFINITY } else { high },
        }
    }

    #[inline]
    pub(crate) fn around(middle: f64, radius: f64) -> Self {
        Self::new(middle - radius, middle + radius)
    }

    #[inline]
    pub(crate) fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    #[inline]
    pub(crate) fn radius(self) -> f64 {
        0.5 * (self.high - self.low)
    }

    #[inline]
    pub(crate) fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    #[inline]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Returns the intersection. If rounding has made the two disjoint, returns the end of this
    /// interval that is nearer to `other`.
    #[inline]
    pub(crate) fn within(self, other: Self) -> Self {
        let low = self.low.max(other.low).min(self.high);
        Self { low, high: self.high.min(other.high).max(low) }
    }

    /// Returns `Some(true)` if the whole interval is negative, `Some(false)` if it is positive, and
    /// `None` if it comes within `margin` of zero.
    #[inline]
    pub(crate) fn is_negative(self, margin: f64) -> Option<bool> {
        (self.high < -margin || self.low > margin).then_some(self.high < 0.0)
    }

    #[inline]
    pub(crate) fn scaled(self, factor: f64, offset: f64) -> Self {
        self.monotone(|x| factor * x + offset)
    }

    /// The image under a function that only rises or only falls.
    #[inline]
    pub(crate) fn monotone(self, function: impl Fn(f64) -> f64) -> Self {
        let (a, b) = (function(self.low), function(self.high));
        if b < a { Self::new(b, a) } else { Self::new(a, b) }
    }

    #[inline]
    pub(crate) fn abs(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.magnitude() }
    }

    /// The image under a sine wave that has a crest at `crest`.
    #[inline]
    pub(crate) fn wave(self, function: impl Fn(f64) -> f64, crest: f64) -> Self {
        let meets = |at: f64| ((self.low - at) / TAU).ceil() * TAU + at <= self.high;
        let (has_trough, has_crest) = (meets(crest + PI), meets(crest));
        if has_trough && has_crest {
            return Self { low: -1.0, high: 1.0 };
        }
        let Self { low, high } = self.monotone(function);
        Self { low: if has_trough { -1.0 } else { low }, high: if has_crest { 1.0 } else { high } }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Mul for Interval {
    type Output = Self;

    /// Zero times an infinite end gives NaN, which is skipped because `min` and `max` ignore it.
    #[inline]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.low * other.low, self.low * other.high);
        let (c, d) = (self.high * other.low, self.high * other.high);
        Self::new(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }
}
