//! Finds the vertices of a user's surface that move a point of the interface.
//!
//! The scene may have other triangles than the user's surface: periodic copies, the walls of an
//! extruded section, caps and skirts.

use std::sync::OnceLock;

use glam::DVec3;

use crate::context::Context;
use crate::geometry::{distance_to, normal};
use crate::mesh::initialised;
use crate::phase::{Body, PlacedSurface};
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
    /// For each body, its triangles with their sources, sorted by source. It is built on first use.
    by_source: Vec<OnceLock<Vec<(u32, u32)>>>,
}

impl<'a> Vertices<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        scene: &'a Scene<'a>,
        bodies: &'a [&'a Body<'a>],
    ) -> Self {
        Self { context, scene, bodies, by_source: vec![OnceLock::new(); bodies.len()] }
    }

    /// Returns the number of vertices of each body.
    pub(super) fn counts(&self) -> Vec<usize> {
        let count = |body: &&Body<'_>| {
            if let Body::Surface(placed) = body { placed.surface.vertices().len() } else { 0 }
        };
        self.bodies.iter().map(count).collect()
    }

    /// Returns the hat functions at a point of a triangle, or `None` if its body has no vertices. The
    /// point is relative to `origin`.
    #[inline]
    pub(super) fn hats(&self, triangle: &Triangle, origin: DVec3, point: DVec3) -> Option<Hats> {
        let (in_scene, number) = (self.scene.surface(triangle.primitive)?, triangle.number?);
        let Body::Surface(given) = self.bodies[in_scene.body] else { return None };
        let (outward, index) = (triangle.normal, in_scene.index_of(number) as usize);
        if std::ptr::eq(&*in_scene.surface, &*given.surface)
            && let Some(&vertices) = given.surface.triangles().get(index)
        {
            let weights =
                barycentric(in_scene.triangle(number).map(|corner| corner - origin), point);
            return Some(Hats { vertices, weights, direction: outward });
        }
        let Some(source) = in_scene.source(number) else {
            return self.on_cap(given, in_scene.triangle(number), origin + point, outward);
        };
        let point =
            self.context.section.map_or(origin + point, |section| section.project(origin + point));
        let (vertices, corners, point) = self.on_source(given, in_scene.body, source, point)?;
        // The line in which a slanted triangle meets the plane of a section moves farther than it does.
        let direction = normal(corners) * (outward.length_squared() / normal(corners).dot(outward));
        direction.is_finite().then(|| Hats {
            vertices,
            weights: barycentric(corners, point),
            direction,
        })
    }

    /// Among the triangles with this source, finds the one that a periodic copy of the point lies on.
    /// Returns its vertices, its corners and that copy.
    fn on_source(
        &self,
        given: &PlacedSurface<'_>,
        body: usize,
        source: u32,
        point: DVec3,
    ) -> Option<([u32; 3], [DVec3; 3], DVec3)> {
        let surface = &*given.surface;
        let sorted = initialised(&self.by_source[body], || {
            let all = 0..surface.triangles().len();
            let mut pairs = Vec::from_iter(
                all.filter_map(|index| Some((surface.source(index)?, index as u32))),
            );
            pairs.sort_unstable();
            pairs
        });
        let parts = sorted[sorted.partition_point(|pair| pair.0 < source)..]
            .iter()
            .take_while(|pair| pair.0 == source);
        let copies = parts.flat_map(|pair| {
            let vertices = surface.triangles()[pair.1 as usize];
            let corners = vertices.map(|vertex| given.vertex(vertex));
            self.copies_near(point, (corners[0] + corners[1] + corners[2]) / 3.0)
                .into_iter()
                .map(move |copy| (vertices, corners, copy))
        });
        copies.min_by(|a, b| distance_to(a.1, a.2).total_cmp(&distance_to(b.1, b.2)))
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
                let vertices = given.surface.triangles().get(found.triangle())?;
                Some(vertices.map(|vertex| (vertex, given.vertex(vertex).distance(copy))))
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
