//! Closest points, signed distances and winding numbers of a finished surface.

mod candidates;
mod closest;
mod distances;
mod levels;
mod nearby;
mod queue;
mod search;
mod sign;
mod winding;

pub use candidates::CandidateTriangles;
pub use closest::{ClosestPoint, Feature};
pub use levels::vector_levels;
pub use nearby::Nearby;
