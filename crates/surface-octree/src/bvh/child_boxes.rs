//! Lower bounds on the distance to the eight children of a node, all at once.
//!
//! Axis-aligned boxes fit a curved surface badly: from afar, many of them are nearer than the
//! surface is. So each child node gets an oriented box, and each triangle of a leaf a frame of its
//! own. They are in single precision, relative to their node, and padded to cover the rounding, so
//! they only decide what need not be looked at; every result is computed in double precision.

use fearless_simd::{Simd, f32x8, prelude::*, u32x8};
use glam::{DVec2, DVec3, Vec3};

use super::{Bvh, OrientedBox, WIDTH};
use crate::geometry::tolerance::{DISTANCE_ROUNDING, PADDED_RANGE, PADDING};
use crate::geometry::{corners, longest_edge_first, triangle_axes};

/// The low bits of a key hold its lane.
const LANE_BITS: u32 = WIDTH as u32 - 1;

/// One number per lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Row([f32; WIDTH]);

/// One coordinate of each lane's frame: `direction · x − offset`.
#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    direction: [Row; 3],
    offset: Row,
}

/// Triangles in their planes: the apex at the origin, above the longest edge, which runs along u.
#[derive(Clone, Debug, Default)]
struct InPlane {
    height: Row,
    base_middle: Row,
    /// The unit directions in (u, v) from the apex to the base's two ends.
    legs: [[Row; 2]; 2],
}

#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct ChildBoxes {
    origin: DVec3,
    padding: f32,
    pub(crate) is_leaf: bool,
    /// The child nodes, or the triangles of a leaf.
    pub(crate) children: [u32; WIDTH],
    axes: [Axis; 3],
    /// Half the widths of each box, or half the lengths of each triangle's two legs and base.
    halves: [Row; 3],
    /// The shapes of the triangles, which only a leaf uses.
    in_plane: InPlane,
}

/// The key below which a child may be within `distance`, in a surface of this scale.
#[inline(always)]
pub(crate) fn key_limit(distance: f64, scale: f64) -> u32 {
    let scaled = distance * scale * (1.0 + PADDING);
    // Unused lanes are infinitely far, and must stay beyond every limit.
    ((scaled * scaled) as f32).to_bits().min(f32::MAX.to_bits()) | LANE_BITS
}

/// A lower bound on the distance of every child with this key or a greater one.
#[inline(always)]
pub(crate) fn key_distance(key: u32, scale: f64) -> f64 {
    f64::from(f32::from_bits(key & !LANE_BITS).sqrt()) / (scale * (1.0 + 2.0 * PADDING))
}

#[inline(always)]
pub(crate) fn lane(key: u32) -> usize {
    (key & LANE_BITS) as usize
}

/// Turns each value into a key that names its lane.
#[inline(always)]
pub(crate) fn with_lanes<S: Simd>(values: u32x8<S>) -> u32x8<S> {
    (values & !LANE_BITS) | u32x8::load_array(values.simd, [0, 1, 2, 3, 4, 5, 6, 7])
}

impl Row {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x8<S> {
        f32x8::load_array_ref(simd, &self.0)
    }
}

fn set<const N: usize>(rows: &mut [Row; N], lane: usize, values: [f64; N]) {
    for (row, value) in rows.iter_mut().zip(values) {
        row.0[lane] = value as f32;
    }
}

impl Axis {
    fn set(&mut self, lane: usize, direction: DVec3, offset: f64) {
        set(&mut self.direction, lane, direction.into());
        self.offset.0[lane] = offset as f32;
    }

    #[inline(always)]
    fn coordinate<S: Simd>(&self, simd: S, [x, y, z]: [f32x8<S>; 3]) -> f32x8<S> {
        let [a, b, c] = &self.direction;
        (x * a.load(simd) + y * b.load(simd)) + (z * c.load(simd) - self.offset.load(simd))
    }
}

/// The square of how far `value` lies outside `−half..half`.
#[inline(always)]
fn excess_squared<S: Simd>(value: f32x8<S>, half: f32x8<S>) -> f32x8<S> {
    let excess = (value.abs() - half).max(0.0);
    excess * excess
}

impl ChildBoxes {
    pub(crate) fn new(
        bvh: &Bvh,
        index: u32,
        vertices: &[[f64; 3]],
        triangles: &[[u32; 3]],
        scale: f64,
    ) -> Self {
        let node = bvh.node(index);
        let padding = PADDING * scale * node.bounds.diagonal();
        let mut boxes = Self {
            origin: node.bounds.low,
            padding: padding as f32,
            is_leaf: node.is_leaf(),
            children: [0; WIDTH],
            axes: Default::default(),
            halves: Default::default(),
            in_plane: InPlane::default(),
        };
        boxes.axes[2].offset = Row([f32::INFINITY; WIDTH]);
        if node.is_leaf() {
            for (lane, &triangle) in bvh.below(node).iter().enumerate() {
                let [a, b, c] = corners(vertices, triangles[triangle as usize]);
                let local = |corner: DVec3| (corner - node.bounds.low) * scale;
                boxes.children[lane] = triangle;
                boxes.set_triangle(lane, [local(a), local(b), local(c)]);
            }
        }
        for (lane, child) in node.children.clone().enumerate() {
            let fit = OrientedBox::new(bvh, child, vertices, triangles);
            boxes.children[lane] = child;
            for (k, axis) in fit.axes.into_iter().enumerate() {
                let offset = axis.dot(fit.anchor - boxes.origin) + fit.centre[k];
                boxes.axes[k].set(lane, axis, offset * scale);
            }
            set(&mut boxes.halves, lane, (fit.half * scale + padding).into());
        }
        boxes
    }

