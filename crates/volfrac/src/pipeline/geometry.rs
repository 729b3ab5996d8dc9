//! Runs the pipeline for a caller that then takes the cut cells apart.

use super::{run_scene, scene};
use crate::Error;
use crate::band::Band;
use crate::context::Context;
use crate::cut_cells::CutCells;
use crate::options::Extras;
use crate::outputs::{Fractions, Outputs, warnings};
use crate::phase::{Body, Phase};
use crate::ranks::Comm;
use crate::scene::{Scene, SceneSurface, expression};
use crate::sinks::VolumeSink;

/// What must be known of the cells before they are taken apart.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Needs {
    /// Only where the interface may be.
    Interface,
    Fractions,
    Moments,
}

/// Returns the context of a run whose cells are then taken apart. The geometry is that of the phase
/// itself, so the cells are not rounded.
pub(crate) fn context_for<'a>(context: &Context<'a>, needs: Needs) -> Context<'a> {
    let extras = Extras { moments: needs == Needs::Moments, geometry: true, ..Extras::default() };
    Context { extras, whole_cells: false, ..context.for_sides() }
}

/// Immerses a phase, and returns what `look` finds in its cut cells.
pub(crate) fn examine<T>(
    context: &Context<'_>,
    comm: &Comm<'_>,
    (phase, needs): (&Phase<'_>, Needs),
    look: impl FnOnce(&CutCells<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let (context, bodies) = (&context_for(context, needs), &phase.bodies());
    examine_scene(
        context,
        comm,
        (&scene::build(context, comm, phase)?, bodies, needs),
        bodies,
        look,
    )
}

/// Does the work of [`examine`] for a finished scene. `judged` are the bodies to warn about.
pub(super) fn examine_scene<T>(
    context: &Context<'_>,
    comm: &Comm<'_>,
    (scene, bodies, needs): (&Scene<'_>, &[&Body<'_>], Needs),
    judged: &[&Body<'_>],
    look: impl FnOnce(&CutCells<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut outputs = Outputs::default();
    // Closed surfaces have nothing to warn of that only their fractions would show.
    let is_closed = |primitive| scene.surface(primitive).is_some_and(SceneSurface::is_closed);
    let band = if needs == Needs::Interface
        && expression::primitives(&scene.expression).all(is_closed)
    {
        outputs.fractions = Fractions::of_cells(context, &[])?;
        outputs.warnings = warnings(context, comm, judged, scene, &VolumeSink::default(), None)?;
        comm.agree(Band::new(context, scene, &scene.expression))?
    } else {
        run_scene(context, comm, scene, judged, &mut outputs)?
    };
    look(&CutCells::new(context, comm, (scene, bodies), (&band, &outputs)))
}
