//! The volume of a box behind triangles that all face roughly along one of its axes.
//!
//! The box is scaled to the unit cube, with z along that axis. The volume is then ∬ z dx dy over
//! the triangles plus the wet area of the top face. Green's theorem turns both into sums over
//! segments, so no polygon is clipped. The segments are the triangles' edges between the bottom and
//! the top, and the triangles' intersections with those two planes. The triangles outside the box
//! would only add a whole number, which is not needed to find a fraction.
//!
//! Unlike the sum of shadows, this sum jumps where a crack left by rounding crosses the top face or
//! its far edge. Such cells, and those with steep or needle-like triangles, are left to the general
//! kernel.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::DVec3;

use super::Portion;
use super::queue::first_lanes;
use crate::geometry::normal;
use crate::geometry::tolerance::{
    BOX_NEEDLE, BOX_NOISE, BOX_SHALLOW, BOX_STEEP, BOX_TIE, NO_LENGTH, ROUNDING,
};

/// Returns how much of the box from zero to `size` is inside, or `None` if this kernel cannot be
/// sure. `magnitude` is the largest absolute coordinate of the box's origin in the mesh.
#[inline]
pub(super) fn portion(
    instructions: Level,
    size: DVec3,
    magnitude: f64,
    triangles: &[[DVec3; 3]],
) -> Option<Portion> {
    let (first, last) = (*triangles.first()?, *triangles.last()?);
    let (scale, facing) = (size.recip(), (normal(first) + normal(last)) * size);
    let up = facing.abs().max_position();
    let axes = [(up + 1) % 3, (up + 2) % 3, up];
    // The top is the face that the surface is less likely to cross.
    let (mut level, middle) = (0.0, 0.5 * size);
    for triangle in [first, last] {
        let normal = normal(triangle);
        level += normal.dot(triangle[0] - middle) * normal[up];
    }
    let frame = Frame { axes, scale: axes.map(|axis| scale[axis]), is_mirrored: level > 0.0 };
    let (sum, reach) = dispatch!(instructions, simd => sum_over(simd, &frame, triangles))?;
    let sum = if frame.is_mirrored { -sum } else { sum };
    let excess = sum - sum.round_ties_even();
    let noise = BOX_NOISE * (magnitude * scale.max_element() + reach);
    if excess.abs() <= ROUNDING {
        Some(Portion::Uniform)
    } else {
        (excess.abs() > noise).then(|| Portion::Fraction(excess + f64::from(excess < 0.0)))
    }
}

/// The map from the box to the unit cube.
struct Frame {
    axes: [usize; 3],
    scale: [f64; 3],
    is_mirrored: bool,
}

/// Returns the fraction up to a whole number, and the triangles' largest coordinate in the frame.
#[inline(always)]
fn sum_over<S: Simd>(simd: S, frame: &Frame, triangles: &[[DVec3; 3]]) -> Option<(f64, f64)> {
    let (zero, width) = (S::f64s::splat(simd, 0.0), S::f64s::LEN);
    let (mut total, mut reach) = (zero, zero);
    for group in triangles.chunks(width) {
        let mut corners = [[zero; 3]; 3];
        for lane in 0..width {
            let triangle = &group[lane.min(group.len() - 1)];
            for corner in 0..3 {
                let point: &[f64; 3] = triangle[corner].as_ref();
                for axis in 0..3 {
                    corners[corner][axis].as_mut_slice()[lane] = point[frame.axes[axis] % 3];
                }
            }
        }
        for corner in &mut corners {
            for axis in 0..3 {
                corner[axis] *= frame.scale[axis];
                reach = reach.max(corner[axis].abs());
            }
            if frame.is_mirrored {
                corner[2] = zero + 1.0 - corner[2];
            }
        }
        let present = first_lanes(simd, group.len());
        total += present.select(of_triangles(simd, &corners)?, zero);
    }
    Some((total.reduce_sum(), reach.reduce_max()))
}

