//! Finds the signs of all cells from scratch, without an earlier result.

use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::{Domain, Graph, Halo, Regions, Sign, SignPropagation};

use super::cell_runs::CellRunHalo;
use super::{Signer, Signs, needs_seeds};
use crate::band::sign_of;
use crate::cut::LoadedCell;
use crate::geometry::Bounds;
use crate::mesh::grid::locate;
use crate::mesh::{CellFace, CellRuns, Cells};
use crate::ranks::Comm;
use crate::scene::SceneSurface;
use crate::{Error, Warning};

/// On a grid with more cells than this, a side that can only be guessed is guessed for whole runs
/// of cells, not cell by cell.
const MOST_GUESSED: usize = 1 << 24;

impl Signer<'_> {
    /// Returns the signs of all cells. If the phase is an open surface, all ranks must call this
    /// together. A closed surface can be queried anywhere, so each rank then works alone.
    pub(super) fn bulk(self, comm: &Comm<'_>) -> Result<Signs, Error> {
        let Self { context, lone, .. } = self;
        if let Some((surface, negated)) = lone.filter(|lone| lone.0.in_domain.is_some()) {
            return self.by_domain(surface, negated);
        }
        let Some((surface, negated)) = lone.filter(|lone| needs_seeds(context, lone.0)) else {
            return self.by_asking();
        };
        let comm = if surface.is_closed() { &Comm::alone() } else { comm };
        let is_small = comm.count(context.cells.len()) <= MOST_GUESSED;
        let by_seeds = |cell_runs| self.by_seeds(comm, surface, negated, comm.agree(cell_runs)?);
        if context.options.propagation.is_some() || (is_small && surface.ends_inside) {
            return by_seeds(self.single_cells());
        }
        let signs = by_seeds(self.cell_runs(comm, true))?;
        let has_runs = comm.count(usize::from(!matches!(signs.cell_runs, CellRuns::Cells(_)))) > 0;
        if is_small && has_runs && comm.count(signs.contradicted.len()) > 0 {
            return by_seeds(self.single_cells());
        }
        Ok(signs)
    }

    /// Returns signs that are all `Unknown`, except for the interface cells, which are `Cut`.
    fn unsigned(self, cell_runs: CellRuns) -> Signs {
        let values = vec![Sign::Unknown; cell_runs.len()];
        let mut signs = Signs::new(cell_runs, values, self.interface());
        signs.mark_interface();
        signs
    }

    /// Takes the signs that the descent of the tree of cells has found, and makes one query for
    /// each remaining region.
    fn by_asking(self) -> Result<Signs, Error> {
        let (band, tree) = (self.band, self.context.cells.tree());
        let mut signs = self.unsigned(self.cell_runs(&Comm::alone(), false)?);
        let Signs { cell_runs, values, .. } = &mut signs;
        if !matches!(cell_runs, CellRuns::Rows(_)) {
            values.fill(Sign::Outside);
            for (positions, sign) in &band.bulk {
                tree.for_each_run(positions.clone(), |run| {
                    values[cell_runs.of(run.start)..][..run.len()].fill(*sign)
                });
            }
            signs.mark_interface();
        }
        let ask = |cell| match tree.position_of(cell).map(|position| band.sign_at(position)) {
            Some(Sign::Inside) => -1.0,
            Some(Sign::Outside) => 1.0,
            _ => self.ask(cell),
        };
        signs.ask_regions(self.context.cells, &ask)?;
        Ok(signs)
    }

    /// Finds the signs in a block from the sides that the open surface has in the domain.
    fn by_domain(self, surface: &SceneSurface<'_>, negated: bool) -> Result<Signs, Error> {
        let (cells, alone) = (self.context.cells, &Comm::alone());
        let ask = |cell| match self.classify_in_domain(surface, cell) {
            Some(inside) if inside != negated => -1.0,
            _ => 1.0,
        };
        if !surface.is_contradicted {
            let mut signs = self.unsigned(self.cell_runs(alone, false)?);
            signs.ask_regions(cells, &ask)?;
            return Ok(signs);
        }
        let mut signs = self.unsigned(self.single_cells()?);
        let whole = signs.values.par_iter_mut().enumerate().filter(|(_, sign)| **sign != Sign::Cut);
        whole.for_each(|(cell, sign)| *sign = Sign::of_distance(ask(cell)));
        signs.contradicted = contradicted(cells, alone, &signs);
        Ok(signs)
    }

    /// Finds the signs for a single surface by spreading the seeds that its cut cells give their
    /// neighbours.
    fn by_seeds(
        self,
        comm: &Comm<'_>,
        surface: &SceneSurface<'_>,
        negated: bool,
        cell_runs: CellRuns,
    ) -> Result<Signs, Error> {
        let (context, cells) = (self.context, self.context.cells);
        let mut signs = self.unsigned(cell_runs);
        // A tie counts as outside the surface, not outside the phase, so that a negated surface
        // gives the exact complement.
        let sense = if negated { -1.0 } else { 1.0 };
        self.plant_seeds(comm, sense, &mut signs)?;

        // A part of the mesh that a divider does not enter is behind it only if the divider covers
        // all its cells. The value of least magnitude decides, so one uncovered cell (1) overrules
        // all covered ones (−2).
        let Signs { cell_runs, values, .. } = &mut signs;
        let is_covered = |cell| {
            let point = || cells.inner_point(cell);
            surface.facing.is_some_and(|facing| surface.surface.covers(point(), facing))
        };
        let distance = |cell_run: CellId| {
            let run = cell_runs.cells(cell_run.index());
            if surface.is_closed() {
                return sense * self.ask(run.start);
            }
            let step = if cells.len() <= MOST_GUESSED { 1 } else { run.len().max(2) - 1 };
            if run.step_by(step).all(is_covered) { -2.0 } else { 1.0 }
        };
        let (graph, halo) = (cell_runs.graph(cells), CellRunHalo::new(comm, cell_runs));
        let domain = Domain::new(&graph).with_halo(&halo);
        let domain = if surface.is_closed() {
            domain.ask_any_cell(&distance)
        } else {
            domain.ask_nearest_cell(&distance)
        };
        if let Some(propagation) = &context.options.propagation {
            comm.agree(propagation.propagate(&domain, values).map_err(Error::from))?;
            let is_known = |sign: &Sign| matches!(sign, Sign::Inside | Sign::Outside);
            let unknown = values.par_iter_mut().enumerate().filter(|(_, sign)| !is_known(sign));
            unknown.for_each(|(cell, sign)| *sign = Sign::of_distance(sense * self.ask(cell)));
        } else {
            comm.agree(Regions::new().propagate(&domain, values).map_err(Error::from))?;
        }
        drop(graph);
        if negated {
            values.iter_mut().for_each(|sign| *sign = sign_of(*sign != Sign::Inside));
        }
        signs.mark_interface();
        if surface.is_closed() {
            return Ok(signs);
        }

        signs.contradicted = contradicted(cells, comm, &signs);
        let faces = comm.count(signs.contradicted.len());
        let points = signs.contradicted.iter().map(|&cell| cells.inner_point(cell));
        let place = comm.union_of_bounds(Bounds::of(points)).into();
        if faces > 0 && !surface.ends_inside {
            signs.warning = Some(Warning::Contradiction { body: surface.body, faces, place });
        }
        Ok(signs)
    }

    /// Sets the signs of the uncut neighbours of the interface cells, including the neighbours on
    /// other ranks. `sense` is −1 if the surface is negated.
    fn plant_seeds(self, comm: &Comm<'_>, sense: f64, signs: &mut Signs) -> Result<(), Error> {
        let Signs { cell_runs, values, .. } = signs;
        let is_uncut = |cell: CellId| values[cell_runs.of(cell.index())] != Sign::Cut;
        let shared = comm.faces();
        let wanted = |face: &CellFace| match face.across {
            Some(cell) => is_uncut(cell),
            None => shared.place_of(face.face).is_some(),
        };
        let seeds = comm.agree(self.seeds(wanted, |_| true))?;

        // A cell between sheets that disagree takes the majority's sign, which does not depend on
        // the order of the cells.
        let (mut votes, mut outgoing) = (Vec::new(), vec![0.0; comm.cells().len()]);
        for seed in seeds {
            let vote = if seed.sign == Sign::Inside { -sense } else { sense };
            votes.extend(seed.at.across.map(|cell| (cell, vote)));
            if let Some(place) = shared.place_of(seed.at.face) {
                outgoing[place] = vote;
            }
        }
        let incoming = comm.cells().iter().copied().zip(comm.swap(&outgoing));
        votes.extend(incoming.filter(|&(cell, vote)| vote != 0.0 && is_uncut(cell)));
        votes.par_sort_unstable_by_key(|vote| vote.0);
        for votes in votes.chunk_by(|a, b| a.0 == b.0) {
            let total = votes.iter().map(|vote| vote.1).sum();
            values[cell_runs.of(votes[0].0.index())] = Sign::of_distance(total);
        }
        Ok(())
    }

    /// Returns whether an uncut cell of a block is behind an open surface, according to the sides
    /// that were found for the domain.
    fn classify_in_domain(self, surface: &SceneSurface<'_>, cell: usize) -> Option<bool> {
        let Self { context, scene, .. } = self;
        let ((whole, domain), point) = (surface.in_domain?, context.cells.inner_point(cell));
        let grid = domain.grid()?;
        let outer = grid.cell(locate(grid, point)).index();
        let within = || LoadedCell::new(context, scene).contains(whole, domain, outer, point);
        Some(whole.sides.as_ref()?.classify(outer).unwrap_or_else(within))
    }
}

