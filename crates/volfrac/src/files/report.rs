//! What a job on a case did.

use std::fmt;
use std::path::PathBuf;

use crate::remark::Remark;

/// What a job did to one part of a case. Everything but the paths is the same on all ranks.
#[derive(Clone, Debug, Default)]
#[must_use = "it holds the job's warnings"]
pub struct Report {
    pub(super) volume: f64,
    pub(super) fields: Vec<FieldReport>,
    pub(super) paths: Vec<PathBuf>,
    pub(super) remarks: Vec<Remark>,
}

/// A field to which the job gave values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FieldReport {
    /// The field's name.
    pub name: String,
    /// How the values were averaged in a cell that has several.
    pub mean: Mean,
    /// Σ value · cell volume of each component, over all ranks.
    pub integral: Vec<f64>,
}

/// How several values in one cell are averaged, so as to keep what a solver conserves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mean {
    /// There is no mean: the cell gets the value at its centre, as a label must.
    Centre,
    /// By volume: fractions, pressures and densities.
    Volume,
    /// By the volume of this phase, to which the field belongs.
    PhaseVolume(String),
    /// By mass: velocities, temperatures and species, in a job that also sets a fraction.
    Mass,
}

impl Report {
    /// The volume of the phase, or of what the regions of a dictionary cover together.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The fields that were given values, which leaves out a field of distances.
    pub fn fields(&self) -> &[FieldReport] {
        &self.fields
    }

    /// The files that contain the result, whether or not they had to change.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The warnings and the notes. The library never prints, so show them.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }
}

impl fmt::Display for Mean {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Centre => out.write_str("centre"),
            Self::Volume => out.write_str("volume"),
            Self::PhaseVolume(phase) => write!(out, "volume of {phase}"),
            Self::Mass => out.write_str("mass"),
        }
    }
}
