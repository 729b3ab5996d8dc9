//! Closest points and signed distances.

use glam::DVec3;

use super::search::{Search, is_in_range};
use crate::geometry::Part;
use crate::surface::Surface;

/// The part of the surface on which a closest point lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// The interior of the triangle.
    Face,
    /// The edge between these two of [`Surface::vertices`], the lower index first.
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

    /// The distance to the closest point, negative inside the phase.
    pub fn signed_distance(&self) -> f64 {
        self.signed_distance
    }

    /// The index of a triangle that contains the closest point.
    pub fn triangle(&self) -> usize {
        self.triangle as usize
    }

    /// The face, edge or vertex of that triangle on which the closest point lies.
    pub fn feature(&self) -> Feature {
        self.feature
    }

    /// Whether the closest point lies on a rim, so that the sign only says which side of the
    /// sheet's end is nearer.
    pub fn is_on_rim(&self) -> bool {
        self.on_rim
    }
}

impl Surface {
    /// The point of the surface that is closest to `point`. Where several are, the choice depends
    /// only on the surface and the point.
    ///
    /// The point and the distance are NaN if a coordinate is NaN or beyond ±1e100.
    pub fn closest_point(&self, point: impl Into<DVec3>) -> ClosestPoint {
        let point = point.into();
        if !is_in_range(point) || self.triangles.is_empty() {
            return ClosestPoint {
                point: [f64::NAN; 3],
                signed_distance: self.signed_distance(point),
                triangle: 0,
                feature: Feature::Face,
                on_rim: false,
            };
        }
        Search::with(|search| {
            let ties = search.everywhere(self, point);
            let closest = &ties[0];
            let position = match closest.part {
                Part::Corner(k) => self.corners(closest.triangle)[k],
                _ => point + closest.way,
            };
            ClosestPoint {
                point: position.into(),
                signed_distance: self.signed(point, ties),
                triangle: closest.triangle,
                feature: self.feature(closest),
                on_rim: self.is_on_rim(ties),
            }
        })
    }

    /// The distance from `point` to the surface, negative inside the phase.
    ///
    /// Around a closed surface the sign is right whatever its slivers, T-junctions and points of
    /// contact. Around an open one it is the side of the closest face, edge or vertex, by the
    /// angle-weighted pseudonormal. The result is NaN if a coordinate is NaN or beyond ±1e100.
    pub fn signed_distance(&self, point: impl Into<DVec3>) -> f64 {
        let point = point.into();
        Search::with(|search| self.signed_distance_by(search, point))
    }

    /// Whether `point` is inside the phase. A point on the surface is not.
    pub fn contains(&self, point: impl Into<DVec3>) -> bool {
        self.signed_distance(point) < 0.0
    }

    pub(crate) fn signed_distance_by(&self, search: &mut Search, point: DVec3) -> f64 {
        if self.triangles.is_empty() {
            f64::INFINITY
        } else if is_in_range(point) {
            self.signed(point, search.everywhere(self, point))
        } else {
            f64::NAN
        }
    }
}
