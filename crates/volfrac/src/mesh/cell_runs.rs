//! Runs of consecutive cells that share one sign, so that propagating signs costs less than
//! visiting every cell.

use std::num::NonZeroU32;
use std::ops::Range;

use mesh_core::{CellId, Grid};
use sign_diffusion::Graph;

use super::Cells;

/// Runs of cells, numbered in ascending order.
#[derive(Clone)]
pub(crate) enum CellRuns {
    /// Each cell is a run by itself. The number is the cell count.
    Cells(usize),
    /// Only the listed cells are in runs, and each is a run by itself.
    Listed(Vec<u32>),
    /// All cells form a single run. The number is the cell count.
    One(usize),
    Rows(Rows),
}

/// The rows of a grid, split into runs at chosen cells.
#[derive(Clone)]
pub(crate) struct Rows {
    /// The number of cells in a row. If it could be zero, the compiler would test it before it
    /// knows that the enum is `Rows`, and Valgrind would report that to callers in C.
    length: NonZeroU32,
    /// The number of rows along each of the other two axes.
    across: [usize; 2],
    /// The first cell of each run, followed by the number of cells.
    firsts: Vec<u32>,
    /// The first run of each row, followed by the number of runs.
    starts: Vec<u32>,
}

/// Returns the grid's shape with the axes that are one cell thick moved to the end, which does not
/// change the numbering of the cells.
pub(crate) fn row_shape(grid: &Grid) -> [usize; 3] {
    let mut shape = grid.shape();
    shape.sort_by_key(|&count| count == 1);
    shape
}

impl CellRuns {
    /// Splits the grid's rows into runs, so that each cell in `singles` is a run by itself.
    pub(crate) fn of_rows(grid: &Grid, mut singles: Vec<u32>) -> Self {
        singles.sort_unstable();
        singles.dedup();
        let [length, across @ ..] = row_shape(grid);
        let (length, count) = (length as u32, across[0] * across[1]);
        let mut firsts = Vec::with_capacity(count + 2 * singles.len() + 1);
        let (mut starts, mut singles) = (Vec::with_capacity(count + 1), singles.iter().peekable());
        for row in 0..count as u32 {
            starts.push(firsts.len() as u32);
            let (mut next, end) = (row * length, (row + 1) * length);
            while let Some(&cell) = singles.next_if(|&&cell| cell < end) {
                firsts.extend((next < cell).then_some(next));
                firsts.push(cell);
                next = cell + 1;
            }
            firsts.extend((next < end).then_some(next));
        }
        starts.push(firsts.len() as u32);
        firsts.push(count as u32 * length);
        let length = NonZeroU32::new(length).expect("a grid has cells along each axis");
        Self::Rows(Rows { length, across, firsts, starts })
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Cells(count) => *count,
            Self::Listed(cells) => cells.len(),
            Self::One(_) => 1,
            Self::Rows(rows) => rows.firsts.len() - 1,
        }
    }

    #[inline]
    pub(crate) fn cells(&self, cell_run: usize) -> Range<usize> {
        match self {
            Self::Cells(_) => cell_run..cell_run + 1,
            Self::Listed(cells) => cells[cell_run] as usize..cells[cell_run] as usize + 1,
            Self::One(count) => 0..*count,
            Self::Rows(rows) => rows.firsts[cell_run] as usize..rows.firsts[cell_run + 1] as usize,
        }
    }

    /// Returns the run that contains a cell. For a cell that is in no run, the result is some other
    /// run, or one past the last.
    #[inline]
    pub(crate) fn of(&self, cell: usize) -> usize {
        match self {
            Self::Cells(_) => cell,
            Self::Listed(cells) => cells.partition_point(|&listed| (listed as usize) < cell),
            Self::One(_) => 0,
            Self::Rows(rows) => rows.find((cell as u32 / rows.length) as usize, cell),
        }
    }

    /// Returns the graph in which two runs are neighbours if they share a face.
    pub(crate) fn graph<'a>(&'a self, cells: Cells<'a>) -> impl Graph + use<'a> {
        Touching { cell_runs: self, cells }
    }
}

impl Rows {
    /// Returns the run that contains `cell`, which must lie in `row`.
    #[inline]
    fn find(&self, row: usize, cell: usize) -> usize {
        let (start, end) = (self.starts[row] as usize, self.starts[row + 1] as usize);
        start + self.firsts[start + 1..end].partition_point(|&first| first as usize <= cell)
    }

    #[inline]
    fn neighbours(&self, cell_run: usize, neighbours: &mut Vec<CellId>) {
        let (nx, [ny, nz]) = (self.length.get() as usize, self.across);
        let (first, end) = (self.firsts[cell_run] as usize, self.firsts[cell_run + 1] as usize);
        let row = first as u32 / self.length;
        let (row, j, k) = (row as usize, (row % ny as u32) as usize, (row / ny as u32) as usize);
        neighbours.extend((first > row * nx).then(|| CellId::new(cell_run - 1)));
        neighbours.extend((end < (row + 1) * nx).then(|| CellId::new(cell_run + 1)));
        let mut add = |other: usize| {
            let moved = |cell: usize| cell + other * nx - row * nx;
            let mut next = self.find(other, moved(first));
            while (self.firsts[next] as usize) < moved(end) {
                neighbours.push(CellId::new(next));
                next += 1;
            }
        };
        for (step, count, stride) in [(j, ny, 1), (k, nz, ny)] {
            if step > 0 {
                add(row - stride);
            }
            if step + 1 < count {
                add(row + stride);
            }
        }
    }
}

/// The adjacency graph of runs. Its `CellId`s number runs, not cells.
struct Touching<'a> {
    cell_runs: &'a CellRuns,
    cells: Cells<'a>,
}

impl Graph for Touching<'_> {
    fn cell_count(&self) -> usize {
        self.cell_runs.len()
    }

    #[inline]
    fn neighbours(&self, cell_run: CellId, neighbours: &mut Vec<CellId>) {
        match self.cell_runs {
            CellRuns::Cells(_) => self.cells.neighbours(cell_run, neighbours),
            CellRuns::Listed(listed) => {
                let start = neighbours.len();
                let mut kept = start;
                self.cells.neighbours(CellId::new(listed[cell_run.index()] as usize), neighbours);
                for index in start..neighbours.len() {
                    if let Ok(other) = listed.binary_search(&(neighbours[index].index() as u32)) {
                        neighbours[kept] = CellId::new(other);
                        kept += 1;
                    }
                }
                neighbours.truncate(kept);
            }
            CellRuns::One(_) => {}
            CellRuns::Rows(rows) => rows.neighbours(cell_run.index(), neighbours),
        }
    }
}
