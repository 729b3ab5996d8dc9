//! The fraction of each cell of a polyhedral mesh that lies inside a surface, to rounding error.
//!
//! ```
//! use volfrac::{Method, PolyMesh, Shape, immerse};
//!
//! let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [16; 3])?;
//! let drop = Shape::sphere([0.5; 3], 0.3)?;
//!
//! let exact = immerse(&mesh, &drop, Method::Smci)?;
//! let alpha: &[f64] = exact.alpha();
//! assert_eq!((alpha[0], alpha[8 + 8 * 16 + 8 * 256]), (0.0, 1.0));
//! assert!((exact.volume() - 0.036 * std::f64::consts::PI).abs() < 1e-15);
//!
//! let approximate = immerse(&mesh, &drop, Method::Smca::<3>)?;
//! assert!((approximate.volume() / exact.volume() - 1.0).abs() < 1e-3);
//! # Ok::<(), volfrac::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | pass a mesh | [`PolyMesh`], a Cartesian [`Grid`], or [`Mesh`] on a solver's own arrays |
//! | describe the phase | [`Surface`], [`Shape`], [`Formula`], [`LevelSet`], [`Implicit`], and [`Phase`] to combine them |
//! | take a shape and a pose from parry3d | [`Phase::from_parry`] |
//! | read and write files | `io`, with the default feature `io` |
//! | place and join files, and fill the fields of an OpenFOAM case | `files`, with the same feature |
//! | get distances and moments, follow a moving surface, fill to a volume | [`Immerser`] |
//! | get the interface, connected pieces, quadrature or derivatives | [`Immerser::interface`], [`Immerser::pieces`], [`Immerser::quadrature`], [`Immerser::derivative`] |
//! | find the closest point of the boundary to any point | [`Phase::closest`] |
//! | fill your own array, or stay sparse | [`Immersion::write_alpha`], [`Immersion::cut_fractions`] |
//! | fill the blocks of an adaptive grid | [`Immerser::prepare`] |
//! | get the fractions of each of many particles | [`Phase::placed`] and [`Immerser::immerse_each`] |
//! | keep it all in a solver, and move the mesh | [`Immerser::shared`] and [`Immerser::move_mesh`] |
//! | stack phases that sum to one | [`Immerser::layers`] |
//! | work in two dimensions | [`Mesh::plane`], [`Immerser::with_planar`], [`Shape::in_plane`] and [`Profile`] |
//! | run on a decomposed mesh | [`Immerser::with_ranks`] and [`ranks`] |
//!
//! Normals point out of the phase, and signed distances are negative inside it. A cell that the
//! surface does not enter is exactly 0 or 1. Work runs on the current [rayon] pool, and results
//! have the same bits on any number of threads.

// Each module imports only from those after it.
#[cfg(feature = "io")]
pub mod files;

mod closest;

mod immerser;

mod prepared;

mod immersion;

mod pipeline;

mod cut_cells;

mod outputs;

mod boundary;

mod signs;

mod band;

mod cut;

mod sinks;

mod scene;

mod phase;

mod context;

pub mod ranks;

mod mesh;

mod options;

mod borrowed_or_shared;

mod geometry;

// These four name each other.
mod error;
pub mod method;
mod remark;
mod warning;

pub use method as Method;

pub use closest::Closest;
pub use cut_cells::{
    Beyond, Derivative, Interface, InterfaceQuadrature, Link, Piece, Pieces, Quadrature,
};
pub use error::Error;
pub use immerser::{Counts, Immerser, immerse};
pub use immersion::{BodyFractions, Immersion};
pub use options::Extent;
pub use outputs::Moments;
pub use outputs::array::Real;
pub use outputs::blend::{Blend, Blended};
pub use phase::{Formula, Implicit, LevelSet, Phase, Placement, Profile, Shape, SignedDistance};
pub use pipeline::{Amount, Filling, Layers};
pub use prepared::Prepared;
pub use remark::{Remark, Remedy, Wording};
pub use sinks::{CellMoments, FaceMoments};
pub use warning::Warning;

pub use mesh_core::{CellId, Elements, FaceId, Grid, Mesh, MeshError, PointId, PolyMesh};
pub use surface_octree::{
    Finding, FindingKind, Open, Orientation, Soup, Surface, SurfaceError, SurfaceOptions,
};

pub use {mesh_core, parry3d_f64, sign_diffusion, sprs, surface_octree};

#[cfg(feature = "io")]
pub use volfrac_io as io;

/// Shared with the other crates of this workspace. It is not part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::{bad_argument, rank_failed};
    #[cfg(feature = "io")]
    pub use crate::files::bodies::in_body;
    pub use crate::phase::shape::unit_normal;
    pub use crate::phase::text::{number, numbers, shortened};
    pub use crate::ranks::all_to_all::{Parts, exchange as exchange_all_to_all};
    pub use crate::ranks::comm::exchange_numbers;
    pub use surface_octree::internal::vector_levels;
}
