//! The terms of a formula, each stored once, with constants and linear parts folded.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::FRAC_PI_2;
use std::mem::{Discriminant, discriminant};

use glam::DVec3;

use super::operation::{Function, Operation};
use crate::geometry::tolerance::LARGEST;
use crate::geometry::{Bounds, Interval};

#[derive(Default)]
pub(super) struct Graph {
    operations: Vec<Operation>,
    /// The range of each term over all of space.
    ranges: Vec<Interval>,
    known: HashMap<([u64; 5], Option<Discriminant<Function>>), u32>,
    /// The numerator and the denominator of each quotient.
    quotients: HashMap<u32, [u32; 2]>,
}

impl Graph {
    pub(super) fn operation(&self, term: u32) -> Operation {
        self.operations[term as usize]
    }

    pub(super) fn range(&self, term: u32) -> Interval {
        self.ranges[term as usize]
    }

    pub(super) fn is_linear(&self, term: u32) -> bool {
        matches!(self.operation(term), Operation::Linear(..))
    }

    pub(super) fn as_constant(&self, term: u32) -> Option<f64> {
        let Operation::Linear(DVec3::ZERO, value) = self.operation(term) else { return None };
        Some(value)
    }

    pub(super) fn constant(&mut self, value: f64) -> u32 {
        self.push(Operation::Linear(DVec3::ZERO, value))
    }

    pub(super) fn scale(&mut self, a: u32, factor: f64, offset: f64) -> u32 {
        self.push(Operation::Scale(a, factor, offset))
    }

    pub(super) fn negate(&mut self, a: u32) -> u32 {
        self.scale(a, -1.0, 0.0)
    }

    pub(super) fn subtract(&mut self, a: u32, b: u32) -> u32 {
        self.push(Operation::Add(a, b, -1.0))
    }

    pub(super) fn call(&mut self, function: Function, a: u32) -> u32 {
        self.push(Operation::Call(function, a))
    }

    pub(super) fn min(&mut self, a: u32, b: u32) -> u32 {
        let negated = Operation::Max(self.negate(a), self.negate(b));
        let greatest = self.push(negated);
        self.negate(greatest)
    }

    /// Returns the term a / b. Each side of the pole at b = 0 is a separate branch.
    pub(super) fn divide(&mut self, a: u32, b: u32) -> u32 {
        if let Some(divisor) = self.as_constant(b) {
            return match self.operation(a) {
                Operation::Linear(gradient, offset) => {
                    self.push(Operation::Linear(gradient / divisor, offset / divisor))
                }
                _ => self.scale(a, divisor.recip(), 0.0),
            };
        }
        let (above, negated) = (self.call(Function::Reciprocal, b), self.negate(b));
        let below = self.call(Function::Reciprocal, negated);
        let sides = Operation::Select(b, self.negate(below), above);
        let product = Operation::Multiply(a, self.push(sides));
        let quotient = self.push(product);
        self.quotients.insert(quotient, [a, b]);
        quotient
    }

    /// Returns the term atan2(y, x). Each side of y = 0 is a separate branch, whose angle is
    /// rotated by a quarter turn so that its jump lies on the other side.
    pub(super) fn atan2(&mut self, y: u32, x: u32) -> u32 {
        if let Some((y, x)) = self.as_constant(y).zip(self.as_constant(x)) {
            return self.constant(y.atan2(x));
        }
        let (below, above) =
            (Operation::Angle(x, self.negate(y)), Operation::Angle(self.negate(x), y));
        let [below, above] = [(below, -FRAC_PI_2), (above, FRAC_PI_2)].map(|(angle, turn)| {
            let angle = self.push(angle);
            self.scale(angle, 1.0, turn)
        });
        self.push(Operation::Select(y, below, above))
    }

    /// Returns the term atan(a). If `a` is a quotient, this is written as the angle of its
    /// numerator and denominator, which is smooth up to the pole.
    pub(super) fn atan(&mut self, a: u32) -> u32 {
        let Some(&[y, x]) = self.quotients.get(&a) else { return self.call(Function::Atan, a) };
        let left = Operation::Angle(self.negate(y), self.negate(x));
        let sides = Operation::Select(x, self.push(left), self.push(Operation::Angle(y, x)));
        self.push(sides)
    }

