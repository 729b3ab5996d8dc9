//! The phase resolved against the mesh: an expression of leaves that the kernels can cut.

pub(crate) mod expression;
mod interface;
mod rims;
mod sides;
mod surface;

use glam::DVec3;

pub(crate) use expression::Node;
pub(crate) use sides::{CellSide, CellSides};
pub(crate) use surface::SceneSurface;

use crate::context::Context;
use crate::geometry::Closure;
use crate::method::Algorithm;
use crate::phase::{Body, Operator, Phase, Scaled, Solid, Term};
use crate::ranks::Link;
use crate::{Error, Warning};

/// What a leaf of the expression stands for.
#[derive(Clone, Copy)]
pub(crate) enum Primitive<'a> {
    Solid(Solid),
    /// The scene's surface of the same index as the leaf.
    Surface,
    Implicit(Scaled<'a>),
}

#[derive(Default)]
pub(crate) struct Scene<'a> {
    /// The surfaces come first.
    pub(crate) leaves: Vec<Primitive<'a>>,
    pub(crate) expression: Vec<Node>,
    /// The same region for the distance fields, if they are wanted.
    pub(crate) distance_expression: Vec<Node>,
    /// Those of the phase, and then the interface if it is none of them.
    pub(crate) surfaces: Vec<SceneSurface<'a>>,
    /// If moments are wanted: the surface that bounds the phase, and whether it is negated.
    pub(crate) interface: Option<(usize, bool)>,
    pub(crate) warnings: Vec<Warning>,
}

/// What the leaves of an expression are for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// Boxes and cylinders become intersections of planes and tubes, which SMCI can cut.
    Volumes,
    /// They stay whole, for their true distances.
    Distances,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(
        context: &Context<'_>,
        link: &Link<'_>,
        phase: &Phase<'a>,
    ) -> Result<Self, Error> {
        let mut scene = Self::default();
        for (body, part) in phase.bodies().into_iter().enumerate() {
            if let Body::Surface(surface) = part {
                let surface = SceneSurface::new(context, link, body, surface, &mut scene.warnings)?;
                scene.push_surface(surface)?;
                scene.leaves.push(Primitive::Surface);
            }
        }
        let purpose = match context.algorithm {
            Algorithm::Smci => Purpose::Volumes,
            Algorithm::Smca(_) => Purpose::Distances,
        };
        scene.expression = scene.express(context, phase, purpose)?;
        if context.extras.moments {
            scene.find_interface(context)?;
        }
        if context.extras.has_distances() {
            scene.distance_expression = scene.express(context, phase, Purpose::Distances)?;
        }
        Ok(scene)
    }

    /// The triangles of all surfaces are numbered together, so that one list holds them.
    fn push_surface(&mut self, mut surface: SceneSurface<'a>) -> Result<(), Error> {
        let first = self.surfaces.last().map_or(0, |last| last.triangles.end);
        let end = first.checked_add(surface.triangles.end).ok_or(Error::TooManyTriangles {})?;
        surface.triangles = first..end;
        self.surfaces.push(surface);
        Ok(())
    }

    fn express(
        &mut self,
        context: &Context<'_>,
        phase: &Phase<'a>,
        purpose: Purpose,
    ) -> Result<Vec<Node>, Error> {
        let leaves = &mut self.leaves;
        let mut builder = Builder { context, purpose, leaves, nodes: Vec::new(), surfaces: 0 };
        builder.add(phase)?;
        // This drops empty groups and unwraps single parts.
        Ok(expression::assigned(&builder.nodes, &[]))
    }

    #[inline]
    pub(crate) fn surface(&self, leaf: u32) -> Option<&SceneSurface<'a>> {
        matches!(self.leaves[leaf as usize], Primitive::Surface)
            .then(|| &self.surfaces[leaf as usize])
    }

    #[inline]
    pub(crate) fn solid(&self, leaf: u32) -> Option<&Solid> {
        let Primitive::Solid(solid) = &self.leaves[leaf as usize] else { return None };
        Some(solid)
    }

    /// The surface that `expression` consists of, and whether it is negated.
    #[inline]
    pub(crate) fn lone_surface(&self, expression: &[Node]) -> Option<(&SceneSurface<'a>, bool)> {
        let &[Node::Leaf { leaf, negated }] = expression else { return None };
        Some((self.surface(leaf)?, negated))
    }

    /// The number of surfaces in the phase.
    pub(crate) fn surface_count(&self) -> usize {
        self.leaves.partition_point(|leaf| matches!(leaf, Primitive::Surface))
    }

    #[inline]
    pub(crate) fn triangle(&self, triangle: u32) -> [DVec3; 3] {
        let surface = self.surfaces.partition_point(|surface| surface.triangles.end <= triangle);
        self.surfaces[surface].triangle(triangle)
    }

    /// Runs `work` as if one of the surfaces were the whole phase.
    pub(crate) fn with_only<T>(&mut self, surface: usize, work: impl FnOnce(&Self) -> T) -> T {
        let alone = vec![Node::Leaf { leaf: surface as u32, negated: false }];
        let whole = (std::mem::replace(&mut self.expression, alone), self.interface.take());
        let result = work(self);
        (self.expression, self.interface) = whole;
        result
    }
}

