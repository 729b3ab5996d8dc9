//! The fraction of a tetrahedron in which a linear function is negative (Detrixhe and Aslam).
//!
//! With the values sorted a ≤ b ≤ c ≤ d, every difference in a denominator is between values of
//! opposite signs, so nothing cancels.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::refine::CHILDREN;

const SORTING_NETWORK: [[usize; 2]; 5] = [[0, 1], [2, 3], [0, 2], [1, 3], [1, 2]];

/// Returns the fraction of one tetrahedron from the values at its corners.
pub(super) fn of_one(mut values: [f64; 4]) -> f64 {
    for [low, high] in SORTING_NETWORK {
        if values[low] > values[high] {
            values.swap(low, high);
        }
    }
    let [a, b, c, d] = values;
    if d <= 0.0 {
        1.0
    } else if a >= 0.0 {
        0.0
    } else if c <= 0.0 {
        1.0 - d * d * d / ((d - a) * (d - b) * (d - c))
    } else if b <= 0.0 {
        1.0 - (a * b * (c * c + c * d + d * d) + c * d * (c * d - (a + b) * (c + d)))
            / ((a - c) * (b - c) * (a - d) * (b - d))
    } else {
        -a * a * a / ((b - a) * (c - a) * (d - a))
    }
}

/// Returns the sum of [`of_one`] over the eight children of a tetrahedron, one in each lane.
#[inline]
pub(super) fn of_children(instructions: Level, values: &[f64; 10], diagonal: usize) -> f64 {
    dispatch!(instructions, simd => in_lanes(simd, values, &CHILDREN[diagonal]))
}

/// Does the work of [`of_children`] for one set of vector instructions.
#[inline(always)]
pub(super) fn in_lanes<S: Simd>(simd: S, values: &[f64; 10], children: &[[usize; 4]; 8]) -> f64 {
    let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
    let mut sum = zero;
    for group in children.chunks_exact(S::f64s::LEN) {
        let mut sorted = [zero; 4];
        for (lane, child) in group.iter().enumerate() {
            for (corner, &point) in sorted.iter_mut().zip(child) {
                corner.as_mut_slice()[lane] = values[point];
            }
        }
        for [low, high] in SORTING_NETWORK {
            (sorted[low], sorted[high]) =
                (sorted[low].min(sorted[high]), sorted[low].max(sorted[high]));
        }
        let [a, b, c, d] = sorted;
        let (three_inside, two_inside, cd) = (c.simd_le(0.0), b.simd_le(0.0), c * d);
        let wedge = a * b * (c * c + cd + d * d) + cd * (cd - (a + b) * (c + d));
        let numerator = three_inside.select(d * d * d, two_inside.select(wedge, a * a * a));
        let denominator = (d - a)
            * three_inside
                .select((d - b) * (d - c), (c - a) * two_inside.select((c - b) * (d - b), b - a));
        let fraction = two_inside.select(one, zero) - numerator / denominator;
        sum += d.simd_le(0.0).select(one, a.simd_ge(0.0).select(zero, fraction));
    }
    sum.reduce_sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_match_closed_forms() {
        assert_eq!(of_one([1.0, -1.0, 1.0, 1.0]), 0.125);
        assert_eq!(of_one([-1.0, 1.0, -1.0, 1.0]), 0.5);
        assert_eq!(of_one([-3.0, -3.0, 1.0, -3.0]), 1.0 - 1.0 / 64.0);
        assert_eq!([of_one([0.0, 0.0, 0.3, 0.7]), of_one([0.0, 0.0, -0.3, -0.7])], [0.0, 1.0]);
    }

    #[test]
    fn the_children_of_a_linear_function_add_up_to_their_parent() {
        for seed in 0..300 {
            let corners = [1.0, 2.0, 3.0, 4.0].map(|k: f64| (f64::from(seed) * k * k + k).sin());
            let middles = super::super::refine::EDGES.map(|[a, b]| 0.5 * (corners[a] + corners[b]));
            let values: [f64; 10] = [&corners[..], &middles].concat().try_into().unwrap();
            for diagonal in 0..3 {
                assert!(
                    (of_children(Level::new(), &values, diagonal) / 8.0 - of_one(corners)).abs()
                        < 1e-15
                );
            }
        }
    }
}
