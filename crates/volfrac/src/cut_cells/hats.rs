//! Finds the vertices of a user's surface that move a point of the interface.
//!
//! The scene may have other triangles than the user's surface: periodic copies, the walls of an
//! extruded section, caps and skirts. The repair may have cut triangles too, at points that are no
//! vertices of the user's. So the hat functions are those of the triangles as they were given.

use glam::DVec3;

use crate::context::Context;
use crate::geometry::{distance_to, normal};
use crate::phase::{Body, PlacedSurface, Placement};
use crate::scene::Scene;
use crate::sinks::Triangle;

/// Three vertices, and the values of their hat functions at a point of the interface. If a vertex
/// moves by δ, the interface there moves out of the phase by its hat function times `direction` · δ,
/// over the length of the normal of its triangle.
pub(super) struct Hats {
    pub(super) vertices: [u32; 3],
    pub(super) weights: [f64; 3],
    pub(super) direction: DVec3,
}

/// The surfaces among the bodies of a phase.
pub(super) struct Vertices<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    bodies: &'a [&'a Body<'a>],
}

impl<'a> Vertices<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        scene: &'a Scene<'a>,
        bodies: &'a [&'a Body<'a>],
    ) -> Self {
        Self { context, scene, bodies }
    }

    /// Returns the number of vertices of each body.
    pub(super) fn counts(&self) -> Vec<usize> {
        let count = |body: &&Body<'_>| {
            if let Body::Surface(placed) = body { placed.surface.given().0.len() } else { 0 }
        };
        self.bodies.iter().map(count).collect()
    }

    /// Returns the hat functions at a point of a triangle, or `None` if its body has no vertices. The
    /// point is relative to `origin`.
    #[inline]
    pub(super) fn hats(&self, triangle: &Triangle, origin: DVec3, point: DVec3) -> Option<Hats> {
        let (in_scene, number) = (self.scene.surface(triangle.primitive)?, triangle.number?);
        let Body::Surface(given) = self.bodies[in_scene.body] else { return None };
        let outward = triangle.normal;
        let Some(source) = in_scene.source(number) else {
            return self.on_cap(given, in_scene.triangle(number), origin + point, outward);
        };
        if std::ptr::eq(&*in_scene.surface, &*given.surface) {
            let (vertices, corners) = given_triangle(given, source, in_scene.placement.as_ref());
            let weights = barycentric(corners.map(|corner| corner - origin), point);
            return Some(Hats { vertices, weights, direction: outward });
        }
        let (vertices, corners) = given_triangle(given, source, given.placement.as_ref());
        let point =
            self.context.section.map_or(origin + point, |section| section.project(origin + point));
        let copies = self.copies_near(point, (corners[0] + corners[1] + corners[2]) / 3.0);
        let distance = |copy: &DVec3| distance_to(corners, *copy);
        let point = copies.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        // The line in which a slanted triangle meets the plane of a section moves farther than it does.
        let direction = normal(corners) * (outward.length_squared() / normal(corners).dot(outward));
        direction.is_finite().then(|| Hats {
            vertices,
            weights: barycentric(corners, point),
            direction,
        })
    }

    /// Returns the periodic copies of a point that are within about one period of `target`.
    fn copies_near(&self, point: DVec3, target: DVec3) -> Vec<DVec3> {
        self.context.options.periods.axes.iter().fold(vec![point], |copies, &(period, dual)| {
            let count = dual.dot(target - point).floor();
            copies
                .iter()
                .flat_map(|copy| [count, count + 1.0].map(|count| copy + count * period))
                .collect()
        })
    }

    /// Returns the hat functions on a cap or a skirt, each of whose corners follows the nearest vertex.
    fn on_cap(
        &self,
        given: &PlacedSurface<'_>,
        corners: [DVec3; 3],
        point: DVec3,
        outward: DVec3,
    ) -> Option<Hats> {
        let (placement, centre) = (given.placement.unwrap_or_default(), given.bounds().centre());
        let nearest = |corner: DVec3| {
            let corner = self.context.section.map_or(corner, |section| section.project(corner));
            let around = self.copies_near(corner, centre).into_iter().filter_map(|copy| {
                let found = given.surface.closest_point(placement.undo(copy));
                let index = found.triangle();
                let own = *given.surface.triangles().get(index)?;
                let (vertices, corners) = match given.surface.source(index) {
                    Some(source) => given_triangle(given, source, given.placement.as_ref()),
                    None => (own, own.map(|vertex| given.vertex(vertex))),
                };
                Some([0, 1, 2].map(|corner| (vertices[corner], corners[corner].distance(copy))))
            });
            around.flatten().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(vertex, _)| vertex)
        };
        let [a, b, c] = corners.map(nearest);
        Some(Hats {
            vertices: [a?, b?, c?],
            weights: barycentric(corners, point),
            direction: outward,
        })
    }
}

/// Returns the vertices of a triangle as it was given, and where a placement puts them.
#[inline]
fn given_triangle(
    body: &PlacedSurface<'_>,
    source: u32,
    placement: Option<&Placement>,
) -> ([u32; 3], [DVec3; 3]) {
    let (positions, triangles) = body.surface.given();
    let vertices = triangles[source as usize];
    let [a, b, c] = vertices.map(|vertex| positions[vertex as usize]);
    match placement {
        Some(place) => {
            (vertices, [place.apply(a).into(), place.apply(b).into(), place.apply(c).into()])
        }
        None => (vertices, [a.into(), b.into(), c.into()]),
    }
}

/// Returns the weights of a triangle's corners at a point in its plane.
#[inline]
fn barycentric([a, b, c]: [DVec3; 3], point: DVec3) -> [f64; 3] {
    let (along, across, offset) = (b - a, c - a, point - a);
    let whole = along.cross(across);
    let dual = offset.cross(whole) * whole.length_squared().max(f64::MIN_POSITIVE).recip();
    // In a needle these are mostly rounding error, and so are kept within the triangle.
    let second = (-across.dot(dual)).clamp(0.0, 1.0);
    let third = along.dot(dual).max(0.0).min(1.0 - second);
    [1.0 - second - third, second, third]
}
