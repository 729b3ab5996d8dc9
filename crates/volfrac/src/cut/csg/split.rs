//! Splitting a convex piece until at most one body cuts each part.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::{CROWD, Csg, PrimitiveTriangle, Task};
use crate::cut::primitive::Piece;
use crate::cut::quadrics;
use crate::cut::triangles::Portion;
use crate::geometry::tolerance::ABOVE_NOISE;
use crate::geometry::{Convex, Plane, mean, normal, total_area};
use crate::phase::Analytic;
use crate::scene::expression::assigned;
use crate::scene::{Node, expression};

impl Csg<'_> {
    /// Returns the volume of `piece` within the expression, and hands its regions to the sink, if
    /// there is one.
    pub(super) fn inside(&mut self, piece: &Convex, task: Task<'_>) -> f64 {
        if piece.points().is_empty() || *task.expression == [Node::NOTHING] || self.is_stopped() {
            return 0.0;
        }
        let mut shape = std::mem::take(&mut self.buffers.piece);
        piece.write_to(self.origin, &mut shape);
        let as_needle = piece.volume_if_slender(&shape);
        let volume = as_needle.unwrap_or_else(|| shape.volume());
        let mut triangles: Vec<PrimitiveTriangle> = (task.triangles.iter())
            .filter(|(_, triangle)| piece.may_be_cut_by(&shape, *triangle, self.tolerance))
            .copied()
            .collect();
        let mut rest = Vec::with_capacity(task.expression.len());
        let decided = expression::narrow(task.expression, &mut rest, &mut |primitive| {
            if self.scene.surface(primitive).is_none() {
                let body = self.scene.primitive(primitive);
                return body.classify_hull(self.origin, piece.points(), self.tolerance);
            }
            let is_missed = triangles.iter().all(|&(owner, _)| owner != primitive);
            is_missed.then(|| self.contains_middle(primitive, piece))
        });
        triangles.retain(|&(owner, _)| expression::primitives(&rest).any(|kept| kept == owner));
        let is_plane =
            |primitive| matches!(self.scene.analytic(primitive), Some(Analytic::HalfSpace { .. }));
        let whole = Piece { shape: &shape, volume, tolerance: self.tolerance };
        let labels = if self.outlet.is_some() { piece.labels() } else { Vec::new() };
        // This is the volume, or `Err` with an axis if a fit failed, or `None` if no kernel applies.
        let inside = match decided.or_else(|| expression::collapse(&mut rest)) {
            // A piece without volume may still carry a part of the cell's faces, which a sink
            // needs.
            _ if volume <= 0.0 && self.outlet.is_none() => Some(Ok(0.0)),
            Some(inside) => {
                if inside && let Some(outlet) = &mut self.outlet {
                    outlet.add_piece(&shape, &labels);
                }
                Some(Ok(f64::from(inside) * volume))
            }
            // In a needle, the closed form for a plane would lose the digits that
            // `volume_if_slender` kept. Splitting by the plane does not.
            None if as_needle.is_some() && expression::primitives(&rest).all(is_plane) => None,
            None => (self.in_closed_form(&whole, &rest))
                .or_else(|| self.in_one_surface(&shape, &rest, &triangles))
                .map(|fraction| Ok(fraction * volume))
                .or_else(|| self.by_heights(&whole, &labels, &rest)),
        };
        if volume > 0.0
            && let Some(Ok(inside)) = inside
        {
            self.wet_area += inside / volume * total_area(&shape);
        }
        self.buffers.piece = shape;
        let task = Task { expression: &rest, triangles: &triangles, ..task };
        match (inside, &rest[..]) {
            (Some(Ok(inside)), _) => inside.min(volume).max(0.0),
            (Some(Err(_)), &[Node::Primitive { primitive, negated }])
                if let Some(analytic) = self.analytic(primitive) =>
            {
                self.recount(|counting| counting.primitive = primitive);
                self.in_own_axes(piece, analytic, negated)
            }
            (Some(Err(axis)), _) => self.refine(piece, axis, |csg, half| csg.inside(half, task)),
            (None, _) => self.split(piece, task),
        }
    }

    /// Returns the fraction of a piece in closed form, if it has one and no sink wants its geometry.
    fn in_closed_form(&mut self, piece: &Piece<'_>, expression: &[Node]) -> Option<f64> {
        if self.outlet.is_some() {
            return None;
        }
        quadrics::fraction(self.scene, expression, piece, &mut self.buffers.chords)
    }

    /// Whether a piece that a surface does not cut is inside that surface. The closest point of an
    /// open surface may be beyond a wall, so for those the shadows in the cell are tried first.
    fn contains_middle(&mut self, primitive: u32, piece: &Convex) -> bool {
        let middle = mean(piece.points());
        if self.scene.surface(primitive).is_some_and(|surface| !surface.is_closed())
            && let near = triangles_of(self.triangles, primitive)
            && !near.is_empty()
            && let view = self.buffers.kernel.view(self.cell.shape, self.cell.volume, &near, middle)
            && let Some(is_inside) = view.apex_side()
        {
            return is_inside;
        }
        self.scene.primitive(primitive).distance(self.origin + middle) < 0.0
    }

    /// Returns the fraction of a piece, if the expression is one surface and its kernel is sure.
    fn in_one_surface(
        &mut self,
        shape: &Polyhedron,
        expression: &[Node],
        triangles: &[PrimitiveTriangle],
    ) -> Option<f64> {
        let &[Node::Primitive { primitive, negated }] = expression else { return None };
        self.scene.surface(primitive)?;
        let triangles = &triangles_of(triangles, primitive);
        let whole = Piece { shape, volume: shape.volume(), tolerance: self.tolerance };
        let fraction = match self.buffers.kernel.cut(shape, whole.volume, triangles) {
            Portion::Fraction(fraction) if !may_be_swapped(fraction, &whole) => fraction,
            // A piece that seems uniform cannot be classified by one point, since that point may
            // lie in the tip of a spike.
            _ => return None,
        };
        Some(if negated { 1.0 - fraction } else { fraction })
    }

    /// Returns the phase's volume in a piece that no single kernel can handle, by splitting the
    /// piece and summing over the parts.
    fn split(&mut self, piece: &Convex, task: Task<'_>) -> f64 {
        let Task { expression, triangles, halvings } = task;
        let primitives = || expression::primitives(expression);
        let halved = Task { halvings: halvings.saturating_sub(1), ..task };
        if self.depth == 0
            && let Some(inside) = self.within_contents(piece, task)
        {
            return inside;
        }
        // Seams come first: splitting by one halves the branches of its formula, however many there
        // are.
        let seam = primitives().find(|&primitive| self.scene.is_seam(primitive));
        if seam.is_none() && primitives().count() > CROWD && halvings > 0 {
            return self.halve(piece, halved);
        }
        for primitive in seam.into_iter().chain(primitives()) {
            if let Some(Analytic::HalfSpace { point, normal }) = self.analytic(primitive) {
                let plane = Plane::through(point, normal);
                let mut side = |inside: bool, plane: Plane| match &assigned(
                    expression,
                    &[(primitive, inside)],
                )[..]
                {
                    [Node::NOTHING] => 0.0,
                    expression => self.inside(&piece.behind(plane), Task { expression, ..task }),
                };
                return side(true, plane) + side(false, plane.reversed());
            }
        }
        if triangles.len() > CROWD && halvings > 0 {
            return self.halve(piece, halved);
        }
        if triangles.is_empty() {
            return self.between_curves(piece, task);
        }
        let mut others = triangles.to_vec();
        let (_, triangle) = others.swap_remove(triangles.len() / 2);
        let halves = piece.halves(Plane::through(triangle[0], normal(triangle)));
        halves.iter().map(|half| self.inside(half, Task { triangles: &others, ..task })).sum()
    }

    /// Halves a piece across its longest axis, and returns the phase's volume in both halves
    /// together.
    fn halve(&mut self, piece: &Convex, task: Task<'_>) -> f64 {
        let bounds = piece.bounds();
        let (middle, axis) = (bounds.centre(), DVec3::AXES[bounds.size().max_position()]);
        piece.halves(Plane::through(middle, axis)).iter().map(|half| self.inside(half, task)).sum()
    }
}

/// Returns the corners of the triangles that bound one primitive.
fn triangles_of(triangles: &[PrimitiveTriangle], primitive: u32) -> Vec<[DVec3; 3]> {
    triangles.iter().filter(|(owner, _)| *owner == primitive).map(|&(_, corners)| corners).collect()
}

/// Whether rounding may have given the shadows in a piece the wrong sign, which swaps full and
/// empty. The kernel estimates only the noise of the triangles, however little of them is in the
/// piece. But a sliver's faces are rounded too, and they are large for its volume.
fn may_be_swapped(fraction: f64, piece: &Piece<'_>) -> bool {
    let noise = piece.tolerance * total_area(piece.shape);
    fraction.min(1.0 - fraction) * piece.volume < ABOVE_NOISE * noise
}
