//! Fractions of convex bodies the slow way: each cell's tetrahedra clipped by each half-space.

use glam::DVec3;
use volfrac::mesh_core::face_centre;
use volfrac::{Mesh, PolyMesh};

use crate::samples::{Triangles, cell_ids};

/// A point and an outward normal.
pub type HalfSpace = (DVec3, DVec3);

pub fn half_spaces(convex: &Triangles) -> Vec<HalfSpace> {
    convex.corners().map(|[a, b, c]| (a, (b - a).cross(c - a))).collect()
}

pub fn fractions(mesh: &PolyMesh, half_spaces: &[HalfSpace]) -> Vec<f64> {
    let fraction = |(cell, centre): (_, [f64; 3])| {
        let (centre, mut inside, mut total) = (DVec3::from(centre), 0.0, 0.0);
        for face in mesh.cell_faces(cell) {
            let corners: Vec<DVec3> =
                mesh.face_points(face).map(|point| mesh.point(point).into()).collect();
            for (i, &a) in corners.iter().enumerate() {
                let tetrahedron =
                    [centre, face_centre(mesh, face).into(), a, corners[(i + 1) % corners.len()]];
                let volume =
                    volume(tetrahedron) * if mesh.owner(face) == cell { 1.0 } else { -1.0 };
                inside += clipped(tetrahedron, half_spaces).copysign(volume);
                total += volume;
            }
        }
        inside / total
    };
    cell_ids(mesh).zip(mesh.cell_centres()).map(fraction).collect()
}

fn volume([a, b, c, d]: [DVec3; 4]) -> f64 {
    (b - a).dot((c - a).cross(d - a)) / 6.0
}

fn clipped(mut corners: [DVec3; 4], half_spaces: &[HalfSpace]) -> f64 {
    let [(point, normal), rest @ ..] = half_spaces else { return volume(corners).abs() };
    let height = |corner: DVec3| normal.dot(corner - point);
    corners.sort_by(|a, b| height(*a).total_cmp(&height(*b)));
    let [a, b, c, d] = corners;
    let cut =
        |from: DVec3, to: DVec3| from + height(from) / (height(from) - height(to)) * (to - from);
    let prism = |[a, b, c, d, e, f]: [DVec3; 6]| {
        [[a, b, c, d], [b, c, d, e], [c, d, e, f]].map(|piece| clipped(piece, rest)).iter().sum()
    };
    match corners.iter().filter(|&&corner| height(corner) < 0.0).count() {
        0 => 0.0,
        1 => clipped([a, cut(a, b), cut(a, c), cut(a, d)], rest),
        2 => prism([a, cut(a, c), cut(a, d), b, cut(b, c), cut(b, d)]),
        3 => prism([a, b, c, cut(a, d), cut(b, d), cut(c, d)]),
        _ => clipped(corners, rest),
    }
}
