//! Long work: off the calling thread, without the GIL, and ended by Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;
use volfrac::Error;
use volfrac_ffi::Workers;

use crate::errors::Failure;

/// The time between checks for a signal. Each check waits for the GIL, so they are kept rare.
const POLL: Duration = Duration::from_millis(50);

/// Waits until the sender is dropped, or a signal's handler raises an exception.
fn wait(running: &Receiver<()>) -> PyResult<()> {
    while running.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        Python::try_attach(|py| py.check_signals()).transpose()?;
    }
    Ok(())
}

/// Runs work that ends soon after `cancelled` is set, and sets that flag on Ctrl-C.
pub(crate) fn cancellable<T: Send>(
    py: Python<'_>,
    cancelled: &AtomicBool,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Failure> {
    py.detach(|| {
        let ((sender, running), mut signal) = (mpsc::channel(), Ok(()));
        let work = || {
            let _sender = sender;
            work()
        };
        let watch = || signal = wait(&running).inspect_err(|_| cancelled.store(true, Relaxed));
        let result = Workers::shared()?.run_beside(work, watch)?;
        signal?;
        Ok(result?)
    })
}

/// Runs work that is too short to need watching for Ctrl-C.
pub(crate) fn briefly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Failure> {
    // A worker that waited for another pool would take up its own pool's jobs meanwhile.
    if rayon::current_thread_index().is_some() {
        return cancellable(py, &AtomicBool::new(false), work);
    }
    Ok(py.detach(|| Workers::shared()?.run(work))?)
}

/// Runs work that cannot be stopped and has no side effects. After Ctrl-C the call returns, and the
/// work ends in the background.
pub(crate) fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Failure> {
    py.detach(|| {
        let ((sender, running), workers) = (mpsc::channel(), Workers::shared()?);
        let thread = thread::Builder::new().spawn(move || {
            let _sender = sender;
            workers.run(work)
        });
        let thread = thread.map_err(PyErr::from)?;
        // Later calls get new workers, and need not queue behind this.
        wait(&running).inspect_err(|_| Workers::end_shared())?;
        Ok(thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic))?)
    })
}
