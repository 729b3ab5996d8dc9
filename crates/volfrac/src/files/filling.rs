//! Starts a job from one phase, to write its fractions, its distances, and values inside and
//! outside it.

use mesh_core::{FaceId, Mesh};
use volfrac_io::foam::set_fields::Value;
use volfrac_io::foam::{Patch, StoredField, Units};

use super::assignment::Assignment;
use super::component::Component;
use super::conditions::Condition;
use super::fields::Setting;
use super::job::Job;
use super::overlay::{Layer, Reach};
use super::quantity::{Quantity, is_named_like_a_distance, usual_dimensions};
use super::{Applied, CasePart, Report};
use crate::Error;
use crate::context::Context;
use crate::immerser::Immerser;
use crate::immersion::Immersion;
use crate::method::Choice;
use crate::outputs::blend::Blended;
use crate::phase::Phase;
use crate::pipeline::faces::wet_fractions;
use crate::pipeline::layers::{Shares, cell_shares, shares};
use crate::ranks::Communicator;
use crate::remark::{Remark, Remedy};

const GIVE_VALUES: Remedy = Remedy::File(volfrac_io::Remedy::Values);

impl CasePart {
    /// Immerses a phase and computes this part's [`Fields`](super::Fields), but writes nothing yet.
    /// `immerser` must be this part's. If it is [connected to](Immerser::with_connected_to) a point,
    /// then cells, patches and labels all get their values from that component alone.
    ///
    /// # Errors
    /// If the phase cannot be immersed, a field cannot be read or does not suit its new values, a
    /// density is needed and not known, or a surface misses the mesh and would leave a field
    /// uniform. Labels are refused if the connected component shares a cell with another, and that
    /// cell's centre is in the phase.
    pub fn fill<'a, C: Communicator>(
        &'a self,
        immerser: &Immerser<'_, C>,
        phase: impl Into<Phase<'a>>,
        method: impl Into<Choice>,
    ) -> Result<Applied<'a>, Error> {
        let phase = phase.into();
        let (context, comm) = &immerser.call_on(std::slice::from_ref(&phase), method.into())?;
        let mut job = Job::new(self, context, comm)?;
        let (values, distances) = job.add_fields_of_phase()?;
        let immersion = immerser.immerse_in(&job.context, &phase)?;
        let applied = job.of_immersion(Some(phase), &immersion, &values, distances)?;
        Ok(Applied { immersion: Some(immersion), ..applied })
    }

    /// Writes the fields from an existing immersion, such as one that a solver has updated.
    ///
    /// # Errors
    /// As for [`fill`](Self::fill) and [`Applied::write`], or if the fields have patches or labels,
    /// which need the phase itself.
    pub fn write<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        immersion: &Immersion,
    ) -> Result<Report, Error> {
        let (context, comm) = &immerser.call(Choice::default())?;
        let mut job = Job::new(self, context, comm)?;
        let (values, distances) = job.add_fields_of_phase()?;
        job.of_immersion(None, immersion, &values, distances)?.write(immerser)
    }
}

