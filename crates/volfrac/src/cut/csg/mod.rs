//! The volume of a cell within an expression of bodies, and the moments within curved bodies.
//!
//! A cell that several bodies cut is split by planes until only one body cuts each piece. A flat
//! boundary supplies such a plane itself, and two like quadrics, such as two spheres, supply their
//! radical plane. For other curved bodies, pieces are halved until the surfaces cross nearly in a
//! plane. A piece is also halved until the height-function quadrature can fit its surface.

mod crossing;
mod curved;
mod own_size;
mod split;

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use self::own_size::Scale;
use super::primitive::{Buffers, Piece, Portion, Primitive};
use super::smooth::HeightQuadrature;
use super::sums::Sums;
use super::{Candidate, Cuts, LoadedCell};
use crate::Error;
use crate::geometry::tolerance::{
    ABOVE_NOISE, FORMULA_ERROR, LARGE_ERROR, OVERLAP_ERROR, ROUNDING, TOUCH,
};
use crate::geometry::{Bounds, Convex, absolute_bounds, magnitude, normal, total_area};
use crate::options::Kernels;
use crate::phase::{Analytic, Operator, Quadric};
use crate::scene::{Node, Scene, expression};

/// The limits on halving the pieces of one cell for curved surfaces: the total number of halvings
/// here, and their depth in `DEEPEST`.
const MOST_REFINEMENTS: usize = 1 << 16;
const DEEPEST: u32 = 150;
/// Before a cell is refused, it gets a last attempt with this many times the number of halvings.
const LAST_EFFORT: usize = 8;
/// If more primitives or triangles than this cut a piece, halving it first saves work.
const CROWD: usize = 8;

/// A triangle in the cell's coordinates, with the index of the primitive that it bounds.
pub(super) type PrimitiveTriangle = (u32, [DVec3; 3]);

/// The primitives and triangles that may cut a piece.
#[derive(Clone, Copy)]
struct Task<'a> {
    expression: &'a [Node],
    triangles: &'a [PrimitiveTriangle],
    /// How often the piece may still be halved because too many primitives or triangles cut it.
    halvings: u32,
}

/// Cuts cells by expressions of bodies. Each thread has its own, and reuses its buffers.
pub(super) struct Csg<'a> {
    scene: &'a Scene<'a>,
    buffers: Buffers,
    /// The cell and all its triangles, whose shadows tell the sides of an open surface.
    cell: Polyhedron,
    triangles: Vec<PrimitiveTriangle>,
    shape: Polyhedron,
    origin: DVec3,
    tolerance: f64,
    scale: Scale,
    /// The sum of each finished piece's surface area times its fraction. It scales the rounding
    /// noise.
    wet_area: f64,
    heights: HeightQuadrature,
    /// The sums that the pieces are added to, while moments are being taken.
    sums: Option<Sums>,
    /// An estimate of the error in volume where the surfaces of shapes cross.
    crossing_error: f64,
    /// The number of halvings for curved surfaces so far. The next fields are the current piece's
    /// depth of halving, and the limits on both.
    refinements: usize,
    depth: u32,
    most_refinements: usize,
    deepest: u32,
}

impl<'a> Csg<'a> {
    pub(super) fn new(scene: &'a Scene<'a>, kernels: Kernels) -> Self {
        Self {
            scene,
            buffers: Buffers::new(kernels),
            cell: Polyhedron::default(),
            triangles: Vec::new(),
            shape: Polyhedron::default(),
            origin: DVec3::ZERO,
            tolerance: 0.0,
            scale: Scale::default(),
            wet_area: 0.0,
            heights: HeightQuadrature::new(kernels),
            sums: None,
            crossing_error: 0.0,
            refinements: 0,
            depth: 0,
            most_refinements: 0,
            deepest: 0,
        }
    }

