//! The plane of a two-dimensional problem. The phase's section in it is extruded along its normal.

use glam::DVec3;

use super::tolerance::TIE;

/// The plane `normal · x = offset`, with a unit normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Section {
    pub(crate) normal: DVec3,
    pub(crate) offset: f64,
}

impl From<[[f64; 3]; 2]> for Section {
    /// Makes the plane from a point on it and its unit normal.
    fn from(plane: [[f64; 3]; 2]) -> Self {
        let [point, normal] = plane.map(DVec3::from);
        Self { normal, offset: normal.dot(point) }
    }
}

impl Section {
    #[inline]
    pub(crate) fn height(self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// Projects a point onto the plane. The normal component is removed before the offset is added,
    /// so that a plane normal to an axis gives every point exactly the same coordinate.
    #[inline]
    pub(crate) fn project(self, point: DVec3) -> DVec3 {
        self.flatten(point) + self.offset * self.normal
    }

    /// Removes a vector's component along the normal.
    #[inline]
    pub(crate) fn flatten(self, vector: DVec3) -> DVec3 {
        vector.reject_from_normalized(self.normal)
    }

    pub(crate) fn is_normal_to(self, unit: DVec3) -> bool {
        self.flatten(unit).length() <= TIE
    }

    pub(crate) fn is_along(self, unit: DVec3) -> bool {
        self.normal.dot(unit).abs() <= TIE
    }
}
