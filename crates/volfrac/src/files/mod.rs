//! Whole jobs on files: bodies from their names, and the fields of an OpenFOAM case. It needs the
//! feature `io`, which is the default.
//!
//! ```no_run
//! use volfrac::files::{Bodies, CasePart, Fields, Source};
//! use volfrac::io::foam::Case;
//! use volfrac::{Method, Placement, SurfaceOptions};
//!
//! let sources = [Source::parse("drop.stl")?, Source::parse("plane:0,0,0.1,0,0,1")?];
//! let water = Bodies::read(&sources, &Placement::default().scaled(1e-3)?, SurfaceOptions::default())?;
//! let fields = Fields::default().fraction("alpha.water");
//! CasePart::for_each_processor(&Case::open("damBreak")?, &fields, |part, ranks| {
//!     let immerser = part.immerser(ranks)?;
//!     part.write(&immerser, &immerser.immerse(water.phase(), Method::Smci)?)
//! })?;
//! # Ok::<(), volfrac::Error>(())
//! ```

mod assignment;
mod bodies;
mod case;
mod cover;
mod dictionary;
mod fields;
mod filling;
mod overlay;
mod reachable;
mod regions;
mod source;
mod staged;
mod thin;

pub use bodies::{Bodies, NamedBody};
pub use case::CasePart;
pub use dictionary::{Applied, SetFields};
pub use fields::Fields;
pub use source::Source;
pub use staged::StagedFields;
#[doc(hidden)]
pub use thin::ThinMesh;
