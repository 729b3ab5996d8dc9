//! Resolves a formula's comparisons into a region bounded by planes and smooth functions.
//!
//! Kinks, poles and jumps become branches of the region. Monotone outer functions are inverted and
//! products are factored, since they would flatten the gradient or make it vanish.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;

use glam::DVec3;

use super::graph::Graph;
use super::operation::{Function, Operation};
use super::parse::Comparison;
use super::region::Region;
use super::tape::Tape;
use super::{Boundary, DEEPEST, MOST_BRANCHES, Seam};
use crate::geometry::tolerance::LONG_ROUNDING;
use crate::phase::{Analytic, Operator};

/// Each factor of a product doubles the size of its region, so at most this many are split off.
const MOST_FACTORS: usize = 6;
/// The limit on the number of terms visited over all steps, which bounds time and memory.
const MOST_TERMS: usize = 1 << 21;

pub(super) struct TooManyBranches;

/// The result of a step, which fails only by exceeding a limit on the branches.
type Result<T> = std::result::Result<T, TooManyBranches>;

/// Splits comparisons into smooth branches, and collects the boundaries of those branches.
pub(super) struct Brancher<'a> {
    graph: &'a mut Graph,
    pub(super) boundaries: Vec<Boundary>,
    /// The index in `boundaries` of each term that has become a boundary.
    sides: HashMap<(u32, Option<Seam>), u32>,
    /// The kind of seam made by the switch (a `Max` or a `Select`) whose test is being resolved.
    seam: Option<Seam>,
    terms: usize,
    depth: usize,
    factors: usize,
}

impl<'a> Brancher<'a> {
    pub(super) fn new(graph: &'a mut Graph) -> Self {
        let (boundaries, sides) = Default::default();
        Self { graph, boundaries, sides, seam: None, terms: 0, depth: 0, factors: 0 }
    }

    /// Rewrites `logic`, whose sides are `comparisons`, as a region whose sides are `boundaries`.
    pub(super) fn resolve(&mut self, logic: &Region, comparisons: &[Comparison]) -> Result<Region> {
        let region = match logic {
            &Region::Side { side, negated } => {
                let Comparison { term, is_strict, .. } = comparisons[side as usize];
                let region = self.below(term, 0.0, is_strict)?;
                if negated { region.complement() } else { region }
            }
            Region::Group(operator, parts) => {
                let parts = parts.iter().map(|part| self.resolve(part, comparisons));
                Region::group(*operator, parts.collect::<Result<Vec<_>>>()?)
            }
            other => other.clone(),
        };
        if region.size() > MOST_BRANCHES { Err(TooManyBranches) } else { Ok(region) }
    }

    fn above(&mut self, term: u32, level: f64, is_strict: bool) -> Result<Region> {
        Ok(self.below(term, level, !is_strict)?.complement())
    }

    /// Returns the region in which `term < level`, or `term <= level` unless `is_strict`.
    fn below(&mut self, term: u32, level: f64, is_strict: bool) -> Result<Region> {
        (self.terms, self.depth) = (self.terms + self.graph.parts([term]).len(), self.depth + 1);
        if self.terms > MOST_TERMS || self.depth > 4 * DEEPEST {
            return Err(TooManyBranches);
        }
        let range = self.graph.range(term);
        // A smooth term whose range only touches the level, to rounding, has no gradient there and
        // encloses no volume beyond the level, so the comparison is constant.
        let touches =
            |end: f64| level.is_finite() && (end - level).abs() <= LONG_ROUNDING * level.abs();
        let region = if touches(range.low) != touches(range.high) && self.switch_in(term).is_none()
        {
            Region::Constant(touches(range.high))
        } else if is_strict && range.low >= level || range.low > level {
            Region::Constant(false)
        } else if !is_strict && range.high <= level || range.high < level {
            Region::Constant(true)
        } else if let Some(region) = self.undone(term, level, is_strict)? {
            region
        } else if let Some(product) = self.without_pole(term, level) {
            self.below(product, 0.0, is_strict)?
        } else if let Some(region) = self.by_summands(term, level, is_strict)? {
            region
        } else {
            self.by_switches(term, level, is_strict)?
        };
        self.depth -= 1;
        if region.size() > MOST_BRANCHES { Err(TooManyBranches) } else { Ok(region) }
    }

