//! The side of one surface that each cell is on, where only the whole mesh can tell.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CellSide {
    /// Whether the cell is inside, as its uncut neighbours then are.
    Bulk(bool),
    /// Whether it is inside, though a neighbour may not be.
    Border(bool),
    Cut,
}

/// Runs of positions in the tree of cells, each with its start, and where the last one ends.
pub(crate) struct CellSides(Vec<(usize, CellSide)>, usize);

impl CellSides {
    pub(crate) fn new(sides: impl ExactSizeIterator<Item = CellSide>) -> Self {
        let (mut runs, count) = (Vec::<(usize, CellSide)>::new(), sides.len());
        for (position, side) in sides.enumerate() {
            runs.extend(runs.last().is_none_or(|run| run.1 != side).then_some((position, side)));
        }
        Self(runs, count)
    }

    /// The positions that are not in the bulk.
    pub(crate) fn borders(&self) -> impl Iterator<Item = usize> {
        let ends = self.0.iter().skip(1).map(|run| run.0).chain([self.1]);
        self.0
            .iter()
            .zip(ends)
            .filter(|(run, _)| !matches!(run.1, CellSide::Bulk(_)))
            .flat_map(|(run, end)| run.0..end)
    }

    /// The side that all these positions share, if they do.
    pub(crate) fn over(&self, positions: Range<usize>) -> Option<CellSide> {
        let next = self.0.partition_point(|run| run.0 <= positions.start);
        self.0.get(next).is_none_or(|run| positions.end <= run.0).then(|| self.0[next - 1].1)
    }

    /// Whether the cell at `position` is inside, unless it is cut.
    pub(crate) fn holds(&self, position: usize) -> Option<bool> {
        match self.over(position..position + 1)? {
            CellSide::Bulk(inside) | CellSide::Border(inside) => Some(inside),
            CellSide::Cut => None,
        }
    }
}
