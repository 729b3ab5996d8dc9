//! Finds which side of each open surface the cells are on, one surface at a time.

use sign_diffusion::Sign;

use crate::Error;
use crate::band::Band;
use crate::context::{Context, Role};
use crate::cut::Seeds;
use crate::ranks::Comm;
use crate::scene::{CellSide, CellSides, Node, Scene};
use crate::signs::{Signs, needs_seeds, signs};
use crate::sinks::VolumeSink;

/// Gives each open surface of a scene the side of every cell.
///
/// An open surface cannot be asked for its side in a cell that only other bodies cut, or in a
/// block. So unless it is the whole phase, the mesh is cut by it alone to find its sides.
pub(super) fn find(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &mut Scene<'_>,
) -> Result<(), Error> {
    if scene.lone_surface(&scene.expression).is_some() && context.role != Role::Domain {
        return Ok(());
    }
    for primitive in 0..scene.surfaces().count() as u32 {
        let seeds = match scene.surface(primitive) {
            Some(surface) if needs_seeds(context, surface) => Seeds::Wanted,
            Some(surface) if surface.in_domain.is_some() => Seeds::Unwanted,
            _ => continue,
        };
        let band = comm.agree(Band::new(context, scene, &[Node::of(primitive)]))?;
        let cuts = comm.agree(band.cut(context, scene, seeds))?;
        let mut signs = signs(context, comm, scene, &band, &cuts, None)?;
        scene.warnings.extend(signs.warning.take());
        if let Some(surface) = scene.surface_mut(primitive) {
            surface.is_met = !cuts.cells.is_empty();
            surface.is_contradicted = !signs.contradicted.is_empty();
            surface.sides = Some(cell_sides(context, signs, &cuts));
        }
    }
    Ok(())
}

/// Combines the signs and the cut cells of one surface into the side of every cell.
fn cell_sides(context: &Context<'_>, signs: Signs, cuts: &VolumeSink) -> CellSides {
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
