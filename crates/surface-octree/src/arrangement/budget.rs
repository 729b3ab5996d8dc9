//! The limit on how much an arrangement may hold, which grows with the cube of its triangles.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::surface::SurfaceError;

/// Pieces that any surface may have, which take about a gigabyte, and more for each triangle.
const PIECES: usize = 2_000_000;
const PIECES_PER_TRIANGLE: usize = 2;

/// What is held, by its share of memory.
#[derive(Clone, Copy)]
pub(crate) enum Cost {
    /// A shell around a piece.
    Holder = 1,
    /// A pair of triangles that touch.
    Contact = 2,
    Piece = 16,
}

/// Nothing is given back, so whether it runs out does not depend on the order of the work.
pub(crate) struct Budget {
    limit: usize,
    spent: AtomicUsize,
}

impl Budget {
    pub fn new(triangle_count: usize) -> Self {
        Self { limit: PIECES + PIECES_PER_TRIANGLE * triangle_count, spent: AtomicUsize::new(0) }
    }

    /// How many the whole budget would pay for.
    pub fn most(&self, cost: Cost) -> usize {
        self.limit.saturating_mul(Cost::Piece as usize / cost as usize)
    }

    pub fn spend(&self, cost: Cost, count: usize) -> Result<(), SurfaceError> {
        let amount = cost as usize * count;
        if self.spent.fetch_add(amount, Relaxed) + amount > self.most(Cost::Holder) {
            return Err(self.refusal());
        }
        Ok(())
    }

    pub fn refusal(&self) -> SurfaceError {
        SurfaceError::TooManyPieces { limit: self.limit }
    }
}
