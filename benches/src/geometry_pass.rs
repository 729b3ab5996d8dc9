//! The yardstick: what a finite-volume solver does once when it starts.

use glam::DVec3;
use volfrac::{FaceId, Mesh, PolyMesh};

/// Every cell's volume and centre in one serial pass over the faces: each face's centre and area
/// are computed once, and its pyramid is added to both cells.
pub fn geometry_pass(mesh: &PolyMesh) -> Vec<(f64, DVec3)> {
    let mut cells = vec![(0.0, DVec3::ZERO); mesh.cell_count()];
    let mut corners = Vec::new();
    for face in (0..mesh.face_count()).map(FaceId::new) {
        corners.clear();
        corners.extend(mesh.face_points(face).map(|point| DVec3::from(mesh.point(point))));
        let mean = corners.iter().sum::<DVec3>() / corners.len() as f64;
        let (mut area, mut moment, mut weight, mut from) =
            (DVec3::ZERO, DVec3::ZERO, 0.0, corners[corners.len() - 1]);
        for &to in &corners {
            let normal = (to - from).cross(mean - from);
            area += normal;
            moment += normal.length() * (from + to + mean);
            weight += normal.length();
            from = to;
        }
        let centre = moment / (3.0 * weight);
        let volume = area.dot(centre) / 6.0;
        for (cell, volume) in [(Some(mesh.owner(face)), volume), (mesh.neighbour(face), -volume)] {
            if let Some(cell) = cell.map(|cell| &mut cells[cell.index()]) {
                *cell = (cell.0 + volume, cell.1 + 0.75 * volume * centre);
            }
        }
    }
    cells.iter_mut().for_each(|(volume, centre)| *centre /= *volume);
    cells
}