    /// Resolves the comparison by moving the outermost operation to its other side, as in exp(a) <
    /// c to a < log(c). Returns `None` if that operation cannot be inverted.
    fn undone(&mut self, term: u32, level: f64, is_strict: bool) -> Result<Option<Region>> {
        Ok(Some(match self.graph.operation(term) {
            Operation::Scale(a, factor @ 0.0.., offset) => {
                self.below(a, (level - offset) / factor, is_strict)?
            }
            Operation::Scale(a, factor, offset) => {
                self.above(a, (level - offset) / factor, is_strict)?
            }
            Operation::Call(function, a) => match function.inverse(level) {
                Some(level) if function.is_even() => Region::group(
                    Operator::Intersection,
                    [self.below(a, level, is_strict)?, self.above(a, -level, is_strict)?],
                ),
                Some(level) if !level.is_nan() => self.below(a, level, is_strict)?,
                _ if function == Function::Reciprocal => self.above(a, level.recip(), is_strict)?,
                _ => return Ok(None),
            },
            // In its own branch an angle is within a quarter turn of zero. Comparing it with a level
            // gives a half-space, which unlike the angle is smooth on the axis.
            Operation::Angle(y, x)
                if (level.abs() - FRAC_PI_2).abs() > LONG_ROUNDING
                    && self.switch_in(term).is_none() =>
            {
                if level.abs() > FRAC_PI_2 {
                    return Ok(Some(Region::Constant(level > 0.0)));
                }
                let [y, x] = [(y, level.cos()), (x, level.sin())]
                    .map(|(term, factor)| self.graph.scale(term, factor, 0.0));
                let across = self.graph.subtract(y, x);
                self.below(across, 0.0, is_strict)?
            }
            Operation::Multiply(a, b)
                if level == 0.0
                    && self.factors < MOST_FACTORS
                    && self.switch_in(term).is_none() =>
            {
                self.factors += 1;
                // Smooth factors vanish only on surfaces, so strictness does not matter.
                let [a, b] = [self.below(a, 0.0, true)?, self.below(b, 0.0, true)?];
                self.factors -= 1;
                Region::switch(a, b.clone().complement(), b)
            }
            _ => return Ok(None),
        }))
    }

    /// Returns `term − level` multiplied by the denominator of its one summand that has a pole, or
    /// `None` if the term is not a smooth sum of that form. The product is smooth through the pole,
    /// and for a sector such as y/x < 2 it is a plane.
    fn without_pole(&mut self, term: u32, level: f64) -> Option<u32> {
        if self.switch_in(term).is_some() {
            return None;
        }
        let one = self.graph.constant(1.0);
        let graph = &*self.graph;
        // Each branch of a quotient has a positive denominator.
        let under = |part: u32| match graph.operation(part) {
            Operation::Call(Function::Reciprocal, b) => Some(b),
            _ => None,
        };
        let is_pole = |part: u32| under(part).is_some_and(|b| graph.range(b).low < 0.0);
        let poles = Vec::from_iter(graph.parts([term]).into_iter().filter(|&part| is_pole(part)));
        let &[pole] = &poles[..] else { return None };
        let has_pole = |&(part, _): &(u32, f64)| graph.parts([part]).contains(&pole);
        let (summand, factor) = graph.summands(term).into_iter().find(has_pole)?;
        let [a, b] = match graph.operation(summand) {
            Operation::Multiply(a, b) => under(b).map(|b| [a, b]).or(under(a).map(|a| [b, a]))?,
            _ => [one, under(summand)?],
        };
        let rest = self.graph.without(term, summand);
        if self.graph.parts([rest, b]).contains(&pole) {
            return None;
        }
        let excess = self.graph.scale(rest, 1.0, -level);
        let product = self.graph.push(Operation::Multiply(excess, b));
        self.is_only_summand(term, summand)
            .then(|| self.graph.push(Operation::Add(product, a, factor)))
    }

