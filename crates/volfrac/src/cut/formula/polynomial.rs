//! Evaluating and integrating a fit, a point in each vector lane. All is in the fit's frame,
//! where ψ = w − h(u, v) is negative in the phase.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use glam::DVec3;

use super::chebyshev::{ORDERS, Table};
use super::fit::Fit;
use crate::geometry::tolerance::ROOT_STEP;
use crate::phase::smooth::{LANES, Lanes};

type Points<S> = [f64x8<S>; 3];

/// Gauss's points and weights on [0, 1], for each number of points up to eight.
static GAUSS: LazyLock<[[Lanes; 2]; LANES + 1]> = LazyLock::new(|| std::array::from_fn(gauss));

fn gauss(count: usize) -> [Lanes; 2] {
    let (mut rule, n) = ([[0.0; LANES]; 2], count as f64);
    for index in 0..count {
        let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..8 {
            let legendre = |(value, lower): (f64, f64), k: f64| {
                (((2.0 * k + 1.0) * x * value - k * lower) / (k + 1.0), value)
            };
            let (value, lower) = (0..count).map(|k| k as f64).fold((1.0, 0.0), legendre);
            slope = n * (lower - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        (rule[0][index], rule[1][index]) = (0.5 - 0.5 * x, 1.0 / ((1.0 - x * x) * slope * slope));
    }
    rule
}

/// ψ at a point, and its gradient.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    pub(crate) value: f64,
    pub(crate) gradient: DVec3,
}

/// Integrals over the wet part of one polygon, with its whole area as 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Integrals {
    /// Of ψ.
    pub(super) column: f64,
    /// These are only taken for moments. Of 1 and of the point.
    pub(super) wet: f64,
    pub(super) wet_moment: DVec3,
    /// Of ψ times the column's middle.
    pub(super) column_moment: DVec3,
    /// Of the true area of the surface above a unit of u and v, and of that times its point.
    pub(super) area: f64,
    pub(super) area_moment: DVec3,
}

/// The plane of a polygon, and what is wanted of it.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    /// Its product with an area vector in the plane is the part of the whole polygon.
    pub(super) dual: DVec3,
    pub(super) has_moments: bool,
}

/// The curve ψ = 0 between two of its points, as distances from their chord along one direction.
pub(super) struct Arc {
    pub(super) ends: [DVec3; 2],
    across: DVec3,
    bulges: Lanes,
    /// An estimate of what Gauss's rule misses of the mean bulge.
    pub(super) error: f64,
    /// The largest |ψ| on the chord.
    pub(super) depth: f64,
}

/// Calls a method for the processor's vectors and the fit's order.
macro_rules! specialised {
    ($fit:ident.$method:ident($($argument:expr),*)) => {
        dispatch!($fit.instructions, simd => if $fit.order == ORDERS[0] {
            $fit.$method::<_, { ORDERS[0] }>(simd, $($argument),*)
        } else {
            $fit.$method::<_, { ORDERS[1] }>(simd, $($argument),*)
        })
    };
}

impl Fit {
    /// The two slices are equally long.
    pub(crate) fn sample(&self, points: &[DVec3], samples: &mut [Sample]) {
        specialised!(self.sample_with(points, samples));
    }

    /// The one zero on each of two segments, whose ends have the given values.
    pub(super) fn crossings(&self, segments: &[[(DVec3, f64); 2]; 2]) -> [DVec3; 2] {
        specialised!(self.crossings_with(segments))
    }

    /// ψ must rise along `across` between the chord and the curve.
    pub(super) fn arc(&self, ends: [DVec3; 2], across: DVec3) -> Option<Arc> {
        specialised!(self.arc_with(ends, across))
    }

