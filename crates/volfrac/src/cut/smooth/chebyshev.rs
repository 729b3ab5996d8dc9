//! Finds the heights of a surface at Chebyshev points, and interpolates them by a polynomial.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use glam::{DVec2, DVec3};

use super::fit::Frame;
use crate::geometry::tolerance::{ROOT_STEP, TRUSTED_DECAY};
use crate::phase::smooth::{LANES, Lanes, Probes, Smooth};

/// The orders of fit that are tried in turn, as numbers of points along each side.
pub(super) const ORDERS: [usize; 2] = [10, MOST];
const MOST: usize = 2 * LANES;
const COUNTING: [f64; MOST] =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Table(pub(super) [[f64; MOST]; MOST]);

/// The matrix of a change of basis, and its transpose.
type Transform = [Table; 2];

/// The interpolation points and changes of basis for one order of fit.
struct Basis {
    /// The coordinates u and v of each point, row by row.
    points: Vec<[Lanes; 2]>,
    to_chebyshev: Transform,
    /// From Chebyshev coefficients to those of powers. It is not merged with `to_chebyshev`, whose
    /// rounding its large entries would magnify.
    to_powers: Transform,
}

static BASES: LazyLock<[Basis; 2]> = LazyLock::new(|| ORDERS.map(Basis::new));

impl Basis {
    /// Computes the points and the matrices for `order` points along each side.
    fn new(order: usize) -> Self {
        // cos(π k (2 i + 1) / 2n), with the angle reduced before it is rounded.
        let cos = |k: usize, i: usize| {
            let step = k * (2 * i + 1) % (4 * order);
            (PI * (order as f64 - step.min(4 * order - step) as f64) / (2 * order) as f64).sin()
        };
        let group = |group: usize| {
            let index = |lane: usize| (group * LANES + lane).min(order * order - 1);
            let u = from_fn(|lane| cos(1, index(lane) / order));
            [u, from_fn(|lane| cos(1, index(lane) % order))]
        };
        let mut powers = [[0.0; MOST]; MOST];
        (powers[0][0], powers[1][1]) = (1.0, 1.0);
        for k in 2..MOST {
            for i in 0..MOST {
                powers[k][i] = i.checked_sub(1).map_or(0.0, |lower| 2.0 * powers[k - 1][lower])
                    - powers[k - 2][i];
            }
        }
        let transform = |entry: &dyn Fn(usize, usize) -> f64| {
            let entry = |row: usize, column: usize| {
                if row.max(column) < order { entry(row, column) } else { 0.0 }
            };
            let matrix = Table(from_fn(|i| from_fn(|j| entry(i, j))));
            [matrix, Table(from_fn(|i| from_fn(|j| entry(j, i))))]
        };
        Self {
            points: (0..(order * order).div_ceil(LANES)).map(group).collect(),
            to_chebyshev: transform(&|k, i| {
                cos(k, i) * if k == 0 { 1.0 } else { 2.0 } / order as f64
            }),
            to_powers: transform(&|i, k| powers[k][i]),
        }
    }
}

/// One sheet of a function's zero set, to be interpolated as a height over the frame's rectangle.
pub(super) struct Sheet<'a> {
    pub(super) function: &'a dyn Smooth,
    pub(super) origin: DVec3,
    pub(super) frame: &'a Frame,
    pub(super) tolerance: f64,
    pub(super) noise: f64,
}

