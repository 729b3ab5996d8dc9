//! Triangle surfaces: welding, repair, closest points and signed distances.
//!
//! A [`Surface`] is the boundary of a phase. Its normals point out of the phase, and its signed
//! distance is negative inside. It knows nothing of meshes or files.
//!
//! ```
//! use surface_octree::{Feature, Surface};
//!
//! let vertices = vec![[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 3.0]];
//! let triangles = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let mut surface = Surface::new(vertices, triangles)?;
//! assert_eq!(surface.volume(), Some(4.5));
//! assert_eq!(surface.signed_distances(&[[0.5, 0.5, 0.25], [1.0, 1.0, -2.0]]), [-0.25, 2.0]);
//!
//! let closest = surface.closest_point([5.0, 0.0, 0.0]);
//! assert_eq!((closest.point(), closest.feature()), ([3.0, 0.0, 0.0], Feature::Vertex(1)));
//!
//! surface.move_vertices(|_, [x, y, z]| [x, y, z - 2.5])?;
//! assert!(surface.contains([1.0, 1.0, -2.0]));
//! # Ok::<(), surface_octree::SurfaceError>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | build from triangles | [`Surface::new`], or [`Soup`] and [`Surface::from_soup`] for several files or [`SurfaceOptions`] |
//! | name parts of it | [`Soup::with_regions`], [`Surface::region_names`], [`Surface::region`] |
//! | see what was repaired | [`Surface::report`], [`Surface::rims`] |
//! | ask about one point | [`Surface::closest_point`], [`Surface::signed_distance`], [`Surface::contains`], [`Surface::winding_number`] |
//! | ask about many | [`Surface::signed_distances`], or [`Nearby`] while refining a cell |
//! | move or deform | [`Surface::move_vertices`], [`Surface::set_vertices`], [`Surface::vertex_index`], [`Surface::crosses_itself`] |
//!
//! # Accuracy
//!
//! A distance is right to about 1e-13 of itself plus the closest triangle's size, in any unit and
//! at any position. Its bits do not depend on the thread count or on the vector instructions,
//! which are chosen at run time.
//!
//! A sign is the side of the closest face, edge or vertex, by its angle-weighted pseudonormal. On a
//! closed surface, where that is in doubt (at a T-junction, a knife edge or a point where bodies
//! touch), rays are counted with exact predicates instead.

// Each module imports only from those after it.
mod repair;

mod arrangement;

mod query;

mod surface;

mod bvh;

mod connectivity;

#[doc(hidden)]
mod geometry;

pub use query::{ClosestPoint, Feature, Nearby};
pub use surface::{
    Finding, FindingKind, Open, Orientation, Report, Rim, Soup, Surface, SurfaceError,
    SurfaceOptions,
};

/// Shared with the other crates of this workspace. It is not part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::bvh::BoxTree;
    pub use crate::connectivity::Partition;
    pub use crate::geometry::tolerance::DISTANCE_ROUNDING;
    pub use crate::geometry::{Bounds, Compensated, normal, project, solid_angle};
    pub use crate::query::{CandidateTriangles, vector_levels};
    pub use crate::repair::{Foot, ShellGroup, ShellGroups, Turn, derived, joined};
    pub use crate::surface::{Moves, welded_soup};
}

// The tests of private parts use the same sample surfaces as those of the public API.
#[cfg(test)]
extern crate self as surface_octree;
#[cfg(test)]
#[allow(dead_code)]
#[path = "../tests/all/samples.rs"]
mod samples;
