//! What the bindings for C and Python share, so that they only forward: meshes on a caller's
//! integers, phases and meshes behind handles, threads that can be ended, and ranks that exchange
//! their messages through a callback.

#![allow(missing_docs, reason = "only the two bindings use this crate")]

mod connectivity;
mod faces;
mod geometry;
mod indices;
mod mesh;
mod phase;
mod quantity;
mod ranks;
mod rows;
mod workers;

pub use connectivity::Connectivity;
pub use faces::FaceMesh;
pub use geometry::{Geometry, IndexColumn, RealColumn, degree_of};
pub use indices::{Index, Indices, cell_arrays};
pub use mesh::{MeshHandle, check_position_count};
pub use phase::{PhaseHandle, SurfaceState, soup_of};
pub use quantity::{Quantity, apertures, for_bindings, without_moments};
pub use ranks::{Ranks, Relay};
pub use rows::Rows;
pub use volfrac::internal::{Parts, bad_argument};
pub use volfrac::surface_octree::internal::Moves;
pub use workers::Workers;
