//! Tests that show a tetrahedron to be full or empty, so that it need not be split.

use fearless_simd::{f64x4, prelude::*};
use glam::DVec3;

use super::refine::EDGES;
use crate::geometry::tolerance::GRAZE;
use crate::geometry::{Bounds, normal, range};

/// The edges at each corner.
const EDGES_AT: [[usize; 3]; 4] = [[0, 1, 2], [0, 3, 4], [1, 3, 5], [2, 4, 5]];

/// Two parallel planes between which all the surface in a cell lies. Where the surface is smooth
/// they are close, and rule out far more tetrahedra than the balls of `is_uniform` do.
#[derive(Clone, Copy)]
pub(super) struct Slab {
    origin: DVec3,
    normal: DVec3,
    heights: [f64; 2],
}

impl Slab {
    pub(super) const ALL: Self = Self {
        origin: DVec3::ZERO,
        normal: DVec3::ZERO,
        heights: [f64::NEG_INFINITY, f64::INFINITY],
    };

    /// Returns the slab around `triangles`, which are relative to `origin`. `magnitude` bounds the
    /// cell's absolute coordinates.
    pub(super) fn around(origin: DVec3, magnitude: f64, triangles: &[[DVec3; 3]]) -> Self {
        let normal = triangles.iter().copied().map(normal).sum::<DVec3>().normalize_or_zero();
        let corners = triangles.as_flattened().iter();
        let [low, high] = range(corners.clone().map(|corner| corner.dot(normal)));
        let margin = GRAZE * (magnitude + Bounds::of(corners.copied()).magnitude());
        Self { origin, normal, heights: [low - margin, high + margin] }
    }

    /// Whether a tetrahedron lies wholly on one side of the slab.
    fn misses(&self, corners: &[DVec3; 4]) -> bool {
        let [low, high] =
            range(corners.iter().map(|corner| (corner - self.origin).dot(self.normal)));
        high < self.heights[0] || low > self.heights[1]
    }
}

/// Whether a tetrahedron is full or empty, because it misses the slab or is covered by the balls
/// of radius |φ| about its corners, which contain no surface.
///
/// The published test asks whether one ball covers it. A second test asks, edge by edge, whether
/// Σ λᵢ (φᵢ² − |x − xᵢ|²) is positive at every x = Σ λᵢ xᵢ. That saves work and changes no result.
#[inline]
pub(super) fn is_uniform(slab: &Slab, corners: &[DVec3; 4], distances: [f64; 4]) -> bool {
    let is_outside = distances.iter().all(|&distance| distance > 0.0);
    if !(is_outside || distances.iter().all(|&distance| distance < 0.0)) {
        return false;
    }
    let lengths = EDGES.map(|[a, b]| corners[a].distance_squared(corners[b]));
    let squares = distances.map(|distance| distance * distance);
    let is_covered = |edge: usize| {
        let [a, b] = EDGES[edge];
        lengths[edge] < squares[a] + squares[b] + 2.0 / 3.0 * distances[a] * distances[b]
    };
    let contains_all =
        |(square, edges): (&f64, [usize; 3])| edges.iter().all(|&edge| lengths[edge] < *square);
    (0..6).all(is_covered) || squares.iter().zip(EDGES_AT).any(contains_all) || slab.misses(corners)
}

/// Runs `is_uniform` on four tetrahedra, given corner by corner as x, y, z and φ. Returns one bit
/// for each tetrahedron.
#[inline(always)]
pub(super) fn in_lanes<S: Simd>(slab: &Slab, corners: &[[f64x4<S>; 4]; 4]) -> u64 {
    let distances = [corners[0][3], corners[1][3], corners[2][3], corners[3][3]];
    let [a, b, c, d] = distances;
    let squares = [a * a, b * b, c * c, d * d];
    let agree = a.min(b).min(c.min(d)).simd_gt(0.0) | a.max(b).max(c.max(d)).simd_lt(0.0);
    let (mut lengths, mut is_covered, mut is_enclosed) = ([a; 6], agree, agree & !agree);
    for (length, [from, to]) in lengths.iter_mut().zip(EDGES) {
        let (p, q) = (&corners[from], &corners[to]);
        let (x, y, z) = (p[0] - q[0], p[1] - q[1], p[2] - q[2]);
        *length = x * x + y * y + z * z;
        let product = distances[from] * (2.0 / 3.0) * distances[to];
        is_covered &= length.simd_lt(squares[from] + squares[to] + product);
    }
    for (square, [i, j, k]) in squares.into_iter().zip(EDGES_AT) {
        is_enclosed |= lengths[i].max(lengths[j]).max(lengths[k]).simd_lt(square);
    }
    let (Slab { origin, normal, heights: [low, high] }, mut heights) = (*slab, distances);
    for (height, [x, y, z, _]) in heights.iter_mut().zip(corners) {
        *height =
            (*x - origin.x) * normal.x + (*y - origin.y) * normal.y + (*z - origin.z) * normal.z;
    }
    let [a, b, c, d] = heights;
    let misses = a.max(b).max(c.max(d)).simd_lt(low) | a.min(b).min(c.min(d)).simd_gt(high);
    (is_covered | (agree & (is_enclosed | misses))).to_bitmask()
}
