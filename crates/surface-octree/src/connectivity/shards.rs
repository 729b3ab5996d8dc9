//! Grouping items by key on all threads, in an order that does not depend on how many there are.

use std::ops::Range;

use rayon::prelude::*;

/// The items of one batch, and of one shard, should stay in a core's cache.
pub(crate) const BATCH: usize = 1 << 14;

/// Items dealt into shards, each of which one thread can then work through alone.
pub(crate) struct Shards<T> {
    batches: Vec<Sorted<T>>,
}

/// Items sorted by a small key.
pub(crate) struct Sorted<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T: Copy + Default> Sorted<T> {
    /// A stable counting sort by keys below `key_count`.
    pub(crate) fn new(
        items: impl Iterator<Item = T> + Clone,
        key_count: usize,
        key: impl Fn(&T) -> usize,
    ) -> Self {
        let mut starts = vec![0_u32; key_count + 2];
        items.clone().for_each(|item| starts[key(&item) + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut sorted = vec![T::default(); total as usize];
        items.for_each(|item| {
            let next = &mut starts[key(&item) + 1];
            sorted[*next as usize] = item;
            *next += 1;
        });
        Self { items: sorted, starts }
    }

    fn range(&self, key: usize) -> Range<usize> {
        self.starts[key] as usize..self.starts[key + 1] as usize
    }

    pub(crate) fn group_mut(&mut self, key: usize) -> &mut [T] {
        let range = self.range(key);
        &mut self.items[range]
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T: Copy + Default + Send + Sync> Shards<T> {
    /// Lets `deal` sort each batch of the indices below `count` by shard.
    pub(crate) fn new(count: usize, deal: impl Fn(Range<u32>) -> Sorted<T> + Sync) -> Self {
        let batches = (0..count.div_ceil(BATCH))
            .into_par_iter()
            .map(|batch| deal((batch * BATCH) as u32..count.min((batch + 1) * BATCH) as u32))
            .collect();
        Self { batches }
    }

    /// The items of a shard, in the order of the indices that gave them.
    pub(crate) fn shard(&self, shard: usize) -> impl Iterator<Item = T> + Clone {
        self.batches.iter().flat_map(move |batch| batch.items[batch.range(shard)].iter().copied())
    }
}

/// How many shards suit `count` items: a power of two.
pub(crate) fn shard_count(count: usize) -> usize {
    count.div_ceil(BATCH).next_power_of_two().min(1024)
}
