//! Finds the signs of all cells from scratch, without an earlier result.

use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::{Domain, Graph, Halo, Regions, Sign, SignPropagation};

use super::cell_runs::CellRunHalo;
use super::{Signer, Signs, needs_seeds};
use crate::context::Context;
use crate::cut::LoadedCell;
use crate::geometry::Bounds;
use crate::mesh::grid::locate;
use crate::mesh::{CellFace, CellRuns, Cells};
use crate::ranks::Comm;
use crate::scene::{Scene, SceneSurface};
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
        let (values, interface) = (vec![Sign::Unknown; cell_runs.len()], self.interface());
        let (changes, contradicted, warning) = Default::default();
        let mut signs = Signs { cell_runs, values, interface, changes, contradicted, warning };
        signs.block();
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
            signs.block();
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
        let ask = |cell| match classify_in_domain(self.context, self.scene, surface, cell) {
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
        let (context, cells, mut signs) =
            (self.context, self.context.cells, self.unsigned(cell_runs));
        // A tie counts as outside the surface, not outside the phase, so that a negated surface
        // gives the exact complement.
        let sense = if negated { -1.0 } else { 1.0 };
        plant_seeds(self, comm, sense, &mut signs)?;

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
            let unknown = values
                .par_iter_mut()
                .enumerate()
                .filter(|(_, sign)| !matches!(sign, Sign::Inside | Sign::Outside));
            unknown.for_each(|(cell, sign)| *sign = Sign::of_distance(sense * self.ask(cell)));
        } else {
            comm.agree(Regions::new().propagate(&domain, values).map_err(Error::from))?;
        }
        drop(graph);
        for sign in values.iter_mut().take_while(|_| negated) {
            *sign = if *sign == Sign::Inside { Sign::Outside } else { Sign::Inside };
        }
        signs.block();
        if surface.is_closed() {
            return Ok(signs);
        }

        signs.contradicted = contradicted(cells, comm, &signs);
        let faces = comm.count(signs.contradicted.len());
        let points = signs.contradicted.iter().map(|&cell| cells.inner_point(cell));
        let place = comm.union_of_bounds(Bounds::of(points)).into();
        signs.warning = (faces > 0 && !surface.ends_inside).then_some(Warning::Contradiction {
            body: surface.body,
            faces,
            place,
        });
        Ok(signs)
    }
}

impl Signs {
    /// Marks the interface cells as `Cut`, which stops signs from spreading through them.
    fn block(&mut self) {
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

/// Sets the signs of the uncut neighbours of the interface cells, including the neighbours on other
/// ranks. `sense` is −1 if the surface is negated.
fn plant_seeds(
    signer: Signer<'_>,
    comm: &Comm<'_>,
    sense: f64,
    Signs { cell_runs, values: signs, .. }: &mut Signs,
) -> Result<(), Error> {
    let shared = comm.faces();
    let wanted = |face: &CellFace| {
        face.across.map_or_else(
            || shared.place_of(face.face).is_some(),
            |cell| signs[cell_runs.of(cell.index())] != Sign::Cut,
        )
    };
    let seeds = comm.agree(signer.seeds(wanted, |_| true))?;

    // A cell between sheets that disagree takes the majority's sign, which does not depend on the
    // order of the cells.
    let vote = |sign| if sign == Sign::Inside { -sense } else { sense };
    let mut votes: Vec<(CellId, f64)> =
        seeds.iter().filter_map(|seed| Some((seed.at.across?, vote(seed.sign)))).collect();
    let mut outgoing = vec![0.0; comm.cells().len()];
    for seed in &seeds {
        if let Some(place) = shared.place_of(seed.at.face) {
            outgoing[place] = vote(seed.sign);
        }
    }
    votes.extend(
        comm.cells()
            .iter()
            .copied()
            .zip(comm.swap(&outgoing))
            .filter(|&(cell, vote)| vote != 0.0 && signs[cell_runs.of(cell.index())] != Sign::Cut),
    );
    votes.par_sort_unstable_by_key(|vote| vote.0);
    for votes in votes.chunk_by(|a, b| a.0 == b.0) {
        signs[cell_runs.of(votes[0].0.index())] =
            Sign::of_distance(votes.iter().map(|vote| vote.1).sum());
    }
    Ok(())
}

/// Returns the inside cell of each face at which opposite signs meet with no surface between them.
fn contradicted(cells: Cells<'_>, comm: &Comm<'_>, signs: &Signs) -> Vec<usize> {
    let Signs { cell_runs, values, .. } = signs;
    let (graph, sign_of) = (cell_runs.graph(cells), |cell: usize| values[cell_runs.of(cell)]);
    let repeated = |neighbours: &mut Vec<CellId>, cell_run| {
        graph.neighbours(CellId::new(cell_run), neighbours);
        let meets = neighbours.drain(..).any(|other| values[other.index()] == Sign::Outside);
        let mut found = Vec::new();
        for cell in cell_runs.cells(cell_run).take_while(|_| meets) {
            cells.neighbours(CellId::new(cell), neighbours);
            let outside = neighbours.drain(..).filter(|own| sign_of(own.index()) == Sign::Outside);
            found.extend(outside.map(|_| cell));
        }
        found
    };
    let inside = (0..values.len()).into_par_iter().filter(|&own| values[own] == Sign::Inside);
    let mut found: Vec<usize> = inside.map_init(Vec::new, repeated).flatten_iter().collect();
    let shared = || comm.cells().iter().map(|cell| cell.index());
    let is_outside: Vec<f64> =
        shared().map(|cell| f64::from(sign_of(cell) == Sign::Outside)).collect();
    let across = shared().zip(comm.swap(&is_outside));
    found.extend(
        across
            .filter(|&(cell, outside)| outside == 1.0 && sign_of(cell) == Sign::Inside)
            .map(|face| face.0),
    );
    found
}

/// Returns whether an uncut cell of a block is behind an open surface, according to the sides that
/// were found for the domain.
fn classify_in_domain(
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
