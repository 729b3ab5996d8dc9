//! Handles, and the threads that last as long as any handle does.

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use volfrac::Error;
use volfrac_ffi::Workers;

use crate::arguments::put;
use crate::status::{Failure, Status, guard};

static LEASES: AtomicUsize = AtomicUsize::new(0);

/// Keeps the workers alive. Each handle and each call holds a lease. The threads end when the last is
/// dropped, so a program that has freed its handles leaks nothing, and may unload the library.
pub(crate) struct Lease(());

impl Lease {
    pub(crate) fn new() -> Self {
        LEASES.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if LEASES.fetch_sub(1, SeqCst) == 1 {
            Workers::end_shared();
            // Rayon's queues keep a record of each ended thread, which valgrind takes for a leak.
            crossbeam_epoch::pin().flush();
        }
    }
}

pub(crate) fn on_workers<T: Send>(
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    Workers::shared()?.run(work)
}

/// Stores a new handle for the caller, or null for `None`.
pub(crate) unsafe fn put_handle<T>(place: *mut *mut T, handle: Option<T>) -> Result<(), Error> {
    let pointer = handle.map_or(ptr::null_mut(), |handle| Box::into_raw(Box::new(handle)));
    unsafe { put("the place for the new handle", place, pointer) }
}

/// Runs the body of a C function that makes a handle. After a failure the caller's handle is null.
pub(crate) unsafe fn create<T>(
    place: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Status {
    guard(|| unsafe {
        put_handle(place, None)?;
        Ok(put_handle(place, Some(make()?))?)
    })
}
