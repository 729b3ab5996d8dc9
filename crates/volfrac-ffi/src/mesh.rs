//! A mesh behind a handle.

use std::sync::Arc;

use volfrac::io::MeshFile;
use volfrac::ranks::Communicator;
use volfrac::{Error, Grid, Immerser, Mesh, PolyMesh, Remark};

use crate::bad_argument;

pub struct MeshHandle {
    pub immerser: Immerser<'static>,
    /// The mesh, if it is stored here and can be moved.
    pub listed: Option<Arc<PolyMesh>>,
    /// As [`MeshFile::source_cells`].
    pub source_cells: Option<Vec<usize>>,
    /// As [`MeshFile::is_of_polygons`].
    pub are_polygons: bool,
    pub warnings: Vec<Remark>,
}

impl From<Immerser<'static>> for MeshHandle {
    fn from(immerser: Immerser<'static>) -> Self {
        Self {
            immerser,
            listed: None,
            source_cells: None,
            are_polygons: false,
            warnings: Vec::new(),
        }
    }
}

impl MeshHandle {
    pub fn of_file(file: MeshFile) -> Result<Self, Error> {
        let source_cells = file.source_cells().map(<[usize]>::to_vec);
        let warnings = file.warnings().iter().map(Remark::warning).collect();
        let (listed, are_polygons) = (file.as_poly_mesh().cloned(), file.is_of_polygons());
        let immerser = match &listed {
            Some(mesh) => Immerser::shared(Arc::clone(mesh))?,
            None => Immerser::shared(Arc::new(file))?,
        };
        Ok(Self { immerser, listed, source_cells, are_polygons, warnings })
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

/// Refuses the `warnings` from reading a mesh, if its immerser is strict.
pub fn check_mesh_warnings(
    immerser: &Immerser<'_, impl Communicator>,
    warnings: &[Remark],
) -> Result<(), Error> {
    if immerser.is_strict() { Error::check_strictly(warnings) } else { Ok(()) }
}
