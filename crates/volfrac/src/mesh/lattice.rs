//! The tree over a grid's cells, whose nodes are computed from indices and not stored.
//!
//! A cell's position in the tree interleaves the bits of its three indices (Morton order), so each
//! node is a block of cells. Where a cell count is not a power of two, some positions have no cell.

use std::ops::Range;

use mesh_core::{CellId, Grid};

use super::grid::rows;
use super::{FAN, Frame, SmallBox};

pub(super) struct Lattice {
    grid: Grid,
    /// The coordinates of the grid's planes along each axis, in the tree's `Frame`.
    planes: [Vec<f32>; 3],
    /// For each level from the cells up, where each child starts within its parent.
    offsets: Vec<[[u32; 3]; FAN]>,
    /// The size in cells of a node at each level, including the root.
    spans: Vec<[u32; 3]>,
}

impl Lattice {
    pub(super) fn new(grid: &Grid, frame: &Frame) -> Self {
        let shape = grid.shape();
        let (mut offsets, mut spans, mut span) = (Vec::new(), vec![[1; 3]], [1u32; 3]);
        let is_short = |span: [u32; 3], axis: usize| (span[axis] as usize) < shape[axis];
        while offsets.is_empty() || (0..3).any(|axis| is_short(span, axis)) {
            let mut children = [[0; 3]; FAN];
            for bit in 0..FAN.ilog2() {
                let axis = (0..3).min_by_key(|&axis| (!is_short(span, axis), span[axis]));
                let axis = axis.unwrap_or_default();
                for (child, offset) in children.iter_mut().enumerate() {
                    offset[axis] += span[axis] * (child as u32 >> bit & 1);
                }
                span[axis] *= 2;
            }
            offsets.push(children);
            spans.push(span);
        }
        let along = |axis| {
            grid.coordinates(axis).iter().map(|&plane| frame.shrink_along(axis, plane)).collect()
        };
        Self { grid: grid.clone(), planes: [0, 1, 2].map(along), offsets, spans }
    }

    pub(super) fn height(&self) -> usize {
        self.offsets.len()
    }

    /// The index of the first cell of a node.
    #[inline]
    fn start(&self, level: usize, mut node: usize) -> [usize; 3] {
        let mut start = [0; 3];
        for offsets in &self.offsets[level..] {
            let [i, j, k] = offsets[node % FAN];
            (start, node) = ([start[0] + i, start[1] + j, start[2] + k], node / FAN);
        }
        [start[0] as usize, start[1] as usize, start[2] as usize]
    }

    #[inline]
    pub(super) fn cell_at(&self, position: usize) -> usize {
        self.grid.cell(self.start(0, position)).index()
    }

    pub(super) fn position_of(&self, cell: usize) -> usize {
        let index = self.grid.cell_index(CellId::new(cell)).map(|step| step as u32);
        let child = |offsets: &[[u32; 3]; FAN]| {
            let has = |bit: usize| (0..3).any(|axis| offsets[bit][axis] & index[axis] != 0);
            [1, 2, 4].into_iter().filter(|&bit| has(bit)).sum::<usize>()
        };
        self.offsets.iter().rev().fold(0, |node, offsets| FAN * node + child(offsets))
    }

    /// Returns the boxes of a node's children. A child without cells gets an empty box.
    #[inline]
    pub(super) fn children(&self, level: usize, node: usize) -> [SmallBox; FAN] {
        let (start, span) = (self.start(level, node), self.spans[level - 1]);
        let mut boxes = [SmallBox::EMPTY; FAN];
        'children: for (small, offset) in boxes.iter_mut().zip(&self.offsets[level - 1]) {
            let mut limits = [0.0; 6];
            for (axis, planes) in self.planes.iter().enumerate() {
                let (first, count) = (start[axis] + offset[axis] as usize, planes.len() - 1);
                if first >= count {
                    continue 'children;
                }
                limits[axis] = planes[first];
                limits[axis + 3] = -planes[count.min(first + span[axis] as usize)];
            }
            small.limits = limits;
        }
        boxes
    }

    /// Visits the cells at a range of positions, as runs of consecutive cells.
    pub(super) fn for_each_run(
        &self,
        positions: Range<usize>,
        mut visit: impl FnMut(Range<usize>),
    ) {
        let (shape, mut position) = (self.grid.shape(), positions.start);
        while position < positions.end {
            let bits = position.trailing_zeros().min((positions.end - position).ilog2());
            let level = (bits / FAN.ilog2()) as usize;
            let size = FAN.pow(level as u32);
            let (first, span) = (self.start(level, position / size), self.spans[level]);
            if (0..3).all(|axis| first[axis] < shape[axis]) {
                let last =
                    [0, 1, 2].map(|axis| shape[axis].min(first[axis] + span[axis] as usize) - 1);
                rows(&self.grid, first, last).for_each(&mut visit);
            }
            position += size;
        }
    }
}
