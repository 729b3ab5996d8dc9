//! Moving the vertices of a finished surface.

use crate::soup::check_positions;
use crate::{Surface, SurfaceError};

impl Surface {
    /// Moves each vertex to `position(index, old position)`, keeping the triangles.
    ///
    /// # Errors
    /// If a new coordinate is NaN or beyond ±1e50. The surface is then unchanged.
    pub fn move_vertices(
        &mut self,
        position: impl Fn(usize, [f64; 3]) -> [f64; 3] + Sync,
    ) -> Result<(), SurfaceError> {
        let moved: Vec<_> = self
            .vertices
            .iter()
            .enumerate()
            .map(|(index, &old)| position(index, old))
            .collect();
        self.set_vertices(&moved)
    }

    /// Replaces the positions of [`vertices`](Self::vertices), keeping the triangles.
    ///
    /// # Errors
    /// If the count differs, or a coordinate is NaN or beyond ±1e50. The surface is then unchanged.
    pub fn set_vertices(&mut self, positions: &[[f64; 3]]) -> Result<(), SurfaceError> {
        if positions.len() != self.vertices.len() {
            return Err(SurfaceError::VertexCount {
                expected: self.vertices.len(),
                given: positions.len(),
            });
        }
        check_positions(positions)?;
        self.vertices.copy_from_slice(positions);
        self.bvh.take();
        for rim in &mut self.rims {
            rim.follow(&self.vertices);
        }
        Ok(())
    }
}