    /// Adds an operation to the graph and returns its term, or a simpler term with the same values.
    pub(super) fn push(&mut self, operation: Operation) -> u32 {
        use Operation::{Add, Call, Linear, Max, Multiply, Scale, Select};
        let mut is_constant = !matches!(operation, Linear(..));
        operation.for_each_operand(|operand| is_constant &= self.as_constant(operand).is_some());
        let of = |term| self.operation(term);
        let constant = |term| self.as_constant(term).unwrap_or_default();
        let simpler = match operation {
            _ if is_constant => Linear(DVec3::ZERO, operation.value(DVec3::ZERO, constant)),
            Scale(a, 1.0, 0.0) => return a,
            Scale(_, 0.0, offset) => Linear(DVec3::ZERO, offset),
            Scale(a, factor, offset) => match of(a) {
                Linear(gradient, shift) => Linear(gradient * factor, shift * factor + offset),
                Scale(a, times, shift) => Scale(a, times * factor, shift * factor + offset),
                _ => return self.store(operation),
            },
            Add(a, b, factor) => match (of(a), of(b)) {
                _ if a == b => Scale(a, 1.0 + factor, 0.0),
                (Linear(a, c), Linear(b, d)) => Linear(a + b * factor, c + d * factor),
                (Linear(DVec3::ZERO, a), _) => Scale(b, factor, a),
                (_, Linear(DVec3::ZERO, b)) => Scale(a, 1.0, b * factor),
                (_, Scale(b, times, 0.0)) => Add(a, b, times * factor),
                _ => return self.store(operation),
            },
            Multiply(a, b) => match (of(a), of(b)) {
                (Linear(DVec3::ZERO, a), _) => Scale(b, a, 0.0),
                (_, Linear(DVec3::ZERO, b)) => Scale(a, b, 0.0),
                _ if a == b => Call(Function::WholePower(2), a),
                (_, Scale(b, factor, 0.0)) => Scale(self.push(Multiply(a, b)), factor, 0.0),
                _ => return self.store(operation),
            },
            // Cancel a root under an even power: it is infinitely steep at zero, and its square is
            // not.
            Call(Function::WholePower(power), a)
                if power % 2 == 0
                    && let Call(Function::Sqrt, square) = of(a) =>
            {
                if power == 2 {
                    return square;
                }
                Call(Function::WholePower(power / 2), square)
            }
            // An `abs` changes nothing under an even function, and would add a branch.
            Call(function, a)
                if (function.is_even() || function == Function::Cos)
                    && let Some(a) = self.under_abs(a) =>
            {
                Call(function, a)
            }
            Call(Function::Sqrt, a) if let Call(Function::WholePower(2), a) = self.operation(a) => {
                Max(a, self.negate(a))
            }
            Max(a, b) if a == b || self.range(a).low >= self.range(b).high => return a,
            Max(a, b) if self.range(b).low >= self.range(a).high => return b,
            Max(a, b) => {
                let (is_abs, term) = (self.negate(a) == b, self.store(operation));
                let range = &mut self.ranges[term as usize];
                range.low = if is_abs { range.low.max(0.0) } else { range.low };
                return term;
            }
            Select(test, _, b) if self.range(test).low >= 0.0 => return b,
            Select(test, a, _) if self.range(test).high <= 0.0 => return a,
            _ => return self.store(operation),
        };
        self.push(simpler)
    }

    /// Returns a if `term` is abs(a).
    pub(super) fn under_abs(&mut self, term: u32) -> Option<u32> {
        let Operation::Max(a, b) = self.operation(term) else { return None };
        (self.negate(a) == b).then_some(a)
    }

