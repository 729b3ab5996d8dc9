//! Where an open surface ends.

use crate::geometry::{Bounds, located};

/// A loop of edges at which the surface ends. Loops that touch in a vertex are separate rims.
#[derive(Clone, Debug, PartialEq)]
pub struct Rim {
    vertex_pairs: Vec<[u32; 2]>,
    edges: Vec<[[f64; 3]; 2]>,
    /// The third vertex of each edge's triangle. The list is empty unless the repair traced the
    /// rim.
    pub(crate) apexes: Vec<u32>,
}

impl Rim {
    pub(crate) fn new(vertex_pairs: Vec<[u32; 2]>, vertices: &[[f64; 3]]) -> Self {
        let edges = located(vertices, vertex_pairs.iter().copied());
        Self { vertex_pairs, edges, apexes: Vec::new() }
    }

    /// The two ends of each edge, in order round the loop and in the direction of its triangle.
    pub fn edges(&self) -> &[[[f64; 3]; 2]] {
        &self.edges
    }

    /// The centre of the box around the rim.
    pub fn centre(&self) -> [f64; 3] {
        self.bounds().centre().into()
    }

    /// The diagonal of the box around the rim.
    pub fn size(&self) -> f64 {
        self.bounds().diagonal()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.edges.iter().map(|edge| edge[0].into()))
    }

    /// The rim's edges as indices into the surface's vertices.
    pub(crate) fn vertex_pairs(&self) -> &[[u32; 2]] {
        &self.vertex_pairs
    }

    /// Updates the edges after the vertices have moved.
    pub(crate) fn follow(&mut self, vertices: &[[f64; 3]]) {
        self.edges = located(vertices, self.vertex_pairs.iter().copied());
    }
}
