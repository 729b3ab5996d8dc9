//! Gauss quadrature on the wet part of a polygon, in the frame of a fit.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use glam::DVec3;

use super::chebyshev::ORDERS;
use super::fit::Fit;
use super::polynomial::{Arc, Points, moved, specialised, splat, value, with_slopes};
use crate::phase::smooth::{LANES, Lanes};
use crate::sinks::GaussRow;

/// The Gauss points and weights on [0, 1], for each number of points up to eight.
pub(super) static GAUSS: LazyLock<[[Lanes; 2]; LANES + 1]> =
    LazyLock::new(|| std::array::from_fn(gauss));

/// Computes the points and weights of the Gauss rule with `count` points, by Newton's method.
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

impl Fit {
    /// Integrates ψ over a convex polygon, and over the lens between one of its edges and `arc`. The
    /// dot product of `dual` with an area vector gives that area as a fraction of the whole face. If
    /// there are `rows`, the Gauss points are appended to them.
    pub(super) fn integrate(
        &self,
        (polygon, arc): (&[DVec3], Option<&Arc>),
        dual: DVec3,
        rows: Option<&mut Vec<GaussRow>>,
    ) -> f64 {
        match rows {
            Some(rows) => specialised!(self.list_points(polygon, arc, dual, rows)),
            None => specialised!(self.integrate_volume(polygon, arc, dual)),
        }
    }

    /// Does the work of `integrate` if no sink wants the Gauss points.
    #[inline(always)]
    fn integrate_volume<S: Simd, const N: usize>(
        &self,
        simd: S,
        polygon: &[DVec3],
        arc: Option<&Arc>,
        dual: DVec3,
    ) -> f64 {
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
        column.reduce_sum()
    }

    /// Does the work of `integrate` with the full Gauss rule, and appends its points to `rows`.
    #[inline(always)]
    fn list_points<S: Simd, const N: usize>(
        &self,
        simd: S,
        polygon: &[DVec3],
        arc: Option<&Arc>,
        dual: DVec3,
        rows: &mut Vec<GaussRow>,
    ) -> f64 {
        let mut column = f64x8::splat(simd, 0.0);
        for strip in 0..strip_count(polygon, arc) {
            let strip = Strip::new(simd, polygon, arc, strip, dual);
            for row in 0..LANES {
                let ([u, v, w], weight) = strip.row(&GAUSS[LANES], row);
                let [h, hu, hv] = with_slopes::<S, N>(simd, &self.coefficients, u, v);
                column = (w - h).mul_add(weight, column);
                rows.push(GaussRow {
                    points: [u.to_array(), v.to_array(), w.to_array()],
                    heights: [h.to_array(), hu.to_array(), hv.to_array()],
                    weights: weight.to_array(),
                });
            }
        }
        column.reduce_sum()
    }
}

/// Returns the number of strips to integrate: the quadrilaterals that make up the polygon, then the
/// lens.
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
    /// Returns the polygon's quadrilateral with this index, or the lens if the index is past the
    /// last.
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
