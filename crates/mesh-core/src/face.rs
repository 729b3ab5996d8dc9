//! A face's centre and area vector.

use glam::DVec3;

use crate::{FaceId, Mesh};

/// The face's area-weighted centre: the point at which the triangles of its fan meet.
pub fn face_centre(mesh: &impl Mesh, face: FaceId) -> [f64; 3] {
    let (origin, corners) = relative_corners(mesh, face);
    (origin + fan_centre(&corners)).into()
}

/// The face's area vector, which points out of its owner.
pub fn face_area(mesh: &impl Mesh, face: FaceId) -> [f64; 3] {
    area_vector(&relative_corners(mesh, face).1).into()
}

fn relative_corners(mesh: &impl Mesh, face: FaceId) -> (DVec3, Vec<DVec3>) {
    let corners = || mesh.face_points(face).map(|point| DVec3::from(mesh.point(point)));
    let origin = corners().next().unwrap_or_default();
    (origin, corners().map(|corner| corner - origin).collect())
}

/// The area-weighted mean of the fan about the mean corner.
#[inline]
pub fn fan_centre(corners: &[DVec3]) -> DVec3 {
    let mean = corners.iter().sum::<DVec3>() / corners.len() as f64;
    let [_, _, _, .., last] = corners else {
        return mean;
    };
    let (mut moment, mut weight, mut from) = (DVec3::ZERO, 0.0, *last - mean);
    for &corner in corners {
        let to = corner - mean;
        let area = from.cross(to).length();
        moment += area * (from + to);
        weight += area;
        from = to;
    }
    if weight > 0.0 { mean + moment / (3.0 * weight) } else { mean }
}

/// The area vector of a polygon. It is the same for every fan over the polygon, warped or not.
#[inline(always)]
pub(crate) fn area_vector(corners: &[DVec3]) -> DVec3 {
    0.5 * match corners {
        &[a, b, c, d] => (c - a).cross(d - b),
        [apex, rest @ ..] => {
            rest.windows(2).map(|edge| (edge[0] - apex).cross(edge[1] - apex)).sum()
        }
        [] => DVec3::ZERO,
    }
}

/// The face's area times the greatest height of a corner above the first: a bound on the volume
/// between any two triangulations of it.
#[inline(always)]
pub(crate) fn warp(corners: &[DVec3], area: DVec3) -> f64 {
    match corners {
        // Both diagonals are normal to the area vector.
        &[a, b, _, _] => area.dot(b - a).abs(),
        [first, _, _, _, ..] => {
            corners.iter().map(|corner| area.dot(corner - first).abs()).fold(0.0, f64::max)
        }
        _ => 0.0,
    }
}
