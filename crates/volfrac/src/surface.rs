//! Immersing a triangle surface: the narrow band, its cells, and the signs of the bulk.

mod band;
mod bulk;
mod cutter;
mod planes;
mod rims;
mod seeds;
mod step;

use glam::DVec3;
use surface_octree::Surface;

pub(crate) use band::narrow_band;
pub(crate) use bulk::{Signs, bulk_signs};
pub(crate) use cutter::{Blocked, Cuts};
pub(crate) use rims::cap_holes;
pub(crate) use step::step;

use crate::geometry::Bounds;

/// A surface, or the same with its sides exchanged.
#[derive(Clone, Copy)]
pub(crate) struct Boundary<'a> {
    pub(crate) surface: &'a Surface,
    negated: bool,
}

impl<'a> Boundary<'a> {
    pub(crate) fn new(surface: &'a Surface, negated: bool) -> Self {
        Self { surface, negated }
    }

    #[inline]
    pub(crate) fn sign(&self) -> f64 {
        if self.negated { -1.0 } else { 1.0 }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        if self.surface.triangles().is_empty() {
            Bounds::EMPTY
        } else {
            self.surface.bounds().into()
        }
    }

    #[inline]
    pub(crate) fn triangle(&self, triangle: u32) -> [DVec3; 3] {
        let ([a, b, c], vertices) =
            (self.surface.triangles()[triangle as usize], self.surface.vertices());
        let (b, c) = if self.negated { (c, b) } else { (b, c) };
        [vertices[a as usize].into(), vertices[b as usize].into(), vertices[c as usize].into()]
    }

    #[inline]
    pub(crate) fn triangle_from(&self, origin: DVec3, triangle: u32) -> [DVec3; 3] {
        let [a, b, c] = self.triangle(triangle);
        [a - origin, b - origin, c - origin]
    }

    /// A sheet that encloses nothing may be left with no triangles.
    pub(crate) fn signed_distance(&self, point: DVec3) -> f64 {
        self.sign()
            * if self.surface.triangles().is_empty() {
                f64::MAX
            } else {
                self.surface.signed_distance(point)
            }
    }
}
