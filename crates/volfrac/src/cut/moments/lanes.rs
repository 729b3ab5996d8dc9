//! The clipping of [`super::shadows`], with a triangle in each vector lane.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::{DVec2, DVec3};

use super::shadows::{Cone, Piece};
use super::sub_faces::SubFace;
use crate::cut::triangles::Polygons;
use crate::geometry::tolerance::ROUNDING;

const WIDEST: usize = 8;
const QUEUE: usize = 32;
/// The values queued for a pair: the heights of three corners above five planes, and then the
/// indices of the triangle and the cone.
const FIELDS: usize = 17;

/// One thread's buffers for clipping. A pair is the index of a triangle and the index of a cone.
#[derive(Default)]
pub(super) struct Clipper {
    queue: Vec<[f64; QUEUE + WIDEST]>,
    queued: usize,
    /// The pairs in which a part of the triangle lies within the cone, each with the sums over that
    /// part.
    pub(super) pieces: Vec<([usize; 2], Piece)>,
    /// The pairs that are left to the scalar kernel: triangles that lie on the face or are larger
    /// than it, and the few that rounding made irregular.
    pub(super) others: Vec<[usize; 2]>,
}

/// The triangles to clip, and the cones to clip them to.
pub(super) struct Input<'a> {
    /// `triangles` are in absolute coordinates. `seen` has them relative to the apex, with normals.
    pub(super) triangles: &'a [[DVec3; 3]],
    pub(super) seen: &'a [([DVec3; 3], DVec3)],
    pub(super) sub_faces: &'a [SubFace],
    pub(super) cones: &'a [Cone],
}

impl Clipper {
    /// Clips every triangle to every cone, and fills `pieces` and `others`.
    pub(super) fn clip(&mut self, instructions: Level, input: &Input<'_>) {
        self.queue.resize(FIELDS, [0.0; QUEUE + WIDEST]);
        self.pieces.clear();
        self.others.clear();
        dispatch!(instructions, simd => self.clip_with(simd, input));
    }

    #[inline(always)]
    fn clip_with<S: Simd>(&mut self, simd: S, input: &Input<'_>) {
        let (zero, width) = (S::f64s::splat(simd, 0.0), S::f64s::LEN);
        for start in (0..input.triangles.len()).step_by(width) {
            let count = width.min(input.triangles.len() - start);
            let (mut absolute, mut seen, mut sizes, mut indices) =
                ([[zero; 3]; 3], [[zero; 3]; 3], zero, zero);
            for lane in 0..count {
                let (triangle, (corners, normal)) =
                    (&input.triangles[start + lane], &input.seen[start + lane]);
                for corner in 0..3 {
                    for axis in 0..3 {
                        absolute[corner][axis].as_mut_slice()[lane] = triangle[corner][axis];
                        seen[corner][axis].as_mut_slice()[lane] = corners[corner][axis];
                    }
                }
                sizes.as_mut_slice()[lane] = normal.length_squared();
                indices.as_mut_slice()[lane] = (start + lane) as f64;
            }
            let present = S::mask64s::from_bitmask(simd, (1 << count) - 1);
            for (index, (sub_face, cone)) in input.sub_faces.iter().zip(input.cones).enumerate() {
                let (mut fields, mut is_in) = ([indices; FIELDS], present);
                for wall in 0..4 {
                    for corner in 0..3 {
                        fields[3 * wall + corner] = dot::<S>(seen[corner], cone.walls[wall]);
                    }
                    is_in &= fields[3 * wall]
                        .max(fields[3 * wall + 1])
                        .max(fields[3 * wall + 2])
                        .simd_ge(0.0);
                }
                if !is_in.any_true() || cone.scale == 0.0 {
                    continue;
                }
                for corner in 0..3 {
                    fields[12 + corner] =
                        height::<S>(simd, absolute[corner], sub_face) * cone.scale;
                }
                let [a, b, c] = [fields[12], fields[13], fields[14]];
                let is_other = is_in
                    & (sizes.simd_gt(sub_face.length * sub_face.length)
                        | a.abs().max(b.abs()).max(c.abs()).simd_eq(0.0));
                self.leave(is_other.to_bitmask(), indices.as_slice(), &[index as f64; WIDEST]);
                let is_in = is_in & !is_other & a.max(b).max(c).simd_gt(0.0);
                fields[FIELDS - 1] = S::f64s::splat(simd, index as f64);
                for field in 0..FIELDS {
                    fields[field]
                        .compress(is_in)
                        .store_slice(&mut self.queue[field][self.queued..][..width]);
                }
                self.queued += is_in.to_bitmask().count_ones() as usize;
                if self.queued > QUEUE {
                    self.drain(simd);
                }
            }
        }
        self.drain(simd);
    }

