//! A triangle surface as a primitive.

use glam::DVec3;

use crate::cut::primitive::{InterfaceKind, Primitive};
use crate::geometry::Bounds;
use crate::scene::SceneSurface;

impl Primitive for SceneSurface<'_> {
    fn interface(&self) -> InterfaceKind<'_> {
        InterfaceKind::Triangles(self)
    }

    /// Only the triangles near a hull could classify it, and the kernels have those.
    fn classify_hull(&self, _: DVec3, _: &[DVec3], _: f64) -> Option<bool> {
        None
    }

    #[inline]
    fn classify_box(&self, bounds: Bounds) -> Option<bool> {
        self.beyond.filter(|(reach, _)| !reach.overlaps(bounds)).map(|(_, inside)| inside)
    }

    /// A sheet that encloses nothing may be left with no triangles, and is then infinitely far.
    fn distance(&self, point: DVec3) -> f64 {
        let (scale, unplaced) = match &self.placement {
            Some(placement) => (placement.scale(), placement.undo(point)),
            None => (1.0, point),
        };
        (scale * self.surface.signed_distance(unplaced)).clamp(f64::MIN, f64::MAX)
    }

    fn distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        let unplaced: Option<Vec<_>> = self.placement.map(|placement| {
            points.iter().map(|&point| placement.undo(point.into()).into()).collect()
        });
        let scale = self.placement.map_or(1.0, |placement| placement.scale());
        let distances = self.surface.signed_distances(unplaced.as_deref().unwrap_or(points));
        distances.into_iter().map(|distance| (scale * distance).clamp(f64::MIN, f64::MAX)).collect()
    }
}
