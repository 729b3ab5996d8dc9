//! The fractions and the volumes of all cells, which on a grid are made while they are written.

use std::borrow::Cow;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use volfrac::io::Column;
use volfrac::{CellId, Grid, Immersion, Mesh};

type Fill<'a> = dyn Fn(usize, &mut [f64]) + Sync + RefUnwindSafe + 'a;

pub enum Values<'a> {
    Stored(Cow<'a, [f64]>),
    /// The number of cells and a function that computes their values, for [`Column::streamed`].
    Streamed(usize, Box<Fill<'a>>),
}

impl<'a> Values<'a> {
    pub fn fractions(grid: &Grid, immersion: &Immersion) -> Self {
        let full: Vec<Range<usize>> = immersion.full_runs().collect();
        let cut: Vec<(CellId, f64)> = immersion.cut_fractions().collect();
        let fill = move |first: usize, values: &mut [f64]| {
            let end = first + values.len();
            let runs = &full[full.partition_point(|run| run.end <= first)..];
            for run in runs.iter().take_while(|run| run.start < end) {
                values[run.start.max(first) - first..run.end.min(end) - first].fill(1.0);
            }
            let cut = &cut[cut.partition_point(|(cell, _)| cell.index() < first)..];
            for (cell, alpha) in cut.iter().take_while(|(cell, _)| cell.index() < end) {
                values[cell.index() - first] = *alpha;
            }
        };
        Self::Streamed(grid.cell_count(), Box::new(fill))
    }

    pub fn volumes(grid: &'a Grid) -> Self {
        let width =
            |axis, step: usize| grid.coordinates(axis)[step + 1] - grid.coordinates(axis)[step];
        let fill = move |first: usize, values: &mut [f64]| {
            for (value, cell) in values.iter_mut().zip(first..) {
                let [i, j, k] = grid.cell_index(CellId::new(cell));
                *value = width(0, i) * width(1, j) * width(2, k);
            }
        };
        Self::Streamed(grid.cell_count(), Box::new(fill))
    }

    pub fn column<'b>(&'b self, name: &'b str) -> Column<'b> {
        match self {
            Self::Stored(values) => Column::scalar(name, values),
            Self::Streamed(count, fill) => Column::streamed(name, *count, fill.as_ref()),
        }
    }

    pub fn to_vec(&self) -> Vec<f64> {
        match self {
            Self::Stored(values) => values.to_vec(),
            Self::Streamed(count, fill) => {
                let mut values = vec![0.0; *count];
                fill(0, &mut values);
                values
            }
        }
    }
}