    /// Resolves a sum that has a maximum or a square root as a summand; returns `None` if no
    /// summand suits. The sum is below the level if it is so with each operand of the maximum (with
    /// either, if the maximum is subtracted). A root that reaches zero is removed by squaring,
    /// since it is infinitely steep there.
    fn by_summands(&mut self, term: u32, level: f64, is_strict: bool) -> Result<Option<Region>> {
        for (summand, factor) in self.graph.summands(term) {
            let operation = self.graph.operation(summand);
            let is_suited = match operation {
                // The `abs` of a linear term is left to `by_switches`, because its kink is a plane,
                // which splits a cell exactly.
                Operation::Max(..) => {
                    !(self.graph.under_abs(summand)).is_some_and(|a| self.graph.is_linear(a))
                }
                Operation::Call(Function::Sqrt, a) => {
                    self.graph.range(a).low < 0.0
                        || matches!(self.graph.operation(a), Operation::Max(..))
                }
                _ => false,
            };
            if !is_suited || factor == 0.0 || !self.is_only_summand(term, summand) {
                continue;
            }

            return Ok(Some(match operation {
                Operation::Max(a, b) => {
                    let [a, b] =
                        [a, b].map(|operand| self.graph.substitute(term, summand, operand));
                    let operator =
                        if factor > 0.0 { Operator::Intersection } else { Operator::Union };
                    let parts =
                        [self.below(a, level, is_strict)?, self.below(b, level, is_strict)?];
                    Region::group(operator, parts)
                }
                Operation::Call(_, square) => {
                    let rest = self.graph.without(term, summand);
                    let bound = self.graph.scale(rest, -factor.recip(), level / factor);
                    let squared = self.graph.call(Function::WholePower(2), bound);
                    let excess = self.graph.subtract(square, squared);
                    let is_strict = is_strict == (factor > 0.0);
                    let parts =
                        [self.above(bound, 0.0, is_strict)?, self.below(excess, 0.0, is_strict)?];
                    let root_is_less = Region::group(Operator::Intersection, parts);
                    if factor > 0.0 { root_is_less } else { root_is_less.complement() }
                }
                _ => continue,
            }));
        }
        Ok(None)
    }

    /// Whether `summand` occurs inside none of the other summands of `term`.
    fn is_only_summand(&self, term: u32, summand: u32) -> bool {
        let others = self.graph.summands(term).into_iter().map(|other| other.0);
        !self.graph.parts(others.filter(|&other| other != summand)).contains(&summand)
    }

    /// Returns the term's innermost switch: a `Max` or a `Select`, which is not smooth.
    fn switch_in(&self, term: u32) -> Option<u32> {
        self.graph.find(term, |part| matches!(part, Operation::Max(..) | Operation::Select(..)))
    }

    /// Resolves the comparison separately on each side of the term's innermost switch. A term
    /// without a switch is smooth, and becomes a boundary.
    fn by_switches(&mut self, term: u32, level: f64, is_strict: bool) -> Result<Region> {
        use Function::{Asin, Log, Power, Reciprocal};
        let innermost = self.switch_in(term).map(|part| (part, self.graph.operation(part)));
        let (switch, test, seam) = match innermost {
            Some((switch, Operation::Max(a, b))) => (switch, self.graph.subtract(a, b), Seam::Kink),
            Some((switch, Operation::Select(test, ..))) => (switch, test, Seam::Jump),
            _ => {
                let shifted = self.graph.scale(term, 1.0, -level);
                return Ok(self.side(shifted));
            }
        };
        let [within, beyond] = [true, false].map(|is_negative| {
            self.graph.replace(term, |part, operation| match operation {
                Operation::Max(a, b) if part == switch => Some(if is_negative { b } else { a }),
                Operation::Select(other, a, b) if other == test => {
                    Some(if is_negative { a } else { b })
                }
                _ => None,
            })
        });
        // Most branches continue smoothly beyond a kink, which is then an ordinary plane, not a
        // seam.
        let is_singular =
            |part| matches!(part, Operation::Call(Asin | Log | Power(_) | Reciprocal, _));
        let is_seam = seam == Seam::Jump || self.graph.find(term, is_singular).is_some();
        let outer = std::mem::replace(&mut self.seam, is_seam.then_some(seam));
        let test = self.below(test, 0.0, true)?;
        self.seam = outer;
        let within = self.below(within, level, is_strict)?;
        Ok(Region::switch(test, within, self.below(beyond, level, is_strict)?))
    }

    /// Returns the region in which a smooth term is negative, and records its boundary. A term and
    /// its negation share one boundary.
    fn side(&mut self, term: u32) -> Region {
        let negation = self.graph.negate(term);
        let seam = if self.graph.is_linear(term) { self.seam } else { None };
        if let Some(&side) = self.sides.get(&(negation, seam)) {
            return Region::Side { side, negated: true };
        }
        let side = *self.sides.entry((term, seam)).or_insert_with(|| {
            self.boundaries.push(match self.graph.operation(term) {
                Operation::Linear(gradient, offset)
                    if gradient.is_finite() && gradient != DVec3::ZERO =>
                {
                    let largest = gradient.abs().max_element();
                    let (normal, length) = (gradient / largest).normalize_and_length();
                    let plane =
                        Analytic::HalfSpace { point: -offset / largest / length * normal, normal };
                    Boundary::Plane(plane, seam)
                }
                _ => Boundary::Curved(Tape::new(self.graph.list(&self.graph.parts([term]))).into()),
            });
            self.boundaries.len() as u32 - 1
        });
        Region::Side { side, negated: false }
    }
}
