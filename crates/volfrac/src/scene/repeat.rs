//! Decides which parts of a phase are repeated as a whole in a periodic domain.
//!
//! A part that is narrower than a period is repeated as one body, however large its operands are.
//! For example, the copies of a lens differ from the intersection of the copies of its two spheres.
//! In a wider part, such as a pool, each operand is repeated by itself.

use glam::DVec3;

use super::extent::extent;
use super::sketch::{Operand, Sketch};
use super::{Node, expression, formula};
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{SIX_DIGITS, TIE};
use crate::geometry::{Axis, Bounds, Closure, Periods};
use crate::phase::smooth::Sampled;
use crate::phase::{Body, Operator, UserFunction};

/// How many periods away from the mesh a formula's body is searched for.
const FARTHEST: f64 = 64.0;
/// How many periods wide a formula's body may be and still count as bounded.
const WIDEST: f64 = 8.0;
/// The number of pairs of points at which two periodic sides are compared.
const PAIRS: usize = 4096;
/// The limit on the number of operands in all copies together.
const MOST_OPERANDS: usize = 1 << 22;

/// One periodic copy of an operand of the sketch.
pub(super) struct Instance {
    pub(super) operand: usize,
    pub(super) shift: DVec3,
    /// The periods along which a shape or a surface is still to be repeated on its own.
    pub(super) periods: Periods,
}

/// How an operand is treated when the extent of a part is measured.
#[derive(Clone, Copy)]
enum Repetition {
    /// The operand itself is asked whether a box is inside or outside.
    Plain,
    /// The operand is repeated on its own, whatever part it belongs to, and so may be anywhere.
    Periodic,
    /// A user's function, with the bounding boxes of its outside and its inside, and the box in
    /// which it was sampled.
    Sampled([Bounds; 2], Bounds),
}

/// Builds the expression of instances in `nodes`.
struct Repeater<'r, 'a> {
    context: &'r Context<'r>,
    operands: &'r [Operand<'r, 'a>],
    repetitions: Vec<Repetition>,
    instances: Vec<Instance>,
    nodes: Vec<Node>,
    /// For each `Repetition::Periodic` operand, the index of its only instance, once that has been
    /// made.
    shared: Vec<Option<u32>>,
}

/// Returns the phase with its periodic copies: an expression, and the instances that its primitives
/// refer to.
pub(super) fn repeated(
    context: &Context<'_>,
    sketch: &Sketch<'_, '_>,
) -> Result<(Vec<Node>, Vec<Instance>), Error> {
    let (periods, operands) = (&context.options.periods, &sketch.operands);
    if periods.is_empty() {
        let plain = |operand| Instance { operand, shift: DVec3::ZERO, periods: Periods::default() };
        return Ok((sketch.expression.clone(), (0..operands.len()).map(plain).collect()));
    }
    let repetitions = operands.iter().map(|operand| repetition(context, operand));
    let repetitions = repetitions.collect::<Result<_, _>>()?;
    let (instances, nodes, shared) = (Vec::new(), Vec::new(), vec![None; operands.len()]);
    let mut repeater = Repeater { context, operands, repetitions, instances, nodes, shared };
    let add = if sketch.has_layers { Repeater::add_once } else { Repeater::add };
    add(&mut repeater, &sketch.expression, DVec3::ZERO, periods)?;
    Ok((repeater.nodes, repeater.instances))
}

/// Whether some formula or function has no copies along a period, and may still differ from itself
/// one period further on.
pub(super) fn has_unrepeated(
    context: &Context<'_>,
    sketch: &Sketch<'_, '_>,
    instances: &[Instance],
) -> bool {
    let mut shifts = vec![Vec::new(); sketch.operands.len()];
    instances.iter().for_each(|instance| shifts[instance.operand].push(instance.shift));
    sketch.operands.iter().zip(shifts).any(|(operand, shifts)| {
        let lacks_copies =
            |&(_, dual): &Axis| shifts.iter().all(|&shift| dual.dot(shift - shifts[0]).abs() < 0.5);
        context.options.periods.axes.iter().any(lacks_copies)
            && match &*operand.body {
                Body::Formula(formula) => !formula::is_periodic(context, formula),
                body => matches!(body, Body::Function(_)),
            }
    })
}

