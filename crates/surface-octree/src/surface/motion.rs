//! Moving the vertices of a finished surface.

use std::sync::Arc;

use rayon::prelude::*;

use super::soup::check_positions;
use super::{Surface, SurfaceError};
use crate::geometry::GRAIN;

impl Surface {
    /// Moves each vertex to `position(index, old position)`, in parallel, keeping the triangles.
    ///
    /// The index is into [`vertices`](Self::vertices). Bounds, volume and rims follow. Nothing is
    /// repaired again: the motion must not push the surface through itself, which
    /// [`crosses_itself`](Self::crosses_itself) tells, and a reflection turns it inside out.
    /// [`vertex_index`](Self::vertex_index) gives the index of a vertex that the caller supplied.
    ///
    /// # Errors
    /// If a new coordinate is NaN or beyond ±1e50. The surface is then unchanged.
    pub fn move_vertices(
        &mut self,
        position: impl Fn(usize, [f64; 3]) -> [f64; 3] + Sync,
    ) -> Result<(), SurfaceError> {
        let vertices = self.vertices.par_iter().enumerate().with_min_len(GRAIN / 8);
        let moved: Vec<_> = vertices.map(|(index, &old)| position(index, old)).collect();
        check_positions(&moved)?;
        let before = std::mem::replace(&mut self.vertices, moved);
        self.history.soup = None;
        self.history.first_vertices.get_or_insert_with(|| Arc::new(before));
        let has_new_tree = self.bvh.follow(&self.vertices, &self.triangles);
        if has_new_tree {
            self.history.tree_vertices = Some(Arc::new(self.vertices.clone()));
        }
        for rim in &mut self.rims {
            rim.follow(&self.vertices);
        }
        self.measure();
        Ok(())
    }

    /// Moves the vertices to `positions`, as [`move_vertices`](Self::move_vertices) does.
    ///
    /// # Errors
    /// If the count differs, or a coordinate is NaN or beyond ±1e50. The surface is then unchanged.
    pub fn set_vertices(&mut self, positions: &[[f64; 3]]) -> Result<(), SurfaceError> {
        let (expected, given) = (self.vertices.len(), positions.len());
        if given != expected {
            return Err(SurfaceError::VertexCount { expected, given });
        }
        self.move_vertices(|index, _| positions[index])
    }
}
