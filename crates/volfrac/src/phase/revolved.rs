//! Cones and tori.

use glam::{DVec2, DVec3};

use super::Quadric;
use super::analytic::direction;
use crate::geometry::{Bounds, away_from_axis};

/// A cone with flat ends. One of the radii may be zero.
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
        let disc =
            |centre, radius| Bounds::around(centre, Quadric::tube(centre, axis, radius).reach());
        disc(self.ends[0], self.radii[0]).union(disc(self.ends[1], self.radii[1]))
    }

    /// Returns the signed distance, and the unit normal as its axial and radial components. Both
    /// are found in the half-plane through the axis and the point, where the cone's outline is
    /// three segments.
    #[inline]
    pub(super) fn distance_and_normal(&self, point: DVec3) -> (f64, DVec2) {
        let ((axis, length), offset) = (self.axis_and_length(), point - self.ends[0]);
        let at = DVec2::new(axis.dot(offset), offset.reject_from_normalized(axis).length());
        let (first, last) = (DVec2::new(0.0, self.radii[0]), DVec2::new(length, self.radii[1]));
        let along = ((at - first).dot(last - first) / first.distance_squared(last)).clamp(0.0, 1.0);
        let nearest = [
            first.with_y(at.y.min(first.y)),
            first * (1.0 - along) + last * along,
            last.with_y(at.y.min(last.y)),
        ];
        let distances = DVec3::from(nearest.map(|foot| foot.distance(at)));
        let (part, distance) = (distances.min_position(), distances.min_element());
        let is_inside = 0.0 < at.x && at.x < length && (last - first).perp_dot(at - first) < 0.0;
        let is_at_edge = distance > 0.0 && !is_inside && [first, last].contains(&nearest[part]);
        let of_parts = [-DVec2::X, (last - first).perp(), DVec2::X];
        let normal = if is_at_edge { at - nearest[part] } else { of_parts[part] };
        (if is_inside { -distance } else { distance }, normal.normalize())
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
        let core = Quadric::tube(self.centre, self.axis, self.major);
        Bounds::around(self.centre, core.reach() + self.minor)
    }

    /// Returns the vector from the nearest point of the core circle to `point`.
    #[inline]
    pub(crate) fn away_from_core(&self, point: DVec3) -> DVec3 {
        let offset = point - self.centre;
        offset - self.major * away_from_axis(self.axis, offset)
    }
}
