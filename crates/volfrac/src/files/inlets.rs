//! Warns of boundary conditions that may keep a solver from doing what a job meant.

use mesh_core::FaceId;
use volfrac_io::foam::{Items, Patch, StoredField};

use super::assignment::Assignment;
use super::conditions::Condition;
use super::job::{Job, JobField};
use super::quantity::Quantity;
use super::regions::{Resolver, Surfaces};
use crate::pipeline::faces::contains_face_centres;
use crate::ranks::Comm;
use crate::remark::{Remark, Remedy};

impl Job<'_, '_> {
    /// Returns the warnings about patches, which are the same on all ranks. The fields must already
    /// have their new values.
    pub(super) fn patch_warnings(&self) -> Vec<Remark> {
        let takes_value =
            |index| self.fields.iter().any(|field| field.assignment.is_written(index));
        let patches = self.patches.iter().enumerate();
        let left =
            patches.filter(|&(index, patch)| self.part.fields.names(patch) && !takes_value(index));
        let left = left.map(|(_, patch)| {
            Remark::warning(format!(
                "no field's condition on the patch {} takes a value, so it was left as it is; make one fixedValue first",
                patch.name()
            ))
        });
        left.chain(self.fields.iter().flat_map(|field| self.warnings_of(field))).collect()
    }

    /// Returns the warnings about one field: fixed values that contradict the phase beside them,
    /// and written values that a solver will replace.
    fn warnings_of(&self, JobField { assignment: field, quantity, .. }: &JobField) -> Vec<Remark> {
        let names = |is_at_fault: &dyn Fn(usize, &Patch) -> bool| {
            let patches = self.patches.iter().enumerate();
            let patches = patches
                .filter(|&(index, patch)| !patch.faces().is_empty() && is_at_fault(index, patch));
            self.comm
                .union_of_names(&Vec::from_iter(patches.map(|(_, patch)| patch.name().to_owned())))
        };
        let name = &field.name;
        let is_placed = self.layers.iter().any(|layer| layer.sets_cells_of(name));
        let mut warnings = Vec::new();
        for (is_functional, advice) in [
            (false, "write the patch too, by a source of faces in a dictionary or by its name"),
            (true, "correct its function, or make it fixedValue and write the patch too"),
        ] {
            let is_at_fault = |index, patch: &Patch| {
                is_placed
                    && matches!(quantity, Quantity::PhaseFraction(_))
                    && (field.condition(patch) == Condition::Functional) == is_functional
                    && !field.is_written(index)
                    && self.is_contradicted(field, patch)
            };
            for patch in names(&is_at_fault) {
                let warning = Remark::warning(format!(
                    "{name} has a fixed value on the patch {patch} that contradicts the phase beside it; unless that is meant, {advice}"
                ));
                warnings.push(warning.remedied_by(Remedy::Patch(patch)));
            }
        }
        for patch in names(&|index, patch| {
            field.is_written(index) && field.condition(patch) == Condition::FixedByFunction
        }) {
            warnings.push(Remark::warning(format!(
                "{name} is uniformFixedValue on the patch {patch}, so a solver will replace the values that were written there; make it fixedValue"
            )));
        }
        warnings
    }

    /// Whether a patch's fixed value is wet beside an empty cell, or dry beside a full one.
    fn is_contradicted(&self, field: &Assignment, patch: &Patch) -> bool {
        let Some(stored) = &field.stored else { return false };
        let fixed = match field.condition(patch) {
            Condition::Fixed => stored.patch_entry(patch, "value").ok().flatten(),
            Condition::FixedByFunction => stored.patch_entry(patch, "uniformValue").ok().flatten(),
            Condition::Functional => self.zonal_values(stored, patch),
            _ => None,
        };
        let differs =
            |(fixed, alpha): (f64, f64)| alpha.fract() == 0.0 && (fixed - alpha).abs() > 0.5;
        fixed.into_iter().flatten().zip(field.beside(self.part.mesh(), patch)).any(differs)
    }

    /// Evaluates a `zonal` function at the centre of each face of a patch. It does not communicate,
    /// since other ranks may have no faces of the patch.
    fn zonal_values(&self, stored: &StoredField, patch: &Patch) -> Option<Vec<f64>> {
        let function = self.part.case().read_zonal_function(stored, patch)?;
        let (context, comm) = (&self.by_centres(), &Comm::alone());
        let faces = Vec::from_iter(patch.faces().map(FaceId::new));
        let mut values = vec![function.defaults[0].components[0]; faces.len()];
        for region in &function.regions {
            let mut surfaces = Surfaces::default();
            surfaces.read(&region.source).ok()?;
            let resolver =
                Resolver { comm, ..Resolver::new(self, context, &surfaces, Items::Faces) };
            let cover = resolver.cover(&region.source).ok()?;
            let holds = match &cover.phase {
                Some(phase) => contains_face_centres(context, comm, phase, &faces).ok()?,
                None => vec![false; faces.len()],
            };
            for ((value, face), holds) in values.iter_mut().zip(&faces).zip(holds) {
                if cover.share(face.index(), holds.into()) == 1.0 {
                    *value = region.values[0].components[0];
                }
            }
        }
        Some(values)
    }
}
