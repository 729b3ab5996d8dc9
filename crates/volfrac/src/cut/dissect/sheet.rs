//! The surface of one curved primitive within a small region of a cell.

use glam::DVec3;

use super::level::{Level, OFF_MIDDLE, Sample};
use super::patch::{Patch, for_each_patch};
use crate::cut::smooth::enclose_hull;
use crate::geometry::tolerance::{NEARLY_QUADRATIC, ROOT_STEP, UNKNOWN_SMOOTHNESS};
use crate::geometry::{Plane, Polygon};
use crate::phase::Analytic;
use crate::phase::smooth::{Enclosure, LANES, Probes, Smooth};
use crate::scene::{Node, Scene, expression};

/// The sides of a point: bit `i` is set if it is inside the `i`th of some sheets.
pub(crate) type Sides = u64;

/// A curved primitive's function, in coordinates relative to `origin`.
#[derive(Clone, Copy)]
pub(crate) struct Sheet<'a> {
    pub(crate) primitive: u32,
    function: &'a dyn Smooth,
    /// The shape, already moved to those coordinates, if the primitive is one.
    shape: Option<Analytic>,
    origin: DVec3,
    enclosure: Enclosure,
}

impl<'a> Sheet<'a> {
    /// Prepares a primitive for the hull of `points`. Returns `None` if it is not curved.
    pub(crate) fn new(
        scene: &'a Scene<'_>,
        primitive: u32,
        origin: DVec3,
        points: &[DVec3],
    ) -> Option<Self> {
        let function = scene.primitive(primitive).smooth()?;
        let shape = scene.analytic(primitive).map(|shape| shape.moved(-origin));
        Some(Self {
            primitive,
            function,
            shape,
            origin,
            enclosure: enclose_hull(function, origin, points),
        })
    }

    /// Prepares each curved primitive of an expression.
    pub(super) fn all(
        scene: &'a Scene<'_>,
        expression: &[Node],
        origin: DVec3,
        points: &[DVec3],
    ) -> Vec<Self> {
        let members = expression::members(expression).into_iter();
        members.filter_map(|primitive| Self::new(scene, primitive, origin, points)).collect()
    }

    pub(super) fn is_quadratic(&self) -> bool {
        !matches!(self.shape, None | Some(Analytic::Torus(_)))
    }

    /// Whether the body is convex: a ball, an ellipsoid or a cylinder.
    pub(super) fn is_convex(&self) -> bool {
        matches!(self.shape, Some(Analytic::Quadric(_) | Analytic::TurnedEllipsoid(_)))
    }

    /// Whether the surface may have a tip or a crease, which no halving makes flat.
    pub(super) fn may_be_singular(&self) -> bool {
        matches!(self.shape, None | Some(Analytic::Funnel(_)))
    }

    /// Returns the greatest smoothness that samples at the corners can prove.
    pub(super) fn greatest_smoothness(&self) -> f64 {
        if self.is_quadratic() { f64::INFINITY } else { UNKNOWN_SMOOTHNESS }
    }

    /// Returns a plane to halve the region by, unless the function is so nearly quadratic there
    /// that samples at the corners describe it.
    pub(super) fn plane_if_wild(&self) -> Option<Plane> {
        let Enclosure { bounds, gradient, ripple, roughness, noise, .. } = self.enclosure;
        let is_tame = self.enclosure.turn() <= NEARLY_QUADRATIC
            && roughness <= noise
            && ripple <= ROOT_STEP * gradient.abs().dot(bounds.size());
        let (middle, axis) =
            (bounds.low.lerp(bounds.high, OFF_MIDDLE), self.enclosure.worst_axis());
        (!is_tame && !self.is_quadratic()).then(|| Plane::through(middle, DVec3::AXES[axis]))
    }

