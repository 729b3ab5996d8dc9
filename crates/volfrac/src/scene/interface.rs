//! The boundary of the phase as one surface, which is what moments are taken of.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::{Surface, SurfaceError};

use super::{Node, Primitive, Scene, SceneSurface, expression};
use crate::Error;
use crate::context::Context;
use crate::geometry::{Bounds, Convex, Plane};
use crate::method::Algorithm;
use crate::phase::{Operator, Solid};

/// `None` is the empty body.
type Enclosure<'a> = Option<Cow<'a, Surface>>;

impl Scene<'_> {
    /// Planes, boxes and closed surfaces are combined within a box around the mesh.
    pub(super) fn find_interface(&mut self, context: &Context<'_>) -> Result<(), Error> {
        let is_flat = |leaf: &Primitive<'_>| {
            matches!(leaf, Primitive::Surface | Primitive::Solid(Solid::HalfSpace { .. }))
        };
        let refuse = |reason| Err(Error::NoMoments { reason });
        if context.algorithm != Algorithm::Smci {
            return refuse("under SMCA");
        } else if !self.leaves.iter().all(is_flat) {
            return refuse("for spheres, ellipsoids and cylinders");
        } else if self.leaves.len() > 1 && !self.surfaces.iter().all(SceneSurface::is_closed) {
            return refuse("for an open surface that is combined with other bodies");
        }
        if let [Node::Leaf { leaf, negated }] = self.expression[..]
            && self.surface(leaf).is_some()
        {
            self.interface = Some((leaf as usize, negated));
        } else if !context.bounds.is_empty() {
            // Uneven margins keep planes from passing through the corners of the box.
            let (mesh, margin) =
                (context.bounds, context.bounds.radius() * DVec3::new(0.131, 0.173, 0.197));
            let room =
                Convex::cuboid(Bounds { low: mesh.low - margin, high: mesh.high + 1.37 * margin });
            if let Some(surface) = build(self, &self.expression, &room)?.map(Cow::into_owned) {
                self.interface = Some((self.surfaces.len(), false));
                self.push_surface(SceneSurface::of(context, Cow::Owned(surface)))?;
            }
        }
        Ok(())
    }
}

fn build<'a>(
    scene: &'a Scene<'_>,
    expression: &[Node],
    room: &Convex,
) -> Result<Enclosure<'a>, Error> {
    let plane_of = |part: &[Node]| match *part {
        [Node::Leaf { leaf, negated }] => match *scene.solid(leaf)? {
            Solid::HalfSpace { point, normal } => {
                Some(Plane::through(point, if negated { -normal } else { normal }))
            }
            _ => None,
        },
        _ => None,
    };
    if let Some(plane) = plane_of(expression) {
        return triangulate(&room.behind(plane));
    }
    if let Some((lone, negated)) = scene.lone_surface(expression) {
        let surface =
            Some(Cow::Borrowed(&*lone.surface)).filter(|surface| !surface.triangles().is_empty());
        return match (negated.then(|| triangulate(room)).transpose()?.flatten(), surface) {
            (Some(room), Some(surface)) => non_empty(room.difference(&surface)),
            (room, surface) => Ok(room.or(surface)),
        };
    }
    if let Node::Group { operator: Operator::Union, .. } = expression[0] {
        return expression::parts(expression).try_fold(None, |all: Enclosure<'a>, part| {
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

fn triangulate(convex: &Convex) -> Result<Enclosure<'static>, Error> {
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

fn non_empty(surface: Result<Surface, SurfaceError>) -> Result<Enclosure<'static>, Error> {
    match surface {
        Ok(surface) => Ok((!surface.triangles().is_empty()).then_some(Cow::Owned(surface))),
        Err(SurfaceError::Empty) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
