//! The scalar kernel for the shadows of triangles in cones, one triangle and one cone at a time.
//!
//! Let s = cap · x be the fraction of the way from the apex to a cone's face. A triangle
//! (x₀, x₁, x₂) in the cone projects onto the face as (x₀/s₀, x₁/s₁, x₂/s₂). Its shadow is the
//! volume between the two, det(x₀, x₁, x₂) (1 / (s₀ s₁ s₂) − 1) / 6. A triangle in a clipping plane
//! casts no shadow, so the sum is continuous in every input and needs no rule for ties.

use glam::DVec3;

use super::cones::Cone;
use super::polygon::Clipped;
use crate::geometry::tolerance::TOUCH;
use crate::geometry::{Compensated, normal};

/// One triangle and one cone, described by the values of linear functions at the triangle's
/// corners.
pub(super) struct Pair {
    /// The heights above the cone's four sides, and then 1 − s.
    pub(super) heights: [[f64; 3]; 5],
    /// The cone's sign times normal · x. Only the rounding of the normal makes it vary over the
    /// triangle. On a long sliver that matters, so it is interpolated to where the sliver passes
    /// the cell.
    pub(super) determinant: [f64; 3],
    /// The triangle's doubled area times its largest coordinate.
    pub(super) sensitivity: f64,
}

/// The running sum of the shadows in a cell, with its sensitivity to rounding.
#[derive(Clone, Copy)]
pub(super) struct Shadows {
    /// Six times the shadow volume of the triangles that face away from the apex, minus the same
    /// for the triangles that face towards it.
    pub(super) lost: Compensated,
    pub(super) sensitivity: f64,
    /// The least s on any triangle.
    pub(super) clearance: f64,
}

impl Shadows {
    /// Returns the sum of no shadows.
    pub(super) fn new() -> Self {
        Self { lost: Compensated::default(), sensitivity: 0.0, clearance: 1.0 }
    }

    /// Sums the shadows as [`lanes::cast`](super::lanes::cast) does, but without vectors.
    /// `magnitude` bounds the apex's absolute coordinates.
    pub(super) fn cast(
        cones: &[Cone],
        triangles: &[[DVec3; 3]],
        apex: DVec3,
        magnitude: f64,
    ) -> Self {
        let mut shadows = Self::new();
        for triangle in triangles {
            let corners = triangle.map(|corner| corner - apex);
            for cone in cones {
                let along = |direction: DVec3| corners.map(|corner| direction.dot(corner));
                let [a, b, c, d] = cone.sides.map(along);
                let heights = [a, b, c, d, along(cone.cap).map(|s| 1.0 - s)];
                if heights.iter().any(|plane| plane.iter().all(|&height| height < 0.0)) {
                    continue;
                }
                let normal = normal(corners);
                let reach =
                    corners.iter().map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
                let sensitivity = normal.abs().element_sum() * (magnitude + reach);
                shadows.add(&Pair { heights, determinant: along(cone.sign * normal), sensitivity });
            }
        }
        shadows
    }

    /// Clips a triangle to a cone, and adds the shadow of what is left.
    pub(super) fn add(&mut self, pair: &Pair) {
        let mut polygon = Clipped::triangle();
        pair.heights.iter().for_each(|&heights| polygon.clip(heights));
        let s = |corner| 1.0 - Clipped::interpolate(pair.heights[4], corner);
        self.clearance =
            polygon.corners().iter().map(|&corner| s(corner)).fold(self.clearance, f64::min);
        for ([a, b, c], part) in polygon.fan() {
            let magnification = (s(a) * s(b) * s(c)).recip();
            self.lost.add(part * Clipped::interpolate(pair.determinant, a) * (magnification - 1.0));
            self.sensitivity += (part * pair.sensitivity * magnification).abs();
        }
    }

    /// Returns S, which is the phase's volume, minus the cell's volume if the apex is inside.
    pub(super) fn volume(&self) -> f64 {
        -self.lost.value() / 6.0
    }

    /// Returns how much S may change when each coordinate moves by two units in its last place.
    pub(super) fn noise(&self) -> f64 {
        0.5 * TOUCH * self.sensitivity
    }
}
