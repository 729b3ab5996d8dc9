//! The fraction of every cell, and the phase's volume.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;
use sign_diffusion::Sign;

use crate::Error;
use crate::context::{Context, Role};
use crate::geometry::VolumeSum;
use crate::mesh::CellRuns;
use crate::signs::{SignChange, Signs};
use crate::sinks::InterfaceCell;

/// The volume fractions on one rank. At least one of `dense` and `full` is set, and the other is
/// built from it on demand.
#[derive(Clone, Default)]
pub(crate) struct Fractions {
    /// The number of cells along each axis. A mesh that is not a grid counts as one row.
    pub(crate) shape: [usize; 3],
    dense: OnceLock<Vec<f64>>,
    /// The longest runs of cells with α = 1, in ascending order.
    full: OnceLock<Vec<Range<u32>>>,
    /// The cells with 0 < α < 1, in ascending order.
    pub(crate) cut: Vec<(u32, f64)>,
    pub(crate) volume: f64,
    /// The volume of the cells whose sign is inside.
    bulk_volume: VolumeSum,
    /// The cells' signs, from which the next update may start.
    pub(crate) signs: Option<Signs>,
}

/// The number of cells, or of runs of cells, that one thread takes at a time.
const BLOCK: usize = 4096;

impl Fractions {
    /// Makes the fractions in which only some cells are wet. They must be in ascending order.
    pub(crate) fn of_cells(context: &Context<'_>, wet: &[(u32, f64)]) -> Result<Self, Error> {
        let (cells, mut volume, mut buffer) =
            (context.cells, context.cells.empty_sum(), Vec::new());
        for &(cell, alpha) in wet {
            volume.add(alpha * cells.mesh.volume(cells.id(cell as usize), &mut buffer)?);
        }
        let full =
            joined(wet.iter().filter(|cell| cell.1 == 1.0).map(|cell| cell.0..cell.0 + 1)).into();
        let cut = wet.iter().copied().filter(|cell| cell.1 < 1.0).collect();
        Ok(Self { shape: cells.shape(), full, cut, volume: volume.value(), ..Self::default() })
    }

    pub(crate) fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Returns the fraction of every cell, and builds that array on first use.
    pub(crate) fn dense(&self) -> &[f64] {
        self.dense.get_or_init(|| {
            let mut alpha = vec![0.0; self.len()];
            self.full.get().into_iter().flatten().for_each(|run| alpha[cells_of(run)].fill(1.0));
            self.cut.iter().for_each(|&(cell, fraction)| alpha[cell as usize] = fraction);
            alpha
        })
    }

    /// Returns the fraction of every cell, if that array has already been built.
    pub(crate) fn dense_if_made(&self) -> Option<&[f64]> {
        self.dense.get().map(Vec::as_slice)
    }

    /// Returns the fraction of every cell, without copying an array that exists.
    pub(crate) fn into_dense(mut self) -> Vec<f64> {
        self.dense();
        self.dense.take().unwrap_or_default()
    }

    /// Returns the runs of full cells, and finds them on first use.
    pub(crate) fn full(&self) -> &[Range<u32>] {
        self.full.get_or_init(|| {
            let cells = (0..).zip(self.dense.get().into_iter().flatten());
            joined(cells.filter(|(_, alpha)| **alpha == 1.0).map(|(cell, _)| cell..cell + 1))
        })
    }

    /// Returns the fraction of one cell, without building the array of all. It panics if there is
    /// no such cell.
    pub(crate) fn of(&self, cell: usize) -> f64 {
        assert!(cell < self.len(), "the mesh has no cell {cell}");
        if let Some(alpha) = self.dense.get() {
            return alpha[cell];
        }
        let (cell, full) = (cell as u32, self.full());
        let run = || full.get(full.partition_point(|run| run.end <= cell));
        match self.cut.binary_search_by_key(&cell, |cut| cut.0) {
            Ok(place) => self.cut[place].1,
            Err(_) => run().is_some_and(|run| run.contains(&cell)).into(),
        }
    }