/// Decides how an operand is treated when the extent of a part is measured.
fn repetition(context: &Context<'_>, operand: &Operand<'_, '_>) -> Result<Repetition, Error> {
    let (periods, mesh) = (&context.options.periods, context.bounds);
    let of_function = |function: UserFunction<'_>| {
        let sampled = || Sampled::new(function.clone(), mesh);
        let sides = |points: &[[f64; 3]]| {
            let mut values = vec![0.0; points.len()];
            function.values(points, &mut values);
            Vec::from_iter(values.into_iter().map(|value| Some(value < 0.0)))
        };
        // The function may be meaningless beyond the mesh, so it is evaluated there only if
        // necessary.
        if periods.axes.iter().all(|&axis| fits_together(mesh, axis, sides).is_some())
            && !sampled()?.extents(mesh).iter().any(|side| side.is_empty())
        {
            return Ok(Repetition::Periodic);
        }
        let region = periods.swept(mesh, 1.0).intersection(mesh.grown(mesh.size().max_element()));
        Ok(Repetition::Sampled(sampled()?.extents(region), region))
    };
    // A tank or a pool that spans exactly one period has no ends at the periodic sides, so it must
    // not clip a drop that lies within it.
    let is_tank = |bounds: Bounds| {
        let spans = |&(_, dual): &Axis| {
            let ([low, high], start) = (bounds.along(dual), mesh.along(dual)[0]);
            (low - start).abs().max((high - start - 1.0).abs()) <= SIX_DIGITS
        };
        periods.axes.iter().any(spans) && fits_into_corners(operand, bounds)
    };
    match &*operand.body {
        Body::Function(function) => of_function(function.copy(context.section, DVec3::ZERO)),
        Body::Surface(placed) if !placed.surface.is_closed() => Ok(Repetition::Periodic),
        Body::Profile(_) => Ok(Repetition::Periodic),
        _ if operand.bounds().is_some_and(is_tank) => Ok(Repetition::Periodic),
        _ => Ok(Repetition::Plain),
    }
}

/// Whether a body is blunt enough for its copies to join: a box or a rod is, and a ball is not.
fn fits_into_corners(operand: &Operand<'_, '_>, bounds: Bounds) -> bool {
    let inward = |corner| bounds.centre().lerp(bounds.corner(corner), 0.6);
    (0..8).any(|corner| operand.classify_box(Bounds::of([inward(corner)])) == Some(true))
}

/// Compares a body at sample points on the mesh's first periodic side and one period further on.
/// Returns `None` if `sides` differs or is undecided at some pair, and otherwise whether any of the
/// points is inside.
fn fits_together(
    mesh: Bounds,
    (period, dual): Axis,
    sides: impl Fn(&[[f64; 3]]) -> Vec<Option<bool>>,
) -> Option<bool> {
    /// The fractional parts of this vector's multiples fill the unit cube evenly.
    const STRIDE: DVec3 = DVec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    let pair = |index: usize| {
        let point = mesh.low + (index as f64 * STRIDE).fract() * mesh.size();
        let start = point + (mesh.along(dual)[0] - dual.dot(point)) * period;
        [start.into(), (start + period).into()]
    };
    let sides = sides(&Vec::from_iter((1..=PAIRS).flat_map(pair)));
    let fits = sides.chunks(2).all(|pair| pair[0].is_some() && pair[0] == pair[1]);
    fits.then(|| sides.contains(&Some(true)))
}

impl Repeater<'_, '_> {
    /// Appends `part`, moved by `shift`. It is repeated as a whole along those of the `periods` for
    /// which `repeated_extent` says so.
    fn add(&mut self, part: &[Node], shift: DVec3, periods: &Periods) -> Result<(), Error> {
        let mut other_side = part.to_vec();
        expression::complement(&mut other_side);
        // The copies of a union are those of its operands, so only intersections are measured.
        let tried: &[_] = match part[0] {
            _ if periods.is_empty() => &[],
            Node::Group { operator: Operator::Union, .. } => &[Operator::Intersection],
            Node::Group { .. } => &[Operator::Union],
            Node::Primitive { primitive, .. } if self.is_function(primitive) => {
                &[Operator::Union, Operator::Intersection]
            }
            Node::Primitive { .. } => &[],
        };
        for &operator in tried {
            let measured = if operator == Operator::Union { part } else { &other_side };
            let of_axis = |&axis: &Axis| Some((axis, self.repeated_extent(measured, axis)?));
            let extents = Vec::from_iter(periods.axes.iter().filter_map(of_axis));
            if extents.is_empty() {
                continue;
            }
            let mut rest = periods.clone();
            for (axis, _) in extents.iter().filter(|(_, [low, high])| high - low < 1.0 - TIE) {
                rest.axes.retain(|other| other != axis);
            }
            let all = &self.context.options.periods;
            let domain = self.context.periodic_domain(all, Closure::Closed).moved(-shift);
            let start = self.nodes.len();
            self.nodes.push(Node::NOTHING);
            let shifts = Periods::multiples(extents.into_iter(), domain)?;
            // A part with no copy in the mesh is still kept once, so that its bodies get their
            // warnings.
            for &multiple in shifts.iter().chain(shifts.is_empty().then_some(&DVec3::ZERO)) {
                self.add_once(part, shift + multiple, &rest)?;
            }
            expression::close_group(&mut self.nodes, start, operator, 0);
            return Ok(());
        }
        self.add_once(part, shift, periods)
    }

