//! Turns the bodies of a phase into an expression of primitives that suit one purpose.

use std::borrow::Cow;

use super::repeat::Instance;
use super::{AnyPrimitive, Curved, Node, SceneShape, copies, expression};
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
    pub(super) primitives: &'b mut Vec<AnyPrimitive<'a>>,
    /// For each primitive, the index of its body in the phase.
    pub(super) owners: &'b mut Vec<usize>,
    pub(super) nodes: Vec<Node>,
    pub(super) bodies: &'b [Standing<'b, 'a>],
}

impl<'a> Builder<'_, 'a> {
    /// Appends the expression `part`, whose primitives are indices into `self.bodies`, with each
    /// body expanded into its own primitives.
    pub(super) fn add(&mut self, part: &[Node]) -> Result<(), Error> {
        let start = self.nodes.len();
        match part[0] {
            Node::Group { operator, .. } => {
                self.nodes.push(Node::NOTHING);
                expression::parts(part).try_for_each(|own| self.add(own))?;
                self.close(start, operator);
            }
            Node::Primitive { primitive, negated } => {
                self.add_body(&self.bodies[primitive as usize])?;
                self.owners.resize(self.primitives.len(), self.bodies[primitive as usize].index);
                if negated {
                    expression::complement(&mut self.nodes[start..]);
                }
            }
        }
        Ok(())
    }

    fn add_body(&mut self, standing: &Standing<'_, 'a>) -> Result<(), Error> {
        let (start, &Instance { shift, ref periods, .. }) = (self.nodes.len(), standing.instance);
        let Context { section, bounds: mesh, .. } = *self.context;
        match &*standing.body {
            Body::Shape(shape) => {
                self.nodes.push(Node::NOTHING);
                let SceneShape { shape, periods, .. } =
                    SceneShape::new(self.context, periods, shape)?;
                shape
                    .analytics()
                    .iter()
                    .try_for_each(|&analytic| self.add_copies(analytic, &periods))?;
                self.close(start, Operator::Union);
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
                self.add_primitive(AnyPrimitive::Implicit(Scaled {
                    function: function.copy(section, shift),
                    bound,
                }));
            }
        }
        Ok(())
    }

    /// Appends each periodic copy of an analytic shape that matters to the mesh.
    fn add_copies(&mut self, analytic: Analytic, periods: &Periods) -> Result<(), Error> {
        match analytic.bounds().filter(|_| !periods.is_empty()) {
            Some(bounds) => {
                let shifts = copies::shifts(self.context, periods, bounds, Closure::Closed)?;
                shifts.into_iter().try_for_each(|shift| self.add_section(analytic.moved(shift)))
            }
            None => self.add_section(analytic),
        }
    }

    /// Appends the section of an analytic shape, or the shape itself if no section is taken.
    fn add_section(&mut self, analytic: Analytic) -> Result<(), Error> {
        let (start, mesh) = (self.nodes.len(), self.context.bounds);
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
        self.nodes.push(Node::NOTHING);
        for factor in factors {
            match factor {
                Factor::Nothing => self.nodes.push(Node::NOTHING),
                Factor::Analytic(analytic) => self.add_analytic(analytic),
                Factor::Formula(formula) => self.add_formula(&formula),
            }
        }
        self.close(start, Operator::Intersection);
        Ok(())
    }

    /// Appends an analytic shape. For SMCI, a compound shape such as a box or a cylinder becomes
    /// the intersection of its factors.
    fn add_analytic(&mut self, analytic: Analytic) {
        if self.purpose != Purpose::Smci || !analytic.is_compound() {
            return self.add_primitive(AnyPrimitive::Analytic(analytic));
        }
        let start = self.nodes.len();
        self.nodes.push(Node::NOTHING);
        // The curved side of a cylinder or a cone continues beyond its ends, where it is not part
        // of the body.
        let has_side = matches!(analytic, Analytic::Cylinder { .. } | Analytic::Cone(_));
        analytic.for_each_factor(|factor| {
            self.add_primitive(match factor {
                Analytic::HalfSpace { .. } if has_side => AnyPrimitive::Seam(factor, Seam::Jump),
                _ => AnyPrimitive::Analytic(factor),
            })
        });
        self.close(start, Operator::Intersection);
    }

    pub(super) fn add_primitive(&mut self, primitive: AnyPrimitive<'a>) {
        self.nodes.push(Node::of(self.primitives.len() as u32));
        self.primitives.push(primitive);
    }

    /// Ends the group that begins at `self.nodes[start]`.
    pub(super) fn close(&mut self, start: usize, operator: Operator) {
        expression::close_group(&mut self.nodes, start, operator, 0);
    }
}
