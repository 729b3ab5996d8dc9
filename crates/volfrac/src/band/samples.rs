//! Classifies all cells below a node of the tree against the user's functions, with one call of
//! each function.

use std::ops::Range;

use crate::mesh::{CellTree, FAN};
use crate::scene::{Node, Scene, expression};

/// Nodes at this level or below are sampled, which is up to 512 cells at a time.
pub(super) const SAMPLED_LEVEL: usize = 3;

/// The side of each user's function that each cell below one node of the tree is on.
pub(super) struct SampledSides {
    /// The tree positions of the node's cells, in ascending order. Positions without a cell are
    /// left out.
    positions: Vec<usize>,
    /// The primitive of each function, and whether the cell at each of the `positions` is inside
    /// it, if that is known.
    primitives: Vec<(u32, Vec<Option<bool>>)>,
}

impl SampledSides {
    /// Samples the functions below a node. Returns `None` if the expression has no user's function
    /// to sample.
    pub(super) fn new(
        scene: &Scene<'_>,
        expression: &[Node],
        tree: &CellTree,
        [level, node]: [usize; 2],
    ) -> Option<Self> {
        let function =
            |primitive| Some((primitive, scene.primitive(primitive).smooth()?.as_sampled()?));
        let mut functions = expression::primitives(expression).filter_map(function).peekable();
        functions.peek()?;
        let children = |level, node| {
            let children = (node * FAN..).zip(tree.children(level, node));
            children.filter(|(_, small)| !small.is_empty())
        };
        let mut cells: Vec<_> = children(level, node).collect();
        for level in (1..level).rev() {
            cells = cells.into_iter().flat_map(|(node, _)| children(level, node)).collect();
        }
        let (positions, boxes): (Vec<_>, Vec<_>) =
            cells.iter().map(|(position, small)| (*position, tree.frame.restore(small))).unzip();
        let primitives =
            functions.map(|(primitive, function)| (primitive, function.classify_boxes(&boxes)));
        Some(Self { positions, primitives: primitives.collect() })
    }

    /// Returns `None` if the primitive is not one of the sampled functions. Otherwise the inner
    /// value is the side that all cells at `positions` are on, if they are known to share one.
    pub(super) fn over(&self, primitive: u32, positions: &Range<usize>) -> Option<Option<bool>> {
        let (_, sides) = self.primitives.iter().find(|entry| entry.0 == primitive)?;
        let [start, end] = [positions.start, positions.end]
            .map(|limit| self.positions.partition_point(|&position| position < limit));
        let first = sides[start..end].first().copied().flatten();
        Some(if sides[start..end].iter().all(|&side| side == first) { first } else { None })
    }
}
