//! The plane of a mesh that stands for two dimensions.

use glam::DVec3;

use super::PolyMesh;
use crate::middle::{faces_along, middle_plane};
use crate::{FaceId, Mesh, face_area};

impl PolyMesh {
    /// Declares the mesh two-dimensional, with a point and the normal of its [`plane`](Mesh::plane).
    /// The plane follows the mesh when its points move.
    #[must_use]
    pub fn with_plane(self, plane: Option<[[f64; 3]; 2]>) -> Self {
        Self { plane, ..self }
    }

    /// The plane halfway between the boundary faces that `is_side` accepts, if every cell has one
    /// of them at its front and one at its back.
    pub fn plane_between(&self, is_side: impl Fn(FaceId) -> bool + Sync) -> Option<[[f64; 3]; 2]> {
        let sides = |cell, faces: &mut Vec<FaceId>| {
            let boundary = self.cell_faces(cell).filter(|&face| self.neighbour(face).is_none());
            faces.extend(boundary.filter(|&face| is_side(face)));
        };
        let on_one_rank = |numbers: &[f64]| vec![numbers.to_vec()];
        middle_plane(self, &sides, &on_one_rank).map(|middle| middle.plane)
    }

    /// Brings the plane up to date after a move. `before` are the points as they were.
    pub(super) fn move_plane(&mut self, mut before: Vec<[f64; 3]>) {
        let Some([_, normal]) = self.plane else { return };
        let height = |point: &[f64; 3]| DVec3::from(*point).dot(normal.into());
        if before.iter().map(height).eq(self.points.iter().map(height)) {
            return;
        }
        std::mem::swap(&mut self.points, &mut before);
        let was_side = |face| faces_along(face_area(self, FaceId::new(face)), normal);
        let sides: Vec<bool> = (0..self.face_count()).map(was_side).collect();
        self.points = before;
        self.plane = self.plane_between(|face| sides[face.index()]);
    }
}
