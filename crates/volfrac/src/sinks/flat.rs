//! The flat part of the interface in one cell.
//!
//! The cell is the signed sum of the cones from an apex over its sub-faces, and the interface is
//! clipped to each cone. Seen from the apex, each polygon hides a part of its cone, which is called
//! its shadow, and a part of the sub-face. The phase changes only behind a polygon. So the wet part
//! of the cell, or of a face, is the signed sum of what the polygons hide of it, plus the whole of it
//! if the apex is in the phase.

use std::ops::Range;

use glam::{DVec2, DVec3};

use crate::geometry::normal;

/// A triangle of the interface, which may reach far beyond the cell.
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    /// The corners, in absolute coordinates.
    pub(crate) corners: [DVec3; 3],
    /// Twice the area vector. It points out of the phase, unless curved bodies cut the cell too.
    pub(crate) normal: DVec3,
    /// The primitive that the triangle bounds, by which the scene knows its body.
    pub(crate) primitive: u32,
    /// The scene's number for the triangle that this one is a part of, by which the scene knows its
    /// source. A plane has none.
    pub(crate) number: Option<u32>,
}

impl Triangle {
    /// Builds a triangle whose normal follows the order of its corners by the right-hand rule.
    #[inline]
    pub(crate) fn new(corners: [DVec3; 3], primitive: u32, number: Option<u32>) -> Self {
        Self { corners, normal: normal(corners), primitive, number }
    }

    /// Returns this triangle with the opposite normal.
    pub(crate) fn reversed(&self) -> Self {
        let [a, b, c] = self.corners;
        self.part([a, c, b])
    }

    /// Returns the part of this triangle that has these corners.
    pub(crate) fn part(&self, corners: [DVec3; 3]) -> Self {
        Self::new(corners, self.primitive, self.number)
    }

    /// Returns the corners relative to an `apex` that is itself relative to `origin`.
    #[inline]
    pub(crate) fn seen_from(&self, origin: DVec3, apex: DVec3) -> [DVec3; 3] {
        let [a, b, c] = self.corners;
        [(a - origin) - apex, (b - origin) - apex, (c - origin) - apex]
    }
}

/// A sub-face as the base of a cone.
#[derive(Clone, Copy)]
pub(crate) struct Base {
    /// The factor that turns a height above the sub-face into the fraction of the way back to the
    /// apex. It is zero if the cone is flat.
    pub(crate) scale: f64,
    /// The sign with which the cone counts: −1 if the apex is on the outer side of the sub-face.
    pub(crate) sign: f64,
}

/// The convex part of one triangle that is in the cone over one sub-face.
pub(crate) struct Polygon {
    pub(crate) triangle: u32,
    pub(crate) sub_face: u32,
    /// The range of its corners in [`FlatInterface::corners`].
    pub(crate) corners: Range<u32>,
    /// Whether the polygon lies in the sub-face.
    pub(crate) is_on_face: bool,
}

#[derive(Default)]
pub(crate) struct FlatInterface {
    /// A point in general position, relative to the cell's origin.
    pub(crate) apex: DVec3,
    /// One base for each sub-face of the cell.
    pub(crate) bases: Vec<Base>,
    pub(crate) polygons: Vec<Polygon>,
    /// Each corner's barycentric weights of the second and third corner of its triangle, and the
    /// factor by which its ray from the apex must be lengthened to reach the sub-face.
    pub(crate) corners: Vec<(DVec2, f64)>,
    /// The smallest fraction of the way from the apex to a sub-face at which a corner lies.
    pub(crate) clearance: f64,
}

impl FlatInterface {
    /// Returns the corners of one of the polygons.
    #[inline]
    pub(crate) fn corners_of(&self, polygon: &Polygon) -> &[(DVec2, f64)] {
        &self.corners[polygon.corners.start as usize..polygon.corners.end as usize]
    }
}
