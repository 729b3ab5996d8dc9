//! Passing a list down the tree of cells, so that each cell gets only what may cut it.

use std::ops::Range;

use rayon::prelude::*;

use super::tree::{CellTree, FAN, SmallBox};

/// What a sieve makes of one node.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Empty,
    Full,
    /// Decided by the items that were passed on.
    Mixed,
}

/// The nodes that one list is split among.
pub(crate) struct Children<'a> {
    pub(crate) boxes: &'a [SmallBox],
    /// The position in the tree of the first child, if the children are cells.
    pub(crate) first_cell: Option<usize>,
}

pub(crate) trait Sieve: Sync {
    type Item: Copy + Send + Sync;

    /// Appends to each child's list, which starts empty, the items that matter in its box.
    fn split(
        &self,
        items: &[Self::Item],
        children: &Children<'_>,
        lists: &mut [Vec<Self::Item>; FAN],
    ) -> [Verdict; FAN];
}

/// The cells that may be cut, each with its items, and the runs of full cells.
pub(crate) struct Band<T> {
    /// Each cell, and where its items end.
    cells: Vec<(u32, usize)>,
    items: Vec<T>,
    /// Positions in the tree.
    pub(crate) full: Vec<Range<usize>>,
}

impl<T: Copy> Band<T> {
    fn new() -> Self {
        Self { cells: Vec::new(), items: Vec::new(), full: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The cell and the items of one entry.
    #[inline]
    pub(crate) fn entry(&self, entry: usize) -> (usize, &[T]) {
        let start = entry.checked_sub(1).map_or(0, |before| self.cells[before].1);
        (self.cells[entry].0 as usize, &self.items[start..self.cells[entry].1])
    }

    fn joined(parts: Vec<Self>) -> Self {
        let mut band = Self::new();
        band.cells.reserve(parts.iter().map(Self::len).sum());
        band.items.reserve(parts.iter().map(|part| part.items.len()).sum());
        for part in parts {
            let base = band.items.len();
            band.cells.extend(part.cells.iter().map(|&(cell, end)| (cell, base + end)));
            band.items.extend(part.items);
            band.full.extend(part.full);
        }
        band
    }
}

impl CellTree {
    pub(crate) fn sift<S: Sieve>(&self, sieve: &S, items: &[S::Item]) -> Band<S::Item> {
        Band::joined(self.sift_in_parallel(sieve, items, self.levels.len(), 0))
    }

    fn sift_in_parallel<S: Sieve>(
        &self,
        sieve: &S,
        items: &[S::Item],
        level: usize,
        node: usize,
    ) -> Vec<Band<S::Item>> {
        let mut band = Band::new();
        if level == 1 || (level <= 4 && items.len() < 2048) {
            self.sift_alone(
                sieve,
                items,
                level,
                node,
                &mut vec![Default::default(); level],
                &mut band,
            );
            return vec![band];
        }
        let mut lists = Default::default();
        let mixed: Vec<_> = self.split(sieve, items, level, node, &mut lists, &mut band).collect();
        let below = |child: usize| {
            self.sift_in_parallel(sieve, &lists[child], level - 1, node * FAN + child)
        };
        let mut parts: Vec<_> =
            mixed.into_par_iter().with_max_len(1).flat_map_iter(below).collect();
        parts.push(band);
        parts
    }

    fn sift_alone<S: Sieve>(
        &self,
        sieve: &S,
        items: &[S::Item],
        level: usize,
        node: usize,
        stack: &mut [[Vec<S::Item>; FAN]],
        band: &mut Band<S::Item>,
    ) {
        let [stack @ .., lists] = stack else { return };
        for child in self.split(sieve, items, level, node, lists, band) {
            if level == 1 {
                band.items.extend_from_slice(&lists[child]);
                band.cells.push((self.cell_at(node * FAN + child) as u32, band.items.len()));
            } else {
                self.sift_alone(sieve, &lists[child], level - 1, node * FAN + child, stack, band);
            }
        }
    }

    /// Notes the full children, and returns the mixed ones.
    fn split<S: Sieve>(
        &self,
        sieve: &S,
        items: &[S::Item],
        level: usize,
        node: usize,
        lists: &mut [Vec<S::Item>; FAN],
        band: &mut Band<S::Item>,
    ) -> impl Iterator<Item = usize> + use<S> {
        let boxes = self.children(level, node);
        lists.iter_mut().for_each(Vec::clear);
        let verdicts = sieve.split(
            items,
            &Children { boxes, first_cell: (level == 1).then_some(node * FAN) },
            lists,
        );
        let span = FAN.pow(level as u32 - 1);
        for child in (0..boxes.len()).filter(|&child| verdicts[child] == Verdict::Full) {
            let start = (node * FAN + child) * span;
            let end = self.len().min(start + span);
            match band.full.last_mut() {
                Some(run) if run.end == start => run.end = end,
                _ => band.full.push(start..end),
            }
        }
        (0..boxes.len()).filter(move |&child| verdicts[child] == Verdict::Mixed)
    }
}
