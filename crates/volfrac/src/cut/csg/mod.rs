//! The volume of a cell within an expression of bodies, and its regions within curved bodies.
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
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;

use self::own_size::Scale;
use super::loaded::Buffers;
use super::primitive::Piece;
use super::smooth::Outlet;
use super::{Candidate, LoadedCell};
use crate::Error;
use crate::geometry::tolerance::{
    ABOVE_NOISE, FORMULA_ERROR, LARGE_ERROR, OVERLAP_ERROR, ROUNDING, TOUCH,
};
use crate::geometry::{Bounds, Convex, absolute_bounds, normal, total_area};
use crate::phase::Analytic;
use crate::scene::{Node, Scene, expression};
use crate::sinks::{Cell, Counting, GeometrySink, Triangle, VolumeSink};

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

/// Cuts one cell by an expression of bodies.
pub(super) struct Csg<'a> {
    scene: &'a Scene<'a>,
    id: CellId,
    /// The cell and all its triangles, whose shadows tell the sides of an open surface.
    cell: Piece<'a>,
    triangles: &'a [PrimitiveTriangle],
    buffers: &'a mut Buffers,
    origin: DVec3,
    tolerance: f64,
    scale: Scale,
    /// The sum of each finished piece's surface area times its fraction. It scales the rounding
    /// noise.
    wet_area: f64,
    /// Where the pieces go, if their geometry is wanted.
    outlet: Option<Outlet<'a>>,
    /// An estimate of the error in volume where the surfaces of shapes cross.
    crossing_error: f64,
    /// The number of halvings for curved surfaces so far. The next fields are the current piece's
    /// depth of halving, and the limits on both.
    refinements: usize,
    depth: u32,
    most_refinements: usize,
    deepest: u32,
}

/// The errors that the limit of work left in a cell, as fractions of its volume.
#[derive(Clone, Copy, Default)]
pub(super) struct Shortfall {
    /// The error of the fits to smooth surfaces.
    fit: f64,
    /// The error where the surfaces of shapes cross.
    crossing: f64,
}

impl Shortfall {
    /// Returns the greater of the two errors.
    fn largest(self) -> f64 {
        self.fit.max(self.crossing)
    }

    /// Records the errors in `cuts`, unless they are within their tolerances.
    #[inline]
    pub(super) fn report(self, cell: &Polyhedron, cuts: &mut VolumeSink) {
        cuts.unresolved += usize::from(self.crossing > OVERLAP_ERROR);
        // A cell is recorded once, even if both its fraction and its geometry reach the limit.
        if self.fit > FORMULA_ERROR
            && let bounds = absolute_bounds(cell)
            && cuts.overworked.last().is_none_or(|last| last.0 != bounds)
        {
            cuts.overworked.push((bounds, self.fit));
        }
    }
}

/// Returns the fraction of a cell that every primitive of its expression may cut.
pub(super) fn fraction(
    scene: &Scene<'_>,
    loaded: &mut LoadedCell,
    candidate: Candidate<'_>,
) -> Result<(f64, Shortfall), Error> {
    let (mut triangles, mut is_at_rim) = (Vec::new(), false);
    for primitive in expression::primitives(candidate.expression) {
        let Some(surface) = scene.surface(primitive) else { continue };
        loaded.load_triangles(surface, candidate);
        triangles.extend(loaded.triangles.iter().map(|&triangle| (primitive, triangle)));
        is_at_rim |= surface.is_at_rim(candidate.cell);
    }
    let (pieces, area) = (convex_pieces(loaded, is_at_rim), total_area(&loaded.shape));
    let halvings = (candidate.expression.len() + candidate.triangles.len()).ilog2() + 5;
    let sum = |csg: &mut Csg<'_>, expression: &[Node]| -> f64 {
        let task = Task { expression, triangles: &triangles, halvings };
        pieces.iter().map(|(piece, sign)| sign * csg.inside(piece, task)).sum()
    };
    let csg = Csg::new(scene, loaded.id, &loaded.shape, loaded.volume, &mut loaded.buffers);
    Csg { triangles: &triangles, ..csg }.within_limit(1, |csg| {
        let volume = sum(csg, &[Node::EVERYTHING]);
        let noise = ROUNDING * 0.5 * csg.scale.size.x * area;
        csg.wet_area = 0.0;
        match sum(csg, candidate.expression) {
            // A sliver along the faces is rounding noise, but a compact speck of the same volume is
            // a real body.
            inside if inside <= noise.min(ABOVE_NOISE * csg.tolerance * csg.wet_area) => 0.0,
            inside if inside >= volume - noise => 1.0,
            inside => inside / volume,
        }
    })
}

