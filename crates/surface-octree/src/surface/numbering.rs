//! Where the caller's vertices went, and where the triangles came from.

use std::sync::Arc;

use super::Surface;
use crate::connectivity::NONE;

/// The index in a surface of each vertex of its soup.
#[derive(Clone, Debug)]
pub(crate) enum Numbering {
    /// The soup had this many vertices, and each keeps its index.
    Kept(usize),
    Welded(Arc<Vec<u32>>),
}

impl Surface {
    /// The index in [`vertices`](Self::vertices) of a vertex of the [`Soup`](crate::Soup), or of
    /// those given to [`Surface::new`]. Vertices at one position share an index.
    ///
    /// It is `None` if there was no such vertex, and for the result of a set operation. A vertex
    /// that the repair merged or trimmed away keeps its index, though no triangle uses it. Those
    /// that the repair made, where triangles cross, come after all that were given.
    pub fn vertex_index(&self, given: usize) -> Option<usize> {
        match &self.numbering {
            Numbering::Kept(count) => (given < *count).then_some(given),
            Numbering::Welded(numbers) => numbers.get(given).map(|&number| number as usize),
        }
    }

    /// The index of the given triangle that one of the [`triangles`](Self::triangles) is a part of.
    /// The repair may have split it, trimmed it or reversed it. Of repeated triangles, the first is
    /// the source.
    ///
    /// It is `None` for the cap of a hole. The triangles that a set operation returns are their own
    /// sources.
    pub fn source(&self, triangle: usize) -> Option<u32> {
        self.sources.get(triangle).copied().filter(|&source| source != NONE)
    }
}
