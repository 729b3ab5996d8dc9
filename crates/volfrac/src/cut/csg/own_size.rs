//! Bodies that are small or thin compared with their piece. They are cut from their own bounding
//! boxes, so that errors are relative to their own size.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3};

use super::{Csg, Task};
use crate::cut::primitive::Piece;
use crate::geometry::tolerance::{FIT_ERROR, OWN_MARGIN, SMALL_IN_PIECE, TIE};
use crate::geometry::{Bounds, Convex, Plane};
use crate::phase::smooth::Smooth;
use crate::phase::{Analytic, OwnAxes, Torus};
use crate::scene::expression;

/// A torus whose major radius exceeds this many minor radii is integrated in sectors.
const THIN_RING: f64 = 4.0;
/// Each sector may bend by at most this fraction of the minor radius.
const STRAIGHT: f64 = 0.25;
/// The angle at which the first sector starts. It is irregular, so that no two sectors meet in a
/// face of a mesh that shares the torus's symmetry.
const FIRST_ANGLE: f64 = 0.2937;

/// The region that errors are measured against: the cell, or a box within it.
#[derive(Clone, Copy, Default)]
pub(super) struct Scale {
    pub(super) volume: f64,
    pub(super) size: DVec3,
}

impl Csg<'_> {
    /// Runs `work` with errors measured against a box of `size`. Its errors are then scaled up as
    /// if that box were the cell.
    fn at_scale_of<T>(&mut self, size: DVec3, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, size) = (self.scale, size.min(DVec3::splat(self.scale.size.max_element())));
        let volume = size.element_product().clamp(f64::MIN_POSITIVE, outer.volume);
        let errors =
            [&mut self.buffers.heights.error, &mut self.crossing_error].map(std::mem::take);
        self.scale = Scale { volume, size };
        let result = work(self);
        self.scale = outer;
        // No body is known better than the rounding of its position, so that much error is not
        // counted.
        let error = self.buffers.heights.error / volume - self.tolerance / size.min_element();
        self.buffers.heights.error = errors[0] + error.max(0.0) * outer.volume;
        self.crossing_error = errors[1] + self.crossing_error / volume * outer.volume;
        result
    }

    /// Returns the phase's volume in a piece if everything that cuts it lies within a far smaller
    /// box, and otherwise `None`. Cutting that box out directly saves the halvings that it would
    /// take to reach it.
    pub(super) fn within_contents(&mut self, piece: &Convex, task: Task<'_>) -> Option<f64> {
        let mut contents = Bounds::of(task.triangles.iter().flat_map(|&(_, corners)| corners));
        let whole = piece.bounds();
        for primitive in expression::primitives(task.expression) {
            if self.scene.surface(primitive).is_none() {
                let analytic = self.analytic(primitive).filter(Analytic::is_curved)?;
                contents = contents.union(OwnAxes::new(analytic, piece.points()).outer_bounds());
            }
        }
        let size = contents.diagonal();
        if !(self.tolerance / OWN_MARGIN..SMALL_IN_PIECE * whole.diagonal()).contains(&size) {
            return None;
        }
        let scene = self.scene;
        let beyond = expression::narrowed(task.expression, &mut |primitive| {
            scene.analytic(primitive).map(|_| false)
        });
        let (mut outside, bounds) = (0.0, contents.grown(OWN_MARGIN * size));
        let core = piece.within(bounds, |part| {
            outside += self.inside(&part, Task { expression: &beyond, triangles: &[], ..task });
        });
        let size = DVec3::splat(bounds.diagonal());
        Some(outside + self.at_scale_of(size, |csg| csg.inside(&core, task)))
    }

    /// Returns the phase's volume in a piece that one analytic shape cuts, with too much curvature
    /// for a single fit. The shape is integrated in its own axes.
    pub(super) fn in_own_axes(&mut self, piece: &Convex, analytic: Analytic, negated: bool) -> f64 {
        let sign = if negated { -1.0 } else { 1.0 };
        let inside = match analytic {
            Analytic::Torus(ring) if ring.major > THIN_RING * ring.minor => {
                self.within_sector(piece, ring, [FIRST_ANGLE, FIRST_ANGLE + 2.0 * PI], sign)
            }
            _ => {
                let axes = OwnAxes::new(analytic, piece.points());
                self.fitted_in_axes(&self.core(piece, &axes).0, &axes, sign)
            }
        };
        if !negated {
            return inside;
        }
        piece.write_to(self.origin, &mut self.buffers.piece);
        if let Some(outlet) = &mut self.outlet {
            outlet.add_piece(&self.buffers.piece, &piece.labels());
        }
        self.buffers.piece.volume() - inside
    }

    /// Returns the part of a piece within the box around a shape, and that box, both in the shape's
    /// axes.
    fn core(&self, piece: &Convex, axes: &OwnAxes) -> (Convex, Bounds) {
        let margin = OWN_MARGIN * axes.bounds.size() + self.tolerance;
        let bounds = Bounds { low: axes.bounds.low - margin, high: axes.bounds.high + margin };
        (piece.mapped(|point| axes.local(point)).within(bounds, drop), bounds)
    }

    /// Runs `work` in other axes. The regions that it finds count with the `sense`.
    fn in_axes(&mut self, axes: &OwnAxes, sense: f64, work: impl FnOnce(&mut Self) -> f64) -> f64 {
        let axes = DAffine3::from_mat3_translation(axes.turn, axes.origin);
        self.recount(|counting| (counting.axes, counting.sense) = (axes, sense));
        let inside = work(self);
        self.recount(|counting| (counting.axes, counting.sense) = (DAffine3::IDENTITY, 1.0));
        inside
    }

    /// Returns the volume of `core` within a shape, with errors measured against the shape's box.
    /// `core` is in the shape's `axes`, and its regions count with the `sense`.
    fn fitted_in_axes(&mut self, core: &Convex, axes: &OwnAxes, sense: f64) -> f64 {
        let work = |csg: &mut Self| csg.upright(core, &axes.analytic);
        self.in_axes(axes, sense, |csg| csg.at_scale_of(axes.size, work))
    }

    /// Returns the volume of a piece within the sector of a thin torus between two angles. No
    /// single box fits such a torus closely, so the angle is halved until a sector is nearly
    /// straight. A sector that no face of the piece comes near has a closed form.
    fn within_sector(
        &mut self,
        piece: &Convex,
        ring: Torus,
        [first, last]: [f64; 2],
        sign: f64,
    ) -> f64 {
        let (axes, half) = (OwnAxes::of_sector(ring, [first, last]), 0.5 * (last - first));
        let (core, bounds) = self.core(piece, &axes);
        let slack = TIE * bounds.size();
        let is_at = |point: &DVec3, corner: DVec3| (point - corner).abs().cmple(slack).all();
        let has = |corner| core.points().iter().any(|point| is_at(point, corner));
        if core.points().is_empty() || self.is_stopped() {
            0.0
        } else if (0..8).all(|corner| has(bounds.corner(corner))) {
            self.in_axes(&axes, sign, |csg| {
                if let Some(outlet) = &mut csg.outlet {
                    outlet.sink.add_sector(ring, half, &outlet.counting);
                }
                PI * ring.minor * ring.minor * (2.0 * half * ring.major)
            })
        } else if axes.bounds.size().x > (2.0 + STRAIGHT) * ring.minor {
            self.refinements += 1;
            let halves = [[first, first + half], [first + half, last]];
            halves.into_iter().map(|angles| self.within_sector(piece, ring, angles, sign)).sum()
        } else {
            let (sin, cos) = half.sin_cos();
            let end = |side: f64| Plane { normal: DVec3::new(-sin, side * cos, 0.0), offset: 0.0 };
            self.fitted_in_axes(&core.behind(end(1.0)).behind(end(-1.0)), &axes, sign)
        }
    }

    /// Returns the volume of a piece within a shape, halving the piece until the surface can be
    /// fitted. The piece must already be in the shape's own axes.
    fn upright(&mut self, piece: &Convex, analytic: &Analytic) -> f64 {
        if piece.points().is_empty() || self.is_stopped() {
            return 0.0;
        }
        piece.write_to(DVec3::ZERO, &mut self.buffers.piece);
        let (shape, volume) = (&self.buffers.piece, self.buffers.piece.volume());
        if volume <= 0.0 && self.outlet.is_none() {
            return 0.0;
        }
        let (mut precision, labels) = (self.precision(shape, volume), piece.labels());
        // A shape's surface does not lie within a flat sliver, but may cross its faces. So a sliver
        // is still halved, across its two broad axes.
        let size = piece.bounds().size();
        let is_broad = size.cmpgt(DVec3::splat(self.tolerance));
        if self.outlet.is_some() && is_broad.bitmask().count_ones() == 2 {
            precision.is_last =
                self.depth >= self.deepest || precision.stake <= FIT_ERROR[1] * self.scale.volume;
        }
        let whole = Piece { shape, volume, tolerance: self.tolerance };
        let outlet = self.outlet.as_mut().map(|outlet| (outlet, &labels[..]));
        match self.buffers.heights.integrate((analytic, false), &whole, precision, outlet) {
            Ok(inside) => inside.min(volume).max(0.0),
            Err(axis) => {
                let others = || analytic.enclose(DVec3::ZERO, piece.bounds()).sizes_that_matter();
                let axis = if is_broad.test(axis) { axis } else { others().max_position() };
                self.refine(piece, axis, |csg, half| csg.upright(half, analytic))
            }
        }
    }
}
