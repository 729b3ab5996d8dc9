//! The pairs of triangles that may touch.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Bvh, OrientedBox, ROOT, WIDTH};
use crate::geometry::{Bounds, GRAIN, corners};

/// A node with more neighbours than this is among slivers, which only oriented boxes tell apart.
const MANY_NEIGHBOURS: usize = 24;
const MIXED: u32 = u32::MAX;

struct Pairs<'a, F> {
    bvh: &'a Bvh,
    vertices: &'a [[f64; 3]],
    triangles: &'a [[u32; 3]],
    margin: f64,
    labels: &'a [u32],
    /// For each node, the label of all its triangles, or `MIXED`.
    node_labels: Vec<u32>,
    test: F,
    limit: usize,
    count: AtomicUsize,
    oriented: Vec<OnceLock<Box<OrientedBox>>>,
}

impl Bvh {
    /// Calls `test(a, b)`, with `a < b` and in parallel, for each pair of triangles that may touch,
    /// and collects what it returns in an order that does not depend on the thread count.
    ///
    /// Every pair that comes within `margin` is offered, neighbours included, unless its triangles
    /// have the same label. Once there are more than `limit` results, it gives up.
    pub(crate) fn overlapping_pairs<T: Send>(
        &self,
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
        margin: f64,
        labels: &[u32],
        limit: usize,
        test: impl Fn(u32, u32) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        let node_labels = self.node_labels(labels);
        if node_labels[ROOT as usize] != MIXED {
            return Some(Vec::new());
        }
        let oriented = self.nodes.iter().map(|_| OnceLock::new()).collect();
        let mut found = Vec::new();
        let count = AtomicUsize::new(0);
        Pairs {
            bvh: self,
            vertices,
            triangles,
            margin,
            labels,
            node_labels,
            test,
            limit,
            count,
            oriented,
        }
        .descend(ROOT, &mut vec![ROOT], 0, &mut found);
        (found.len() <= limit).then_some(found)
    }

    fn node_labels(&self, labels: &[u32]) -> Vec<u32> {
        let common = |a, b| if a == b { a } else { MIXED };
        let mut of_nodes: Vec<u32> = (self.nodes.par_iter().with_min_len(GRAIN / WIDTH))
            .map(|node| {
                let triangles = if node.is_leaf() { self.below(node) } else { &[] };
                triangles.iter().map(|&t| labels[t as usize]).reduce(common).unwrap_or(MIXED)
            })
            .collect();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let children = node.children.clone().map(|child| of_nodes[child as usize]);
            of_nodes[index] = children.reduce(common).unwrap_or(of_nodes[index]);
        }
        of_nodes
    }
}

impl<T: Send, F: Fn(u32, u32) -> Option<T> + Sync> Pairs<'_, F> {
    /// Pairs the triangles of a node with later ones below its neighbours, which are `lists[first..]`.
    fn descend(&self, index: u32, lists: &mut Vec<u32>, first: usize, found: &mut Vec<T>) {
        let node = self.bvh.node(index);
        if lists.len() == first || self.count.load(Relaxed) > self.limit {
            return;
        }
        if node.is_leaf() {
            let before = found.len();
            self.pair_leaf(index, lists, first, found);
            if found.len() > before {
                self.count.fetch_add(found.len() - before, Relaxed);
            }
            return;
        }
        let opened = lists.len();
        for place in first..opened {
            let neighbour = self.bvh.node(lists[place]);
            if neighbour.is_leaf() {
                lists.push(lists[place]);
            } else {
                self.keep_near(index, neighbour.children.clone(), lists);
            }
        }
        let end = lists.len();
        if node.span.len() > GRAIN / 8 {
            let pair_child = |child| {
                let (mut neighbours, mut found) = (Vec::new(), Vec::new());
                self.keep_near(child, lists[opened..].iter().copied(), &mut neighbours);
                self.thin_out(child, &mut neighbours, 0);
                self.descend(child, &mut neighbours, 0, &mut found);
                found
            };
            let parts: Vec<_> = node.children.clone().into_par_iter().map(pair_child).collect();
            found.extend(parts.into_iter().flatten());
            return;
        }
        for child in node.children.clone() {
            for place in opened..end {
                self.keep_near(child, [lists[place]].into_iter(), lists);
            }
            self.thin_out(child, lists, end);
            self.descend(child, lists, end, found);
            lists.truncate(end);
        }
    }

    /// Adds those of `others` that are near the node `target`, unless they lie wholly before it in
    /// the order or all triangles of both nodes have one label.
    #[inline]
    fn keep_near(&self, target: u32, others: impl Iterator<Item = u32>, list: &mut Vec<u32>) {
        let (node, label) = (self.bvh.node(target), self.node_labels[target as usize]);
        let reach = node.bounds.grown(self.margin);
        for index in others {
            let other = self.bvh.node(index);
            let near = (other.span.end > node.span.start)
                & other.bounds.overlaps(reach)
                & ((label == MIXED) | (label != self.node_labels[index as usize]));
            list.push(index);
            list.truncate(list.len() - usize::from(!near));
        }
    }

    /// Drops from a crowded `list[first..]` the nodes that oriented boxes separate from this one.
    fn thin_out(&self, index: u32, list: &mut Vec<u32>, first: usize) {
        if list.len() - first > MANY_NEIGHBOURS {
            let oriented = |index: u32| {
                self.oriented[index as usize].get_or_init(|| {
                    Box::new(OrientedBox::new(self.bvh, index, self.vertices, self.triangles))
                })
            };
            let fit = oriented(index);
            let apart = |other: &OrientedBox| {
                fit.separates(other, self.margin) || other.separates(fit, self.margin)
            };
            list.extract_if(first.., |other| apart(oriented(*other))).for_each(drop);
        }
    }

    fn pair_leaf(&self, index: u32, lists: &mut Vec<u32>, first: usize, found: &mut Vec<T>) {
        let leaf = self.bvh.node(index);
        let (triangles, reach) = (self.bvh.below(leaf), leaf.bounds.grown(self.margin));
        let bounds =
            |triangle: u32| Bounds::of(corners(self.vertices, self.triangles[triangle as usize]));
        let mut boxes = [Bounds::EMPTY; WIDTH];
        for (slot, &triangle) in boxes.iter_mut().zip(triangles) {
            *slot = bounds(triangle).grown(self.margin);
        }
        while lists.len() > first
            && let Some(other_index) = lists.pop()
        {
            let other = self.bvh.node(other_index);
            self.keep_near(index, other.children.clone(), lists);
            if !other.is_leaf() {
                continue;
            }
            for (place, &b) in self.bvh.below(other).iter().enumerate() {
                let theirs = bounds(b);
                if !theirs.overlaps(reach) {
                    continue;
                }
                let count = if other_index == index { place } else { triangles.len() };
                let mut lanes = boxes[..count]
                    .iter()
                    .rev()
                    .fold(0_u32, |lanes, ours| 2 * lanes + u32::from(ours.overlaps(theirs)));
                while lanes != 0 {
                    let a = triangles[lanes.trailing_zeros() as usize];
                    lanes &= lanes - 1;
                    if self.labels[a as usize] != self.labels[b as usize]
                        && let Some(result) = (self.test)(a.min(b), a.max(b))
                    {
                        found.push(result);
                    }
                }
            }
        }
    }
}
