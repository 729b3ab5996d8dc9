//! The volume of a piece that only curved bodies cut.

use glam::{DVec3, Vec3Swizzles};
use mesh_core::internal::Polyhedron;

use super::crossing::{Crossing, Pair};
use super::{Csg, Task};
use crate::cut::primitive::Piece;
use crate::cut::smooth::{Precision, enclose_hull};
use crate::geometry::tolerance::{FIT_ERROR, FORMULA_ERROR, LEAST_SHARE, OVERLAP_ERROR};
use crate::geometry::{Bounds, Convex, Plane, mean};
use crate::phase::Analytic;
use crate::scene::expression::{assigned, renamed};
use crate::scene::{Node, expression};

impl Csg<'_> {
    /// Returns the piece's share of the error allowed in the cell, and whether halving must stop.
    pub(super) fn precision(&self, shape: &Polyhedron, volume: f64) -> Precision {
        let is_deepest = self.depth >= self.deepest;
        if self.outlet.is_none() {
            let allowed = FIT_ERROR[0] * volume.max(LEAST_SHARE * self.scale.volume);
            let is_last = is_deepest || volume <= allowed;
            return Precision { volume: allowed, place: f64::INFINITY, is_last, stake: volume };
        }
        // However thin a piece is, its interface may be as large as the largest face of its box.
        let true_size = Bounds::from(shape.bounds()).size();
        let size = true_size / self.scale.size;
        let share = (size * size.yzx()).max_element();
        let is_last =
            is_deepest || share <= FIT_ERROR[1] || true_size.min_element() <= self.tolerance;
        Precision {
            volume: f64::INFINITY,
            place: FIT_ERROR[1] / share.max(size.length_squared() / 64.0),
            is_last,
            stake: share * self.scale.volume,
        }
    }

    /// Integrates a piece by height-function quadrature, if the expression is one smooth primitive.
    /// The result is the volume inside, or on failure the axis to halve across.
    pub(super) fn by_heights(
        &mut self,
        piece: &Piece<'_>,
        labels: &[u32],
        expression: &[Node],
    ) -> Option<Result<f64, usize>> {
        let &[Node::Primitive { primitive, negated }] = expression else { return None };
        let function = self.scene.primitive(primitive).smooth()?;
        let mut precision = self.precision(piece.shape, piece.volume);
        // An analytic shape gets another try in its own axes, so this attempt is never its last.
        precision.is_last &= self.scene.analytic(primitive).is_none();
        self.recount(|counting| counting.primitive = primitive);
        let outlet = self.outlet.as_mut().map(|outlet| (outlet, labels));
        Some(self.buffers.heights.integrate((function, negated), piece, precision, outlet))
    }

    /// Halves a piece across `axis` to make a curved surface flatter in each half, and sums `work`
    /// over the halves. Each halving counts towards the work limit.
    pub(super) fn refine(
        &mut self,
        piece: &Convex,
        axis: usize,
        work: impl Fn(&mut Self, &Convex) -> f64,
    ) -> f64 {
        (self.depth, self.refinements) = (self.depth + 1, self.refinements + 1);
        // The cut is a little off the middle, where the surface of a symmetric body would lie or
        // touch.
        let bounds = piece.bounds();
        let plane = Plane::through(bounds.low.lerp(bounds.high, 0.4871), DVec3::AXES[axis]);
        let inside = piece.halves(plane).iter().map(|half| work(self, half)).sum();
        self.depth -= 1;
        inside
    }

    /// Returns the phase's volume in a piece that several curved primitives may cut, and nothing
    /// else.
    pub(super) fn between_curves(&mut self, piece: &Convex, task: Task<'_>) -> f64 {
        let primitives = || expression::primitives(task.expression);
        let as_quadric = |primitive| match self.analytic(primitive)? {
            Analytic::Quadric(quadric) => Some((primitive, quadric)),
            _ => None,
        };
        let quadrics: Vec<_> = primitives().filter_map(as_quadric).collect();
        for (index, (a, first)) in quadrics.iter().enumerate() {
            if let Some((b, second)) =
                quadrics[..index].iter().find(|(b, second)| a != b && first.is_like(second))
            {
                let crossing = if first.coincides_with(second, self.tolerance) {
                    Crossing::Same { is_opposite: false }
                } else {
                    Crossing::Along { plane: first.radical_plane(second), empty: [true, false] }
                };
                return self.uncross(piece, [*a, *b], crossing, task);
            }
        }
        let Some(pair) =
            primitives().next().and_then(|a| Some([a, primitives().find(|&b| b != a)?]))
        else {
            debug_assert!(false, "one primitive is left to the kernels");
            return 0.0;
        };
        match self.cross(piece, pair) {
            Ok(crossing) => self.uncross(piece, pair, crossing, task),
            Err(axis) => self.refine(piece, axis, |csg, half| csg.inside(half, task)),
        }
    }

    /// Finds how two curved primitives without a radical plane meet in a piece. On failure, returns
    /// the axis to halve the piece across.
    fn cross(&mut self, piece: &Convex, pair: [u32; 2]) -> Result<Crossing, usize> {
        let (points, origin, scene) = (piece.points(), self.origin, self.scene);
        let [Some(first), Some(second)] = pair.map(|primitive| scene.primitive(primitive).smooth())
        else {
            return Err(0);
        };
        let enclosures = [first, second].map(|function| enclose_hull(function, origin, points));
        let is_fine = self.outlet.is_some()
            || pair.iter().all(|&primitive| scene.analytic(primitive).is_none());
        // The allowed error scales as the piece's size to the power 1.5. Along a curve there are
        // fewer pieces than that power assumes, and over an area there are more.
        let size = enclosures[0].bounds.diagonal() / self.scale.size.max_element();
        let relative_error = if is_fine { FORMULA_ERROR } else { OVERLAP_ERROR };
        let allowed = relative_error * self.scale.volume * size * size.sqrt() / 8.0;

        let mut shape = std::mem::take(&mut self.buffers.piece);
        piece.write_to(origin, &mut shape);
        let volume = shape.volume();
        let usual = self.precision(&shape, volume);
        let precision =
            Precision { volume: if is_fine { usual.volume } else { allowed / 64.0 }, ..usual };
        let rough =
            enclosures.iter().find(|bound| !bound.is_monotone() || bound.roughness > bound.noise);
        let heights = &mut self.buffers.heights;
        let fitted = match rough {
            Some(enclosure) => Err(enclosure.worst_axis()),
            None => heights.fit_sheet((first, false), &enclosures[0], &shape, precision),
        };
        self.buffers.piece = shape;
        let pair = Pair { fit: &heights.fit, second, origin, enclosures: &enclosures };
        let (crossing, error) = match fitted.ok().and_then(|()| pair.crossing(points)) {
            Some((crossing, error)) if error <= allowed || usual.is_last => {
                (crossing, error.min(volume))
            }
            // The piece cannot be halved again. Only the first surface is kept, so the piece may be
            // wholly wrong.
            None if usual.is_last => {
                (Crossing::Second { is_inside: second.value(origin, mean(points)) < 0.0 }, volume)
            }
            _ => {
                let sizes =
                    enclosures[0].sizes_that_matter().max(enclosures[1].sizes_that_matter());
                return Err(fitted.err().unwrap_or(sizes.max_position()));
            }
        };
        *if is_fine { &mut heights.error } else { &mut self.crossing_error } += error;
        Ok(crossing)
    }

    /// Returns the phase's volume in a piece, using `crossing` to reduce the expression to ones
    /// that each have only one of the primitives `a` and `b`.
    fn uncross(
        &mut self,
        piece: &Convex,
        [a, b]: [u32; 2],
        crossing: Crossing,
        task: Task<'_>,
    ) -> f64 {
        let expression = &match crossing {
            Crossing::Same { is_opposite } => renamed(task.expression, b, a, is_opposite),
            Crossing::Second { is_inside } => assigned(task.expression, &[(b, is_inside)]),
            Crossing::Apart { empty } => {
                return self.nested(piece, [(a, !empty[0]), (b, empty[1])], task);
            }
            Crossing::Along { plane, empty } => {
                let whole = plane.classify(piece.points(), self.tolerance * plane.normal.length());
                let mut side = |piece: &Convex, is_behind: bool| {
                    let regions = [(a, empty[0] == is_behind), (b, empty[1] != is_behind)];
                    self.nested(piece, regions, task)
                };
                if let Some(is_behind) = whole {
                    return side(piece, is_behind);
                }
                let [behind, in_front] = piece.halves(plane);
                return side(&behind, true) + side(&in_front, false);
            }
        };
        self.inside(piece, Task { expression, ..task })
    }

    /// Returns the phase's volume in a piece in which the region `outer` contains the region
    /// `inner`. Each region is given as a primitive and one of its sides.
    ///
    /// The volume is a sum of three terms: the expression with `inner` empty, minus that with
    /// `inner` empty and `outer` full, plus that with only `outer` full. Near any point two of the
    /// terms cancel, so areas add up in the same way as volumes.
    fn nested(&mut self, piece: &Convex, [outer, inner]: [(u32, bool); 2], task: Task<'_>) -> f64 {
        let no_inner = (inner.0, !inner.1);
        let [first, second, third] = [&[no_inner][..], &[no_inner, outer], &[outer]]
            .map(|values| assigned(task.expression, values));
        let mut term = |expression: &[Node], sign: f64| {
            let flip = |csg: &mut Self| csg.recount(|counting| counting.weight *= sign);
            flip(self);
            let inside = self.inside(piece, Task { expression, ..task });
            flip(self);
            sign * inside
        };
        if second == third {
            term(&first, 1.0)
        } else if second == first {
            term(&third, 1.0)
        } else {
            term(&first, 1.0) + term(&second, -1.0) + term(&third, 1.0)
        }
    }
}
