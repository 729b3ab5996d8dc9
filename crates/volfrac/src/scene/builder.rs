//! Turns the bodies of a phase into an expression of primitives that suit one purpose.

use std::borrow::Cow;

use super::repeat::Instance;
use super::{AnyPrimitive, Curved, Node, Scene, SceneShape, copies, expression};
use crate::Error;
use crate::context::Context;
use crate::geometry::{Closure, Periods};
use crate::phase::smooth::Sampled;
use crate::phase::{Analytic, Body, Factor, Operator, Scaled, Seam};

/// What an expression will be used for, which decides how bodies are split into primitives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Boxes, cylinders, cones and formulas become planes and smooth surfaces, which SMCI can cut.
    Smci,
    /// Shapes and formulas each stay one primitive, because SMCA needs their distances.
    Smca,
    /// Shapes each stay one primitive, and formulas are split into planes and smooth surfaces.
    Distances,
    /// The primitives are as for SMCA, and serve to find where a formula is undefined.
    Domains,
}

/// An instance of a body, with the body moved by the instance's periodic shift.
pub(super) struct Standing<'b, 'a> {
    /// The index of the body in the phase.
    pub(super) index: usize,
    pub(super) instance: &'b Instance,
    /// A user's function cannot be moved. It is evaluated at shifted points instead.
    pub(super) body: Cow<'b, Body<'a>>,
    /// If the body is made of triangles, the expression of its surfaces in the scene.
    pub(super) triangles: Option<Vec<Node>>,
}

/// Writes one expression into `nodes`, and appends its primitives to those of the scene.
pub(super) struct Builder<'b, 'a> {
    pub(super) context: &'b Context<'b>,
    pub(super) purpose: Purpose,
    pub(super) scene: &'b mut Scene<'a>,
    pub(super) nodes: Vec<Node>,
}

impl<'a> Scene<'a> {
    /// Adds the primitives that the `bodies` need for a purpose, and returns their expression.
    /// `phase` is an expression whose primitives are indices into `bodies`.
    pub(super) fn express(
        &mut self,
        context: &Context<'_>,
        purpose: Purpose,
        phase: &[Node],
        bodies: &[Standing<'_, 'a>],
    ) -> Result<Vec<Node>, Error> {
        let mut builder = Builder { context, purpose, scene: self, nodes: Vec::new() };
        builder.add(phase, bodies)?;
        // This drops empty groups, and replaces a group of one part by that part.
        Ok(expression::assigned(&builder.nodes, &[]))
    }
}

