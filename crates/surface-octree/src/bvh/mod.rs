//! The bounding volume hierarchy over a surface's triangles: up to eight children to a node, as in
//! an octree, but each triangle in one leaf only.

mod box_tree;
mod build;
mod child_boxes;
mod oriented;
mod pairs;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rayon::prelude::*;

use crate::geometry::{Bounds, GRAIN, corners};

pub use box_tree::BoxTree;
pub(crate) use child_boxes::{ChildBoxes, key_distance, key_limit, lane, with_lanes};
use oriented::OrientedBox;

/// The most children of a node, and the most triangles of a leaf.
pub(crate) const WIDTH: usize = 8;
pub(crate) const ROOT: u32 = 0;

/// A tree of boxes. It stores triangle indices only, so rewinding triangles keeps it valid.
#[derive(Clone, Debug)]
pub(crate) struct Bvh {
    /// Each node comes before its children, which are side by side.
    nodes: Vec<Node>,
    /// The triangles, so ordered that those below any node are contiguous.
    order: Vec<u32>,
    /// The [`Self::looseness`] that the tree had when it was built.
    built_looseness: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) bounds: Bounds,
    /// The indices of the child nodes. A leaf has none.
    pub(crate) children: Range<u32>,
    /// The range of `Bvh::order` that has the triangles below this node.
    span: Range<u32>,
}

impl Node {
    #[inline]
    pub(crate) fn is_leaf(&self) -> bool {
        self.children.is_empty()
    }
}

impl Bvh {
    pub(crate) fn new(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Self {
        let (nodes, order) = build::build(vertices, triangles);
        let mut bvh = Self { nodes, order, built_looseness: 0.0 };
        bvh.refit(vertices, triangles);
        bvh.built_looseness = bvh.looseness();
        bvh
    }

    /// Follows moved vertices: refits the boxes, and builds anew once neighbours have drifted apart.
    /// Returns whether the tree was built anew.
    pub(crate) fn follow(&mut self, vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> bool {
        self.refit(vertices, triangles);
        let is_loose = self.looseness() > 3.0 * self.built_looseness;
        if is_loose {
            *self = Self::new(vertices, triangles);
        }
        is_loose
    }

    fn refit(&mut self, vertices: &[[f64; 3]], triangles: &[[u32; 3]]) {
        self.nodes.par_iter_mut().with_min_len(GRAIN / WIDTH).for_each(|node| {
            if node.is_leaf() {
                node.bounds = self.order[node.span.start as usize..node.span.end as usize]
                    .iter()
                    .fold(Bounds::EMPTY, |bounds, &triangle| {
                        bounds.union(Bounds::of(corners(vertices, triangles[triangle as usize])))
                    });
            }
        });
        for index in (0..self.nodes.len()).rev() {
            let children = self.nodes[index].children.clone();
            let boxes = children.map(|child| self.node(child).bounds);
            if let Some(bounds) = boxes.reduce(Bounds::union) {
                self.nodes[index].bounds = bounds;
            }
        }
    }

    /// The size of all boxes over that of the root, which rigid motion and scaling barely change.
    fn looseness(&self) -> f64 {
        let size = |node: &Node| node.bounds.size().length_squared();
        self.nodes.iter().map(size).sum::<f64>() / size(self.node(ROOT)).max(f64::MIN_POSITIVE)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.node(ROOT).bounds
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    /// All the triangles below a node.
    #[inline]
    pub(crate) fn below(&self, node: &Node) -> &[u32] {
        &self.order[node.span.start as usize..node.span.end as usize]
    }

    /// For each node, the least `value` of the triangles below it.
    pub(crate) fn least_below(&self, value: impl Fn(u32) -> f64) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let triangles = if node.is_leaf() { self.below(node) } else { &[] };
            let children = node.children.clone().map(|child| least[child as usize]);
            let values = triangles.iter().map(|&triangle| value(triangle)).chain(children);
            least[index] = values.fold(f64::INFINITY, f64::min);
        }
        least
    }

    /// Visits each triangle whose box overlaps or touches `bounds`, in a fixed order.
    pub(crate) fn for_each_in_box(
        &self,
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
        bounds: Bounds,
        mut visit: impl FnMut(u32),
    ) {
        self.all_near(ROOT, bounds, &mut |triangle| {
            if Bounds::of(corners(vertices, triangles[triangle as usize])).overlaps(bounds) {
                visit(triangle);
            }
            true
        });
    }

    /// Whether `test` accepts every triangle below a node whose leaf overlaps or touches `bounds`.
    pub(crate) fn all_near(
        &self,
        index: u32,
        bounds: Bounds,
        test: &mut impl FnMut(u32) -> bool,
    ) -> bool {
        let node = self.node(index);
        match node.bounds.overlaps(bounds) {
            true if node.is_leaf() => self.below(node).iter().all(|&triangle| test(triangle)),
            true => node.children.clone().all(|child| self.all_near(child, bounds, test)),
            false => true,
        }
    }
}
