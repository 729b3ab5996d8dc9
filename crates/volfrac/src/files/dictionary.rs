//! Applies a `setFieldsDict` or a `setAlphaFieldDict`, with exact fractions in the cut cells.

use std::path::Path;

use volfrac_io::foam::set_fields::{self, Region, Value};
use volfrac_io::foam::{Case, Items};

use super::assignment::Assignment;
use super::bodies::in_body;
use super::cover::Cover;
use super::job::Job;
use super::overlay::{Layer, Reach};
use super::quantity::Quantity;
use super::regions::{Resolver, Surfaces};
use super::{Applied, CasePart};
use crate::context::Context;
use crate::geometry::tolerance::{SWELL, TIE};
use crate::immerser::Immerser;
use crate::method::Choice;
use crate::outputs::blend::volume_of;
use crate::phase::{Body, Phase};
use crate::pipeline::faces::{contains_face_centres, wet_fractions};
use crate::pipeline::layers::{Shares, cell_shares, dense, shares, stack, uncovered_cells};
use crate::ranks::Communicator;
use crate::remark::Remark;
use crate::{Error, Warning};

/// A `setFieldsDict` or a `setAlphaFieldDict`, with the surfaces that it names.
///
/// ```no_run
/// use volfrac::files::{CasePart, Fields, SetFields};
/// use volfrac::{Method, io::foam::Case, ranks::Serial};
///
/// let case = Case::open("damBreak")?;
/// let dictionary = SetFields::read(&case, None)?;
/// let part = CasePart::read(case, &Fields::default())?;
/// let immerser = part.immerser(Serial)?;
/// let report = dictionary.apply(&part, &immerser, Method::Smci)?.write(&immerser)?;
/// report.remarks().iter().for_each(|remark| eprintln!("{remark}"));
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Debug)]
pub struct SetFields {
    entries: set_fields::SetFields,
    surfaces: Surfaces,
}

impl SetFields {
    /// Reads the dictionary at `path`, or else the case's own.
    ///
    /// # Errors
    /// If it or a surface cannot be read, it has a source that is not supported, or if no path is
    /// given and the case has both dictionaries.
    pub fn read(case: &Case, path: Option<&Path>) -> Result<Self, Error> {
        let (entries, mut surfaces) = (case.read_set_fields(path)?, Surfaces::default());
        entries.regions.iter().try_for_each(|region| surfaces.read(&region.source))?;
        Ok(Self { entries, surfaces })
    }

