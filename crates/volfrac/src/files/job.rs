//! A job on a case: its fields, the regions that give them values, and its warnings and notes.

use std::cell::{LazyCell, RefCell};

use mesh_core::{FaceId, Mesh};
use sign_diffusion::Halo;
use volfrac_io::foam::set_fields::Value;
use volfrac_io::foam::{Patch, StoredField, Units};

use super::assignment::Assignment;
use super::densities::Densities;
use super::history::History;
use super::overlay::{Layer, Overlay};
use super::quantity::Quantity;
use super::report::{FieldReport, Mean, Report};
use super::{Applied, CasePart};
use crate::context::Context;
use crate::geometry::{Compensated, range};
use crate::phase::{Body, Phase};
use crate::ranks::Comm;
use crate::remark::Remark;
use crate::{Error, Warning};

/// A field to which regions give values.
pub(super) struct JobField {
    pub(super) assignment: Assignment,
    pub(super) quantity: Quantity,
    pub(super) mean: Mean,
    /// The field's value outside all regions. Without one the field keeps its old values there.
    pub(super) default: Option<Vec<f64>>,
    /// The patches that get the values of their cells, whatever their conditions.
    pub(super) extrapolated: Vec<usize>,
    pub(super) history: History,
}

/// A job that is being assembled: first its fields, and then its layers from the lowest up. Its
/// methods communicate, so all ranks call them together.
pub(super) struct Job<'r, 'a> {
    pub(super) part: &'a CasePart,
    /// This context is never strict, so that all warnings are collected before strict mode refuses
    /// them.
    pub(super) context: Context<'r>,
    pub(super) comm: &'r Comm<'r>,
    /// The part's own patches, without those between ranks.
    pub(super) patches: Vec<Patch>,
    pub(super) fields: Vec<JobField>,
    pub(super) layers: Vec<Layer<'a>>,
    pub(super) remarks: Vec<Remark>,
    /// The warnings about bodies from files that meet no cell, each with the fields that the body
    /// sets.
    misses: Vec<(Remark, Vec<String>)>,
    is_strict: bool,
}

impl<'r, 'a> Job<'r, 'a> {
    pub(super) fn new(
        part: &'a CasePart,
        context: &Context<'r>,
        comm: &'r Comm<'r>,
    ) -> Result<Self, Error> {
        let mesh = context.cells.mesh;
        let fits = mesh.cell_count() == part.mesh().cell_count()
            && mesh.face_count() == part.mesh().face_count();
        let reason = "the immerser is of another mesh; use this part's own";
        part.refuse_any(comm, (!fits).then_some(reason))?;
        let (fields, layers, remarks, misses) = Default::default();
        let (patches, is_strict) = (part.own_patches(comm)?, context.strict);
        let context = Context { strict: false, ..*context };
        Ok(Self { part, context, comm, patches, fields, layers, remarks, misses, is_strict })
    }

    /// Adds a field, and decides what kind of quantity it is. `given` are all the values that the
    /// job gives the field, its `default` included.
    pub(super) fn add_field(
        &mut self,
        assignment: Assignment,
        given: &[&[f64]],
        default: Option<&[f64]>,
    ) -> &mut JobField {
        let units = assignment.units().unwrap_or(Units::Other);
        let of = |given: &[&[f64]]| Quantity::of(&assignment.name, units, given, &self.part.fluids);
        let mut quantity = of(given);
        // A 0 or a 1 is a label too, if the field keeps labels such as 2 and 3 elsewhere.
        let may_be_label = quantity == Quantity::PerMass
            && default.is_none()
            && of(&[given, &[&[2.0]]].concat()) == Quantity::Label;
        if may_be_label && self.has_labels(&assignment) {
            quantity = Quantity::Label;
        }
        let history = History::parse(assignment.stored.as_ref().and_then(StoredField::record));
        let default = default.map(<[f64]>::to_vec);
        let (mean, extrapolated) = (Mean::Volume, Vec::new());
        self.fields.push_mut(JobField {
            assignment,
            quantity,
            mean,
            default,
            extrapolated,
            history,
        })
    }

