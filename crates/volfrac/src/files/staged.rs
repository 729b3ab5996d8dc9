//! The files of a job, which change together or not at all.

use std::path::Path;

use volfrac_io::foam::{Committed, StagedField};

use crate::Error;
use crate::immerser::Immerser;
use crate::ranks::Communicator;

/// Fields that are written but not yet in place. Dropping this discards them.
#[derive(Debug, Default)]
#[must_use]
pub struct StagedFields {
    pub(super) files: Vec<StagedField>,
    pub(super) warnings: Vec<String>,
    pub(super) notes: Vec<String>,
}

impl StagedFields {
    /// Where they will be: the fractions first, then the distances, other fields and a cell set.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(StagedField::path)
    }

    /// What in the case may keep a solver from doing what was meant, such as a fixed value on a
    /// patch that contradicts the phase beside it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Remarks on what is not in doubt, such as that a field is new.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Puts them in place.
    ///
    /// # Errors
    /// If that fails on any rank. The old files of all ranks are then put back.
    pub fn commit<C: Communicator>(self, immerser: &Immerser<'_, C>) -> Result<(), Error> {
        let committed = self.files.into_iter().map(StagedField::commit_revocably);
        let committed = committed.collect::<Result<Vec<_>, _>>().map_err(Error::from);
        immerser.link().agree(committed)?.into_iter().for_each(Committed::keep);
        Ok(())
    }
}
