//! Stores which side of one surface each cell is on, for a surface whose sides can only be found
//! from the whole mesh.

use std::ops::Range;

use crate::mesh::CellTree;

/// Where one cell lies relative to a surface.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CellSide {
    /// The cell is inside (`true`) or outside, and so are its uncut neighbours.
    Bulk(bool),
    /// The cell is inside (`true`) or outside, but a neighbour may be on the other side.
    Border(bool),
    Cut,
}

/// The side of every cell, stored as runs of cells that have the same side.
#[derive(Clone)]
pub(crate) struct CellSides {
    /// The first cell of each run, and the run's side.
    runs: Vec<(usize, CellSide)>,
    count: usize,
    /// The positions in the tree of cells at which the side may change, in ascending order. The
    /// cells of a tree node that spans none of them are all on one side.
    breaks: Vec<usize>,
}

impl CellSides {
    /// Stores the sides, and joins neighbouring runs of the same side. `runs` must cover all
    /// cells in ascending order, starting at zero.
    pub(crate) fn new(
        tree: &CellTree,
        runs: impl Iterator<Item = (Range<usize>, CellSide)>,
    ) -> Self {
        let mut sides = Self { runs: Vec::new(), count: 0, breaks: Vec::new() };
        for (cells, side) in runs {
            if sides.runs.last().is_none_or(|run| run.1 != side) {
                sides.runs.push((cells.start, side));
            }
            sides.count = cells.end;
        }
        // Among connected cells, the side changes only at a border cell.
        let at_borders: Option<Vec<_>> = tree
            .position_of(0)
            .and_then(|_| sides.borders().map(|cell| tree.position_of(cell)).collect());
        sides.breaks = at_borders.unwrap_or_else(|| {
            let all = sides.spans().flat_map(|(cells, side)| cells.map(move |_| side));
            let all: Vec<_> = all.collect();
            let at = |position| all[tree.cell_at(position)];
            (1..all.len()).filter(|&position| at(position) != at(position - 1)).collect()
        });
        sides.breaks.sort_unstable();
        sides
    }

    /// Returns the cells of each run, and their side.
    fn spans(&self) -> impl Iterator<Item = (Range<usize>, CellSide)> {
        let ends = self.runs.iter().skip(1).map(|run| run.0).chain([self.count]);
        self.runs.iter().zip(ends).map(|(&(start, side), end)| (start..end, side))
    }

    /// Returns the cells that are not in the bulk.
    pub(crate) fn borders(&self) -> impl Iterator<Item = usize> {
        self.spans().filter(|span| !matches!(span.1, CellSide::Bulk(_))).flat_map(|span| span.0)
    }

    /// Returns the side of one cell.
    pub(crate) fn of(&self, cell: usize) -> CellSide {
        self.runs[self.runs.partition_point(|run| run.0 <= cell) - 1].1
    }

    /// Returns whether the cells of a tree node are inside, if they are certainly all bulk cells on
    /// the same side.
    pub(crate) fn over(&self, tree: &CellTree, positions: Range<usize>) -> Option<bool> {
        let next = self.breaks.get(self.breaks.partition_point(|&at| at <= positions.start));
        let CellSide::Bulk(inside) = self.of(tree.cell_at(positions.start)) else { return None };
        next.is_none_or(|&next| positions.end <= next).then_some(inside)
    }

    /// Returns whether the cell is inside, or `None` if it is cut.
    pub(crate) fn classify(&self, cell: usize) -> Option<bool> {
        match self.of(cell) {
            CellSide::Bulk(inside) | CellSide::Border(inside) => Some(inside),
            CellSide::Cut => None,
        }
    }
}
