//! The signs of the cells that the surface leaves whole.

use glam::DVec3;
use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::{Domain, Graph, Halo, Regions, Sign, SignPropagation};

use super::Boundary;
use super::cutter::Cuts;
use super::seeds::seeds;
use crate::Error;
use crate::job::Job;
use crate::mesh::Side;
use crate::ranks::Link;

pub(crate) struct Signs {
    /// [`Sign::Cut`] for the blocked cells.
    pub(crate) signs: Vec<Sign>,
    /// The faces, on all ranks, at which opposite signs meet with no surface between.
    pub(crate) contradictions: usize,
}

/// Collective if the surface is open. A closed one can be asked anywhere, so each rank works alone.
pub(crate) fn bulk_signs(
    job: &Job<'_>,
    link: &Link<'_>,
    propagation: Option<&dyn SignPropagation>,
    boundary: Boundary<'_>,
    cuts: &Cuts,
) -> Result<Signs, Error> {
    let (grid, is_closed) = (job.grid, boundary.surface.is_closed());
    let link = if is_closed { &Link::alone() } else { link };
    let needs_seeds = !is_closed || propagation.is_some();
    let mut signs = if needs_seeds {
        vec![Sign::Unknown; grid.len()]
    } else {
        signs_beyond_bounds(job, boundary)
    };
    cuts.blocked.iter().for_each(|blocked| signs[blocked.cell as usize] = Sign::Cut);
    if needs_seeds {
        plant_seeds(job, link, boundary, cuts, &mut signs)?;
    }

    let distance = |cell: CellId| boundary.signed_distance(grid.inner_point(cell.index()));
    let domain = Domain::new(&grid).with_halo(link);
    let domain =
        if is_closed { domain.ask_any_cell(&distance) } else { domain.ask_nearest_cell(&distance) };
    link.agree(
        propagation.unwrap_or(&Regions::new()).propagate(&domain, &mut signs).map_err(Error::from),
    )?;
    if propagation.is_some() {
        let unknown = signs
            .par_iter_mut()
            .enumerate()
            .filter(|(_, sign)| !matches!(sign, Sign::Inside | Sign::Outside));
        unknown.for_each(|(cell, sign)| *sign = Sign::of_distance(distance(CellId::new(cell))));
        cuts.blocked.iter().for_each(|blocked| signs[blocked.cell as usize] = Sign::Cut);
    }
    let contradictions = if is_closed { 0 } else { count_contradictions(job, link, &signs) };
    Ok(Signs { signs, contradictions })
}

/// All cells beyond a closed surface's bounding box have one sign, and need no labelling.
fn signs_beyond_bounds(job: &Job<'_>, boundary: Boundary<'_>) -> Vec<Sign> {
    let bounds = boundary.bounds();
    let far = bounds.centre() + DVec3::new(2.0, 2.3, 2.9) * bounds.radius();
    let mut signs = vec![Sign::of_distance(boundary.signed_distance(far)); job.grid.len()];
    job.grid.tree.for_each_roughly_near(bounds, |cell| signs[cell] = Sign::Unknown);
    signs
}

fn plant_seeds(
    job: &Job<'_>,
    link: &Link<'_>,
    boundary: Boundary<'_>,
    cuts: &Cuts,
    signs: &mut [Sign],
) -> Result<(), Error> {
    let shared = link.faces();
    let wanted = |side: &Side| {
        side.across.map_or_else(
            || shared.place_of(side.face).is_some(),
            |cell| signs[cell.index()] != Sign::Cut,
        )
    };
    let seeds = link.agree(seeds(job, boundary, cuts, wanted, |_| true))?;

    // A cell between sheets that disagree takes the majority, which no order of cells can change.
    let vote = |sign| if sign == Sign::Inside { -1.0 } else { 1.0 };
    let mut votes: Vec<(CellId, f64)> =
        seeds.iter().filter_map(|seed| Some((seed.side.across?, vote(seed.sign)))).collect();
    let mut outgoing = vec![0.0; link.cells().len()];
    for seed in &seeds {
        if let Some(place) = shared.place_of(seed.side.face) {
            outgoing[place] = vote(seed.sign);
        }
    }
    votes.extend(
        link.cells()
            .iter()
            .copied()
            .zip(link.swap(&outgoing))
            .filter(|&(cell, vote)| vote != 0.0 && signs[cell.index()] != Sign::Cut),
    );
    votes.par_sort_unstable_by_key(|vote| vote.0);
    for votes in votes.chunk_by(|a, b| a.0 == b.0) {
        signs[votes[0].0.index()] = Sign::of_distance(votes.iter().map(|vote| vote.1).sum());
    }
    Ok(())
}

fn count_contradictions(job: &Job<'_>, link: &Link<'_>, signs: &[Sign]) -> usize {
    let grid = job.grid;
    let count_at = |neighbours: &mut Vec<CellId>, cell| {
        neighbours.clear();
        grid.neighbours(CellId::new(cell), neighbours);
        neighbours.iter().filter(|other| signs[other.index()] == Sign::Outside).count()
    };
    let inside = (0..signs.len()).into_par_iter().filter(|&cell| signs[cell] == Sign::Inside);
    let within: usize = inside.map_init(Vec::new, count_at).sum();
    let is_outside: Vec<f64> =
        link.cells().iter().map(|cell| f64::from(signs[cell.index()] == Sign::Outside)).collect();
    let across = link
        .cells()
        .iter()
        .zip(link.swap(&is_outside))
        .filter(|&(cell, outside)| outside == 1.0 && signs[cell.index()] == Sign::Inside);
    link.count(within + across.count())
}
