//! Evaluates a fit and finds its zeros, with a point in each vector lane. All coordinates are in
//! the fit's frame, where ψ = w − h(u, v) is negative in the phase.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use glam::DVec3;

use super::chebyshev::{ORDERS, Table};
use super::fit::Fit;
use super::quadrature::GAUSS;
use crate::geometry::tolerance::ROOT_STEP;
use crate::phase::smooth::{LANES, Lanes};

pub(super) type Points<S> = [f64x8<S>; 3];

/// ψ at a point, and its gradient.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    pub(crate) value: f64,
    pub(crate) gradient: DVec3,
}

/// The curve ψ = 0 between two of its points. `bulges` are its offsets from the chord along
/// `across`, at the chord's Gauss points.
pub(super) struct Arc {
    pub(super) ends: [DVec3; 2],
    pub(super) across: DVec3,
    pub(super) bulges: Lanes,
    /// An estimate of the quadrature error in the mean bulge.
    pub(super) error: f64,
    /// The largest |ψ| on the chord.
    pub(super) depth: f64,
}

/// Calls the version of a method that is compiled for the processor's vectors and the fit's order.
macro_rules! specialised {
    ($fit:ident.$method:ident($($argument:expr),*)) => {
        dispatch!($fit.instructions, simd => if $fit.order == ORDERS[0] {
            $fit.$method::<_, { ORDERS[0] }>(simd, $($argument),*)
        } else {
            $fit.$method::<_, { ORDERS[1] }>(simd, $($argument),*)
        })
    };
}

pub(super) use specialised;

impl Fit {
    /// Evaluates ψ and its gradient at each point. The two slices must be equally long.
    pub(crate) fn sample(&self, points: &[DVec3], samples: &mut [Sample]) {
        specialised!(self.sample_with(points, samples));
    }

    /// Returns the single zero of ψ on each of two segments, given their ends and the values there.
    pub(super) fn crossings(&self, segments: &[[(DVec3, f64); 2]; 2]) -> [DVec3; 2] {
        specialised!(self.crossings_with(segments))
    }

    /// Traces the curve ψ = 0 between `ends` by Newton's method, or returns `None` if that does not
    /// converge. ψ must rise along `across` between the chord and the curve.
    pub(super) fn arc(&self, ends: [DVec3; 2], across: DVec3) -> Option<Arc> {
        specialised!(self.arc_with(ends, across))
    }

    /// Does the work of `sample` for one set of vector instructions and the order `N`.
    #[inline(always)]
    fn sample_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        points: &[DVec3],
        samples: &mut [Sample],
    ) {
        for (points, samples) in points.chunks(LANES).zip(samples.chunks_mut(LANES)) {
            let (mut u, mut v) = ([0.0; LANES], [0.0; LANES]);
            for (lane, point) in points.iter().enumerate() {
                (u[lane], v[lane]) = (point.x, point.y);
            }
            let (u, v) = (f64x8::load_array(simd, u), f64x8::load_array(simd, v));
            let [h, hu, hv] = with_slopes::<S, N>(simd, &self.coefficients, u, v);
            for (lane, (sample, point)) in samples.iter_mut().zip(points).enumerate() {
                let gradient = DVec3::new(-hu[lane], -hv[lane], 1.0);
                *sample = Sample { value: point.z - h[lane], gradient };
            }
        }
    }

    /// Returns ψ and its derivative along `direction`.
    #[inline(always)]
    fn along<S: Simd, const N: usize>(
        &self,
        simd: S,
        at: Points<S>,
        direction: Points<S>,
    ) -> [f64x8<S>; 2] {
        let [h, hu, hv] = with_slopes::<S, N>(simd, &self.coefficients, at[0], at[1]);
        [at[2] - h, direction[2] - hu.mul_add(direction[0], hv * direction[1])]
    }

    /// Does the work of `crossings` by Newton's method, and bisects where a step leaves the
    /// bracket.
    #[inline(always)]
    fn crossings_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        segments: &[[(DVec3, f64); 2]; 2],
    ) -> [DVec3; 2] {
        // The segments run from a to b and from c to d.
        let [[(a, at_a), (b, at_b)], [(c, at_c), (d, at_d)]] = *segments;
        let (ab, cd) = (b - a, d - c);
        let start = [both(simd, a.x, c.x), both(simd, a.y, c.y), both(simd, a.z, c.z)];
        let step = [both(simd, ab.x, cd.x), both(simd, ab.y, cd.y), both(simd, ab.z, cd.z)];
        let (first, last) = (both(simd, at_a, at_c), both(simd, at_b, at_d));
        let (mut low, mut high) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let is_at_end = first.simd_eq(0.0) | last.simd_eq(0.0);
        let mut part = first.simd_eq(0.0).select(low, first / (first - last));
        for _ in 0..64 {
            let [value, slope] = self.along::<S, N>(simd, moved(start, step, part), step);
            let is_short = (value * first).simd_gt(0.0);
            (low, high) = (is_short.select(part, low), is_short.select(high, part));
            let next = part - value / slope;
            let is_newton = next.simd_ge(low) & next.simd_le(high);
            let next = is_at_end.select(part, is_newton.select(next, (low + high) * 0.5));
            let is_settled = is_at_end | (is_newton & (next - part).abs().simd_le(ROOT_STEP));
            part = next;
            if is_settled.all_true() {
                break;
            }
        }
        [a.lerp(b, part[0]), c.lerp(d, part[1])]
    }

    /// Does the work of `arc` for one set of vector instructions and the order `N`.
    #[inline(always)]
    fn arc_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        ends: [DVec3; 2],
        across: DVec3,
    ) -> Option<Arc> {
        let [nodes, weights] = &GAUSS[LANES];
        let (nodes, weights) =
            (f64x8::load_array_ref(simd, nodes), f64x8::load_array_ref(simd, weights));
        let (chord, direction) = (ends[1] - ends[0], splat(simd, across));
        let start = moved(splat(simd, ends[0]), splat(simd, chord), nodes);
        let (mut bulges, mut depth) = (f64x8::splat(simd, 0.0), 0.0);
        for round in 0..10 {
            let at = moved(start, direction, bulges);
            let [h, hu, hv] = with_slopes::<S, N>(simd, &self.coefficients, at[0], at[1]);
            let (value, slope) = (at[2] - h, direction[2] - hu.mul_add(across.x, hv * across.y));
            let step = value / slope;
            depth = if round == 0 { value.abs().reduce_max() } else { depth };
            bulges -= step;
            let settled = ROOT_STEP * ROOT_STEP.sqrt() + ROOT_STEP * chord.length();
            if step.abs().simd_le(settled).all_true() {
                // The bulge b(t) is zero at both ends of the chord, so the derivatives of b and of
                // (t − ½) b both integrate to zero. What the quadrature gives for them estimates
                // its error.
                let tilt = (hu.mul_add(chord.x, hv * chord.y) - chord.z) / slope;
                let even = (weights * tilt.mul_add(nodes - 0.5, bulges)).reduce_sum();
                let error = ((weights * tilt).reduce_sum().abs() + even.abs()) / 16.0;
                return Some(Arc { ends, across, bulges: bulges.to_array(), error, depth });
            }
        }
        None
    }
}