    /// Adds a convex polygon, and the lens between one of its edges and an arc.
    pub(super) fn integrate(
        &self,
        polygon: &[DVec3],
        arc: Option<&Arc>,
        measure: Measure,
        sums: &mut Integrals,
    ) {
        if measure.has_moments {
            specialised!(self.integrate_moments(polygon, arc, measure.dual, sums));
        } else {
            specialised!(self.integrate_volume(polygon, arc, measure.dual, sums));
        }
    }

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
                *sample = Sample {
                    value: point.z - h[lane],
                    gradient: DVec3::new(-hu[lane], -hv[lane], 1.0),
                };
            }
        }
    }

    /// ψ, and its slope along a direction.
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

    #[inline(always)]
    fn crossings_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        segments: &[[(DVec3, f64); 2]; 2],
    ) -> [DVec3; 2] {
        let is_first = f64x8::load_array(simd, [0., 1., 1., 1., 1., 1., 1., 1.]).simd_eq(0.0);
        macro_rules! both {
            (|$segment:pat_param| $value:expr) => {{
                let [first, second] = [
                    {
                        let $segment = segments[0];
                        $value
                    },
                    {
                        let $segment = segments[1];
                        $value
                    },
                ];
                is_first.select(f64x8::splat(simd, first), f64x8::splat(simd, second))
            }};
        }
        let start = [both!(|[a, _]| a.0.x), both!(|[a, _]| a.0.y), both!(|[a, _]| a.0.z)];
        let step = [
            both!(|[a, b]| b.0.x - a.0.x),
            both!(|[a, b]| b.0.y - a.0.y),
            both!(|[a, b]| b.0.z - a.0.z),
        ];
        let (first, last) = (both!(|[a, _]| a.1), both!(|[_, b]| b.1));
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
        [
            segments[0][0].0.lerp(segments[0][1].0, part[0]),
            segments[1][0].0.lerp(segments[1][1].0, part[1]),
        ]
    }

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
            if step
                .abs()
                .simd_le(ROOT_STEP * ROOT_STEP.sqrt() + ROOT_STEP * chord.length())
                .all_true()
            {
                // The bulge is zero at both ends, so its slope integrates to nothing, and so does
                // that of its product with the way along. What the rule makes of them is its error.
                let tilt = (hu.mul_add(chord.x, hv * chord.y) - chord.z) / slope;
                let even = (weights * tilt.mul_add(nodes - 0.5, bulges)).reduce_sum();
                let error = ((weights * tilt).reduce_sum().abs() + even.abs()) / 16.0;
                return Some(Arc { ends, across, bulges: bulges.to_array(), error, depth });
            }
        }
        None
    }

    #[inline(always)]
    fn integrate_volume<S: Simd, const N: usize>(
        &self,
        simd: S,
        polygon: &[DVec3],
        arc: Option<&Arc>,
        dual: DVec3,
        sums: &mut Integrals,
    ) {
        let mut column = f64x8::splat(simd, 0.0);
        for strip in 0..strip_count(polygon, arc) {
            let strip = Strip::new(simd, polygon, arc, strip, dual);
            // A lens is thin, and ψ small in it.
            let rows = if strip.is_lens { N / 3 + 1 } else { N / 2 };
            for row in 0..rows {
                let ([u, v, w], weight) = strip.row(&GAUSS[rows], row);
                column =
                    (w - value::<S, N>(simd, &self.coefficients, u, v)).mul_add(weight, column);
            }
        }
        sums.column += column.reduce_sum();
    }

    #[inline(always)]
    fn integrate_moments<S: Simd, const N: usize>(
        &self,
        simd: S,
        polygon: &[DVec3],
        arc: Option<&Arc>,
        dual: DVec3,
        sums: &mut Integrals,
    ) {
        let mut totals = [f64x8::splat(simd, 0.0); 12];
        // An area vector of the frame is this in space.
        let cofactors = (self.frame.inverse.transpose() * self.frame.volume).to_cols_array_2d();
        for strip in 0..strip_count(polygon, arc) {
            let strip = Strip::new(simd, polygon, arc, strip, dual);
            for row in 0..LANES {
                let ([u, v, w], weight) = strip.row(&GAUSS[LANES], row);
                let [h, hu, hv] = with_slopes::<S, N>(simd, &self.coefficients, u, v);
                let mut square = f64x8::splat(simd, 0.0);
                for axis in 0..3 {
                    let component = hu.mul_add(
                        cofactors[0][axis],
                        hv.mul_sub(cofactors[1][axis], cofactors[2][axis]),
                    );
                    square = component.mul_add(component, square);
                }
                let (column, area) = ((w - h) * weight, square.sqrt() * weight);
                let terms = [
                    column,
                    weight,
                    weight * u,
                    weight * v,
                    weight * w,
                    column * u,
                    column * v,
                    column * (w + h) * 0.5,
                    area,
                    area * u,
                    area * v,
                    area * h,
                ];
                for index in 0..terms.len() {
                    totals[index] += terms[index];
                }
            }
        }
        let mut own = [0.0; 12];
        for index in 0..own.len() {
            own[index] = totals[index].reduce_sum();
        }
        sums.column += own[0];
        sums.wet += own[1];
        sums.wet_moment += DVec3::from_slice(&own[2..]);
        sums.column_moment += DVec3::from_slice(&own[5..]);
        sums.area += own[8];
        sums.area_moment += DVec3::from_slice(&own[9..]);
    }
}

