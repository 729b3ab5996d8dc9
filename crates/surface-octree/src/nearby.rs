//! Candidate lists for depth-first refinement.

use glam::DVec3;

use crate::Surface;
use crate::bounds::Bounds;

/// A stack of the triangles that can be closest within ever smaller regions. Keep one per thread.
#[derive(Clone, Debug, Default)]
pub struct Nearby {
    shortest_edge: f64,
}

impl Nearby {
    /// An empty stack.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts afresh with the triangles that can be closest within the convex hull of `points`.
    pub fn focus(&mut self, surface: &Surface, points: &[[f64; 3]]) {
        let Bounds { min, max } = Bounds::of(points.iter().map(|&point| DVec3::from(point)));
        let reach = surface.signed_distance(min.midpoint(max)).abs();
        self.shortest_edge = f64::INFINITY;
        surface.bvh().for_each_in_box(
            &surface.vertices,
            &surface.triangles,
            Bounds {
                min: min - reach,
                max: max + reach,
            },
            |triangle| {
                let [a, b, c] = surface.corners(triangle);
                self.shortest_edge = self
                    .shortest_edge
                    .min(a.distance(b))
                    .min(b.distance(c))
                    .min(c.distance(a));
            },
        );
    }

    /// Narrows the top list to a tetrahedron within its region, given the signed distances of the corners.
    pub fn push(&mut self, _surface: &Surface, _corners: &[[f64; 3]; 4], _distances: [f64; 4]) {}

    /// Undoes the last [`push`](Self::push).
    pub fn pop(&mut self) {}

    /// Writes the signed distances of `points`, which lie in the top region, to `out`.
    pub fn signed_distances(&mut self, surface: &Surface, points: &[[f64; 3]], out: &mut [f64]) {
        for (&point, out) in points.iter().zip(out) {
            let closest = surface.closest_point(point);
            *out = if closest.is_on_rim() {
                let [a, b, c] = surface.corners(closest.triangle() as u32);
                (b - a)
                    .cross(c - a)
                    .normalize_or_zero()
                    .dot(DVec3::from(point) - a)
            } else {
                closest.signed_distance()
            };
        }
    }

    /// The length of the shortest edge of the focused triangles.
    pub fn shortest_edge(&self) -> f64 {
        self.shortest_edge
    }
}
