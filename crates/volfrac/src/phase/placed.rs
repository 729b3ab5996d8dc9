//! A triangle surface with a placement that has not been applied to its vertices.

use std::borrow::Cow;

use glam::DVec3;
use surface_octree::Surface;

use super::Placement;
use crate::Error;
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::geometry::tolerance::LARGEST_VERTEX;
use crate::geometry::{Bounds, box_corners};

#[derive(Clone)]
pub(crate) struct PlacedSurface<'a> {
    pub(crate) surface: BorrowedOrShared<'a, Surface>,
    pub(crate) placement: Option<Placement>,
}

impl<'a> From<BorrowedOrShared<'a, Surface>> for PlacedSurface<'a> {
    fn from(surface: BorrowedOrShared<'a, Surface>) -> Self {
        Self { surface, placement: None }
    }
}

impl<'a> PlacedSurface<'a> {
    pub(super) fn placed(&self, next: &Placement) -> Result<Self, Error> {
        let placement = self.placement.map_or(*next, |earlier| earlier.then(next));
        let bounds = Bounds::from(self.surface.bounds());
        let corners = box_corners(bounds).map(|corner| placement.apply(corner.into()));
        let fits = corners.as_flattened().iter().all(|x| x.abs() <= LARGEST_VERTEX);
        let is_sound = fits && placement.scale().is_normal();
        if !is_sound && !bounds.is_empty() {
            let reason = "the surface's coordinates would overflow; check the scale";
            return Err(Error::BadPlacement { reason });
        }
        Ok(Self { surface: self.surface.clone(), placement: Some(placement) })
    }

    /// Whether a point near the placed surface can be mapped back to the surface's own coordinates
    /// without losing too many digits. If a surface in survey coordinates is placed at the origin,
    /// its own coordinates are too coarse to tell the two sides of a triangle apart.
    pub(crate) fn keeps_digits(&self) -> bool {
        let scale = self.placement.map_or(1.0, |placement| placement.scale());
        scale * Bounds::from(self.surface.bounds()).magnitude() <= 64.0 * self.bounds().magnitude()
    }

    /// Returns the surface with the placement applied to its vertices. That takes a copy, unless
    /// there is no placement.
    pub(crate) fn moved(&self) -> Result<BorrowedOrShared<'a, Surface>, Error> {
        let Some(placement) = self.placement else { return Ok(self.surface.clone()) };
        let mut copy = Surface::clone(&self.surface);
        copy.move_vertices(|_, vertex| placement.apply(vertex))?;
        Ok(BorrowedOrShared::own(copy))
    }

    /// Returns `part` as a surface without a placement. A borrowed `part` is always the whole
    /// surface, so a clone of `self` is returned for it.
    pub(crate) fn or_part(&self, part: Cow<'_, Surface>) -> Self {
        match part {
            Cow::Borrowed(_) => self.clone(),
            Cow::Owned(part) => BorrowedOrShared::own(part).into(),
        }
    }

    /// Returns the surface with the triangles that its repair left out because they bound no solid.
    pub(crate) fn with_all_walls(&self) -> Self {
        Self { placement: self.placement, ..self.or_part(self.surface.with_all_walls()) }
    }

    /// Returns the place of a vertex.
    pub(crate) fn vertex(&self, index: u32) -> DVec3 {
        let vertex = self.surface.vertices()[index as usize];
        self.placement.map_or(vertex, |placement| placement.apply(vertex)).into()
    }

    pub(crate) fn signed_distance(&self, point: DVec3) -> f64 {
        let Some(placement) = &self.placement else { return self.surface.signed_distance(point) };
        placement.scale() * self.surface.signed_distance(placement.undo(point))
    }

    pub(crate) fn bounds(&self) -> Bounds {
        match self.placement {
            Some(placement) if !self.surface.triangles().is_empty() => Bounds::of(
                self.surface.vertices().iter().map(|&vertex| placement.apply(vertex).into()),
            ),
            _ => self.surface.bounds().into(),
        }
    }
}
