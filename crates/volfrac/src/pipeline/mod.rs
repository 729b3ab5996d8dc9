//! The stages, in order. Every call of an immerser goes through [`run`].
//!
//! A function that takes a `Link` speaks to the other ranks, so all must call it: branches around
//! one depend only on the phase, the options and agreed values, and each step that can fail on one
//! rank alone ends in an agreement.

#[cfg(feature = "io")]
pub(crate) mod faces;
mod fill;
pub(crate) mod layers;
mod middle;

use mesh_core::CellId;
use sign_diffusion::Halo;

pub(crate) use fill::fill;
pub use fill::{Amount, Filling};
pub use layers::Layers;
pub use middle::Departure;
pub(crate) use middle::{departure, middle_plane};

use crate::band::Band;
use crate::context::Context;
use crate::cut::check_domains;
use crate::mesh::CellTree;
use crate::options::Extras;
use crate::outputs::centres::round_by_centres;
use crate::outputs::{MomentTable, Outputs, distance_fields, warnings};
use crate::phase::{Body, Phase};
use crate::ranks::Link;
use crate::scene::Scene;
use crate::signs::Signer;
use crate::{Error, Warning, signs};

/// Replaces `outputs` with those of `phase`, starting from their signs where that is quicker.
/// A failure leaves their values as they were.
pub(crate) fn run(
    context: &Context<'_>,
    link: &Link<'_>,
    phase: &Phase<'_>,
    outputs: &mut Outputs,
) -> Result<(), Error> {
    let mut scene = Scene::new(context, link, phase)?;
    link.agree(check_domains(context, &scene))?;
    signs::find_sides(context, link, &mut scene)?;
    let mut earlier = outputs.fractions.signs.take();
    let seeds = signs::plan(context, link, &scene, &mut earlier);

    let band = Band::new(context, &scene);
    let mut cuts = link.agree(band.cut(context, &scene, seeds))?;
    let mut signs =
        Signer { context, scene: &scene, band: &band, cuts: &cuts }.signs(link, earlier)?;
    scene.warnings.extend(signs.warning.take());

    let weighed = link.agree(outputs.fractions.weigh(context.cells, &signs))?;
    let warnings = warnings(context, link, phase, &mut scene, &cuts)?;
    let distances = distance_fields(context, link, &scene, &signs.cells, &cuts.cells)?;
    if context.whole_cells {
        link.agree(round_by_centres(context, &scene, &mut cuts.cells))?;
    }

    // Nothing fails from here on.
    outputs.fractions.replace(weighed, signs, &cuts.cells);
    let moments = || MomentTable::new(context.cells.mesh, cuts.moments, &outputs.fractions.alpha);
    outputs.moments = context.extras.moments.then(moments);
    outputs.volume = link.sum(outputs.fractions.volume);
    (outputs.warnings, outputs.distances, outputs.tetrahedra) =
        (warnings, distances, cuts.tetrahedra);
    Ok(())
}

/// The fractions alone, of all the context's cells.
fn fractions(
    context: &Context<'_>,
    link: &Link<'_>,
    phase: &Phase<'_>,
) -> Result<(Vec<f64>, Vec<Warning>), Error> {
    let mut outputs = Outputs::default();
    run(&Context { extras: Extras::default(), ..*context }, link, phase, &mut outputs)?;
    Ok((outputs.fractions.alpha, outputs.warnings))
}

/// The fractions of some cells, in their order.
pub(crate) fn fractions_of(
    context: &Context<'_>,
    link: &Link<'_>,
    phase: &Phase<'_>,
    subset: &[CellId],
) -> Result<(Vec<f64>, Vec<Warning>), Error> {
    let count = context.cells.len();
    let stray = subset.iter().find(|cell| cell.index() >= count);
    link.agree(stray.map_or(Ok(()), |&cell| Err(Error::NoSuchCell { cell, count })))?;
    if phase
        .bodies()
        .iter()
        .any(|body| matches!(body, Body::Surface(surface) if !surface.is_closed()))
    {
        let (alpha, warnings) = fractions(context, link, phase)?;
        return Ok((subset.iter().map(|cell| alpha[cell.index()]).collect(), warnings));
    }
    let tree = CellTree::of_subset(context.cells.mesh, subset);
    fractions(&Context { cells: context.cells.subset(subset, &tree), ..*context }, link, phase)
}
