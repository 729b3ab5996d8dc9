//! The distances of recent points: about five tetrahedra share each edge, and so its midpoint.

use std::fmt;

use crate::connectivity::hash;

/// There are slots for the points of several cells, in 128 KiB.
const SLOTS: usize = 1 << 12;

/// Each point has one slot, and displaces whatever was there.
#[derive(Clone, Default)]
pub(super) struct Memory(Vec<([f64; 3], f64)>);

impl Memory {
    /// Empties the slots. It also allocates them, so it must be called before the first use.
    pub(super) fn clear(&mut self) {
        self.0.clear();
        self.0.resize(SLOTS, ([f64::NAN; 3], f64::NAN));
    }

    #[inline]
    pub(super) fn slot(point: [f64; 3]) -> usize {
        hash(point) as usize % SLOTS
    }

    #[inline]
    pub(super) fn recall(&self, slot: usize, point: [f64; 3]) -> Option<f64> {
        let (stored, distance) = self.0[slot];
        (stored == point).then_some(distance)
    }

    #[inline]
    pub(super) fn keep(&mut self, slot: usize, point: [f64; 3], distance: f64) {
        self.0[slot] = (point, distance);
    }
}

impl fmt::Debug for Memory {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Memory").finish_non_exhaustive()
    }
}
