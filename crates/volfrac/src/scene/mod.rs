//! The phase prepared for one mesh: an expression of primitives that the kernels can cut.

mod block;
mod builder;
mod copies;
mod enclosing;
pub(crate) mod expression;
mod extent;
mod feet;
mod form;
mod formula;
mod judge;
pub(crate) mod outline;
mod parts;
mod periodic_sides;
mod prism;
mod repeat;
mod rims;
mod shape;
mod shells;
mod sides;
mod sketch;
mod skirt;
mod surface;

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use builder::{Builder, Purpose, Standing};
pub(crate) use expression::Node;
pub(crate) use formula::{Curved, WholeFormula};
pub(crate) use parts::Winding;
use parts::{Measure, Task};
use periodic_sides::PeriodicSides;
use repeat::Instance;
pub(crate) use shape::SceneShape;
pub(crate) use sides::{CellSide, CellSides};
use sketch::Sketch;
use skirt::Skirts;
pub(crate) use skirt::{Walls, meets_a_cell};
pub(crate) use surface::SceneSurface;

use crate::context::Context;
use crate::error::bad_argument;
use crate::geometry::Closure;
use crate::method::Algorithm;
use crate::phase::{Analytic, Body, Phase, Placement, Scaled, Seam};
use crate::ranks::Comm;
use crate::{Error, Warning};

