//! Chooses the runs of cells that share one sign, and connects those runs to the other ranks.

use std::ops::Range;

use mesh_core::CellId;
use sign_diffusion::{Graph, Halo};

use super::Signer;
use crate::Error;
use crate::context::{Role, check_memory};
use crate::mesh::{CellRuns, row_shape};
use crate::ranks::Comm;

/// The memory that one run of cells needs while regions are labelled.
const BYTES: usize = 16;

impl Signer<'_> {
    /// Groups the cells into as few runs as possible. If seeds are used, each cell that may give or
    /// receive a seed is a run by itself.
    pub(super) fn cell_runs(self, comm: &Comm<'_>, is_seeded: bool) -> Result<CellRuns, Error> {
        let (cells, tree) = (self.context.cells, self.context.cells.tree());
        let rows = cells.grid().map(|grid| cells.len() / row_shape(grid)[0]);
        // One of many bodies lists only the cells near it. An open surface forbids that, since its
        // sides need every cell to be in a run.
        let is_closed = || self.scene.surfaces().all(|surface| surface.is_closed());
        if self.context.role == Role::Body && !is_seeded && is_closed() {
            let count: usize = self.band.bulk.iter().map(|run| run.0.len()).sum();
            if count < rows.map_or(cells.len() / 8, |rows| 2 * rows) {
                let mut listed = Vec::with_capacity(count);
                for (positions, _) in &self.band.bulk {
                    let list = |run: Range<usize>| listed.extend(run.start as u32..run.end as u32);
                    tree.for_each_run(positions.clone(), list);
                }
                listed.sort_unstable();
                return Ok(CellRuns::Listed(listed));
            }
        }
        let Some(grid) = cells.grid() else { return Ok(CellRuns::Cells(cells.len())) };
        check_memory(cells, "the rows of cells", BYTES * (cells.len() / row_shape(grid)[0]))?;
        let mut singles = self.interface();
        if is_seeded {
            let mut beside = comm.cells().to_vec();
            for &cell in &singles {
                cells.neighbours(CellId::new(cell as usize), &mut beside);
            }
            singles.extend(beside.iter().map(|cell| cell.index() as u32));
        }
        Ok(CellRuns::of_rows(grid, singles))
    }

    /// Makes each cell a run by itself, after checking that there is enough memory.
    pub(super) fn single_cells(self) -> Result<CellRuns, Error> {
        self.context.check_memory("a sign for each cell", BYTES)?;
        Ok(CellRuns::Cells(self.context.cells.len()))
    }
}

/// The faces shared with other ranks, each with the run of cells that it belongs to.
pub(crate) struct CellRunHalo<'a> {
    comm: &'a Comm<'a>,
    cell_runs: Vec<CellId>,
}

impl<'a> CellRunHalo<'a> {
    pub(crate) fn new(comm: &'a Comm<'a>, cell_runs: &CellRuns) -> Self {
        let run_of = |cell: &CellId| CellId::new(cell_runs.of(cell.index()));
        Self { comm, cell_runs: comm.cells().iter().map(run_of).collect() }
    }
}

impl Halo for CellRunHalo<'_> {
    fn cells(&self) -> &[CellId] {
        &self.cell_runs
    }

    fn swap(&self, values: &[f64]) -> Vec<f64> {
        self.comm.swap(values)
    }

    fn sum(&self, value: f64) -> f64 {
        self.comm.sum(value)
    }
}
