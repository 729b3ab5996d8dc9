//! What a `setFieldsDict` or a `setAlphaFieldDict` asks for, done exactly.

use std::path::Path;

use mesh_core::Mesh;
use sign_diffusion::Halo;
use volfrac_io::foam::{Case, Patch, set_fields};

use super::assignment::Assignment;
use super::bodies::in_body;
use super::overlay::Overlay;
use super::regions::Surfaces;
use super::{CasePart, StagedFields};
use crate::Error;
use crate::geometry::Compensated;
use crate::immerser::Immerser;
use crate::method::Choice;
use crate::outputs::blend::volume_of;
use crate::ranks::{Communicator, Link};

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
/// dictionary.apply(&part, &immerser, Method::Smci)?.stage(&immerser)?.commit(&immerser)?;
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
    /// If it or a surface cannot be read, or it has a source that is not supported.
    pub fn read(case: &Case, path: Option<&Path>) -> Result<Self, Error> {
        let (entries, mut surfaces) = (case.read_set_fields(path)?, Surfaces::default());
        entries.regions.iter().try_for_each(|region| surfaces.read(&region.source))?;
        Ok(Self { entries, surfaces })
    }

    /// All the files that were read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.entries
            .files
            .iter()
            .chain(self.surfaces.0.iter().map(|own| &own.0))
            .map(|path| &**path)
    }

    /// Works out the fields of one part of a case, and writes nothing yet. `immerser` must be that
    /// part's; for a two-dimensional case give it a [section](Immerser::with_section). All ranks
    /// call this together.
    ///
    /// # Errors
    /// If a field, zone or set cannot be read, or a region cannot be immersed.
    pub fn apply<'a, C: Communicator>(
        &'a self,
        part: &'a CasePart,
        immerser: &Immerser<'_, C>,
        method: impl Into<Choice>,
    ) -> Result<Applied<'a>, Error> {
        let (context, link) = &immerser.call(method.into())?;
        let fits = context.cells.len() == part.mesh().cell_count()
            && context.cells.mesh.face_count() == part.mesh().face_count();
        link.agree(
            fits.then_some(())
                .ok_or_else(|| part.fault("the immerser is of another mesh; use this part's own")),
        )?;
        let (entries, patches) = (&self.entries, part.own_patches(link)?);
        part.check_same_patches(link, &patches)?;
        let warnings = entries.warnings.iter().map(ToString::to_string).collect();
        let (layers, cut) = (Vec::new(), vec![false; context.cells.len()]);
        let mut overlay = Overlay { entries, part, context, link, patches, layers, warnings, cut };
        for region in &entries.regions {
            overlay
                .add_layers(region, &self.surfaces)
                .map_err(|cause| in_body(&region.name, cause))?;
        }

        let mut names: Vec<&str> = Vec::new();
        for value in
            entries.defaults.iter().chain(entries.regions.iter().flat_map(|region| &region.values))
        {
            names.extend((!names.contains(&&*value.field)).then_some(&*value.field));
        }
        let fields = names
            .into_iter()
            .filter_map(|name| overlay.field(name).transpose())
            .collect::<Result<Vec<_>, _>>()?;
        let volumes = part.mesh().cell_volumes();
        let integrals = fields.iter().map(|field| integral(link, field, &volumes)).collect();

        let alpha = overlay.covered()?;
        let (volume, Overlay { patches, warnings, cut, .. }) =
            (volume_of(context.cells, link, &alpha)?, overlay);
        Ok(Applied { part, patches, fields, integrals, alpha, volume, cut, warnings })
    }
}

/// The fields that a dictionary gives, from [`SetFields::apply`].
#[must_use]
pub struct Applied<'a> {
    part: &'a CasePart,
    patches: Vec<Patch>,
    fields: Vec<Assignment<'a>>,
    integrals: Vec<Vec<f64>>,
    alpha: Vec<f64>,
    volume: f64,
    cut: Vec<bool>,
    warnings: Vec<String>,
}

impl Applied<'_> {
    /// The fraction of each cell that the regions cover together.
    pub fn alpha(&self) -> &[f64] {
        &self.alpha
    }

    /// Their volume, over all ranks.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// Each field's name, and Σ value · cell volume of its components over all ranks.
    pub fn integrals(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.fields.iter().zip(&self.integrals).map(|(field, integral)| (field.name, &integral[..]))
    }

    /// What was skipped or repaired, or looks suspicious.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the fields beside their targets, with the cell set if the part's
    /// [`Fields`](super::Fields) name one.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn stage<C: Communicator>(self, immerser: &Immerser<'_, C>) -> Result<StagedFields, Error> {
        let (link, mut staged) = (&immerser.link(), StagedFields::default());
        for field in self.fields {
            self.part.stage_assignment(link, &self.patches, field, &mut staged)?;
        }
        self.part.stage_cell_set(
            link,
            (0..self.cut.len()).filter(|&cell| self.cut[cell]),
            &mut staged,
        )?;
        Ok(staged)
    }
}

impl std::fmt::Debug for Applied<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Applied")
            .field("integrals", &Vec::from_iter(self.integrals()))
            .finish_non_exhaustive()
    }
}

fn integral(link: &Link<'_>, field: &Assignment<'_>, volumes: &[f64]) -> Vec<f64> {
    let of_component = |component: usize| {
        let cells = field.cells.chunks(field.components).zip(volumes);
        link.sum(Compensated::of(cells.map(|(value, volume)| value[component] * volume)).value())
    };
    (0..field.components).map(of_component).collect()
}
