//! Bodies defined as the region where a smooth function is negative, and the queries that the
//! kernels make of that function. A sheet here is a single smooth piece of its zero set.

mod analytic;
mod fine_features;
mod nearest;
mod sampled;
mod slide;

use glam::{DVec3, Vec3Swizzles};

pub(crate) use nearest::{Nearest, value_and_gradient};
pub use sampled::LevelSet;
pub(crate) use sampled::Sampled;
pub(crate) use slide::Slider;

use crate::geometry::tolerance::{FLAT_SHEET, LARGEST, MONOTONE, ROOT_STEP, TIE};
use crate::geometry::{Bounds, Interval, range};

pub(crate) const LANES: usize = 8;
pub(crate) type Lanes = [f64; LANES];

/// A smooth function of position. Points and boxes are given relative to an `origin` near them.
pub(crate) trait Smooth: Sync {
    /// Fills in the value at each probe's point, and the derivative along its direction.
    fn probe(&self, origin: DVec3, probes: &mut [Probes]);

    /// Returns bounds on the function and its gradient in a box.
    fn enclose(&self, origin: DVec3, bounds: Bounds) -> Enclosure;

    /// Returns a cheap but loose range of the values in a box.
    fn range(&self, bounds: Bounds) -> Interval {
        self.enclose(DVec3::ZERO, bounds).range
    }

    fn value(&self, origin: DVec3, point: DVec3) -> f64 {
        let mut probes = [Probes::from_fn(|_| [point, DVec3::ZERO])];
        self.probe(origin, &mut probes);
        probes[0].value[0]
    }

    fn as_sampled(&self) -> Option<&Sampled<'_>> {
        None
    }
}

/// A point and a direction in each vector lane, with the value and the slope found there. A
/// direction's length should be the scale on which the function is smooth.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Probes {
    pub(crate) point: [Lanes; 3],
    pub(crate) direction: [Lanes; 3],
    pub(crate) value: Lanes,
    pub(crate) slope: Lanes,
}

impl Probes {
    /// Builds the probes from a function that gives the point and the direction of each lane.
    #[inline]
    pub(crate) fn from_fn(mut of_lane: impl FnMut(usize) -> [DVec3; 2]) -> Self {
        let mut probes = Self::default();
        for lane in 0..LANES {
            let [point, direction] = of_lane(lane);
            for axis in 0..3 {
                probes.point[axis][lane] = point[axis];
                probes.direction[axis][lane] = direction[axis];
            }
        }
        probes
    }

    #[inline]
    fn lane(&self, lane: usize) -> [DVec3; 2] {
        [&self.point, &self.direction].map(|[x, y, z]| DVec3::new(x[lane], y[lane], z[lane]))
    }
}

/// Bounds each component of a cross product, given bounds on the components of its two factors.
#[inline]
pub(crate) fn cross_bound(a: DVec3, b: DVec3) -> DVec3 {
    a.yzx() * b.zxy() + a.zxy() * b.yzx()
}

/// Bounds on a function and its gradient in a box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Enclosure {
    pub(crate) bounds: Bounds,
    /// The value at the box's centre.
    pub(crate) value: f64,
    pub(crate) range: Interval,
    /// Each component of the gradient is within `spread` of this.
    pub(crate) gradient: DVec3,
    pub(crate) spread: DVec3,
    /// A bound on the rounding error of a value.
    pub(crate) noise: f64,
    /// A bound on the contribution of terms that change too fast for samples of the box to resolve.
    pub(crate) roughness: f64,
    /// A bound on the contribution of terms that bend back and forth within the box.
    pub(crate) ripple: f64,
    /// A bound on how far the function differs from `value` at complex points, in the box enlarged
    /// [`ANALYTIC_REACH`] times about its centre. It is not finite unless the function is known to
    /// be analytic there.
    ///
    /// [`ANALYTIC_REACH`]: crate::geometry::tolerance::ANALYTIC_REACH
    pub(crate) swing: f64,
}

impl Enclosure {
    pub(crate) fn unknown(bounds: Bounds, value: f64) -> Self {
        let (gradient, spread) = (DVec3::ZERO, DVec3::INFINITY);
        Self { range: Interval::ALL, ..Self::new(bounds, value, gradient, spread, 0.0) }
    }

    /// Builds an enclosure whose range follows from the mean value theorem.
    pub(crate) fn new(
        bounds: Bounds,
        value: f64,
        gradient: DVec3,
        spread: DVec3,
        noise: f64,
    ) -> Self {
        let range = Interval::around(value, 0.5 * (gradient.abs() + spread).dot(bounds.size()));
        let (roughness, ripple, swing) = (0.0, 0.0, f64::INFINITY);
        Self { bounds, value, range, gradient, spread, noise, roughness, ripple, swing }
    }