impl<'a> Job<'_, 'a> {
    /// Reads and checks the fields, before the long computation. Returns their values inside the
    /// phase, and the field for the distances.
    fn add_fields_of_phase(&mut self) -> Result<(Vec<Value>, Option<Assignment>), Error> {
        let Self { part, comm, .. } = *self;
        let mut values = Vec::new();
        if let Some(name) = &part.fields.fraction {
            let field = comm.agree(part.fraction_field(name, part.read_stored(comm, name)?))?;
            self.add_field(field, &[], Some(&[0.0])).quantity =
                Quantity::fraction(name, &part.fluids);
            values.push(Value { field: name.clone(), components: vec![1.0] });
        }
        for setting @ Setting { name, inside, outside } in &part.fields.settings {
            let field = comm.agree(part.field_to_set(setting, part.read_stored(comm, name)?))?;
            let given = Vec::from_iter([inside].into_iter().chain(outside).map(Vec::as_slice));
            self.add_field(field, &given, outside.as_deref());
            values.push(Value { field: name.clone(), components: inside.clone() });
        }
        if !part.fields.patches.is_empty() {
            part.check_same_patches(comm, &self.patches)?;
            comm.agree(part.check_named_patches(&self.patches))?;
        }
        let Some(name) = &part.fields.distance else { return Ok((values, None)) };
        let distances = comm.agree(part.distance_field(name, part.read_stored(comm, name)?))?;
        Ok((values, Some(distances)))
    }

    /// Computes the fields from an immersion. `phase` is needed only for patches and labels.
    fn of_immersion(
        mut self,
        phase: Option<Phase<'a>>,
        immersion: &Immersion,
        values: &[Value],
        distances: Option<Assignment>,
    ) -> Result<Applied<'a>, Error> {
        let Self { part, comm, .. } = self;
        let blended = part.blend().apply(self.context.cells, comm, &immersion.outputs)?;
        let (mixed, labels) = self.part_labels(values);
        let needs_phase = !(labels.is_empty() && part.fields.patches.is_empty());
        if phase.is_none() && needs_phase {
            let reason =
                "the values of patches and of labels need the phase itself; use CasePart::fill";
            return Err(part.fault(reason));
        }
        let phase = phase.unwrap_or_else(Phase::empty);
        self.hear(None, &phase, immersion.warnings(), values);
        self.remarks.extend(blend_remarks(&blended));

        let component = match self.context.options.connected_to {
            Some(point) if needs_phase => {
                Some(Component::new(part, &self.context, comm, &phase, point)?)
            }
            _ => None,
        };
        let region = (&phase, component.as_ref());

        let (alpha, exact) = (blended.alpha(), self.context);
        // Where a zone or another field changed the fraction, the phase's geometry does not apply,
        // so the blended fraction is used.
        let blended_share =
            |cell: usize| (alpha[cell] != immersion.alpha()[cell]).then(|| alpha[cell]);
        self.add_phase(&exact, region, mixed, shares(alpha.iter().copied()), blended_share)?;
        if !labels.is_empty() {
            let (by_centres, rounded) =
                (self.by_centres(), |cell| blended_share(cell).map(f64::round));
            let mut cells = cell_shares(&by_centres, comm, &phase)?.0;
            cells.retain(|&(cell, _)| rounded(cell) != Some(0.0));
            if let Some(component) = &component {
                component.limit_centres(&mut cells)?;
            }
            self.add_phase(&by_centres, region, labels, cells, rounded)?;
        }
        let mut applied = self.finish(alpha.to_vec(), blended.volume())?;
        applied.cut = (0..alpha.len()).filter(|&cell| alpha[cell].fract() != 0.0).collect();
        if let Some(mut field) = distances {
            let missing =
                || part.fault("the immersion has no distances; use this part's own immerser");
            field.cells = comm.agree(immersion.cell_distances().ok_or_else(missing))?.to_vec();
            for (index, patch) in applied.patches.iter().enumerate() {
                if field.condition(patch) == Condition::FollowsCells {
                    field.patches.push((index, field.beside(part.mesh(), patch)));
                }
            }
            applied.assignments.push(field);
        }
        Ok(applied)
    }

    /// Adds the phase, or one component of it, as a layer of cells, and as a layer of faces on the
    /// patches that were named. For a cell whose fraction does not follow from the phase alone,
    /// `overruled` gives the fraction to use on its faces.
    fn add_phase(
        &mut self,
        context: &Context<'_>,
        (phase, component): (&Phase<'a>, Option<&Component<'_>>),
        values: Vec<Value>,
        cells: Shares,
        overruled: impl Fn(usize) -> Option<f64>,
    ) -> Result<(), Error> {
        let mut reaches = vec![Reach::Cells(cells)];
        if !self.part.fields.patches.is_empty() {
            let faces = self.open_faces();
            let mut wet = wet_fractions(context, self.comm, phase, &faces)?;
            if let Some(component) = component {
                component.limit_faces(&faces, &mut wet, context.whole_cells)?;
            }
            let wet = faces.iter().zip(wet);
            let of_face = |(&face, wet): (&FaceId, f64)| {
                overruled(self.part.mesh().owner(face).index()).unwrap_or(wet)
            };
            let patches = self.patches.iter().zip(self.by_patch(wet.map(of_face).collect()));
            let patches =
                patches.map(|(patch, wet)| self.part.fields.names(patch).then(|| shares(wet)));
            reaches.push(Reach::Faces { patches: patches.collect(), resets: true });
        }
        // A layer's phase is measured only where two layers set one field in a cell or a face. That
        // never happens in this job, so the whole phase can stand for a component.
        for reach in reaches {
            let (values, phase) = (values.clone(), phase.clone());
            self.layers.push(Layer { values, phase, is_confined: false, reach });
        }
        Ok(())
    }
}

