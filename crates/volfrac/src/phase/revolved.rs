//! Cones and tori.

use glam::{DVec2, DVec3};

use super::Round;
use super::solid::direction;
use crate::geometry::Bounds;

/// With flat ends. One of the radii may be zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cone {
    pub(crate) ends: [DVec3; 2],
    pub(crate) radii: [f64; 2],
}

impl Cone {
    pub(crate) fn axis_and_length(&self) -> (DVec3, f64) {
        (direction(self.ends[0], self.ends[1]), self.ends[0].distance(self.ends[1]))
    }

    pub(super) fn bounds(&self) -> Bounds {
        let axis = self.axis_and_length().0;
        let [start, end] = [0, 1].map(|end| {
            Bounds::around(
                self.ends[end],
                Round::tube(self.ends[end], axis, self.radii[end]).reach(),
            )
        });
        start.union(end)
    }

    /// In the half-plane through the axis and the point, the outline is three segments.
    pub(super) fn signed_distance(&self, point: DVec3) -> f64 {
        let ((axis, length), offset) = (self.axis_and_length(), point - self.ends[0]);
        let at = DVec2::new(axis.dot(offset), offset.reject_from_normalized(axis).length());
        let (first, last) = (DVec2::new(0.0, self.radii[0]), DVec2::new(length, self.radii[1]));
        let along = ((at - first).dot(last - first) / first.distance_squared(last)).clamp(0.0, 1.0);
        let nearest = [
            first.with_y(at.y.min(first.y)),
            first.lerp(last, along),
            last.with_y(at.y.min(last.y)),
        ];
        let distance = nearest.iter().map(|own| own.distance(at)).fold(f64::INFINITY, f64::min);
        let is_inside = 0.0 < at.x && at.x < length && (last - first).perp_dot(at - first) < 0.0;
        if is_inside { -distance } else { distance }
    }
}

/// The points within `minor` of a circle, its core, of radius `major`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Torus {
    pub(crate) centre: DVec3,
    /// Of unit length.
    pub(crate) axis: DVec3,
    pub(crate) major: f64,
    pub(crate) minor: f64,
}

impl Torus {
    pub(super) fn bounds(&self) -> Bounds {
        Bounds::around(
            self.centre,
            Round::tube(self.centre, self.axis, self.major).reach() + self.minor,
        )
    }

    /// From the nearest point of the core to `point`.
    #[inline]
    pub(crate) fn away_from_core(&self, point: DVec3) -> DVec3 {
        let offset = point - self.centre;
        // Near the axis this is noise, but unlike a difference it is still normal to the axis.
        let outward = self.axis.cross(offset).cross(self.axis).try_normalize();
        offset - self.major * outward.unwrap_or_else(|| self.axis.any_orthonormal_vector())
    }
}
