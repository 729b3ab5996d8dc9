//! Results.

#![allow(unsafe_code, reason = "numpy borrows their arrays")]

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;
use volfrac::{BodyFractions, CellId, Error, Layers, Phase};
use volfrac_ffi::{Quantity, Rows, apertures, bad_argument, for_bindings};

use crate::arrays::{Array, read_only_view};
use crate::call::briefly;
use crate::errors::{Failure, Remarks, worded};
use crate::mesh::Mesh;

type InterfaceRows<'py> = (Array<'py, i64>, Array<'py, i64>, Vec<Array<'py, f64>>);

#[pyclass(module = "volfrac._native")]
pub(crate) struct Immersion {
    /// Arrays that Python still holds share this, so that an update copies it and leaves them alone.
    pub(crate) immersion: Arc<volfrac::Immersion>,
    #[pyo3(get)]
    pub(crate) remarks: Remarks,
}

impl Immersion {
    pub(crate) fn new(immersion: volfrac::Immersion, phase: &Phase<'_>) -> Self {
        let remarks = worded(&phase.remarks(immersion.warnings()));
        Self { immersion: Arc::new(immersion), remarks }
    }
}

fn quantity_of(number: usize) -> Result<Quantity, Error> {
    Quantity::ALL.get(number).copied().ok_or_else(|| bad_argument("there is no such quantity"))
}

#[pymethods]
impl Immersion {
    /// Returns a view of the values of a `quantity`, which is numbered as in the C header.
    fn array<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        quantity: usize,
    ) -> Result<Array<'py, f64>, Failure> {
        let quantity = quantity_of(quantity)?;
        let (immersion, immerser) = (&*self.immersion, &mesh.0.immerser);
        let values =
            briefly(py, || quantity.of(immersion, immerser, || immerser.moments(immersion)))?;
        // SAFETY: the immersion owns the values, and changes only when it is not shared.
        Ok(unsafe { read_only_view(py, values, self.immersion.clone()) }?)
    }

    fn cut<'py>(&self, py: Python<'py>) -> (Array<'py, i64>, Array<'py, f64>) {
        let cut = self.immersion.cut_fractions().map(|(cell, alpha)| (cell.index() as i64, alpha));
        let (cells, alpha): (Vec<_>, Vec<_>) = cut.unzip();
        (cells.into_pyarray(py), alpha.into_pyarray(py))
    }

    fn cut_count(&self) -> usize {
        self.immersion.cut_cells().len()
    }

    /// Whether the result has distances at cells, distances at points, and moments.
    fn extras(&self) -> [bool; 3] {
        let immersion = &self.immersion;
        let distances = [immersion.cell_distances(), immersion.point_distances()];
        [distances[0].is_some(), distances[1].is_some(), immersion.cell_moments().is_some()]
    }

    /// Returns a view of the wet fractions of a grid's faces across one axis.
    fn apertures<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        axis: i64,
    ) -> Result<Array<'py, f64>, Failure> {
        let (immersion, immerser) = (&*self.immersion, &mesh.0.immerser);
        let values = briefly(py, || {
            apertures(immerser, immerser.moments(immersion).map_err(for_bindings)?, axis)
        })?;
        // SAFETY: the immersion owns the values, and changes only when it is not shared.
        Ok(unsafe { read_only_view(py, values, self.immersion.clone()) }?)
    }

    /// Returns the cells and the faces at the interface, and the rows of each of the `quantities`.
    fn rows<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        quantities: Vec<usize>,
    ) -> Result<InterfaceRows<'py>, Failure> {
        let (rows, columns) = briefly(py, || {
            let rows = Rows::at_interface(&self.immersion)?;
            let moments = mesh.0.immerser.moments(&self.immersion)?;
            let column = |&number| rows.values(quantity_of(number)?, &self.immersion, moments);
            let columns: Vec<_> = quantities.iter().map(column).collect::<Result<_, _>>()?;
            Ok((rows, columns))
        })?;
        Ok((
            PyArray1::from_iter(py, rows.cells.iter().map(|cell| cell.index() as i64)),
            PyArray1::from_iter(py, rows.faces.iter().map(|face| face.index() as i64)),
            columns.into_iter().map(|column| column.into_pyarray(py)).collect(),
        ))
    }

    fn volume(&self) -> f64 {
        self.immersion.volume()
    }
}

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Bodies {
    pub(crate) fractions: BodyFractions,
    pub(crate) phases: Vec<Phase<'static>>,
}

