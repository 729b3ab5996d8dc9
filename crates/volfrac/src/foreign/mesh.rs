//! A mesh behind a handle, and what its immerser can tell of it.

use std::sync::Arc;

use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, Grid, PolyMesh};
use rayon::prelude::*;
use volfrac_io::{Cells, MeshFile};

use super::bad_argument;
use crate::Error;
use crate::immerser::Immerser;
use crate::method::Choice;
use crate::ranks::Communicator;

pub struct HeldMesh {
    /// For a mesh of polygons it has their plane as its section.
    pub immerser: Immerser<'static>,
    /// The mesh, if it is stored here and can be moved.
    pub listed: Option<Arc<PolyMesh>>,
    pub plane: Option<[[f64; 3]; 2]>,
    pub warnings: Vec<String>,
}

impl From<Immerser<'static>> for HeldMesh {
    fn from(immerser: Immerser<'static>) -> Self {
        Self { immerser, listed: None, plane: None, warnings: Vec::new() }
    }
}

impl HeldMesh {
    pub fn of_grid(grid: Grid) -> Result<Self, Error> {
        Ok(Immerser::shared(Arc::new(grid))?.into())
    }

    pub fn of_listed(MeshFile { mesh, warnings, plane }: MeshFile) -> Result<Self, Error> {
        Self::of_file(MeshFile { mesh: Cells::Listed(mesh.into()), warnings, plane })
    }

    pub fn of_file(file: MeshFile<Cells>) -> Result<Self, Error> {
        let mut held = match file.mesh {
            Cells::Grid(grid) => Self::of_grid(grid)?,
            Cells::Listed(mesh) => {
                let mesh = Arc::from(mesh);
                Self { listed: Some(Arc::clone(&mesh)), ..Immerser::shared(mesh)?.into() }
            }
        };
        held.plane = file.plane.map(Into::into);
        held.immerser.set_section(held.plane)?;
        held.warnings = file.warnings.iter().map(ToString::to_string).collect();
        Ok(held)
    }
}

/// In two or three dimensions.
pub fn uniform_grid(low: &[f64], high: &[f64], cells: &[usize]) -> Result<Grid, Error> {
    Ok(match (low, high, cells) {
        (&[x, y], &[a, b], &[i, j]) => Grid::planar([x, y], [a, b], [i, j])?,
        (&[x, y, z], &[a, b, c], &[i, j, k]) => Grid::new([x, y, z], [a, b, c], [i, j, k])?,
        _ => {
            return Err(bad_argument(
                "a grid's corners and cells must all have two entries, or all three",
            ));
        }
    })
}

#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub cells: usize,
    pub faces: usize,
    pub points: usize,
}

#[doc(hidden)]
impl<C: Communicator> Immerser<'_, C> {
    pub fn counts(&self) -> Result<Counts, Error> {
        let mesh = self.cells()?.mesh;
        Ok(Counts {
            cells: mesh.cell_count(),
            faces: mesh.face_count(),
            points: mesh.point_count(),
        })
    }

    pub fn grid(&self) -> Option<&Grid> {
        self.cells().ok()?.grid()
    }

    /// Refuses an array of so many numbers, if the system would not grant it.
    pub fn check_room(&self, numbers: usize) -> Result<(), Error> {
        let bytes = numbers.saturating_mul(size_of::<f64>());
        self.fork().call(Choice::default())?.0.check_bytes("the array", bytes)
    }

    pub fn cell_volumes(&self) -> Result<Vec<f64>, Error> {
        let mesh = self.cells()?.mesh;
        self.check_room(mesh.cell_count())?;
        let volume = |buffer: &mut _, cell| mesh.volume(CellId::new(cell), buffer);
        let cells = (0..mesh.cell_count()).into_par_iter().with_min_len(256);
        let volumes: Vec<_> =
            cells.map_init(Vec::new, |buffer, cell| volume(buffer, cell).unwrap_or(0.0)).collect();
        // The first bad cell is named, whatever the number of threads.
        if let Some(cell) = volumes.iter().position(|&volume| volume == 0.0) {
            volume(&mut Vec::new(), cell)?;
        }
        Ok(volumes)
    }

    pub fn cell_centres(&self) -> Result<Vec<[f64; 3]>, Error> {
        let mesh = self.cells()?.mesh;
        self.check_room(3 * mesh.cell_count())?;
        let centre = |buffer: &mut _, cell| mesh.ball(CellId::new(cell), buffer).0.into();
        let cells = (0..mesh.cell_count()).into_par_iter().with_min_len(256);
        Ok(cells.map_init(Polyhedron::default, centre).collect())
    }
}
