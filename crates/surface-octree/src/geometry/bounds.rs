//! Axis-aligned boxes.

use glam::DVec3;

/// A closed axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    #[inline]
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    #[inline]
    pub fn around(centre: DVec3, reach: DVec3) -> Self {
        Self { low: centre - reach, high: centre + reach }
    }

    #[inline]
    pub fn with(self, point: DVec3) -> Self {
        self.union(Self { low: point, high: point })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    #[inline]
    pub fn moved(self, offset: DVec3) -> Self {
        Self { low: self.low + offset, high: self.high + offset }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low.x > self.high.x
    }

    /// Boxes that only touch overlap.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }

    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }

    /// The common part of two boxes, which is empty if they do not overlap.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if self.overlaps(other) { Self { low, high } } else { Self::EMPTY }
    }

    #[inline]
    pub fn distance_squared(self, point: DVec3) -> f64 {
        (self.low - point).max(point - self.high).max(DVec3::ZERO).length_squared()
    }

    #[inline]
    pub fn centre(self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { 0.5 * (self.low + self.high) }
    }

    /// The lower and the upper half across an axis.
    #[inline]
    pub fn halves(self, axis: usize) -> [Self; 2] {
        let mut halves = [self; 2];
        (halves[0].high[axis], halves[1].low[axis]) = (self.centre()[axis], self.centre()[axis]);
        halves
    }

    /// Bit k of `index` selects the high side along axis k.
    #[inline]
    pub fn corner(self, index: usize) -> DVec3 {
        DVec3::select([1, 2, 4].map(|bit| index & bit != 0).into(), self.high, self.low)
    }

    #[inline]
    pub fn size(self) -> DVec3 {
        (self.high - self.low).max(DVec3::ZERO)
    }

    #[inline]
    pub fn diagonal(self) -> f64 {
        self.size().length()
    }

    #[inline]
    pub fn radius(self) -> f64 {
        0.5 * self.diagonal()
    }

    /// The largest coordinate, which sets the size of rounding errors.
    #[inline]
    pub fn magnitude(self) -> f64 {
        if self.is_empty() { 0.0 } else { self.low.abs().max(self.high.abs()).max_element() }
    }

    /// The least and greatest value of `direction · x`.
    #[inline]
    pub fn along(self, direction: DVec3) -> [f64; 2] {
        let (low, high) = (direction * self.low, direction * self.high);
        [low.min(high).element_sum(), low.max(high).element_sum()]
    }
}

impl<P: Into<DVec3>> From<[P; 2]> for Bounds {
    fn from([low, high]: [P; 2]) -> Self {
        Self { low: low.into(), high: high.into() }
    }
}

impl From<Bounds> for [[f64; 3]; 2] {
    fn from(bounds: Bounds) -> Self {
        [bounds.low.into(), bounds.high.into()]
    }
}
