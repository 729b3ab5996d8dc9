//! The results that a caller gets: fractions, moments, distances and warnings.

pub(crate) mod array;
pub(crate) mod blend;
pub(crate) mod centres;
mod distances;
mod fractions;
mod moment_table;
mod moments;
mod sieve;
mod warnings;
mod wet_faces;

pub(crate) use distances::distance_fields;
pub(crate) use fractions::{Fractions, cells_of};
pub(crate) use moment_table::MomentTable;
pub use moments::Moments;
pub(crate) use warnings::{warnings, work_limit};

use crate::Warning;

/// Everything that one run of the pipeline computes.
#[derive(Clone, Default)]
pub(crate) struct Outputs {
    pub(crate) fractions: Fractions,
    /// The phase's volume, summed over all ranks.
    pub(crate) volume: f64,
    pub(crate) tetrahedra: u64,
    pub(crate) warnings: Vec<Warning>,
    /// The signed distances at the cell centres, and at the mesh points.
    pub(crate) distances: [Option<Vec<f64>>; 2],
    pub(crate) moments: Option<MomentTable>,
}
