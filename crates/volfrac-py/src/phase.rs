//! Phases.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use volfrac::files::Source;
use volfrac::{Closest, Formula, Placement, Profile, Shape, SurfaceOptions};
use volfrac_ffi::{PhaseHandle, soup_of};

use crate::arrays::{Array, Given, copied, triples};
use crate::call::{abandonable, briefly};
use crate::errors::Failure;
use crate::function::{Call, Function};
use crate::mesh::{Elements, cells_of};
use crate::surface::{
    GivenState, NewState, Regions, arrays_of, naming, options, region_array, state_of,
};
use crate::tables::{self, AreDiscs, SimulationBox};

/// The distances, points and normals, and then the bodies and the sources.
type ClosestArrays<'py> = ([Array<'py, f64>; 3], [Array<'py, i64>; 2]);

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Phase {
    pub(crate) handle: PhaseHandle,
    /// The Python functions among the phase's bodies.
    pub(crate) functions: Vec<Arc<Function>>,
}

impl Phase {
    fn of_handle(handle: PhaseHandle) -> Self {
        Self { handle, functions: Vec::new() }
    }

    pub(crate) fn of(body: impl Into<volfrac::Phase<'static>>) -> Self {
        Self::of_handle(body.into().into())
    }

    fn joined(
        &self,
        other: &Self,
        join: fn(volfrac::Phase<'static>, volfrac::Phase<'static>) -> volfrac::Phase<'static>,
    ) -> Result<Self, Failure> {
        let functions = [&self.functions[..], &other.functions].concat();
        Ok(Self { handle: self.handle.joined(&other.handle, join)?, functions })
    }

    fn placed(&self, py: Python<'_>, placement: Placement) -> Result<Self, Failure> {
        briefly(py, || self.handle.phase().placed(&placement)).map(Self::of)
    }
}

#[pymethods]
impl Phase {
    /// Reads a body that is written as for the command, such as `spheres:bed.csv`.
    #[staticmethod]
    fn read(py: Python<'_>, text: OsString) -> Result<Self, Failure> {
        abandonable(py, move || PhaseHandle::read(Source::parse(text)?, SurfaceOptions::default()))
            .map(Self::of_handle)
    }

    #[staticmethod]
    fn read_surface(py: Python<'_>, path: PathBuf, open: &str) -> Result<Self, Failure> {
        let options = options(open)?;
        abandonable(py, move || PhaseHandle::read(Source::surface(path), options))
            .map(Self::of_handle)
    }

    #[staticmethod]
    fn of_triangles(
        py: Python<'_>,
        vertices: Given<'_, f64>,
        corners: Given<'_, i64>,
        open: &str,
        regions: Regions<Given<'_, i64>>,
    ) -> Result<Self, Failure> {
        let (vertices, corners, options) = (triples(&vertices)?, copied(&corners)?, options(open)?);
        let name = naming(regions)?;
        let build = move || PhaseHandle::of_soup(name(soup_of(&vertices, &corners, 0)?)?, options);
        abandonable(py, build).map(Self::of_handle)
    }

    #[staticmethod]
    fn of_elements(py: Python<'_>, elements: Elements<'_>, open: &str) -> Result<Self, Failure> {
        let (cells, options) = (cells_of(&elements)?, options(open)?);
        abandonable(py, move || PhaseHandle::of_soup(cells()?.into_soup()?, options))
            .map(Self::of_handle)
    }

    #[staticmethod]
    fn of_state(py: Python<'_>, state: GivenState<'_>) -> Result<Self, Failure> {
        let state = state_of(state)?;
        abandonable(py, move || PhaseHandle::of_state(state()?)).map(Self::of_handle)
    }

    #[staticmethod]
    fn of_sphere_table(
        name: &str,
        rows: Given<'_, f64>,
        are_discs: AreDiscs,
        periodic_box: Option<SimulationBox>,
    ) -> Result<Self, Failure> {
        let (py, rows) = (rows.py(), copied(&rows)?);
        briefly(py, || tables::of_spheres(name, rows.as_chunks().0, are_discs, periodic_box))
            .map(Self::of)
    }

    #[staticmethod]
    fn of_profile_table(
        name: &str,
        points: Given<'_, f64>,
        are_pairs: bool,
    ) -> Result<Self, Failure> {
        let (py, points) = (points.py(), triples(&points)?);
        briefly(py, || tables::of_profile(name, &points, are_pairs)).map(Self::of)
    }

    #[staticmethod]
    fn shape(kind: &str, numbers: Vec<f64>) -> Result<Self, Failure> {
        Ok(Self::of(Shape::of_kind(kind, &numbers)?))
    }

    #[staticmethod]
    fn spheres(
        centres: Given<'_, f64>,
        radii: Given<'_, f64>,
        in_plane: bool,
    ) -> Result<Self, Failure> {
        let spheres = Shape::spheres(triples(&centres)?.into_iter().zip(copied(&radii)?))?;
        Ok(Self::of(if in_plane { spheres.in_plane() } else { spheres }))
    }

    #[staticmethod]
    fn formula(py: Python<'_>, text: &str) -> Result<Self, Failure> {
        briefly(py, || Formula::new(text)).map(Self::of)
    }

    #[staticmethod]
    fn profile(points: Given<'_, f64>, are_pairs: bool) -> Result<Self, Failure> {
        Ok(Self::of(match are_pairs {
            true => Profile::new(copied(&points)?.as_chunks().0)?,
            false => Profile::in_space(&triples(&points)?)?,
        }))
    }

    #[staticmethod]
    fn function(callable: Py<PyAny>, bound: Option<f64>) -> Self {
        let function = Arc::new(Function::new(callable, bound));
        let phase = volfrac::Phase::from_shared_level_set(function.clone());
        Self { handle: phase.into(), functions: vec![function] }
    }

    fn union(&self, other: &Self) -> Result<Self, Failure> {
        self.joined(other, volfrac::Phase::union)
    }

    fn intersection(&self, other: &Self) -> Result<Self, Failure> {
        self.joined(other, volfrac::Phase::intersection)
    }

    fn complement(&self) -> Self {
        Self { handle: self.handle.phase().complement().into(), functions: self.functions.clone() }
    }

    fn flipped(&self) -> Self {
        Self { handle: self.handle.phase().flipped().into(), functions: self.functions.clone() }
    }

    fn scaled(&self, py: Python<'_>, factor: f64) -> Result<Self, Failure> {
        self.placed(py, Placement::default().scaled(factor)?)
    }

    fn rotated(&self, py: Python<'_>, axis: [f64; 3], degrees: f64) -> Result<Self, Failure> {
        self.placed(py, Placement::default().rotated(axis, degrees)?)
    }

    fn translated(&self, py: Python<'_>, offset: [f64; 3]) -> Result<Self, Failure> {
        self.placed(py, Placement::default().translated(offset)?)
    }

    fn closest<'py>(
        &self,
        py: Python<'py>,
        points: Given<'_, f64>,
    ) -> Result<ClosestArrays<'py>, Failure> {
        let (phase, points) = (self.handle.phase(), triples(&points)?);
        let found =
            Call::run(&self.functions, |_| abandonable(py, move || phase.closest(&points)))?;
        let vectors =
            |of: fn(&Closest) -> [f64; 3]| PyArray1::from_iter(py, found.iter().flat_map(of));
        let indices = |of: fn(&Closest) -> Option<usize>| {
            let index = |closest| of(closest).map_or(-1, |index| index as i64);
            PyArray1::from_iter(py, found.iter().map(index))
        };
        let distances = PyArray1::from_iter(py, found.iter().map(Closest::distance));
        Ok((
            [distances, vectors(Closest::point), vectors(Closest::normal)],
            [indices(|closest| Some(closest.body())), indices(Closest::source)],
        ))
    }

    fn vertices<'py>(&self, py: Python<'py>) -> Result<Array<'py, f64>, Failure> {
        Ok(PyArray1::from_slice(py, self.handle.vertices()?.as_flattened()))
    }

    fn triangles<'py>(&self, py: Python<'py>) -> Result<Array<'py, i64>, Failure> {
        let corners = self.handle.triangles()?.as_flattened().iter();
        Ok(PyArray1::from_iter(py, corners.map(|&corner| corner.into())))
    }

    fn volume(&self) -> Result<Option<f64>, Failure> {
        Ok(self.handle.surface()?.volume())
    }

    fn triangle_count(&self) -> Result<usize, Failure> {
        Ok(self.handle.triangles()?.len())
    }

    fn region_names(&self) -> Result<Vec<String>, Failure> {
        Ok(self.handle.surface()?.region_names().to_vec())
    }

    fn regions<'py>(&self, py: Python<'py>) -> Result<Array<'py, i64>, Failure> {
        Ok(region_array(py, self.handle.regions()?))
    }

    fn source_regions<'py>(
        &self,
        py: Python<'py>,
        sources: Given<'_, i64>,
    ) -> Result<Array<'py, i64>, Failure> {
        let (surface, sources) = (self.handle.surface()?, copied(&sources)?);
        Ok(region_array(
            py,
            sources.into_iter().map(|source| surface.region(source.try_into().ok()?)),
        ))
    }

    fn crosses_itself(&self, py: Python<'_>) -> Result<bool, Failure> {
        let handle = self.handle.clone();
        abandonable(py, move || Ok(handle.surface()?.crosses_itself()))
    }

    fn state<'py>(&self, py: Python<'py>) -> Result<NewState<'py>, Failure> {
        Ok(arrays_of(py, briefly(py, || self.handle.state())?))
    }

    fn moved(
        &self,
        py: Python<'_>,
        vertices: Given<'_, f64>,
        repair: bool,
    ) -> Result<Self, Failure> {
        let (mut handle, vertices) = (self.handle.clone(), triples(&vertices)?);
        let work = move || handle.move_to(&vertices, repair).map(|()| Self::of_handle(handle));
        abandonable(py, work)
    }
}
