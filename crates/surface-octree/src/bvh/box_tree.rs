//! A hierarchy over plain boxes or points.

use super::Bvh;
use crate::geometry::Bounds;

/// Finds boxes by position. Each box enters the tree as a triangle between two of its corners.
pub struct BoxTree {
    corners: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    bvh: Bvh,
}

impl BoxTree {
    /// Builds the hierarchy.
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let corners: Vec<[f64; 3]> = boxes.flat_map(<[[f64; 3]; 2]>::from).collect();
        let triangles: Vec<[u32; 3]> =
            (0..corners.len() as u32).step_by(2).map(|low| [low, low + 1, low + 1]).collect();
        Self { bvh: Bvh::new(&corners, &triangles), corners, triangles }
    }

    /// The indices of the boxes that overlap or touch `bounds`, in a fixed order.
    pub fn overlapping(&self, bounds: Bounds) -> Vec<u32> {
        let mut found = Vec::new();
        self.bvh.for_each_in_box(&self.corners, &self.triangles, bounds, |index| found.push(index));
        found
    }
}
