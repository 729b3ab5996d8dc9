//! Stops the descent of the tree of cells when memory runs out or the call is cancelled. A grid may
//! have more cut cells than fit in memory, and only the descent finds that out.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Error;
use crate::context::{Context, check_memory};

/// The approximate memory that one cell of the band needs until its result is stored.
const BYTES: usize = 160;
/// The available memory is checked again each time the band has grown by this many cells.
const STRIDE: usize = 1 << 20;

/// Counts the cells of the band, and keeps the first error that must stop the descent.
pub(super) struct Memory<'a> {
    context: &'a Context<'a>,
    cells: AtomicUsize,
    refusal: OnceLock<Error>,
}

impl<'a> Memory<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, cells: AtomicUsize::new(0), refusal: OnceLock::new() }
    }

    /// Counts more cells of the band, and records an error if memory is short or the call was
    /// cancelled.
    pub(super) fn take(&self, cells: usize) {
        let before = self.cells.fetch_add(cells, Relaxed);
        let bytes = if before % STRIDE + cells >= STRIDE { BYTES * (before + cells) } else { 0 };
        let memory = check_memory(self.context.cells, "the first cut cells", bytes);
        if let Err(error) = memory.and_then(|()| self.context.check_cancelled()) {
            _ = self.refusal.set(error);
        }
    }

    /// Whether the descent may go on.
    #[inline]
    pub(super) fn is_left(&self) -> bool {
        self.refusal.get().is_none()
    }

    /// Returns the error that stopped the descent, if one did.
    pub(super) fn check(self) -> Result<(), Error> {
        self.refusal.into_inner().map_or(Ok(()), Err)
    }
}
