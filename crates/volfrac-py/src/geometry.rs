//! The geometry of cut cells.

#![allow(unsafe_code, reason = "numpy borrows its arrays")]

use std::borrow::Cow;
use std::fmt::Debug;
use std::sync::Arc;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use volfrac::{Error, Phase};
use volfrac_ffi::{IndexColumn, RealColumn, bad_argument};

use crate::arrays::{Array, read_only_view};
use crate::errors::{Failure, Remarks, worded};

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Geometry {
    geometry: Arc<volfrac_ffi::Geometry>,
    #[pyo3(get)]
    remarks: Remarks,
}

impl Geometry {
    pub(crate) fn new(geometry: volfrac_ffi::Geometry, phase: &Phase<'_>) -> Self {
        let remarks = worded(&phase.remarks(geometry.warnings()));
        Self { geometry: Arc::new(geometry), remarks }
    }
}

/// Finds a column by the name of its variant.
fn named<Column: Copy + Debug>(columns: &[Column], name: &str) -> Result<Column, Error> {
    let found = columns.iter().find(|column| format!("{column:?}") == name);
    found.copied().ok_or_else(|| bad_argument(format!("there is no column {name}")))
}

#[pymethods]
impl Geometry {
    /// Returns a column of real numbers, as a view if the library stores them in a row.
    fn reals<'py>(&self, py: Python<'py>, column: &str) -> Result<Array<'py, f64>, Failure> {
        let column = named(&RealColumn::ALL, column)?;
        Ok(match py.detach(|| self.geometry.reals(column))? {
            // SAFETY: the geometry owns the values, and never changes.
            Cow::Borrowed(values) => unsafe { read_only_view(py, values, self.geometry.clone()) }?,
            Cow::Owned(values) => values.into_pyarray(py),
        })
    }

    fn indices<'py>(&self, py: Python<'py>, column: &str) -> Result<Array<'py, i64>, Failure> {
        let column = named(&IndexColumn::ALL, column)?;
        Ok(py.detach(|| self.geometry.indices(column))?.into_pyarray(py))
    }

    fn counts(&self) -> Vec<usize> {
        self.geometry.counts()
    }

    fn region_names(&self) -> Result<Vec<String>, Failure> {
        Ok(self.geometry.interface()?.region_names().to_vec())
    }
}
