//! The closest point of one triangle.

use glam::DVec3;
use parry3d_f64::query::PointQueryWithLocation;
use parry3d_f64::shape::{Triangle, TrianglePointLocation};

use super::tolerance::SLIVER;
use super::{longest_edge_squared, normal, triangle_axes};

/// The part of a triangle that contains a closest point. Edge `k` starts at corner `k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Face,
    Edge(usize),
    Corner(usize),
}

/// The vector from `point` to the closest point of the triangle, and the part on which that lies.
///
/// Only differences of positions enter, so the vector is as accurate at map coordinates as at the
/// origin.
#[inline]
pub fn project(corners: [DVec3; 3], point: DVec3) -> (DVec3, Part) {
    let [a, b, c] = corners;
    let normal = normal(corners);
    let longest = longest_edge_squared(corners);
    if normal.length_squared() <= SLIVER * longest * longest {
        return project_on_sliver(corners, point);
    }
    let on_edge = |start: DVec3, end: DVec3, share: f64| (start - point) + (end - start) * share;
    match Triangle::new(a, b, c).project_local_point_and_get_location(point, true).1 {
        TrianglePointLocation::OnVertex(k) => {
            (corners[k as usize] - point, Part::Corner(k as usize))
        }
        TrianglePointLocation::OnEdge(0, [_, share]) => (on_edge(a, b, share), Part::Edge(0)),
        TrianglePointLocation::OnEdge(1, [_, share]) => (on_edge(b, c, share), Part::Edge(1)),
        TrianglePointLocation::OnEdge(_, [_, share]) => (on_edge(a, c, share), Part::Edge(2)),
        _ => (normal * (normal.dot(a - point) / normal.length_squared()), Part::Face),
    }
}

/// As [`project`], for any triangle, down to a segment or a point.
fn project_on_sliver(corners: [DVec3; 3], point: DVec3) -> (DVec3, Part) {
    let [axis, _, normal] = triangle_axes(corners);
    let mut best = (DVec3::INFINITY, Part::Face);
    // Near a needle's tip the sides alone cannot tell, so the point must also lie between the ends.
    let places = DVec3::from(corners.map(|corner| axis.dot(corner - point)));
    let mut over_face = places.min_element() < 0.0 && 0.0 < places.max_element();
    for k in 0..3 {
        let next = (k + 1) % 3;
        let (start, edge) = (corners[k] - point, corners[next] - corners[k]);
        over_face &= start.cross(edge).dot(normal) > 0.0;
        let along = -start.dot(edge);
        let found = if along <= 0.0 {
            (start, Part::Corner(k))
        } else if along >= edge.length_squared() {
            (corners[next] - point, Part::Corner(next))
        } else {
            (start + edge * (along / edge.length_squared()), Part::Edge(k))
        };
        if found.0.length_squared() < best.0.length_squared() {
            best = found;
        }
    }
    if over_face { (normal * normal.dot(corners[0] - point), Part::Face) } else { best }
}
