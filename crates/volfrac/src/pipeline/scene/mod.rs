//! The first stage: builds the scene, which no later stage changes.
//!
//! Closed bodies need nothing but the mesh's box. What an open shell means depends on the walls, so
//! this stage cuts the mesh by open shells alone, to find the side that each encloses and the side
//! of every cell. No other stage cuts anything but the phase's own band.

mod sides;
mod walls;
mod winding;

use super::run_scene;
use crate::Error;
use crate::context::{Context, Role};
use crate::cut::check_domains;
use crate::outputs::Outputs;
use crate::phase::Phase;
use crate::ranks::Comm;
use crate::scene::Scene;

/// Builds the scene of a phase. All ranks call this together.
pub(crate) fn build<'a>(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'a>,
) -> Result<Scene<'a>, Error> {
    let scene = Scene::without_sides(context, comm, phase, volume_behind)?;
    // With no mesh there are no cells to have a side, and no points at which a formula must exist.
    if context.role == Role::Space { Ok(scene) } else { finish(context, comm, scene) }
}

/// Checks the formulas of a scene, and adds the side of every cell for each of its open surfaces.
pub(super) fn finish<'a>(
    context: &Context<'_>,
    comm: &Comm<'_>,
    mut scene: Scene<'a>,
) -> Result<Scene<'a>, Error> {
    comm.agree(check_domains(context, &scene))?;
    let context = &context.for_sides();
    sides::find(context, comm, &mut scene)?;
    for winding in scene.windings.clone() {
        winding::find_offsets(context, comm, &mut scene, winding)?;
    }
    if context.role != Role::Block {
        walls::prepare_distances(context, comm, &mut scene);
    }
    Ok(scene)
}

/// Finishes the scene of one block or one shell, and returns the results of the later stages.
pub(super) fn finish_and_run(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: Scene<'_>,
) -> Result<Outputs, Error> {
    let mut outputs = Outputs::default();
    run_scene(context, comm, &finish(context, comm, scene)?, &[], &mut outputs)?;
    Ok(outputs)
}

/// Returns the volume of the mesh that is behind a shell, given a scene of that shell in a box.
fn volume_behind(context: &Context<'_>, comm: &Comm<'_>, shell: Scene<'_>) -> Result<f64, Error> {
    let exact = Context { whole_cells: false, progress: None, ..context.for_sides() };
    Ok(finish_and_run(&Context { role: Role::Whole, strict: false, ..exact }, comm, shell)?.volume)
}
