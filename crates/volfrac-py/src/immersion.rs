//! Results.

#![allow(unsafe_code, reason = "numpy borrows their arrays")]

use std::sync::Arc;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use volfrac::{BodyFractions, Layers, Phase};
use volfrac_ffi::{Quantity, bad_argument};

use crate::arrays::{Array, read_only_view};
use crate::call::briefly;
use crate::errors::{Failure, Remarks, worded};
use crate::mesh::Mesh;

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

#[pymethods]
impl Immersion {
    /// Returns a view of the values of a `quantity`, which is numbered as in the C header.
    fn array<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        quantity: usize,
    ) -> Result<Array<'py, f64>, Failure> {
        let quantity =
            Quantity::ALL.get(quantity).ok_or_else(|| bad_argument("there is no such quantity"))?;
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

    fn volume(&self) -> f64 {
        self.immersion.volume()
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
    /// Returns the cell, the body and the fraction, in a row wherever a body has some of a cell.
    fn rows<'py>(&self, py: Python<'py>, mesh: &Mesh) -> Result<Rows<'py>, Failure> {
        let (cells, bodies, alpha) = briefly(py, || {
            let full = self.fractions.bodies().iter().flat_map(|body| body.full_runs());
            let cut = self.fractions.bodies().iter().map(|body| body.cut_cells().len());
            let count = full.map(|run| run.len()).chain(cut).sum();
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
