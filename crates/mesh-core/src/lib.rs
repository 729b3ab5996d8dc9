//! Polyhedral meshes as index sets, with cell and face geometry.
//!
//! A mesh is its points, each face's points, and each face's owner and neighbour. A solver
//! implements [`Mesh`] over its own arrays; [`PolyMesh`] owns such arrays and validates them.
//! A [`Grid`] is Cartesian, and works them out from indices.
//!
//! A face with more than three points is the fan of triangles about its area-weighted centre.
//! Both cells of a face see the same fan, so warped cells tile the domain, and their volumes are
//! those of a finite-volume solver. Cells may be non-convex.
//!
//! ```
//! use mesh_core::PolyMesh;
//!
//! let mesh = PolyMesh::cuboid([0.0; 3], [2.0, 1.0, 1.0], [4, 2, 2])?;
//! assert_eq!(mesh.cell_volumes(), [0.125; 16]);
//! # Ok::<(), mesh_core::MeshError>(())
//! ```

mod ball;
mod cell_faces;
mod cuboid;
mod elements;
mod error;
mod face;
mod fold;
mod grid;
mod id;
mod mesh;
mod middle;
mod poly_mesh;
mod polyhedron;
mod spans;
mod validate;

pub use cell_faces::CellFaces;
pub use elements::Elements;
pub use error::MeshError;
pub use face::{face_area, face_centre};
pub use grid::Grid;
pub use id::{CellId, FaceId, PointId};
pub use mesh::Mesh;
pub use poly_mesh::PolyMesh;

/// Shared with the other volfrac crates, which are released together with this one. It is not
/// part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::ball::cell_ball;
    pub use crate::face::fan_centre;
    pub use crate::fold::fold_faces;
    pub use crate::mesh::quadrilateral;
    pub use crate::middle::{Gather, Middle, Sides, faces_along, middle_plane};
    pub use crate::polyhedron::{Facet, Polyhedron, cell_volume};
    pub use crate::validate::check_moved;
}
