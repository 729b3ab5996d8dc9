//! Which triangles meet at each edge and vertex.
//!
//! Half-edge `3 * t + k` runs from corner `k` of triangle `t` to its corner `(k + 1) % 3`.

use rayon::prelude::*;

const ALONE: u32 = u32::MAX;
const CROWDED: u32 = u32::MAX - 1;

/// What else lies on the edge of a half-edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Across {
    /// No other half-edge.
    Nothing,
    /// Exactly one other half-edge, which may run either way.
    One(u32),
    /// Two or more others.
    Many,
}

/// The half-edges that share each edge.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    across: Vec<u32>,
}

/// The vertices at the start and the end of a half-edge.
pub(crate) fn ends(triangles: &[[u32; 3]], half_edge: u32) -> [u32; 2] {
    let (triangle, corner) = (triangles[half_edge as usize / 3], half_edge as usize % 3);
    [triangle[corner], triangle[(corner + 1) % 3]]
}

impl Adjacency {
    pub(crate) fn new(_vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let mut edges: Vec<_> = (0..3 * triangles.len() as u32)
            .map(|half_edge| {
                let [a, b] = ends(triangles, half_edge);
                ([a.min(b), a.max(b)], half_edge)
            })
            .collect();
        edges.par_sort_unstable();
        let mut across = vec![CROWDED; edges.len()];
        for group in edges.chunk_by(|a, b| a.0 == b.0) {
            match *group {
                [(_, a)] => across[a as usize] = ALONE,
                [(_, a), (_, b)] => (across[a as usize], across[b as usize]) = (b, a),
                _ => {}
            }
        }
        Self { across }
    }

    pub(crate) fn across(&self, half_edge: u32) -> Across {
        match self.across[half_edge as usize] {
            ALONE => Across::Nothing,
            CROWDED => Across::Many,
            other => Across::One(other),
        }
    }

    /// The only other half-edge on this edge, if there is just one and it runs the opposite way.
    pub(crate) fn twin(&self, triangles: &[[u32; 3]], half_edge: u32) -> Option<u32> {
        let starts = triangles.as_flattened();
        match self.across(half_edge) {
            Across::One(other) if starts[other as usize] != starts[half_edge as usize] => {
                Some(other)
            }
            _ => None,
        }
    }
}