/// The polygon in quadrilaterals, and then the lens.
#[inline(always)]
fn strip_count(polygon: &[DVec3], arc: Option<&Arc>) -> usize {
    polygon.len().saturating_sub(1) / 2 + usize::from(arc.is_some())
}

/// A segment from each of Gauss's points on an edge.
struct Strip<S: Simd> {
    start: Points<S>,
    span: Points<S>,
    /// The weight at the start of each segment, and its rise to the end.
    weights: [f64x8<S>; 2],
    is_lens: bool,
}

impl<S: Simd> Strip<S> {
    #[inline(always)]
    fn new(simd: S, polygon: &[DVec3], arc: Option<&Arc>, index: usize, dual: DVec3) -> Self {
        let [nodes, weights] = &GAUSS[LANES];
        let (nodes, weights) =
            (f64x8::load_array_ref(simd, nodes), f64x8::load_array_ref(simd, weights));
        let zero = f64x8::splat(simd, 0.0);
        if let Some(&Arc { ends: [a, b], across, bulges, .. }) =
            arc.filter(|_| 2 * index + 2 >= polygon.len())
        {
            let bulges = f64x8::load_array(simd, bulges);
            return Self {
                start: moved(splat(simd, a), splat(simd, b - a), nodes),
                span: moved([zero; 3], splat(simd, across), bulges),
                weights: [weights * bulges * across.cross(b - a).dot(dual), zero],
                is_lens: true,
            };
        }
        let [a, b, c] = [polygon[0], polygon[2 * index + 1], polygon[2 * index + 2]];
        let d = polygon.get(2 * index + 3).copied().unwrap_or(a);
        let twist = (c - d) - (b - a);
        let [base, along, up] = [(b - a).cross(d - a), (b - a).cross(twist), twist.cross(d - a)];
        Self {
            start: moved(splat(simd, a), splat(simd, b - a), nodes),
            span: moved(splat(simd, d - a), splat(simd, twist), nodes),
            weights: [
                weights * nodes.mul_add(along.dot(dual), base.dot(dual)),
                weights * up.dot(dual),
            ],
            is_lens: false,
        }
    }

    #[inline(always)]
    fn row(&self, [nodes, weights]: &[Lanes; 2], row: usize) -> (Points<S>, f64x8<S>) {
        let weight = self.weights[1].mul_add(nodes[row], self.weights[0]) * weights[row];
        (moved(self.start, self.span, f64x8::splat(weight.simd, nodes[row])), weight)
    }
}

#[inline(always)]
fn splat<S: Simd>(simd: S, point: DVec3) -> Points<S> {
    [f64x8::splat(simd, point.x), f64x8::splat(simd, point.y), f64x8::splat(simd, point.z)]
}

#[inline(always)]
fn moved<S: Simd>(start: Points<S>, step: Points<S>, part: f64x8<S>) -> Points<S> {
    [
        step[0].mul_add(part, start[0]),
        step[1].mul_add(part, start[1]),
        step[2].mul_add(part, start[2]),
    ]
}

/// Repeats a block for each row of a table from the last, so that the lengths are constants.
macro_rules! rows {
    ($i:ident < $order:ident, $block:block) => {
        rows!($i < $order, $block, 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0)
    };
    ($i:ident < $order:ident, $block:block, $($row:literal)*) => {
        $(let $i: usize = $row;
        if $i < $order $block)*
    };
}

#[inline(always)]
fn value<S: Simd, const N: usize>(simd: S, table: &Table, u: f64x8<S>, v: f64x8<S>) -> f64x8<S> {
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

/// With the derivatives by u and by v.
#[inline(always)]
fn with_slopes<S: Simd, const N: usize>(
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
