//! The narrow band: which cells may be cut, and by what.

mod descent;
mod locator;
mod memory;
mod samples;
mod triangles;

use std::ops::Range;

use sign_diffusion::Sign;

use descent::{Descent, Subtree};
pub(crate) use locator::{Locator, narrowed};
use memory::Memory;
use triangles::TriangleFilter;

use crate::Error;
use crate::context::Context;
use crate::cut::{Candidate, Cutter, Seeds};
use crate::mesh::CellTree;
use crate::scene::{Node, Scene};
use crate::sinks::Sink;

/// The cells that may be cut, each with its simplified expression and its nearby triangles.
#[derive(Default)]
pub(crate) struct Band {
    /// The region whose boundary the band surrounds: the whole phase, or a part of it.
    pub(crate) expression: Vec<Node>,
    /// For each cell of the band: its position in the tree, and the ends of its entries in `nodes`
    /// and in `triangles`.
    ends: Vec<[usize; 3]>,
    nodes: Vec<Node>,
    triangles: Vec<u32>,
    /// The runs of tree positions that are inside or of unknown side, in ascending order. The
    /// band's own cells count as unknown. All other positions are outside.
    pub(crate) bulk: Vec<(Range<usize>, Sign)>,
}

impl Band {
    /// Descends the tree of cells to find the cells that the boundary of `expression` may cut.
    pub(crate) fn new(
        context: &Context<'_>,
        scene: &Scene<'_>,
        expression: &[Node],
    ) -> Result<Self, Error> {
        let tree = context.cells.tree();
        let instructions = context.options.kernels.instructions_or_least();
        let filter = TriangleFilter::new(tree, scene, expression, instructions);
        let triangles = &Vec::from_iter(filter.numbers());
        let smooth = |primitive| scene.primitive(primitive).smooth();
        let mut functions = (0..scene.primitives.len() as u32).filter_map(smooth);
        let has_functions = functions.any(|function| function.as_sampled().is_some());
        let descent = Descent { tree, scene, filter, memory: Memory::new(context), has_functions };
        let root = Subtree { level: tree.height(), node: 0, expression, triangles, sampled: None };
        let parts = descent.in_parallel(root);
        descent.memory.check()?;
        Ok(Self { expression: expression.to_vec(), ..Self::joined(parts) })
    }

    /// Cuts every cell of the band, and returns the sink that has received them all.
    pub(crate) fn cut<S: Sink>(
        &self,
        context: &Context<'_>,
        scene: &Scene<'_>,
        seeds: Seeds,
    ) -> Result<S, Error> {
        let (tree, cutter) = (context.cells.tree(), || Cutter::new(context, scene, seeds));
        let cut = |cutter: &mut Cutter<'_>, entry, sink: &mut S| {
            cutter.cut(self.candidate(tree, entry), sink)
        };
        let mut all = S::default();
        context.each(self.len(), cutter, cut)?.into_iter().for_each(|stretch| all.append(stretch));
        Ok(all)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the cell with index `entry` in the band, with the expression and triangles that may
    /// cut it.
    #[inline]
    pub(crate) fn candidate(&self, tree: &CellTree, entry: usize) -> Candidate<'_> {
        let [_, first_node, first_triangle] =
            entry.checked_sub(1).map_or([0; 3], |before| self.ends[before]);
        let [position, node_end, triangle_end] = self.ends[entry];
        let expression = &self.nodes[first_node..node_end];
        let triangles = &self.triangles[first_triangle..triangle_end];
        Candidate { entry, cell: tree.cell_at(position), expression, triangles }
    }

    /// Returns the sign that the descent found for the cell at this position in the tree.
    pub(crate) fn sign_at(&self, position: usize) -> Sign {
        let run = self.bulk.get(self.bulk.partition_point(|run| run.0.end <= position));
        run.filter(|run| run.0.start <= position).map_or(Sign::Outside, |run| run.1)
    }

    /// Adds the cell at a position of the tree, with the expression and triangles that may cut it.
    #[inline]
    fn push(&mut self, position: usize, expression: &[Node], triangles: &[u32]) {
        debug_assert!(triangles.is_sorted());
        self.nodes.extend(expression.iter().copied());
        self.triangles.extend_from_slice(triangles);
        self.ends.push([position, self.nodes.len(), self.triangles.len()]);
        self.note(position..position + 1, Sign::Unknown);
    }

    /// Records the sign of a range of positions in `bulk`, extending the last run if possible.
    #[inline]
    fn note(&mut self, positions: Range<usize>, sign: Sign) {
        match self.bulk.last_mut() {
            _ if sign == Sign::Outside => {}
            Some((run, last)) if run.end == positions.start && *last == sign => {
                run.end = positions.end
            }
            _ => self.bulk.push((positions, sign)),
        }
    }

    /// Concatenates parts of a band that are in the order of their positions.
    fn joined(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let mut band = Self::default();
        band.ends.reserve(parts.iter().map(Self::len).sum());
        band.nodes.reserve(parts.iter().map(|part| part.nodes.len()).sum());
        band.triangles.reserve(parts.iter().map(|part| part.triangles.len()).sum());
        for part in parts {
            let (nodes, triangles) = (band.nodes.len(), band.triangles.len());
            let shifted = |end: &[usize; 3]| [end[0], nodes + end[1], triangles + end[2]];
            band.ends.extend(part.ends.iter().map(shifted));
            band.nodes.extend(part.nodes);
            band.triangles.extend(part.triangles);
            band.bulk.extend(part.bulk);
        }
        band
    }
}

/// Returns `Inside` or `Outside`, as the flag says.
#[inline]
pub(crate) fn sign_of(is_inside: bool) -> Sign {
    if is_inside { Sign::Inside } else { Sign::Outside }
}