fn blend_remarks(blended: &Blended<'_>) -> impl Iterator<Item = Remark> + use<> {
    let held = blended.was_already_held().then(|| {
        Remark::note("every cell of the field already holds this much, so nothing was added")
    });
    let guessed = (blended.guessed_cells() > 0).then(|| {
        Remark::warning(format!(
            "the overlap had to be guessed in {} cells that both the phase and an excluded field cut; for the exact result list all as regions of a dictionary, or take the other bodies away",
            blended.guessed_cells()
        ))
        .remedied_by(Remedy::File(volfrac_io::Remedy::Difference))
    });
    held.into_iter().chain(guessed)
}

/// Checks that each field suits the values that it is to get.
impl CasePart {
    fn fraction_field(&self, name: &str, stored: Option<StoredField>) -> Result<Assignment, Error> {
        let components = stored.as_ref().map_or(1, StoredField::components);
        let field = Assignment::new(name, stored, 1, [0; 4]);
        let fault = match (components, field.units()) {
            (1, Some(Units::None) | None) => return Ok(field),
            (1, _) => "has dimensions",
            _ => "is no volScalarField",
        };
        let reason = format!(
            "the field {name} {fault}, so it cannot hold a fraction; give it values instead"
        );
        Err(self.refusal(reason, GIVE_VALUES))
    }

    fn distance_field(&self, name: &str, stored: Option<StoredField>) -> Result<Assignment, Error> {
        let field = Assignment::new(name, stored, 1, [0, 1, 0, 0]);
        match field.units() {
            Some(Units::Length) => Ok(field),
            Some(Units::None) | None if is_named_like_a_distance(name) => Ok(field),
            _ => Err(self.fault(format!(
                "the field {name} is no length, so distances would replace another quantity; name a new field, or one with the dimensions [0 1 0 0 0 0 0]"
            ))),
        }
    }

    fn field_to_set(
        &self,
        Setting { name, inside, outside }: &Setting,
        stored: Option<StoredField>,
    ) -> Result<Assignment, Error> {
        let components = stored.as_ref().map_or(inside.len(), StoredField::components);
        let mut given = [inside].into_iter().chain(outside);
        if let Some(value) = given.find(|value| value.len() != components || value.is_empty()) {
            let given = value.len();
            return Err(self.fault(format!("the field {name} has {components} numbers in each cell, but was given {given}; write a vector as (1 0 0)")));
        }
        if stored.is_none() && outside.is_none() {
            let near = self.case().near_field(name);
            let near = near.map(|near| format!("was {near} meant? ")).unwrap_or_default();
            let reason = format!(
                "there is no field {name} to keep outside the phase; {near}to create it, give that value too"
            );
            return Err(self.refusal(reason, GIVE_VALUES));
        }
        Ok(Assignment::new(name, stored, components, usual_dimensions(name).unwrap_or_default()))
    }

    fn check_named_patches(&self, patches: &[Patch]) -> Result<(), Error> {
        let open = || patches.iter().filter(|patch| !patch.is_constraint());
        let is_known = |name: &&String| {
            open().any(|patch| patch.name() == *name || patch.groups().contains(name))
        };
        let Some(name) = self.fields.patches.iter().find(|name| !is_known(name)) else {
            return Ok(());
        };
        let known = Vec::from_iter(open().map(Patch::name)).join(", ");
        Err(self
            .fault(format!("there is no patch {name} that can hold values; name some of {known}")))
    }
}