    /// Stores an operation without simplifying it, or finds the equal term that is already stored.
    fn store(&mut self, operation: Operation) -> u32 {
        // Adding zero turns −0 into +0, so that both have the same key.
        let bits = |number: f64| (number + 0.0).to_bits();
        let mut kind = None;
        let key = match operation {
            Operation::Linear(DVec3 { x, y, z }, offset) => {
                [0, bits(x), bits(y), bits(z), bits(offset)]
            }
            Operation::Scale(a, factor, offset) => [1, a.into(), bits(factor), bits(offset), 0],
            Operation::Add(a, b, factor) => [2, a.into(), b.into(), bits(factor), 0],
            Operation::Multiply(a, b) => [3, a.min(b).into(), a.max(b).into(), 0, 0],
            Operation::Call(function, a) => {
                let power = match function {
                    Function::WholePower(power) => power.into(),
                    Function::Power(power) => power,
                    _ => 0.0,
                };
                kind = Some(discriminant(&function));
                [4, a.into(), bits(power), 0, 0]
            }
            Operation::Angle(y, x) => [5, y.into(), x.into(), 0, 0],
            Operation::Max(a, b) => [6, a.into(), b.into(), 0, 0],
            Operation::Select(test, a, b) => [7, test.into(), a.into(), b.into(), 0],
        };
        *self.known.entry((key, kind)).or_insert_with(|| {
            let space = Bounds::around(DVec3::ZERO, DVec3::splat(LARGEST));
            self.ranges.push(operation.range(&space, |term| self.ranges[term as usize]));
            self.operations.push(operation);
            self.operations.len() as u32 - 1
        })
    }

    /// Returns these terms and all their subterms, in ascending order.
    pub(super) fn parts(&self, terms: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let (mut pending, mut parts) = (BTreeSet::from_iter(terms), Vec::new());
        while let Some(term) = pending.pop_last() {
            self.operation(term).for_each_operand(|operand| _ = pending.insert(operand));
            parts.push(term);
        }
        parts.reverse();
        parts
    }

    /// Returns the innermost subterm of `term` whose operation passes a `test`.
    pub(super) fn find(&self, term: u32, test: impl Fn(Operation) -> bool) -> Option<u32> {
        self.parts([term]).into_iter().find(|&part| test(self.operation(part)))
    }

    /// Returns the operations of `parts` as a separate list, with their operands renumbered.
    pub(super) fn list(&self, parts: &[u32]) -> Vec<Operation> {
        let place = |term| parts.partition_point(|&part| part < term) as u32;
        parts.iter().map(|&term| self.operation(term).map(place)).collect()
    }

    /// Rebuilds `term`, replacing each subterm for which `new` returns another term.
    pub(super) fn replace(
        &mut self,
        term: u32,
        new: impl Fn(u32, Operation) -> Option<u32>,
    ) -> u32 {
        let (parts, mut made) = (self.parts([term]), Vec::<u32>::new());
        for &part in &parts {
            let now = |term| {
                parts.binary_search(&term).ok().and_then(|at| made.get(at)).map_or(term, |&now| now)
            };
            let operation = self.operation(part);
            let replaced = new(part, operation).map_or_else(|| self.push(operation.map(now)), now);
            made.push(replaced);
        }
        made[made.len() - 1]
    }

    /// Rebuilds `term` with `new` in place of its subterm `old`.
    pub(super) fn substitute(&mut self, term: u32, old: u32, new: u32) -> u32 {
        self.replace(term, |part, _| (part == old).then_some(new))
    }

    /// Rebuilds `term` with zero in place of one of its summands.
    pub(super) fn without(&mut self, term: u32, summand: u32) -> u32 {
        let zero = self.constant(0.0);
        self.substitute(term, summand, zero)
    }

    /// Returns the summands of `term`, each with its factor.
    pub(super) fn summands(&self, term: u32) -> Vec<(u32, f64)> {
        let (mut factors, mut summands) = (BTreeMap::from([(term, 1.0)]), Vec::new());
        while let Some((term, factor)) = factors.pop_last() {
            let mut add = |term, times: f64| *factors.entry(term).or_insert(0.0) += times * factor;
            match self.operation(term) {
                Operation::Scale(a, times, _) => add(a, times),
                Operation::Add(a, b, times) => {
                    add(a, 1.0);
                    add(b, times);
                }
                _ => summands.push((term, factor)),
            }
        }
        summands
    }
}
