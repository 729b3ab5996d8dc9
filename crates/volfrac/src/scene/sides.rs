//! The side of one surface that each cell is on, where only the whole mesh can tell.

use std::ops::Range;

use crate::mesh::CellTree;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CellSide {
    /// Whether the cell is inside, as its uncut neighbours then are.
    Bulk(bool),
    /// Whether it is inside, though a neighbour may not be.
    Border(bool),
    Cut,
}

pub(crate) struct CellSides {
    /// Runs of cells, each with its start.
    runs: Vec<(usize, CellSide)>,
    count: usize,
    /// Positions in the tree of cells, in order. A node that has none of them is all of one side.
    breaks: Vec<usize>,
}

impl CellSides {
    /// `runs` are the cells from zero on, in order.
    pub(crate) fn new(
        tree: &CellTree,
        runs: impl Iterator<Item = (Range<usize>, CellSide)>,
    ) -> Self {
        let mut sides = Self { runs: Vec::new(), count: 0, breaks: Vec::new() };
        for (cells, side) in runs {
            let is_new = sides.runs.last().is_none_or(|run| run.1 != side);
            sides.runs.extend(is_new.then_some((cells.start, side)));
            sides.count = cells.end;
        }
        // Cells that hang together change their side only at a border.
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

    fn spans(&self) -> impl Iterator<Item = (Range<usize>, CellSide)> {
        let ends = self.runs.iter().skip(1).map(|run| run.0).chain([self.count]);
        self.runs.iter().zip(ends).map(|(&(start, side), end)| (start..end, side))
    }

    /// The cells that are not in the bulk.
    pub(crate) fn borders(&self) -> impl Iterator<Item = usize> {
        self.spans().filter(|span| !matches!(span.1, CellSide::Bulk(_))).flat_map(|span| span.0)
    }

    pub(crate) fn of(&self, cell: usize) -> CellSide {
        self.runs[self.runs.partition_point(|run| run.0 <= cell) - 1].1
    }

    /// The side of the cells of a node, if they are plainly all in one bulk.
    pub(crate) fn over(&self, tree: &CellTree, positions: Range<usize>) -> Option<bool> {
        let next = self.breaks.get(self.breaks.partition_point(|&own| own <= positions.start));
        match self.of(tree.cell_at(positions.start)) {
            CellSide::Bulk(inside) if next.is_none_or(|&next| positions.end <= next) => {
                Some(inside)
            }
            _ => None,
        }
    }

    /// Whether the cell is inside, unless it is cut.
    pub(crate) fn classify(&self, cell: usize) -> Option<bool> {
        match self.of(cell) {
            CellSide::Bulk(inside) | CellSide::Border(inside) => Some(inside),
            CellSide::Cut => None,
        }
    }
}
