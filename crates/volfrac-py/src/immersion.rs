//! Results.

#![allow(unsafe_code, reason = "their arrays are lent to numpy")]

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;
use volfrac::{BodyFractions, Error, Phase};
use volfrac_ffi::{Quantity, bad_argument};

use crate::arrays::{Array, lent};
use crate::call::briefly;
use crate::errors::{Failure, Remarks, worded};
use crate::mesh::Mesh;

#[pyclass(module = "volfrac._native")]
pub(crate) struct Immersion(Arc<volfrac::Immersion>, Remarks);

impl Immersion {
    pub(crate) fn new(immersion: volfrac::Immersion, phase: &Phase<'_>) -> Self {
        let remarks = worded(&phase.remarks(immersion.warnings()));
        Self(Arc::new(immersion), remarks)
    }

    /// Arrays that are still in use keep the old immersion.
    pub(crate) fn update(
        &mut self,
        phase: &Phase<'_>,
        work: impl FnOnce(&mut volfrac::Immersion) -> Result<(), Error>,
    ) -> Result<(), Error> {
        work(Arc::make_mut(&mut self.0))?;
        self.1 = worded(&phase.remarks(self.0.warnings()));
        Ok(())
    }
}

#[pymethods]
impl Immersion {
    /// `quantity` is numbered as in the C header.
    fn array<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        quantity: usize,
    ) -> Result<Array<'py, f64>, Failure> {
        let quantity =
            Quantity::ALL.get(quantity).ok_or_else(|| bad_argument("there is no such quantity"))?;
        let (immersion, immerser) = (&*self.0, &mesh.0.immerser);
        let values =
            briefly(py, || quantity.of(immersion, immerser, || immerser.moments(immersion)))?;
        // SAFETY: the immersion holds them, and changes only when it is not shared.
        Ok(unsafe { lent(py, values, self.0.clone()) }?)
    }

    fn cut<'py>(&self, py: Python<'py>) -> (Array<'py, i64>, Array<'py, f64>) {
        let (cells, alpha) =
            self.0.cut_fractions().map(|(cell, alpha)| (cell.index() as i64, alpha)).unzip();
        (PyArray1::from_vec(py, cells), PyArray1::from_vec(py, alpha))
    }

    fn volume(&self) -> f64 {
        self.0.volume()
    }

    fn remarks(&self) -> Remarks {
        self.1.clone()
    }
}

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Bodies {
    pub(crate) fractions: BodyFractions,
    pub(crate) phases: Vec<Phase<'static>>,
}

type Rows<'py> = (Array<'py, i64>, Array<'py, i64>, Array<'py, f64>);

#[pymethods]
impl Bodies {
    /// The cell, the body and the fraction of each row.
    fn rows<'py>(&self, py: Python<'py>, mesh: &Mesh) -> Result<Rows<'py>, Failure> {
        let (cells, bodies, alpha) = briefly(py, || {
            let full = self.fractions.bodies().iter().flat_map(|body| body.full_runs());
            let cut = self.fractions.bodies().iter().map(|body| body.cut_cells().len());
            let count = full.map(|run| run.len()).chain(cut).sum();
            mesh.0.immerser.check_memory(3 * count)?;
            let mut columns =
                (Vec::with_capacity(count), Vec::with_capacity(count), Vec::with_capacity(count));
            columns.extend(
                self.fractions
                    .rows()
                    .map(|(cell, body, alpha)| (cell.index() as i64, body as i64, alpha)),
            );
            Ok(columns)
        })?;
        Ok((
            PyArray1::from_vec(py, cells),
            PyArray1::from_vec(py, bodies),
            PyArray1::from_vec(py, alpha),
        ))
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

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Layers {
    pub(crate) layers: Arc<volfrac::Layers>,
    pub(crate) phases: Vec<Phase<'static>>,
}

#[pymethods]
impl Layers {
    /// The fractions of each layer, and last the rest.
    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Array<'py, f64>>> {
        let all = (0..self.phases.len())
            .map(|layer| self.layers.alpha(layer))
            .chain([self.layers.rest()]);
        // SAFETY: the layers hold them, and never change.
        all.map(|values| unsafe { lent(py, values, self.layers.clone()) }).collect()
    }

    fn volumes(&self) -> Vec<f64> {
        (0..self.phases.len()).map(|layer| self.layers.volume(layer)).collect()
    }

    fn remarks(&self) -> Vec<Remarks> {
        let phases = self.phases.iter().enumerate();
        phases.map(|(layer, phase)| worded(&phase.remarks(self.layers.warnings(layer)))).collect()
    }
}
