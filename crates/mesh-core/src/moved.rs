//! What must be checked again when a mesh's points have moved.

use crate::{CellFaces, Mesh, MeshError, PointId, validate};

/// `faces` are from before the move.
pub fn check_moved(mesh: &impl Mesh, faces: &CellFaces) -> Result<(), MeshError> {
    let check = |index| validate::coordinates(index, mesh.point(PointId::new(index)));
    validate::first_fault(mesh.point_count(), check)?;
    validate::closed_in_space(mesh, faces)
}