    /// Returns the fraction of a cell that every primitive of its expression may cut.
    pub(super) fn fraction(
        &mut self,
        loaded: &mut LoadedCell,
        candidate: Candidate<'_>,
        cuts: &mut Cuts,
    ) -> Result<f64, Error> {
        let expression = candidate.expression;
        (self.origin, self.tolerance) = (loaded.shape.origin(), TOUCH * magnitude(&loaded.shape));
        if let Some(alpha) = self.in_closed_form(&loaded.shape, loaded.volume, expression) {
            return Ok(alpha.clamp(0.0, 1.0));
        }
        let (is_at_rim, mut pieces) = (self.gather(loaded, candidate), None);
        let halvings = (expression.len() + candidate.triangles.len()).ilog2() + 5;
        self.within_limit(loaded, 1, cuts, |own| {
            if let Some(Ok(inside)) = own.by_heights(&loaded.shape, loaded.volume, &[], expression)
            {
                return inside / loaded.volume;
            }
            let pieces = pieces.get_or_insert_with(|| convex_pieces(loaded, is_at_rim));
            let volume = own.sum(pieces, &[Node::EVERYTHING], 0);
            let noise = ROUNDING * 0.5 * own.scale.size.x * total_area(&loaded.shape);
            own.wet_area = 0.0;
            match own.sum(pieces, expression, halvings) {
                // A sliver along the faces is rounding noise, but a compact speck of the same
                // volume is a real body.
                inside if inside <= noise.min(ABOVE_NOISE * own.tolerance * own.wet_area) => 0.0,
                inside if inside >= volume - noise => 1.0,
                inside => inside / volume,
            }
        })
    }

    /// Runs `work`, which passes over the cell about `passes` times, under the limit on halvings. A
    /// remaining error is recorded in `cuts`, or fails the cell if it is large.
    ///
    /// If the work exceeds the limit, it is redone with ever greater caps on the depth, using only
    /// a part of the limit, so that no corner of the cell is left coarse. If the error is still
    /// large, the limit is raised once.
    pub(super) fn within_limit<T>(
        &mut self,
        loaded: &LoadedCell,
        passes: usize,
        cuts: &mut Cuts,
        mut work: impl FnMut(&mut Self) -> T,
    ) -> Result<T, Error> {
        let bounds = absolute_bounds(&loaded.shape);
        (self.origin, self.tolerance) = (loaded.shape.origin(), TOUCH * bounds.magnitude());
        let size = DVec3::splat(Bounds::from(loaded.shape.bounds()).diagonal());
        self.scale = Scale { volume: loaded.volume, size };
        let mut attempt = |own: &mut Self, most_refinements: usize, deepest: u32| {
            (own.most_refinements, own.deepest) = (most_refinements, deepest);
            (own.refinements, own.heights.error, own.crossing_error) = (0, 0.0, 0.0);
            let result = work(own);
            if let Some((point, value)) = own.heights.fault.take() {
                return Err(Error::NonFiniteDistance { point: point.into(), value });
            }
            let errors = [own.heights.error, own.crossing_error].map(|error| error / loaded.volume);
            Ok((result, errors.map(|error| if own.is_stopped() { 1.0 } else { error.min(1.0) })))
        };
        let most = passes * MOST_REFINEMENTS;
        let mut outcome = attempt(self, most, DEEPEST)?;
        if self.is_stopped() {
            for deepest in (6..=DEEPEST).step_by(3) {
                outcome = attempt(self, usize::MAX, deepest)?;
                if self.refinements > most / 16 {
                    break;
                }
            }
            if outcome.1.iter().any(|&error| error > LARGE_ERROR) {
                let last = attempt(self, LAST_EFFORT * MOST_REFINEMENTS, DEEPEST)?;
                outcome = if self.is_stopped() { outcome } else { last };
            }
        }
        let (result, [error, crossing]) = outcome;
        if error.max(crossing) > LARGE_ERROR {
            let (cell, place) = (loaded.id, bounds.into());
            return Err(Error::WorkLimit { cell, place, is_crossing: error <= LARGE_ERROR });
        }
        cuts.unresolved += usize::from(crossing > OVERLAP_ERROR);
        // A cell is recorded once, even if both its fraction and its moments reach the limit.
        if error > FORMULA_ERROR && cuts.overworked.last().is_none_or(|last| last.0 != bounds) {
            cuts.overworked.push((bounds, error));
        }
        Ok(result)
    }

    fn is_stopped(&self) -> bool {
        self.refinements > self.most_refinements || self.heights.fault.is_some()
    }

    /// Adds to `sums` the moments of the part of the cell within an expression of curved
    /// primitives. The faces of `sums` are indexed like the cell's.
    pub(super) fn of_cell(
        &mut self,
        loaded: &LoadedCell,
        apex: DVec3,
        expression: &[Node],
        mut sums: Sums,
    ) -> Sums {
        let (shape, labels) = (&loaded.shape, Vec::from_iter(0..sums.faces.len() as u32));
        sums.weight = 1.0;
        if *expression == [Node::EVERYTHING] {
            sums.add_whole(shape, &labels);
            return sums;
        }
        self.sums = Some(sums);
        let is_done =
            matches!(self.by_heights(shape, loaded.volume, &labels, expression), Some(Ok(_)));
        let mut sums = self.sums.take().unwrap_or_default();
        for (facet, label) in shape.facets().iter().zip(labels).filter(|_| !is_done) {
            for triangle in shape.triangles_of(facet) {
                sums.weight = normal(triangle).dot(triangle[0] - apex).signum();
                sums = self.of_cone(Convex::cone(apex, triangle, Some(label)), expression, sums);
            }
        }
        sums
    }

