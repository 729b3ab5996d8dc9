//! Runs the stages in order. Every call of an immerser goes through [`run`].
//!
//! A function that takes a `Comm` communicates with the other ranks, so all ranks must call it. A
//! branch around such a call may therefore depend only on the phase, the options and values that
//! the ranks have agreed on. Each step that can fail on one rank alone ends in `Comm::agree`.

pub(crate) mod basin;
pub(crate) mod blocks;
pub(crate) mod bodies;
#[cfg(feature = "io")]
pub(crate) mod faces;
mod fill;
pub(crate) mod geometry;
pub(crate) mod layers;
pub(crate) mod scene;
pub(crate) mod section;
#[cfg(test)]
mod tests;

use mesh_core::CellId;
use sign_diffusion::Halo;

pub(crate) use fill::fill;
pub use fill::{Amount, Filling};
pub use layers::Layers;

use crate::band::Band;
use crate::context::{Context, Role};
use crate::cut_cells::CutCells;
use crate::cut_cells::pieces::split_suspects;
use crate::mesh::CellTree;
use crate::options::Extras;
use crate::outputs::centres::round_by_centres;
use crate::outputs::{MomentTable, Outputs, distance_fields, warnings};
use crate::phase::{Body, Phase};
use crate::ranks::Comm;
use crate::scene::Scene;
use crate::sinks::MomentSink;
use crate::{Error, Warning, signs};

/// The approximate memory that each cell needs while distances are computed.
const DISTANCE_BYTES: usize = 64;

/// Replaces `outputs` with the results for `phase`, starting from the signs already in `outputs`
/// where that is quicker. After a failure, the values in `outputs` are unchanged.
pub(crate) fn run(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    outputs: &mut Outputs,
) -> Result<(), Error> {
    comm.agree(check_distance_memory(context))?;
    let (scene, bodies) = (&scene::build(context, comm, phase)?, &phase.bodies());
    let band = run_scene(context, comm, scene, bodies, outputs)?;
    // One of many bodies has no wall to split a cell, and its ranks do not wait for each other.
    if let Some(table) = outputs.moments.as_ref().filter(|_| context.role == Role::Whole)
        && let suspects = split_suspects(table)
        && comm.count(suspects.len()) > 0
    {
        let note = CutCells::new(context, comm, (scene, bodies), (&band, outputs))
            .note_on_splits(&suspects);
        outputs.warnings.extend(note);
    }
    Ok(())
}

/// Does what [`run`] does, but keeps only the component that the options ask for, if they do.
pub(crate) fn immerse(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    outputs: &mut Outputs,
) -> Result<(), Error> {
    let Some(point) = context.options.connected_to else {
        return run(context, comm, phase, outputs);
    };
    *outputs = basin::connected(context, comm, phase, point)?;
    Ok(())
}

/// Returns the results for `phase`, with no earlier results to start from.
pub(crate) fn run_afresh(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
) -> Result<Outputs, Error> {
    let mut outputs = Outputs::default();
    run(context, comm, phase, &mut outputs)?;
    Ok(outputs)
}

/// Returns an error if distances are wanted and would not fit in memory.
fn check_distance_memory(context: &Context<'_>) -> Result<(), Error> {
    let per_cell = if context.extras.has_distances() { DISTANCE_BYTES } else { 0 };
    context.check_memory("distances", per_cell)
}

/// Runs all stages that follow the building of the scene, each once. `bodies` are the bodies to warn
/// about. Returns the band if the interface is wanted, and otherwise an empty one.
fn run_scene(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &Scene<'_>,
    bodies: &[&Body<'_>],
    outputs: &mut Outputs,
) -> Result<Band, Error> {
    let mut earlier = outputs.fractions.signs.take();
    let seeds = signs::plan(context, comm, scene, &mut earlier);

    let band = comm.agree(Band::new(context, scene, &scene.expression))?;
    let (mut cuts, moments) = if context.extras.moments {
        let mut sink: MomentSink = comm.agree(band.cut(context, scene, seeds))?;
        (std::mem::take(&mut sink.volumes), Some(sink))
    } else {
        (comm.agree(band.cut(context, scene, seeds))?, None)
    };
    let mut signs = signs::signs(context, comm, scene, &band, &cuts, earlier)?;
    let band = Some(band).filter(|_| context.extras.has_interface()).unwrap_or_default();

    let bulk_volume = comm.agree(outputs.fractions.weigh(context, &signs))?;
    let warnings = warnings(context, comm, bodies, scene, &cuts, signs.warning.take())?;
    let distances = distance_fields(context, comm, scene, &signs, &cuts.cells)?;
    if context.whole_cells {
        comm.agree(round_by_centres(context, scene, &mut cuts.cells))?;
    }

    // Nothing fails from here on.
    let mut doubted = Vec::new();
    if context.extras.moments && scene.surfaces().any(|surface| !surface.is_closed()) {
        let whole = cuts.cells.iter().filter(|cut| cut.alpha.fract() == 0.0);
        let cells = whole.map(|cut| cut.cell as usize).chain(signs.contradicted.iter().copied());
        doubted.extend(cells.map(|cell| context.cells.id(cell)));
    }
    outputs.fractions.replace(context, bulk_volume, signs, &cuts.cells);
    outputs.moments = moments.map(|sink| {
        let (mesh, alpha) = (context.cells.mesh, &outputs.fractions);
        let mut table = MomentTable::new(mesh, sink, alpha, &doubted);
        table.meet_ranks(mesh, alpha, comm);
        table
    });
    outputs.volume = comm.sum(outputs.fractions.volume);
    outputs.warnings = warnings;
    outputs.distances = distances;
    outputs.tetrahedra = cuts.tetrahedra;
    Ok(band)
}

/// Runs the pipeline without distances or moments.
fn plain(context: &Context<'_>, comm: &Comm<'_>, phase: &Phase<'_>) -> Result<Outputs, Error> {
    run_afresh(&Context { extras: Extras::default(), ..*context }, comm, phase)
}

/// Returns the volume fraction of each of the context's cells, and the warnings.
fn fractions(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
) -> Result<(Vec<f64>, Vec<Warning>), Error> {
    comm.agree(context.check_memory("a fraction for each cell", size_of::<f64>()))?;
    let outputs = plain(context, comm, phase)?;
    Ok((outputs.fractions.into_dense(), outputs.warnings))
}

/// Returns the volume fractions of the cells in `subset`, in that order, and the warnings.
pub(crate) fn fractions_of(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    subset: &[CellId],
) -> Result<(Vec<f64>, Vec<Warning>), Error> {
    let count = context.cells.len();
    let stray = subset.iter().find(|cell| cell.index() >= count);
    comm.agree(stray.map_or(Ok(()), |&cell| Err(Error::NoSuchCell { cell, count })))?;
    if phase.has_open_surface() {
        let Outputs { fractions, warnings, .. } = plain(context, comm, phase)?;
        return Ok((subset.iter().map(|cell| fractions.of(cell.index())).collect(), warnings));
    }
    let tree = CellTree::of_subset(context.cells.mesh, subset);
    fractions(&Context { cells: context.cells.subset(subset, &tree), ..*context }, comm, phase)
}
