//! The children that a search has yet to visit, nearest first.
//!
//! Depth first, a search that enters the wrong half of a curved surface projects on dozens of
//! triangles before it leaves. A heap would avoid that, at the price of sorting children that are
//! never visited. This queue keeps eight nodes' keys as they come, and the least of each in a vector.

use fearless_simd::{Simd, prelude::*, u32x8};

use crate::bvh::{WIDTH, lane, with_lanes};

/// A node, with the keys of the children that are still to be visited.
#[derive(Clone, Copy, Debug, Default)]
struct Visit {
    keys: [u32; WIDTH],
    least: u32,
    node: u32,
}

/// The storage of a [`Queue`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Visits {
    slots: [Visit; WIDTH],
    /// The visits that lost their slot. They come back last, when most of them are beyond the
    /// limit.
    displaced: Vec<Visit>,
}

pub(crate) struct Queue<'a, S: Simd> {
    /// The least key of each slot, with its lane bits replaced by the slot's index.
    heads: u32x8<S>,
    visits: &'a mut Visits,
}

impl<'a, S: Simd> Queue<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, visits: &'a mut Visits) -> Self {
        visits.displaced.clear();
        Self { heads: with_lanes(u32x8::splat(simd, u32::MAX)), visits }
    }

    /// Adds the children of a node. They take the slot whose nearest child is farthest.
    #[inline(always)]
    pub(crate) fn add(&mut self, node: u32, keys: u32x8<S>, limit: u32) {
        let head = self.heads.reduce_max();
        if head <= limit {
            self.visits.displaced.push(self.visits.slots[lane(head)]);
        }
        self.replace(head, node, keys);
    }

    /// Removes a child within the limit, and gives its parent and its lane there.
    #[inline(always)]
    pub(crate) fn take(&mut self, limit: u32) -> Option<(u32, usize)> {
        let simd = self.heads.simd;
        let head = self.heads.reduce_min();
        let mut visit = self.visits.slots[lane(head)];
        if head > limit {
            visit = std::iter::from_fn(|| self.visits.displaced.pop())
                .find(|visit| visit.least <= limit)?;
        }
        let keys = u32x8::load_array(simd, visit.keys);
        self.replace(
            head,
            visit.node,
            keys.simd_eq(visit.least).select(u32x8::splat(simd, u32::MAX), keys),
        );
        Some((visit.node, lane(visit.least)))
    }

    #[inline(always)]
    fn replace(&mut self, head: u32, node: u32, keys: u32x8<S>) {
        let least = keys.reduce_min();
        self.visits.slots[lane(head)] = Visit { keys: keys.to_array(), least, node };
        self.heads =
            self.heads.simd_eq(head).select(with_lanes(u32x8::splat(keys.simd, least)), self.heads);
    }
}