    /// Estimates the largest angle by which the gradient turns, with the box stretched to a cube.
    pub(crate) fn turn(&self) -> f64 {
        let size = self.bounds.size();
        let rise = (self.gradient * size).abs().max_element();
        (self.spread * size / rise).length() / (self.gradient * size / rise).length()
    }

    /// Whether the function rises along one direction throughout, so that its zeros are one sheet.
    pub(crate) fn is_monotone(&self) -> bool {
        self.turn() <= MONOTONE
    }

    /// The box's size along the axes that the function depends on, and zero along the others.
    pub(crate) fn sizes_that_matter(&self) -> DVec3 {
        let matters = (self.gradient.abs() + self.spread).cmpne(DVec3::ZERO);
        DVec3::select(matters, self.bounds.size(), DVec3::ZERO)
    }

    /// Returns `sizes_that_matter`, each limited to 16 times the extent of a flat sheet along that
    /// axis. This shortens a box that is tall across the sheet.
    pub(crate) fn extents(&self) -> DVec3 {
        let sizes = self.sizes_that_matter();
        let rises = (self.gradient.abs() + self.spread) * sizes;
        let slopes = (self.gradient.abs() - self.spread).max(DVec3::splat(f64::MIN_POSITIVE));
        let extents = sizes.min(16.0 * (rises.yzx() + rises.zxy()) / slopes);
        // If the function depends on one axis alone, these extents vanish, so use the box's sizes.
        if extents.max_element() > TIE * sizes.max_element() { extents } else { sizes }
    }

    pub(crate) fn breadth(&self) -> f64 {
        self.extents().max_element()
    }

    /// Whether the zeros form one sheet that is so flat that most points have a unique closest
    /// point on it.
    pub(crate) fn is_flat_sheet(&self) -> bool {
        let (slope, size) = (self.gradient.length(), self.sizes_that_matter().max_element());
        self.spread.length() <= FLAT_SHEET * slope && self.ripple <= ROOT_STEP * slope * size
    }

    /// Whether some normal of the sheet in this box may pass through `point`. False is certain;
    /// true is not.
    pub(crate) fn may_face(&self, point: DVec3) -> bool {
        let (way, half) = (point - self.bounds.centre(), 0.5 * self.bounds.size());

        let doubt =
            cross_bound(self.spread, way.abs() + half) + cross_bound(self.gradient.abs(), half);
        self.gradient.cross(way).abs().cmple((1.0 + TIE) * doubt).all()
    }

    /// Whether no zero in the box is nearer to a point than `distance`.
    pub(crate) fn is_beyond(&self, point: DVec3, distance: f64) -> bool {
        let height = (self.value + self.gradient.dot(point - self.bounds.centre())).abs();
        height - 0.5 * self.spread.dot(self.bounds.size()) >= distance * self.gradient.length()
    }

    /// Returns `Some(true)` if the convex hull of some points in the box is wholly inside the body,
    /// `Some(false)` if it is wholly outside, and otherwise `None`. A sheet within rounding of the
    /// hull may lie on a face, and gives `None`.
    pub(crate) fn classify(&self, points: &[DVec3]) -> Option<bool> {
        let centre = self.bounds.centre();
        self.classify_rises(range(points.iter().map(|point| self.gradient.dot(point - centre))))
    }

    /// Classifies the whole box, as `classify` does a hull.
    #[inline]
    pub(crate) fn classify_box(&self) -> Option<bool> {
        let rise = 0.5 * self.gradient.abs().dot(self.bounds.size());
        self.classify_rises([-rise, rise])
    }

    /// Classifies points at which the linear term, `gradient` · (x − centre), lies between `least`
    /// and `greatest`.
    #[inline]
    fn classify_rises(&self, [least, greatest]: [f64; 2]) -> Option<bool> {
        let bend = 0.5 * self.spread.dot(self.bounds.size());
        let linear = Interval::new(self.value + least - bend, self.value + greatest + bend);
        let values = self.range.within(linear);
        // Beside a pole, `noise` comes from values far from zero and is too wide a margin, so a
        // relative margin is tried too.
        values
            .is_negative(2.0 * self.noise)
            .or_else(|| values.is_negative(TIE * self.value.abs()).filter(|_| !self.is_monotone()))
    }

    /// Returns the axis across which halving the box does most to flatten the function. An axis
    /// that the function does not depend on is never chosen, so a singular line along it costs no
    /// more than a point.
    pub(crate) fn worst_axis(&self) -> usize {
        let (size, bend) = (self.bounds.size(), self.spread * self.bounds.size());
        // A bound that far exceeds the range comes from a pole in the box, and says nothing about
        // the direction.
        let is_wild = bend.cmpgt(DVec3::splat(4.0 * self.range.radius().min(LARGEST)));
        match bend.max_element() {
            _ if is_wild.any() => DVec3::select(is_wild, size, DVec3::ZERO).max_position(),
            0.0 => size.max_position(),
            _ => bend.max_position(),
        }
    }
}
