//! A mesh, with the other information in its file.

use std::sync::Arc;

use mesh_core::{CellFaces, CellId, FaceId, Grid, Mesh, MeshError, PointId, PolyMesh};
use rayon::prelude::*;

use crate::error::Warning;

/// A mesh from [`read_mesh`](crate::read_mesh), with the other information in its file. It is a
/// [`Mesh`], and has a [`plane`](Mesh::plane) if the file is two-dimensional. Cloning it copies no
/// faces.
#[derive(Clone, Debug)]
pub struct MeshFile {
    pub(crate) cells: Cells,
    pub(crate) plane: Option<[[f64; 3]; 2]>,
    /// Each cell's place in the file, or `None` if the mesh numbers its cells as the file does.
    pub(crate) source_cells: Option<Vec<usize>>,
    pub(crate) is_of_polygons: bool,
    pub(crate) warnings: Vec<Warning>,
}

/// A mesh in the most compact form that keeps the order of its cells.
#[derive(Clone, Debug)]
pub enum Cells {
    /// A structured grid whose coordinates rise along x, y and z. It stores nothing for each cell.
    Grid(Grid),
    /// Any other mesh.
    Listed(Arc<PolyMesh>),
}

impl From<Grid> for MeshFile {
    fn from(grid: Grid) -> Self {
        Self::of(grid.plane(), Cells::Grid(grid))
    }
}

impl From<PolyMesh> for MeshFile {
    fn from(mesh: PolyMesh) -> Self {
        Self::of(mesh.plane(), Cells::Listed(mesh.into()))
    }
}

impl MeshFile {
    fn of(plane: Option<[[f64; 3]; 2]>, cells: Cells) -> Self {
        Self { cells, plane, source_cells: None, is_of_polygons: false, warnings: Vec::new() }
    }

    /// Declares the mesh two-dimensional, with a point and the normal of its
    /// [`plane`](Mesh::plane), or with `None` three-dimensional.
    #[must_use]
    pub fn with_plane(self, plane: Option<[[f64; 3]; 2]>) -> Self {
        let cells = match self.cells {
            Cells::Listed(mesh) => {
                Cells::Listed(Arc::unwrap_or_clone(mesh).with_plane(plane).into())
            }
            grid => grid,
        };
        Self { cells, plane, ..self }
    }

    /// The grid or the polyhedra.
    pub fn cells(&self) -> &Cells {
        &self.cells
    }

    /// Tells how the mesh differs from the file, as when curved cells were read by their corners.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// For each cell, its place among all the cells or elements of the file, counted from 0. It is
    /// `None` if the two are the same; they differ where boundary faces or ghosts were left out.
    pub fn source_cells(&self) -> Option<&[usize]> {
        self.source_cells.as_deref()
    }

    /// Whether its cells are prisms of thickness 1 that stand for the file's polygons. Such a mesh,
    /// unless it is a grid, has each point of the file twice, the second set after the first.
    pub fn is_of_polygons(&self) -> bool {
        self.is_of_polygons
    }

    /// The mesh with its faces stored, and with its plane.
    ///
    /// # Errors
    /// If it is a grid with too many faces for that.
    pub fn into_poly_mesh(self) -> Result<PolyMesh, MeshError> {
        match self.cells {
            Cells::Grid(grid) => Ok(grid.to_poly_mesh()?.with_plane(self.plane)),
            Cells::Listed(mesh) => Ok(Arc::unwrap_or_clone(mesh)),
        }
    }

    /// Computes every cell's volume.
    pub fn cell_volumes(&self) -> Vec<f64> {
        match &self.cells {
            Cells::Grid(grid) => {
                each_box(grid, |[x, y, z]| (x[1] - x[0]) * (y[1] - y[0]) * (z[1] - z[0]))
            }
            Cells::Listed(mesh) => mesh.cell_volumes(),
        }
    }

    /// Computes every cell's centroid.
    pub fn cell_centres(&self) -> Vec<[f64; 3]> {
        match &self.cells {
            Cells::Grid(grid) => each_box(grid, |ends| ends.map(|ends| ends[0].midpoint(ends[1]))),
            Cells::Listed(mesh) => mesh.cell_centres(),
        }
    }

    /// Notes where the cells stand in the file, which has `count` of them.
    pub(crate) fn taken_from(self, sources: Vec<usize>, count: usize) -> Self {
        let is_same = sources.iter().copied().eq(0..count);
        Self { source_cells: (!is_same).then_some(sources), ..self }
    }
}

/// Measures each cell of a grid. `measure` gets the cell's two bounds along each axis.
fn each_box<T: Send>(grid: &Grid, measure: impl Fn([&[f64]; 3]) -> T + Sync) -> Vec<T> {
    let of_cell = |cell| {
        let index = grid.cell_index(CellId::new(cell));
        measure([0, 1, 2].map(|axis| &grid.coordinates(axis)[index[axis]..][..2]))
    };
    (0..grid.cell_count()).into_par_iter().map(of_cell).collect()
}

macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ty)?) -> $result:ty;)*) => {$(
        fn $name(&self $(, $argument: $kind)?) -> $result {
            match &self.cells {
                Cells::Grid(grid) => grid.$name($($argument)?),
                Cells::Listed(mesh) => mesh.$name($($argument)?),
            }
        }
    )*};
}

impl Mesh for MeshFile {
    forward! {
        point_count() -> usize;
        face_count() -> usize;
        cell_count() -> usize;
        point(point: PointId) -> [f64; 3];
        owner(face: FaceId) -> CellId;
        neighbour(face: FaceId) -> Option<CellId>;
        validated() -> Option<&CellFaces>;
        as_grid() -> Option<&Grid>;
    }

    fn face_points(&self, face: FaceId) -> impl ExactSizeIterator<Item = PointId> {
        match &self.cells {
            Cells::Grid(grid) => rayon::iter::Either::Left(grid.face_points(face)),
            Cells::Listed(mesh) => rayon::iter::Either::Right(mesh.face_points(face)),
        }
    }

    fn plane(&self) -> Option<[[f64; 3]; 2]> {
        self.plane
    }

    fn as_poly_mesh(&self) -> Option<&Arc<PolyMesh>> {
        let Cells::Listed(mesh) = &self.cells else { return None };
        Some(mesh)
    }
}
