//! Clips the interface to the cone over each sub-face, for the sinks that want its polygons.
//!
//! Unlike volumes, areas jump when a triangle passes through a face, so both cells must judge it
//! alike. The heights of a triangle over a face are therefore computed from the face alone, and the
//! apex is a point in general position, so that no triangle lies in a plane through it.

use std::ops::Range;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::{DVec2, DVec3};

use super::Kernel;
use super::cones::Cone;
use super::polygon::Clipped;
use super::polygons::Polygons;
use super::queue::{HEIGHTS, Queue, dot, first_lanes, lanes_in, load, relative, write_sides};
use crate::geometry::tolerance::ROUNDING;
use crate::sinks::{Cell, FlatInterface, Polygon, SubFace, Triangle};

/// After the heights, a queued pair has the index of its triangle and that of its cone.
const FIELDS: usize = HEIGHTS + 2;

/// Which cell gets a triangle that lies on the face between two.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnFaces {
    /// The cell behind the triangle's normal gets it.
    Behind,
    /// Both cells get it, because curved bodies have yet to decide which side is wet.
    Both,
}

impl Kernel {
    /// Replaces `out` with the polygons of `triangles` in the cell's cones from `apex`.
    pub(crate) fn clip(
        &mut self,
        cell: &Cell<'_>,
        (triangles, on_faces): (&[Triangle], OnFaces),
        apex: DVec3,
        out: &mut FlatInterface,
    ) {
        (out.apex, out.clearance) = (apex, 1.0);
        out.polygons.clear();
        out.corners.clear();
        self.cones.over_sub_faces(cell, apex, &mut out.bases);
        let mut clipper = Clipper { cell, triangles, on_faces, cones: &self.cones.all, out };
        if let Some(instructions) = self.instructions {
            dispatch!(instructions, simd => clipper.in_lanes(simd, &mut self.queue));
        } else {
            for cone in 0..clipper.cones.len() {
                (0..triangles.len()).for_each(|triangle| clipper.clip_one(triangle, cone));
            }
        }
    }
}

struct Clipper<'a> {
    cell: &'a Cell<'a>,
    triangles: &'a [Triangle],
    on_faces: OnFaces,
    cones: &'a [Cone],
    out: &'a mut FlatInterface,
}

