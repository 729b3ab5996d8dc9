//! Whether a finished surface has come to cross itself.

use super::embedded::labels;
use crate::arrangement::{passes_through, touch};
use crate::connectivity::{Adjacency, Groups, half_edges};
use crate::geometry::Geometry;
use crate::surface::Surface;

impl Surface {
    /// Whether some triangles pass through others, as they may after
    /// [`move_vertices`](Self::move_vertices). If so, build a new surface from the
    /// [`vertices`](Self::vertices) and [`triangles`](Self::triangles), which unites them again.
    ///
    /// It stops at the first crossing, and cuts nothing. Parts that only touch do not count, nor
    /// does a body that has moved wholly into another.
    pub fn crosses_itself(&self) -> bool {
        let (vertices, triangles) = (self.vertices(), self.triangles());
        if triangles.is_empty() {
            return false;
        }
        let geometry = Geometry::new(vertices, triangles);
        let adjacency = Adjacency::new(vertices.len(), triangles);
        let has_twin = |half_edge| adjacency.twin(triangles, half_edge).is_some();
        let components = Groups::flood(&adjacency, |_| true, |edge, _| has_twin(edge));
        let labels = labels(geometry, &adjacency, &components, |component| {
            let members = components.members(component);
            members.iter().copied().flat_map(half_edges).all(has_twin).then_some(1.0)
        });
        let passes = |a, b| passes_through(geometry, &adjacency, a, b);
        let crosses =
            |a, b| (touch(geometry, a, b) && (passes(a, b) || passes(b, a))).then_some(());
        let reach = geometry.scale.reach();
        self.bvh.overlapping_pairs(vertices, triangles, reach, &labels, 0, crosses).is_none()
    }
}
