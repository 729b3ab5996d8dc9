//! A grid may have more cut cells than there is memory, and only the descent finds out. This
//! stops it then, and when the call is cancelled.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::context::{Context, check_memory};

/// About what a cell of the band takes until it is a result.
const BYTES: usize = 160;
/// The system is asked again after so many cells.
const STRIDE: usize = 1 << 20;

pub(super) struct Memory<'a> {
    context: &'a Context<'a>,
    cells: AtomicUsize,
    refusal: OnceLock<Error>,
}

impl<'a> Memory<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, cells: AtomicUsize::new(0), refusal: OnceLock::new() }
    }

    pub(super) fn take(&self, cells: usize) {
        let before = self.cells.fetch_add(cells, Relaxed);
        let memory = match before % STRIDE + cells >= STRIDE {
            true => {
                check_memory(self.context.cells, "the first cut cells", BYTES * (before + cells))
            }
            false => Ok(()),
        };
        if let Err(error) = memory.and_then(|()| self.context.check_cancelled()) {
            _ = self.refusal.set(error);
        }
    }

    #[inline]
    pub(super) fn is_left(&self) -> bool {
        self.refusal.get().is_none()
    }

    pub(super) fn check(self) -> Result<(), Error> {
        self.refusal.into_inner().map_or(Ok(()), Err)
    }
}
