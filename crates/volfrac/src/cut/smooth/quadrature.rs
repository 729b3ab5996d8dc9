//! Gauss quadrature on the wet part of a polygon, in the frame of a fit.
#![allow(
    clippy::needless_range_loop,
    reason = "closures would not inherit the vector instructions"
)]

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use glam::DVec3;

use super::chebyshev::ORDERS;
use super::fit::Fit;
use super::polynomial::{Arc, Points, moved, specialised, splat, value, with_slopes};
use crate::phase::smooth::{LANES, Lanes};

/// The Gauss points and weights on [0, 1], for each number of points up to eight.
pub(super) static GAUSS: LazyLock<[[Lanes; 2]; LANES + 1]> =
    LazyLock::new(|| std::array::from_fn(gauss));

fn gauss(count: usize) -> [Lanes; 2] {
    let (mut rule, n) = ([[0.0; LANES]; 2], count as f64);
    for index in 0..count {
        let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..8 {
            let (value, lower) = legendre(count, x);
            slope = n * (lower - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        (rule[0][index], rule[1][index]) = (0.5 - 0.5 * x, 1.0 / ((1.0 - x * x) * slope * slope));
    }
    rule
}

/// Returns the Legendre polynomials of `degree` and of `degree - 1` at `x`.
pub(super) fn legendre(degree: usize, x: f64) -> (f64, f64) {
    (0..degree).map(|k| k as f64).fold((1.0, 0.0), |(value, lower), k| {
        (((2.0 * k + 1.0) * x * value - k * lower) / (k + 1.0), value)
    })
}

/// Integrals over the wet part of one polygon, scaled so that the whole polygon has area 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Integrals {
    /// The integral of ψ.
    pub(super) column: f64,
    /// The integrals of 1 and of the position. These and the fields below are only taken for
    /// moments.
    pub(super) wet: f64,
    pub(super) wet_moment: DVec3,
    /// The integral of ψ times the midpoint of the column between the polygon and the surface.
    pub(super) column_moment: DVec3,
    /// The integrals of the surface's physical area per unit of u and v, and of that area times the
    /// position on the surface.
    pub(super) area: f64,
    pub(super) area_moment: DVec3,
}

/// How areas in one polygon are normalised, and whether its moments are wanted.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    /// The dot product of this with an area vector in the polygon's plane gives that area as a
    /// fraction of the whole polygon.
    pub(super) dual: DVec3,
    pub(super) has_moments: bool,
}

impl Fit {
    /// Adds the integrals over a convex polygon, and over the lens between one of its edges and
    /// `arc`.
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
            // A lens is thin and ψ is small in it, so fewer points suffice.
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
        // This matrix maps an area vector from the fit's frame to physical space.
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

/// The number of strips to integrate: the quadrilaterals that make up the polygon, then the lens.
#[inline(always)]
fn strip_count(polygon: &[DVec3], arc: Option<&Arc>) -> usize {
    polygon.len().saturating_sub(1) / 2 + usize::from(arc.is_some())
}

/// A quadrilateral or a lens, as one segment across it from each Gauss point of an edge.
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

    /// Returns the quadrature point number `row` on each segment, and its weight.
    #[inline(always)]
    fn row(&self, [nodes, weights]: &[Lanes; 2], row: usize) -> (Points<S>, f64x8<S>) {
        let weight = self.weights[1].mul_add(nodes[row], self.weights[0]) * weights[row];
        (moved(self.start, self.span, f64x8::splat(weight.simd, nodes[row])), weight)
    }
}
