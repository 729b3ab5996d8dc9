//! Closest points and signed distances.

use glam::DVec3;
use rayon::prelude::*;

use crate::Surface;
use crate::projection::{Part, project};

/// The part of the surface on which a closest point lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// The interior of the triangle.
    Face,
    /// The edge between these two of [`Surface::vertices`].
    Edge([u32; 2]),
    /// This one of [`Surface::vertices`].
    Vertex(u32),
}

/// The answer of [`Surface::closest_point`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClosestPoint {
    point: [f64; 3],
    signed_distance: f64,
    triangle: u32,
    feature: Feature,
    on_rim: bool,
}

impl ClosestPoint {
    /// The closest point of the surface.
    pub fn point(&self) -> [f64; 3] {
        self.point
    }

    /// The distance to it, negative inside the phase.
    pub fn signed_distance(&self) -> f64 {
        self.signed_distance
    }

    /// The index of a triangle that holds it.
    pub fn triangle(&self) -> usize {
        self.triangle as usize
    }

    /// The face, edge or vertex of that triangle on which it lies.
    pub fn feature(&self) -> Feature {
        self.feature
    }

    /// Whether it lies on a rim, so that the sign only says which side of the sheet's end is nearer.
    pub fn is_on_rim(&self) -> bool {
        self.on_rim
    }
}

impl Surface {
    /// The point of the surface that is closest to `point`.
    pub fn closest_point(&self, point: impl Into<DVec3>) -> ClosestPoint {
        let point = point.into();
        let (mut least, mut triangle) = (f64::INFINITY, 0);
        let mut stack = vec![self.bvh()];
        while let Some(node) = stack.pop() {
            if node.bounds.distance_squared(point) >= least {
                continue;
            }
            if let Some([a, b]) = node.children.as_deref() {
                stack.extend(
                    if a.bounds.distance_squared(point) < b.bounds.distance_squared(point) {
                        [b, a]
                    } else {
                        [a, b]
                    },
                );
            } else {
                let squared = project(self.corners(node.triangle), point)
                    .0
                    .length_squared();
                if squared < least {
                    (least, triangle) = (squared, node.triangle);
                }
            }
        }
        let (way, part) = project(self.corners(triangle), point);
        let indices = self.triangles[triangle as usize];
        let feature = match part {
            Part::Face => Feature::Face,
            Part::Edge(k) => Feature::Edge([indices[k], indices[(k + 1) % 3]]),
            Part::Corner(k) => Feature::Vertex(indices[k]),
        };
        let on_rim = self
            .rims
            .iter()
            .flat_map(|rim| rim.vertex_pairs())
            .any(|&[a, b]| [Feature::Edge([a, b]), Feature::Vertex(a)].contains(&feature));
        let inside = self.is_behind(point, way, triangle, part);
        ClosestPoint {
            point: (point + way).into(),
            signed_distance: if inside { -way.length() } else { way.length() },
            triangle,
            feature,
            on_rim,
        }
    }

    /// The distance from `point` to the surface, negative inside the phase.
    pub fn signed_distance(&self, point: impl Into<DVec3>) -> f64 {
        self.closest_point(point).signed_distance
    }

    /// The signed distance of each point, in parallel.
    pub fn signed_distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        points
            .par_iter()
            .map(|&point| self.signed_distance(point))
            .collect()
    }

    /// Whether `point` is inside the phase. A point on the surface is not.
    pub fn contains(&self, point: impl Into<DVec3>) -> bool {
        self.signed_distance(point) < 0.0
    }
}
