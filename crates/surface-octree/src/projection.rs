//! The closest point of one triangle.

use glam::DVec3;

/// The part of a triangle that holds a closest point. Edge `k` starts at corner `k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Face,
    Edge(usize),
    Corner(usize),
}

/// The way from `point` to the closest point of the triangle, and where that lies.
pub(crate) fn project(corners: [DVec3; 3], point: DVec3) -> (DVec3, Part) {
    let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    let mut best = (DVec3::INFINITY, Part::Face);
    let mut over_face = true;
    for k in 0..3 {
        let (start, edge) = (corners[k] - point, corners[(k + 1) % 3] - corners[k]);
        over_face &= start.cross(edge).dot(normal) > 0.0;
        let along = -start.dot(edge);
        let found = if along <= 0.0 {
            (start, Part::Corner(k))
        } else if along >= edge.length_squared() {
            (corners[(k + 1) % 3] - point, Part::Corner((k + 1) % 3))
        } else {
            (
                start + edge * (along / edge.length_squared()),
                Part::Edge(k),
            )
        };
        if found.0.length_squared() < best.0.length_squared() {
            best = found;
        }
    }
    if over_face {
        ((corners[0] - point).project_onto(normal), Part::Face)
    } else {
        best
    }
}
