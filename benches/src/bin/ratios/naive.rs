//! SMCA as published, asking the surface's tree from its root at each tetrahedron's vertices.

use glam::DVec3;
use mesh_core::face_centre;
use volfrac::{Mesh, Method, PolyMesh, Surface, immerse};

/// It is spared the search for the cut cells, and the cells that the surface only comes near.
pub fn smca_volume(mesh: &PolyMesh, surface: &Surface, level: u32) -> f64 {
    let (exact, centres, volumes) =
        (immerse(mesh, surface, Method::Smci).unwrap(), mesh.cell_centres(), mesh.cell_volumes());
    let mut volume = exact.volume();
    for cell in exact.cut_cells() {
        volume -= exact.alpha()[cell.index()] * volumes[cell.index()];
        for face in mesh.cell_faces(cell) {
            let corners: Vec<DVec3> =
                mesh.face_points(face).map(|point| mesh.point(point).into()).collect();
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                volume += inside(
                    surface,
                    [centres[cell.index()].into(), face_centre(mesh, face).into(), a, b],
                    level,
                );
            }
        }
    }
    volume
}

fn inside(surface: &Surface, corners: [DVec3; 4], levels: u32) -> f64 {
    let mut measured = corners.map(|corner| (surface.signed_distance(corner), corner));
    measured.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (reach, farthest) = if -measured[0].0 > measured[3].0 { measured[0] } else { measured[3] };
    let [p, q, r, s] = corners;
    if levels == 0 || corners.iter().all(|corner| corner.distance(farthest) < reach.abs()) {
        return fraction(measured.map(|(distance, _)| distance))
            * (q - p).dot((r - p).cross(s - p)).abs()
            / 6.0;
    }
    // Ordered so that the shortest diagonal joins the middles of pq and rs.
    let diagonal = |[p, q, r, s]: &[DVec3; 4]| (p + q).distance(r + s);
    let [p, q, r, s] = [[p, q, r, s], [p, r, q, s], [p, s, q, r]]
        .into_iter()
        .min_by(|a, b| diagonal(a).total_cmp(&diagonal(b)))
        .unwrap();
    let [pq, pr, ps, qr, qs, rs] = [p + q, p + r, p + s, q + r, q + s, r + s].map(|sum| 0.5 * sum);
    let children = [
        [p, pq, pr, ps],
        [q, pq, qr, qs],
        [r, pr, qr, rs],
        [s, ps, qs, rs],
        [pq, rs, pr, ps],
        [pq, rs, ps, qs],
        [pq, rs, qs, qr],
        [pq, rs, qr, pr],
    ];
    children.map(|child| inside(surface, child, levels - 1)).iter().sum()
}

/// From the sorted distances: corners cut off, or the wedge between two such.
fn fraction([a, b, c, d]: [f64; 4]) -> f64 {
    let along = |from: f64, to: f64| from / (from - to);
    match [a, b, c, d].iter().filter(|&&distance| distance < 0.0).count() {
        0 => 0.0,
        1 => along(a, b) * along(a, c) * along(a, d),
        2 => {
            along(a, c) * along(a, d)
                + along(b, c) * (along(a, d) * along(c, a) + along(b, d) * along(d, a))
        }
        3 => 1.0 - along(d, a) * along(d, b) * along(d, c),
        _ => 1.0,
    }
}
