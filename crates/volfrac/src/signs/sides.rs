//! Finds which side of each open surface the cells are on, one surface at a time.

use sign_diffusion::Sign;

use super::{Signs, needs_seeds, signs, walls, winding};
use crate::Error;
use crate::band::Band;
use crate::context::{Context, Role};
use crate::cut::{Cuts, LoadedCell, Seeds};
use crate::mesh::grid::locate;
use crate::ranks::Comm;
use crate::scene::{CellSide, CellSides, Node, Scene, SceneSurface};

/// Completes a scene with the side of every cell for each open surface, and the winding offsets.
/// No later stage changes it.
///
/// An open surface cannot be asked for its side in a cell that only other bodies cut, or in a
/// block. So unless it is the whole phase, it is first immersed by itself to find its sides.
pub(crate) fn with_sides<'a>(
    context: &Context<'_>,
    comm: &Comm<'_>,
    mut scene: Scene<'a>,
) -> Result<Scene<'a>, Error> {
    let context = &context.for_sides();
    let is_all = scene.lone_surface(&scene.expression).is_some() && context.role != Role::Domain;
    for index in 0..if is_all { 0 } else { scene.surfaces.len() } {
        let seeds = match &scene.surfaces[index] {
            surface if needs_seeds(context, surface) => Seeds::Wanted,
            surface if surface.in_domain.is_some() => Seeds::Unwanted,
            _ => continue,
        };
        let band = comm.agree(Band::new(context, &scene, &[Node::of(index as u32)]))?;
        let cuts = comm.agree(band.cut(context, &scene, seeds))?;
        let mut signs = signs(context, comm, (&scene, &band, &cuts), None)?;
        scene.warnings.extend(signs.warning.take());
        let surface = &mut scene.surfaces[index];
        surface.is_met = !cuts.cells.is_empty();
        surface.is_contradicted = !signs.contradicted.is_empty();
        surface.sides = Some(cell_sides(context, signs, &cuts));
    }
    for winding in scene.windings.clone() {
        winding::find_offsets(context, comm, &mut scene, winding)?;
    }
    if context.role != Role::Block {
        walls::prepare_distances(context, comm, &mut scene);
    }
    Ok(scene)
}

/// Combines the signs and the cut cells of one surface into the side of every cell.
fn cell_sides(context: &Context<'_>, signs: Signs, cuts: &Cuts) -> CellSides {
    let Signs { cell_runs, values, contradicted, .. } = signs;
    let side = |alpha: f64| match alpha.fract() {
        0.0 => CellSide::Border(alpha == 1.0),
        _ => CellSide::Cut,
    };
    let borders = contradicted.into_iter().map(|cell| (cell, CellSide::Border(true)));
    let mut borders: Vec<_> =
        borders.chain(cuts.cells.iter().map(|cut| (cut.cell as usize, side(cut.alpha)))).collect();
    borders.sort_unstable_by_key(|border| border.0);
    borders.dedup_by_key(|border| border.0);

    // Each item is either one border cell, or the rest of a run of cells up to the next border
    // cell.
    let (mut borders, mut cell) = (borders.into_iter().peekable(), 0);
    let runs = std::iter::from_fn(|| {
        let cell_run = (cell < context.cells.len()).then(|| cell_runs.of(cell))?;
        let (end, side) = match borders.next_if(|border| border.0 == cell) {
            Some((_, side)) => (cell + 1, side),
            None => {
                let end = cell_runs.cells(cell_run).end;
                let end = borders.peek().map_or(end, |border| end.min(border.0));
                (end, CellSide::Bulk(values[cell_run] == Sign::Inside))
            }
        };
        Some((std::mem::replace(&mut cell, end)..end, side))
    });
    CellSides::new(context.cells.tree(), runs)
}

/// Returns whether an uncut cell of a block is behind an open surface, according to the sides that
/// were found for the domain.
pub(super) fn classify_in_domain(
    context: &Context<'_>,
    scene: &Scene<'_>,
    surface: &SceneSurface<'_>,
    cell: usize,
) -> Option<bool> {
    let ((whole, domain), point) = (surface.in_domain?, context.cells.inner_point(cell));
    let grid = domain.grid()?;
    let outer = grid.cell(locate(grid, point)).index();
    let within = || LoadedCell::new(context, scene).contains(whole, domain, outer, point);
    Some(whole.sides.as_ref()?.classify(outer).unwrap_or_else(within))
}
