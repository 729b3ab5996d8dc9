//! Meshes.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use rayon::prelude::*;
use volfrac::io::{CellArrays, MeshFile};
use volfrac::{CellId, Error, PolyMesh, Remark};
use volfrac_ffi::{Connectivity, FaceMesh, Indices, MeshHandle, bad_argument, cell_arrays};

use crate::arrays::{Array, Given, copied, triples};
use crate::call::{abandonable, briefly};
use crate::errors::{Failure, worded};

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Mesh(pub(crate) MeshHandle, Option<Arc<OwnedFaces>>);

/// A mesh whose faces come in any order. Its handle has no other way to them.
type OwnedFaces = FaceMesh<Vec<[f64; 3]>, Vec<i32>>;

/// What a file says beyond its cells: the plane of a two-dimensional mesh, each cell's place in the
/// file, whether the cells stand for polygons, and the warnings.
type Details<A> = (Option<[[f64; 3]; 2]>, Option<A>, bool, Vec<String>);

impl Mesh {
    fn of(handle: MeshHandle) -> Self {
        Self(handle, None)
    }

    fn connectivity(&self) -> Result<&dyn Connectivity, Error> {
        match (&self.1, &self.0.listed, self.0.immerser.grid()) {
            (Some(mesh), ..) => Ok(&**mesh),
            (_, Some(mesh), _) => Ok(&**mesh),
            (.., Some(grid)) => Ok(grid),
            _ => Err(bad_argument("the mesh has lost its faces; make it again")),
        }
    }

    /// Returns an array of zeros, unless it does not fit in memory.
    fn zeros<T: Clone + Default>(&self, length: usize) -> Result<Vec<T>, Error> {
        self.0.immerser.check_memory(length * size_of::<T>() / size_of::<f64>())?;
        Ok(vec![T::default(); length])
    }
}

/// Points, types, offsets and nodes, and the name and the values of the array that marks ghost cells.
pub(crate) type Elements<'py> = (
    Given<'py, f64>,
    Given<'py, i64>,
    Given<'py, i64>,
    Given<'py, i64>,
    Option<(String, Given<'py, f64>)>,
);

/// Copies the arrays, and returns a closure that checks them, which can run without the GIL.
pub(crate) fn cells_of(
    (points, types, offsets, nodes, ghosts): &Elements<'_>,
) -> PyResult<impl FnOnce() -> Result<CellArrays, Error> + use<>> {
    let (points, types, offsets, nodes) =
        (triples(points)?, copied(types)?, copied(offsets)?, copied(nodes)?);
    let ghosts = match ghosts {
        Some((name, marks)) => Some((name.clone(), copied(marks)?)),
        None => None,
    };
    Ok(move || {
        let arrays =
            [Indices("types", &types), Indices("offsets", &offsets), Indices("cells", &nodes)];
        Ok(CellArrays { ghosts, ..cell_arrays(points, arrays, 0)? })
    })
}

/// Makes a `PolyMesh`, if the arrays are valid and have the inner faces first. Such a mesh is built
/// and cut a little faster than a `FaceMesh`.
fn as_poly_mesh(points: Vec<[f64; 3]>, mut arrays: [Vec<i32>; 4]) -> Option<PolyMesh> {
    let [offsets, _, owner, neighbour] = &mut arrays;
    let lengths_fit = offsets.len() == owner.len() + 1 && neighbour.len() <= owner.len();
    while neighbour.pop_if(|cell| *cell == -1).is_some() {}
    let has_negative =
        |array: &Vec<i32>| array.par_iter().with_min_len(1 << 16).any(|&index| index < 0);
    if !lengths_fit || arrays.iter().any(has_negative) {
        return None;
    }
    let [a, b, c, d] = arrays.map(|array| array.into_iter().map(i32::cast_unsigned).collect());
    PolyMesh::new(points, a, b, c, d).ok()
}

#[pymethods]
impl Mesh {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> Result<Self, Failure> {
        abandonable(py, move || MeshHandle::read(path)).map(Self::of)
    }

