//! Balls, ellipsoids and infinite cylinders (tubes): the points x with |M (x − centre)| ≤ radius.

use glam::DVec3;

use crate::geometry::tolerance::{OFF_SYMMETRY, PART_OF_A_RADIUS, ROUNDING};
use crate::geometry::{Bounds, Plane, box_corners};

/// The symmetric matrix M.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Metric {
    /// A diagonal matrix whose entries are at least one, for a ball or an ellipsoid.
    Stretch(DVec3),
    /// The projection along this unit axis, for a tube.
    Across(DVec3),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadric {
    pub(crate) centre: DVec3,
    pub(crate) radius: f64,
    pub(crate) metric: Metric,
}

impl Quadric {
    pub(crate) fn ball(centre: DVec3, radius: f64) -> Self {
        Self { centre, radius, metric: Metric::Stretch(DVec3::ONE) }
    }

    pub(crate) fn ellipsoid(centre: DVec3, semi_axes: DVec3) -> Self {
        let radius = semi_axes.max_element();
        Self { centre, radius, metric: Metric::Stretch(radius / semi_axes) }
    }

    pub(crate) fn tube(centre: DVec3, axis: DVec3, radius: f64) -> Self {
        Self { centre, radius, metric: Metric::Across(axis) }
    }

    #[inline]
    pub(crate) fn is_ball(&self) -> bool {
        self.metric == Metric::Stretch(DVec3::ONE)
    }

    /// Multiplies a vector by M.
    #[inline]
    pub(super) fn map(&self, vector: DVec3) -> DVec3 {
        match self.metric {
            Metric::Stretch(stretch) => vector * stretch,
            Metric::Across(axis) => vector - axis * axis.dot(vector),
        }
    }

    /// Half the size of the bounding box. For a tube, that is the box of one cross-section.
    pub(crate) fn reach(&self) -> DVec3 {
        match self.metric {
            Metric::Stretch(stretch) => self.radius / stretch,
            Metric::Across(axis) => {
                DVec3::from(DVec3::AXES.map(|unit| self.radius * axis.cross(unit).length()))
            }
        }
    }

    #[inline]
    pub(crate) fn signed_distance(&self, point: DVec3) -> f64 {
        match self.metric {
            Metric::Stretch(stretch) if stretch != DVec3::ONE => {
                ellipsoid_foot(self.reach(), point - self.centre).0
            }
            _ => self.map(point - self.centre).length() - self.radius,
        }
    }

    /// Returns `Some(true)` if the box is wholly inside, `Some(false)` if it is wholly outside, and
    /// `None` if the surface may cross it.
    #[inline]
    pub(crate) fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        let Bounds { low, high } = bounds.moved(-self.centre);
        let (nearest, farthest) = match self.metric {
            Metric::Stretch(stretch) => {
                (low.max(-high).max(DVec3::ZERO) * stretch, (-low).max(high) * stretch)
            }
            Metric::Across(_) => return self.classify_hull(&box_corners(bounds), 0.0),
        };
        let square = self.radius * self.radius;
        if nearest.length_squared() > square {
            Some(false)
        } else {
            (farthest.length_squared() < square).then_some(true)
        }
    }

    /// Returns `Some(true)` if the convex hull of `points` is wholly inside, and `Some(false)` if a
    /// tangent plane shows it to be wholly outside, both to within `tolerance`. Otherwise returns
    /// `None`.
    #[inline]
    pub(crate) fn classify_hull(&self, points: &[DVec3], tolerance: f64) -> Option<bool> {
        let mapped = points.iter().map(|&point| self.map(point - self.centre));
        let tolerance = tolerance.min(PART_OF_A_RADIUS * self.radius);
        if mapped.clone().all(|point| point.length_squared() <= (self.radius + tolerance).powi(2)) {
            return Some(true);
        }
        let direction = mapped.clone().sum::<DVec3>().normalize_or_zero();
        mapped.clone().all(|point| direction.dot(point) >= self.radius - tolerance).then_some(false)
    }

    /// Whether the two quadrics have the same M: two balls, two parallel tubes, or two ellipsoids
    /// of the same proportions.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self.metric, other.metric) {
            (Metric::Across(a), Metric::Across(b)) => a.cross(b).length() <= ROUNDING,
            (a, b) => a == b,
        }
    }

    /// Whether two quadrics are the same to within `tolerance`. The other must be one that
    /// [`is_like`](Self::is_like) this one.
    pub(crate) fn coincides_with(&self, other: &Self, tolerance: f64) -> bool {
        self.map(self.centre - other.centre).length() + (self.radius - other.radius).abs()
            <= tolerance
    }

    /// Whether the quadrics are known not to overlap. That is only decided if they have the same M.
    pub(crate) fn is_apart_from(&self, other: &Self) -> bool {
        self.is_like(other)
            && self.map(self.centre - other.centre).length() >= self.radius + other.radius
    }

    /// Returns the radical plane with a quadric that [`is_like`](Self::is_like) this one. Behind
    /// the plane this quadric contains the other, and in front of it the other contains this one.
    pub(crate) fn radical_plane(&self, other: &Self) -> Plane {
        let between = self.map(other.centre - self.centre);
        let offset = between.dot(self.map(self.centre + other.centre))
            + (self.radius - other.radius) * (self.radius + other.radius);
        Plane { normal: 2.0 * self.map(between), offset }
    }
}

/// Returns the signed distance from an ellipsoid centred at the origin, and a vector along the
/// normal at the closest point.
///
/// The closest point to y is a² y / (u + a² − least a²) for the u > 0 that puts it on the surface.
/// The reciprocal of its scaled length is concave in u, so Newton's method rises to the root.
pub(super) fn ellipsoid_foot(semi_axes: DVec3, point: DVec3) -> (f64, DVec3) {
    // Off the planes of symmetry, the root is never at u = 0.
    let y = point.abs().max(OFF_SYMMETRY * semi_axes);
    let least = semi_axes.min_element();
    let excess = (semi_axes - least) * (semi_axes + least);
    let mut u = (semi_axes * y - excess).max_element();
    // From far below the root, each step multiplies u by at least 1.5, so 200 steps span all the
    // digits of an f64.
    for _ in 0..200 {
        let scaled = semi_axes * y / (u + excess);
        let square = scaled.length_squared();
        let next =
            u + (square.sqrt() - 1.0) * square / (scaled * scaled / (u + excess)).element_sum();
        if next.is_nan() || next <= u {
            break;
        }
        u = next;
    }
    let normal = y / (u + excess);
    ((u - least * least) * normal.length(), normal.copysign(point))
}
