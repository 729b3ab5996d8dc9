//! Formulas and other smooth functions as primitives, integrated by height-function quadrature.
//!
//! Where a function rises along one direction, its surface is a height h(u, v) over a plane, which
//! is fitted by a polynomial. Each wet point (u, v, w) of the piece's boundary carries a column up
//! to the surface, so with the faces oriented outward the volume is Σ ∫wet (w − h) du dv.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

mod boxes;
mod chebyshev;
mod face;
mod fit;
mod heights;
mod polynomial;
mod quadrature;
mod survey;
pub(super) mod valley;
mod whole;

use glam::DVec3;

pub(super) use fit::Fit;
pub(super) use heights::{HeightQuadrature, Outlet, Precision};

use super::primitive::{InterfaceKind, Primitive};
use crate::geometry::Bounds;
use crate::geometry::tolerance::ROUNDING;
use crate::phase::smooth::{Enclosure, Smooth};
use crate::scene::Curved;

/// Bounds a function and its gradient in the box around `points`. A box too thin to have an
/// interior is thickened.
pub(super) fn enclose_hull(function: &dyn Smooth, origin: DVec3, points: &[DVec3]) -> Enclosure {
    enclose_bounds(function, origin, Bounds::of(points.iter().copied()))
}

/// Bounds a function and its gradient in a box, which is thickened if it has no interior.
fn enclose_bounds(function: &dyn Smooth, origin: DVec3, bounds: Bounds) -> Enclosure {
    let least = ROUNDING * bounds.magnitude().max(f64::MIN_POSITIVE.sqrt());
    let margin = (least - bounds.size()).max(DVec3::ZERO);
    function.enclose(origin, Bounds { low: bounds.low - margin, high: bounds.high + margin })
}

impl Primitive for Curved<'_> {
    #[inline]
    fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        self.function().range(bounds).is_negative(0.0)
    }

    fn classify_hull(&self, origin: DVec3, points: &[DVec3], _tolerance: f64) -> Option<bool> {
        enclose_hull(self.function(), origin, points).classify(points)
    }

    fn distance(&self, point: DVec3) -> f64 {
        self.nearest.find(self.function(), point).0
    }

    fn interface(&self) -> InterfaceKind<'_> {
        InterfaceKind::Smooth(self.function())
    }
}
