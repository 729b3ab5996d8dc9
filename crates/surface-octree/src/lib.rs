//! Triangle surfaces: welding, repair, closest points and signed distances.

mod adjacency;
mod bounds;
mod bvh;
mod closest;
mod construct;
mod error;
mod motion;
mod nearby;
mod options;
mod projection;
mod report;
mod rim;
mod sign;
mod soup;
mod surface;
mod weld;
mod winding;

pub use closest::{ClosestPoint, Feature};
pub use error::SurfaceError;
pub use nearby::Nearby;
pub use options::{Orientation, SurfaceOptions};
pub use report::Report;
pub use rim::Rim;
pub use soup::Soup;
pub use surface::Surface;