/// The geometry that one primitive of the expression stands for.
#[derive(Clone)]
pub(crate) enum AnyPrimitive<'a> {
    Analytic(Analytic),
    /// A half-space that limits a branch of a formula, or the curved side of a cylinder or a cone.
    Seam(Analytic, Seam),
    Surface(Arc<SceneSurface<'a>>),
    Implicit(Scaled<'a>),
    Curved(Arc<Curved<'a>>),
    Formula(Arc<WholeFormula<'a>>),
}

impl<'a> AnyPrimitive<'a> {
    /// Returns the triangle surface, if the primitive is one.
    #[inline]
    fn surface(&self) -> Option<&SceneSurface<'a>> {
        let Self::Surface(surface) = self else { return None };
        Some(surface)
    }
}

/// The region in which the closest point of an open surface tells correctly which side a point is
/// on. Beyond its rim, a sheet has no sides.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TrueSides {
    /// Everywhere, because no sheet hides a part of another body.
    #[default]
    Everywhere,
    /// Within the mesh, which fills its bounding box.
    InBox,
    /// Within the mesh, which does not fill its bounding box.
    InCells,
    /// Only in the cells that a sheet cuts, because the mesh continues round the sheet's rim, as in
    /// a U-tube.
    InCutCells,
}

/// A phase prepared for one mesh: its primitives, and the expressions that combine them.
#[derive(Clone, Default)]
pub(crate) struct Scene<'a> {
    /// The surfaces come first.
    pub(crate) primitives: Vec<AnyPrimitive<'a>>,
    pub(crate) expression: Vec<Node>,
    /// The region of `expression` with each shape kept as one primitive. It is built only if
    /// distances are wanted.
    pub(crate) distance_expression: Vec<Node>,
    /// The region of `expression` with each formula kept as one primitive. It is built only if some
    /// formula may be undefined somewhere.
    pub(crate) domain_expression: Vec<Node>,
    /// For each primitive, the index of its body in the phase.
    bodies: Vec<usize>,
    pub(crate) windings: Vec<Winding>,
    /// Where the open surfaces give correct sides. This is computed only if distances are wanted.
    pub(crate) true_sides: TrueSides,
    /// Whether the phase is only known between the periodic sides. A formula or a function that
    /// fits together there is not repeated, and beyond them need not equal its periodic copies.
    pub(crate) ends_at_periodic_sides: bool,
    /// The periodic sides of the mesh. They are found only if more than fractions is wanted.
    pub(crate) periodic_sides: PeriodicSides,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Scene<'a> {
    /// Resolves the bodies of a phase against the mesh. The pipeline's first stage then adds the
    /// sides of the open surfaces.
    pub(crate) fn without_sides(
        context: &Context<'_>,
        comm: &Comm<'_>,
        phase: &Phase<'a>,
        measure: Measure,
    ) -> Result<Self, Error> {
        let (mut scene, sketch) = (Self::default(), Sketch::new(context, phase)?);
        let (nodes, instances) = repeat::repeated(context, &sketch)?;
        let (mut bodies, mut has_warned) = (Vec::new(), vec![false; sketch.operands.len()]);
        for instance @ &Instance { operand, shift, ref periods } in &instances {
            let (given, warnings_before) = (&sketch.operands[operand], scene.warnings.len());
            let body = match &*given.body {
                body if shift == DVec3::ZERO => Cow::Borrowed(body),
                body @ Body::Function(_) => Cow::Borrowed(body),
                body => Cow::Owned(body.placed(&Placement::default().translated(shift.into())?)?),
            };
            let down = if given.source.is_side_given { None } else { context.down };
            let is_hidden = &|point: DVec3| sketch.hides(operand, point - shift);
            let task = Task { context, comm, measure, body: given.index, periods, down, is_hidden };
            let triangles = scene.add_triangles(&task, &body).map_err(|error| match error {
                Error::FacesDown {} => given.source.blame(error),
                other => other,
            })?;
            // The periodic copies of a body have the same faults, so only the first one warns.
            if std::mem::replace(&mut has_warned[operand], true) {
                scene.warnings.truncate(warnings_before);
            }
            bodies.push(Standing { index: given.index, instance, body, triangles });
        }
        if context.extras.has_interface() || context.extras.has_distances() {
            scene.periodic_sides = PeriodicSides::new(context, comm);
            scene.ends_at_periodic_sides = !scene.periodic_sides.strides.is_empty()
                && repeat::has_unrepeated(context, &sketch, &instances);
        }
        let purpose =
            if context.algorithm == Algorithm::Smci { Purpose::Smci } else { Purpose::Smca };
        scene.expression = scene.express(context, purpose, &nodes, &bodies)?;
        if context.extras.has_distances() {
            scene.distance_expression =
                scene.express(context, Purpose::Distances, &nodes, &bodies)?;
        }
        let is_partial = |body: &&Body<'_>| match body {
            Body::Formula(formula) => !formula.is_defined_everywhere(),
            _ => false,
        };
        if phase.bodies().iter().any(is_partial) {
            scene.domain_expression = scene.express(context, Purpose::Domains, &nodes, &bodies)?;
        }
        if context.extras.moments && context.algorithm != Algorithm::Smci {
            return Err(Error::NoMoments { reason: "under SMCA" });
        }
        if context.extras.moments && context.whole_cells {
            return Err(Error::NoMoments { reason: "of whole cells" });
        }
        Ok(scene)
    }

    /// Returns a scene without an expression, whose primitives are the surfaces in `baffles` as they
    /// are, and their periodic copies.
    pub(crate) fn of_baffles(context: &Context<'_>, baffles: &Phase<'a>) -> Result<Self, Error> {
        if !baffles.is_union_of_bodies() {
            return Err(bad_argument(
                "baffles have no inside to intersect or to subtract; unite them",
            ));
        }
        let mut scene = Self::default();
        for (index, body) in baffles.bodies().into_iter().enumerate() {
            let Body::Surface(placed) = body else {
                let reason = format!(
                    "baffle {index} is no surface of triangles; give a body that has a thickness as a part of the phase"
                );
                return Err(bad_argument(reason));
            };
            let placed = placed.with_all_walls();
            let body = Body::Surface(placed.clone());
            for shift in
                copies::shifts(context, &context.options.periods, placed.bounds(), Closure::Closed)?
            {
                if let Body::Surface(copy) =
                    body.placed(&Placement::default().translated(shift.into())?)?
                {
                    scene.push(SceneSurface::new(context, index, copy))?;
                }
            }
        }
        Ok(scene)
    }

    /// Returns a primitive's triangle surface, if it is one.
    #[inline]
    pub(crate) fn surface(&self, primitive: u32) -> Option<&SceneSurface<'a>> {
        self.primitives[primitive as usize].surface()
    }

    /// Returns the triangle surfaces. Their indices here are also their indices as primitives.
    pub(crate) fn surfaces(&self) -> impl Iterator<Item = &SceneSurface<'a>> + Clone {
        self.primitives.iter().map_while(AnyPrimitive::surface)
    }

    /// Gives access to a surface of a scene that is still being built.
    pub(crate) fn surface_mut(&mut self, primitive: u32) -> Option<&mut SceneSurface<'a>> {
        let AnyPrimitive::Surface(surface) = &mut self.primitives[primitive as usize] else {
            return None;
        };
        Some(Arc::make_mut(surface))
    }

    /// Returns a primitive's analytic shape, if it is a shape or a seam.
    #[inline]
    pub(crate) fn analytic(&self, primitive: u32) -> Option<&Analytic> {
        match &self.primitives[primitive as usize] {
            AnyPrimitive::Analytic(analytic) | AnyPrimitive::Seam(analytic, _) => Some(analytic),
            _ => None,
        }
    }

    /// Returns the index in the phase of the body that a primitive belongs to.
    pub(crate) fn body(&self, primitive: u32) -> usize {
        self.bodies[primitive as usize]
    }

    /// Whether a primitive is a plane that only limits where other primitives apply.
    pub(crate) fn is_seam(&self, primitive: u32) -> bool {
        matches!(self.primitives[primitive as usize], AnyPrimitive::Seam(..))
    }

    /// If `expression` is a single surface, returns that surface and whether it is negated.
    #[inline]
    pub(crate) fn lone_surface(&self, expression: &[Node]) -> Option<(&SceneSurface<'a>, bool)> {
        let &[Node::Primitive { primitive, negated }] = expression else { return None };
        Some((self.surface(primitive)?, negated))
    }
}
