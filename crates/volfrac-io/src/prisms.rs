//! A mesh of polygons in one plane, as prisms of thickness 1.

use glam::DVec3;
use mesh_core::{Elements, PolyMesh};

use crate::error::{Fault, Parsed};
use crate::geometry::check_point_count;
use crate::polygon::area_vector;

/// A point and a unit normal.
type Plane = [[f64; 3]; 2];

/// How far a corner may be from the plane, as a share of the mesh's size. Many programs write six
/// digits, which leaves a tilted plane this rough if it lies a few mesh sizes from the origin.
const ROUGHNESS: f64 = 1e-4;

/// The plane of all polygons, if they have one. Its normal's largest component is positive.
pub(crate) fn common_plane(points: &[[f64; 3]], polygons: &[&[u32]]) -> Option<Plane> {
    let point = |corner: u32| DVec3::from(points[corner as usize]);
    let areas = polygons.iter().map(|corners| area_vector(corners, points));
    // Polygons wind either way, and must not cancel.
    let axis = areas.clone().map(DVec3::abs).sum::<DVec3>().max_position();
    let sum: DVec3 = areas.map(|area| area * area[axis].signum()).sum();
    // Dividing first makes the normal of a plane along the axes exact. Adding zero turns -0 into 0.
    let normal = (sum / sum[axis]).try_normalize()? + 0.0;
    let origin = point(polygons.first()?[0]);
    let offsets = polygons.iter().copied().flatten().map(|&corner| point(corner) - origin);
    let size = offsets.clone().map(DVec3::length).fold(0.0, f64::max);
    let is_flat = { offsets }.all(|offset| offset.dot(normal).abs() <= ROUGHNESS * size);
    is_flat.then_some([origin.into(), normal.into()])
}

/// A prism for each polygon, from half a unit below the plane to half a unit above it.
pub(crate) fn extrude(points: &[[f64; 3]], polygons: &[&[u32]], plane: Plane) -> Parsed<PolyMesh> {
    check_point_count(2 * points.len())?;
    let count = points.len() as u32;
    let [origin, normal] = plane.map(DVec3::from);
    let layer = |height: f64| {
        let points = points.iter().map(|&point| DVec3::from(point));
        points.map(move |point| (point + (height - (point - origin).dot(normal)) * normal).into())
    };
    let (mut prisms, mut top) = (Elements::new(), Vec::new());
    for &bottom in polygons {
        top.clear();
        top.extend(bottom.iter().map(|corner| corner + count));
        push_prism(&mut prisms, bottom, &top);
    }
    PolyMesh::from_elements(layer(-0.5).chain(layer(0.5)).collect(), &prisms)
        .map_err(Fault::invalid)
}

/// Adds the cell between two polygons whose corners match.
pub(crate) fn push_prism(cells: &mut Elements, bottom: &[u32], top: &[u32]) {
    match (bottom, top) {
        (&[a, b, c], &[d, e, f]) => return cells.push_wedge([a, b, c, d, e, f]),
        (&[a, b, c, d], &[e, f, g, h]) => return cells.push_hexahedron([a, b, c, d, e, f, g, h]),
        _ => {}
    }
    let reversed: Vec<u32> = bottom.iter().rev().copied().collect();
    let next = |corner: usize| (corner + 1) % top.len();
    let side = |corner| [bottom[corner], bottom[next(corner)], top[next(corner)], top[corner]];
    let sides: Vec<[u32; 4]> = (0..top.len()).map(side).collect();
    cells.push_polyhedron(sides.iter().map(|side| &side[..]).chain([&reversed[..], top]));
}