    /// All the files that were read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.entries.files.iter().chain(self.surfaces.paths()).map(|path| &**path)
    }

    /// Computes the fields of one part of a case, and writes nothing yet. `immerser` must be that
    /// part's. All ranks call this together.
    ///
    /// # Errors
    /// As for [`CasePart::fill`], if a zone or a set cannot be read, or if the immerser is
    /// [connected to](Immerser::with_connected_to) a point.
    pub fn apply<'a, C: Communicator>(
        &'a self,
        part: &'a CasePart,
        immerser: &Immerser<'_, C>,
        method: impl Into<Choice>,
    ) -> Result<Applied<'a>, Error> {
        let (context, comm) = &immerser.call_on(&[], method.into())?;
        if context.options.connected_to.is_some() {
            let reason = "the regions of a dictionary cannot be limited to the part that is connected to a point; give either the dictionary, or a phase with the point";
            return Err(part.fault(reason));
        }
        // Gravity is ignored: a dictionary has no way to flip a sheet, and its author has seen what
        // OpenFOAM makes of it.
        let context = &Context { down: None, ..*context };
        let (entries, mut job) = (&self.entries, Job::new(part, context, comm)?);
        part.check_same_patches(comm, &job.patches)?;
        job.remarks.extend(entries.warnings.iter().map(Remark::warning));
        job.remarks.extend(entries.notes.iter().map(Remark::note));

        let mut names: Vec<&str> = Vec::new();
        for value in self.values() {
            names.extend((!names.contains(&&*value.field)).then_some(&*value.field));
        }
        names.into_iter().try_for_each(|name| self.add_field(&mut job, name))?;
        let mut covering = Vec::new();
        for region in &entries.regions {
            covering.push(job.layers.len());
            self.add_region(&mut job, region).map_err(|cause| in_body(&region.name, cause))?;
        }

        let covering = covering.into_iter().map(|place| &job.layers[place]);
        let covering = covering.filter_map(|layer| Some(layer.alone(layer.cells()?)));
        let (_, uncovered) =
            stack(comm, context.cells.len(), &Vec::from_iter(covering), |_, phase, cells| {
                uncovered_cells(&job.context, comm, phase, cells, &mut Vec::new())
            })?;
        let alpha = Vec::from_iter(uncovered.into_iter().map(|share| 1.0 - share));
        let volume = volume_of(context.cells, comm, &alpha)?;
        job.finish(alpha, volume)
    }

    fn values(&self) -> impl Iterator<Item = &Value> {
        let of_regions = self.entries.regions.iter().flat_map(|region| &region.values);
        self.entries.defaults.iter().chain(of_regions)
    }

    /// Adds a field to the job. Like `setFields`, it looks for the field in `constant` too, and
    /// skips one that the case lacks.
    fn add_field(&self, job: &mut Job<'_, '_>, name: &str) -> Result<(), Error> {
        let Job { part, comm, .. } = *job;
        let mut stored = part.read_stored(comm, name)?;
        let is_constant = comm.count(stored.is_some().into()) == 0;
        if is_constant {
            let constant = part.case().in_constant().read_stored_field(part.mesh(), name);
            stored = comm.agree(constant.map_err(Error::from))?;
        }
        if comm.count(stored.is_some().into()) == 0 {
            let near = part.case().near_field(name);
            // A misspelt name is refused, since the field that was meant would keep its old values.
            let is_slip =
                near.as_ref().is_some_and(|near| self.values().all(|value| value.field != *near));
            let checked = if is_slip { part.case().check_target(name) } else { Ok(()) };
            comm.agree(checked.map_err(Error::from))?;
            let near = near.map(|near| format!("; was {near} meant?")).unwrap_or_default();
            let text = format!("the case has no field {name}, so it was skipped{near}");
            job.remarks.push(Remark::warning(text));
            return Ok(());
        }
        let values = self.values().filter(|value| value.field == name);
        let given = Vec::from_iter(values.map(|value| &value.components[..]));
        let checked = || {
            let Some(stored) = stored else {
                return Err(part.fault(format!("the field {name} is missing from this processor folder; decompose the case again")));
            };
            let components = stored.components();
            if let Some(value) = given.iter().find(|value| value.len() != components) {
                let given = value.len();
                return Err(part.fault(format!("the field {name} has {components} numbers in each cell, but the dictionary gives it {given}; correct its type there")));
            }
            let mut field = Assignment::new(name, Some(stored), components, [0; 4]);
            field.is_constant = is_constant;
            field.home(part.case()).check_target(name)?;
            Ok(field)
        };
        let default = self.entries.defaults.iter().rfind(|value| value.field == name);
        let extrapolates =
            |&index: &usize| self.entries.extrapolates(job.patches[index].name(), name);
        let extrapolated = (0..job.patches.len()).filter(extrapolates).collect();
        let default = default.map(|value| &value.components[..]);
        let field = job.add_field(comm.agree(checked())?, &given, default);
        field.extrapolated = extrapolated;
        if self.entries.is_fraction {
            field.quantity = Quantity::fraction(name, &part.fluids);
        }
        Ok(())
    }

    /// Adds a region's layers to the job. The first is the region itself. One for its labels and
    /// one for the patches may follow.
    fn add_region<'a>(&'a self, job: &mut Job<'_, 'a>, region: &'a Region) -> Result<(), Error> {
        let (mixed, labels) = job.part_labels(&region.values);
        let (layer, mut warnings) = self.layer(job, &job.context, region, mixed)?;
        // A part of a region may well miss the mesh. That gets a warning only if the part is a
        // surface file or seems to be in other units.
        let is_surface = |body: usize| matches!(layer.phase.bodies()[body], Body::Surface(_));
        warnings.retain(|warning| match *warning {
            Warning::MissesMesh { body, scale: None, .. } => is_surface(body),
            Warning::MissesPlane { .. } => false,
            _ => true,
        });
        job.hear(Some(&region.name), &layer.phase, &warnings, &region.values);

        let mut layers = vec![layer];
        if !labels.is_empty() {
            layers.push(self.layer(job, &job.by_centres(), region, labels)?.0);
        }
        let empty = layers.iter().enumerate().find_map(|(place, layer)| match &layer.reach {
            Reach::Cells(shares) => {
                (job.comm.count(shares.len()) == 0).then_some(["cell", "cell's centre"][place])
            }
            Reach::Faces { patches, .. } => {
                patches.iter().all(Option::is_none).then_some("face of a patch")
            }
        });
        if let Some(item) = empty {
            let text = format!("it covers no {item}; check its position, units or names");
            job.remarks.push(Remark::warning(text).about(&region.name));
        }

        // setAlphaField also gives every patch its wet fractions.
        if self.entries.is_fraction {
            let phase = layers[0].phase.clone();
            let wet =
                job.by_patch(wet_fractions(&job.context, job.comm, &phase, &job.open_faces())?);
            let patches = wet.into_iter().map(|wet| Some(shares(wet))).collect();
            let reach = Reach::Faces { patches, resets: true };
            layers.push(Layer { values: region.values.clone(), phase, is_confined: false, reach });
        }
        job.layers.extend(layers);
        Ok(())
    }

    /// Makes the layer of a region: its phase, and the fraction of each cell or patch face that it
    /// covers.
    fn layer<'a>(
        &'a self,
        job: &Job<'_, 'a>,
        context: &Context<'_>,
        region: &Region,
        values: Vec<Value>,
    ) -> Result<(Layer<'a>, Vec<Warning>), Error> {
        let resolver = Resolver::new(job, context, &self.surfaces, region.target);
        let mut cover = resolver.cover(&region.source)?;
        let (reach, warnings) = match region.target {
            Items::Cells => {
                let found = cover.phase.as_ref().map(|phase| cell_shares(context, job.comm, phase));
                let (mut cells, warnings) = found.transpose()?.unwrap_or_default();
                if cover.selected.is_some() || cover.dropped.is_some() {
                    let all = dense(&cells, context.cells.len()).into_iter().enumerate();
                    cells = shares(all.map(|(cell, share)| cover.share(cell, share)));
                }
                (Reach::Cells(cells), warnings)
            }
            Items::Faces => {
                let swollen = Resolver { swell: SWELL * context.bounds.magnitude(), ..resolver };
                let patches =
                    patch_shares(job, context, &mut cover, || swollen.cover(&region.source))?;
                (Reach::Faces { patches, resets: false }, Vec::new())
            }
        };
        let phase = cover.phase.unwrap_or_else(Phase::empty);
        Ok((Layer { values, phase, is_confined: cover.dropped.is_some(), reach }, warnings))
    }
}