    /// Appends one copy of `part`, moved by `shift`. Its operands may still be repeated along
    /// `periods`.
    fn add_once(&mut self, part: &[Node], shift: DVec3, periods: &Periods) -> Result<(), Error> {
        match part[0] {
            Node::Group { operator, .. } => {
                let start = self.nodes.len();
                self.nodes.push(Node::NOTHING);
                expression::parts(part).try_for_each(|inner| self.add(inner, shift, periods))?;
                expression::close_group(&mut self.nodes, start, operator, 0);
            }
            Node::Primitive { primitive, negated } => {
                let (operand, next) = (primitive as usize, self.instances.len() as u32);
                let (primitive, shift, periods) = match self.repetitions[operand] {
                    Repetition::Periodic => {
                        let all = &self.context.options.periods;
                        (*self.shared[operand].get_or_insert(next), DVec3::ZERO, all)
                    }
                    _ => (next, shift, periods),
                };
                if primitive == next {
                    self.instances.push(Instance { operand, shift, periods: periods.clone() });
                }
                self.nodes.push(Node::Primitive { primitive, negated });
            }
        }
        let reason =
            "the copies of the phase have more than 2^22 bodies; check the units of the periods";
        Error::check_copies(self.instances.len(), MOST_OPERANDS, reason)
    }

    /// Whether an operand is a formula or a sampled function. Unlike shapes and surfaces, these
    /// have no bounding box by which to repeat themselves.
    fn is_function(&self, primitive: u32) -> bool {
        matches!(self.repetitions[primitive as usize], Repetition::Sampled(..))
            || matches!(*self.operands[primitive as usize].body, Body::Formula(_))
    }

    /// Returns the extent of a part along an axis, in periods, if the part is to be repeated as a
    /// whole along it. That is so if it is narrower than a period. A wider formula or function has
    /// no operands that could be repeated instead, so it is repeated too, unless it is unbounded or
    /// already periodic.
    fn repeated_extent(&self, part: &[Node], axis: Axis) -> Option<[f64; 2]> {
        let (mesh, periods) = (self.context.bounds, &self.context.options.periods);
        let classify = |bounds: Bounds| {
            expression::narrow(part, &mut Vec::new(), &mut |primitive| {
                self.classify_box(primitive, bounds)
            })
        };
        let around = self.bounds(part);
        let region = match around {
            Some(bounds) if bounds.is_empty() => return None,
            Some(bounds) => {
                let gaps = periods.axes.iter().map(|axis| bounds.union(mesh).along(axis.1));
                let count = gaps.map(|[low, high]| high - low).fold(0.0, f64::max);
                bounds.intersection(periods.swept(mesh, count))
            }
            None => periods.swept(mesh, FARTHEST),
        };
        let is_beside = |bounds: Bounds| {
            periods.axes.iter().filter(|other| **other != axis).any(|&(_, dual)| {
                let ([low, high], [start, end]) = (bounds.along(dual), mesh.along(dual));
                high < start || end < low
            })
        };
        let found @ [low, high] = match extent(region, axis, &classify)? {
            // A slanted slab continues along the other periods, too far for the search to follow
            // it. So it is measured only in the row of copies that the mesh is in.
            (wide @ [low, high], false) if high - low >= 1.0 && around.is_none() => {
                let in_row =
                    |bounds| if is_beside(bounds) { Some(false) } else { classify(bounds) };
                extent(region, axis, &in_row).map_or(wide, |(narrow, _)| narrow)
            }
            (found, _) => found,
        };
        let sides = |points: &[[f64; 3]]| {
            Vec::from_iter(points.iter().map(|&point| classify(Bounds::of([point.into()]))))
        };
        let is_repeated = high - low < 1.0 - TIE
            || (high - low < WIDEST
                && expression::primitives(part).all(|primitive| self.is_function(primitive))
                && fits_together(mesh, axis, sides) != Some(true));
        is_repeated.then_some(found)
    }

    /// Returns whether a box is wholly inside (`true`) or wholly outside an operand, if that is
    /// known.
    fn classify_box(&self, primitive: u32, bounds: Bounds) -> Option<bool> {
        match self.repetitions[primitive as usize] {
            Repetition::Plain => self.operands[primitive as usize].classify_box(bounds),
            Repetition::Periodic => None,
            Repetition::Sampled(extents, region) => {
                // If the inside or the outside reaches the end of the sampled box along a period,
                // it may continue for ever.
                let ends = |side: Bounds| {
                    let is_within = |axis: &Axis| {
                        let ([low, high], [start, end]) =
                            (side.along(axis.1), region.along(axis.1));
                        let [first, last] = bounds.along(axis.1);
                        (start < low && last < low) || (high < end && high < first)
                    };
                    side.is_empty() || self.context.options.periods.axes.iter().any(is_within)
                };
                extents.into_iter().position(ends).map(|side| side == 0)
            }
        }
    }

    /// Returns a bounding box of a part, if one follows from the boxes of its operands.
    fn bounds(&self, part: &[Node]) -> Option<Bounds> {
        let of_parts = || expression::parts(part).map(|inner| self.bounds(inner));
        match part[0] {
            Node::Primitive { primitive, negated: false }
                if matches!(self.repetitions[primitive as usize], Repetition::Plain) =>
            {
                self.operands[primitive as usize].bounds()
            }
            Node::Primitive { .. } => None,
            Node::Group { operator: Operator::Intersection, .. } => {
                of_parts().flatten().reduce(Bounds::intersection)
            }
            Node::Group { .. } => {
                of_parts().try_fold(Bounds::EMPTY, |all, bounds| Some(all.union(bounds?)))
            }
        }
    }
}
