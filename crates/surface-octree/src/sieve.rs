//! Lower bounds on the distance to the eight children of a node, all at once.
//!
//! Axis-aligned boxes fit a curved patch badly: from afar, many of them are nearer than the
//! surface is. A sieve holds an oriented box for each child node, or a flat prism for each triangle
//! of a leaf. It is in single precision, relative to its node, and padded to cover the rounding, so
//! it only ever decides what need not be looked at; every result is computed in double precision.

use fearless_simd::{Simd, f32x8, prelude::*, u32x8};
use glam::{DVec3, Vec3};

use crate::Surface;
use crate::bvh::{OrientedBox, WIDTH, triangle_axes};

/// Covers the rounding of a bound, relative to the node's size plus the distance: 32 half-ulps.
const PADDING: f64 = 16.0 * f32::EPSILON as f64;
/// The low bits of a key hold its lane.
const LANE_BITS: u32 = WIDTH as u32 - 1;

/// One plane `normal · x = offset` per lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Planes {
    normal: [[f32; WIDTH]; 3],
    offset: [f32; WIDTH],
}

#[derive(Clone, Debug)]
pub(crate) struct Sieve {
    /// The middle planes of each box, or the sides of each prism.
    planes: [Planes; 3],
    /// The half-widths of each box, in place of a normal, or the plane of each triangle.
    last: Planes,
    origin: DVec3,
    padding: f32,
    pub(crate) is_leaf: bool,
    pub(crate) count: u8,
    /// Nodes, or the triangles of a leaf.
    pub(crate) children: [u32; WIDTH],
}

/// The key below which a child may be within `distance`, in a surface of this scale.
#[inline(always)]
pub(crate) fn key_limit(distance: f64, scale: f64) -> u32 {
    let scaled = distance * scale * (1.0 + PADDING);
    // Unused lanes are infinitely far, and must stay beyond every limit.
    ((scaled * scaled) as f32).to_bits().min(f32::MAX.to_bits()) | LANE_BITS
}

#[inline(always)]
pub(crate) fn lane(key: u32) -> usize {
    (key & LANE_BITS) as usize
}

impl Planes {
    fn set(&mut self, lane: usize, normal: DVec3, offset: f64) {
        for (row, component) in self.normal.iter_mut().zip(normal.to_array()) {
            row[lane] = component as f32;
        }
        self.offset[lane] = offset as f32;
    }

    fn normal(&self, lane: usize) -> DVec3 {
        Vec3::from(self.normal.map(|row| row[lane])).as_dvec3()
    }

    #[inline(always)]
    fn heights<S: Simd>(&self, simd: S, [x, y, z]: [f32x8<S>; 3]) -> f32x8<S> {
        let [nx, ny, nz] = &self.normal;
        (x * row(simd, nx) + y * row(simd, ny)) + (z * row(simd, nz) - row(simd, &self.offset))
    }
}

#[inline(always)]
fn row<S: Simd>(simd: S, values: &[f32; WIDTH]) -> f32x8<S> {
    f32x8::load_array_ref(simd, values)
}

impl Sieve {
    pub(crate) fn new(surface: &Surface, index: u32) -> Self {
        let (bvh, scale) = (surface.bvh(), surface.scale());
        let node = bvh.node(index);
        let padding = PADDING * scale * node.bounds.size().length();
        let unused = Planes { offset: [f32::INFINITY; WIDTH], ..Planes::default() };
        let mut sieve = Self {
            planes: [unused; 3],
            last: if node.is_leaf() { unused } else { Planes::default() },
            origin: node.bounds.min,
            padding: padding as f32,
            is_leaf: node.is_leaf(),
            count: 0,
            children: [0; WIDTH],
        };
        if node.is_leaf() {
            for &triangle in bvh.below(node) {
                let corners =
                    surface.corners(triangle).map(|corner| (corner - sieve.origin) * scale);
                let lane = sieve.add(triangle);
                sieve.set_prism(lane, corners, padding);
            }
        }
        for child in node.children.clone() {
            let fit = OrientedBox::new(bvh, bvh.node(child), &surface.vertices, &surface.triangles);
            let lane = sieve.add(child);
            for (k, axis) in fit.axes.into_iter().enumerate() {
                let offset = axis.dot(fit.anchor - sieve.origin) + fit.centre[k];
                sieve.planes[k].set(lane, axis, offset * scale);
            }
            sieve.last.set(lane, fit.half * scale + padding, 0.0);
        }
        sieve
    }

    fn add(&mut self, child: u32) -> usize {
        let lane = usize::from(self.count);
        self.children[lane] = child;
        self.count += 1;
        lane
    }

    fn set_prism(&mut self, lane: usize, corners: [DVec3; 3], padding: f64) {
        let [along, across, normal] = triangle_axes(corners);
        self.last.set(lane, normal, normal.dot(corners[0]));
        for k in 0..3 {
            // Any direction in the plane gives a valid bound, so degenerate edges do no harm.
            let edge = corners[(k + 1) % 3] - corners[k];
            let outward = along * edge.dot(across) - across * edge.dot(along);
            let outward =
                if outward.length_squared().is_normal() { outward.normalize() } else { along };
            let offset = DVec3::from(corners.map(|corner| corner.dot(outward))).max_element();
            self.planes[k].set(lane, outward, offset + padding);
        }
    }

    /// For each child, a key that orders as its squared distance from `point` and names its lane.
    #[inline(always)]
    pub(crate) fn keys<S: Simd>(&self, simd: S, point: DVec3, scale: f64) -> u32x8<S> {
        let Vec3 { x, y, z } = ((point - self.origin) * scale).as_vec3();
        let local = [f32x8::splat(simd, x), f32x8::splat(simd, y), f32x8::splat(simd, z)];
        let a = self.planes[0].heights(simd, local);
        let b = self.planes[1].heights(simd, local);
        let c = self.planes[2].heights(simd, local);
        let squared = if self.is_leaf {
            let beside = a.max(b).max(c.max(0.0));
            let above = (self.last.heights(simd, local).abs() - self.padding).max(0.0);
            beside * beside + above * above
        } else {
            let a = (a.abs() - row(simd, &self.last.normal[0])).max(0.0);
            let b = (b.abs() - row(simd, &self.last.normal[1])).max(0.0);
            let c = (c.abs() - row(simd, &self.last.normal[2])).max(0.0);
            a * a + b * b + c * c
        };
        (squared.to_bits() & !LANE_BITS) | u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7])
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
        let half = self.last.normal(lane);
        let (mut enter, mut leave) = (0.0_f64, f64::INFINITY);
        for (k, planes) in self.planes.iter().enumerate() {
            // The point and the ray go through the same rounded axes, so the padding is enough.
            let axis = planes.normal(lane);
            let (height, slowness) =
                (axis.dot(local) - f64::from(planes.offset[lane]), axis.dot(direction).recip());
            let reach = half[k] + 1e-12;
            let (a, b) = ((-reach - height) * slowness, (reach - height) * slowness);
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        enter <= leave
    }
}

/// A stand-in for `point` that is no farther from any triangle, and within reach of `f32`.
#[inline(always)]
pub(crate) fn within_range(surface: &Surface, point: DVec3) -> DVec3 {
    let range = surface.bvh().bounds().grown(1e15 / surface.scale());
    point.clamp(range.min, range.max)
}