    /// The runs of full cells and the cut cells, in ascending order, each with its fraction.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (Range<usize>, f64)> + Clone {
        let (mut full, mut cut) = (self.full().iter().peekable(), self.cut.iter().peekable());
        std::iter::from_fn(move || {
            let next = cut.peek().map_or(u32::MAX, |cut| cut.0);
            match full.next_if(|run| run.start < next) {
                Some(run) => Some((cells_of(run), 1.0)),
                None => cut.next().map(|&(cell, alpha)| (cell as usize..cell as usize + 1, alpha)),
            }
        })
    }

    /// Sums the volume of the cells whose sign is inside. In an update it only corrects the
    /// previous sum for the cells that changed. This is the only step towards new fractions that
    /// can fail, so it comes before the old ones are touched.
    pub(crate) fn weigh(&self, context: &Context<'_>, signs: &Signs) -> Result<VolumeSum, Error> {
        let (cells, empty) = (context.cells, context.cells.empty_sum());
        let (start, sums): (_, Vec<Result<_, Error>>) = if let Some(changes) = &signs.changes {
            let weigh = |buffer: &mut _, changes: &[SignChange]| {
                let mut sum = empty;
                for change in changes.iter().filter(|change| change.gain != 0) {
                    let volume = || cells.mesh.volume(cells.id(change.cell as usize), buffer);
                    sum.add(f64::from(change.gain) * change.volume.map_or_else(volume, Ok)?);
                }
                Ok(sum)
            };
            (self.bulk_volume, changes.par_chunks(BLOCK).map_init(Vec::new, weigh).collect())
        } else {
            let weigh = |buffer: &mut _, (block, values): (usize, &[Sign])| {
                let (mut sum, cell_runs) = (empty, (block * BLOCK..).zip(values));
                for (cell_run, _) in cell_runs.filter(|(_, sign)| **sign == Sign::Inside) {
                    cells.weigh(signs.cell_runs.cells(cell_run), &mut sum, buffer)?;
                }
                Ok(sum)
            };
            let blocks = signs.values.par_chunks(BLOCK).enumerate().with_max_len(4);
            (empty, blocks.map_init(Vec::new, weigh).collect())
        };
        sums.into_iter().try_fold(start, |sum, part| Ok(sum.merged(part?)))
    }

    /// Replaces the fractions with those that `signs` and the `interface` cells give. They are
    /// stored sparsely on a grid, and for one of many bodies.
    pub(crate) fn replace(
        &mut self,
        context: &Context<'_>,
        bulk_volume: VolumeSum,
        mut signs: Signs,
        interface: &[InterfaceCell],
    ) {
        let (mut volume, mut cut) = (bulk_volume, Vec::with_capacity(interface.len()));
        for cell in interface {
            volume.add(cell.alpha * cell.volume);
            cut.extend((0.0 < cell.alpha && cell.alpha < 1.0).then_some((cell.cell, cell.alpha)));
        }
        cut.sort_unstable_by_key(|cut| cut.0);
        let (shape, volume) = (context.cells.shape(), volume.value());
        let old =
            std::mem::replace(self, Self { shape, cut, volume, bulk_volume, ..Self::default() });
        if context.cells.grid().is_some() || context.role == Role::Body {
            for cell in interface.iter().filter(|cell| cell.alpha == 1.0) {
                signs.values[signs.cell_runs.of(cell.cell as usize)] = Sign::Inside;
            }
            let inside = (0..signs.values.len()).filter(|&run| signs.values[run] == Sign::Inside);
            let runs = inside.map(|cell_run| signs.cell_runs.cells(cell_run));
            self.full = joined(runs.map(|run| run.start as u32..run.end as u32)).into();
            return self.take_over(old);
        }
        debug_assert!(matches!(signs.cell_runs, CellRuns::Cells(_)));
        let mut alpha = match signs.changes.take() {
            Some(changes) => {
                let mut alpha = old.into_dense();
                for cell in changes.into_iter().map(|change| change.cell as usize) {
                    alpha[cell] = f64::from(signs.values[cell] == Sign::Inside);
                }
                alpha
            }
            None => whole_cells(&signs.values),
        };
        interface.iter().for_each(|cell| alpha[cell.cell as usize] = cell.alpha);
        (self.dense, self.signs) = (alpha.into(), Some(signs));
    }

    /// Reuses the dense array of the `old` fractions, if they have one, and writes only what
    /// differs.
    fn take_over(&mut self, mut old: Self) {
        let (Some(mut alpha), Some(full)) = (old.dense.take(), old.full.take()) else { return };
        if alpha.len() != self.len() {
            return;
        }
        old.cut.iter().for_each(|cut| alpha[cut.0 as usize] = 0.0);
        // Between alternate ends of the old and the new runs, a cell is full in just one of them.
        let runs = full.iter().chain(self.full());
        let mut ends = Vec::from_iter(runs.flat_map(|run| [run.start, run.end]));
        ends.sort();
        for &[start, end] in ends.as_chunks().0 {
            alpha[cells_of(&(start..end))].iter_mut().for_each(|alpha| *alpha = 1.0 - *alpha);
        }
        self.cut.iter().for_each(|&(cell, fraction)| alpha[cell as usize] = fraction);
        self.dense = alpha.into();
    }
}

/// Returns 1 for each cell that is inside and 0 for the others. It never writes the zeros, so the
/// memory pages of empty cells stay untouched.
fn whole_cells(signs: &[Sign]) -> Vec<f64> {
    let mut alpha = vec![0.0; signs.len()];
    alpha.par_chunks_mut(BLOCK).zip(signs.par_chunks(BLOCK)).for_each(|(alpha, signs)| {
        let inside = alpha.iter_mut().zip(signs).filter(|(_, sign)| **sign == Sign::Inside);
        inside.for_each(|(alpha, _)| *alpha = 1.0);
    });
    alpha
}

/// Converts a stored run of cells into a range of indices.
pub(crate) fn cells_of(run: &Range<u32>) -> Range<usize> {
    run.start as usize..run.end as usize
}

/// Merges the adjacent ones among ascending runs of cells.
fn joined(runs: impl Iterator<Item = Range<u32>>) -> Vec<Range<u32>> {
    let mut all = Vec::<Range<u32>>::new();
    for run in runs {
        match all.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => all.push(run),
        }
    }
    all
}
