//! Passes the expression and the triangles down the tree of cells.
//!
//! At each node, the primitives whose boundary is not in the node's box are dropped. So a cell
//! deals only with the bodies that may cut it, however many bodies there are.

use std::ops::Range;

use rayon::prelude::*;
use sign_diffusion::Sign;

use super::memory::Memory;
use super::samples::{SAMPLED_LEVEL, SampledSides};
use super::triangles::TriangleFilter;
use super::{Band, sign_of};
use crate::cut::Primitive;
use crate::geometry::Bounds;
use crate::mesh::{CellTree, FAN};
use crate::scene::{Node, Scene, expression};

/// The band's memory is counted each time a node of this level is finished.
const COUNTED_LEVEL: usize = 3;

/// What all threads share while they descend the tree of cells.
pub(super) struct Descent<'a> {
    pub(super) tree: &'a CellTree,
    pub(super) scene: &'a Scene<'a>,
    pub(super) filter: TriangleFilter<'a>,
    pub(super) memory: Memory<'a>,
    /// Whether the scene has a user's function, which must be sampled.
    pub(super) has_functions: bool,
}

/// The simplified expression and the nearby triangles of each child of one node.
#[derive(Clone, Default)]
struct ChildLists {
    expressions: [Vec<Node>; FAN],
    triangles: [Vec<u32>; FAN],
}

/// A node of the tree, with the expression and the triangles that may cut it.
#[derive(Clone, Copy)]
pub(super) struct Subtree<'a> {
    pub(super) level: usize,
    pub(super) node: usize,
    pub(super) expression: &'a [Node],
    pub(super) triangles: &'a [u32],
    pub(super) sampled: Option<&'a SampledSides>,
}

impl<'a> Subtree<'a> {
    /// Returns the subtree of one child, with the lists that `Descent::split` made for it.
    fn child(self, child: usize, lists: &'a ChildLists) -> Self {
        let (expression, triangles) = (&lists.expressions[child], &lists.triangles[child]);
        Self { level: self.level - 1, node: self.node * FAN + child, expression, triangles, ..self }
    }

    /// Returns the range of positions in the tree that the cells below a child have.
    #[inline]
    fn positions_of(self, child: usize) -> Range<usize> {
        let (node, bits) = (self.node * FAN + child, FAN.ilog2() as usize * (self.level - 1));
        node << bits..(node + 1) << bits
    }
}

