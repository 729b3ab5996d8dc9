//! The polygon that is left of a triangle after clipping, in barycentric coordinates.
//!
//! A clipping plane is given by the heights of the triangle's three corners above it. However
//! nearly the triangle lies in the plane, the line where the height is zero is well defined, and is
//! the same for every caller that has the same heights.

use glam::DVec2;

/// Rounding may make a polygon cross a line more than twice. Even so, five planes leave at most
/// 4, 6, 9, 13 and 19 corners.
const CAPACITY: usize = 20;

#[derive(Clone, Copy)]
pub(crate) struct Clipped {
    corners: [DVec2; CAPACITY],
    len: usize,
}

impl Clipped {
    /// Returns the whole triangle, before any clipping.
    #[inline]
    pub(crate) fn triangle() -> Self {
        let mut corners = [DVec2::ZERO; CAPACITY];
        (corners[1], corners[2]) = (DVec2::X, DVec2::Y);
        Self { corners, len: 3 }
    }

    /// Returns the value at `point` of the linear function with `values` at the triangle's corners.
    #[inline]
    pub(crate) fn interpolate([a, b, c]: [f64; 3], point: DVec2) -> f64 {
        a + point.x * (b - a) + point.y * (c - a)
    }

    /// Keeps the part where the height is not negative. At most five calls are allowed.
    #[inline]
    pub(crate) fn clip(&mut self, heights: [f64; 3]) {
        if self.len == 0 || heights.iter().all(|&height| height >= 0.0) {
            return;
        }
        let (before, len) = (self.corners, std::mem::take(&mut self.len));
        let mut push = |corner| {
            self.corners[self.len] = corner;
            self.len += 1;
        };
        let (mut from, mut from_height) =
            (before[len - 1], Self::interpolate(heights, before[len - 1]));
        for &to in &before[..len] {
            let height = Self::interpolate(heights, to);
            if (from_height >= 0.0) != (height >= 0.0) {
                push(from + from_height / (from_height - height) * (to - from));
            }
            if height >= 0.0 {
                push(to);
            }
            (from, from_height) = (to, height);
        }
    }

    /// Returns each corner's weights of the triangle's second and third corner.
    #[inline]
    pub(crate) fn corners(&self) -> &[DVec2] {
        &self.corners[..self.len]
    }

    /// Splits the polygon into a fan of triangles, each with its fraction of the original's area.
    #[inline]
    pub(crate) fn fan(&self) -> impl Iterator<Item = ([DVec2; 3], f64)> {
        let [first, rest @ ..] = &self.corners;
        rest[..self.len.saturating_sub(1)].windows(2).map(move |edge| {
            ([*first, edge[0], edge[1]], (edge[0] - first).perp_dot(edge[1] - first))
        })
    }
}
