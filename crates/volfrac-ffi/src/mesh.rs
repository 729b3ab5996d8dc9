//! A mesh behind a handle.

use std::path::Path;
use std::sync::Arc;

use volfrac::io::{self, MeshFile};
use volfrac::{Error, Grid, Immerser, Mesh, PolyMesh, Remark};

use crate::bad_argument;

pub struct MeshHandle {
    pub immerser: Immerser<'static>,
    /// The mesh, if it is a [`PolyMesh`]. It is kept so that its points can be moved.
    pub listed: Option<Arc<PolyMesh>>,
    /// The place of each cell in its file; see [`MeshFile::source_cells`].
    pub source_cells: Option<Vec<usize>>,
    /// Whether the cells are prisms that stand for polygons; see [`MeshFile::is_of_polygons`].
    pub are_polygons: bool,
    /// The plane of a two-dimensional mesh; see [`Mesh::plane`].
    pub plane: Option<[[f64; 3]; 2]>,
    pub warnings: Vec<Remark>,
}

impl From<Immerser<'static>> for MeshHandle {
    fn from(immerser: Immerser<'static>) -> Self {
        Self {
            immerser,
            listed: None,
            source_cells: None,
            are_polygons: false,
            plane: None,
            warnings: Vec::new(),
        }
    }
}

impl MeshHandle {
    pub fn of_file(file: MeshFile) -> Result<Self, Error> {
        let source_cells = file.source_cells().map(<[usize]>::to_vec);
        let warnings = file.warnings().iter().map(Remark::warning).collect();
        let (listed, are_polygons) = (file.as_poly_mesh().cloned(), file.is_of_polygons());
        let plane = file.plane();
        let immerser = match &listed {
            Some(mesh) => Immerser::shared(Arc::clone(mesh))?,
            None => Immerser::shared(Arc::new(file))?,
        };
        Ok(Self { immerser, listed, source_cells, are_polygons, plane, warnings })
    }

    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of_file(io::read_mesh(path)?)
    }

    /// Makes a grid of equal cells in two or three dimensions.
    pub fn of_box(low: &[f64], high: &[f64], cells: &[usize]) -> Result<Self, Error> {
        let fault = "a grid's corners and cells must all have two entries, or all three";
        let grid = match (low, high, cells) {
            (&[x, y], &[a, b], &[i, j]) => Grid::planar([x, y], [a, b], [i, j])?,
            (&[x, y, z], &[a, b, c], &[i, j, k]) => Grid::new([x, y, z], [a, b, c], [i, j, k])?,
            _ => return Err(bad_argument(fault)),
        };
        Self::of_file(grid.into())
    }

    /// Makes the grid whose cells end at these coordinates. Without `z` it has two dimensions.
    pub fn of_coordinates(x: &[f64], y: &[f64], z: Option<&[f64]>) -> Result<Self, Error> {
        let grid = match z {
            Some(z) => Grid::from_coordinates(x, y, z)?,
            None => Grid::planar_from_coordinates(x, y)?,
        };
        Self::of_file(grid.into())
    }
}

/// Refuses a move unless it gives one position for each of `count` points or vertices.
pub fn check_position_count(given: usize, count: usize, items: &str) -> Result<(), Error> {
    let reason = format!("{given} positions were given for the {count} {items}; give one for each");
    if given == count { Ok(()) } else { Err(bad_argument(reason)) }
}
