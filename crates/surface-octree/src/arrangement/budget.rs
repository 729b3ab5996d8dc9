//! A limit on the memory of an arrangement, whose pieces can grow with the cube of its triangles.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::surface::SurfaceError;

/// Any surface may have this many pieces, which take about a gigabyte, and more for each triangle.
const PIECES: usize = 2_000_000;
const PIECES_PER_TRIANGLE: usize = 2;

/// The things that an arrangement stores. Each value is the relative memory of one of them.
#[derive(Clone, Copy)]
pub(crate) enum Cost {
    /// A shell around a piece.
    Enclosure = 1,
    /// A pair of triangles that touch.
    Contact = 2,
    Piece = 16,
}

/// The memory that may be spent. Nothing is given back, so whether it runs out does not depend on
/// the order of the work.
pub(crate) struct Budget {
    limit: usize,
    spent: AtomicUsize,
}

impl Budget {
    pub fn new(triangle_count: usize) -> Self {
        Self { limit: PIECES + PIECES_PER_TRIANGLE * triangle_count, spent: AtomicUsize::new(0) }
    }

    /// How many things of one kind the whole budget would pay for.
    pub fn most(&self, cost: Cost) -> usize {
        self.limit.saturating_mul(Cost::Piece as usize / cost as usize)
    }

    pub fn spend(&self, cost: Cost, count: usize) -> Result<(), SurfaceError> {
        let amount = cost as usize * count;
        if self.spent.fetch_add(amount, Relaxed) + amount > self.most(Cost::Enclosure) {
            return Err(self.refusal());
        }
        Ok(())
    }

    pub fn refusal(&self) -> SurfaceError {
        SurfaceError::TooManyPieces { limit: self.limit }
    }
}
