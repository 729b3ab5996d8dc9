//! What can be wrong with a mesh.

use crate::{CellId, FaceId, PointId};

/// Why a mesh was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum MeshError {
    #[error(
        "point {point} has a coordinate that is not finite or is beyond 1e60; export the mesh again"
    )]
    #[non_exhaustive]
    NonFinitePoint { point: PointId },

    #[error(
        "face {face} uses point {point}, but there are only {count} points; the faces and points may come from different meshes"
    )]
    #[non_exhaustive]
    PointOutOfRange { face: FaceId, point: PointId, count: usize },

    #[error(
        "cell {cell} uses point {point}, but there are only {count} points; indices count from 0"
    )]
    #[non_exhaustive]
    ElementPointOutOfRange { cell: CellId, point: PointId, count: usize },

    #[error(
        "face {face} names cell {cell} as its owner or neighbour, but there are at most {count} cells; the lists may come from different meshes"
    )]
    #[non_exhaustive]
    CellOutOfRange { face: FaceId, cell: CellId, count: usize },

    #[error("face {face} has fewer than three points; remove it")]
    #[non_exhaustive]
    DegenerateFace { face: FaceId },

    #[error(
        "face {face} has cell {cell} as both owner and neighbour; the lists may come from different meshes"
    )]
    #[non_exhaustive]
    OwnNeighbour { face: FaceId, cell: CellId },

    #[error(
        "cell {cell} is not closed: one of its faces is missing or points the wrong way; check the mesh with the tool that made it"
    )]
    #[non_exhaustive]
    OpenCell { cell: CellId },

    #[error(
        "cell {cell} has the volume {volume:e}: it is flat or inside out; check the mesh with the tool that made it"
    )]
    #[non_exhaustive]
    InvertedCell { cell: CellId, volume: f64 },

    #[error(
        "cell {cell} is a hexahedron whose faces cross themselves, so its points are in another order; list them round one face and then round the opposite one, as VTK and Gmsh do, and not along the axes"
    )]
    #[non_exhaustive]
    NodeOrder { cell: CellId },

    #[error(
        "cell {cell} overlaps cell {other}: they lie on the same side of a face; remove repeated or tangled elements"
    )]
    #[non_exhaustive]
    OverlappingCells { cell: CellId, other: CellId },

    #[error(
        "there are {owners} owners and {neighbours} neighbours for {faces} faces; each face needs an owner, and the internal faces, which come first, a neighbour"
    )]
    #[non_exhaustive]
    LengthMismatch { faces: usize, owners: usize, neighbours: usize },

    #[error(
        "the offsets of face {face} do not fit the list of face points; they must rise from 0 to its length"
    )]
    #[non_exhaustive]
    BadOffsets { face: FaceId },

    #[error(
        "a box mesh needs finite corners with min below max, and one or more cells along each axis"
    )]
    #[non_exhaustive]
    BadBox {},

    #[error(
        "the mesh has too many points, faces or cells for one process (the limit is 2^31); decompose it"
    )]
    #[non_exhaustive]
    TooLarge {},

    #[error(
        "a grid of {} × {} × {} cells is too large: one has fewer than 2^32 cells, and at most 2^26 along an axis; use fewer cells, or take it in blocks",
        cells[0], cells[1], cells[2]
    )]
    #[non_exhaustive]
    GridTooLarge { cells: [usize; 3] },

    #[error(
        "coordinate {index} of the grid along {axis} is missing, not finite, or not above the one before; give two or more that rise, for cells wider than their rounding"
    )]
    #[non_exhaustive]
    BadCoordinates { axis: char, index: usize },

    #[error(
        "a block of {cells} cells from index {start} along {axis} is empty, or not within the {count} that the grid has at that refinement"
    )]
    #[non_exhaustive]
    BadBlock { axis: char, start: usize, cells: usize, count: usize },

    #[error("the mesh's plane needs a finite point, and a normal that is finite and not zero")]
    BadPlane,
}

impl MeshError {
    /// Refuses a cell whose volume is not positive.
    #[inline]
    pub fn check_volume(cell: CellId, volume: f64) -> Result<f64, Self> {
        if volume > 0.0 && volume.is_finite() {
            Ok(volume)
        } else {
            Err(Self::InvertedCell { cell, volume })
        }
    }
}
