//! The exact volume of a cell within an expression of shapes and surfaces.
//!
//! A cell that several bodies cut is split by planes until only one cuts each piece. A flat
//! boundary is such a plane itself, and between two like curved bodies their radical plane serves.
//! Only where unlike curved bodies cross are pieces halved, until one body can be taken as flat.

mod split;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::leaf::{Buffers, Leaf, Piece, Portion};
use super::{Candidate, Cuts, LoadedCell};
use crate::geometry::tolerance::{OVERLAP_ERROR, ROUNDING, TOUCH};
use crate::geometry::{Bounds, Convex, magnitude, total_area};
use crate::options::Kernels;
use crate::phase::{Operator, Round, Solid};
use crate::scene::{Node, Scene, expression};

/// The most pieces in one cell in which a curved body is taken as flat.
const MOST_FLATTENED: usize = 1 << 17;
/// With more planes than this, halving a piece first saves work.
const CROWD: usize = 8;

/// A triangle in the cell's coordinates, and the leaf that it bounds.
pub(super) type LeafTriangle = (u32, [DVec3; 3]);

/// One thread's buffers.
pub(super) struct Overlap<'a> {
    scene: &'a Scene<'a>,
    buffers: Buffers,
    /// The cell and all its triangles, whose shadows tell the sides of an open surface.
    cell: Polyhedron,
    triangles: Vec<LeafTriangle>,
    shape: Polyhedron,
    origin: DVec3,
    tolerance: f64,
    /// The radius of a piece in which a curved body may be taken as flat.
    resolution: f64,
    /// A bound on the volume that this got wrong, and in how many pieces.
    error: f64,
    flattened: usize,
}

impl<'a> Overlap<'a> {
    pub(super) fn new(scene: &'a Scene<'a>, kernels: Kernels) -> Self {
        let (cell, triangles, shape, origin, tolerance, resolution, error, flattened) =
            Default::default();
        let buffers = Buffers::new(kernels);
        Self {
            scene,
            buffers,
            cell,
            triangles,
            shape,
            origin,
            tolerance,
            resolution,
            error,
            flattened,
        }
    }

    /// The fraction of a cell that every leaf of its expression may cut.
    pub(super) fn fraction(
        &mut self,
        loaded: &mut LoadedCell,
        candidate: Candidate<'_>,
        cuts: &mut Cuts,
    ) -> f64 {
        (self.origin, self.tolerance) = (loaded.shape.origin(), TOUCH * magnitude(&loaded.shape));
        if let Some(alpha) = self.in_closed_form(&loaded.shape, loaded.volume, candidate.expression)
        {
            return alpha.clamp(0.0, 1.0);
        }
        let (pieces, cell) = (self.pieces(loaded, candidate), &loaded.shape);
        let (size, expression) = (Bounds::from(cell.bounds()).radius(), candidate.expression);
        let halvings = (expression.len() + candidate.triangles.len()).ilog2() + 5;
        let volume = self.sum(&pieces, &[Node::EVERYTHING], 0);
        self.resolution = 0.25 * size;
        loop {
            (self.error, self.flattened) = (0.0, 0);
            let inside = self.sum(&pieces, expression, halvings);
            let excess = self.error / (OVERLAP_ERROR * volume);
            if excess <= 1.0 || self.flattened > MOST_FLATTENED / 4 {
                let noise = ROUNDING * size * total_area(cell);
                cuts.unresolved += usize::from(excess > 1.0);
                return if inside <= noise {
                    0.0
                } else if inside >= volume - noise {
                    1.0
                } else {
                    inside / volume
                };
            }
            // Along a curve of crossing the error falls with the cube of the pieces' size. Where
            // the bodies run together, their number grows with its inverse square.
            let affordable = (self.flattened as f64 / MOST_FLATTENED as f64).sqrt();
            self.resolution *= (0.9 / excess.cbrt()).max(0.125).max(affordable).min(0.75);
        }
    }

    /// Gathers the triangles, and gives the cell in convex pieces with their signs.
    fn pieces(&mut self, loaded: &mut LoadedCell, candidate: Candidate<'_>) -> Vec<(Convex, f64)> {
        let mut is_at_rim = false;
        self.triangles.clear();
        for leaf in expression::leaves(candidate.expression) {
            let Some(surface) = self.scene.surface(leaf) else { continue };
            loaded.load_triangles(surface, candidate);
            self.triangles.extend(loaded.triangles.iter().map(|&triangle| (leaf, triangle)));
            is_at_rim |= surface.is_at_rim(candidate.cell);
            self.cell.clone_from(&loaded.shape);
        }
        let pieces = Convex::signed_pieces(&loaded.shape, loaded.volume);
        // Pieces that cancel reach out of the cell, where a skirt may have ended.
        if is_at_rim && pieces.iter().any(|piece| piece.1 < 0.0) {
            return Convex::true_pieces(&loaded.shape)
                .into_iter()
                .map(|piece| (piece, 1.0))
                .collect();
        }
        pieces
    }

    fn sum(&mut self, pieces: &[(Convex, f64)], expression: &[Node], halvings: u32) -> f64 {
        let triangles = self.triangles.clone();
        pieces
            .iter()
            .map(|(piece, sign)| sign * self.inside(piece, expression, &triangles, halvings))
            .sum()
    }

    fn solid(&self, leaf: u32) -> Option<Solid> {
        Some(self.scene.solid(leaf)?.moved(-self.origin))
    }

    fn round(&self, leaf: u32) -> Option<Round> {
        let Solid::Round(round) = self.solid(leaf)? else { return None };
        Some(round)
    }

    /// The fraction within one solid, or within a few round ones that do not meet.
    fn in_closed_form(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        expression: &[Node],
    ) -> Option<f64> {
        let (negated, nodes) = match *expression {
            [Node::Leaf { negated, .. }] => (negated, expression),
            [Node::Group { operator, .. }, ref nodes @ ..] if nodes.len() <= 2 * CROWD => {
                (operator == Operator::Intersection, nodes)
            }
            _ => return None,
        };
        let leaves = || expression::leaves(nodes);
        let are_apart =
            |a, b| self.round(a).zip(self.round(b)).is_some_and(|(a, b)| a.is_apart_from(&b));
        let is_plain = nodes
            .iter()
            .all(|node| matches!(*node, Node::Leaf { negated: own, .. } if own == negated));
        if !is_plain
            || !leaves().enumerate().all(|(index, a)| leaves().take(index).all(|b| are_apart(a, b)))
        {
            return None;
        }
        let (piece, mut alpha) =
            (Piece { shape: cell, volume, tolerance: self.tolerance, triangles: &[] }, 0.0);
        for leaf in leaves() {
            let Portion::Fraction(own) =
                self.scene.solid(leaf)?.integrate(&piece, &mut self.buffers)?
            else {
                return None;
            };
            alpha += own;
        }
        Some(if negated { 1.0 - alpha } else { alpha })
    }
}
