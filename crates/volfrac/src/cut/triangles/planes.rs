//! Classifies a cell's face centres against the planes of the triangles.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use glam::DVec3;
use mesh_core::internal::Facet;

use crate::geometry::normal;

/// Returns three bit masks over the first 32 faces: those whose centre is behind the plane of some
/// triangle, those in front of some such plane, and those within `distance` of one.
pub(crate) fn sides_of_planes(
    instructions: Level,
    facets: &[Facet],
    triangles: &[[DVec3; 3]],
    distance: f64,
) -> [u32; 3] {
    dispatch!(instructions, simd => in_lanes(simd, facets, triangles, distance))
}

/// Does the work of [`sides_of_planes`], with a face centre in each vector lane.
#[inline(always)]
fn in_lanes<S: Simd>(
    simd: S,
    facets: &[Facet],
    triangles: &[[DVec3; 3]],
    distance: f64,
) -> [u32; 3] {
    let mut masks = [0; 3];
    for (index, group) in facets.chunks(8).take(4).enumerate() {
        let mut face_centres = [f64x8::splat(simd, 0.0); 3];
        for (lane, facet) in group.iter().enumerate() {
            for (axis, face_centre) in face_centres.iter_mut().enumerate() {
                face_centre.as_mut_slice()[lane] = facet.face_centre[axis];
            }
        }
        let (mut behind, mut before, mut near) = (0, 0, 0);
        for &[a, b, c] in triangles {
            // A sliver's normal is uncertain in proportion to its edges, not to its area.
            let margin = distance * (a.distance_squared(b) + a.distance_squared(c));
            let normal = normal([a, b, c]);
            let [x, y, z] = face_centres;
            let height = x * normal.x + y * normal.y + z * normal.z - normal.dot(a);
            let is_behind = height.simd_lt(-margin).to_bitmask();
            let is_before = height.simd_gt(margin).to_bitmask();
            behind |= is_behind;
            before |= is_before;
            near |= !(is_behind | is_before);
        }
        for (mask, bits) in masks.iter_mut().zip([behind, before, near]) {
            *mask |= (bits as u32 & ((1 << group.len()) - 1)) << (8 * index);
        }
    }
    masks
}
