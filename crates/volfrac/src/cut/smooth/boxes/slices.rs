//! The wet areas of the cube's slices at constant u, with a slice in each vector lane.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::cube::Cube;
use super::edge::Edge;
use crate::cut::smooth::quadrature::{GAUSS, legendre};
use crate::geometry::tolerance::{GAUSS_DECAY, PART_OF_A_FIT, SAMPLED_SPREAD};
use crate::phase::smooth::{LANES, Lanes, Probes};

/// The weights that give the Legendre coefficients of degrees 4 to 7 from values at the Gauss
/// points.
static TAIL: LazyLock<[Lanes; 4]> = LazyLock::new(|| {
    let [nodes, weights] = &GAUSS[LANES];
    [4, 5, 6, 7].map(|k| {
        std::array::from_fn(|i| {
            (2 * k + 1) as f64 * weights[i] * legendre(k, 2.0 * nodes[i] - 1.0).0
        })
    })
});

pub(super) struct Slices<'a> {
    pub(super) cube: &'a Cube<'a>,
    pub(super) edges: &'a [Edge; 4],
}

impl Slices<'_> {
    /// Returns the mean wet area of the slices between two values of u, and an estimate of its
    /// error. `crosses` says whether the surface leaves those slices through the bottom, and
    /// through the top.
    pub(super) fn mean(
        &self,
        instructions: Level,
        ends: [f64; 2],
        crosses: [bool; 2],
        probes: &mut [Probes; LANES],
    ) -> Option<[f64; 2]> {
        dispatch!(instructions, simd => self.mean_with(simd, ends, crosses, probes))
    }

    /// Does the work of `mean` for one set of vector instructions.
    #[inline(always)]
    fn mean_with<S: Simd>(
        &self,
        simd: S,
        [first, last]: [f64; 2],
        crosses: [bool; 2],
        probes: &mut [Probes; LANES],
    ) -> Option<[f64; 2]> {
        let (cube, [nodes, weights], tail) = (self.cube, &GAUSS[LANES], &*TAIL);
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let u = f64x8::load_array_ref(simd, nodes).mul_add(last - first, first);
        let mut corners = [zero; 4];
        for edge in 0..4 {
            let [a, b, c, d] = self.edges[edge].coefficients;
            corners[edge] = u.mul_add(d, c).mul_add(u, b).mul_add(u, a);
        }
        let allowed = PART_OF_A_FIT * cube.tolerance;

        // Along v, a slice is full until the surface crosses the top, and empty once it has crossed
        // the bottom. Those two crossings are the limits of integration.
        let (mut limits, mut count) = ([one, zero], 0);
        for w in 0..2 {
            if crosses[w] {
                let v = secant(corners[2 * w], corners[2 * w + 1]);
                cube.aim(&mut probes[count], [u.to_array(), v.to_array(), [w as f64; LANES]], 1);
                count += 1;
            }
        }
        if count > 0 {
            // A limit that is off by δ costs an area of the order of δ².
            let [_, across, up] = cube.slopes;
            let off = (allowed * up.least() / (across.middle + across.spread)).sqrt();
            self.solve(simd, &mut probes[..count], 1, off)?;
            for w in 0..2 {
                if crosses[w] {
                    limits[w] = self.read(simd, &probes[w.min(count - 1)], 1);
                }
            }
        }

        let width = limits[0] - limits[1];
        let start = secant(corners[0], corners[2]);
        let fall = secant(corners[1], corners[3]) - start;
        for row in 0..LANES {
            let (v, w) = (width.mul_add(nodes[row], limits[1]), fall.mul_add(nodes[row], start));
            cube.aim(&mut probes[row], [u.to_array(), v.to_array(), w.to_array()], 2);
        }
        self.solve(simd, probes, 2, allowed)?;

        let (mut mean, mut terms) = (zero, [zero; 4]);
        for row in 0..LANES {
            let height = self.read(simd, &probes[row], 2);
            mean = height.mul_add(weights[row], mean);
            for k in 0..4 {
                terms[k] = height.mul_add(tail[k][row], terms[k]);
            }
        }
        let areas = mean.mul_add(width, limits[1]);
        let (mut along_u, mut along_v) = ([0.0_f64; 2], [0.0; 2]);
        for k in 0..4 {
            let term = (areas * f64x8::load_array_ref(simd, &tail[k])).reduce_sum();
            along_u[k / 2] = along_u[k / 2].max(term.abs());
        }
        for pair in 0..2 {
            let larger = terms[2 * pair].abs().max(terms[2 * pair + 1].abs());
            along_v[pair] = (larger * width.abs()).reduce_max();
        }
        let area = (areas * f64x8::load_array_ref(simd, weights)).reduce_sum();
        Some([area, missed(along_u) + missed(along_v)])
    }

    /// Moves the probes along v or w by Newton's method, until they are within `allowed` of the
    /// surface or on a face of the cube. Returns `None` if that does not converge.
    #[inline(always)]
    fn solve<S: Simd>(
        &self,
        simd: S,
        probes: &mut [Probes],
        coordinate: usize,
        allowed: f64,
    ) -> Option<()> {
        let (axis, start, size) = self.cube.axes[coordinate];
        let slope = self.cube.slopes[coordinate];
        let (low, high) = (start.min(start + size), start.max(start + size));
        // The error after a Newton step is at most this factor times the square of the step.
        let bend = SAMPLED_SPREAD * slope.spread / slope.least();
        for _ in 0..8 {
            self.cube.probe(probes);
            let (mut longest, mut total) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
            for probes in probes.iter_mut() {
                let step = f64x8::load_array_ref(simd, &probes.value)
                    / f64x8::load_array_ref(simd, &probes.slope);
                let old = f64x8::load_array_ref(simd, &probes.point[axis]);
                let new = step.mul_add(-size, old).max(low).min(high);
                (longest, total) = (longest.max((new - old).abs()), total + step);
                probes.point[axis] = new.to_array();
            }
            if bend * (longest.reduce_max() / size).powi(2) <= allowed {
                return total.is_finite().all_true().then_some(());
            }
        }
        None
    }

    /// Returns the probes' u, v or w, for a `coordinate` of 0, 1 or 2.
    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, probes: &Probes, coordinate: usize) -> f64x8<S> {
        let (axis, start, size) = self.cube.axes[coordinate];
        (f64x8::load_array_ref(simd, &probes.point[axis]) - start) * size.recip()
    }
}

/// Returns the zero of a rising line with the given values at 0 and 1, clamped to [0, 1].
#[inline(always)]
fn secant<S: Simd>(first: f64x8<S>, last: f64x8<S>) -> f64x8<S> {
    (first / (first - last).min(-f64::MIN_POSITIVE)).max(0.0).min(1.0)
}

/// Extrapolates the quadrature error from the Legendre terms of degree 4 or 5 (`before`) and 6 or 7
/// (`last`). The first term that the eight-point rule gets wrong has degree 16.
#[inline(always)]
fn missed([before, last]: [f64; 2]) -> f64 {
    last * (last / (before + f64::MIN_POSITIVE)).powi(4).clamp(GAUSS_DECAY, 1.0)
}
