//! The edges at which components end.

use crate::connectivity::{Adjacency, Groups};

/// An edge at which components end: it does not have exactly two triangles of consistent winding.
pub(super) struct Seam {
    /// The two vertices, the lower index first.
    pub ends: [u32; 2],
    /// The components that end here. Each comes with the number of its triangles that run along the
    /// edge, less the number that run against it.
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
    let component_of = |triangle: u32| components.of[triangle as usize];
    let seam = |same: &[([u32; 2], u32, i64)]| {
        let mut triangles: Vec<_> =
            same.iter().map(|&(_, triangle, runs)| (triangle, runs)).collect();
        triangles.sort_by_key(|&(triangle, _)| component_of(triangle));
        let components = (triangles.chunk_by(|a, b| component_of(a.0) == component_of(b.0)))
            .map(|terms| (component_of(terms[0].0), terms.iter().map(|term| term.1).sum()))
            .filter(|&(_, runs)| runs != 0)
            .collect();
        Seam { ends: same[0].0, components, triangles }
    };
    adjacency.unpaired(triangles).chunk_by(|a, b| a.0 == b.0).map(seam).collect()
}