impl Sheet<'_> {
    /// Interpolates at the order `ORDERS[attempt]`, and returns the estimated errors along u and v.
    /// `coefficients` is written only if they are within the tolerance. Returns `None` if Newton's
    /// method does not find the sheet over the whole rectangle.
    pub(super) fn interpolate(
        &self,
        instructions: Level,
        attempt: usize,
        probes: &mut Vec<Probes>,
        coefficients: &mut Table,
    ) -> Option<DVec2> {
        let basis = &BASES[attempt];
        if probes.len() < basis.points.len() {
            probes.resize(basis.points.len(), Probes::default());
        }
        let probes = &mut probes[..basis.points.len()];
        dispatch!(instructions, simd => match attempt {
            0 => self.interpolate_with::<_, { ORDERS[0] }>(simd, basis, probes, coefficients),
            _ => self.interpolate_with::<_, MOST>(simd, basis, probes, coefficients),
        })
    }

    /// Does the work of `interpolate` for one set of vector instructions and the order `N`.
    #[inline(always)]
    fn interpolate_with<S: Simd, const N: usize>(
        &self,
        simd: S,
        basis: &Basis,
        probes: &mut [Probes],
        coefficients: &mut Table,
    ) -> Option<DVec2> {
        let mut heights = Table::default();
        let heights = heights.0.as_flattened_mut();
        let step = self.find_heights(simd, basis, probes, heights)?;
        let mut series = Table::default();
        transform::<S, N>(simd, &basis.to_chebyshev, heights, N, &mut series);

        // The last two rows and columns of the series estimate the error of all higher terms. The
        // terms with i + j ≥ N are dropped.
        let zero = f64x8::splat(simd, 0.0);
        let (mut columns, mut rows, mut dropped) = ([zero; 2], [zero; 2], zero);
        for i in 0..N {
            for half in 0..2 {
                let terms = &mut series.0[i][half * LANES..][..LANES];
                let entries = f64x8::from_slice(simd, terms);
                columns[half] = columns[half].max(entries.abs());
                if i + 4 >= N {
                    rows[(i + 4 - N) / 2] = rows[(i + 4 - N) / 2].max(entries.abs());
                }
                let is_kept = f64x8::from_slice(simd, &COUNTING[half * LANES..][..LANES])
                    .simd_lt((N - i) as f64);
                dropped = dropped.max(is_kept.select(zero, entries.abs()));
                let is_kept = is_kept & entries.abs().simd_gt(self.noise / 16.0);
                is_kept.select(entries, zero).store_slice(terms);
            }
        }
        let columns = [columns[0].to_array(), columns[1].to_array()];
        let columns = columns.as_flattened();
        let before = DVec2::new(rows[0].reduce_max(), columns[N - 4].max(columns[N - 3]));
        let last = DVec2::new(rows[1].reduce_max(), columns[N - 2].max(columns[N - 1]));
        let decay =
            (last / (before + f64::MIN_POSITIVE)).clamp(DVec2::splat(TRUSTED_DECAY), DVec2::ONE);
        let mut errors = last * decay + step * step;
        errors[last.max_position()] = errors[last.max_position()].max(dropped.reduce_max());
        if errors.max_element() <= self.tolerance {
            transform::<S, N>(simd, &basis.to_powers, series.0.as_flattened(), MOST, coefficients);
        }
        Some(errors)
    }

    /// Finds the height at every point by Newton's method. Returns the longest step of the last
    /// iteration, whose square is about the remaining error.
    #[inline(always)]
    fn find_heights<S: Simd>(
        &self,
        simd: S,
        basis: &Basis,
        probes: &mut [Probes],
        heights: &mut [f64],
    ) -> Option<f64> {
        let Frame { origin, axes, rise, .. } = *self.frame;
        let [u_axis, v_axis, w_axis] = axes.to_cols_array_2d();
        let settled = (0.1 * self.tolerance.sqrt()).min(100.0 * ROOT_STEP) + 2.0 * self.noise;
        for _ in 0..12 {
            for (group, (probes, [u, v])) in probes.iter_mut().zip(&basis.points).enumerate() {
                let (u, v) = (f64x8::load_array_ref(simd, u), f64x8::load_array_ref(simd, v));
                let w = f64x8::from_slice(simd, &heights[group * LANES..][..LANES]);
                for axis in 0..3 {
                    let rest = v.mul_add(v_axis[axis], w.mul_add(w_axis[axis], origin[axis]));
                    probes.point[axis] = u.mul_add(u_axis[axis], rest).to_array();
                    probes.direction[axis] = [w_axis[axis]; LANES];
                }
            }
            self.function.probe(self.origin, probes);
            let (mut longest, mut is_sound) = (f64x8::splat(simd, 0.0), true);
            for (group, probes) in probes.iter().enumerate() {
                let slope = f64x8::load_array_ref(simd, &probes.slope);
                let step = f64x8::load_array_ref(simd, &probes.value) / slope;
                // A slope of the wrong sign belongs to a neighbouring sheet, which faces the other
                // way.
                is_sound &=
                    ((slope * rise.signum()).simd_gt(0.0) & step.abs().simd_lt(4.0)).all_true();
                longest = longest.max(step.abs());
                let w = &mut heights[group * LANES..][..LANES];
                (f64x8::from_slice(simd, w) - step).store_slice(w);
            }
            if !is_sound || longest.reduce_max() <= settled {
                return is_sound.then_some(longest.reduce_max());
            }
        }
        None
    }
}

/// Writes M X Mᵀ to `out`, where X is `entries` with rows that start `stride` apart. Only the first
/// `N` rows and columns of X are used.
#[inline(always)]
fn transform<S: Simd, const N: usize>(
    simd: S,
    [matrix, transpose]: &Transform,
    entries: &[f64],
    stride: usize,
    out: &mut Table,
) {
    let zero = f64x8::splat(simd, 0.0);
    let mut mixed = [[zero; 2]; N];
    for i in 0..N {
        for j in 0..N {
            let entry = entries[i * stride + j];
            for half in 0..2 {
                let row = f64x8::from_slice(simd, &transpose.0[j][half * LANES..][..LANES]);
                mixed[i][half] = row.mul_add(entry, mixed[i][half]);
            }
        }
    }
    for k in 0..N {
        let mut sum = [zero; 2];
        for i in 0..N {
            for half in 0..2 {
                sum[half] = mixed[i][half].mul_add(matrix.0[k][i], sum[half]);
            }
        }
        sum[0].store_slice(&mut out.0[k][..LANES]);
        sum[1].store_slice(&mut out.0[k][LANES..]);
    }
}

/// Returns bounds on |h|, |h_uu|, |h_uv| and |h_vv| for a polynomial h in the square |u|, |v| ≤ 1.
pub(super) fn bounds(instructions: Level, coefficients: &Table, order: usize) -> [f64; 4] {
    dispatch!(instructions, simd => bounds_with(simd, coefficients, order))
}

/// Does the work of [`bounds`] for one set of vector instructions.
#[inline(always)]
fn bounds_with<S: Simd>(simd: S, coefficients: &Table, order: usize) -> [f64; 4] {
    let mut sums = [f64x8::splat(simd, 0.0); 4];
    for half in 0..2 {
        let j = f64x8::from_slice(simd, &COUNTING[half * LANES..][..LANES]);
        for (row, &i) in coefficients.0[..order].iter().zip(&COUNTING) {
            let size = f64x8::from_slice(simd, &row[half * LANES..][..LANES]).abs();
            sums = [
                sums[0] + size,
                size.mul_add(i * (i - 1.0), sums[1]),
                size.mul_add(j * i, sums[2]),
                size.mul_add(j * (j - 1.0), sums[3]),
            ];
        }
    }
    [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum(), sums[3].reduce_sum()]
}
