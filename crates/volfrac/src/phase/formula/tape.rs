//! A smooth branch of a formula, ready to be evaluated.

use std::cell::RefCell;
use std::collections::HashMap;

use fearless_simd::Level;
use glam::DVec3;

use super::lanes::Step;
use super::operation::{Function, Operation};
use super::{enclose, lanes};
use crate::geometry::{Bounds, Interval};
use crate::phase::smooth::{Enclosure, Probes, Smooth};

pub(crate) struct Tape {
    /// The operations in the order of evaluation. The last one gives the function's value.
    operations: Vec<Operation>,
    /// The same operations, on registers. A register is reused after the last use of its term, so
    /// that long formulas stay in the cache.
    steps: Vec<Step>,
    registers: usize,
    instructions: Level,
}

#[derive(Default)]
struct Buffers {
    ranges: Vec<Interval>,
    jets: Vec<enclose::Jet>,
    registers: Vec<lanes::Dual>,
}

thread_local! {
    /// Scratch space. The narrow band queries a primitive for one box at a time, and has no buffers
    /// to pass in.
    static BUFFERS: RefCell<Buffers> = RefCell::default();
}

impl Tape {
    /// Whether two tapes compute the same function in the same way.
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        self.operations == other.operations
    }

    pub(super) fn new(operations: Vec<Operation>) -> Self {
        let mut last_use = vec![usize::MAX; operations.len()];
        // The sine and the cosine of one angle are computed together, at the earlier one's step.
        let (mut waves, mut twins) = (HashMap::new(), vec![None; operations.len()]);
        let mut order = Vec::new();
        for (index, operation) in operations.iter().enumerate() {
            if let Operation::Call(Function::Sin | Function::Cos, angle) = *operation
                && let Some(earlier) = waves.insert(angle, index)
            {
                twins[earlier] = Some(index);
                continue;
            }
            operation.for_each_operand(|operand| last_use[operand as usize] = index);
            order.push(index);
        }
        let (mut steps, mut free, mut registers) = (Vec::new(), Vec::new(), 0);
        let mut places = vec![0; operations.len()];
        for index in order {
            let operation = operations[index];
            operation.for_each_operand(|operand| {
                if last_use[operand as usize] == index {
                    last_use[operand as usize] = usize::MAX;
                    free.push(places[operand as usize]);
                }
            });
            let operation = operation.map(|operand| places[operand as usize]);
            let mut place = |term: usize| {
                places[term] = free.pop().unwrap_or(registers as u32);
                registers = registers.max(places[term] as usize + 1);
                places[term]
            };
            steps.push(Step { target: place(index), twin: twins[index].map(place), operation });
        }
        Self { operations, steps, registers, instructions: Level::new() }
    }
}

/// Fills `ranges` with the range of each operation over a box.
#[inline]
pub(super) fn ranges(operations: &[Operation], bounds: &Bounds, ranges: &mut Vec<Interval>) {
    ranges.resize(operations.len(), Interval::ALL);
    for (index, operation) in operations.iter().enumerate() {
        ranges[index] = operation.range(bounds, |operand| ranges[operand as usize]);
    }
}

impl Smooth for Tape {
    fn probe(&self, origin: DVec3, probes: &mut [Probes]) {
        BUFFERS.with_borrow_mut(|Buffers { registers, .. }| {
            let needed = self.registers * probes.len();
            if registers.len() < needed {
                registers.resize(needed, lanes::Dual::default());
            }
            lanes::run(self.instructions, &self.steps, origin, probes, registers);
        });
    }

    fn enclose(&self, origin: DVec3, bounds: Bounds) -> Enclosure {
        BUFFERS.with_borrow_mut(|buffers| {
            enclose::enclose(&self.operations, origin, bounds, &mut buffers.jets)
        })
    }

    fn range(&self, bounds: Bounds) -> Interval {
        BUFFERS.with_borrow_mut(|buffers| {
            ranges(&self.operations, &bounds, &mut buffers.ranges);
            buffers.ranges[self.operations.len() - 1]
        })
    }
}

#[cfg(test)]
mod tests {
    use surface_octree::internal::vector_levels;

    use super::*;
    use crate::phase::formula::{Boundary, Formula};

    #[test]
    fn every_vector_width_gives_the_value_and_the_slope() {
        let formula =
            Formula::new("sin(9*x)*cos(9*x) + sqrt(y)/(1 + z^2) - exp(x*y)*cos(z)").unwrap();
        let [Boundary::Curved(tape)] = &formula.0.boundaries[..] else {
            panic!("it is one branch")
        };
        for instructions in vector_levels() {
            let tape = Tape { instructions, ..Tape::new(tape.operations.clone()) };
            let mut probes = [Probes::default()];
            probes[0].point =
                [0.9, 0.3, -0.7].map(|step| std::array::from_fn(|i| step * (i + 1) as f64 / 8.0));
            probes[0].direction[0].fill(1.0);
            tape.probe(DVec3::ZERO, &mut probes);
            let Probes { point, value, slope, .. } = &probes[0];
            for lane in 0..value.len() {
                let [x, y, z] = point.map(|lanes| lanes[lane]);
                let last = (x * y).exp() * z.cos();
                let expected = 0.5 * (18.0 * x).sin() + y.sqrt() / (1.0 + z * z) - last;
                assert!((value[lane] - expected).abs() < 1e-14);
                assert!((slope[lane] - (9.0 * (18.0 * x).cos() - y * last)).abs() < 1e-13);
            }
        }
    }
}