impl<'a> Builder<'_, 'a> {
    /// Appends the expression `part`, whose primitives are indices into `bodies`, with each body
    /// expanded into its own primitives.
    fn add(&mut self, part: &[Node], bodies: &[Standing<'_, 'a>]) -> Result<(), Error> {
        match part[0] {
            Node::Group { operator, .. } => self.add_group(operator, |builder| {
                expression::parts(part).try_for_each(|inner| builder.add(inner, bodies))
            }),
            Node::Primitive { primitive, negated } => {
                let (start, body) = (self.nodes.len(), &bodies[primitive as usize]);
                self.add_body(body)?;
                self.scene.bodies.resize(self.scene.primitives.len(), body.index);
                if negated {
                    expression::complement(&mut self.nodes[start..]);
                }
                Ok(())
            }
        }
    }

    /// Appends the expression of one body.
    fn add_body(&mut self, standing: &Standing<'_, 'a>) -> Result<(), Error> {
        let &Instance { shift, ref periods, .. } = standing.instance;
        let Context { section, bounds: mesh, .. } = *self.context;
        match &*standing.body {
            Body::Shape(shape) => {
                let shape = SceneShape::new(self.context, periods, shape)?;
                self.add_group(Operator::Union, |builder| {
                    let mut analytics = shape.shape.analytics().iter();
                    analytics.try_for_each(|&analytic| builder.add_copies(analytic, &shape.periods))
                })?;
            }
            Body::Surface(_) | Body::Profile(_) => {
                self.nodes.extend(standing.triangles.iter().flatten())
            }
            Body::Formula(formula) => match section {
                Some(section) => self.add_formula(&formula.section(section)?),
                None => self.add_formula(formula),
            },
            Body::Function(function) if function.is_smooth() => {
                let function = Sampled::new(function.copy(section, shift), mesh)?;
                let domain = self.context.known_domain();
                let function = match self.purpose {
                    Purpose::Smci | Purpose::Smca => function.searched(mesh),
                    Purpose::Distances => function.searched(domain),
                    Purpose::Domains => function,
                };
                self.add_primitive(AnyPrimitive::Curved(Curved::of_user(function, domain)));
            }
            Body::Function(_) if self.purpose == Purpose::Smci => return Err(Error::NeedsSmca {}),
            Body::Function(function) => {
                let bound = function.lipschitz_bound()?.unwrap_or(1.0);
                let function = function.copy(section, shift);
                self.add_primitive(AnyPrimitive::Implicit(Scaled { function, bound }));
            }
        }
        Ok(())
    }

    /// Appends each periodic copy of an analytic shape that matters to the mesh.
    fn add_copies(&mut self, analytic: Analytic, periods: &Periods) -> Result<(), Error> {
        match analytic.bounds() {
            Some(bounds) if !periods.is_empty() => {
                let shifts = copies::shifts(self.context, periods, bounds, Closure::Closed)?;
                shifts.into_iter().try_for_each(|shift| self.add_section(analytic.moved(shift)))
            }
            _ => self.add_section(analytic),
        }
    }

    /// Appends the section of an analytic shape, or the shape itself if no section is taken.
    fn add_section(&mut self, analytic: Analytic) -> Result<(), Error> {
        let mesh = self.context.bounds;
        let Some(section) = self.context.section else {
            self.add_analytic(analytic);
            return Ok(());
        };
        let mut factors = analytic.section(section, mesh.magnitude())?;
        if self.purpose != Purpose::Smci
            && !factors.iter().any(|factor| matches!(factor, Factor::Nothing))
            && let Some(block) = analytic.rectangular_section(section, mesh.diagonal())
        {
            factors = vec![Factor::Analytic(block)];
        }
        self.add_group(Operator::Intersection, |builder| {
            for factor in factors {
                match factor {
                    Factor::Nothing => builder.nodes.push(Node::NOTHING),
                    Factor::Analytic(analytic) => builder.add_analytic(analytic),
                    Factor::Formula(formula) => builder.add_formula(&formula),
                }
            }
        });
        Ok(())
    }

    /// Appends an analytic shape. For SMCI, a compound shape such as a box or a cylinder becomes
    /// the intersection of its factors.
    fn add_analytic(&mut self, analytic: Analytic) {
        if self.purpose != Purpose::Smci || !analytic.is_compound() {
            return self.add_primitive(AnyPrimitive::Analytic(analytic));
        }
        // The curved side of a cylinder or a cone continues beyond its ends, where it is not part
        // of the body.
        let has_side = matches!(analytic, Analytic::Cylinder { .. } | Analytic::Cone(_));
        let primitive = |factor| match factor {
            Analytic::HalfSpace { .. } if has_side => AnyPrimitive::Seam(factor, Seam::Jump),
            _ => AnyPrimitive::Analytic(factor),
        };
        self.add_group(Operator::Intersection, |builder| {
            analytic.for_each_factor(|factor| builder.add_primitive(primitive(factor)))
        });
    }

    /// Adds a primitive to the scene, and appends the node that names it.
    pub(super) fn add_primitive(&mut self, primitive: AnyPrimitive<'a>) {
        self.nodes.push(Node::of(self.scene.primitives.len() as u32));
        self.scene.primitives.push(primitive);
    }

    /// Appends a group of the expressions that `add_parts` appends, and passes on its result.
    pub(super) fn add_group<R>(
        &mut self,
        operator: Operator,
        add_parts: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let start = self.nodes.len();
        self.nodes.push(Node::NOTHING);
        let result = add_parts(self);
        expression::close_group(&mut self.nodes, start, operator, 0);
        result
    }
}
