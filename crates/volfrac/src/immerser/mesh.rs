//! Queries about an immerser's mesh, for callers that keep no other handle on it.

use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, Grid};
use rayon::prelude::*;

use super::Immerser;
use crate::Error;
use crate::context::check_memory;
use crate::ranks::Communicator;

/// The size of one rank's mesh, from [`Immerser::counts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The number of cells.
    pub cells: usize,
    /// The number of faces, those on the boundary included.
    pub faces: usize,
    /// The number of points.
    pub points: usize,
}

impl<C: Communicator> Immerser<'_, C> {
    /// How many cells, faces and points this rank's mesh has.
    ///
    /// # Errors
    /// If the last [move](Self::move_mesh) of the mesh failed.
    pub fn counts(&self) -> Result<Counts, Error> {
        let mesh = self.cells()?.mesh;
        Ok(Counts {
            cells: mesh.cell_count(),
            faces: mesh.face_count(),
            points: mesh.point_count(),
        })
    }

    /// The mesh, if it is a Cartesian grid.
    pub fn grid(&self) -> Option<&Grid> {
        self.cells().ok()?.grid()
    }

    /// Checks that the system would grant the memory for an array of `numbers` values of `f64`.
    /// Results on a grid are sparse, so a grid may have far more cells than would fit in a dense
    /// array.
    ///
    /// # Errors
    /// [`Error::TooManyCells`] if it would not.
    pub fn check_memory(&self, numbers: usize) -> Result<(), Error> {
        check_memory(self.cells()?, "the array", numbers.saturating_mul(size_of::<f64>()))
    }

    /// The volume of each cell, by which its fraction is weighted in the phase's volume.
    ///
    /// # Errors
    /// If a cell has no volume, or the array does not fit in memory.
    pub fn cell_volumes(&self) -> Result<Vec<f64>, Error> {
        let mesh = self.cells()?.mesh;
        self.check_memory(mesh.cell_count())?;
        let volume = |buffer: &mut _, cell| mesh.volume(CellId::new(cell), buffer);
        let cells = (0..mesh.cell_count()).into_par_iter().with_min_len(256);
        let volumes: Vec<_> =
            cells.map_init(Vec::new, |buffer, cell| volume(buffer, cell).unwrap_or(0.0)).collect();
        // The error names the first bad cell, whatever the number of threads.
        if let Some(cell) = volumes.iter().position(|&volume| volume == 0.0) {
            volume(&mut Vec::new(), cell)?;
        }
        Ok(volumes)
    }

    /// The centre of each cell, at which its distance is taken.
    ///
    /// # Errors
    /// If the array does not fit in memory.
    pub fn cell_centres(&self) -> Result<Vec<[f64; 3]>, Error> {
        let mesh = self.cells()?.mesh;
        self.check_memory(3 * mesh.cell_count())?;
        let centre = |buffer: &mut _, cell| mesh.ball(CellId::new(cell), buffer).0.into();
        let cells = (0..mesh.cell_count()).into_par_iter().with_min_len(256);
        Ok(cells.map_init(Polyhedron::default, centre).collect())
    }
}
