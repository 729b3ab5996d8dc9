//! Which triangles may meet which cells.
//!
//! The test is overlap, not a change of sign at the cells' points, which would lose plates, spikes
//! and drops smaller than a cell.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, u32x8};
use glam::DVec3;
use rayon::prelude::*;

use crate::geometry::tolerance::SINGLE_ROUNDING;
use crate::geometry::{Bounds, normal, range, separating_axes};
use crate::mesh::{CellTree, FAN, SmallBox};
use crate::scene::{Node, Scene, SceneSurface, expression};

/// The number of triangles that are tested before their hits are sorted into lists.
const BLOCK: usize = 32;

/// A triangle's bounding box and plane, in single precision and in the frame of the tree of cells.
struct TriangleBox {
    limits: [f32; 6],
    /// The median of the box's three sizes. If the box is much broader than a node, their overlap
    /// says little about whether the triangle meets the node.
    breadth: f32,
    /// The approximate normal of the triangle.
    normal: [f32; 3],
    /// The range of the dot product of `normal` with the points on or grazing the triangle.
    heights: [f32; 2],
}

impl TriangleBox {
    #[inline]
    fn new(tree: &CellTree, triangle: [DVec3; 3]) -> Self {
        let bounds = Bounds::of(triangle);
        let (frame, margin) = (&tree.frame, tree.graze(bounds));
        let small = frame.shrink(bounds.grown(margin));
        let [x, y, z] = small.size();
        // Any direction is valid as a separating axis, so the rounding of the normal does no harm.
        let normal = normal(triangle);
        let normal = (normal / normal.abs().element_sum().max(f64::MIN_POSITIVE)).as_vec3();
        let [least, greatest] =
            range(triangle.iter().map(|&corner| normal.as_dvec3().dot(frame.locate(corner))));
        let slack = SINGLE_ROUNDING + 2.0 * margin * frame.scale;
        let heights = [(least - slack) as f32, (greatest + slack) as f32];
        let breadth = x.min(y).max(x.max(y).min(z));
        Self { limits: small.limits, breadth, normal: normal.into(), heights }
    }
}

/// Some of the scene's triangles, ready to be tested against the nodes of the tree of cells.
pub(super) struct TriangleFilter<'a> {
    tree: &'a CellTree,
    /// The surfaces in the order of their triangles' numbers, which begin at `first`.
    surfaces: Vec<&'a SceneSurface<'a>>,
    first: u32,
    boxes: Vec<TriangleBox>,
    instructions: Level,
}

impl<'a> TriangleFilter<'a> {
    /// Takes the triangles of all surfaces from the first to the last that `expression` uses.
    pub(super) fn new(
        tree: &'a CellTree,
        scene: &'a Scene<'a>,
        expression: &[Node],
        instructions: Level,
    ) -> Self {
        let used = expression::primitives(expression)
            .filter(|&primitive| scene.surface(primitive).is_some());
        let (low, high) =
            used.fold((u32::MAX, 0), |(low, high), index| (low.min(index), high.max(index + 1)));
        let surfaces = Vec::from_iter((low..high).filter_map(|primitive| scene.surface(primitive)));
        let first = surfaces.first().map_or(0, |surface| surface.triangles.start);
        let numbers = first..surfaces.last().map_or(0, |surface| surface.triangles.end);
        let filter = Self { tree, surfaces, first, boxes: Vec::new(), instructions };
        let numbers = numbers.into_par_iter().with_min_len(2048);
        let boxes = numbers.map(|number| TriangleBox::new(tree, filter.triangle(number))).collect();
        Self { boxes, ..filter }
    }

    /// The scene's numbers of the triangles.
    pub(super) fn numbers(&self) -> Range<u32> {
        self.first..self.first + self.boxes.len() as u32
    }

    /// Returns the corners of the triangle that has this number in the scene.
    #[inline]
    fn triangle(&self, number: u32) -> [DVec3; 3] {
        let surface = self.surfaces.partition_point(|surface| surface.triangles.end <= number);
        self.surfaces[surface].triangle(number)
    }