impl Signs {
    /// Marks the interface cells as `Cut`, which stops signs from spreading through them.
    fn mark_interface(&mut self) {
        for &cell in &self.interface {
            self.values[self.cell_runs.of(cell as usize)] = Sign::Cut;
        }
    }

    /// Gives each region of unknown sign the sign of the cells that border it. If none of those has
    /// a sign, `ask` is called for one of the region's cells.
    fn ask_regions(
        &mut self,
        cells: Cells<'_>,
        ask: &(dyn Fn(usize) -> f64 + Sync),
    ) -> Result<(), Error> {
        if self.values.contains(&Sign::Unknown) {
            let distance = |cell_run: CellId| ask(self.cell_runs.cells(cell_run.index()).start);
            let graph = self.cell_runs.graph(cells);
            Regions::new()
                .propagate(&Domain::new(&graph).ask_any_cell(&distance), &mut self.values)?;
        }
        Ok(())
    }
}

/// Returns the inside cell of each face at which opposite signs meet with no surface between them.
fn contradicted(cells: Cells<'_>, comm: &Comm<'_>, signs: &Signs) -> Vec<usize> {
    let Signs { cell_runs, values, .. } = signs;
    let graph = cell_runs.graph(cells);
    let has_sign = |cell: &CellId, sign| values[cell_runs.of(cell.index())] == sign;
    let in_run = |neighbours: &mut Vec<CellId>, cell_run| {
        graph.neighbours(CellId::new(cell_run), neighbours);
        let mut found = Vec::new();
        if neighbours.drain(..).any(|other| values[other.index()] == Sign::Outside) {
            for cell in cell_runs.cells(cell_run) {
                cells.neighbours(CellId::new(cell), neighbours);
                let outside = neighbours.drain(..).filter(|other| has_sign(other, Sign::Outside));
                found.extend(outside.map(|_| cell));
            }
        }
        found
    };
    let inside = (0..values.len()).into_par_iter().filter(|&run| values[run] == Sign::Inside);
    let mut found: Vec<usize> = inside.map_init(Vec::new, in_run).flatten_iter().collect();
    let is_outside = comm.cells().iter().map(|cell| f64::from(has_sign(cell, Sign::Outside)));
    for (cell, beyond) in comm.cells().iter().zip(comm.swap(&Vec::from_iter(is_outside))) {
        if beyond == 1.0 && has_sign(cell, Sign::Inside) {
            found.push(cell.index());
        }
    }
    found
}
