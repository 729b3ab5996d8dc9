//! The triangles as they were given, which the repair may have cut, trimmed or dropped.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::{Soup, Surface};
use crate::geometry::tolerance::WHOLE_TRIANGLE;
use crate::geometry::{corners, normal};

impl Surface {
    /// The triangles that [`source`](Self::source) counts, after the vertices that they index.
    #[doc(hidden)]
    #[inline]
    pub fn given(&self) -> (&[[f64; 3]], &[[u32; 3]]) {
        match (&self.history.soup, &self.history.given) {
            (Some(soup), _) => (soup.vertices(), soup.triangles()),
            (None, Some((_, triangles))) => (&self.vertices, triangles),
            (None, None) => (&self.vertices, &self.triangles),
        }
    }

    /// Makes [`given`](Self::given) return the soup that this surface was built from, without
    /// welding. The bindings show a caller's vertices in that numbering.
    #[doc(hidden)]
    #[must_use]
    pub fn numbered_as(mut self, soup: Arc<Soup>) -> Self {
        self.history.soup = Some(soup);
        self
    }

    /// Adds the given triangles that the repair trimmed or dropped because they bound no solid, such
    /// as fins and bulkheads. Cracks stay stitched. The result has no inside, and no sources.
    #[doc(hidden)]
    pub fn with_all_walls(&self) -> Cow<'_, Self> {
        let Some((vertex_count, given)) = &self.history.given else { return Cow::Borrowed(self) };
        let area = |triangle| DVec3::length(normal(corners(&self.vertices, triangle)));
        // Parts that end at a crossing are not counted, because however little is missing there may
        // be what closes a compartment.
        let mut kept_areas = vec![0.0; given.len()];
        for (index, &part) in self.triangles.iter().enumerate() {
            if let Some(source) = self.source(index)
                && part.iter().all(|&vertex| (vertex as usize) < *vertex_count)
            {
                kept_areas[source as usize] += area(part);
            }
        }
        let lost = (given.iter().zip(kept_areas))
            .filter(|&(&triangle, kept)| kept < WHOLE_TRIANGLE * area(triangle));
        let triangles = self.triangles.iter().chain(lost.map(|pair| pair.0)).copied().collect();
        Cow::Owned(Self::of_pieces(self.vertices.clone(), triangles, Vec::new()))
    }
}
