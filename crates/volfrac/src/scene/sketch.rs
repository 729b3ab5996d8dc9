//! The phase as its bodies alone tell it, before they are resolved against the mesh.

use std::borrow::Cow;
use std::cell::OnceCell;

use glam::DVec3;

use super::{Node, expression};
use crate::Error;
use crate::context::Context;
use crate::geometry::{Bounds, Interval};
use crate::phase::{Analytic, Body, Formula, Phase, Term};

/// A leaf of the sketch: a body, or an operand of a formula.
pub(super) struct Operand<'p, 'a> {
    /// The place of its body in the phase, and that body as it was given.
    pub(super) index: usize,
    pub(super) source: &'p Phase<'a>,
    /// A shape is in space.
    pub(super) body: Cow<'p, Body<'a>>,
    bounds: OnceCell<Option<Bounds>>,
}

pub(super) struct Sketch<'p, 'a> {
    context: &'p Context<'p>,
    pub(super) operands: Vec<Operand<'p, 'a>>,
    pub(super) expression: Vec<Node>,
    pub(super) has_layers: bool,
}

impl<'p, 'a> Sketch<'p, 'a> {
    pub(super) fn new(context: &'p Context<'p>, phase: &'p Phase<'a>) -> Result<Self, Error> {
        let mut sketch = Self {
            context,
            operands: Vec::new(),
            expression: Vec::new(),
            has_layers: phase.has_layers,
        };
        sketch.add(phase).map(|()| sketch)
    }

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
            // Periods may repeat a part of it, such as a bubble in a pool.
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

    fn push(&mut self, index: usize, source: &'p Phase<'a>, body: Cow<'p, Body<'a>>) {
        self.expression
            .push(Node::Primitive { primitive: self.operands.len() as u32, negated: false });
        self.operands.push(Operand { index, source, body, bounds: OnceCell::new() });
    }

    /// Whether the other operands decide the phase at a point, whatever this one says.
    pub(super) fn hides(&self, operand: usize, point: DVec3) -> bool {
        let mut known = |primitive: u32| {
            let other = Some(&self.operands[primitive as usize])
                .filter(|_| primitive as usize != operand)?;
            other.classify_point(self.context, point)
        };
        expression::narrow(&self.expression, &mut Vec::new(), &mut known).is_some()
    }
}

impl Operand<'_, '_> {
    /// A box that holds it, if one is at hand.
    pub(super) fn bounds(&self) -> Option<Bounds> {
        *self.bounds.get_or_init(|| match &*self.body {
            Body::Shape(shape) => {
                let mut boxes = shape.analytics().iter().map(Analytic::bounds);
                boxes.try_fold(Bounds::EMPTY, |all, own| Some(all.union(own?)))
            }
            Body::Surface(own) => {
                own.surface.volume().filter(|&own| own >= 0.0).map(|_| own.bounds())
            }
            _ => None,
        })
    }

    /// Whether a box is wholly inside or wholly outside. Profiles, open surfaces and a user's
    /// functions never say.
    pub(super) fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        if self.bounds().is_some_and(|own| !own.overlaps(bounds)) {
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
            Body::Surface(own) if own.surface.is_closed() => {
                Interval::around(own.signed_distance(bounds.centre()), bounds.radius())
            }
            _ => return None,
        };
        distances.is_negative(0.0)
    }

    fn classify_point(&self, context: &Context<'_>, point: DVec3) -> Option<bool> {
        let (at, mut value) = (Bounds::of([point]), [0.0]);
        match &*self.body {
            Body::Surface(own) if !own.surface.is_closed() => value[0] = own.signed_distance(point),
            Body::LevelSet(own) if context.bounds.overlaps(at) => {
                own.values(&[point.into()], &mut value)
            }
            Body::Distance(own) if context.bounds.overlaps(at) => {
                value[0] = own.signed_distance(point.into());
            }
            _ => return self.classify_box(at),
        }
        Some(value[0] < 0.0)
    }
}
