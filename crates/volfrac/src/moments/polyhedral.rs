//! Planes, boxes and their combinations with closed surfaces, as one closed surface.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::{Surface, SurfaceError};

use crate::Error;
use crate::convex::Convex;
use crate::expression::{self, Node};
use crate::geometry::{Bounds, Plane};
use crate::scene::{Leaf, Scene};
use crate::solid::Solid;

/// `None` is the empty body.
type Body<'a> = Option<Cow<'a, Surface>>;

/// The boundary of the scene within a box around `mesh`.
pub(super) fn surface<'a>(scene: &'a Scene<'_>, mesh: Bounds) -> Result<Body<'a>, Error> {
    if mesh.is_empty() {
        return Ok(None);
    }
    // Uneven margins keep planes from passing through the corners of the box.
    let margin = mesh.radius() * DVec3::new(0.131, 0.173, 0.197);
    let room = Convex::cuboid(Bounds { low: mesh.low - margin, high: mesh.high + 1.37 * margin });
    build(scene, &scene.expression, &room)
}

fn build<'a>(scene: &'a Scene<'_>, expression: &[Node], room: &Convex) -> Result<Body<'a>, Error> {
    let plane_of = |part: &[Node]| match *part {
        [Node::Leaf { leaf, negated }] => match *scene.leaf(leaf) {
            Leaf::Solid(Solid::HalfSpace { point, normal }) => {
                Some(Plane::through(point, if negated { -normal } else { normal }))
            }
            _ => None,
        },
        _ => None,
    };
    if let Some(plane) = plane_of(expression) {
        return triangulate(&room.behind(plane));
    }
    if let Some((settled, negated)) = scene.lone_surface(expression) {
        let surface = Some(Cow::Borrowed(&*settled.surface))
            .filter(|surface| !surface.triangles().is_empty());
        return match (negated.then(|| triangulate(room)).transpose()?.flatten(), surface) {
            (Some(room), Some(surface)) => non_empty(room.difference(&surface)),
            (room, surface) => Ok(room.or(surface)),
        };
    }
    if let Node::Group { any: true, .. } = expression[0] {
        return expression::parts(expression).try_fold(None, |all: Body<'a>, part| {
            match (all, build(scene, part, room)?) {
                (Some(all), Some(part)) => non_empty(all.union(&part)),
                (all, part) => Ok(all.or(part)),
            }
        });
    }
    let convex = expression::parts(expression)
        .filter_map(plane_of)
        .fold(room.clone(), |convex, plane| convex.behind(plane));
    let mut others = expression::parts(expression).filter(|part| plane_of(part).is_none());
    others.try_fold(triangulate(&convex)?, |all, part| match (all, build(scene, part, room)?) {
        (Some(all), Some(part)) => non_empty(all.intersection(&part)),
        _ => Ok(None),
    })
}

fn triangulate(convex: &Convex) -> Result<Body<'static>, Error> {
    let mut triangles = Vec::new();
    convex.for_each_face(|face| {
        triangles.extend(
            face[1..]
                .windows(2)
                .map(|edge| [face[0], edge[0], edge[1]].map(|vertex| vertex as u32)),
        )
    });
    non_empty(Surface::new(convex.points().iter().map(|&point| point.into()).collect(), triangles))
}

fn non_empty(surface: Result<Surface, SurfaceError>) -> Result<Body<'static>, Error> {
    match surface {
        Ok(surface) => Ok((!surface.triangles().is_empty()).then_some(Cow::Owned(surface))),
        Err(SurfaceError::Empty) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
