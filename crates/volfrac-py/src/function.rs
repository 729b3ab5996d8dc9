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

/// For `atexit`. A daemon thread's call may still run a function, and Python would end that worker
/// in the middle of Rust's code, which aborts. A function that never returns is not waited for.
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
    /// From all x, then all y, then all z, to the values.
    callable: Py<PyAny>,
    bound: Option<f64>,
    /// Held while it runs, so that it need not be safe for threads.
    turn: Mutex<()>,
    /// The calls that use it now. An exception ends them all, since it is not known whose it was.
    users: Mutex<Vec<Arc<User>>>,
}

#[derive(Default)]
pub(crate) struct User {
    pub(crate) cancelled: Arc<AtomicBool>,
    exception: Mutex<Option<PyErr>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl User {
    /// Does `work`, which may call the `functions`. An exception of theirs replaces its result.
    pub(crate) fn with<T>(
        functions: &[Arc<Function>],
        work: impl FnOnce(&Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let user = Arc::new(Self::default());
        functions.iter().for_each(|own| locked(&own.users).push(Arc::clone(&user)));
        let result = work(&user);
        for function in functions {
            locked(&function.users).retain(|other| !Arc::ptr_eq(other, &user));
        }
        if !functions.is_empty() && IS_EXITING.load(SeqCst) {
            return Err(
                PySystemExit::new_err("functions cannot be immersed while Python exits").into()
            );
        }
        let exception = locked(&user.exception).take();
        exception.map_or(result, |exception| Err(exception.into()))
    }
}

impl Function {
    pub(crate) fn new(callable: Py<PyAny>, bound: Option<f64>) -> Self {
        Self { callable, bound, turn: Mutex::default(), users: Mutex::default() }
    }

    fn evaluate(&self, py: Python<'_>, columns: Vec<f64>, values: &mut [f64]) -> PyResult<()> {
        let result = self.callable.bind(py).call1((PyArray1::from_vec(py, columns),))?;
        let result: Given<'_, f64> = result.extract()?;
        let result = Some(result.as_slice()?).filter(|result| result.len() == values.len());
        values.copy_from_slice(
            result.ok_or_else(|| PyValueError::new_err("one value for each point is needed"))?,
        );
        Ok(())
    }

    fn report(&self, py: Python<'_>, exception: &PyErr) {
        let users = locked(&self.users).clone();
        for user in users {
            user.cancelled.store(true, Relaxed);
            let exception = exception.clone_ref(py);
            locked(&user.exception).get_or_insert(exception);
        }
    }
}

impl LevelSet for Function {
    fn values(&self, points: &[[f64; 3]], values: &mut [f64]) {
        values.fill(f64::NAN);
        let columns = (0..3).flat_map(|axis| points.iter().map(move |point| point[axis])).collect();
        let _turn = locked(&self.turn);
        RUNNING.fetch_add(1, SeqCst);
        let is_wanted = !locked(&self.users).iter().all(|user| user.cancelled.load(Relaxed));
        if is_wanted && !IS_EXITING.load(SeqCst) {
            Python::try_attach(|py| {
                self.evaluate(py, columns, values).map_err(|own| self.report(py, &own))
            });
        }
        RUNNING.fetch_sub(1, SeqCst);
    }

    fn lipschitz_bound(&self) -> Option<f64> {
        self.bound
    }
}
