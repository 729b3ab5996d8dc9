//! A Python function as a level set.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use numpy::PyArray1;
use pyo3::exceptions::{PySystemExit, PyValueError};
use pyo3::prelude::*;
use volfrac::LevelSet;

use crate::arrays::Given;
use crate::errors::Failure;

static IS_EXITING: AtomicBool = AtomicBool::new(false);
static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// Waits, from `atexit`, for the Python functions that are running. A daemon thread's call may still
/// run one, and Python would end that worker in the middle of Rust's code, which aborts. The wait is
/// limited, since a function may never return.
#[pyfunction]
pub(crate) fn end_functions(py: Python<'_>) {
    IS_EXITING.store(true, SeqCst);
    let end = Instant::now() + Duration::from_secs(5);
    py.detach(|| {
        while RUNNING.load(SeqCst) > 0 && Instant::now() < end {
            thread::sleep(Duration::from_millis(1));
        }
    });
}

pub(crate) struct Function {
    /// Takes one array of all x, then all y, then all z, and returns a value for each point.
    callable: Py<PyAny>,
    bound: Option<f64>,
    /// Locked while the callable runs, so that the callable need not be thread-safe.
    turn: Mutex<()>,
    /// The calls that are using this function. An exception cancels them all, since it is not known
    /// which of them caused it.
    calls: Mutex<Vec<Arc<Call>>>,
}

/// One call into the library, which an exception from a function or Ctrl-C can cancel.
#[derive(Default)]
pub(crate) struct Call {
    pub(crate) cancelled: Arc<AtomicBool>,
    exception: Mutex<Option<PyErr>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Call {
    /// Does `work`, which may call the `functions`. An exception from one replaces the result.
    pub(crate) fn run<T>(
        functions: &[Arc<Function>],
        work: impl FnOnce(&Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let call = Arc::new(Self::default());
        functions.iter().for_each(|function| locked(&function.calls).push(Arc::clone(&call)));
        let result = work(&call);
        for function in functions {
            locked(&function.calls).retain(|other| !Arc::ptr_eq(other, &call));
        }
        if !functions.is_empty() && IS_EXITING.load(SeqCst) {
            let reason = "functions cannot be immersed while Python exits";
            return Err(PySystemExit::new_err(reason).into());
        }
        let exception = locked(&call.exception).take();
        exception.map_or(result, |exception| Err(exception.into()))
    }
}

impl Function {
    pub(crate) fn new(callable: Py<PyAny>, bound: Option<f64>) -> Self {
        Self { callable, bound, turn: Mutex::default(), calls: Mutex::default() }
    }

    fn evaluate(&self, py: Python<'_>, columns: Vec<f64>, values: &mut [f64]) -> PyResult<()> {
        let result = self.callable.bind(py).call1((PyArray1::from_vec(py, columns),))?;
        let result: Given<'_, f64> = result.extract()?;
        let result = result.as_slice()?;
        if result.len() != values.len() {
            return Err(PyValueError::new_err("one value for each point is needed"));
        }
        values.copy_from_slice(result);
        Ok(())
    }

    fn report(&self, py: Python<'_>, exception: &PyErr) {
        let calls = locked(&self.calls).clone();
        for call in calls {
            call.cancelled.store(true, Relaxed);
            let exception = exception.clone_ref(py);
            locked(&call.exception).get_or_insert(exception);
        }
    }
}

impl LevelSet for Function {
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        values.fill(f64::NAN);
        let columns = (0..3).flat_map(|axis| points.iter().map(move |point| point[axis])).collect();
        let _turn = locked(&self.turn);
        RUNNING.fetch_add(1, SeqCst);
        let is_wanted = !locked(&self.calls).iter().all(|call| call.cancelled.load(Relaxed));
        if is_wanted && !IS_EXITING.load(SeqCst) {
            Python::try_attach(|py| {
                self.evaluate(py, columns, values).map_err(|exception| self.report(py, &exception))
            });
        }
        RUNNING.fetch_sub(1, SeqCst);
    }

    fn lipschitz_bound(&self) -> Option<f64> {
        self.bound
    }
}
