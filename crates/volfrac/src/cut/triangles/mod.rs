//! SMCI: the exact volume of a cell behind a triangle surface.
//!
//! Seen from an apex in the cell, the phase changes only behind a triangle. So its volume is
//! `w V + S`, where V is the cell's volume, w is 1 if the apex is inside and 0 if not, and S is the
//! signed volume of the triangles' shadows. The phase's volume lies between 0 and V, so the sign
//! of S gives w: a cut cell needs no query of the surface at all.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

mod apex;
mod boxes;
mod clip;
mod cones;
mod lanes;
mod planes;
mod polygon;
mod polygons;
mod queue;
mod shadow;
mod surface;

use fearless_simd::{Level, dispatch};
use glam::DVec3;
use mesh_core::internal::Polyhedron;

pub(super) use apex::interior_apexes;
pub(super) use clip::OnFaces;
pub(super) use planes::sides_of_planes;
pub(super) use polygon::Clipped;

use cones::Cones;
use queue::Queue;
use shadow::Shadows;

use crate::geometry::tolerance::{ABOVE_NOISE, CLEAR, LONG_ROUNDING, ROUNDING};
use crate::geometry::{Bounds, total_area};
use crate::options::Kernels;

/// How much of a cell, or of a piece of one, is behind some triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Portion {
    /// The piece is full or empty to within rounding, and the kernel cannot say which.
    Uniform,
    Fraction(f64),
    /// A fraction so near to 0 or 1 that rounding may have swapped the two.
    Doubtful(f64),
    /// The fraction is `shadow` if `apex` is outside, and `shadow + 1` if it is inside. Where a
    /// corner of the cell is inverted, volume counts negatively, so the sign of a shadow this small
    /// does not tell the side of the apex.
    Unsigned {
        apex: DVec3,
        shadow: f64,
    },
}

/// The result of casting shadows in a cell from one apex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub(crate) portion: Portion,
    apex_is_inside: bool,
    /// The smallest fraction of the way from the apex to the cell's boundary at which a triangle
    /// lies.
    pub(crate) clearance: f64,
    /// Whether no ray from the apex leaves the cell and comes back.
    pub(crate) sees_all: bool,
}

impl View {
    /// Whether the apex is inside, if the shadows tell for sure.
    pub(crate) fn apex_side(&self) -> Option<bool> {
        let is_cut = matches!(self.portion, Portion::Fraction(_) | Portion::Unsigned { .. });
        (is_cut && self.clearance > 0.0).then_some(self.apex_is_inside)
    }
}

/// The SMCI kernel. Each thread has its own, and reuses its buffers.
pub(crate) struct Kernel {
    cones: Cones,
    queue: Box<Queue>,
    /// The vector instructions to use, or `None` for the scalar kernel.
    instructions: Option<Level>,
}

impl Kernel {
    /// Creates the kernel of one thread.
    pub(crate) fn new(kernels: Kernels) -> Self {
        let instructions = kernels.instructions();
        Self { cones: Cones::default(), queue: Box::default(), instructions }
    }

    /// Returns how much of the cell is behind `triangles`, which are relative to its origin. They
    /// must include every triangle that meets the cell's convex hull, and have no rim within that
    /// hull.
    pub(crate) fn cut(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        triangles: &[[DVec3; 3]],
    ) -> Portion {
        let as_box = self.instructions.zip(cell.box_size()).and_then(|(instructions, size)| {
            boxes::portion(instructions, size, cell.origin().abs().max_element(), triangles)
        });
        as_box
            .or_else(|| Some(self.best_view(cell, volume, triangles, |_| true)?.portion))
            .unwrap_or(Portion::Uniform)
    }

    /// Tries apexes in turn, and returns the first view that `suits` accepts and that has enough
    /// clearance. Failing that, returns the accepted view with the most clearance.
    #[inline]
    pub(crate) fn best_view(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        triangles: &[[DVec3; 3]],
        suits: impl Fn(&View) -> bool,
    ) -> Option<View> {
        let first = self.view(cell, volume, triangles, apex::farthest_corner(cell, triangles));
        let mut best = suits(&first).then_some(first);
        let is_clear = |best: Option<View>| best.is_some_and(|best| best.clearance >= CLEAR);
        if !is_clear(best) {
            for apex in interior_apexes(cell) {
                let view = self.view(cell, volume, triangles, apex);
                if suits(&view) && best.is_none_or(|best| view.clearance > best.clearance) {
                    best = Some(view);
                }
                if is_clear(best) {
                    break;
                }
            }
        }
        best
    }

    /// Casts the shadows from `apex`, and judges whether their volume stands out from rounding
    /// noise.
    pub(crate) fn view(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        triangles: &[[DVec3; 3]],
        apex: DVec3,
    ) -> View {
        self.cones.build(cell, volume, apex);
        let magnitude = cell.origin().abs().max_element() + apex.abs().max_element();
        let shadows = match self.instructions {
            Some(instructions) => {
                dispatch!(instructions, simd => lanes::cast(simd, &mut self.queue, &self.cones.all, triangles, (apex, magnitude)))
            }
            None => Shadows::cast(&self.cones.all, triangles, apex, magnitude),
        };
        let shadow = shadows.volume();
        let noise = shadows.noise() + self.cones.neglected + ROUNDING * volume;
        let fraction = (f64::from(shadow < 0.0) + shadow / volume).clamp(0.0, 1.0);
        let portion = match shadow.abs() / noise {
            ABOVE_NOISE.. if shadow.abs() <= self.cones.inverted => {
                Portion::Unsigned { apex, shadow: shadow / volume }
            }
            ABOVE_NOISE.. if is_above_clipping(shadow.abs(), cell, volume, triangles) => {
                Portion::Fraction(fraction)
            }
            1.0.. => Portion::Doubtful(fraction),
            _ => Portion::Uniform,
        };
        let clearance = if shadow.is_finite() { shadows.clearance.max(0.0) } else { 0.0 };
        View { portion, apex_is_inside: shadow < 0.0, clearance, sees_all: self.cones.sees_all }
    }
}

/// Whether a shadow's volume exceeds the rounding error of clipping. That error is proportional to
/// a triangle's length, and the shadows spread it over the faces. In a thin cell it is far more
/// than the change from rounding the triangles' coordinates.
#[inline]
fn is_above_clipping(
    shadow: f64,
    cell: &Polyhedron,
    volume: f64,
    triangles: &[[DVec3; 3]],
) -> bool {
    let reach = || Bounds::of(triangles.as_flattened().iter().copied()).magnitude();
    ABOVE_NOISE * shadow > volume || shadow > LONG_ROUNDING * reach() * total_area(cell)
}
