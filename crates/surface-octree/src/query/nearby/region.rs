//! A ball, and the subtrees that reach into it.

use fearless_simd::{Level, Simd, dispatch, prelude::*};
use glam::DVec3;

use crate::bvh::{ROOT, key_limit};
use crate::geometry::shortest_edge_squared;
use crate::geometry::tolerance::DISTANCE_ROUNDING;
use crate::query::search::{Contact, is_in_range};
use crate::surface::Surface;

/// Every query looks at every node of a list, so beyond this many their parent is quicker.
const LIST_LENGTH: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Region {
    centre: DVec3,
    radius: f64,
    nodes: [u32; LIST_LENGTH],
    count: usize,
}

/// The children of a node that may reach into a ball.
#[inline(always)]
fn children_within<S: Simd>(
    simd: S,
    surface: &Surface,
    index: u32,
    centre: DVec3,
    radius: f64,
) -> LaneSet {
    let boxes = surface.child_boxes(index);
    if let Some(local) = boxes.localise(centre, surface.scale) {
        let limit = key_limit(radius, surface.scale);
        return LaneSet(boxes.keys(simd, local).simd_le(limit).to_bitmask());
    }
    let node = surface.bvh.node(index);
    let count = if node.is_leaf() { surface.bvh.below(node).len() } else { node.children.len() };
    let is_near = node.bounds.distance_squared(centre).sqrt() * (1.0 - DISTANCE_ROUNDING) <= radius;
    LaneSet(if is_near { (1 << count) - 1 } else { 0 })
}

/// A set of lanes.
struct LaneSet(u64);

impl Iterator for LaneSet {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lane = self.0.trailing_zeros() as usize;
        self.0 &= self.0.checked_sub(1)?;
        Some(lane)
    }
}

impl Region {
    #[inline]
    pub(super) fn new(centre: DVec3, radius: f64) -> Self {
        Self { centre, radius, nodes: [ROOT; LIST_LENGTH], count: 1 }
    }

    #[inline]
    pub(super) fn nodes(&self) -> &[u32] {
        &self.nodes[..self.count]
    }

    /// The radius of a ball around `point` that lies within this one.
    #[inline]
    pub(super) fn room_around(&self, point: DVec3) -> f64 {
        self.radius * (1.0 - DISTANCE_ROUNDING) - self.centre.distance(point)
    }

    /// Takes the list of the region around this one, and opens its nodes while they fit.
    pub(super) fn list(&mut self, surface: &Surface, outer: Option<&Self>) {
        (self.nodes, self.count) =
            outer.map_or(([ROOT; LIST_LENGTH], 1), |outer| (outer.nodes, outer.count));
        if is_in_range(self.centre) {
            dispatch!(Level::new(), simd => self.narrow(simd, surface));
        }
    }

    #[inline(always)]
    fn narrow<S: Simd>(&mut self, simd: S, surface: &Surface) {
        let mut place = 0;
        while place < self.count {
            let boxes = surface.child_boxes(self.nodes[place]);
            let lanes = children_within(simd, surface, self.nodes[place], self.centre, self.radius);
            let count = lanes.0.count_ones() as usize;
            if count > 0 && (boxes.is_leaf || self.count - 1 + count > LIST_LENGTH) {
                place += 1;
                continue;
            }
            self.count -= 1;
            self.nodes[place] = self.nodes[self.count];
            for lane in lanes {
                self.nodes[self.count] = boxes.children[lane];
                self.count += 1;
            }
        }
    }
}

impl Surface {
    /// The shortest edge with a length among the triangles that come within `radius` of `centre`.
    pub(super) fn shortest_edge_near(&self, centre: DVec3, radius: f64) -> f64 {
        let mut shortest = f64::INFINITY;
        self.shorten(ROOT, centre, radius, &mut shortest);
        shortest.sqrt()
    }

    fn shorten(&self, index: u32, centre: DVec3, radius: f64, shortest: &mut f64) {
        let least = self.shortest_edges()[index as usize];
        if least >= *shortest {
            return;
        }
        let bounds = self.bvh.node(index).bounds;
        if (bounds.high - centre).max(centre - bounds.low).length_squared() <= radius * radius {
            *shortest = least;
            return;
        }
        let boxes = self.child_boxes(index);
        for lane in
            dispatch!(Level::new(), simd => children_within(simd, self, index, centre, radius))
        {
            let child = boxes.children[lane];
            if !boxes.is_leaf {
                self.shorten(child, centre, radius, shortest);
                continue;
            }
            let squared = shortest_edge_squared(self.corners(child));
            if squared < *shortest && Contact::new(self, child, centre).distance <= radius {
                *shortest = squared;
            }
        }
    }
}
