//! A cell cut by a plane.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::geometry::{Plane, normal};

/// Returns the volume behind a plane that has corners of the cell on both sides.
///
/// It is the sum of the cones over the wet parts of the faces, from a point of the plane, so the
/// cut itself is never built. That point is taken within the cell, which keeps thin cells accurate.
pub(super) fn volume_behind(cell: &Polyhedron, plane: Plane) -> f64 {
    let by_height = |a: &&DVec3, b: &&DVec3| plane.height(**a).total_cmp(&plane.height(**b));
    let Some(&low) = cell.corners().iter().min_by(by_height) else { return 0.0 };
    let Some(&high) = cell.corners().iter().max_by(by_height) else { return 0.0 };
    let apex = low.lerp(high, plane.height(low) / (plane.height(low) - plane.height(high)));
    let cone = |triangle: [DVec3; 3]| {
        normal(triangle).dot(triangle[0] - apex)
            * wet_part(triangle.map(|corner| plane.height(corner)))
    };
    cell.triangles().map(cone).sum::<f64>() / 6.0
}

/// Returns the fraction of a triangle in which a linear function is negative, from its corner
/// values.
fn wet_part([a, b, c]: [f64; 3]) -> f64 {
    let (low, middle, high) = (a.min(b).min(c), a.min(b).max(a.max(b).min(c)), a.max(b).max(c));
    // The lone corner differs in sign from the other two, so nothing cancels.
    if high <= 0.0 {
        1.0
    } else if low >= 0.0 {
        0.0
    } else if middle > 0.0 {
        low / (low - middle) * (low / (low - high))
    } else {
        1.0 - high / (high - middle) * (high / (high - low))
    }
}