struct Builder<'b, 'a> {
    context: &'b Context<'b>,
    purpose: Purpose,
    leaves: &'b mut Vec<Primitive<'a>>,
    nodes: Vec<Node>,
    /// How many have been met.
    surfaces: u32,
}

impl<'a> Builder<'_, 'a> {
    fn add(&mut self, phase: &Phase<'a>) -> Result<(), Error> {
        let start = self.nodes.len();
        match &phase.term {
            Term::Group { operator, parts } => {
                self.nodes.push(Node::NOTHING);
                parts.iter().try_for_each(|part| self.add(part))?;
                self.close(start, *operator);
            }
            Term::Body(Body::Shape(shape)) => {
                self.nodes.push(Node::NOTHING);
                shape.solids().iter().try_for_each(|&solid| self.add_copies(solid))?;
                self.close(start, Operator::Union);
            }
            Term::Body(Body::Surface(_)) => {
                self.nodes.push(Node::Leaf { leaf: self.surfaces, negated: false });
                self.surfaces += 1;
            }
            Term::Body(Body::Distance(_)) if self.purpose == Purpose::Volumes => {
                return Err(Error::NeedsSmca {});
            }
            Term::Body(Body::Distance(function)) => {
                self.add_leaf(Primitive::Implicit(Scaled::new(*function)?))
            }
        }
        if phase.negated {
            expression::complement(&mut self.nodes[start..]);
        }
        Ok(())
    }

    fn add_copies(&mut self, solid: Solid) -> Result<(), Error> {
        let periods = &self.context.options.periods;
        match solid.bounds().filter(|_| !periods.is_empty()) {
            Some(bounds) => {
                let shifts =
                    periods.shifts(bounds, Closure::Closed, self.context.periodic_domain())?;
                shifts.into_iter().for_each(|shift| self.add_solid(solid.moved(shift)));
            }
            None => self.add_solid(solid),
        }
        Ok(())
    }

    fn add_solid(&mut self, solid: Solid) {
        if self.purpose == Purpose::Distances
            || !matches!(solid, Solid::Cuboid { .. } | Solid::Cylinder { .. })
        {
            return self.add_leaf(Primitive::Solid(solid));
        }
        let start = self.nodes.len();
        self.nodes.push(Node::NOTHING);
        solid.for_each_factor(|factor| self.add_leaf(Primitive::Solid(factor)));
        self.close(start, Operator::Intersection);
    }

    fn add_leaf(&mut self, leaf: Primitive<'a>) {
        self.nodes.push(Node::Leaf { leaf: self.leaves.len() as u32, negated: false });
        self.leaves.push(leaf);
    }

    fn close(&mut self, start: usize, operator: Operator) {
        expression::close_group(&mut self.nodes, start, operator, 0);
    }
}
