//! SMCI: the exact volume of a cell behind a triangle surface.
//!
//! Seen from an apex in the cell, the phase changes only behind a triangle. So its volume is
//! `w V + S`, where V is the cell's volume, w is 1 if the apex is inside and 0 if not, and S is the
//! signed volume of the triangles' shadows. The phase's volume lies between 0 and V, so the sign
//! of S gives w: a cut cell needs no query of the surface at all.

mod apex;
mod cones;
mod lanes;
mod polygon;
mod shadow;

use fearless_simd::Level;
use glam::DVec3;
use mesh_core::internal::Polyhedron;

pub(crate) use apex::{CLEAR, interior_apexes};
pub(crate) use polygon::Polygon;

use cones::Cones;
use lanes::Lanes;
use shadow::Shadows;

/// How a cell lies to the surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cut {
    /// Wholly on one side, to rounding; the shadows cannot say which.
    Uniform,
    /// The fraction inside.
    Fraction(f64),
    /// A fraction so near to 0 or 1 that rounding may have swapped the two.
    Doubtful(f64),
}

/// The cell as seen from one apex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub(crate) cut: Cut,
    pub(crate) apex_is_inside: bool,
    /// The least part of the way from the apex to the cell's boundary at which a triangle is met.
    pub(crate) clearance: f64,
    /// Whether no ray from the apex leaves the cell and comes back.
    pub(crate) sees_all: bool,
}

/// One thread's buffers.
pub(crate) struct Kernel {
    cones: Cones,
    lanes: Box<Lanes>,
    /// The vector instructions to use; none for the plain kernel.
    level: Option<Level>,
}

impl Kernel {
    pub(crate) fn new(vectorised: bool) -> Self {
        Self { cones: Cones::default(), lanes: Box::default(), level: vectorised.then(Level::new) }
    }

    /// Cuts the cell by `triangles`, which are relative to its origin. They must include all that
    /// meet its convex hull, and have no rim there.
    pub(crate) fn cut(&mut self, cell: &Polyhedron, volume: f64, triangles: &[[DVec3; 3]]) -> Cut {
        let mut best = self.view(cell, volume, triangles, apex::farthest_corner(cell, triangles));
        if best.clearance < CLEAR {
            for apex in interior_apexes(cell) {
                let view = self.view(cell, volume, triangles, apex);
                if view.clearance > best.clearance {
                    best = view;
                }
                if best.clearance >= CLEAR {
                    break;
                }
            }
        }
        best.cut
    }

    pub(crate) fn view(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        triangles: &[[DVec3; 3]],
        apex: DVec3,
    ) -> View {
        self.cones.build(cell, volume, apex);
        let magnitude = cell.origin().abs().max_element() + apex.abs().max_element();
        let shadows = match self.level {
            Some(level) => self.lanes.cast(level, self.cones.all(), triangles, apex, magnitude),
            None => Shadows::cast(self.cones.all(), triangles, apex, magnitude),
        };
        let (shadow, noise) = (
            shadows.volume(),
            shadows.noise() + self.cones.neglected() + 4.0 * f64::EPSILON * volume,
        );
        let fraction = (f64::from(shadow < 0.0) + shadow / volume).clamp(0.0, 1.0);
        let cut = match shadow.abs() / noise {
            1000.0.. => Cut::Fraction(fraction),
            1.0.. => Cut::Doubtful(fraction),
            _ => Cut::Uniform,
        };
        let clearance = if shadow.is_finite() { shadows.clearance.max(0.0) } else { 0.0 };
        View { cut, apex_is_inside: shadow < 0.0, clearance, sees_all: self.cones.sees_all() }
    }
}