    /// Leaves the pairs in the bit mask `lanes` to the scalar kernel.
    #[inline(always)]
    fn leave(&mut self, mut lanes: u64, triangles: &[f64], cones: &[f64]) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            self.others.push([triangles[lane] as usize, cones[lane] as usize]);
            lanes &= lanes - 1;
        }
    }

    /// Clips all queued pairs, and moves them to `pieces` or `others`.
    #[inline(always)]
    fn drain<S: Simd>(&mut self, simd: S) {
        let (zero, width, queued) =
            (S::f64s::splat(simd, 0.0), S::f64s::LEN, std::mem::take(&mut self.queued));
        for start in (0..queued).step_by(width) {
            let mut fields = [zero; FIELDS];
            for field in 0..FIELDS {
                fields[field] = S::f64s::from_slice(simd, &self.queue[field][start..start + width]);
            }
            let present = S::mask64s::from_bitmask(simd, (1 << width.min(queued - start)) - 1);
            let (Polygons { x, y, alive, irregular }, len) =
                Polygons::clipped(simd, &fields[..15], present);
            self.leave(irregular.to_bitmask(), fields[15].as_slice(), fields[16].as_slice());

            let (mut inverse, mut clearance) = ([zero; 8], zero + 1.0);
            for i in 0..len {
                let s = -(fields[12]
                    + x[i] * (fields[13] - fields[12])
                    + y[i] * (fields[14] - fields[12]))
                    + 1.0;
                (inverse[i], clearance) = ((zero + 1.0) / s, clearance.min(s));
            }
            let mut sums = [zero; 7];
            for i in 2..len {
                let part = (x[i - 1] - x[0]) * (y[i] - y[0]) - (y[i - 1] - y[0]) * (x[i] - x[0]);
                let [a, b, c] = [inverse[0], inverse[i - 1], inverse[i]];
                let magnified = part * a * b * c;
                let (dx, dy) = ([x[i - 1] - x[0], x[i] - x[0]], [y[i - 1] - y[0], y[i] - y[0]]);
                let far = [a + b + c, dx[0] * b + dx[1] * c, dy[0] * b + dy[1] * c];
                let terms = [
                    part,
                    part * (dx[0] + dx[1]),
                    part * (dy[0] + dy[1]),
                    magnified,
                    magnified * far[0],
                    magnified * far[1],
                    magnified * far[2],
                ];
                for term in 0..terms.len() {
                    sums[term] += terms[term];
                }
            }
            let mut lanes = (alive & !irregular).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                let sum = |term: usize| sums[term].as_slice()[lane];
                let piece = Piece {
                    first: DVec2::new(x[0].as_slice()[lane], y[0].as_slice()[lane]),
                    part: sum(0),
                    near: DVec3::new(sum(1), sum(2), 3.0 * sum(0)),
                    magnified: sum(3),
                    far: DVec3::new(sum(5), sum(6), sum(4)),
                    clearance: clearance.as_slice()[lane],
                };
                self.pieces
                    .push(([15, 16].map(|field| fields[field].as_slice()[lane] as usize), piece));
                lanes &= lanes - 1;
            }
        }
    }
}

#[inline(always)]
fn dot<S: Simd>([x, y, z]: [S::f64s; 3], direction: DVec3) -> S::f64s {
    x * direction.x + y * direction.y + z * direction.z
}

/// Returns the height of a point above a sub-face. It must match [`SubFace::heights`] bit for bit,
/// since the cell beyond the face may use the scalar kernel.
#[inline(always)]
fn height<S: Simd>(simd: S, [x, y, z]: [S::f64s; 3], sub_face: &SubFace) -> S::f64s {
    let (origin, first) = (sub_face.origin, sub_face.corners[0]);
    let [x, y, z] = [x - origin.x, y - origin.y, z - origin.z];
    let slack =
        (x.abs().max(y.abs()).max(z.abs()) + sub_face.magnitude) * ROUNDING * sub_face.length;
    let height = dot::<S>([x - first.x, y - first.y, z - first.z], sub_face.normal);
    height.abs().simd_gt(slack).select(height, S::f64s::splat(simd, 0.0))
}