/// Returns the fraction of each face that a region covers, for each patch that it sets. A patch is
/// set only if the region contains the centre of one of its faces, because a box around an inlet
/// also covers a strip of the walls beside it, which are not meant.
fn patch_shares<'a>(
    job: &Job<'_, '_>,
    context: &Context<'_>,
    cover: &mut Cover<'a>,
    swollen: impl FnOnce() -> Result<Cover<'a>, Error>,
) -> Result<Vec<Option<Shares>>, Error> {
    let (faces, comm) = (job.open_faces(), job.comm);
    let (mut holds, mut wet) = (vec![false; faces.len()], vec![0.0; faces.len()]);
    if let Some(phase) = &cover.phase {
        holds = contains_face_centres(context, comm, phase, &faces)?;
        if !context.whole_cells {
            wet = wet_fractions(context, comm, phase, &faces)?;
            // A region that only touches a patch from outside wets none of it, so it is swollen
            // slightly and measured again.
            let touched = holds.iter().zip(&wet).filter(|&(&holds, &wet)| holds && wet == 0.0);
            if comm.count(touched.count()) > 0 {
                let swollen = cover.phase.insert(swollen()?.phase.unwrap_or_else(Phase::empty));
                wet = wet_fractions(context, comm, swollen, &faces)?;
                let ties = wet.iter_mut().filter(|wet| (**wet - wet.round()).abs() < TIE);
                ties.for_each(|wet| *wet = wet.round());
            }
        }
    }
    for ((face, holds), wet) in faces.iter().zip(&mut holds).zip(&mut wet) {
        *wet = cover.share(face.index(), if *holds && *wet == 0.0 { 1.0 } else { *wet });
        *holds = cover.share(face.index(), (*holds).into()) == 1.0;
    }
    let are_set = job.by_patch(holds).iter().map(|holds| u8::from(holds.contains(&true))).collect();
    let patches = comm.union_of_bits(are_set).into_iter().zip(job.by_patch(wet));
    Ok(patches.map(|(is_set, wet)| (is_set == 1).then(|| shares(wet))).collect())
}
