//! A box mapped to the unit cube, and oriented so that the phase is at the corner (0, 0, 0).

use glam::DVec3;

use crate::geometry::tolerance::{ROUNDING, STEADY_SLOPE, TAME_SWING};
use crate::phase::smooth::{Enclosure, LANES, Lanes, Probes, Smooth};

/// The slope of ψ along an axis is within `spread` of `middle`, which is not negative.
#[derive(Clone, Copy)]
pub(super) struct Slope {
    pub(super) middle: f64,
    pub(super) spread: f64,
}

impl Slope {
    /// Whether the slope stays well above zero throughout the box.
    #[inline]
    pub(super) fn is_steady(self) -> bool {
        self.spread < STEADY_SLOPE * self.middle
    }

    /// Returns a lower bound on the slope.
    #[inline]
    pub(super) fn least(self) -> f64 {
        self.middle - self.spread
    }
}

/// A function on the unit cube. ψ is that function, scaled to be negative in the phase and to rise
/// by about one along w.
pub(super) struct Cube<'a> {
    function: &'a dyn Smooth,
    origin: DVec3,
    /// The factor that turns the function into ψ.
    pub(super) scale: f64,
    /// For each of u, v and w: the physical axis, the coordinate at zero, and its change per unit.
    pub(super) axes: [(usize, f64, f64); 3],
    pub(super) slopes: [Slope; 3],
    /// `noise` is the rounding error of ψ, and `tolerance` the error allowed in the fraction.
    pub(super) noise: f64,
    pub(super) tolerance: f64,
}

impl<'a> Cube<'a> {
    /// Returns `None` unless the function rises steadily along some axis, and has no finer detail
    /// than samples would show.
    #[inline]
    pub(super) fn new(
        (function, negated): (&'a dyn Smooth, bool),
        origin: DVec3,
        enclosure: &Enclosure,
        tolerance: f64,
    ) -> Option<Self> {
        let (bounds, size) = (enclosure.bounds, enclosure.bounds.size());
        let w = (enclosure.gradient * size).abs().max_position();
        let unit = (enclosure.gradient[w] * size[w]).abs().recip();
        let scale = if negated { -unit } else { unit };
        let (rises, spreads) = (enclosure.gradient * size * scale, enclosure.spread * size * unit);
        let slope = |axis: usize| Slope { middle: rises[axis].abs(), spread: spreads[axis] };
        if !(unit.is_normal() && slope(w).is_steady() && enclosure.swing * unit <= TAME_SWING) {
            return None;
        }
        // v is the axis with the better steady slope. If neither is steady, v runs across the
        // crest.
        let merit = |slope: Slope| match slope.is_steady() {
            true => (true, slope.least()),
            false => (false, slope.middle + slope.spread),
        };
        let (u, v) = ((w + 1) % 3, (w + 2) % 3);
        let order = if merit(slope(u)) > merit(slope(v)) { [v, u, w] } else { [u, v, w] };
        let axes = order.map(|axis| match rises[axis] < 0.0 {
            true => (axis, bounds.high[axis], -size[axis]),
            false => (axis, bounds.low[axis], size[axis]),
        });
        let noise = enclosure.noise * unit + ROUNDING;
        let (slopes, tolerance) = (order.map(slope), tolerance.max(noise));
        let cube = Self { function, origin, scale, axes, slopes, noise, tolerance };
        noise.is_finite().then_some(cube)
    }

    /// Sets one of the probes' coordinates: u, v or w for a `coordinate` of 0, 1 or 2.
    #[inline(always)]
    fn place(&self, probes: &mut Probes, coordinate: usize, places: Lanes) {
        let (axis, start, step) = self.axes[coordinate];
        for (point, place) in probes.point[axis].iter_mut().zip(places) {
            *point = start + step * place;
        }
    }

    /// Sets all three coordinates of the probes, and asks for slopes along the coordinate `along`.
    #[inline(always)]
    pub(super) fn aim(&self, probes: &mut Probes, [u, v, w]: [Lanes; 3], along: usize) {
        self.place(probes, 0, u);
        self.place(probes, 1, v);
        self.place(probes, 2, w);
        probes.direction = [[0.0; LANES]; 3];
        probes.direction[self.axes[along].0] = [self.axes[along].2; LANES];
    }

    /// Evaluates the function at the probes. Multiply the results by `scale` to get ψ.
    #[inline(always)]
    pub(super) fn probe(&self, probes: &mut [Probes]) {
        self.function.probe(self.origin, probes);
    }
}
