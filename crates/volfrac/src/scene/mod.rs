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
    /// The periodic sides of the mesh. They are found only if moments or distances are wanted.
    pub(crate) periodic_sides: PeriodicSides,
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Scene<'a> {
    /// Resolves the bodies of a phase against the mesh. The pipeline's first stage then adds the sides
    /// of the open surfaces.
    pub(crate) fn without_sides(
        context: &Context<'_>,
        comm: &Comm<'_>,
        phase: &Phase<'a>,
        measure: Measure,
    ) -> Result<Self, Error> {
        let (mut scene, sketch) = (Self::default(), Sketch::new(context, phase)?);
        let (nodes, instances) = repeat::repeated(context, &sketch)?;
        let (mut bodies, mut is_heard) = (Vec::new(), vec![false; sketch.operands.len()]);
        for instance @ &Instance { operand, shift, ref periods } in &instances {
            let (given, heard) = (&sketch.operands[operand], scene.warnings.len());
            let body = match &*given.body {
                body if shift == DVec3::ZERO => Cow::Borrowed(body),
                body @ Body::Function(_) => Cow::Borrowed(body),
                body => Cow::Owned(body.placed(&Placement::default().translated(shift.into())?)?),
            };
            let down = context.down.filter(|_| !given.source.is_side_given);
            let is_hidden = &|point: DVec3| sketch.hides(operand, point - shift);
            let task = Task { context, comm, measure, body: given.index, periods, down, is_hidden };
            let triangles = scene.add_triangles(&task, &body).map_err(|error| match error {
                Error::FacesDown {} => given.source.blame(error),
                other => other,
            })?;
            // The periodic copies of a body have the same faults, so only the first one warns.
            if std::mem::replace(&mut is_heard[operand], true) {
                scene.warnings.truncate(heard);
            }
            bodies.push(Standing { index: given.index, instance, body, triangles });
        }
        if context.extras.moments || context.extras.has_distances() {
            scene.periodic_sides = PeriodicSides::new(context, comm);
            scene.ends_at_periodic_sides = !scene.periodic_sides.strides.is_empty()
                && repeat::has_unrepeated(context, &sketch, &instances);
        }
        let mut express = |purpose| -> Result<_, Error> {
            let (primitives, owners, bodies) =
                (&mut scene.primitives, &mut scene.bodies, &bodies[..]);
            let mut builder =
                Builder { context, purpose, primitives, owners, nodes: Vec::new(), bodies };
            builder.add(&nodes)?;
            // This drops empty groups, and replaces a group of one part by that part.
            Ok(expression::assigned(&builder.nodes, &[]))
        };
        scene.expression = express(if context.algorithm == Algorithm::Smci {
            Purpose::Smci
        } else {
            Purpose::Smca
        })?;
        let is_partial = |body: &&Body<'_>| match body {
            Body::Formula(formula) => !formula.is_defined_everywhere(),
            _ => false,
        };
        if context.extras.has_distances() {
            scene.distance_expression = express(Purpose::Distances)?;
        }
        if phase.bodies().iter().any(is_partial) {
            scene.domain_expression = express(Purpose::Domains)?;
        }
        if context.extras.moments && context.algorithm != Algorithm::Smci {
            return Err(Error::NoMoments { reason: "under SMCA" });
        }
        if context.extras.moments && context.whole_cells {
            return Err(Error::NoMoments { reason: "of whole cells" });
        }
        Ok(scene)
    }

    #[inline]
    pub(crate) fn surface(&self, primitive: u32) -> Option<&SceneSurface<'a>> {
        self.primitives[primitive as usize].surface()
    }

    /// The triangle surfaces. Their indices here are also their indices as primitives.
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

    #[inline]
    pub(crate) fn analytic(&self, primitive: u32) -> Option<&Analytic> {
        let (AnyPrimitive::Analytic(analytic) | AnyPrimitive::Seam(analytic, _)) =
            &self.primitives[primitive as usize]
        else {
            return None;
        };
        Some(analytic)
    }

    /// Returns the index in the phase of the body that a primitive belongs to.
    pub(crate) fn body(&self, primitive: u32) -> usize {
        self.bodies[primitive as usize]
    }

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
