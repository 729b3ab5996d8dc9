//! Which tetrahedra the surface cannot enter.

use fearless_simd::{f64x4, prelude::*};
use glam::DVec3;

use super::refine::EDGES;

/// The edges at each corner.
const EDGES_AT: [[usize; 3]; 4] = [[0, 1, 2], [0, 3, 4], [1, 3, 5], [2, 4, 5]];

/// Whether the balls that the distances keep free of surface cover the tetrahedron.
///
/// The published test asks whether one ball does. The other asks, edge by edge, whether
/// Σ λᵢ (φᵢ² − |x − xᵢ|²) is positive at every x = Σ λᵢ xᵢ; it saves work and changes no result.
#[inline]
pub(super) fn is_uniform(corners: &[DVec3; 4], distances: [f64; 4]) -> bool {
    if !(distances.iter().all(|&distance| distance > 0.0)
        || distances.iter().all(|&distance| distance < 0.0))
    {
        return false;
    }
    let lengths = EDGES.map(|[a, b]| corners[a].distance_squared(corners[b]));
    let squares = distances.map(|distance| distance * distance);
    let is_covered = |edge: usize| {
        let [a, b] = EDGES[edge];
        lengths[edge] < squares[a] + squares[b] + 2.0 / 3.0 * distances[a] * distances[b]
    };
    let holds_all =
        |(square, edges): (&f64, [usize; 3])| edges.iter().all(|&edge| lengths[edge] < *square);
    (0..6).all(is_covered) || squares.iter().zip(EDGES_AT).any(holds_all)
}

/// The same for four tetrahedra, given corner by corner as x, y, z and φ. Returns a bit for each.
#[inline(always)]
pub(super) fn in_lanes<S: Simd>(corners: &[[f64x4<S>; 4]; 4]) -> u64 {
    let distances = [corners[0][3], corners[1][3], corners[2][3], corners[3][3]];
    let [a, b, c, d] = distances;
    let squares = [a * a, b * b, c * c, d * d];
    let agree = a.min(b).min(c.min(d)).simd_gt(0.0) | a.max(b).max(c.max(d)).simd_lt(0.0);
    let (mut lengths, mut is_covered, mut is_held) = ([a; 6], agree, agree & !agree);
    for (length, [from, to]) in lengths.iter_mut().zip(EDGES) {
        let (p, q) = (&corners[from], &corners[to]);
        let (x, y, z) = (p[0] - q[0], p[1] - q[1], p[2] - q[2]);
        *length = x * x + y * y + z * z;
        let product = distances[from] * (2.0 / 3.0) * distances[to];
        is_covered &= length.simd_lt(squares[from] + squares[to] + product);
    }
    for (square, [i, j, k]) in squares.into_iter().zip(EDGES_AT) {
        is_held |= lengths[i].max(lengths[j]).max(lengths[k]).simd_lt(square);
    }
    (is_covered | (agree & is_held)).to_bitmask()
}
