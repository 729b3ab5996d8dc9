//! The computed fields of a job, and how they are written so that all files change or none does.

use std::fmt;
use std::path::Path;

use volfrac_io::foam::{Case, Committed, Patch, StagedField};

use super::assignment::Assignment;
use super::{CasePart, Report};
use crate::Error;
use crate::immerser::Immerser;
use crate::immersion::Immersion;
use crate::method::Choice;
use crate::ranks::{Comm, Communicator};
use crate::remark::{Remark, Remedy};

/// The new fields of one part of a case, from [`CasePart::fill`] or
/// [`SetFields::apply`](super::SetFields::apply). Nothing has been written yet.
#[must_use]
pub struct Applied<'a> {
    pub(super) part: &'a CasePart,
    pub(super) patches: Vec<Patch>,
    pub(super) assignments: Vec<Assignment>,
    pub(super) alpha: Vec<f64>,
    /// The cut cells, in which some field is a mean of several values.
    pub(super) cut: Vec<usize>,
    pub(super) immersion: Option<Immersion>,
    pub(super) report: Report,
    pub(super) is_strict: bool,
}

/// Fields that are written to temporary files, which have not yet replaced the old ones. Dropping
/// this discards them.
#[derive(Debug)]
#[must_use]
pub struct StagedFields {
    files: Vec<StagedField>,
    report: Report,
}

impl Applied<'_> {
    /// The fraction of each cell that the phase fills, or that the regions cover together.
    pub fn alpha(&self) -> &[f64] {
        &self.alpha
    }

    /// The immersion that [`CasePart::fill`] made, for its distances, moments and typed warnings.
    pub fn immersion(&self) -> Option<&Immersion> {
        self.immersion.as_ref()
    }

    /// The report so far. It has all the warnings, but no paths yet.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Writes the fields, and the cell set if the part's [`Fields`](super::Fields) name one.
    ///
    /// # Errors
    /// As for [`stage`](Self::stage) and [`StagedFields::commit`].
    pub fn write<C: Communicator>(&self, immerser: &Immerser<'_, C>) -> Result<Report, Error> {
        self.stage(immerser)?.commit(immerser)
    }

    /// Writes the fields to temporary files beside their targets, for a caller that has more to do
    /// before it commits them.
    ///
    /// # Errors
    /// If the immerser was [strict](Immerser::strict) and there is a warning, or a file cannot be
    /// written.
    pub fn stage<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
    ) -> Result<StagedFields, Error> {
        let (comm, case, mut report) = (&immerser.comm(), self.part.case(), self.report.clone());
        if self.is_strict {
            comm.agree(Error::check_strictly(&report.remarks))?;
        }
        let mut files = Vec::new();
        for field in &self.assignments {
            let file = files.push_mut(field.stage(self.part, comm, &self.patches)?);
            report.remarks.extend(origin_note(case, field, file.path()));
        }
        report.remarks.extend(self.case_notes(comm, &files));
        if let Some(name) = &self.part.fields.cell_set {
            files.push(comm.agree(case.stage_cell_set(name, &self.cut).map_err(Error::from))?);
        }
        report.paths = files.iter().map(|file| file.path().to_owned()).collect();
        Ok(StagedFields { files, report })
    }

    /// Returns the notes about the case as a whole. `files` are the staged files of the fields.
    fn case_notes(&self, comm: &Comm<'_>, files: &[StagedField]) -> Vec<Remark> {
        let (case, mut notes) = (self.part.case(), Vec::new());
        if files.is_empty() {
            return notes;
        }
        if comm.count(files.iter().filter(|file| !file.is_unchanged()).count()) == 0 {
            let note = "the fields already hold the result of this job, so nothing was changed";
            notes.push(Remark::note(note));
        }
        let mut fields = self.assignments.iter().zip(files);
        notes.extend(fields.find_map(|(field, file)| lone_copy_note(field, file.path())));
        if case.is_decomposed() {
            let note = "the processor folders keep their old fields; run `decomposePar -fields`";
            notes.push(match case.processors() {
                Ok(_) => Remark::note(format!("{note}, or work on those folders"))
                    .remedied_by(Remedy::File(volfrac_io::Remedy::Decomposed)),
                Err(_) => Remark::note(note),
            });
        }
        notes
    }
}

impl StagedFields {
    /// The report, which [`commit`](Self::commit) returns.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Replaces the old files with the staged ones.
    ///
    /// # Errors
    /// If the work was cancelled, or replacing a file fails on any rank. The old files of all ranks
    /// are then restored.
    pub fn commit<C: Communicator>(self, immerser: &Immerser<'_, C>) -> Result<Report, Error> {
        let (context, comm) = immerser.call(Choice::default())?;
        comm.agree(context.check_cancelled())?;
        let committed = self.files.into_iter().map(StagedField::commit_revocably);
        let committed = committed.collect::<Result<Vec<_>, _>>().map_err(Error::from);
        comm.agree(committed)?.into_iter().flatten().for_each(Committed::keep);
        Ok(self.report)
    }
}

impl fmt::Debug for Applied<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Applied").field("report", &self.report).finish_non_exhaustive()
    }
}

/// Returns a note if the field is new to the case, or new at this time.
fn origin_note(case: &Case, field: &Assignment, target: &Path) -> Option<Remark> {
    let name = &field.name;
    let Some(stored) = &field.stored else {
        let near =
            case.near_field(name).map(|near| format!("; was {near} meant?")).unwrap_or_default();
        return Some(Remark::note(format!(
            "the case had no field {name}, so it was created, with zeroGradient on its patches{near}"
        )));
    };
    let is_from_earlier =
        !target.exists() && case.find_earlier_field(name).ok()?.as_deref() == Some(stored.path());
    is_from_earlier.then(|| {
        Remark::note(format!(
            "the field {name} was created at this time, with the boundary conditions of {}",
            stored.path().display()
        ))
    })
}

/// Returns a reminder to copy the other fields, if this one comes from another folder, such as
/// `0.orig`, and will be the only file in the time folder.
fn lone_copy_note(field: &Assignment, target: &Path) -> Option<Remark> {
    let (from, to) = (field.stored.as_ref()?.path().parent()?, target.parent()?);
    let is_visible =
        |entry: std::fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_empty = !std::fs::read_dir(to).ok()?.flatten().any(is_visible);
    (from != to && is_empty).then(|| {
        let (from, to) = (from.display(), to.display());
        Remark::note(format!("{to} had no fields; a solver needs the others too: `cp -rn {from}/. {to}` copies them and keeps this one"))
    })
}