    /// Moves points that are near the surface onto it, along `up`, and returns their samples. Rounding
    /// may end a column short of the surface, where it runs along a nearly upright face.
    pub(super) fn settle(&self, points: &mut [DVec3], up: DVec3) -> Vec<Sample> {
        let (mut samples, reach) = (self.sample(points), self.enclosure.bounds.diagonal());
        for _ in 0..4 {
            let mut has_moved = false;
            for (point, &(value, gradient)) in points.iter_mut().zip(&samples) {
                let step = value / gradient.dot(up);
                if value.abs() > self.noise() && step.abs() < reach {
                    (*point, has_moved) = (*point - step * up, true);
                }
            }
            if !has_moved {
                break;
            }
            samples = self.sample(points);
        }
        samples
    }

    /// Whether a point is on the surface, to within rounding.
    pub(super) fn passes_through(&self, point: DVec3) -> bool {
        self.sample(&[point])[0].0.abs() <= 4.0 * self.noise()
    }

    /// Whether a point is inside. If it is on the surface, the side that `towards` leads to counts.
    pub(crate) fn contains(&self, point: DVec3, towards: DVec3) -> bool {
        let (value, gradient) = self.sample(&[point])[0];
        if value.abs() <= self.noise() { gradient.dot(towards) < 0.0 } else { value < 0.0 }
    }
}

/// Returns the sides of a point, as [`Sheet::contains`] finds them.
pub(crate) fn sides_at(sheets: &[Sheet<'_>], point: DVec3, towards: DVec3) -> Sides {
    let bits = sheets.iter().take(Sides::BITS as usize).enumerate();
    bits.map(|(index, sheet)| Sides::from(sheet.contains(point, towards)) << index).sum()
}

/// Visits the patches into which some sheets split a polygon. It must lie in the regions that the
/// sheets were prepared for.
pub(crate) fn for_each_patch_of(
    polygon: &Polygon,
    sheets: &[Sheet<'_>],
    visit: &mut dyn FnMut(&Patch<'_>),
) {
    let greatest = sheets.iter().map(Sheet::greatest_smoothness).fold(f64::INFINITY, f64::min);
    for_each_patch(
        polygon,
        &Vec::from_iter(sheets.iter().map(|sheet| sheet as &dyn Level)),
        greatest,
        visit,
    );
}

/// Whether an expression of these sheets holds on these sides of them.
pub(super) fn holds(expression: &[Node], sheets: &[Sheet<'_>], sides: Sides) -> bool {
    let mut known = |primitive| {
        let index = sheets.iter().position(|sheet| sheet.primitive == primitive)?;
        Some(sides.checked_shr(index as u32)? & 1 == 1)
    };
    expression::narrow(expression, &mut Vec::new(), &mut known) == Some(true)
}

impl Level for Sheet<'_> {
    fn sample(&self, points: &[DVec3]) -> Vec<Sample> {
        if points.is_empty() {
            return Vec::new();
        } else if let Some(shape) = &self.shape {
            return points.iter().map(|&point| shape.value_and_gradient(point)).collect();
        }
        // Each point takes three lanes, one for the slope along each axis.
        let (size, count) = (self.enclosure.bounds.diagonal(), 3 * points.len());
        let lanes = |first: usize| {
            Probes::from_fn(|lane| {
                let index = (first + lane).min(count - 1);
                [points[index / 3], size * DVec3::AXES[index % 3]]
            })
        };
        let mut probes = Vec::from_iter((0..count).step_by(LANES).map(lanes));
        self.function.probe(self.origin, &mut probes);
        let slope = |index: usize| probes[index / LANES].slope[index % LANES] / size;
        let sample = |first: usize| {
            (
                probes[first / LANES].value[first % LANES],
                DVec3::new(slope(first), slope(first + 1), slope(first + 2)),
            )
        };
        (0..count).step_by(3).map(sample).collect()
    }

    fn steps(&self) -> usize {
        if self.is_quadratic() { 1 } else { 2 }
    }

    fn noise(&self) -> f64 {
        if self.enclosure.noise.is_finite() { 2.0 * self.enclosure.noise } else { 0.0 }
    }
}
