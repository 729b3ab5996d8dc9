//! Shapes that are given by the two coordinates of a two-dimensional mesh.

use std::sync::Arc;

use glam::DVec3;

use super::{Placement, Shape};
use crate::Error;
use crate::geometry::Section;

/// What is needed to put a two-dimensional shape into the mesh's plane, once the mesh is known.
#[derive(Debug)]
pub(super) struct InPlane {
    /// The shape as given in the plane z = 0, before any placement.
    pub(super) unplaced: Shape,
    pub(super) placement: Placement,
    /// Whether it is an error to take no section. If false, the three-dimensional shape is then
    /// used as it is.
    pub(super) needs_plane: bool,
}

impl Shape {
    /// Returns this shape's section at z = 0, to be put into the plane of whichever two-dimensional
    /// mesh it is immersed in. The shape's x and y stand for the two coordinates that vary there: x
    /// and y, x and z, or y and z. It can be [placed](Self::placed) within that plane.
    ///
    /// ```
    /// use volfrac::{Grid, Method, Shape, immerse};
    ///
    /// let upright = Grid::new([0.0; 3], [1.0, 0.1, 1.0], [8, 1, 8])?;
    /// let disc = Shape::sphere([0.5, 0.5, 0.0], 0.25)?.in_plane();
    /// let volume = immerse(&upright, &disc, Method::Smci)?.volume();
    /// assert!((volume - 0.1 * std::f64::consts::PI / 16.0).abs() < 1e-15);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    #[must_use]
    pub fn in_plane(self) -> Self {
        if self.is_in_plane() { self } else { self.clone().or_in_plane(self, true) }
    }

    /// Returns this shape with a two-dimensional alternative, `unplaced`, which replaces it when a
    /// section is taken.
    pub(crate) fn or_in_plane(mut self, unplaced: Self, needs_plane: bool) -> Self {
        let in_plane = InPlane { unplaced, placement: Placement::default(), needs_plane };
        self.in_plane = Some(Arc::new(in_plane));
        self
    }

    pub(crate) fn is_in_plane(&self) -> bool {
        self.in_plane.is_some()
    }

    /// Returns the three-dimensional shape to immerse, given the section's plane if one is taken.
    pub(crate) fn in_space(&self, section: Option<Section>) -> Result<Self, Error> {
        let Some(InPlane { unplaced, placement, needs_plane }) = self.in_plane.as_deref() else {
            return Ok(self.clone());
        };
        let Some(section) = section else {
            let reason = "a sphere, box or other shape of two coordinates needs a two-dimensional mesh, and to be taken as a section; in three dimensions give all three";
            return if *needs_plane { Err(Error::NotPlanar { reason }) } else { Ok(self.clone()) };
        };
        // These turn the plane z = 0 into itself, into y = 0 and into x = 0.
        let upright = Placement::default().rotated(DVec3::X.into(), 90.0)?;
        let turns = [Placement::default(), upright, upright.rotated(DVec3::Z.into(), 90.0)?];
        let mut placements = turns.into_iter().map(|turn| turn.then(placement));
        let Some(placement) =
            placements.find(|whole| section.is_normal_to(whole.rotation().z_axis))
        else {
            let reason = "a shape of two coordinates needs a mesh whose plane is across an axis, and may be turned only within that plane; give it all three";
            return Err(Error::NotPlanar { reason });
        };
        let height = section.height(placement.apply([0.0; 3]).into());
        unplaced.placed(&placement.translated((-height * section.normal).into())?)
    }
}
