//! Triangle surfaces: welding, repair, closest points and signed distances.

mod adjacency;
mod boolean;
mod bounds;
mod bvh;
#[cfg(test)]
mod checks;
mod closest;
mod construct;
mod distances;
mod error;
mod motion;
mod nearby;
mod options;
mod projection;
mod repair;
mod queue;
mod report;
mod rim;
#[cfg(test)]
mod samples;
mod search;
mod shards;
mod sieve;
mod sign;
mod soup;
mod sum;
mod surface;
mod weld;
mod winding;

pub use closest::{ClosestPoint, Feature};
pub use error::SurfaceError;
pub use nearby::Nearby;
pub use options::{Orientation, SurfaceOptions};
pub use report::{Finding, FindingKind, Report};
pub use rim::Rim;
pub use soup::Soup;
pub use surface::Surface;
