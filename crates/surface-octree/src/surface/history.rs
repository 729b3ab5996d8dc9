//! What it takes to build a surface again with the same bits, as in another process.

use std::sync::Arc;

use super::{Soup, Surface, SurfaceError};
use crate::bvh::Bvh;

/// The earlier states of a surface that its present state depends on.
#[derive(Clone, Default)]
pub(crate) struct History {
    /// The number of vertices and the triangles of the welded soup, if the repair changed them.
    pub given: Option<(usize, Arc<Vec<[u32; 3]>>)>,
    /// The soup before welding, if the caller wants its numbering. A move ends that.
    pub soup: Option<Arc<Soup>>,
    /// The vertices before the first move.
    pub first_vertices: Option<Arc<Vec<[f64; 3]>>>,
    /// The vertices at the last move that built a new tree. The tree decides the order of sums.
    pub tree_vertices: Option<Arc<Vec<[f64; 3]>>>,
}

/// The moves that a surface has made since it was built, without those that left no trace.
#[derive(Default)]
pub struct Moves {
    /// The vertices for which the tree was last built anew, if it was.
    pub tree: Option<Vec<[f64; 3]>>,
    /// The present vertices, if the surface has moved.
    pub last: Option<Vec<[f64; 3]>>,
}

impl Moves {
    /// Repeats the moves on a surface that was built from the same [`welded_soup`].
    pub fn repeat(&self, surface: &mut Surface) -> Result<(), SurfaceError> {
        if let Some(vertices) = &self.tree {
            surface.set_vertices(vertices)?;
            surface.bvh = Bvh::new(&surface.vertices, &surface.triangles);
            surface.history.tree_vertices = Some(Arc::new(vertices.clone()));
            surface.measure();
        }
        self.last.iter().try_for_each(|vertices| surface.set_vertices(vertices))
    }
}

/// Returns the soup of a surface that [`Surface::from_soup`] built, and the moves since then. With
/// the same options they give the same surface, bit for bit.
pub fn welded_soup(surface: &Surface) -> Result<(Soup, Moves), SurfaceError> {
    let History { given, first_vertices, tree_vertices, .. } = &surface.history;
    let vertices = first_vertices.as_deref().unwrap_or(&surface.vertices);
    let mut soup = match given {
        Some((count, triangles)) => Soup::new(vertices[..*count].to_vec(), triangles.to_vec())?,
        None => Soup::new(vertices.clone(), surface.triangles.clone())?,
    };
    soup.regions = Arc::clone(&surface.regions);
    let last = first_vertices.is_some().then(|| surface.vertices.clone());
    Ok((soup, Moves { tree: tree_vertices.as_deref().cloned(), last }))
}