    /// Adds to `sums` the moments of the part of a [`Convex::cone`] within the expression. The
    /// cone's own sign is ignored, and `sums.weight` is used.
    pub(super) fn of_cone(
        &mut self,
        cone: Option<(Convex, f64)>,
        expression: &[Node],
        sums: Sums,
    ) -> Sums {
        self.sums = Some(sums);
        if let Some((cone, _)) = cone {
            self.inside(
                &cone,
                Task { expression, triangles: &[], halvings: expression.len().ilog2() + 5 },
            );
        }
        self.sums.take().unwrap_or_default()
    }

    /// Gathers the triangles of every surface in the expression, and returns whether the cell is at
    /// a rim.
    fn gather(&mut self, loaded: &mut LoadedCell, candidate: Candidate<'_>) -> bool {
        let mut is_at_rim = false;
        self.triangles.clear();
        for primitive in expression::primitives(candidate.expression) {
            let Some(surface) = self.scene.surface(primitive) else { continue };
            loaded.load_triangles(surface, candidate);
            self.triangles.extend(loaded.triangles.iter().map(|&triangle| (primitive, triangle)));
            is_at_rim |= surface.is_at_rim(candidate.cell);
            self.cell.clone_from(&loaded.shape);
        }
        is_at_rim
    }

    /// Sums the volume within the expression over the cell's signed convex pieces.
    fn sum(&mut self, pieces: &[(Convex, f64)], expression: &[Node], halvings: u32) -> f64 {
        let triangles = self.triangles.clone();
        pieces
            .iter()
            .map(|(piece, sign)| {
                sign * self.inside(piece, Task { expression, triangles: &triangles, halvings })
            })
            .sum()
    }

    /// Returns a primitive's analytic shape, if it has one, relative to the cell's origin.
    fn analytic(&self, primitive: u32) -> Option<Analytic> {
        Some(self.scene.analytic(primitive)?.moved(-self.origin))
    }

    fn quadric(&self, primitive: u32) -> Option<Quadric> {
        let Analytic::Quadric(quadric) = self.analytic(primitive)? else { return None };
        Some(quadric)
    }

    /// Returns the fraction in closed form, if the expression is one analytic shape or a few
    /// quadrics that do not meet.
    fn in_closed_form(
        &mut self,
        cell: &Polyhedron,
        volume: f64,
        expression: &[Node],
    ) -> Option<f64> {
        let (negated, nodes) = match *expression {
            _ if self.sums.is_some() => return None,
            [Node::Primitive { negated, .. }] => (negated, expression),
            [Node::Group { operator, .. }, ref nodes @ ..] if nodes.len() <= 2 * CROWD => {
                (operator == Operator::Intersection, nodes)
            }
            _ => return None,
        };
        let primitives = || expression::primitives(nodes);
        let are_apart =
            |a, b| self.quadric(a).zip(self.quadric(b)).is_some_and(|(a, b)| a.is_apart_from(&b));
        let is_plain = nodes
            .iter()
            .all(|node| matches!(*node, Node::Primitive { negated: own, .. } if own == negated));
        if !is_plain
            || !primitives()
                .enumerate()
                .all(|(index, a)| primitives().take(index).all(|b| are_apart(a, b)))
        {
            return None;
        }
        let (piece, mut alpha) =
            (Piece { shape: cell, volume, tolerance: self.tolerance, triangles: &[] }, 0.0);
        for primitive in primitives() {
            let Portion::Fraction(own) =
                self.scene.analytic(primitive)?.integrate(&piece, &mut self.buffers)?
            else {
                return None;
            };
            alpha += own;
        }
        Some(if negated { 1.0 - alpha } else { alpha })
    }
}

/// Splits the cell into convex pieces, each with the sign by which its volume counts.
fn convex_pieces(loaded: &LoadedCell, is_at_rim: bool) -> Vec<(Convex, f64)> {
    let pieces = Convex::signed_pieces(&loaded.shape, loaded.volume);
    // Pieces that cancel each other reach outside the cell, where a divider's skirt may have ended.
    if is_at_rim && pieces.iter().any(|piece| piece.1 < 0.0) {
        return Convex::true_pieces(&loaded.shape).into_iter().map(|piece| (piece, 1.0)).collect();
    }
    pieces
}
