//! Evaluates a formula and its directional derivative at many points, one in each vector lane.
//!
//! Closures would not inherit the vector instructions, hence the macro and the plain loops.

use std::f64::consts::FRAC_2_PI;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use glam::DVec3;

use super::operation::{Function, Operation, POLE};
use crate::phase::smooth::{Lanes, Probes};

/// Values, and their slopes.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Dual([Lanes; 2]);

/// An operation whose operands are registers, and the register that receives its result.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) operation: Operation,
    pub(super) target: u32,
    /// For a sine, the register that receives the cosine of the same angle, and vice versa.
    pub(super) twin: Option<u32>,
}

/// Runs the steps, and fills in the values and slopes of `probes`. Each register takes up one entry
/// of `registers` for each entry of `probes`.
pub(super) fn run(
    instructions: Level,
    steps: &[Step],
    origin: DVec3,
    probes: &mut [Probes],
    registers: &mut [Dual],
) {
    dispatch!(instructions, simd => run_with(simd, steps, origin, probes, registers));
}

#[inline(always)]
fn run_with<S: Simd>(
    simd: S,
    steps: &[Step],
    origin: DVec3,
    probes: &mut [Probes],
    registers: &mut [Dual],
) {
    let count = probes.len();
    for &Step { operation, target, twin } in steps {
        macro_rules! each {
            ($index:ident; $($name:pat = $operand:expr),* => $result:expr) => {
                for $index in 0..count {
                    $(let $name = load(simd, &registers[$operand as usize * count + $index]);)*
                    let [value, slope]: [f64x8<S>; 2] = $result;
                    registers[target as usize * count + $index] = Dual([value.to_array(), slope.to_array()]);
                }
            };
        }
        match operation {
            Operation::Linear(gradient, offset) => {
                // Evaluating at the local origin first keeps the term smooth to the last digit,
                // even far from the origin of the coordinates.
                let base = gradient.dot(origin) + offset;
                each!(i; => [dot(simd, &probes[i].point, gradient) + base, dot(simd, &probes[i].direction, gradient)]);
            }
            Operation::Scale(a, factor, offset) => {
                each!(i; [a, da] = a => [a.mul_add(factor, offset), da * factor]);
            }
            Operation::Add(a, b, factor) => {
                each!(i; [a, da] = a, [b, db] = b => [b.mul_add(factor, a), db.mul_add(factor, da)]);
            }
            Operation::Multiply(a, b) => {
                each!(i; [a, da] = a, [b, db] = b => [a * b, a.mul_add(db, b * da)])
            }
            Operation::Call(Function::WholePower(2), a) => {
                each!(i; [a, da] = a => [a * a, (a + a) * da])
            }
            Operation::Call(Function::WholePower(power), a) => each!(i; [a, da] = a => {
                let lower = whole_power(a, power - 1);
                [lower * a, lower * da * f64::from(power)]
            }),
            Operation::Call(Function::Sqrt, a) => each!(i; [a, da] = a => {
                let root = a.max(0.0).sqrt();
                [root, da / (root + root).max(f64::MIN_POSITIVE)]
            }),
            Operation::Call(function @ (Function::Sin | Function::Cos), a) => {
                each!(i; [a, da] = a => {
                    let [sin, cos] = sin_cos(simd, a);
                    let (sin, cos) = ([sin, cos * da], [cos, -sin * da]);
                    let [called, other] = if function == Function::Sin { [sin, cos] } else { [cos, sin] };
                    if let Some(twin) = twin {
                        registers[twin as usize * count + i] = Dual([other[0].to_array(), other[1].to_array()]);
                    }
                    called
                })
            }
            // Where a function has levelled off, the slope of its argument may have overflowed.
            Operation::Call(Function::Reciprocal, a) => each!(i; [a, da] = a => {
                let value = 1.0 / a.simd_lt(POLE).select(f64x8::splat(simd, POLE), a);
                [value, value.simd_lt(POLE * POLE).select(f64x8::splat(simd, 0.0), -value * (value * da))]
            }),
            Operation::Call(function, a) => each!(i; [a, da] = a => {
                let [value, slope] = load(simd, &lane_by_lane(function, a.to_array()));
                [value, slope.simd_eq(0.0).select(slope, slope * da)]
            }),
            Operation::Angle(y, x) => each!(i; [y, dy] = y, [x, dx] = x => {
                let angle = std::array::from_fn(|lane| y[lane].atan2(x[lane]));
                [f64x8::load_array(simd, angle), (x * dy - y * dx) / (x * x + y * y)]
            }),
            Operation::Max(..) | Operation::Select(..) => {
                debug_assert!(false, "a branch is smooth")
            }
        }
    }
    let result = steps[steps.len() - 1].target as usize * count;
    for (probes, dual) in probes.iter_mut().zip(&registers[result..]) {
        [probes.value, probes.slope] = dual.0;
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, dual: &Dual) -> [f64x8<S>; 2] {
    [f64x8::load_array_ref(simd, &dual.0[0]), f64x8::load_array_ref(simd, &dual.0[1])]
}

#[inline(always)]
fn dot<S: Simd>(simd: S, [x, y, z]: &[Lanes; 3], factors: DVec3) -> f64x8<S> {
    let (x, y) = (f64x8::load_array_ref(simd, x), f64x8::load_array_ref(simd, y));
    x.mul_add(factors.x, y.mul_add(factors.y, f64x8::load_array_ref(simd, z) * factors.z))
}

#[inline(always)]
fn whole_power<S: Simd>(base: f64x8<S>, power: i32) -> f64x8<S> {
    let mut result = base;
    for bit in (0..power.ilog2()).rev() {
        result = if power >> bit & 1 == 1 { result * result * base } else { result * result };
    }
    result
}

/// Evaluates a function and its derivative with scalar code, one lane at a time.
#[inline(never)]
fn lane_by_lane(function: Function, arguments: Lanes) -> Dual {
    let mut dual = Dual::default();
    for (lane, x) in arguments.into_iter().enumerate() {
        let value = function.value(x);
        dual.0[0][lane] = value;
        dual.0[1][lane] = if function == Function::Exp { value } else { function.slope(x) };
    }
    dual
}

/// Returns the sine and the cosine by Taylor series, after subtracting whole quarter turns. The
/// error is comparable to the rounding that the angle already has.
#[inline(always)]
fn sin_cos<S: Simd>(simd: S, angle: f64x8<S>) -> [f64x8<S>; 2] {
    /// π/2 in two parts, the first so short that its multiples are exact.
    const QUARTER: [f64; 2] = [1.570_796_310_901_641_8, 1.589_325_477_352_819_6e-8];
    const INVERSE_FACTORIALS: [f64; 18] = {
        let (mut table, mut n) = ([1.0; 18], 1);
        while n < table.len() {
            table[n] = table[n - 1] / n as f64;
            n += 1;
        }
        table
    };
    let quarters = (angle * FRAC_2_PI).round_ties_even();
    let rest = quarters.mul_add(-QUARTER[1], quarters.mul_add(-QUARTER[0], angle));
    let rest = rest.abs().simd_gt(1.0).select(f64x8::splat(simd, 0.0), rest);
    let (square, zero) = (-rest * rest, f64x8::splat(simd, 0.0));
    let (mut sin, mut cos) = (zero, zero);
    for n in (0..9).rev() {
        sin = sin.mul_add(square, INVERSE_FACTORIALS[2 * n + 1]);
        cos = cos.mul_add(square, INVERSE_FACTORIALS[2 * n]);
    }
    let quadrant = quarters - (quarters * 0.25).floor() * 4.0;
    let (is_odd, sin) = (quadrant.simd_eq(1.0) | quadrant.simd_eq(3.0), sin * rest);
    let (sin, cos) = (is_odd.select(cos, sin), is_odd.select(-sin, cos));
    let is_behind = quadrant.simd_ge(2.0);
    [is_behind.select(-sin, sin), is_behind.select(-cos, cos)]
}
