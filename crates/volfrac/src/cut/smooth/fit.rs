//! One sheet of a smooth surface, as a height over a rectangle.

use fearless_simd::Level;
use glam::{DMat3, DVec2, DVec3};

use super::chebyshev::{self, ORDERS, Table};
use crate::geometry::range;
use crate::geometry::tolerance::{FLAT_SHEET, ROUNDING, SMOOTH_NORMAL};
use crate::phase::smooth::{Enclosure, Probes, Smooth};

/// Coordinates (u, v, w) in which a piece lies within −1 ≤ u, v ≤ 1, the surface is near w = 0, and
/// the phase is below the surface. They stretch the piece's box to about a cube.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frame {
    pub(crate) origin: DVec3,
    pub(crate) axes: DMat3,
    pub(crate) inverse: DMat3,
    /// The physical volume of a unit cube in (u, v, w).
    pub(crate) volume: f64,
    /// The function's change per unit of w. It is negative if the phase is where the function is
    /// positive.
    pub(crate) rise: f64,
}

impl Frame {
    /// Builds the frame around `points`, with w along the function's gradient. Returns `None` if
    /// the function is not monotone there, or has no slope.
    pub(crate) fn new(enclosure: &Enclosure, negated: bool, points: &[DVec3]) -> Option<Self> {
        let (centre, half) = (enclosure.bounds.centre(), 0.5 * enclosure.bounds.size());
        let slope = enclosure.gradient * half;
        let largest = slope.abs().max_element();
        let (w, length) = (slope / largest).normalize_and_length();
        let (w, rise) = if negated { (-w, -largest * length) } else { (w, largest * length) };
        if !(enclosure.is_monotone() && rise.is_normal() && enclosure.value.is_finite()) {
            return None;
        }
        // u follows the coordinate axis that lies most nearly in the surface. The rectangle is then
        // tight, and a function that does not depend on that axis does not depend on u.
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

    /// Returns the coordinates (u, v, w) of a point that is relative to the piece's origin.
    #[inline]
    pub(crate) fn locate(&self, point: DVec3) -> DVec3 {
        self.inverse * (point - self.origin)
    }
}

/// The polynomial w = h(u, v) that approximates the surface. Each thread reuses one for all pieces.
pub(crate) struct Fit {
    pub(crate) frame: Frame,
    /// Entry (i, j) is the coefficient of uⁱ vʲ, for i + j below the order.
    pub(super) coefficients: Table,
    pub(super) order: usize,
    /// Bounds over the rectangle: `height` on |h|, and `bends` on |h_uu|, |h_uv| and |h_vv|.
    pub(super) height: f64,
    pub(super) bends: [f64; 3],
    /// `error` estimates how far the surface may be from the fit. `noise` is the part due to
    /// rounding.
    pub(crate) error: f64,
    pub(crate) noise: f64,
    pub(super) instructions: Level,
    probes: Vec<Probes>,
}

impl Fit {
    /// Creates the fit of one thread, which follows no surface yet.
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

    /// Fits the surface to `tolerance`, in units of w, in a box where the function is monotone. On
    /// failure, returns the axis across which the box should be halved.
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
            let Self { instructions, probes, coefficients, .. } = self;
            let found = sheet.interpolate(*instructions, attempt, probes, coefficients);
            errors = found.ok_or_else(|| enclosure.worst_axis())?;
            (self.order, self.error) = (order, errors.max_element());
            if self.error <= tolerance {
                let [height, bends @ ..] =
                    chebyshev::bounds(self.instructions, &self.coefficients, order);
                (self.height, self.bends) = (height, bends);
                return Ok(());
            }
            // Errors fall geometrically with the order.
            if self.error.powi(2) > tolerance {
                break;
            }
        }
        // A sheet that is nearly perpendicular to an axis only looks steep because the box is thin
        // along that axis. Halving across it would follow a line of contact without end.
        let (axis, slope) = (self.axis_along(errors.max_position(), enclosure), enclosure.gradient);
        let is_square = enclosure.spread.length() + slope.length() - slope[axis].abs()
            < FLAT_SHEET * slope.length();
        Err(if is_square { enclosure.worst_axis() } else { axis })
    }

    /// Returns the coordinate axis nearest to u (`direction` 0) or to v (1) in the stretched box.
    fn axis_along(&self, direction: usize, enclosure: &Enclosure) -> usize {
        (self.frame.axes.col(direction) / enclosure.bounds.size()).abs().max_position()
    }

    /// Checks that the fit's area can be integrated. In a long box a fit may be accurate while its
    /// physical normal turns too far for the quadrature. In that case, returns the axis to halve
    /// across.
    pub(super) fn check_area(&self, enclosure: &Enclosure) -> Result<(), usize> {
        let (rows, [uu, uv, vv]) = (self.frame.inverse.transpose(), self.bends);
        let normal = rows * DVec3::new(-self.coefficients.0[1][0], -self.coefficients.0[0][1], 1.0);
        let lengths = DVec2::new(rows.x_axis.length(), rows.y_axis.length());
        let turns = DVec2::new(lengths.dot(DVec2::new(uu, uv)), lengths.dot(DVec2::new(uv, vv)));
        let is_smooth = turns.max_element() <= SMOOTH_NORMAL * normal.length()
            || self.bends.iter().all(|&bend| bend <= self.noise);
        if is_smooth { Ok(()) } else { Err(self.axis_along(turns.max_position(), enclosure)) }
    }

    /// Replaces the fit with the plane w = 0 of `frame`.
    pub(crate) fn flatten(&mut self, frame: Frame) {
        (self.frame, self.coefficients, self.order) = (frame, Table::default(), ORDERS[0]);
        (self.height, self.bends, self.error, self.noise) = (0.0, [0.0; 3], 0.0, 0.0);
    }

    /// Whether a polygon is wet, if it lies wholly below or wholly above the range of the fit's
    /// heights.
    pub(super) fn classify(&self, points: &[DVec3]) -> Option<bool> {
        let [least, greatest] = range(points.iter().map(|point| point.z));
        let margin = self.height + 2.0 * (self.error + self.noise);
        (greatest < -margin || least > margin).then_some(greatest < 0.0)
    }
}