/// Returns a vector with `first` in its first lane and `second` in all others.
#[inline(always)]
fn both<S: Simd>(simd: S, first: f64, second: f64) -> f64x8<S> {
    let is_first = f64x8::load_array(simd, [0., 1., 1., 1., 1., 1., 1., 1.]).simd_eq(0.0);
    is_first.select(f64x8::splat(simd, first), f64x8::splat(simd, second))
}

/// Copies a point into every lane.
#[inline(always)]
pub(super) fn splat<S: Simd>(simd: S, point: DVec3) -> Points<S> {
    [f64x8::splat(simd, point.x), f64x8::splat(simd, point.y), f64x8::splat(simd, point.z)]
}

/// Returns `start + part * step` in each lane.
#[inline(always)]
pub(super) fn moved<S: Simd>(start: Points<S>, step: Points<S>, part: f64x8<S>) -> Points<S> {
    let [x, y, z] = step;
    [x.mul_add(part, start[0]), y.mul_add(part, start[1]), z.mul_add(part, start[2])]
}

/// Unrolls a block over the rows of a table, last row first, so that each row's length is a
/// constant.
macro_rules! rows {
    ($i:ident < $order:ident, $block:block) => {
        rows!($i < $order, $block, 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0)
    };
    ($i:ident < $order:ident, $block:block, $($row:literal)*) => {
        $(let $i: usize = $row;
        if $i < $order $block)*
    };
}

/// Evaluates the polynomial h(u, v) by Horner's scheme.
#[inline(always)]
pub(super) fn value<S: Simd, const N: usize>(
    simd: S,
    table: &Table,
    u: f64x8<S>,
    v: f64x8<S>,
) -> f64x8<S> {
    let mut h = f64x8::splat(simd, 0.0);
    rows!(i < N, {
        let mut row = f64x8::splat(simd, table.0[i][N - 1 - i]);
        for j in (0..N - 1 - i).rev() {
            row = row.mul_add(v, table.0[i][j]);
        }
        h = h.mul_add(u, row);
    });
    h
}

/// Evaluates h(u, v) and its derivatives with respect to u and v.
#[inline(always)]
pub(super) fn with_slopes<S: Simd, const N: usize>(
    simd: S,
    table: &Table,
    u: f64x8<S>,
    v: f64x8<S>,
) -> Points<S> {
    let zero = f64x8::splat(simd, 0.0);
    let [mut h, mut hu, mut hv] = [zero; 3];
    rows!(i < N, {
        let (mut row, mut slope) = (f64x8::splat(simd, table.0[i][N - 1 - i]), zero);
        for j in (0..N - 1 - i).rev() {
            (row, slope) = (row.mul_add(v, table.0[i][j]), slope.mul_add(v, row));
        }
        (h, hu, hv) = (h.mul_add(u, row), hu.mul_add(u, h), hv.mul_add(u, slope));
    });
    [h, hu, hv]
}
