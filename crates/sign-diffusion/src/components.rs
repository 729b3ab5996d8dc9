//! Connected components, joined from all threads at once.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A union–find forest whose roots are the least cells of their components, so that the result
/// does not depend on the order of the joins.
///
/// A link only ever moves to a lesser cell of the same component, so a stale read is still a
/// true ancestor and relaxed ordering is enough.
pub(crate) struct Components {
    /// How far below each cell its parent is; zero for a root.
    drops: Vec<AtomicU32>,
}

impl Components {
    pub(crate) fn new(cells: usize) -> Self {
        Self { drops: (0..cells).map(|_| AtomicU32::new(0)).collect() }
    }

    #[inline]
    pub(crate) fn root(&self, mut cell: usize) -> usize {
        loop {
            let parent = cell - self.drops[cell].load(Relaxed) as usize;
            let grandparent = parent - self.drops[parent].load(Relaxed) as usize;
            if grandparent == parent {
                return parent;
            }
            self.drops[cell].store((cell - grandparent) as u32, Relaxed);
            cell = grandparent;
        }
    }

    /// Returns the root of the joined component.
    #[inline]
    pub(crate) fn join(&self, mut a: usize, mut b: usize) -> usize {
        loop {
            (a, b) = (self.root(a), self.root(b));
            let (low, high) = (a.min(b), a.max(b));
            if low == high
                || self.drops[high]
                    .compare_exchange(0, (high - low) as u32, Relaxed, Relaxed)
                    .is_ok()
            {
                return low;
            }
        }
    }
}
