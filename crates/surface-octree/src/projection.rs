//! The closest point of one triangle.

use glam::DVec3;
use parry3d_f64::query::PointQueryWithLocation;
use parry3d_f64::shape::{Triangle, TrianglePointLocation};

use crate::bvh::triangle_axes;

/// The rounding error of a distance, relative to that distance plus the triangle's size.
pub(crate) const ROUNDING: f64 = 512.0 * f64::EPSILON;
/// A cross product loses as many digits as the triangle is thin; this is the square of the width
/// over the length at which that would use up [`ROUNDING`].
const SLIVER: f64 = 1e-4;

/// The part of a triangle that holds a closest point. Edge `k` starts at corner `k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Face,
    Edge(usize),
    Corner(usize),
}

/// The way from `point` to the closest point of the triangle, and where that lies.
///
/// Only differences of positions enter, so the way is as accurate at map coordinates as at the origin.
#[inline]
pub(crate) fn project(corners: [DVec3; 3], point: DVec3) -> (DVec3, Part) {
    let [a, b, c] = corners;
    let normal = (b - a).cross(c - a);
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

#[inline]
pub(crate) fn longest_edge_squared([a, b, c]: [DVec3; 3]) -> f64 {
    DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)).max_element()
}

/// Edges of no length do not count; a point has only those, and gives infinity.
#[inline]
pub(crate) fn shortest_edge_squared([a, b, c]: [DVec3; 3]) -> f64 {
    let squares = DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a));
    DVec3::select(squares.cmpgt(DVec3::ZERO), squares, DVec3::INFINITY).min_element()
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
