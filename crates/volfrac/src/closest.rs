//! Finds the closest points on a phase's boundary, without a mesh.

use glam::DVec3;
use mesh_core::Grid;

use crate::Error;
use crate::boundary::{Boundary, Foot};
use crate::context::{Context, Role};
use crate::error::bad_argument;
use crate::geometry::Bounds;
use crate::geometry::tolerance::{GRAZE, LARGEST};
use crate::immerser::Immerser;
use crate::method::Choice;
use crate::options::{Extent, Extras};
use crate::phase::{Analytic, Body, Phase, PlacedSurface};
use crate::pipeline;

/// Points whose coordinates differ by a greater factor are not searched together.
const ONE_SCALE: f64 = 1e3;

/// The point of a phase's boundary that is closest to a query point; see [`Phase::closest`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Closest {
    distance: f64,
    point: [f64; 3],
    normal: [f64; 3],
    body: usize,
    source: Option<usize>,
}

impl Closest {
    /// The distance, negative inside the phase.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The closest point of the boundary. If several are equally close, it is one of them.
    pub fn point(&self) -> [f64; 3] {
        self.point
    }

    /// The unit vector along which the signed distance grows, which points out of the phase. On a
    /// smooth part of the boundary it is the surface normal.
    pub fn normal(&self) -> [f64; 3] {
        self.normal
    }

    /// The index of the body that the point is on, numbered as in a [`Warning`](crate::Warning).
    pub fn body(&self) -> usize {
        self.body
    }

    /// Which of the triangles that were [given](crate::Surface::source) for that body the point is
    /// on. It is `None` if the body is not a triangle surface, or if the point is on the cap of a hole.
    pub fn source(&self) -> Option<usize> {
        self.source
    }
}

impl Phase<'_> {
    /// Finds the closest point on the boundary of the whole phase, for each of `points`. With no
    /// mesh there are no walls: an open sheet ends at its rim, and a point's side of it is given by
    /// the closest triangle. Formulas and functions are searched as far as they would be in a mesh
    /// around the points and the other bodies.
    ///
    /// ```
    /// use volfrac::{Phase, Shape};
    ///
    /// let left = Shape::cuboid([0.0; 3], [1.0, 4.0, 4.0])?;
    /// let right = Shape::cuboid([1.0, 0.0, 0.0], [3.0, 4.0, 4.0])?;
    /// let found = Phase::from(left).union(right).closest(&[[1.25, 2.0, 2.0]])?[0];
    /// assert!((found.distance() + 1.25).abs() < 1e-14);
    /// assert_eq!(found.body(), 0);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a point is not finite, the phase has no boundary, or a body needs a mesh's plane or is
    /// known only by its distances.
    pub fn closest(&self, points: &[[f64; 3]]) -> Result<Vec<Closest>, Error> {
        let stray = points.iter().position(|point| !point.iter().all(|x| x.abs() <= LARGEST));
        if let Some(index) = stray {
            let point = points[index];
            let reason = format!("point {index} is {point:?}, but must be within ±{LARGEST:e}");
            return Err(bad_argument(reason));
        }
        // Large coordinates would cost the small ones their precision, so the points are searched
        // in groups of similar magnitude, the smallest first.
        let solids = solid_bounds(&self.bodies());
        let least = if solids.is_empty() { 0.0 } else { solids.magnitude() };
        let size = |index: &usize| DVec3::from(points[*index]).abs().max_element().max(least);
        let (mut found, mut rest) = (vec![None; points.len()], Vec::from_iter(0..points.len()));
        let mut unsure = Vec::new();
        while !rest.is_empty() {
            let first = rest.iter().map(size).filter(|&size| size > 0.0).fold(LARGEST, f64::min);
            unsure.extend(rest.extract_if(.., |index| size(index) <= ONE_SCALE * first));
            let near = Vec::from_iter(unsure.iter().map(|&index| points[index]));
            let space = space(solids, &near);
            for (&index, closest) in unsure.iter().zip(self.closest_in(space, &near)?) {
                found[index] = closest.or(found[index]);
            }
            let is_sure = |closest: Closest| closest.distance.abs() <= space.radius();
            unsure.retain(|&index| !found[index].is_some_and(is_sure));
        }
        let reason = "the phase has no boundary near the points: it is everything or nothing there";
        Option::from_iter(found).ok_or_else(|| bad_argument(reason))
    }

    /// Finds the closest points, with a grid of one cell over `space` standing in for the mesh.
    fn closest_in(
        &self,
        space: Bounds,
        points: &[[f64; 3]],
    ) -> Result<Vec<Option<Closest>>, Error> {
        let bodies = self.bodies();
        let grid = Grid::new(space.low.into(), space.high.into(), [1; 3])?;
        let immerser = Immerser::new(&grid)?;
        let (context, comm) = immerser.call(Choice::default())?;
        let extras = Extras { distances: [Some(Extent::Everywhere), None], ..Extras::default() };
        let context = &Context { role: Role::Space, extras, ..context };
        let scene = &pipeline::scene::build(context, &comm, self)?;
        let feet = Boundary::new(context, &comm, scene, &[])?.feet(points)?;

        let tie = GRAZE * space.magnitude();
        let closest = |((distance, foot), &asked): ((f64, Option<Foot>), &[f64; 3])| {
            let Foot { point, normal, primitive } = foot?;
            let way = (DVec3::from(asked) - point) / distance;
            // Very near the boundary, the direction to the query point is mostly rounding error. So
            // it replaces the surface normal only if it clearly differs, as it does at an edge.
            let normal =
                if way.distance(normal) * distance.abs() > tie { way.normalize() } else { normal };
            let (body, mut source) = (scene.body(primitive), None);
            if let Body::Surface(PlacedSurface { surface, placement }) = bodies[body] {
                let placement = placement.unwrap_or_default();
                let found = surface.closest_point(placement.undo(point));
                if found.signed_distance().abs() * placement.scale() <= tie {
                    source = surface.source(found.triangle()).map(|source| source as usize);
                }
            }
            Some(Closest { distance, point: point.into(), normal: normal.into(), body, source })
        };
        Ok(feet.into_iter().zip(points).map(closest).collect())
    }
}

/// Returns the bounding box of all triangle surfaces and bounded shapes.
fn solid_bounds(bodies: &[&Body<'_>]) -> Bounds {
    let of_body = |body: &&Body<'_>| match body {
        Body::Shape(shape) => {
            shape.analytics().iter().filter_map(Analytic::bounds).fold(Bounds::EMPTY, Bounds::union)
        }
        Body::Surface(surface) => surface.bounds(),
        _ => Bounds::EMPTY,
    };
    bodies.iter().map(of_body).fold(Bounds::EMPTY, Bounds::union)
}

/// Returns a generous box around the points and the box `solids` of the bounded bodies. If there
/// are no such bodies it also contains the origin, near which a formula's body tends to lie.
fn space(solids: Bounds, points: &[[f64; 3]]) -> Bounds {
    let start = if solids.is_empty() { Bounds::of([DVec3::ZERO]) } else { solids };
    let all = points.iter().map(|&point| point.into()).fold(start, Bounds::with);
    // If the only point is the origin, there is no length scale, so 1 is used.
    all.grown(if all.diagonal() > 0.0 { all.diagonal() } else { 1.0 })
}