impl Clipper<'_> {
    /// Clips one triangle to one cone without vectors, and records what is left.
    fn clip_one(&mut self, index: usize, cone: usize) {
        let (triangle, sub_face) = (&self.triangles[index], &self.cell.faces.list[cone]);
        let corners = triangle.seen_from(self.cell.shape.origin(), self.out.apex);
        let scale = self.out.bases[cone].scale;
        let sides = self.cones[cone].sides.map(|side| corners.map(|corner| side.dot(corner)));
        if scale == 0.0 || sides.iter().any(|heights| heights.iter().all(|&height| height < 0.0)) {
            return;
        }
        let cap = sub_face.heights(triangle).map(|height| height * scale);
        // A triangle on the face belongs to the apex's side only if its normal points away from the
        // apex. On a wall it is not an interface, and the wall is wet if the cell beside it is.
        let is_on_face = cap == [0.0; 3];
        let is_out = if is_on_face {
            self.cell.faces.are_walls[sub_face.place]
                || (self.on_faces == OnFaces::Behind
                    && triangle.normal.dot(sub_face.normal) * scale >= 0.0)
        } else {
            cap.iter().all(|&height| height <= 0.0)
        };
        if is_out {
            return;
        }
        let (mut polygon, start) = (Clipped::triangle(), self.out.corners.len());
        sides.into_iter().chain([cap]).for_each(|heights| polygon.clip(heights));
        for &corner in polygon.corners() {
            let way = 1.0 - Clipped::interpolate(cap, corner);
            self.out.clearance = self.out.clearance.min(way);
            self.out.corners.push((corner, way.recip()));
        }
        self.add_polygon([index, cone], start..self.out.corners.len(), is_on_face);
    }

    /// Records the polygon with this range of corners, unless that is empty.
    #[inline(always)]
    fn add_polygon(
        &mut self,
        [triangle, cone]: [usize; 2],
        corners: Range<usize>,
        is_on_face: bool,
    ) {
        let corners = corners.start as u32..corners.end as u32;
        if !corners.is_empty() {
            let (triangle, sub_face) = (triangle as u32, cone as u32);
            self.out.polygons.push(Polygon { triangle, sub_face, corners, is_on_face });
        }
    }

    /// Clips all triangles to all cones, with a triangle in each vector lane. It leaves to `clip_one`
    /// the triangles that lie on a sub-face or are larger than it.
    #[inline(always)]
    fn in_lanes<S: Simd>(&mut self, simd: S, queue: &mut Queue) {
        let (zero, width) = (S::f64s::splat(simd, 0.0), S::f64s::LEN);
        for (count, group) in self.triangles.chunks(width).enumerate() {
            let absolute = load(simd, group, |triangle| &triangle.corners);
            let seen =
                relative::<S>(relative::<S>(absolute, self.cell.shape.origin()), self.out.apex);
            let (mut sizes, mut indices) = (zero, zero);
            for lane in 0..group.len() {
                sizes.as_mut_slice()[lane] = group[lane].normal.length_squared();
                indices.as_mut_slice()[lane] = (count * width + lane) as f64;
            }
            for (cone, sub_face) in self.cell.faces.list.iter().enumerate() {
                let (mut fields, mut is_in) = ([indices; FIELDS], first_lanes(simd, group.len()));
                write_sides::<S>(&self.cones[cone], &seen, &mut fields);
                for side in 0..4 {
                    let [a, b, c] = [fields[3 * side], fields[3 * side + 1], fields[3 * side + 2]];
                    is_in &= a.max(b).max(c).simd_ge(0.0);
                }
                let scale = self.out.bases[cone].scale;
                if !is_in.any_true() || scale == 0.0 {
                    continue;
                }
                let from_face = relative::<S>(absolute, sub_face.origin);
                for corner in 0..3 {
                    fields[12 + corner] = height(simd, from_face[corner], sub_face) * scale;
                }
                let [a, b, c] = [fields[12], fields[13], fields[14]];
                let is_larger = sizes.simd_gt(sub_face.length * sub_face.length);
                let is_scalar =
                    is_in & (is_larger | a.abs().max(b.abs()).max(c.abs()).simd_eq(0.0));
                lanes_in(is_scalar.to_bitmask())
                    .for_each(|lane| self.clip_one(count * width + lane, cone));
                fields[FIELDS - 1] = S::f64s::splat(simd, cone as f64);
                queue.push::<S, FIELDS>(&fields, is_in & !is_scalar & a.max(b).max(c).simd_gt(0.0));
                if queue.is_full() {
                    self.clip_queue(simd, queue);
                }
            }
        }
        self.clip_queue(simd, queue);
    }

    /// Clips all queued pairs and records their polygons. Pairs that rounding made irregular go to
    /// the scalar kernel.
    #[inline(always)]
    fn clip_queue<S: Simd>(&mut self, simd: S, queue: &mut Queue) {
        while let Some((first, fields, present)) = queue.pop::<S, HEIGHTS>(simd) {
            let mut polygons = Polygons::triangles(simd, present);
            let len = polygons.clip_by(simd, &fields);
            let Polygons { ref x, ref y, alive, irregular } = polygons;
            let (one, is_done) = (S::f64s::splat(simd, 1.0), alive & !irregular);
            let (mut factors, mut clearance) = ([one; 8], one);
            let [a, b, c] = [fields[12], fields[13], fields[14]];
            for i in 0..len {
                let way = one - (a + x[i] * (b - a) + y[i] * (c - a));
                (factors[i], clearance) = (one / way, clearance.min(way));
            }
            self.out.clearance =
                self.out.clearance.min(is_done.select(clearance, one).reduce_min());
            let pair = |lane: usize| {
                [HEIGHTS, HEIGHTS + 1].map(|field| queue.fields[field][first + lane] as usize)
            };
            let (done, mut end) = (is_done.to_bitmask(), self.out.corners.len());
            self.out.corners.resize(end + len * done.count_ones() as usize, (DVec2::ZERO, 0.0));
            for lane in lanes_in(done) {
                // All lanes have the same number of corners, so most have some that are repeated.
                let (start, mut last) = (end, DVec2::NAN);
                for i in 0..len {
                    let corner = DVec2::new(x[i].as_slice()[lane], y[i].as_slice()[lane]);
                    self.out.corners[end] = (corner, factors[i].as_slice()[lane]);
                    end += usize::from((corner.x != last.x) | (corner.y != last.y));
                    last = corner;
                }
                self.add_polygon(pair(lane), start..end, false);
            }
            self.out.corners.truncate(end);
            for [triangle, cone] in lanes_in(irregular.to_bitmask()).map(pair) {
                self.clip_one(triangle, cone);
            }
        }
    }
}

/// Returns the height above a sub-face of a point that is relative to the sub-face's origin. It must
/// match [`SubFace::heights`] bit for bit, since the cell beyond the face may use the scalar kernel.
#[inline(always)]
fn height<S: Simd>(simd: S, [x, y, z]: [S::f64s; 3], sub_face: &SubFace) -> S::f64s {
    let first = sub_face.corners[0];
    let slack =
        (x.abs().max(y.abs()).max(z.abs()) + sub_face.magnitude) * ROUNDING * sub_face.length;
    let height = dot::<S>(&[x - first.x, y - first.y, z - first.z], sub_face.normal);
    height.abs().simd_gt(slack).select(height, S::f64s::splat(simd, 0.0))
}
