//! Small geometric queries on one cell. Points are relative to the cell's origin unless a function
//! says otherwise.

use glam::DVec3;
use mesh_core::internal::{Facet, Polyhedron};

use super::{Bounds, Plane, edges, extent, mean, normal, solid_angle};

pub(crate) fn absolute_bounds(cell: &Polyhedron) -> Bounds {
    Bounds::from(cell.bounds()).moved(cell.origin())
}

/// A bound on the cell's absolute coordinates, which sets the size of rounding errors.
#[inline]
pub(crate) fn magnitude(cell: &Polyhedron) -> f64 {
    let reach = cell.corners().iter().fold(DVec3::ZERO, |reach, corner| reach.max(corner.abs()));
    (cell.origin().abs() + reach).max_element()
}

/// For each face, the tightest half-space parallel to it that contains the cell, with a unit
/// normal.
pub(crate) fn supporting_planes(cell: &Polyhedron) -> impl Iterator<Item = Plane> {
    cell.facets().iter().map(|facet| {
        let normal = facet.area.normalize_or_zero();
        Plane { normal, offset: extent(cell.corners(), normal)[1] }
    })
}

pub(crate) fn total_area(cell: &Polyhedron) -> f64 {
    cell.facets().iter().map(|facet| facet.area.length()).sum()
}

/// A point well within a face, and off its lines of symmetry.
pub(crate) fn face_probe(cell: &Polyhedron, facet: &Facet) -> DVec3 {
    let corners = cell.corners_of(facet);
    let face_centre = if facet.warp == 0.0 { mean(corners) } else { facet.face_centre };
    let (mut best, mut largest, mut is_star) = ([face_centre; 2], 0.0, true);
    for [a, b] in edges(corners) {
        let area = normal([face_centre, a, b]).dot(facet.area);
        is_star &= area >= 0.0;
        if area > largest {
            (best, largest) = ([a, b], area);
        }
    }
    // If the face is not star-shaped about its centre, only a strip along an edge is sure to be
    // within it.
    let inward = if is_star { 0.573 } else { 0.013 };
    best[0].lerp(best[1], 0.437).lerp(face_centre, inward)
}

/// Returns a point inside the cell, a little behind its largest face. The centroid would not do,
/// since that of a non-convex cell may lie outside.
pub(crate) fn inner_point(cell: &Polyhedron) -> DVec3 {
    let size = |facet: &Facet| facet.area.length_squared();
    let largest = cell.facets().iter().max_by(|a, b| size(a).total_cmp(&size(b)));
    let Some(facet) = largest else { return DVec3::ZERO };
    let step = 0.25 * cell.volume() / total_area(cell) * facet.area.normalize_or_zero();
    face_probe(cell, facet) - step.map(|x| if x.is_finite() { x } else { 0.0 })
}

/// Whether `point` is inside the cell. For a point on its boundary, either answer is possible.
pub(crate) fn encloses(cell: &Polyhedron, point: DVec3) -> bool {
    let angle = |triangle: [DVec3; 3]| {
        let corners = triangle.map(|corner| corner - point);
        solid_angle(corners, normal(triangle).dot(corners[0]))
    };
    cell.triangles().map(angle).sum::<f64>() > std::f64::consts::TAU
}
