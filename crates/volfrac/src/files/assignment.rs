//! A field that a job writes, and how its new values get into its file.

use mesh_core::{FaceId, Mesh};
use volfrac_io::foam::{Case, Field, Patch, StagedField, StoredField, Units};

use super::CasePart;
use super::case::neighbour;
use super::conditions::Condition;
use crate::Error;
use crate::ranks::Comm;

/// The new values of one field. They are flat arrays, with `components` numbers for each cell or
/// face.
#[derive(Default)]
pub(super) struct Assignment {
    pub(super) name: String,
    pub(super) stored: Option<StoredField>,
    pub(super) components: usize,
    /// The exponents of kg, m, s and K, if the field has to be created.
    pub(super) dimensions: [i8; 4],
    /// Whether the field's file is in `constant`, not in a time folder.
    pub(super) is_constant: bool,
    pub(super) cells: Vec<f64>,
    /// The new values of the patches to write, each with its index among the part's own patches.
    pub(super) patches: Vec<(usize, Vec<f64>)>,
    /// The field's [`History`](super::history::History) as text.
    pub(super) record: Option<String>,
}

impl Assignment {
    /// Makes an assignment that has no values yet.
    pub(super) fn new(
        name: &str,
        stored: Option<StoredField>,
        components: usize,
        dimensions: [i8; 4],
    ) -> Self {
        Self { name: name.to_owned(), stored, components, dimensions, ..Self::default() }
    }

    /// Returns the field's units, or `None` if only OpenFOAM can evaluate them.
    pub(super) fn units(&self) -> Option<Units> {
        match &self.stored {
            Some(stored) => stored.units().ok(),
            None => Some(Units::of_exponents(&self.dimensions.map(f64::from))),
        }
    }

    /// Returns, for each face of a patch, the new value of the cell beside it.
    pub(super) fn beside(&self, mesh: &impl Mesh, patch: &Patch) -> Vec<f64> {
        let owners = patch.faces().map(|face| mesh.owner(FaceId::new(face)).index());
        owners
            .flat_map(|cell| &self.cells[cell * self.components..][..self.components])
            .copied()
            .collect()
    }

    /// Classifies the field's boundary condition on a patch.
    pub(super) fn condition(&self, patch: &Patch) -> Condition {
        let Some(stored) = &self.stored else {
            return Condition::of_type(patch.condition_in_new_field());
        };
        if stored.has_function(patch) {
            return Condition::Functional;
        }
        let kind = stored.condition(patch).ok().flatten();
        kind.map_or(Condition::Unknown, |kind| Condition::of_type(&kind))
    }

    /// Returns the patch's stored `value`, or if it has none, the new values of the cells beside
    /// it.
    pub(super) fn held(&self, mesh: &impl Mesh, patch: &Patch) -> Result<Vec<f64>, Error> {
        let held =
            self.stored.as_ref().map(|stored| stored.patch_entry(patch, "value")).transpose()?;
        Ok(held.flatten().unwrap_or_else(|| self.beside(mesh, patch)))
    }

    pub(super) fn is_written(&self, patch: usize) -> bool {
        self.patches.iter().any(|(index, _)| *index == patch)
    }

    /// Returns the case, pointed at the folder that contains this field.
    pub(super) fn home(&self, case: &Case) -> Case {
        if self.is_constant { case.in_constant() } else { case.clone() }
    }

    /// Writes the field to a temporary file beside its target. `patches` are the part's own
    /// patches.
    pub(super) fn stage(
        &self,
        part: &CasePart,
        comm: &Comm<'_>,
        patches: &[Patch],
    ) -> Result<StagedField, Error> {
        let across = self.across_ranks(part, comm)?;
        let written = self.patches.iter().map(|(index, values)| (&patches[*index], values));
        let [kg, m, s, kelvin] = self.dimensions;
        let field = Field::new(&self.name, &self.cells)
            .components(self.components)
            .dimensions([kg, m, s, kelvin, 0, 0, 0])
            .record(self.record.as_deref());
        let field = written
            .filter(|(patch, _)| !patch.faces().is_empty())
            .chain(part.processor_patches.iter().zip(&across))
            .fold(field, |field, (patch, values)| field.patch_values(patch.name(), values));
        let file =
            self.home(part.case()).stage_field_over(part.mesh(), &field, self.stored.as_ref());
        comm.agree(file.map_err(Error::from))
    }

    /// Returns, for each processor patch, the values of the cells on its other side.
    fn across_ranks(&self, part: &CasePart, comm: &Comm<'_>) -> Result<Vec<Vec<f64>>, Error> {
        comm.agree(part.check_patches(comm.size()))?;
        let mut outgoing = vec![Vec::new(); comm.size()];
        for patch in &part.processor_patches {
            outgoing[neighbour(patch)].extend(self.beside(part.mesh(), patch));
        }
        let incoming = comm.exchange(outgoing.clone());
        let stray = (0..comm.size()).find(|&rank| incoming[rank].len() != outgoing[rank].len());
        let reason = stray.map(|rank| {
            format!("its patches do not match those of processor{rank}; decompose the case again")
        });
        part.refuse_any(comm, reason)?;
        let mut unread: Vec<_> = incoming.into_iter().map(Vec::into_iter).collect();
        let of_patch = |patch: &Patch| {
            unread[neighbour(patch)].by_ref().take(patch.faces().len() * self.components).collect()
        };
        Ok(part.processor_patches.iter().map(of_patch).collect())
    }
}
