//! The exact volume of a cell within an expression of shapes and surfaces.
//!
//! A cell that several bodies cut is split by planes until only one cuts each piece. A flat
//! boundary is such a plane itself, and between two like curved bodies their radical plane serves.
//! Only where unlike curved bodies cross are pieces halved, until one body can be taken as flat.

mod split;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::convex::Convex;
use crate::expression::{self, Node};
use crate::geometry::{Bounds, Plane, rounding, total_area};
use crate::scene::{Leaf, Scene};
use crate::smci::Kernel;
use crate::solid::{Round, Solid, volume_behind};

/// The most by which α may be wrong where curved bodies cross.
const BUDGET: f64 = 1e-6;
/// The most pieces in one cell in which a curved body is taken as flat.
const MOST_FLATTENED: usize = 1 << 17;
/// With more planes than this, halving a piece first saves work.
const CROWD: usize = 8;

/// A triangle in the cell's coordinates, and the leaf that it bounds.
pub(crate) type Owned = (u32, [DVec3; 3]);

/// One thread's buffers.
pub(crate) struct Overlap<'a> {
    scene: &'a Scene<'a>,
    kernel: Kernel,
    shape: Polyhedron,
    buffer: Vec<DVec3>,
    origin: DVec3,
    tolerance: f64,
    /// The radius of a piece in which a curved body may be taken as flat.
    resolution: f64,
    /// A bound on the volume that this got wrong, and in how many pieces.
    error: f64,
    flattened: usize,
}

impl<'a> Overlap<'a> {
    pub(crate) fn new(scene: &'a Scene<'a>, kernel: Kernel) -> Self {
        let (shape, buffer) = Default::default();
        Self {
            scene,
            kernel,
            shape,
            buffer,
            origin: DVec3::ZERO,
            tolerance: 0.0,
            resolution: 0.0,
            error: 0.0,
            flattened: 0,
        }
    }

    /// Turns to a cell.
    pub(crate) fn enter(&mut self, cell: &Polyhedron) {
        (self.origin, self.tolerance) = (cell.origin(), 2.0 * rounding(cell));
    }

    /// Whether a solid holds the hull of `points`, or none of it, but for touching.
    pub(crate) fn holds(&self, solid: Solid, points: &[DVec3]) -> Option<bool> {
        match solid.moved(-self.origin) {
            Solid::HalfSpace { point, normal } => Plane::through(point, normal).holds(
                points,
                self.tolerance + f64::EPSILON * (point * normal).abs().element_sum(),
            ),
            Solid::Round(round) => round
                .holds_hull(points, self.tolerance)
                .or_else(|| round.holds_box(Bounds::of(points.iter().copied()))),
            _ => solid.intersect(|factor| self.holds(factor, points)),
        }
    }

    /// The cell's fraction, and whether it is within the budget. No leaf of `expression` may be
    /// decided by [`holds`](Self::holds).
    pub(crate) fn fraction(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        expression: &[Node],
        triangles: &[Owned],
    ) -> (f64, bool) {
        if let Some(inside) = self.in_closed_form(cell, volume, expression) {
            return ((inside / volume).clamp(0.0, 1.0), true);
        }
        let pieces = Convex::signed_pieces(cell, volume);
        let size = Bounds::of(cell.corners().iter().copied()).radius();
        let halvings = (expression.len() + triangles.len()).ilog2() + 5;
        let volume: f64 = pieces
            .iter()
            .map(|(piece, sign)| sign * self.inside(piece, &[Node::constant(true)], &[], 0))
            .sum();
        self.resolution = 0.25 * size;
        loop {
            (self.error, self.flattened) = (0.0, 0);
            let inside: f64 = pieces
                .iter()
                .map(|(piece, sign)| sign * self.inside(piece, expression, triangles, halvings))
                .sum();
            let excess = self.error / (BUDGET * volume);
            if excess <= 1.0 || self.flattened > MOST_FLATTENED / 4 {
                let noise = 4.0 * f64::EPSILON * size * total_area(cell);
                let fraction = if inside <= noise {
                    0.0
                } else if inside >= volume - noise {
                    1.0
                } else {
                    inside / volume
                };
                return (fraction, excess <= 1.0);
            }
            // Along a curve of crossing the error falls with the cube of the pieces' size. Where
            // the bodies run together, their number grows with its inverse square.
            let affordable = (self.flattened as f64 / MOST_FLATTENED as f64).sqrt();
            self.resolution *= (0.9 / excess.cbrt()).max(0.125).max(affordable).min(0.75);
        }
    }

    fn solid(&self, leaf: u32) -> Option<Solid> {
        let Leaf::Solid(solid) = self.scene.leaf(leaf) else { return None };
        Some(solid.moved(-self.origin))
    }

    fn round(&self, leaf: u32) -> Option<Round> {
        let Solid::Round(round) = self.solid(leaf)? else { return None };
        Some(round)
    }

    /// The volume within one solid, or within a few round ones that do not meet.
    fn in_closed_form(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        expression: &[Node],
    ) -> Option<f64> {
        let (negated, nodes) = match *expression {
            [Node::Leaf { negated, .. }] => (negated, expression),
            [Node::Group { any, .. }, ref nodes @ ..] if nodes.len() <= 2 * CROWD => (!any, nodes),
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
        let mut inside = 0.0;
        for leaf in leaves() {
            inside += match self.solid(leaf)? {
                Solid::HalfSpace { point, normal } => {
                    volume_behind(cell, Plane::through(point, normal))
                }
                Solid::Round(round) => {
                    round.volume_in(cell, volume, self.tolerance, &mut self.buffer)
                }
                _ => return None,
            };
        }
        Some(if negated { volume - inside } else { inside })
    }
}