    fn set_triangle(&mut self, lane: usize, corners: [DVec3; 3]) {
        let [start, end, apex] = longest_edge_first(corners);
        let frame = triangle_axes(corners);
        for (axis, direction) in self.axes.iter_mut().zip(frame) {
            axis.set(lane, direction, direction.dot(apex));
        }
        let height = frame[1].dot(apex - start);
        let feet = [frame[0].dot(start - apex), frame[0].dot(end - apex)];
        for (k, foot) in feet.into_iter().enumerate() {
            let (leg, length) = DVec2::new(foot, -height).normalize_and_length();
            set(&mut self.in_plane.legs[k], lane, leg.into());
            self.halves[k].0[lane] = (0.5 * length) as f32;
        }
        self.halves[2].0[lane] = (0.5 * (feet[1] - feet[0])) as f32;
        self.in_plane.base_middle.0[lane] = (0.5 * (feet[0] + feet[1])) as f32;
        self.in_plane.height.0[lane] = height as f32;
    }

    /// The point in the boxes' coordinates, unless it is too far for them to tell children apart.
    #[inline(always)]
    pub(crate) fn localise(&self, point: DVec3, scale: f64) -> Option<Vec3> {
        let local = ((point - self.origin) * scale).as_vec3();
        (local.abs().element_sum() < self.padding * (PADDED_RANGE / PADDING) as f32)
            .then_some(local)
    }

    /// For each child, a key that orders as its squared distance from a point and names its lane.
    #[inline(always)]
    pub(crate) fn keys<S: Simd>(&self, simd: S, Vec3 { x, y, z }: Vec3) -> u32x8<S> {
        let local = [f32x8::splat(simd, x), f32x8::splat(simd, y), f32x8::splat(simd, z)];
        let u = self.axes[0].coordinate(simd, local);
        let v = self.axes[1].coordinate(simd, local);
        let w = self.axes[2].coordinate(simd, local);
        let [a, b, c] = &self.halves;
        let squared = if self.is_leaf {
            self.beside_squared(simd, u, v) + excess_squared(w, f32x8::splat(simd, self.padding))
        } else {
            excess_squared(u, a.load(simd))
                + excess_squared(v, b.load(simd))
                + excess_squared(w, c.load(simd))
        };
        with_lanes(squared.to_bits())
    }

    /// The squared distance from (u, v) to each triangle, within its plane.
    #[inline(always)]
    fn beside_squared<S: Simd>(&self, simd: S, u: f32x8<S>, v: f32x8<S>) -> f32x8<S> {
        let padding = f32x8::splat(simd, self.padding);
        let above_base = v + self.in_plane.height.load(simd);
        let along_base = u - self.in_plane.base_middle.load(simd);
        let mut squared = excess_squared(above_base, padding)
            + excess_squared(along_base, self.halves[2].load(simd) + padding);
        let mut within = above_base.simd_gt(0.0);
        for (k, [du, dv]) in self.in_plane.legs.iter().enumerate() {
            let (du, dv, half) = (du.load(simd), dv.load(simd), self.halves[k].load(simd));
            let (along, left) = (u * du + v * dv, v * du - u * dv);
            within &= if k == 0 { left.simd_gt(0.0) } else { left.simd_lt(0.0) };
            squared = squared
                .min(excess_squared(left, padding) + excess_squared(along - half, half + padding));
        }
        within.select(f32x8::splat(simd, 0.0), squared)
    }

    /// Whether the ray from `point` along the unit `direction` may enter the box of a child node.
    pub(crate) fn is_pierced(
        &self,
        lane: usize,
        point: DVec3,
        direction: DVec3,
        scale: f64,
    ) -> bool {
        let local = (point - self.origin) * scale;
        let (mut enter, mut leave) = (0.0_f64, f64::INFINITY);
        for (axis, half) in self.axes.iter().zip(&self.halves) {
            // The point and the ray go through the same rounded axes, so the padding is enough.
            let [x, y, z] = &axis.direction;
            let along = Vec3::new(x.0[lane], y.0[lane], z.0[lane]).as_dvec3();
            let height = along.dot(local) - f64::from(axis.offset.0[lane]);
            let slowness = along.dot(direction).recip();
            let reach = f64::from(half.0[lane]) + DISTANCE_ROUNDING;
            let (a, b) = ((-reach - height) * slowness, (reach - height) * slowness);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        enter <= leave
    }
}