type BodyRows<'py> = (Array<'py, i64>, Array<'py, i64>, Array<'py, f64>);

impl Bodies {
    fn row_count(&self) -> usize {
        let full = self.fractions.bodies().iter().flat_map(|body| body.full_runs());
        let cut = self.fractions.bodies().iter().map(|body| body.cut_cells().len());
        full.map(|run| run.len()).chain(cut).sum()
    }
}

#[pymethods]
impl Bodies {
    /// Returns the cell, the body and the fraction, in a row wherever a body has some of a cell.
    fn rows<'py>(&self, py: Python<'py>, mesh: &Mesh) -> Result<BodyRows<'py>, Failure> {
        let (cells, bodies, alpha) = briefly(py, || {
            let count = self.row_count();
            mesh.0.immerser.check_memory(3 * count)?;
            let mut columns =
                (Vec::with_capacity(count), Vec::with_capacity(count), Vec::with_capacity(count));
            let rows = self.fractions.rows();
            columns
                .extend(rows.map(|(cell, body, alpha)| (cell.index() as i64, body as i64, alpha)));
            Ok(columns)
        })?;
        Ok((cells.into_pyarray(py), bodies.into_pyarray(py), alpha.into_pyarray(py)))
    }

    /// Returns a moment of the cells in each of the [`rows`](Self::rows). A full cell has an
    /// interface too, where that lies on one of its faces.
    fn column<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        quantity: usize,
    ) -> Result<Array<'py, f64>, Failure> {
        let (immerser, quantity) = (&mesh.0.immerser, quantity_of(quantity)?);
        let of_body = |body: &volfrac::Immersion| {
            let moments = immerser.moments(body).map_err(for_bindings)?;
            let mut cells =
                Vec::from_iter(body.full_runs().flatten().map(CellId::new).chain(body.cut_cells()));
            cells.sort();
            Rows { cells, faces: Vec::new() }.values(quantity, body, moments)
        };
        let column = briefly(py, || {
            // The vectors of the bodies are joined into one, so each number is held twice.
            immerser.check_memory(2 * 3 * self.row_count())?;
            let parts: Result<Vec<_>, _> =
                self.fractions.bodies().par_iter().map(of_body).collect();
            Ok(parts?.concat())
        })?;
        Ok(column.into_pyarray(py))
    }

    fn has_moments(&self) -> bool {
        self.fractions.bodies().iter().any(|body| body.cell_moments().is_some())
    }

    fn body_count(&self) -> usize {
        self.phases.len()
    }

    fn remarks(&self) -> Vec<Remarks> {
        let bodies = self.fractions.bodies().iter().zip(&self.phases);
        bodies.map(|(body, phase)| worded(&phase.remarks(body.warnings()))).collect()
    }

    fn immersions(&self) -> Vec<Immersion> {
        let bodies = self.fractions.bodies().iter().zip(&self.phases);
        bodies.map(|(body, phase)| Immersion::new(body.clone(), phase)).collect()
    }
}

/// Returns views of the fractions of each of `count` layers, followed by those of the rest.
pub(crate) fn layer_arrays(
    py: Python<'_>,
    layers: Arc<Layers>,
    count: usize,
) -> PyResult<Vec<Array<'_, f64>>> {
    let all = (0..count).map(|layer| layers.alpha(layer)).chain([layers.rest()]);
    // SAFETY: the layers own the values, and never change.
    all.map(|values| unsafe { read_only_view(py, values, layers.clone()) }).collect()
}
