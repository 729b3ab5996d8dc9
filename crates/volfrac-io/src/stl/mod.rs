//! STL. Stored normals are ignored: the winding decides.

mod ascii;
mod binary;

pub(crate) use ascii::parse_ascii;
pub(crate) use binary::{fits_exactly, fits_loosely, parse_binary};
use rayon::prelude::*;

use crate::geometry::Geometry;

/// STL shares no points between facets; the surface welds them later.
fn from_facets(facets: Vec<[[f64; 3]; 3]>) -> Geometry {
    let mut geometry = Geometry::default();
    let corners = |facet: usize| [0, 1, 2].map(|corner| (3 * facet + corner) as u32);
    let numbers = (0..facets.len()).into_par_iter().with_min_len(1 << 16);
    geometry.faces.triangles = numbers.map(corners).collect();
    geometry.points = facets.into_flattened();
    geometry
}
