//! What stitching and conforming share: both merge the ends of edges that lack a partner, and
//! split such edges at the ends that lie on them.

use glam::DVec3;
use rayon::prelude::*;

use crate::bvh::BoxTree;
use crate::connectivity::Partition;
use crate::geometry::Bounds;

/// The ends of the edges that lack a partner, with a tree to find them by position.
pub(crate) struct LooseVertices<'a> {
    /// The positions of all vertices of the surface.
    pub positions: &'a [[f64; 3]],
    /// The loose vertices, in ascending order.
    pub list: Vec<u32>,
    tree: BoxTree,
}

impl<'a> LooseVertices<'a> {
    /// `list` may have repeats, and be in any order.
    pub fn new(positions: &'a [[f64; 3]], mut list: Vec<u32>) -> Self {
        list.par_sort_unstable();
        list.dedup();
        let boxes = list.iter().map(|&vertex| Bounds::of([positions[vertex as usize].into()]));
        Self { tree: BoxTree::new(boxes), positions, list }
    }

    pub fn point(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize].into()
    }

    /// The loose vertices within `margin` of the box around `vertices`.
    pub fn near(&self, vertices: &[u32], margin: f64) -> impl Iterator<Item = u32> + use<'_, 'a> {
        let bounds = Bounds::of(vertices.iter().map(|&vertex| self.point(vertex))).grown(margin);
        self.tree.overlapping(bounds).into_iter().map(|index| self.list[index as usize])
    }

    /// For every vertex of the surface, the vertex into which it merges: the one of highest `rank`
    /// among those that `pairs` link to it. Positions break ties, so the numbering does not matter.
    pub fn merge_targets<R: PartialOrd>(
        &self,
        pairs: &[[u32; 2]],
        rank: impl Fn(u32) -> R,
    ) -> Vec<u32> {
        let mut clusters = Partition::new(self.positions.len());
        for &[a, b] in pairs {
            clusters.join(a, b);
        }
        let rank = |vertex: u32| (rank(vertex), self.positions[vertex as usize]);
        let mut targets: Vec<u32> = (0..self.positions.len() as u32).collect();
        for &vertex in pairs.as_flattened() {
            let best = &mut targets[clusters.find(vertex) as usize];
            if rank(vertex) > rank(*best) {
                *best = vertex;
            }
        }
        for &vertex in pairs.as_flattened() {
            targets[vertex as usize] = targets[clusters.find(vertex) as usize];
        }
        targets
    }
}
