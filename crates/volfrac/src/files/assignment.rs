//! From a field's new values to its file: the patches that follow from them, and what to say.

use std::borrow::Cow;

use mesh_core::{FaceId, Mesh};
use volfrac_io::foam::{Field, Patch, StoredField};

use super::case::neighbour;
use super::{CasePart, StagedFields};
use crate::Error;
use crate::phase::edits;
use crate::ranks::Link;

/// Values are flat, with `components` numbers for each cell or face.
pub(super) struct Assignment<'a> {
    pub(super) name: &'a str,
    pub(super) stored: Option<StoredField>,
    pub(super) components: usize,
    pub(super) cells: Cow<'a, [f64]>,
    /// Each with its place among the part's own patches.
    pub(super) patches: Vec<(usize, Vec<f64>)>,
    /// The exponent of length, if the field has to be created.
    pub(super) metres: i8,
    /// Whether 1 means the phase and 0 the rest.
    pub(super) is_fraction: bool,
    /// Whether it lives in `constant`, not in a time folder.
    pub(super) is_constant: bool,
}

impl<'a> Assignment<'a> {
    pub(super) fn new(
        name: &'a str,
        stored: Option<StoredField>,
        components: usize,
        cells: Cow<'a, [f64]>,
    ) -> Self {
        Self {
            name,
            stored,
            components,
            cells,
            patches: Vec::new(),
            metres: 0,
            is_fraction: false,
            is_constant: false,
        }
    }

    /// The value in the cell at each face.
    pub(super) fn beside(&self, mesh: &impl Mesh, patch: &Patch) -> Vec<f64> {
        let of_face = |face| {
            &self.cells[mesh.owner(FaceId::new(face)).index() * self.components..]
                [..self.components]
        };
        patch.faces().flat_map(of_face).copied().collect()
    }

    /// `None` also if only OpenFOAM can tell. Such a patch is left as it is.
    pub(super) fn condition(&self, patch: &Patch) -> Option<String> {
        self.stored.as_ref()?.condition(patch).ok()?
    }

    /// What a patch holds, or if it has no `value`, the cells beside it.
    pub(super) fn held(&self, mesh: &impl Mesh, patch: &Patch) -> Result<Vec<f64>, Error> {
        let held =
            self.stored.as_ref().map(|stored| stored.patch_entry(patch, "value")).transpose()?;
        Ok(held.flatten().unwrap_or_else(|| self.beside(mesh, patch)))
    }

    pub(super) fn is_written(&self, patch: usize) -> bool {
        self.patches.iter().any(|(own, _)| *own == patch)
    }

    /// Whether a fixed value says wet beside a cell that is dry, or dry beside one that is full.
    fn is_contradicted(&self, mesh: &impl Mesh, patch: &Patch) -> bool {
        let entry = match self.condition(patch).as_deref() {
            Some("fixedValue") => "value",
            Some("uniformFixedValue") => "uniformValue",
            _ => return false,
        };
        let fixed =
            self.stored.as_ref().and_then(|stored| stored.patch_entry(patch, entry).ok()?);
        let differs =
            |(fixed, alpha): (f64, f64)| alpha.fract() == 0.0 && (fixed - alpha).abs() > 0.5;
        fixed.into_iter().flatten().zip(self.beside(mesh, patch)).any(differs)
    }
}

/// Whether a condition works out its values by itself, and never reads any.
pub(super) fn has_no_value(condition: &str) -> bool {
    matches!(condition, "zeroGradient" | "slip" | "noSlip")
}

/// `to` moved towards `value` by `share` of the way, so that all of it gives that very value.
pub(super) fn mix(to: &mut [f64], share: f64, value: &[f64]) {
    for (own, &value) in to.iter_mut().zip(value).filter(|(own, value)| **own != **value) {
        *own = share * value + (1.0 - share) * *own;
    }
}

impl CasePart {
    pub(super) fn read_stored(
        &self,
        link: &Link<'_>,
        name: &str,
    ) -> Result<Option<StoredField>, Error> {
        link.agree(self.case().read_stored_field(self.mesh(), name).map_err(Error::from))
    }

    /// Of the case's fields, one whose name is a slip of the hand away, as the end of a sentence.
    pub(super) fn near_name(&self, name: &str) -> String {
        let names = self.case().field_names().unwrap_or_default();
        let costs = names
            .iter()
            .filter(|known| *known != name)
            .map(|known| (edits(&name.to_lowercase(), &known.to_lowercase()), known));
        let near = costs.min().filter(|(cost, _)| *cost <= (name.len() / 4).min(2));
        near.map(|(_, known)| format!("; was {known} meant?")).unwrap_or_default()
    }

