//! Handles, and the threads that last as long as any does.

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use volfrac::Error;
use volfrac_ffi::Workers;

use crate::arguments::put;
use crate::status::{Failure, Status, guard};

static LEASES: AtomicUsize = AtomicUsize::new(0);

/// Each handle and each call holds one. With the last the threads end, so that a program that has
/// freed its handles may unload the library, and leaks nothing.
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

/// The body of a function that makes a handle. `make` is told whether there is a place for it, so
/// that ranks can agree on that too.
pub(crate) unsafe fn create_together<T>(
    place: *mut *mut T,
    make: impl FnOnce(Result<(), Error>) -> Result<T, Failure>,
) -> Status {
    const NAME: &str = "the place for the new handle";
    guard(|| {
        let made = make(unsafe { put(NAME, place, ptr::null_mut()) })?;
        Ok(unsafe { put(NAME, place, Box::into_raw(Box::new(made))) }?)
    })
}

pub(crate) unsafe fn create<T>(
    place: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Status {
    unsafe {
        create_together(place, |has_place| has_place.map_err(Failure::from).and_then(|()| make()))
    }
}
