//! Whole jobs on files: reads bodies by their names, and writes the fields of an OpenFOAM case.
//! This module needs the feature `io`, which is on by default.
//!
//! ```no_run
//! use volfrac::files::{Bodies, CasePart, Fields, Source};
//! use volfrac::io::foam::Case;
//! use volfrac::ranks::Serial;
//! use volfrac::{Method, Placement, SurfaceOptions};
//!
//! let sources = [Source::parse("drop.stl")?, Source::parse("plane:0,0,0.1,0,0,1")?];
//! let water = Bodies::read(&sources, &Placement::default().scaled(1e-3)?, SurfaceOptions::default())?;
//! let fields = Fields::default().fraction("alpha.water").setting("T", &[350.0], None);
//! let part = CasePart::read(Case::open("damBreak")?, &fields)?;
//! let immerser = part.immerser(Serial)?;
//! let report = part.fill(&immerser, water.phase(), Method::Smci)?.write(&immerser)?;
//! report.remarks().iter().for_each(|remark| eprintln!("{remark}"));
//! # Ok::<(), volfrac::Error>(())
//! ```
//!
//! There is one kind of job on a case. [`CasePart::fill`] starts it from a phase and
//! [`SetFields::apply`] from a dictionary. Both return an [`Applied`], and writing that returns a
//! [`Report`].

// The two ways to start the job.
mod dictionary;
mod filling;

// The job, from regions with values to files.
mod applied;
mod inlets;
mod job;
mod report;

// How several values in one cell or face are averaged.
mod densities;
mod history;
mod mixture;
mod overlay;
mod quantity;
mod traces;
mod weights;

// The regions of a dictionary.
mod cover;
mod reachable;
mod regions;

mod assignment;
pub(crate) mod bodies;
mod case;
mod component;
mod conditions;
mod fields;
mod interface;
mod location;
mod source;

pub use applied::{Applied, StagedFields};
pub use bodies::{Bodies, NamedBody};
pub use case::CasePart;
pub use dictionary::SetFields;
pub use fields::Fields;
pub use location::Location;
pub use report::{FieldReport, Mean, Report};
pub use source::Source;