impl<'a> Csg<'a> {
    /// Prepares to measure the volume in a cell, with no triangles and no sink.
    fn new(
        scene: &'a Scene<'a>,
        id: CellId,
        shape: &'a Polyhedron,
        volume: f64,
        buffers: &'a mut Buffers,
    ) -> Self {
        let tolerance = TOUCH * absolute_bounds(shape).magnitude();
        Self {
            scene,
            id,
            cell: Piece { shape, volume, tolerance },
            triangles: &[],
            buffers,
            origin: shape.origin(),
            tolerance,
            scale: Scale { volume, size: DVec3::splat(Bounds::from(shape.bounds()).diagonal()) },
            wet_area: 0.0,
            outlet: None,
            crossing_error: 0.0,
            refinements: 0,
            depth: 0,
            most_refinements: 0,
            deepest: 0,
        }
    }

    /// Prepares to hand the regions of a cell to `sink`.
    pub(super) fn for_geometry(
        scene: &'a Scene<'a>,
        cell: &'a Cell<'a>,
        buffers: &'a mut Buffers,
        sink: &'a mut dyn GeometrySink,
    ) -> Self {
        let outlet = Some(Outlet { sink, cell, counting: Counting::PLAIN });
        Self { outlet, ..Self::new(scene, cell.id, cell.shape, cell.volume, buffers) }
    }

    /// Runs `work`, which passes over the cell about `passes` times, under the limit on halvings. A
    /// remaining error is returned, or fails the cell if it is large.
    ///
    /// If the work exceeds the limit, it is redone with ever greater caps on the depth, using only
    /// a part of the limit, so that no corner of the cell is left coarse. If the error is still
    /// large, the limit is raised once.
    pub(super) fn within_limit<T>(
        &mut self,
        passes: usize,
        mut work: impl FnMut(&mut Self) -> T,
    ) -> Result<(T, Shortfall), Error> {
        let mut attempt = |csg: &mut Self, most_refinements: usize, deepest: u32| {
            (csg.most_refinements, csg.deepest) = (most_refinements, deepest);
            (csg.refinements, csg.buffers.heights.error, csg.crossing_error) = (0, 0.0, 0.0);
            let result = work(csg);
            csg.buffers.heights.check()?;
            let part = |error: f64| {
                if csg.is_stopped() { 1.0 } else { (error / csg.cell.volume).min(1.0) }
            };
            let (fit, crossing) = (part(csg.buffers.heights.error), part(csg.crossing_error));
            Ok::<_, Error>((result, Shortfall { fit, crossing }))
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
            if outcome.1.largest() > LARGE_ERROR {
                let last = attempt(self, LAST_EFFORT * MOST_REFINEMENTS, DEEPEST)?;
                outcome = if self.is_stopped() { outcome } else { last };
            }
        }
        if outcome.1.largest() > LARGE_ERROR {
            let (cell, place) = (self.id, absolute_bounds(self.cell.shape).into());
            let is_crossing = outcome.1.fit <= LARGE_ERROR;
            return Err(Error::WorkLimit { cell, place, is_crossing });
        }
        Ok(outcome)
    }

    /// Whether this attempt has exceeded its limit of work, or met a value that is not finite.
    fn is_stopped(&self) -> bool {
        self.refinements > self.most_refinements || self.buffers.heights.fault.is_some()
    }

    /// Starts the sink on the cell, and hands it the part of the cell within an expression of curved
    /// primitives. If one fit does not cover the cell, it is split into cones from `apex`.
    pub(super) fn trace_cell(&mut self, apex: DVec3, triangles: &[Triangle], expression: &[Node]) {
        let cell @ Piece { shape, .. } = self.cell;
        let Some(outlet) = &mut self.outlet else { return };
        let labels = Vec::from_iter(0..shape.facets().len() as u32);
        outlet.sink.begin_curved(outlet.cell, triangles);
        outlet.counting = Counting::PLAIN;
        if *expression == [Node::EVERYTHING] {
            return outlet.add_piece(shape, &labels);
        }
        if let Some(Ok(_)) = self.by_heights(&cell, &labels, expression) {
            return;
        }
        for (facet, label) in shape.facets().iter().zip(labels) {
            for triangle in shape.triangles_of(facet) {
                let weight = normal(triangle).dot(triangle[0] - apex).signum();
                let cone = Convex::cone(apex, triangle, Some(label));
                self.trace_cone(cone, expression, Counting { weight, ..Counting::PLAIN });
            }
        }
    }

    /// Hands the sink the part of a [`Convex::cone`] within the expression. The cone's own sign is
    /// ignored, and `counting` has the weight.
    pub(super) fn trace_cone(
        &mut self,
        cone: Option<(Convex, f64)>,
        expression: &[Node],
        counting: Counting,
    ) {
        self.recount(|old| *old = counting);
        if let Some((cone, _)) = cone {
            let halvings = expression.len().ilog2() + 5;
            self.inside(&cone, Task { expression, triangles: &[], halvings });
        }
    }

    /// Changes how the next regions count in the sink, if there is one.
    fn recount(&mut self, change: impl FnOnce(&mut Counting)) {
        if let Some(outlet) = &mut self.outlet {
            change(&mut outlet.counting);
        }
    }

    /// Returns a primitive's analytic shape, if it has one, relative to the cell's origin.
    fn analytic(&self, primitive: u32) -> Option<Analytic> {
        Some(self.scene.analytic(primitive)?.moved(-self.origin))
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