    /// Appends to the list of each child of a node the triangles that may meet or graze its box.
    pub(super) fn split(
        &self,
        triangles: &[u32],
        children: &[SmallBox; FAN],
        are_cells: bool,
        lists: &mut [Vec<u32>; FAN],
    ) {
        dispatch!(self.instructions, simd => self.split_with(simd, triangles, children, are_cells, lists));
    }

    /// Tests each triangle's box against the eight children at once.
    #[inline(always)]
    fn split_with<S: Simd>(
        &self,
        simd: S,
        items: &[u32],
        children: &[SmallBox; FAN],
        are_cells: bool,
        lists: &mut [Vec<u32>; FAN],
    ) {
        let mut limits = [f32x8::splat(simd, f32::NEG_INFINITY); 6];
        let (mut thickness, mut present) = (f32::INFINITY, 0);
        for (lane, child) in children.iter().enumerate().filter(|(_, child)| !child.is_empty()) {
            present |= 1 << lane;
            for (index, limit) in limits.iter_mut().enumerate() {
                limit.as_mut_slice()[lane] = -child.limits[(index + 3) % 6];
            }
            let [x, y, z] = child.size();
            thickness = thickness.min(x.min(y).min(z));
        }
        for block in items.chunks(BLOCK) {
            let (mut masks, mut indices, mut any) = ([0; BLOCK], [0; BLOCK], 0);
            for ((&index, mask), copy) in block.iter().zip(&mut masks).zip(&mut indices) {
                let item = &self.boxes[(index - self.first) as usize];
                let mut overlaps = limits[0].simd_ge(item.limits[0]);
                for (limit, &bound) in limits[1..].iter().zip(&item.limits[1..]) {
                    overlaps &= limit.simd_ge(bound);
                }
                if are_cells {
                    // A quarter of the cells whose boxes meet a triangle's box do not meet its
                    // plane, so the plane is tested too.
                    let (mut least, mut greatest) =
                        (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
                    for (axis, &component) in item.normal.iter().enumerate() {
                        let (high, low) = (limits[axis] * component, limits[axis + 3] * -component);
                        (least, greatest) = (least + low.min(high), greatest + low.max(high));
                    }
                    overlaps &= least.simd_le(item.heights[1]) & greatest.simd_ge(item.heights[0]);
                }
                let mut hits = overlaps.to_bitmask() & present;
                if item.breadth > 4.0 * thickness {
                    hits = self.true_hits(index, children, hits);
                }
                (*mask, *copy, any) = (hits as u32, index, any | hits);
            }
            // Packing each child's triangles with vector instructions avoids a branch that cannot
            // be predicted.
            while any != 0 {
                let child = any.trailing_zeros() as usize % FAN;
                let (mut packed, mut count) = ([0; BLOCK + 8], 0);
                for start in (0..block.len()).step_by(8) {
                    let masks = u32x8::from_slice(simd, &masks[start..start + 8]);
                    let indices = u32x8::from_slice(simd, &indices[start..start + 8]);
                    let is_hit = (masks & (1u32 << child)).simd_gt(0);
                    indices.compress(is_hit).store_slice(&mut packed[count..count + 8]);
                    count += is_hit.to_bitmask().count_ones() as usize;
                }
                lists[child].extend_from_slice(&packed[..count]);
                any &= any - 1;
            }
        }
    }

    /// Returns the bit mask `hits` without the children that a separating axis shows to be clear of
    /// the triangle.
    fn true_hits(&self, index: u32, children: &[SmallBox; FAN], mut hits: u64) -> u64 {
        let triangle = self.triangle(index);
        let margin = self.tree.graze(Bounds::of(triangle));
        let mut boxes = [Bounds::EMPTY; FAN];
        for child in (0..FAN).filter(|child| hits >> child & 1 == 1) {
            let bounds = self.tree.frame.restore(&children[child]);
            boxes[child] = bounds.grown(margin).moved(-triangle[0]);
        }
        for (direction, [least, greatest]) in separating_axes(triangle) {
            let mut open = hits;
            while open != 0 {
                let child = open.trailing_zeros() as usize % FAN;
                let [low, high] = boxes[child].along(direction);
                hits &= !(u64::from(low > greatest || high < least) << child);
                open &= open - 1;
            }
            if hits == 0 {
                break;
            }
        }
        hits
    }
}
