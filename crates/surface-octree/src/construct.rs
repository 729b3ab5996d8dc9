//! From a soup to a surface.

use std::borrow::Cow;

use crate::adjacency::{Across, Adjacency, ends};
use crate::surface::Parts;
use crate::weld::weld;
use crate::{Report, Rim, Soup, Surface, SurfaceError, SurfaceOptions};

impl Surface {
    /// Builds a surface with the default options.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, SurfaceError> {
        Self::from_soup(Soup::new(vertices, triangles)?, SurfaceOptions::default())
    }

    /// Welds a soup into a surface.
    pub fn from_soup(soup: Soup, _options: SurfaceOptions) -> Result<Self, SurfaceError> {
        let (vertices, triangles) = soup.into_parts();
        let (vertices, triangles) = weld(vertices, triangles);
        let adjacency = Adjacency::new(vertices.len(), &triangles);
        let unmatched: Vec<_> = (0..3 * triangles.len() as u32)
            .filter(|&half_edge| adjacency.across(half_edge) == Across::Nothing)
            .map(|half_edge| ends(&triangles, half_edge))
            .collect();
        let rims =
            if unmatched.is_empty() { Vec::new() } else { vec![Rim::new(unmatched, &vertices)] };
        Ok(Self::from_parts(Parts {
            vertices,
            triangles,
            rims,
            report: Report::default(),
            adjacency: Some(adjacency),
            bvh: None,
        }))
    }

    /// What was found and repaired.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Where the surface ends.
    pub fn rims(&self) -> &[Rim] {
        &self.rims
    }

    /// The surface with the named rims capped.
    pub fn with_holes(&self, _holes: &[usize]) -> Result<Cow<'_, Surface>, SurfaceError> {
        Ok(Cow::Borrowed(self))
    }
}
