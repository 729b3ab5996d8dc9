//! The curved analytic shapes as smooth functions that are negative inside.

use glam::{DMat3, DVec3};

use super::{Enclosure, LANES, Probes, Smooth};
use crate::geometry::tolerance::{ANALYTIC_REACH, TOUCH};
use crate::geometry::{Bounds, Interval};
use crate::phase::{Analytic, Quadric, QuadricForm, Torus};

/// This is valid only for the shapes for which [`Analytic::is_curved`] is true.
impl Smooth for Analytic {
    fn probe(&self, origin: DVec3, probes: &mut [Probes]) {
        match self.moved(-origin) {
            Self::Torus(torus) => probe_each(probes, |point| torus.at(point)),
            analytic => {
                let quadric_form = analytic.quadric_form();
                probe_each(probes, |point| quadric_form.at(point));
            }
        }
    }

    fn enclose(&self, origin: DVec3, bounds: Bounds) -> Enclosure {
        let (point, half) = (bounds.centre(), 0.5 * bounds.size());
        let far = ANALYTIC_REACH * half;
        let (centre, (value, gradient), [spread, far_spread]) = match self.moved(-origin) {
            Self::Torus(torus) => {
                let spreads = [torus.spread(point, half), torus.complex_spread(point, far)];
                (torus.centre, torus.at(point), spreads)
            }
            analytic => {
                let quadric_form = analytic.quadric_form();
                let spread = quadric_form.spread(half);
                (quadric_form.centre, quadric_form.at(point), [spread, ANALYTIC_REACH * spread])
            }
        };
        let reach = origin.abs() + point.abs() + half + centre.abs();
        let noise = TOUCH * (gradient.abs() + spread).dot(reach);
        let swing = (gradient.abs() + far_spread).dot(far);
        Enclosure { swing, ..Enclosure::new(bounds, value, gradient, spread, noise) }
    }
}

impl Analytic {
    /// Returns the value and the gradient of the shape's smooth function. The shape must be curved.
    pub(crate) fn value_and_gradient(&self, point: DVec3) -> (f64, DVec3) {
        match self {
            Self::Torus(torus) => torus.at(point),
            Self::Quadric(quadric) => quadric.at(point),
            _ => self.quadric_form().at(point),
        }
    }
}

#[inline]
fn probe_each(probes: &mut [Probes], at: impl Fn(DVec3) -> (f64, DVec3)) {
    for probes in probes {
        for lane in 0..LANES {
            let [point, direction] = probes.lane(lane);
            let (value, gradient) = at(point);
            (probes.value[lane], probes.slope[lane]) = (value, gradient.dot(direction));
        }
    }
}

impl QuadricForm {
    #[inline]
    fn at(&self, point: DVec3) -> (f64, DVec3) {
        let offset = point - self.centre;
        let (mapped, radius) = (self.map * offset, self.radius + self.taper.dot(offset));
        let gradient = 2.0 * (self.map.transpose() * mapped - radius * self.taper);
        (mapped.length_squared() - radius * radius, gradient)
    }

    /// Bounds how far each component of the gradient varies from the centre of a box with these
    /// half sizes.
    fn spread(&self, half: DVec3) -> DVec3 {
        let [x, y, z] = self.taper.to_array().map(|component| component * self.taper);
        2.0 * (self.map.transpose() * self.map - DMat3::from_cols(x, y, z)).abs() * half
    }
}

impl Quadric {
    /// Returns the same value and gradient as its `QuadricForm`, without building that.
    #[inline]
    fn at(&self, point: DVec3) -> (f64, DVec3) {
        let mapped = self.map(point - self.centre);
        (mapped.length_squared() - self.radius * self.radius, 2.0 * self.map(mapped))
    }
}

impl Torus {
    /// Returns the squared distance from the core circle minus `minor`², and the gradient of that.
    #[inline]
    fn at(&self, point: DVec3) -> (f64, DVec3) {
        let offset = self.away_from_core(point);
        (offset.length_squared() - self.minor * self.minor, 2.0 * offset)
    }

    /// Bounds the variation of the gradient as `spread` does, but at complex points. The bound is
    /// infinite unless the box is well clear of the axis.
    fn complex_spread(&self, point: DVec3, half: DVec3) -> DVec3 {
        let distance = (point - self.centre).reject_from_normalized(self.axis).length();
        let reach = half.length();
        let turn = if distance > 3.0 * reach { 4.0 * reach / distance } else { f64::INFINITY };
        2.0 * (half + self.major * turn)
    }

    /// Bounds how far each component of the gradient varies in the box `point` ± `half`.
    fn spread(&self, point: DVec3, half: DVec3) -> DVec3 {
        if self.axis == DVec3::Z {
            return self.upright_spread(point, half);
        }
        let sideways = DVec3::from(DVec3::AXES.map(|unit| self.axis.cross(unit).length()));
        let reach = (half * sideways.ceil()).length();
        let nearest = (point - self.centre).reject_from_normalized(self.axis).length() - reach;
        // The nearest point of the core turns about the axis by at most this.
        let turn = if nearest > 0.5 * reach { reach / nearest } else { 2.0 };
        2.0 * (half + self.major * turn * sideways)
    }

    /// Computes `spread` for a torus whose axis is z. With ρ the distance from the axis, the
    /// gradient in the xy plane is 2 (ρ − major) times the radial direction. Intervals of those two
    /// factors are tight in a box that is long along the ring.
    fn upright_spread(&self, point: DVec3, half: DVec3) -> DVec3 {
        let offset = point - self.centre;
        let [x, y] = [0, 1].map(|axis| Interval::around(offset[axis], half[axis]));
        let (near, far) = (x.abs().low.hypot(y.abs().low), x.magnitude().hypot(y.magnitude()));
        let (gap, gradient) =
            (Interval::new(near - self.major, far - self.major), self.at(point).1);
        let inverse = Interval::new(far.recip(), near.recip());
        let of = |along: Interval, middle: f64| {
            let direction = (along * inverse).within(Interval::around(0.0, 1.0));
            (gap * direction).scaled(2.0, -middle).magnitude()
        };
        DVec3::new(of(x, gradient.x), of(y, gradient.y), 2.0 * half.z)
    }
}
