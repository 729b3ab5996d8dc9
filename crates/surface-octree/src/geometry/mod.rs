//! Boxes, triangles, exact predicates, sums and tolerances.

mod bounds;
mod exact;
mod projection;
mod sum;
pub mod tolerance;
mod triangle;

use glam::DVec3;

pub use bounds::Bounds;
pub(crate) use exact::*;
pub use projection::{Part, project};
pub use sum::*;
pub(crate) use tolerance::Scale;
pub use triangle::*;

/// Below this many items a pass is quicker than waking another thread.
pub(crate) const GRAIN: usize = 1 << 13;

/// Vertices and triangles, borrowed together.
#[derive(Clone, Copy)]
pub(crate) struct Geometry<'a> {
    pub vertices: &'a [[f64; 3]],
    pub triangles: &'a [[u32; 3]],
    pub scale: Scale,
}

impl<'a> Geometry<'a> {
    pub fn new(vertices: &'a [[f64; 3]], triangles: &'a [[u32; 3]]) -> Self {
        Self { vertices, triangles, scale: Scale::of(vertices, triangles) }
    }
    #[inline]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        corners(self.vertices, self.triangles[triangle as usize])
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> DVec3 {
        self.vertices[vertex as usize].into()
    }

    /// Twice the area, times the unit normal.
    #[inline]
    pub fn normal(&self, triangle: u32) -> DVec3 {
        normal(self.corners(triangle))
    }

    /// Whether the triangle is so narrow that it has no side to speak of.
    pub fn is_thin(&self, triangle: u32) -> bool {
        is_narrower(self.corners(triangle), self.scale.blur())
    }
}

/// The positions of the ends of edges, as a report stores them.
pub(crate) fn located(
    vertices: &[[f64; 3]],
    edges: impl IntoIterator<Item = [u32; 2]>,
) -> Vec<[[f64; 3]; 2]> {
    let locate = |edge: [u32; 2]| edge.map(|vertex| vertices[vertex as usize]);
    edges.into_iter().map(locate).collect()
}
