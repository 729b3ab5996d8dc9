//! A user's distance function as a primitive.

use glam::DVec3;

use super::primitive::{InterfaceKind, Primitive};
use crate::Error;
use crate::geometry::Bounds;
use crate::geometry::tolerance::{LONG_ROUNDING, TOO_STEEP};
use crate::phase::Scaled;

impl Primitive for Scaled<'_> {
    fn interface(&self) -> InterfaceKind<'_> {
        InterfaceKind::Distances
    }

    fn classify_hull(&self, _: DVec3, _: &[DVec3], _: f64) -> Option<bool> {
        None
    }

    /// Classifies a box by the Lipschitz bound. The user supplies that bound, and one far too low
    /// would leave no cell in which to check it. So where the function is seen to be steeper than
    /// the bound, the box must be clear of the surface by twice the slope seen.
    fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        // The corners themselves may lie just outside the mesh.
        const INWARD: f64 = 0.9;
        let (centre, radius) = (bounds.centre(), bounds.radius());
        let value = self.distance(centre);
        let is_clear_towards = |corner| {
            let rise =
                (self.distance(centre.lerp(bounds.corner(corner), INWARD)) - value).abs() / INWARD;
            rise <= TOO_STEEP * radius || 2.0 * rise < value.abs()
        };
        (value.abs() > radius && (0..8).all(is_clear_towards)).then_some(value < 0.0)
    }

    #[inline]
    fn distance(&self, point: DVec3) -> f64 {
        self.function.value(point) / self.bound
    }
}

impl Scaled<'_> {
    /// Returns an error if the function is steeper than its bound between the `points` of a cell.
    /// The first point is the cell's centre.
    pub(super) fn check(&self, points: &[[f64; 3]]) -> Result<(), Error> {
        let (centre, middle) = (DVec3::from(points[0]), self.distance(points[0].into()));
        points[1..].iter().try_for_each(|&point| {
            let step = centre.distance(point.into()) + 4.0 * LONG_ROUNDING * centre.length();
            let factor = (self.distance(point.into()) - middle).abs() / step;
            if factor > TOO_STEEP { Err(Error::TooSteep { point, factor }) } else { Ok(()) }
        })
    }
}
