//! Shapes the tree by halving space, which keeps separate bodies in separate subtrees.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::{Node, WIDTH};
use crate::geometry::{Bounds, GRAIN, corners};

/// Below this depth the triangles are halved by count, so that no grading makes the tree deep.
const SPATIAL_DEPTH: u32 = 16;
/// The cut of a group of n centres is chosen from about √(`SAMPLES` · n) of them.
const SAMPLES: usize = 16;

#[derive(Clone, Copy)]
struct Centred {
    centre: [f64; 3],
    triangle: u32,
}

/// The nodes, with their boxes still empty, and the order of the triangles.
pub(super) fn build(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> (Vec<Node>, Vec<u32>) {
    let centred = |(index, &triangle): (usize, &[u32; 3])| {
        let bounds = Bounds::of(corners(vertices, triangle));
        Centred { centre: (bounds.low + bounds.high).into(), triangle: index as u32 }
    };
    let mut items: Vec<_> =
        triangles.par_iter().enumerate().with_min_len(GRAIN).map(centred).collect();
    let nodes = subtree(&mut items, 0, 0);
    (nodes, items.par_iter().with_min_len(GRAIN).map(|item| item.triangle).collect())
}

fn childless(start: u32, count: usize) -> Node {
    Node { bounds: Bounds::EMPTY, children: 0..0, span: start..start + count as u32 }
}

/// Builds a separate tree for the items that begin at `start` in the order.
fn subtree(items: &mut [Centred], start: u32, depth: u32) -> Vec<Node> {
    let mut nodes = vec![childless(start, items.len())];
    if items.len() <= GRAIN {
        nodes.reserve(items.len() / 3);
        grow(&mut nodes, 0, items, depth);
        return nodes;
    }
    let children = add_children(&mut nodes, 0, items, depth);
    let mut rest = items;
    let mut groups = Vec::with_capacity(children.len());
    for child in &nodes[children.clone()] {
        let (group, later) = rest.split_at_mut(child.span.len());
        groups.push((group, child.span.start));
        rest = later;
    }
    let subtrees: Vec<_> =
        groups.into_par_iter().map(|(group, start)| subtree(group, start, depth + 1)).collect();
    nodes.reserve(subtrees.iter().map(Vec::len).sum());
    for (child, subtree) in children.zip(subtrees) {
        // The subtree's root takes the child's place, and the rest goes to the end.
        let shift = nodes.len() as u32 - 1;
        let mut shifted = subtree.into_iter().map(|node| Node {
            children: node.children.start + shift..node.children.end + shift,
            ..node
        });
        if let Some(root) = shifted.next() {
            nodes[child] = root;
        }
        nodes.extend(shifted);
    }
    nodes
}

fn grow(nodes: &mut Vec<Node>, parent: usize, items: &mut [Centred], depth: u32) {
    if items.len() > WIDTH {
        let mut done = 0;
        for child in add_children(nodes, parent, items, depth) {
            let count = nodes[child].span.len();
            grow(nodes, child, &mut items[done..done + count], depth + 1);
            done += count;
        }
    }
}

/// Cuts the largest group in two until there are enough, and adds a node for each.
fn add_children(
    nodes: &mut Vec<Node>,
    parent: usize,
    items: &mut [Centred],
    depth: u32,
) -> Range<usize> {
    let mut cuts = [0; WIDTH + 1];
    cuts[1] = items.len();
    let mut count = 1;
    while count < WIDTH {
        let largest = (0..count).max_by_key(|&group| cuts[group + 1] - cuts[group]).unwrap_or(0);
        let group = &mut items[cuts[largest]..cuts[largest + 1]];
        // Stop where the groups can fill a node of leaves: halving them would leave both half empty.
        let enough = if cuts[count] > 7 * WIDTH { 5 * WIDTH } else { WIDTH };
        if group.len() <= enough {
            break;
        }
        let cut = cuts[largest] + halve(group, depth);
        cuts.copy_within(largest + 1..=count, largest + 2);
        cuts[largest + 1] = cut;
        count += 1;
    }
    let (first, start) = (nodes.len(), nodes[parent].span.start);
    nodes.extend(
        cuts[..=count].windows(2).map(|cut| childless(start + cut[0] as u32, cut[1] - cut[0])),
    );
    nodes[parent].children = first as u32..nodes.len() as u32;
    first..nodes.len()
}

/// Splits the items across their longest axis, and says how many, never none or all, come first.
fn halve(items: &mut [Centred], depth: u32) -> usize {
    let stride = (items.len() / SAMPLES).isqrt().max(1);
    let spread = Bounds::of(items.iter().step_by(stride).map(|item| DVec3::from(item.centre)));
    let axis = spread.size().max_position();
    if depth < SPATIAL_DEPTH {
        let middle = 0.5 * (spread.low[axis] + spread.high[axis]);
        let mut low = 0;
        // Swapping every item costs less than a branch that cannot be predicted.
        for index in 0..items.len() {
            let is_low = items[index].centre[axis] < middle;
            items.swap(low, index);
            low += usize::from(is_low);
        }
        if 0 < low && low < items.len() {
            return low;
        }
    }
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
    half
}
