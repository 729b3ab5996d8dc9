//! The flat parts of the boundary in one box, as convex polygons.

use glam::DVec3;

use super::ASKEW;
use super::elements::Kind;
use super::search_box::SearchBox;
use super::walls::is_in;
use crate::geometry::{Bounds, Plane, edges, fan, mean, normal};
use crate::scene::{Node, expression};

/// A convex polygon of a flat element, on which every other flat element has a constant side.
pub(super) struct Face {
    pub(super) element: u32,
    pub(super) corners: Vec<DVec3>,
    pub(super) bounds: Bounds,
    pub(super) plane: Plane,
    /// The expression just in front of the face and just behind it. Only curved elements remain in
    /// it.
    pub(super) sides: [Vec<Node>; 2],
    /// Whether the face lies on a wall. It is then no part of the boundary, but curved elements end
    /// on it.
    pub(super) is_on_wall: bool,
}

impl Face {
    /// Returns the plane through each edge that is perpendicular to the face. The face is behind
    /// all these planes.
    pub(super) fn fences(&self) -> impl Iterator<Item = Plane> {
        fences(&self.corners, self.plane.normal)
    }

    /// Whether a point in the face's plane lies within the face, up to `margin`.
    pub(super) fn contains(&self, point: DVec3, margin: f64) -> bool {
        self.fences().all(|fence| fence.height(point) <= margin)
    }

    pub(super) fn closest(&self, point: DVec3) -> DVec3 {
        let (mut nearest, mut least) = (self.plane.project(point), f64::INFINITY);
        let mut start = self.corners[self.corners.len() - 1];
        for &end in &self.corners {
            let (edge, way) = (end - start, point - start);
            if edge.cross(self.plane.normal).dot(way) > 0.0 {
                let on_edge =
                    start + (way.dot(edge) / edge.length_squared()).clamp(0.0, 1.0) * edge;
                if on_edge.distance_squared(point) < least {
                    (nearest, least) = (on_edge, on_edge.distance_squared(point));
                }
            }
            start = end;
        }
        nearest
    }
}

fn fences(corners: &[DVec3], facing: DVec3) -> impl Iterator<Item = Plane> {
    let fence =
        move |[a, b]: [DVec3; 2]| Some(Plane::through(a, (b - a).cross(facing).try_normalize()?));
    edges(corners).filter_map(fence)
}

/// Returns the flat faces in a box across which the phase may change. `triangles` are the surface
/// triangles in the box, each with its element, and `walls` are the wall triangles.
pub(super) fn faces(
    search_box: &SearchBox<'_>,
    triangles: &[(u32, [DVec3; 3])],
    walls: &[[DVec3; 3]],
) -> Vec<Face> {
    let &SearchBox { elements, members, bounds, blur, .. } = search_box;
    let planes = members.iter().filter_map(|&index| match elements.get(index).kind {
        Kind::Plane(plane) => Some((index, plane, across(plane, bounds))),
        _ => None,
    });
    let of_triangle = |&(index, triangle): &(u32, [DVec3; 3])| {
        Some((index, Plane::of_triangle(triangle)?, triangle.to_vec()))
    };
    let mut polygons = Vec::from_iter(planes.chain(triangles.iter().filter_map(of_triangle)));
    for (_, _, corners) in &mut polygons {
        Plane::sides_of(bounds).for_each(|side| *corners = side.clip(corners));
    }
    let has_curved = members.iter().any(|&index| elements.get(index).smooth().is_some());
    let mut faces = Vec::new();
    for &(element, plane, ref whole) in &polygons {
        let flat = elements.get(element);
        let is_in_side = flat.as_cell_face().is_some() || search_box.walls.has_in_side(flat, whole);
        if whole.len() < 3 || (is_in_side && !has_curved) {
            continue;
        }
        let others = polygons.iter().filter(|other| other.0 != element);
        // A sheet may end just short of a wall and still divide it, so on a face of the search
        // region its plane cuts throughout the box.
        let reach = |corners: &[DVec3]| match flat.as_cell_face() {
            Some(_) => bounds,
            None => Bounds::of(corners.iter().copied()),
        };
        let mut cutters = Vec::from_iter(others.map(|other| (reach(&other.2), other.1)));
        let margin = search_box.walls.margin(flat);
        let flush = Vec::from_iter(walls.iter().filter(|&wall| is_in(plane, wall, margin)));
        for &wall in &flush {
            let near = Bounds::of(*wall).grown(margin);
            cutters.extend(fences(wall, normal(*wall)).map(|fence| (near, fence)));
        }
        for corners in split(whole.clone(), &cutters, blur) {
            let middle = mean(&corners);
            let is_under = |wall: &&[DVec3; 3]| {
                fences(*wall, normal(**wall)).all(|fence| fence.height(middle) <= margin)
            };
            // Slivers are dropped: the middle of one lies on other faces too, and its neighbours
            // are just as near.
            let bounds = Bounds::of(corners.iter().copied());
            let breadth = fan(&corners).map(normal).sum::<DVec3>().length() / bounds.diagonal();
            let is_on_wall = is_in_side || flush.iter().any(is_under);
            if breadth.is_nan() || breadth <= 16.0 * blur || (is_on_wall && !has_curved) {
                continue;
            }
            let sides = [1.0, -1.0].map(|sign: f64| {
                let probe = middle + blur * (2.0 * sign * plane.normal + 0.5 * ASKEW);
                let mut known = |index| match elements.get(index) {
                    _ if index == element => Some(sign < 0.0),
                    other if other.smooth().is_none() => Some(other.height(probe, 0.0) < 0.0),
                    _ => None,
                };
                expression::narrowed(search_box.expression, &mut known)
            });
            if sides[0] != sides[1] {
                faces.push(Face { element, corners, bounds, plane, sides, is_on_wall });
            }
        }
    }
    faces
}

/// Returns a square in `plane` that covers the plane's intersection with a box.
fn across(plane: Plane, bounds: Bounds) -> Vec<DVec3> {
    let centre = plane.project(bounds.centre());
    let u = bounds.diagonal() * plane.normal.any_orthonormal_vector();
    let v = plane.normal.cross(u);
    vec![centre + u, centre + v, centre - u, centre - v]
}

/// Splits a polygon into parts that no cutter divides. A cutter is a plane that acts only on
/// polygons that overlap its box.
fn split(whole: Vec<DVec3>, cutters: &[(Bounds, Plane)], blur: f64) -> Vec<Vec<DVec3>> {
    let (mut pending, mut parts) = (vec![(whole, 0)], Vec::new());
    while let Some((polygon, first)) = pending.pop() {
        let bounds = Bounds::of(polygon.iter().copied()).grown(blur);
        let divides = |(near, plane): &(Bounds, Plane)| {
            near.overlaps(bounds) && plane.classify(&polygon, blur).is_none()
        };
        match cutters[first..].iter().position(divides).map(|index| first + index) {
            Some(index) => {
                let plane = cutters[index].1;
                pending
                    .extend([plane, plane.reversed()].map(|side| (side.clip(&polygon), index + 1)));
            }
            None => parts.push(polygon),
        }
    }
    parts
}
