//! One sheet of a smooth surface, as a height over a rectangle.

use fearless_simd::Level;
use glam::{DMat3, DVec2, DVec3};

use super::chebyshev::{self, ORDERS, Table};
use crate::geometry::range;
use crate::geometry::tolerance::{FLAT_SHEET, ROUNDING, SMOOTH_NORMAL};
use crate::phase::smooth::{Enclosure, Probes, Smooth};

/// Coordinates (u, v, w) in which a piece lies within −1 ≤ u, v ≤ 1, the phase is below the
/// surface, and that is near w = 0. They stretch the piece's box to about a cube.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    pub(crate) origin: DVec3,
    pub(crate) axes: DMat3,
    pub(crate) inverse: DMat3,
    /// The volume of a unit cube.
    pub(crate) volume: f64,
    /// The function's rise for a unit of w; negative if the phase is where it is positive.
    pub(crate) rise: f64,
}

impl Frame {
    /// `None` if the function has no slope.
    pub(crate) fn new(enclosure: &Enclosure, negated: bool, points: &[DVec3]) -> Option<Self> {
        let (centre, half) = (enclosure.bounds.centre(), 0.5 * enclosure.bounds.size());
        let slope = enclosure.gradient * half;
        let largest = slope.abs().max_element();
        let (w, length) = (slope / largest).normalize_and_length();
        let (w, rise) = if negated { (-w, -largest * length) } else { (w, largest * length) };
        if !(rise.is_normal() && enclosure.value.is_finite()) {
            return None;
        }
        // Along the axis that lies most nearly in the surface the rectangle is tight, and a
        // function that does not depend on it does not depend on u.
        let u = DVec3::AXES[w.abs().min_position()].reject_from_normalized(w).normalize();
        let (v, stretch) = (w.cross(u), half.recip());
        let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
        for point in points {
            let point = (point - centre) * stretch;
            let at = DVec2::new(u.dot(point), v.dot(point));
            (low, high) = (low.min(at), high.max(at));
        }
        let (middle, reach) =
            (0.5 * (low + high), (0.5 * (high - low)).max(DVec2::splat(1.0 / 64.0)));
        let rows = DMat3::from_cols(u * stretch / reach.x, v * stretch / reach.y, w * stretch);
        Some(Self {
            origin: centre + half * (middle.x * u + middle.y * v - enclosure.value / rise * w),
            axes: DMat3::from_cols(half * u * reach.x, half * v * reach.y, half * w),
            inverse: rows.transpose(),
            volume: half.element_product() * reach.element_product(),
            rise,
        })
    }

    #[inline]
    pub(crate) fn locate(&self, point: DVec3) -> DVec3 {
        self.inverse * (point - self.origin)
    }
}

/// The polynomial w = h(u, v). One thread fits it again and again.
pub(crate) struct Fit {
    pub(crate) frame: Frame,
    /// That of uⁱ vʲ, for i + j below the order.
    pub(super) coefficients: Table,
    pub(super) order: usize,
    /// Bounds in the rectangle: on |h|, and on its derivatives by uu, uv and vv.
    pub(super) height: f64,
    pub(super) bends: [f64; 3],
    /// An estimate of how far the surface may be from it, and the part of that which is rounding.
    pub(crate) error: f64,
    pub(crate) noise: f64,
    pub(super) instructions: Level,
    probes: Vec<Probes>,
}

impl Fit {
    pub(crate) fn new(instructions: Level) -> Box<Self> {
        let (frame, coefficients, bends, probes) = Default::default();
        let (order, height, error, noise) = (ORDERS[0], 0.0, 0.0, 0.0);
        Box::new(Self {
            frame,
            coefficients,
            order,
            height,
            bends,
            error,
            noise,
            instructions,
            probes,
        })
    }

    /// Fits the sheet in a gentle box to `tolerance`, in units of w. Failing that, it gives the
    /// axis across which the box should be halved.
    pub(crate) fn follow(
        &mut self,
        function: &dyn Smooth,
        origin: DVec3,
        (enclosure, frame): (&Enclosure, Frame),
        tolerance: f64,
    ) -> Result<(), usize> {
        (self.frame, self.noise) = (frame, enclosure.noise / frame.rise.abs() + ROUNDING);
        let tolerance = tolerance.max(self.noise);
        if enclosure.roughness > tolerance * frame.rise.abs() {
            return Err(enclosure.worst_axis());
        }
        let mut errors = DVec2::ZERO;
        for (attempt, order) in ORDERS.into_iter().enumerate() {
            let sheet =
                chebyshev::Sheet { function, origin, frame: &frame, tolerance, noise: self.noise };
            errors = (sheet.interpolate(
                self.instructions,
                attempt,
                &mut self.probes,
                &mut self.coefficients,
            ))
            .ok_or_else(|| enclosure.worst_axis())?;
            (self.order, self.error) = (order, errors.max_element());
            if self.error <= tolerance {
                self.measure();
                return Ok(());
            }
            // Errors fall geometrically with the order.
            if self.error.powi(2) > tolerance {
                break;
            }
        }
        // A sheet that is nearly square to an axis only looks steep in a box that is thin along it.
        // Halving across that axis would follow a line of contact to no end.
        let (axis, slope) = (self.axis_along(errors.max_position(), enclosure), enclosure.gradient);
        let is_square = enclosure.spread.length() + slope.length() - slope[axis].abs()
            < FLAT_SHEET * slope.length();
        Err(if is_square { enclosure.worst_axis() } else { axis })
    }

    /// The axis that is nearest to u or to v in the stretched box.
    fn axis_along(&self, direction: usize, enclosure: &Enclosure) -> usize {
        (self.frame.axes.col(direction) / enclosure.bounds.size()).abs().max_position()
    }

    /// In a long box a fit may be good, while its true normal turns too far for the quadrature of
    /// its area. Then this gives the axis to halve across.
    pub(super) fn check_area(&self, enclosure: &Enclosure) -> Result<(), usize> {
        let (rows, [uu, uv, vv]) = (self.frame.inverse.transpose(), self.bends);
        let normal = rows * DVec3::new(-self.coefficients.0[1][0], -self.coefficients.0[0][1], 1.0);
        let lengths = DVec2::new(rows.x_axis.length(), rows.y_axis.length());
        let turns = DVec2::new(lengths.dot(DVec2::new(uu, uv)), lengths.dot(DVec2::new(uv, vv)));
        let is_smooth = turns.max_element() <= SMOOTH_NORMAL * normal.length()
            || self.bends.iter().all(|&bend| bend <= self.noise);
        if is_smooth { Ok(()) } else { Err(self.axis_along(turns.max_position(), enclosure)) }
    }

    /// Becomes the plane w = 0.
    pub(crate) fn flatten(&mut self, frame: Frame) {
        (self.frame, self.coefficients, self.order) = (frame, Table::default(), ORDERS[0]);
        (self.height, self.bends, self.error, self.noise) = (0.0, [0.0; 3], 0.0, 0.0);
    }

    fn measure(&mut self) {
        [self.height, self.bends[0], self.bends[1], self.bends[2]] =
            chebyshev::bounds(self.instructions, &self.coefficients, self.order);
    }

    /// Whether a polygon is wet, if it is clear of all the heights.
    pub(super) fn classify(&self, points: &[DVec3]) -> Option<bool> {
        let [least, greatest] = range(points.iter().map(|point| point.z));
        let margin = self.height + 2.0 * (self.error + self.noise);
        (greatest < -margin || least > margin).then_some(greatest < 0.0)
    }
}