    #[staticmethod]
    fn of_elements(py: Python<'_>, elements: Elements<'_>) -> Result<Self, Failure> {
        let cells = cells_of(&elements)?;
        abandonable(py, || MeshHandle::of_file(cells()?.into_mesh()?)).map(Self::of)
    }

    /// `arrays` are the offsets, the faces' points, the owners and the neighbours.
    #[staticmethod]
    fn of_faces(
        py: Python<'_>,
        points: Given<'_, f64>,
        arrays: [Given<'_, i32>; 4],
        cell_count: usize,
    ) -> Result<Self, Failure> {
        let copies = || -> PyResult<_> {
            let [a, b, c, d] = arrays.each_ref().map(copied);
            Ok((triples(&points)?, [a?, b?, c?, d?]))
        };
        let (points, arrays) = copies()?;
        let build = move || {
            as_poly_mesh(points, arrays).map(|mesh| MeshHandle::of_file(mesh.into())).transpose()
        };
        if let Some(handle) = abandonable(py, build)? {
            return Ok(Self::of(handle));
        }
        // A `FaceMesh` takes faces in any order, and reports a bad index as the caller wrote it.
        let (points, arrays) = copies()?;
        abandonable(py, move || {
            let mesh = Arc::new(FaceMesh::new(points, arrays, cell_count, 0)?);
            Ok(Self(mesh.immerser()?.into(), Some(mesh)))
        })
    }

    #[staticmethod]
    fn of_box(low: Vec<f64>, high: Vec<f64>, cells: Vec<usize>) -> Result<Self, Failure> {
        Ok(Self::of(MeshHandle::of_box(&low, &high, &cells)?))
    }

    #[staticmethod]
    fn of_coordinates(
        x: Given<'_, f64>,
        y: Given<'_, f64>,
        z: Option<Given<'_, f64>>,
    ) -> Result<Self, Failure> {
        let z = z.as_ref().map(copied).transpose()?;
        Ok(Self::of(MeshHandle::of_coordinates(&copied(&x)?, &copied(&y)?, z.as_deref())?))
    }

    /// The coordinates at which the cells end along each of two or three axes, if the mesh is a grid.
    fn coordinates<'py>(&self, py: Python<'py>) -> Option<Vec<Array<'py, f64>>> {
        let grid = self.0.immerser.grid()?;
        let axes = 0..if grid.is_planar() { 2 } else { 3 };
        Some(axes.map(|axis| PyArray1::from_slice(py, grid.coordinates(axis))).collect())
    }

    /// Whether the mesh is a layer of prisms that stand for polygons.
    fn is_planar(&self) -> bool {
        self.0.are_polygons
    }

    /// The numbers of cells, faces and points.
    fn counts(&self) -> Result<(usize, usize, usize), Failure> {
        let counts = self.0.immerser.counts()?;
        Ok((counts.cells, counts.faces, counts.points))
    }

    fn warnings(&self) -> Vec<String> {
        worded(&self.0.warnings).0
    }

    /// The number that each cell had in its source, or `None` if no cell was renumbered.
    fn source_cells<'py>(&self, py: Python<'py>) -> Option<Array<'py, i64>> {
        Some(PyArray1::from_iter(py, self.0.source_cells.as_ref()?.iter().map(|&cell| cell as i64)))
    }

    fn details<'py>(&self, py: Python<'py>) -> Details<Array<'py, i64>> {
        (self.0.plane, self.source_cells(py), self.0.are_polygons, self.warnings())
    }

    /// Returns the mesh with the [`details`](Self::details) that it had before it was pickled.
    fn with_details(
        &self,
        py: Python<'_>,
        details: Details<Given<'_, i64>>,
    ) -> Result<Self, Failure> {
        let (plane, source_cells, are_polygons, warnings) = details;
        let file: Option<MeshFile> = match (&self.0.listed, self.0.immerser.grid()) {
            _ if plane == self.0.plane => None,
            (Some(mesh), _) => Some(PolyMesh::clone(mesh).into()),
            (_, grid) => grid.cloned().map(Into::into),
        };
        let (immerser, listed) = match file {
            Some(file) => {
                let handle = briefly(py, || MeshHandle::of_file(file.with_plane(plane)))?;
                (handle.immerser, handle.listed)
            }
            None => (self.0.immerser.fork(), self.0.listed.clone()),
        };
        let source_cells = source_cells.as_ref().map(copied).transpose()?;
        let source_cells =
            source_cells.map(|cells| cells.into_iter().map(|cell| cell as usize).collect());
        let warnings = warnings.iter().map(Remark::warning).collect();
        let handle = MeshHandle { immerser, listed, source_cells, are_polygons, plane, warnings };
        Ok(Self(handle, self.1.clone()))
    }

    fn points<'py>(&self, py: Python<'py>) -> Result<Array<'py, f64>, Failure> {
        let points = briefly(py, || {
            let mut points = self.zeros(self.0.immerser.counts()?.points)?;
            self.connectivity()?.write_points(&mut points);
            Ok(points)
        })?;
        Ok(PyArray1::from_vec(py, points.into_flattened()))
    }

    /// Returns where each face starts and the last ends, and the points of all faces.
    fn faces<'py>(&self, py: Python<'py>) -> Result<[Array<'py, i64>; 2], Failure> {
        let arrays = briefly(py, || {
            let mesh = self.connectivity()?;
            let mut points = self.zeros(mesh.face_points_length())?;
            let mut offsets = self.zeros(self.0.immerser.counts()?.faces + 1)?;
            mesh.write_faces(&mut offsets, &mut points, 0);
            Ok([offsets, points])
        })?;
        Ok(arrays.map(|array| PyArray1::from_vec(py, array)))
    }

    fn owner<'py>(&self, py: Python<'py>) -> Result<Array<'py, i64>, Failure> {
        let cells = briefly(py, || {
            let mut cells = self.zeros(self.0.immerser.counts()?.faces)?;
            self.connectivity()?.write_owners(&mut cells, 0);
            Ok(cells)
        })?;
        Ok(PyArray1::from_vec(py, cells))
    }

    fn neighbour<'py>(&self, py: Python<'py>) -> Result<Array<'py, i64>, Failure> {
        let cells = briefly(py, || {
            let mut cells = self.zeros(self.0.immerser.counts()?.faces)?;
            self.connectivity()?.write_neighbours(&mut cells, 0);
            Ok(cells)
        })?;
        Ok(PyArray1::from_vec(py, cells))
    }

    /// Returns the types of the cells, and their list in VTK's legacy layout.
    fn vtk_cells<'py>(
        &self,
        py: Python<'py>,
        cells: Given<'_, i64>,
    ) -> Result<(Array<'py, u8>, Array<'py, i64>), Failure> {
        let (cells, count) = (copied(&cells)?, self.0.immerser.counts()?.cells);
        let id = |cell: i64| match usize::try_from(cell) {
            Ok(index) if index < count => Ok(CellId::new(index)),
            _ => Err(bad_argument(format!("there is no cell {cell}; the mesh has {count}"))),
        };
        let cells: Vec<_> = cells.into_iter().map(id).collect::<Result<_, _>>()?;
        let (types, list) = briefly(py, || self.connectivity()?.vtk_cells(&cells))?;
        Ok((PyArray1::from_vec(py, types), PyArray1::from_vec(py, list)))
    }

    fn cell_volumes<'py>(&self, py: Python<'py>) -> Result<Array<'py, f64>, Failure> {
        Ok(PyArray1::from_vec(py, briefly(py, || self.0.immerser.cell_volumes())?))
    }

    fn cell_centres<'py>(&self, py: Python<'py>) -> Result<Array<'py, f64>, Failure> {
        Ok(PyArray1::from_vec(py, briefly(py, || self.0.immerser.cell_centres())?.into_flattened()))
    }
}
