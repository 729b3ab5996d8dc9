//! Meshes.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use rayon::prelude::*;
use volfrac::io::CellArrays;
use volfrac::{Error, Immerser, PolyMesh};
use volfrac_ffi::{FaceMesh, Indices, MeshHandle, cell_arrays};

use crate::arrays::{Array, Given, copied, triples};
use crate::call::{abandonable, briefly};
use crate::errors::{Failure, worded};

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Mesh(pub(crate) MeshHandle);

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
        abandonable(py, move || MeshHandle::read(path)).map(Self)
    }

    #[staticmethod]
    fn of_elements(py: Python<'_>, elements: Elements<'_>) -> Result<Self, Failure> {
        let cells = cells_of(&elements)?;
        abandonable(py, || MeshHandle::of_file(cells()?.into_mesh()?)).map(Self)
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
        let build =
            move || as_poly_mesh(points, arrays).map(Arc::new).map(Immerser::shared).transpose();
        if let Some(immerser) = abandonable(py, build)? {
            return Ok(Self(immerser.into()));
        }
        // A `FaceMesh` takes faces in any order, and reports a bad index as the caller wrote it.
        let (points, arrays) = copies()?;
        let build = move || Arc::new(FaceMesh::new(points, arrays, cell_count, 0)?).immerser();
        Ok(Self(abandonable(py, build)?.into()))
    }

    #[staticmethod]
    fn of_box(low: Vec<f64>, high: Vec<f64>, cells: Vec<usize>) -> Result<Self, Failure> {
        Ok(Self(MeshHandle::of_box(&low, &high, &cells)?))
    }

    #[staticmethod]
    fn of_coordinates(
        x: Given<'_, f64>,
        y: Given<'_, f64>,
        z: Option<Given<'_, f64>>,
    ) -> Result<Self, Failure> {
        let z = z.as_ref().map(copied).transpose()?;
        Ok(Self(MeshHandle::of_coordinates(&copied(&x)?, &copied(&y)?, z.as_deref())?))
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

    fn cell_volumes<'py>(&self, py: Python<'py>) -> Result<Array<'py, f64>, Failure> {
        Ok(PyArray1::from_vec(py, briefly(py, || self.0.immerser.cell_volumes())?))
    }

    fn cell_centres<'py>(&self, py: Python<'py>) -> Result<Array<'py, f64>, Failure> {
        Ok(PyArray1::from_vec(py, briefly(py, || self.0.immerser.cell_centres())?.into_flattened()))
    }
}
