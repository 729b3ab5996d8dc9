//! The phase as an expression of whole bodies, before they are prepared for the mesh.

use std::borrow::Cow;
use std::cell::OnceCell;

use glam::DVec3;

use super::{Node, expression};
use crate::Error;
use crate::context::Context;
use crate::geometry::{Bounds, Interval};
use crate::phase::{Analytic, Body, Formula, Phase, Term};

/// A primitive of the sketch: a body, or one operand of a formula's `and` or `or`.
pub(super) struct Operand<'p, 'a> {
    /// The index of the operand's body in the phase.
    pub(super) index: usize,
    /// The body as the user gave it.
    pub(super) source: &'p Phase<'a>,
    /// The operand itself. A 2D shape has been converted to its 3D form.
    pub(super) body: Cow<'p, Body<'a>>,
    bounds: OnceCell<Option<Bounds>>,
}

/// A phase flattened into a list of operands and an expression over them.
pub(super) struct Sketch<'p, 'a> {
    context: &'p Context<'p>,
    pub(super) operands: Vec<Operand<'p, 'a>>,
    pub(super) expression: Vec<Node>,
    /// Whether the parts of the phase are layers, each of which is repeated periodically by itself.
    pub(super) has_layers: bool,
}

impl<'p, 'a> Sketch<'p, 'a> {
    /// Flattens a phase into its operands.
    pub(super) fn new(context: &'p Context<'p>, phase: &'p Phase<'a>) -> Result<Self, Error> {
        let has_layers = phase.has_layers;
        let mut sketch = Self { context, operands: Vec::new(), expression: Vec::new(), has_layers };
        sketch.add(phase)?;
        Ok(sketch)
    }

    /// Appends the expression of a part of the phase, and its operands.
    fn add(&mut self, phase: &'p Phase<'a>) -> Result<(), Error> {
        let start = self.expression.len();
        let index = self.operands.last().map_or(0, |last| last.index + 1);
        match &phase.term {
            Term::Group { operator, parts } => {
                self.expression.push(Node::NOTHING);
                parts.iter().try_for_each(|part| self.add(part))?;
                expression::close_group(&mut self.expression, start, *operator, 0);
            }
            Term::Body(Body::Shape(shape)) if shape.is_in_plane() => {
                let shape = Body::Shape(shape.in_space(self.context.section)?);
                self.push(index, phase, Cow::Owned(shape));
            }
            // A formula is split into operands because the periods may repeat only a part of it,
            // such as a bubble in a pool.
            Term::Body(Body::Formula(formula)) if !self.context.options.periods.is_empty() => {
                self.add_operands(index, phase, formula.clone())?;
            }
            Term::Body(body) => self.push(index, phase, Cow::Borrowed(body)),
        }
        if phase.negated {
            expression::complement(&mut self.expression[start..]);
        }
        Ok(())
    }

    /// Appends a formula, split at its outer `and`s and `or`s into separate operands.
    fn add_operands(
        &mut self,
        index: usize,
        source: &'p Phase<'a>,
        formula: Formula,
    ) -> Result<(), Error> {
        let Some((operator, parts)) = formula.operands()? else {
            self.push(index, source, Cow::Owned(Body::Formula(formula)));
            return Ok(());
        };
        let start = self.expression.len();
        self.expression.push(Node::NOTHING);
        parts.into_iter().try_for_each(|part| self.add_operands(index, source, part))?;
        expression::close_group(&mut self.expression, start, operator, 0);
        Ok(())
    }

    /// Appends one operand, and the node that names it.
    fn push(&mut self, index: usize, source: &'p Phase<'a>, body: Cow<'p, Body<'a>>) {
        self.expression.push(Node::of(self.operands.len() as u32));
        self.operands.push(Operand { index, source, body, bounds: OnceCell::new() });
    }

    /// Whether the other operands decide the phase at a point, whichever side of `operand` it is
    /// on.
    pub(super) fn hides(&self, operand: usize, point: DVec3) -> bool {
        let mut known = |primitive: u32| {
            let other = primitive as usize;
            if other == operand {
                None
            } else {
                self.operands[other].classify_point(self.context, point)
            }
        };
        expression::narrow(&self.expression, &mut Vec::new(), &mut known).is_some()
    }
}

impl Operand<'_, '_> {
    /// Returns a bounding box of the operand, if one is easy to find.
    pub(super) fn bounds(&self) -> Option<Bounds> {
        *self.bounds.get_or_init(|| match &*self.body {
            Body::Shape(shape) => {
                let mut boxes = shape.analytics().iter().map(Analytic::bounds);
                boxes.try_fold(Bounds::EMPTY, |all, bounds| Some(all.union(bounds?)))
            }
            Body::Surface(placed) if placed.surface.volume()? >= 0.0 => Some(placed.bounds()),
            _ => None,
        })
    }

    /// Returns whether a box is wholly inside (`true`) or wholly outside, or `None` if that is not
    /// known. It is never known for profiles, open surfaces and a user's functions.
    pub(super) fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        if self.bounds().is_some_and(|around| !around.overlaps(bounds)) {
            return Some(false);
        }
        let distances = match &*self.body {
            Body::Formula(formula) => return formula.classify_box(bounds),
            Body::Shape(shape) => {
                let all = shape.analytics().iter().map(|analytic| analytic.distances_in(bounds));
                let Some(nearest) = all.min_by(|a, b| a.low.total_cmp(&b.low)) else {
                    return Some(false);
                };
                nearest
            }
            Body::Surface(placed) if placed.surface.is_closed() => {
                Interval::around(placed.signed_distance(bounds.centre()), bounds.radius())
            }
            _ => return None,
        };
        distances.is_negative(0.0)
    }

    /// Returns whether a point is inside, if that is known. A user's function is evaluated only
    /// within the mesh's bounding box.
    fn classify_point(&self, context: &Context<'_>, point: DVec3) -> Option<bool> {
        let at = Bounds::of([point]);
        match &*self.body {
            Body::Surface(placed) if !placed.surface.is_closed() => {
                Some(placed.signed_distance(point) < 0.0)
            }
            Body::Function(function) if context.bounds.overlaps(at) => {
                Some(function.value(point) < 0.0)
            }
            _ => self.classify_box(at),
        }
    }
}
