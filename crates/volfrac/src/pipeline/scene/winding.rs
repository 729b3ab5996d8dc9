//! Finds the least winding number of several dividers in each connected part of the mesh.

use std::ops::Range;

use sign_diffusion::{Domain, Regions, Sign, SignPropagation};

use crate::Error;
use crate::band::Band;
use crate::context::Context;
use crate::cut::Seeds;
use crate::geometry::tolerance::SLIVER_PIECE;
use crate::mesh::CellRuns;
use crate::ranks::Comm;
use crate::scene::{CellSide, CellSides, Scene, Winding, expression};
use crate::signs::CellRunHalo;
use crate::sinks::VolumeSink;

/// Sets the winding offsets of each connected part of the mesh, so that the phase is where the
/// winding number exceeds its minimum in that part. The dividers must already have their sides.
///
/// The minimum may be reached only within cut cells. So it is found by immersing the region
/// "winding number at least k" for k = 1, 2, … until that leaves something dry.
pub(super) fn find_offsets(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &mut Scene<'_>,
    winding: Winding,
) -> Result<(), Error> {
    let (cells, tree, count) = (context.cells, context.cells.tree(), winding.dividers.len() as u32);
    // A grid is a single connected part.
    let runs_of = if cells.grid().is_some() { CellRuns::One } else { CellRuns::Cells };
    let cell_runs = &runs_of(cells.len());
    let (graph, halo) = (cell_runs.graph(cells), CellRunHalo::new(comm, cell_runs));
    // Spreads `Outside` over each connected part of the mesh in which some cell has that sign.
    let spread = |signs: &mut [Sign]| {
        let domain = Domain::new(&graph).with_halo(&halo);
        comm.agree(Regions::new().propagate(&domain, signs).map_err(Error::from))
    };

    let mut entered = vec![Sign::Unknown; cell_runs.len()];
    for divider in winding.dividers.clone() {
        let sides = scene.surface(divider).into_iter().flat_map(|surface| &surface.sides);
        for cell in sides.flat_map(CellSides::borders) {
            entered[cell_runs.of(cell)] = Sign::Outside;
        }
    }
    spread(&mut entered)?;
    // A part that no divider enters is in the phase if it is behind any divider.
    let mut least: Vec<_> =
        entered.iter().map(|&sign| if sign == Sign::Outside { count - 1 } else { 0 }).collect();
    for number in 1..count {
        if comm.count(least.iter().filter(|&&least| least >= number).count()) == 0 {
            break;
        }
        let mut wet = vec![0u32; cell_runs.len()];
        let mut count_in = |run: Range<usize>| match cell_runs {
            CellRuns::One(_) => wet[0] += run.len() as u32,
            _ => wet[run].fill(1),
        };
        let region = expression::at_least(number, winding.dividers.clone());
        let band = comm.agree(Band::new(context, scene, &region))?;
        for (positions, _) in band.bulk.iter().filter(|run| run.1 == Sign::Inside) {
            tree.for_each_run(positions.clone(), &mut count_in);
        }
        let cuts: VolumeSink = comm.agree(band.cut(context, scene, Seeds::Unwanted))?;
        for full in cuts.cells.iter().filter(|cut| cut.alpha >= 1.0 - SLIVER_PIECE) {
            count_in(full.cell as usize..full.cell as usize + 1);
        }
        let is_wet = |cell_run: usize| wet[cell_run] as usize == cell_runs.cells(cell_run).len();
        let sign = |cell_run| if is_wet(cell_run) { Sign::Unknown } else { Sign::Outside };
        let mut dry = Vec::from_iter((0..cell_runs.len()).map(sign));
        spread(&mut dry)?;
        for (least, _) in least.iter_mut().zip(dry).filter(|(_, sign)| *sign == Sign::Outside) {
            *least = (number - 1).min(*least);
        }
    }
    for (primitive, height) in winding.offsets.zip(0..) {
        let side = |cell_run: usize| CellSide::Bulk(least[cell_run] <= height);
        let runs = (0..least.len()).map(|cell_run| (cell_runs.cells(cell_run), side(cell_run)));
        if let Some(offset) = scene.surface_mut(primitive) {
            offset.sides = Some(CellSides::new(tree, runs));
        }
    }
    Ok(())
}