impl Descent<'_> {
    /// Descends a subtree on all threads, and returns the parts of the band in the order of their
    /// positions.
    pub(super) fn in_parallel(&self, subtree: Subtree<'_>) -> Vec<Band> {
        if subtree.level == 1
            || rayon::current_num_threads() == 1
            || (subtree.level <= 4 && subtree.expression.len() + subtree.triangles.len() < 2048)
        {
            let mut band = Band::default();
            self.alone(subtree, &mut vec![ChildLists::default(); subtree.level], &mut band);
            return vec![band];
        }
        let mut lists = ChildLists::default();
        let signs = self.split(subtree, &mut lists);
        let below = |(child, sign)| {
            if sign == Sign::Cut {
                return self.in_parallel(subtree.child(child, &lists));
            }
            let mut band = Band::default();
            band.note(subtree.positions_of(child), sign);
            vec![band]
        };
        signs.into_par_iter().enumerate().with_max_len(1).flat_map_iter(below).collect()
    }

    /// Descends a subtree on this thread, and appends its cells to `band`. `stack` has one buffer
    /// for each level.
    fn alone(&self, subtree: Subtree<'_>, stack: &mut [ChildLists], band: &mut Band) {
        let [stack @ .., lists] = stack else { return };
        let before = band.len();
        let sampled = self.sample(subtree);
        let subtree = Subtree { sampled: sampled.as_ref().or(subtree.sampled), ..subtree };
        for (child, sign) in self.split(subtree, lists).into_iter().enumerate() {
            match subtree.child(child, lists) {
                _ if sign != Sign::Cut => band.note(subtree.positions_of(child), sign),
                Subtree { level: 0, node, expression, triangles, .. } => {
                    band.push(node, expression, triangles)
                }
                child if self.memory.is_left() => self.alone(child, stack, band),
                _ => return,
            }
        }
        if subtree.level == COUNTED_LEVEL {
            self.memory.take(band.len() - before);
        }
    }

    /// Samples the user's functions in all cells of a subtree, if it is small enough and has not
    /// been sampled yet.
    #[inline]
    fn sample(&self, subtree: Subtree<'_>) -> Option<SampledSides> {
        let Subtree { level, node, expression, sampled, .. } = subtree;
        let is_due = self.has_functions && level <= SAMPLED_LEVEL && sampled.is_none();
        is_due.then(|| SampledSides::new(self.scene, expression, self.tree, [level, node]))?
    }

    /// Returns the sign of each child of a node. For the children that are `Cut`, `lists` receives
    /// the expression and the triangles that may cut them.
    fn split(&self, subtree: Subtree<'_>, lists: &mut ChildLists) -> [Sign; FAN] {
        let Subtree { level, node, expression, triangles, .. } = subtree;
        let (children, mut signs) = (self.tree.children(level, node), [Sign::Outside; FAN]);
        lists.triangles.iter_mut().for_each(Vec::clear);
        if !triangles.is_empty() {
            self.filter.split(triangles, &children, level == 1, &mut lists.triangles);
        }
        let lone = self.scene.lone_surface(expression).filter(|lone| lone.0.sides.is_none());
        for (child, small) in children.iter().enumerate().filter(|(_, small)| !small.is_empty()) {
            let (triangles, out) = (&lists.triangles[child], &mut lists.expressions[child]);
            let bounds = || self.tree.frame.restore(small);
            out.clear();
            signs[child] = match lone {
                // If the phase is a single surface, its triangles alone tell whether a child may be
                // cut.
                Some((surface, _)) if !surface.own(triangles).is_empty() => {
                    out.push(expression[0]);
                    Sign::Cut
                }
                Some(_) if level == 1 => Sign::Unknown,
                Some((surface, negated)) => match surface.classify_box(bounds()) {
                    Some(inside) => sign_of(inside != negated),
                    None => Sign::Unknown,
                },
                None => {
                    let positions = subtree.positions_of(child);
                    self.classify(Subtree { triangles, ..subtree }, bounds(), &positions, out)
                }
            };
        }
        signs
    }

    /// Returns the sign of a node. It is `Unknown` if nothing cuts the node but only a query could
    /// tell its side. It is `Cut` if the simplified expression, which is written to `out`, may cut
    /// it.
    #[inline]
    fn classify(
        &self,
        Subtree { expression, triangles, sampled, .. }: Subtree<'_>,
        bounds: Bounds,
        positions: &Range<usize>,
        out: &mut Vec<Node>,
    ) -> Sign {
        let scene = self.scene;
        let absent = |primitive| {
            scene.surface(primitive).filter(|surface| surface.own(triangles).is_empty())
        };
        let mut whole = expression::narrow(expression, out, &mut |primitive| {
            if let Some(side) = sampled.and_then(|sampled| sampled.over(primitive, positions)) {
                return side;
            }
            scene.primitive(primitive).classify_box(bounds).or_else(|| {
                let sides = scene.surface(primitive)?.sides.as_ref()?;
                absent(primitive)?;
                sides.over(self.tree, positions.clone())
            })
        });
        // The whole box is on one side of a surface that has no triangle in it, and one query tells
        // which. If nothing else cuts the box either, the query is put off, because one will do for
        // a whole region of such boxes.
        let is_uniform =
            |primitive| absent(primitive).is_some_and(|surface| surface.sides.is_none());
        if whole.is_none()
            && scene.surfaces().next().is_some()
            && expression::primitives(out).any(is_uniform)
        {
            if expression::primitives(out).all(is_uniform) {
                return Sign::Unknown;
            }
            whole = expression::narrow(&std::mem::take(out), out, &mut |primitive| {
                is_uniform(primitive)
                    .then(|| scene.primitive(primitive).distance(bounds.centre()) < 0.0)
            });
        }
        whole.map_or(Sign::Cut, sign_of)
    }
}
