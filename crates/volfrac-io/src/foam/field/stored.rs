//! A field's file, and what it means to a solver.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::condition::condition_of;
use super::rank::Rank;
use super::units::Units;
use super::values::read_values;
use crate::error::{Error, ErrorKind, Fault, quoted};
use crate::foam::Patch;
use crate::foam::dictionary::{Dictionary, Entry, Expanded, Surroundings, expand};
use crate::source::Source;

/// A field as its file has it, with includes and macros expanded.
#[doc(hidden)]
pub struct StoredField {
    pub(super) source: Arc<Source>,
    pub(super) expanded: Expanded,
    pub(super) rank: Rank,
    cell_count: usize,
}

impl StoredField {
    pub(in crate::foam) fn parse(
        source: Source,
        surroundings: &Surroundings,
        cell_count: usize,
    ) -> Result<Self, Error> {
        let source = Arc::new(source);
        let expanded = expand(source.clone(), surroundings)?;
        let Some(rank) = Rank::of_class(&expanded.header.class) else {
            let needed = "a field on cells, such as a volScalarField,";
            return Err(wrong_class(&source, &expanded.header.class, needed));
        };
        Ok(Self { source, expanded, rank, cell_count })
    }

    /// The path of the field's file.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// How many numbers each cell or face has.
    pub fn components(&self) -> usize {
        self.rank.components
    }

    /// Classifies the field's `dimensions`.
    pub fn units(&self) -> Result<Units, Error> {
        Units::of_entry(self.expanded.top.require("dimensions")?)
    }

    /// Reads the values of the cells, with the components of each cell in a row.
    pub fn values(&self) -> Result<Vec<f64>, Error> {
        let entry = self.expanded.top.require("internalField")?;
        self.as_a_solver_reads(entry, self.cell_count, "cell")
    }

    /// The `referenceLevel`, which a solver adds to every value in the file.
    pub(super) fn reference_level(&self) -> Result<Option<Vec<f64>>, Error> {
        let entry = self.expanded.top.stated("referenceLevel");
        entry.map(|entry| read_values(entry, self.rank, 1, "field")).transpose()
    }

    fn as_a_solver_reads(
        &self,
        entry: &Entry,
        count: usize,
        item: &str,
    ) -> Result<Vec<f64>, Error> {
        let mut values = read_values(entry, self.rank, count, item)?;
        if let Some(level) = self.reference_level()? {
            values.iter_mut().zip(level.iter().cycle()).for_each(|(value, level)| *value += level);
        }
        Ok(values)
    }

    /// Returns the `type` of the patch's condition, or `None` if the file gives the patch no
    /// condition.
    pub fn condition(&self, patch: &Patch) -> Result<Option<String>, Error> {
        Ok(match self.entry_of(patch)? {
            Some(entry) => Some(entry.dictionary()?.require("type")?.text()?.to_owned()),
            None => (patch.kind() == "empty").then(|| "empty".to_owned()),
        })
    }

    /// Reads an entry of the patch's condition, such as `value`, with the components of each face
    /// in a row.
    pub fn patch_entry(&self, patch: &Patch, keyword: &str) -> Result<Option<Vec<f64>>, Error> {
        // To a solver an empty patch has no faces.
        if patch.kind() == "empty" {
            return Ok(None);
        }
        let Some(condition) = self.entry_of(patch)? else { return Ok(None) };
        let read = |entry| self.as_a_solver_reads(entry, patch.faces().len(), "face");
        condition.dictionary()?.get(keyword)?.map(read).transpose()
    }

    /// Whether the patch's `value` is a function, as under OpenFOAM.org's `functionalFixedValue`.
    pub fn has_function(&self, patch: &Patch) -> bool {
        self.function_of(patch).is_some()
    }

    pub(in crate::foam) fn function_of(&self, patch: &Patch) -> Option<&Dictionary> {
        self.entry_of(patch).ok()??.known_dictionary()?.stated("value")?.known_dictionary()
    }

    pub(super) fn entry_of(&self, patch: &Patch) -> Result<Option<&Entry>, Error> {
        condition_of(self.boundary()?, patch)
    }

    pub(super) fn boundary(&self) -> Result<&Dictionary, Error> {
        self.expanded.top.require("boundaryField")?.dictionary()
    }

    /// Refuses a field of another rank, or one that was cut short between two entries.
    pub(in crate::foam) fn check_is(&self, rank: Rank) -> Result<(), Error> {
        if self.rank != rank {
            return Err(wrong_class(&self.source, self.rank.class, &format!("a {}", rank.class)));
        }
        if matches!(self.expanded.top.literal("boundaryField"), Ok(None)) {
            let end = self.source.bytes.len();
            return Err(self.source.error(Fault::truncated("`boundaryField`").at_text(end)));
        }
        Ok(())
    }
}

impl fmt::Debug for StoredField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("StoredField").field("path", &self.path()).finish_non_exhaustive()
    }
}

fn wrong_class(source: &Source, class: &str, needed: &str) -> Error {
    let found = match class {
        "" => "it has no FoamFile header with a class".to_owned(),
        class => format!("it is a {}", quoted(class.as_bytes())),
    };
    let message = format!("{found}, where {needed} is needed; name another field");
    Error::new(&source.path, ErrorKind::WrongRole, message)
}
