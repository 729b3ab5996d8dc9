//! The edges at which components end.

use rayon::prelude::*;

use crate::connectivity::{Adjacency, Groups, ends};
use crate::geometry::GRAIN;

/// An edge that is not simply between two triangles that agree.
pub(super) struct Seam {
    /// The lower index first.
    pub ends: [u32; 2],
    /// The components that end here, each with how often it runs along the edge less how often against.
    pub components: Vec<(u32, i64)>,
    /// Each triangle, with 1 if it runs along the edge and −1 if against.
    pub triangles: Vec<(u32, i64)>,
}

impl Seam {
    pub fn is_open(&self) -> bool {
        self.triangles.len() == 1
    }

    /// How often the boundary of the weighted components runs along the edge.
    pub fn imbalance(&self, weight: impl Fn(u32) -> i64) -> i64 {
        let terms = self.components.iter();
        terms.map(|&(component, runs)| runs * weight(component)).sum()
    }
}

pub(super) fn find_seams(
    triangles: &[[u32; 3]],
    adjacency: &Adjacency,
    components: &Groups,
) -> Vec<Seam> {
    let mut half_edges: Vec<([u32; 2], u32, u32, i64)> = (0..3 * triangles.len() as u32)
        .into_par_iter()
        .with_min_len(GRAIN)
        .filter(|&half_edge| adjacency.twin(triangles, half_edge).is_none())
        .map(|half_edge| {
            let ([a, b], triangle) = (ends(triangles, half_edge), half_edge / 3);
            let (component, runs) = (components.of[triangle as usize], if a < b { 1 } else { -1 });
            ([a.min(b), a.max(b)], component, triangle, runs)
        })
        .collect();
    half_edges.par_sort_unstable();
    half_edges
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| Seam {
            ends: same[0].0,
            components: (same.chunk_by(|a, b| a.1 == b.1))
                .map(|own| (own[0].1, own.iter().map(|half_edge| half_edge.3).sum()))
                .filter(|&(_, runs)| runs != 0)
                .collect(),
            triangles: same.iter().map(|entry| (entry.2, entry.3)).collect(),
        })
        .collect()
}
