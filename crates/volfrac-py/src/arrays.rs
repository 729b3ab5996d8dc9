//! Numpy arrays to and from slices.

use std::any::Any;
use std::sync::Arc;

use numpy::ndarray::ArrayView1;
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::call::briefly;
use crate::errors::Failure;

/// An array from Python, which the package has made flat and contiguous.
pub(crate) type Given<'py, T> = PyReadonlyArray1<'py, T>;
pub(crate) type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// Arrays are copied, since Python may change them later. Most of the time goes to page faults,
/// which threads share.
fn copy<T: Copy + Send + Sync>(py: Python<'_>, values: &[T]) -> Result<Vec<T>, Failure> {
    briefly(py, || Ok(values.par_iter().with_min_len(1 << 16).copied().collect()))
}

pub(crate) fn copied<T: Element + Copy>(array: &Given<'_, T>) -> PyResult<Vec<T>> {
    Ok(copy(array.py(), array.as_slice()?)?)
}

pub(crate) fn triples(array: &Given<'_, f64>) -> PyResult<Vec<[f64; 3]>> {
    Ok(copy(array.py(), array.as_slice()?.as_chunks().0)?)
}

/// The base of an array, which keeps the memory under it alive.
#[pyclass(frozen, module = "volfrac._native")]
struct Memory {
    _owner: Arc<dyn Any + Send + Sync>,
}

/// A read-only array on `values`, without a copy.
///
/// # Safety
/// `values` must stay where and as they are for as long as `owner` is shared.
#[allow(
    unsafe_code,
    reason = "numpy borrows results, since copying a large one costs more than computing it"
)]
pub(crate) unsafe fn read_only_view<'py, T: Element>(
    py: Python<'py>,
    values: &[T],
    owner: Arc<dyn Any + Send + Sync>,
) -> PyResult<Array<'py, T>> {
    let base = Bound::new(py, Memory { _owner: owner })?.into_any();
    // SAFETY: the base keeps `values`, and numpy does not let an array with such a base be made writeable.
    let array = unsafe { PyArray1::borrow_from_array(&ArrayView1::from(values), base) };
    array.readwrite().make_nonwriteable();
    Ok(array)
}
