//! Triangles as they come from a file.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Regions, SurfaceError};
use crate::geometry::GRAIN;
use crate::geometry::tolerance::COORDINATE_LIMIT;

/// Corners are numbered `3 * triangle + corner` in a `u32`, whose last values are markers.
const COUNT_LIMIT: usize = u32::MAX as usize - 3;

/// Triangles with finite coordinates and valid indices, neither welded nor repaired.
///
/// Gather the files of one body in a soup, then make a [`Surface`](crate::Surface) of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Soup {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    pub(crate) regions: Arc<Regions>,
}

impl Soup {
    /// Takes the vectors without a copy.
    ///
    /// # Errors
    /// If there is no triangle, an index is out of range, or a coordinate is NaN or beyond ±1e50.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, SurfaceError> {
        if triangles.is_empty() {
            return Err(SurfaceError::Empty);
        }
        check_counts(vertices.len(), triangles.len())?;
        check_positions(&vertices)?;
        let highest = |&[a, b, c]: &[u32; 3]| a.max(b).max(c) as usize;
        let vertex_count = vertices.len();
        let is_stray = |triangle| highest(triangle) >= vertex_count;
        if let Some(triangle) = triangles.par_iter().with_min_len(GRAIN).position_first(is_stray) {
            let vertex = highest(&triangles[triangle]);
            return Err(SurfaceError::IndexOutOfRange { triangle, vertex, vertex_count });
        }
        Ok(Self { vertices, triangles, regions: Arc::default() })
    }

    /// The positions that the triangles index.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// The corners of each triangle, as indices into [`vertices`](Self::vertices).
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Adds the vertices and triangles of `other` after those of `self`. Regions of the same name
    /// become one.
    ///
    /// # Errors
    /// If together they have more vertices or corners than a `u32` can number.
    pub fn append(&mut self, other: Soup) -> Result<(), SurfaceError> {
        let vertex_count = self.vertices.len() + other.vertices.len();
        check_counts(vertex_count, self.triangles.len() + other.triangles.len())?;
        Arc::make_mut(&mut self.regions).append(self.triangles.len() as u32, &other.regions);
        let offset = self.vertices.len() as u32;
        self.vertices.extend(other.vertices);
        self.triangles
            .extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + offset)));
        Ok(())
    }

    /// Moves every vertex to `map` of its position. A reflection turns the triangles inside out.
    ///
    /// # Errors
    /// If a new coordinate is NaN or beyond ±1e50.
    pub fn map_vertices(
        mut self,
        map: impl Fn([f64; 3]) -> [f64; 3] + Sync,
    ) -> Result<Self, SurfaceError> {
        self.vertices.par_iter_mut().with_min_len(GRAIN).for_each(|vertex| *vertex = map(*vertex));
        check_positions(&self.vertices)?;
        Ok(self)
    }

    pub(crate) fn into_parts(self) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
        (self.vertices, self.triangles)
    }
}

fn check_counts(vertices: usize, triangles: usize) -> Result<(), SurfaceError> {
    if vertices > COUNT_LIMIT || triangles > COUNT_LIMIT / 3 {
        return Err(SurfaceError::TooLarge { vertices, triangles });
    }
    Ok(())
}

/// Refuses the first position that is NaN or out of range.
pub(crate) fn check_positions(vertices: &[[f64; 3]]) -> Result<(), SurfaceError> {
    let usable = |position: &[f64; 3]| {
        position.iter().fold(true, |all, x| all & (x.abs() <= COORDINATE_LIMIT))
    };
    let stray =
        vertices.par_iter().with_min_len(GRAIN).position_first(|position| !usable(position));
    let Some(vertex) = stray else { return Ok(()) };
    let position = vertices[vertex];
    Err(if position.iter().all(|x| x.is_finite()) {
        SurfaceError::TooFar { vertex, position, limit: COORDINATE_LIMIT }
    } else {
        SurfaceError::NotFinite { vertex, position }
    })
}
