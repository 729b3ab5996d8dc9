//! The choice of the apex, the point from which the triangles cast their shadows.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::geometry::{mean, normal};

/// Returns the corner farthest from the triangles' mean plane. The faces that meet at the apex have
/// no cone, so a hexahedron is left with three cones and a tetrahedron with one.
#[inline]
pub(super) fn farthest_corner(cell: &Polyhedron, triangles: &[[DVec3; 3]]) -> DVec3 {
    let (mut direction, mut sum, mut count) = (DVec3::ZERO, DVec3::ZERO, 0.0);
    for &triangle in triangles.iter().step_by(triangles.len() / 3 + 1) {
        direction += normal(triangle);
        sum += triangle[0];
        count += 1.0;
    }
    let level = direction.dot(sum) / count;
    let (mut best, mut greatest) = (0, 0.0);
    for (index, corner) in cell.corners().iter().enumerate() {
        let height = (direction.dot(*corner) - level).abs();
        (best, greatest) = if height > greatest { (index, height) } else { (best, greatest) };
    }
    cell.corners()[best]
}

/// Returns trial apexes within the cell's convex hull, off all its planes of symmetry. The first is
/// near the middle of the cell.
pub(crate) fn interior_apexes(cell: &Polyhedron) -> impl Iterator<Item = DVec3> {
    let (corners, mut state) = (cell.corners(), 0x2545_f491_4f6c_dd1d_u64);
    let middle = mean(corners);
    let mut random = move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    (0..16).map(move |attempt| {
        let (mut sum, mut total) = (DVec3::ZERO, 0.0);
        for &corner in corners {
            // A high power lets a few corners dominate, which spreads the points over the cell.
            let weight = random().powi(4 * attempt + 1);
            sum += weight * (corner - middle);
            total += weight;
        }
        middle + 0.8 * sum / total
    })
}
