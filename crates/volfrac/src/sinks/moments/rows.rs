//! The moments of one cell, and of one face.

use glam::DVec3;
use mesh_core::{CellId, FaceId};

use crate::geometry::tolerance::CANCELLED_NORMALS;

/// The moments of a cell that the interface cuts or touches, from
/// [`Immersion::cell_moments`](crate::Immersion::cell_moments).
#[derive(Clone, Debug)]
pub struct CellMoments {
    pub(crate) cell: CellId,
    /// The volume fraction for which these moments are valid.
    pub(crate) alpha: f64,
    pub(crate) phase_centroid: DVec3,
    pub(crate) area: f64,
    pub(crate) area_vector: DVec3,
    pub(crate) interface_centroid: DVec3,
}

impl CellMoments {
    /// The cell that these moments belong to.
    pub fn cell(&self) -> CellId {
        self.cell
    }

    /// The centroid of the phase in the cell, or the cell's own centroid if it is full or empty.
    pub fn phase_centroid(&self) -> [f64; 3] {
        self.phase_centroid.into()
    }

    /// The area of the interface in the cell.
    pub fn interface_area(&self) -> f64 {
        self.area
    }

    /// The integral of the normal, which points out of the phase, over the interface in the cell.
    pub fn interface_area_vector(&self) -> [f64; 3] {
        self.area_vector.into()
    }

    /// The unit vector along the interface's area vector. It is `None` if the cell has no
    /// interface, or if the normals cancel, as they do for a drop that lies wholly in the cell.
    pub fn interface_normal(&self) -> Option<[f64; 3]> {
        let is_clear = self.area_vector.length() > CANCELLED_NORMALS * self.area;
        is_clear.then(|| self.area_vector.try_normalize())?.map(Into::into)
    }

    /// The centroid of the interface in the cell, if it has any.
    pub fn interface_centroid(&self) -> Option<[f64; 3]> {
        (self.area > 0.0).then(|| self.interface_centroid.into())
    }
}

/// The wet part of a face, from [`Immersion::face_moments`](crate::Immersion::face_moments).
#[derive(Clone, Copy, Debug)]
pub struct FaceMoments {
    pub(crate) face: FaceId,
    /// Whether it was the face's owner that computed these values, and not its neighbour.
    pub(crate) by_owner: bool,
    /// Whether a curved surface was involved in computing them.
    pub(crate) is_curved: bool,
    pub(crate) fraction: f64,
    pub(crate) area_vector: DVec3,
    pub(crate) centroid: DVec3,
}

impl FaceMoments {
    /// The face that these moments belong to.
    pub fn face(&self) -> FaceId {
        self.face
    }

    /// The part of the face's area that is in the phase, from 0 to 1.
    pub fn wet_fraction(&self) -> f64 {
        self.fraction
    }

    /// The area vector of the wet part of the face, pointing out of its owner.
    pub fn wet_area_vector(&self) -> [f64; 3] {
        self.area_vector.into()
    }

    /// The centroid of the wet part of the face. It is `None` if the face is all wet or all dry.
    pub fn wet_centroid(&self) -> Option<[f64; 3]> {
        (self.fraction.fract() != 0.0).then(|| self.centroid.into())
    }
}
