//! Half-spaces.

use glam::DVec3;

use super::{Bounds, edges, normal, range};

/// The half-space `normal · x ≤ offset`, in the coordinates of one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub(crate) normal: DVec3,
    pub(crate) offset: f64,
}

impl Plane {
    #[inline]
    pub(crate) fn through(point: DVec3, normal: DVec3) -> Self {
        Self { normal, offset: normal.dot(point) }
    }

    /// Returns a triangle's plane with a unit normal, or `None` if the triangle has no area.
    pub(crate) fn of_triangle(triangle: [DVec3; 3]) -> Option<Self> {
        Some(Self::through(triangle[0], normal(triangle).try_normalize()?))
    }

    /// The six half-spaces whose intersection is a box.
    pub(crate) fn sides_of(bounds: Bounds) -> impl Iterator<Item = Self> {
        let sides =
            move |axis: DVec3| [Self::through(bounds.low, -axis), Self::through(bounds.high, axis)];
        DVec3::AXES.into_iter().flat_map(sides)
    }

    /// Projects a point onto the plane, whose normal must have unit length.
    #[inline]
    pub(crate) fn project(self, point: DVec3) -> DVec3 {
        point - self.height(point) * self.normal
    }

    #[inline]
    pub(crate) fn height(self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// Whether all the points are within `tolerance` of the plane, whose normal must have unit length.
    pub(crate) fn contains(self, points: &[DVec3], tolerance: f64) -> bool {
        points.iter().all(|&point| self.height(point).abs() <= tolerance)
    }

    pub(crate) fn reversed(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The part of a convex polygon that is behind the plane.
    pub(crate) fn clip(self, polygon: &[DVec3]) -> Vec<DVec3> {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for [a, b] in edges(polygon) {
            let (from, to) = (self.height(a), self.height(b));
            if from <= 0.0 {
                kept.push(a);
            }
            if from.min(to) < 0.0 && from.max(to) > 0.0 {
                kept.push(a + from / (from - to) * (b - a));
            }
        }
        kept
    }

    /// Returns `Some(true)` if all points are behind the plane and `Some(false)` if all are in
    /// front, both to within `tolerance`, or `None` if they straddle it.
    #[inline]
    pub(crate) fn classify(self, points: &[DVec3], tolerance: f64) -> Option<bool> {
        let [least, greatest] = range(points.iter().map(|&point| self.height(point)));
        (greatest <= tolerance || least >= -tolerance).then_some(least + greatest <= 0.0)
    }
}
