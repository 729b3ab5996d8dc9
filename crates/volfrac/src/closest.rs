//! The closest points of a phase, with no mesh.

use glam::DVec3;
use mesh_core::Grid;

use crate::Error;
use crate::boundary::{Boundary, Foot};
use crate::context::{Context, Role};
use crate::geometry::Bounds;
use crate::geometry::tolerance::{GRAZE, LARGEST};
use crate::immerser::Immerser;
use crate::method::Choice;
use crate::options::{Extent, Extras};
use crate::phase::{Analytic, Body, Phase};
use crate::pipeline;
use crate::scene::Scene;

/// Points whose coordinates differ by a greater factor are not searched together.
const ONE_SCALE: f64 = 1e3;

/// The point of a phase's boundary that is closest to another; see [`Phase::closest`].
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

    /// The point of the boundary. Where several are closest, it is one of them.
    pub fn point(&self) -> [f64; 3] {
        self.point
    }

    /// The unit vector along which the distance grows, so out of the phase. On a smooth part of
    /// the boundary that is its normal.
    pub fn normal(&self) -> [f64; 3] {
        self.normal
    }

    /// The body that the point is on, counted as a [`Warning`](crate::Warning) counts them.
    pub fn body(&self) -> usize {
        self.body
    }

    /// Which of that body's [`triangles`](crate::Surface::triangles) the point is on. `None` for
    /// any other body, and on the cap of a hole.
    pub fn source(&self) -> Option<usize> {
        self.source
    }
}

impl Phase<'_> {
    /// For each point, the closest of the boundary of the whole phase. With no mesh there are no
    /// walls: an open sheet ends at its rim, and its side is that of its closest triangle. Formulas
    /// and functions are followed as far as in a mesh around the points and the other bodies.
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
            return Err(Error::BadArgument { reason });
        }
        // Far points would blur the near ones, so they are answered apart, from the nearest on.
        let analytic = solid_bounds(&self.bodies());
        let least = if analytic.is_empty() { 0.0 } else { analytic.magnitude() };
        let size = |index: &usize| DVec3::from(points[*index]).abs().max_element().max(least);
        let (mut found, mut rest) = (vec![None; points.len()], Vec::from_iter(0..points.len()));
        let mut unsure = Vec::new();
        while !rest.is_empty() {
            let first = rest.iter().map(size).filter(|&own| own > 0.0).fold(LARGEST, f64::min);
            unsure.extend(rest.extract_if(.., |index| size(index) <= ONE_SCALE * first));
            let near = Vec::from_iter(unsure.iter().map(|&index| points[index]));
            let space = space(analytic, &near);
            for (&index, own) in unsure.iter().zip(self.closest_in(space, &near)?) {
                found[index] = own.or(found[index]);
            }
            let is_sure = |own: Closest| own.distance.abs() <= space.radius();
            unsure.retain(|&index| !found[index].is_some_and(is_sure));
        }
        let reason = "the phase has no boundary near the points: it is everything or nothing there";
        Option::from_iter(found).ok_or_else(|| Error::BadArgument { reason: reason.into() })
    }

    fn closest_in(
        &self,
        space: Bounds,
        points: &[[f64; 3]],
    ) -> Result<Vec<Option<Closest>>, Error> {
        let bodies = self.bodies();
        let grid = Grid::new(space.low.into(), space.high.into(), [1; 3])?;
        let immerser = Immerser::new(&grid)?;
        let (context, comm) = immerser.call(Choice::default())?;
        let extras = Extras { distances: [Some(Extent::Everywhere), None], moments: false };
        let context = &Context { role: Role::Space, extras, ..context };
        let scene = &Scene::new(context, &comm, self, pipeline::volume)?;
        let feet = Boundary::new(context, &comm, scene, &[])?.feet(points)?;

        let tie = GRAZE * space.magnitude();
        let closest = |((distance, foot), &asked): ((f64, Option<Foot>), &[f64; 3])| {
            let Foot { point, normal, primitive } = foot?;
            let way = (DVec3::from(asked) - point) / distance;
            // So near the boundary the way is mostly rounding, unless it plainly leaves an edge.
            let normal =
                if way.distance(normal) * distance.abs() > tie { way.normalize() } else { normal };
            let (body, mut source) = (scene.body(primitive), None);
            if let Body::Surface(own) = bodies[body] {
                let found =
                    own.surface.closest_point(own.placement.map_or(point, |own| own.undo(point)));
                let gap =
                    found.signed_distance().abs() * own.placement.map_or(1.0, |own| own.scale());
                source = (gap <= tie).then_some(found.triangle());
            }
            Some(Closest { distance, point: point.into(), normal: normal.into(), body, source })
        };
        Ok(feet.into_iter().zip(points).map(closest).collect())
    }
}

/// Around all bodies that have an end.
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

/// A box well around the points and those bodies. Without any it also holds the origin, where the
/// numbers of a formula tend to put its body.
fn space(analytic: Bounds, points: &[[f64; 3]]) -> Bounds {
    let start = if analytic.is_empty() { Bounds::of([DVec3::ZERO]) } else { analytic };
    let all = points.iter().map(|&point| point.into()).fold(start, Bounds::with);
    // The origin alone has no size to go by.
    all.grown(if all.diagonal() > 0.0 { all.diagonal() } else { 1.0 })
}