    /// Adds a field to those that are `staged`. `patches` are the part's own.
    pub(super) fn stage_assignment(
        &self,
        link: &Link<'_>,
        patches: &[Patch],
        mut field: Assignment<'_>,
        staged: &mut StagedFields,
    ) -> Result<(), Error> {
        let (mesh, name) = (self.mesh(), field.name);
        let kept = patches
            .iter()
            .enumerate()
            .filter(|(index, _)| field.is_fraction && !field.is_written(*index));
        let contradicted = kept.filter(|(_, patch)| field.is_contradicted(mesh, patch));
        for patch in link
            .union_of_names(&Vec::from_iter(contradicted.map(|(_, patch)| patch.name().to_owned())))
        {
            staged.warnings.push(format!(
                "{name} has a fixed value on the patch {patch} that contradicts the phase beside it; unless that is meant, write the patch too (--patches {patch}, or a source of faces in the dictionary)"
            ));
        }
        let written = field.patches.iter().map(|(index, _)| &patches[*index]).filter(|patch| {
            !patch.faces().is_empty()
                && field.condition(patch).as_deref() == Some("uniformFixedValue")
        });
        for patch in
            link.union_of_names(&Vec::from_iter(written.map(|patch| patch.name().to_owned())))
        {
            staged.warnings.push(format!(
                "{name} is uniformFixedValue on the patch {patch}, so a solver will replace the values that were written there; make it fixedValue"
            ));
        }
        for (index, patch) in
            patches.iter().enumerate().filter(|(_, patch)| !patch.faces().is_empty())
        {
            if !field.is_written(index)
                && matches!(
                    field.condition(patch).as_deref(),
                    Some("calculated" | "extrapolatedCalculated")
                )
            {
                field.patches.push((index, field.beside(mesh, patch)));
            }
        }

        let across = self.across_ranks(link, &field)?;
        let own = field
            .patches
            .iter()
            .map(|(index, values)| (&patches[*index], values))
            .filter(|(patch, _)| !patch.faces().is_empty());
        let new = Field::new(name, &field.cells).components(field.components).dimensions([
            0,
            field.metres,
            0,
            0,
            0,
            0,
            0,
        ]);
        let new = own
            .chain(self.processor_patches.iter().zip(&across))
            .fold(new, |new, (patch, values)| new.patch_values(patch.name(), values));
        let case = if field.is_constant { &self.case().in_constant() } else { self.case() };
        let file = case.stage_field_over(mesh, &new, field.stored.as_ref());
        let file = link.agree(file.map_err(Error::from))?;

        match &field.stored {
            None => staged.notes.push(format!(
                "the case had no field {name}, so it was created, with zeroGradient on its patches{}",
                self.near_name(name)
            )),
            Some(stored) if !file.path().exists() && self.case().find_earlier_field(name).ok().flatten().as_deref() == Some(stored.path()) => {
                staged.notes.push(format!("the field {name} was created at this time, with the boundary conditions of {}", stored.path().display()));
            }
            Some(_) => {}
        }
        staged.files.push(file);
        Ok(())
    }

    /// For each processor patch, the values of the cells across it.
    fn across_ranks(
        &self,
        link: &Link<'_>,
        field: &Assignment<'_>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        link.agree(self.check_patches(link.size()))?;
        let mut outgoing = vec![Vec::new(); link.size()];
        for patch in &self.processor_patches {
            outgoing[neighbour(patch)].extend(field.beside(self.mesh(), patch));
        }
        let incoming = link.exchange(outgoing.clone());
        let stray = (0..link.size()).find(|&rank| incoming[rank].len() != outgoing[rank].len());
        link.agree(stray.map_or(Ok(()), |rank| {
            Err(self.fault(format!(
                "its patches do not match those of processor{rank}; decompose the case again"
            )))
        }))?;
        let mut unread: Vec<_> = incoming.into_iter().map(Vec::into_iter).collect();
        let of_patch = |patch: &Patch| {
            unread[neighbour(patch)].by_ref().take(patch.faces().len() * field.components).collect()
        };
        Ok(self.processor_patches.iter().map(of_patch).collect())
    }

    /// Adds the set of the `cut` cells, if one is asked for.
    pub(super) fn stage_cell_set(
        &self,
        link: &Link<'_>,
        cut: impl Iterator<Item = usize>,
        staged: &mut StagedFields,
    ) -> Result<(), Error> {
        if let Some(name) = &self.fields.cell_set {
            let file = self.case().stage_cell_set(name, &cut.collect::<Vec<_>>());
            staged.files.push(link.agree(file.map_err(Error::from))?);
        }
        Ok(())
    }
}