    /// Whether all stored values of a field are whole numbers, and some are outside 0 to 1.
    fn has_labels(&self, field: &Assignment) -> bool {
        let held =
            field.stored.as_ref().and_then(|stored| stored.values().ok()).unwrap_or_default();
        let any = |holds: fn(&f64) -> bool| self.comm.count(held.iter().any(holds).into()) > 0;
        !any(|value| value.fract() != 0.0) && any(|value| !(0.0..=1.0).contains(value))
    }

    /// Splits the values of a region into those that are averaged in cut cells, and the labels,
    /// which the cell centre decides.
    pub(super) fn part_labels(&self, values: &[Value]) -> (Vec<Value>, Vec<Value>) {
        let labels = self.fields.iter().filter(|field| field.quantity == Quantity::Label);
        let is_label = |name: &str| labels.clone().any(|field| field.assignment.name == name);
        let is_mixed = |value: &Value| self.context.whole_cells || !is_label(&value.field);
        values.iter().cloned().partition(is_mixed)
    }

    /// Returns the context for labels, in which a region covers whole cells by their centres.
    pub(super) fn by_centres(&self) -> Context<'r> {
        Context { whole_cells: true, progress: None, ..self.context.for_sides() }
    }

    /// Records the `warnings` about a region that sets these `values`. `name` is the region's name,
    /// if it is from a dictionary.
    pub(super) fn hear(
        &mut self,
        name: Option<&str>,
        phase: &Phase<'_>,
        warnings: &[Warning],
        values: &[Value],
    ) {
        for (warning, mut remark) in warnings.iter().zip(phase.remarks(warnings)) {
            if let Some(name) = name {
                // The caller's options do not affect a dictionary's region, so they are no remedy.
                remark = Remark { remedy: None, ..remark.about(name) };
            }
            if let Warning::MissesMesh { body, .. } = *warning
                && phase.bodies().get(body).is_some_and(is_from_file)
            {
                let fields = values.iter().map(|value| value.field.clone()).collect();
                self.misses.push((remark.clone(), fields));
            }
            self.remarks.push(remark);
        }
    }

    /// The faces of the patches that are not constraint patches, and so can have values of their
    /// own.
    pub(super) fn open_faces(&self) -> Vec<FaceId> {
        let open = self.patches.iter().filter(|patch| !patch.is_constraint());
        open.flat_map(Patch::faces).map(FaceId::new).collect()
    }

    /// Splits the values of the [`open_faces`](Self::open_faces) into one list for each patch.
    pub(super) fn by_patch<T>(&self, values: Vec<T>) -> Vec<Vec<T>> {
        let mut values = values.into_iter();
        let count = |patch: &Patch| if patch.is_constraint() { 0 } else { patch.faces().len() };
        self.patches.iter().map(|patch| values.by_ref().take(count(patch)).collect()).collect()
    }

    /// Computes all values, and the report. `alpha` is the fraction that the regions cover
    /// together, and `volume` is its volume.
    pub(super) fn finish(mut self, alpha: Vec<f64>, volume: f64) -> Result<Applied<'a>, Error> {
        let phases = Vec::from_iter(self.fields.iter().filter_map(|field| match &field.quantity {
            Quantity::PhaseFraction(phase) => Some(phase.clone()),
            _ => None,
        }));
        let phases = Vec::from_iter(phases.iter().map(String::as_str));
        for index in 0..self.fields.len() {
            self.fields[index].mean = self.mean_of(&self.fields[index], &phases);
        }
        let cut = self.lay_values(&phases)?;
        self.check_misses()?;
        self.remarks.extend(self.patch_warnings());

        let (comm, mesh) = (self.comm, self.part.mesh());
        let volumes = LazyCell::new(|| mesh.cell_volumes());
        let mut report = Report { volume, remarks: self.remarks, ..Report::default() };
        let mut assignments = Vec::new();
        for JobField { mut assignment, mean, history, .. } in self.fields {
            let name = assignment.name.clone();
            // The usual job writes only the fractions, whose integral needs no second pass.
            let integral = match comm.count((assignment.cells != alpha).into()) {
                0 => vec![volume],
                _ => integral_of(comm, &assignment, &volumes),
            };
            assignment.record = history.record();
            report.fields.push(FieldReport { name, mean, integral });
            assignments.push(assignment);
        }
        let Self { part, patches, is_strict, .. } = self;
        Ok(Applied { part, patches, assignments, alpha, cut, immersion: None, report, is_strict })
    }

    /// Chooses the mean for a field's cut cells. `phases` are those whose fractions the job sets.
    fn mean_of(&self, field: &JobField, phases: &[&str]) -> Mean {
        let has_field = |phase: &str| {
            let found = self.part.case().find_field(&format!("alpha.{phase}"));
            self.comm.count(matches!(found, Ok(Some(_))).into()) > 0
        };
        let is_phase = |name: &&str| {
            phases.contains(name)
                || self.part.fluids.iter().any(|fluid| fluid.name == *name)
                || has_field(name)
        };
        let suffix = field.assignment.name.rsplit_once('.').map(|(_, phase)| phase);
        match field.quantity {
            _ if self.context.whole_cells => Mean::Centre,
            Quantity::Label => Mean::Centre,
            Quantity::PhaseFraction(_) | Quantity::PerVolume => Mean::Volume,
            Quantity::PerMass => match suffix.filter(is_phase) {
                Some(phase) => Mean::PhaseVolume(phase.to_owned()),
                None if phases.is_empty() => Mean::Volume,
                None => Mean::Mass,
            },
        }
    }

    /// Gives the fields their values in the cells and on the patches, and returns the cut cells.
    fn lay_values(&mut self, phases: &[&str]) -> Result<Vec<usize>, Error> {
        let (densities, warnings) =
            (&Densities::new(self.part, phases.to_vec())?, &RefCell::default());
        let Self { part, ref context, comm, ref layers, .. } = *self;
        let cells = Overlay { part, context, comm, layers, densities, patch: None, warnings };
        let cut = cells.lay(&mut self.fields, phases)?;
        // Without regions of faces, the patches need no communication, and may differ between
        // ranks.
        let alone = &Comm::alone();
        let has_faces = layers.iter().any(|layer| layer.cells().is_none());
        let mut patches = self.patches.iter().enumerate();
        comm.agree(patches.try_for_each(|patch| {
            let overlay =
                Overlay { patch: Some(patch), comm: if has_faces { comm } else { alone }, ..cells };
            overlay.lay(&mut self.fields, phases).map(drop)
        }))?;
        self.remarks.extend(warnings.borrow().iter().map(Remark::from));
        Ok(cut)
    }

    /// Refuses the job if a body from a file misses the mesh and a field that it sets is uniform. A
    /// file in other units than the mesh would otherwise wipe the field, or flood it.
    fn check_misses(&self) -> Result<(), Error> {
        for (remark, names) in &self.misses {
            let assignments = self.fields.iter().map(|field| &field.assignment);
            for assignment in assignments.filter(|assignment| names.contains(&assignment.name)) {
                let is_uniform = |component: usize| {
                    let values = assignment.cells.iter().skip(component);
                    let [low, high] = range(values.step_by(assignment.components).copied());
                    let least = self.comm.least(vec![low, -high]);
                    least[0] == -least[1]
                };
                if (0..assignment.components).all(is_uniform) {
                    let reason = format!(
                        "{} would be the same in every cell, so nothing was written: {}",
                        assignment.name, remark.text
                    );
                    return Err(self.part.refusal(reason, remark.remedy.clone()));
                }
            }
        }
        Ok(())
    }
}

fn is_from_file(body: &&Body<'_>) -> bool {
    match body {
        Body::Shape(shape) => shape.is_list,
        other => matches!(other, Body::Surface(_) | Body::Profile(_)),
    }
}

/// Returns the volume integral of each component of a field, over all ranks.
fn integral_of(comm: &Comm<'_>, field: &Assignment, volumes: &[f64]) -> Vec<f64> {
    let of_component = |component: usize| {
        let cells = field.cells.chunks(field.components).zip(volumes);
        comm.sum(Compensated::of(cells.map(|(value, volume)| value[component] * volume)).value())
    };
    (0..field.components).map(of_component).collect()
}