/// Returns the contribution of the triangle in each lane to the fraction, or `None` if rounding
/// makes any of them unreliable.
#[inline(always)]
fn of_triangles<S: Simd>(simd: S, corners: &[[S::f64s; 3]; 3]) -> Option<S::f64s> {
    let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
    let [a, b, c] = corners;
    let (u, v) = ([b[0] - a[0], b[1] - a[1], b[2] - a[2]], [c[0] - a[0], c[1] - a[1], c[2] - a[2]]);
    let terms = [u[0] * v[1], u[1] * v[0]];
    let across = one / (terms[0] - terms[1]);
    let slopes = [(u[2] * v[1] - u[1] * v[2]) * across, (u[0] * v[2] - u[2] * v[0]) * across];
    let mut is_sure = (slopes[0].abs() + slopes[1].abs()).simd_le(BOX_STEEP)
        & ((terms[0] + terms[1]) * across).abs().simd_le(BOX_NEEDLE);

    // Each edge is clipped to the slab between the bottom and the top. The points where the outline
    // leaves the slab and where it comes back are kept: first for the bottom, then for the top.
    let (mut leaves, mut returns) = ([[zero; 2]; 2], [[zero; 2]; 2]);
    let mut crosses = [S::mask64s::splat(simd, false); 2];
    let mut sums = [zero; 3];
    for edge in 0..3 {
        let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
        let step = [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
        let is_beyond = [
            [from[2].simd_lt(0.0), to[2].simd_lt(0.0)],
            [from[2].simd_gt(1.0), to[2].simd_gt(1.0)],
        ];
        let is_absent = (is_beyond[0][0] & is_beyond[0][1]) | (is_beyond[1][0] & is_beyond[1][1]);
        let inverse = (is_absent | step[2].abs().simd_lt(NO_LENGTH)).select(zero, one / step[2]);
        let mut ends = [[zero; 2]; 2];
        for (end, point) in ends.iter_mut().zip([from, to]) {
            let along = (unit::<S>(point[2], zero, one) - point[2]) * inverse;
            *end = [point[0] + along * step[0], point[1] + along * step[1]];
        }
        for side in 0..2 {
            let [starts_beyond, ends_beyond] = is_beyond[side];
            let (goes, comes) = (ends_beyond & !starts_beyond, starts_beyond & !ends_beyond);
            for axis in 0..2 {
                leaves[side][axis] = goes.select(ends[1][axis], leaves[side][axis]);
                returns[side][axis] = comes.select(ends[0][axis], returns[side][axis]);
            }
            crosses[side] |= goes;
        }
        let is_shallow = step[2].abs().simd_lt((step[0].abs() + step[1].abs()) * BOX_SHALLOW);
        is_sure &= !((is_beyond[1][0] ^ is_beyond[1][1]) & is_shallow);
        is_sure &= (from[2] - 1.0).abs().simd_gt(BOX_TIE);
        ends[1][0] = is_absent.select(ends[0][0], ends[1][0]);
        add_segment(simd, ends[0], ends[1], &mut sums);
    }
    if crosses[0].any_true() {
        add_segment(simd, leaves[0], returns[0], &mut sums);
    }
    let mut top = zero;
    if crosses[1].any_true() {
        top = add_segment(simd, leaves[1], returns[1], &mut sums);
        for (end, sign) in [(leaves[1], 1.0), (returns[1], -1.0)] {
            is_sure &= (end[1] - 1.0).abs().simd_gt(BOX_TIE);
            top += end[1].simd_gt(1.0).select(unit::<S>(end[0], zero, one) * sign, zero);
        }
    }
    let base = a[2] - slopes[0] * a[0] - slopes[1] * a[1];
    let column = base * sums[0] + slopes[0] * sums[1] + slopes[1] * sums[2];
    is_sure.all_true().then_some(top - column)
}

/// Clamps a value between zero and one.
#[inline(always)]
fn unit<S: Simd>(value: S::f64s, zero: S::f64s, one: S::f64s) -> S::f64s {
    value.max(zero).min(one)
}

/// Adds to `sums` the integrals of c, c x and c²/2 over x along the part of a segment with 0 ≤ x ≤
/// 1, where c is y clamped between 0 and 1. Returns the integral of c.
#[inline(always)]
fn add_segment<S: Simd>(
    simd: S,
    from: [S::f64s; 2],
    to: [S::f64s; 2],
    sums: &mut [S::f64s; 3],
) -> S::f64s {
    let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
    let (run, rise) = (to[0] - from[0], to[1] - from[1]);
    let (x0, x3) = (unit::<S>(from[0], zero, one), unit::<S>(to[0], zero, one));
    let slope = run.abs().simd_lt(NO_LENGTH).select(zero, rise / run);
    let (y0, y3) = (from[1] + (x0 - from[0]) * slope, to[1] + (x3 - to[0]) * slope);
    let (c0, c3) = (unit::<S>(y0, zero, one), unit::<S>(y3, zero, one));
    // From x1 to x2 the segment is within the unit square. Before and after that, c is constant.
    let inverse = rise.abs().simd_lt(NO_LENGTH).select(zero, run / rise);
    let (least, most) = (x0.min(x3), x0.max(x3));
    let x1 = (x0 + (c0 - y0) * inverse).max(least).min(most);
    let x2 = (x3 + (c3 - y3) * inverse).max(least).min(most);
    let (before, within, after) = (c0 * (x1 - x0), x2 - x1, c3 * (x3 - x2));
    let both = c0 + c3;
    let area = before + after + within * both * 0.5;
    sums[0] += area;
    sums[1] += (before * (x0 + x1) + after * (x2 + x3)) * 0.5
        + within * (x1 * (both + c0) + x2 * (both + c3)) * (1.0 / 6.0);
    sums[2] += (before * c0 + after * c3) * 0.5 + within * (both * both - c0 * c3) * (1.0 / 6.0);
    area
}
