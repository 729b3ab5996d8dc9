//! A smooth branch of a formula, ready to be evaluated.

use std::cell::RefCell;

use fearless_simd::Level;
use glam::DVec3;

use super::operation::Operation;
use super::{enclose, lanes};
use crate::geometry::{Bounds, Interval};
use crate::phase::smooth::{Enclosure, Probes, Smooth};

pub(crate) struct Tape {
    /// The last gives the function.
    operations: Vec<Operation>,
    /// The same with registers as operands, each after the register that it fills. A register is
    /// reused once its term is spent, so that long formulas stay in the cache.
    steps: Vec<(u32, Operation)>,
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
    /// The band asks a leaf for one box at a time, and has no buffers to lend it.
    static BUFFERS: RefCell<Buffers> = RefCell::default();
}

impl Tape {
    pub(super) fn new(operations: Vec<Operation>) -> Self {
        let mut last_use = vec![usize::MAX; operations.len()];
        for (index, operation) in operations.iter().enumerate() {
            operation.for_each_operand(|operand| last_use[operand as usize] = index);
        }
        let (mut steps, mut free, mut registers) = (Vec::<(u32, _)>::new(), Vec::new(), 0);
        for (index, operation) in operations.iter().enumerate() {
            operation.for_each_operand(|operand| {
                if last_use[operand as usize] == index {
                    last_use[operand as usize] = usize::MAX;
                    free.push(steps[operand as usize].0);
                }
            });
            let register = free.pop().unwrap_or(registers as u32);
            registers = registers.max(register as usize + 1);
            steps.push((register, operation.map(|operand| steps[operand as usize].0)));
        }
        Self { operations, steps, registers, instructions: Level::new() }
    }
}

/// Replaces `ranges` with that of each operation in a box.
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
