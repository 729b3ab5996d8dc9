//! Local minima of the distance from a point to a nearly flat sheet.
//!
//! Such a minimum is called a foot. It is firm if the point is well clear of the sheet's centres of
//! curvature, so that no other foot is close by.

use glam::{DMat2, DMat3, DVec2, DVec3};

use super::{Enclosure, Probes, Smooth};
use crate::geometry::tolerance::{FIRM_FOOT, FLAT_SHEET, ROOT_STEP, ROUNDING, TIE};

/// A box in which no firm foot is found is searched again in parts this many times smaller.
const FINER: f64 = 6.0;

/// Finds the feet of one point on one function's zeros, box by box.
pub(crate) struct Slider<'f> {
    function: &'f dyn Smooth,
    point: DVec3,
    /// The vector from the point to each firm foot found so far, with the normal there.
    feet: Vec<(DVec3, DVec3)>,
}

impl<'f> Slider<'f> {
    pub(crate) fn new(function: &'f dyn Smooth, point: DVec3) -> Self {
        Self { function, point, feet: Vec::new() }
    }

    /// Whether the sheet's box may contain a foot. False is certain; true is not. At an inflection,
    /// the three samples of a user's function along an axis miss how its slope changes, so such a
    /// function gets a margin.
    pub(crate) fn may_find_in(&self, sheet: &Enclosure) -> bool {
        let margin = if self.function.as_sampled().is_some() { FLAT_SHEET } else { 0.0 };
        let spread = sheet.spread + margin * sheet.gradient.length();
        Enclosure { spread, ..*sheet }.may_face(self.point)
    }

    /// Calls `offer` with the vector to each foot in a sheet's box, and maybe to other zeros.
    /// `offer` returns the distance beyond which no foot is wanted.
    pub(crate) fn search(&mut self, sheet: &Enclosure, offer: &mut dyn FnMut(DVec3) -> f64) {
        if !self.has_firm_foot(sheet) {
            let mut limit = self.slide_in(sheet).map_or(f64::INFINITY, &mut *offer);
            // Beyond a centre of curvature the slide may have left by the wrong side of a ridge.
            if !self.has_firm_foot(sheet) {
                let finest = sheet.breadth() / FINER;
                self.in_parts(sheet, finest, &mut limit, offer);
            }
        }
    }

    /// Whether a firm foot has been found in or so near the box that the box has no other foot.
    fn has_firm_foot(&self, sheet: &Enclosure) -> bool {
        let slope = sheet.gradient.length();
        let turn = 1.5 * sheet.spread.length() + TIE * slope;
        self.feet.iter().any(|&(way, normal)| {
            (self.point + way - sheet.bounds.centre()).abs().cmple(0.75 * sheet.bounds.size()).all()
                && (normal * slope).distance(sheet.gradient) <= turn
        })
    }

    /// Runs `slide` from the part of the sheet's box that is nearest to the point.
    fn slide_in(&mut self, sheet: &Enclosure) -> Option<DVec3> {
        let (Enclosure { bounds, value, gradient, .. }, size) = (*sheet, sheet.breadth());
        let mut start = self.point.clamp(bounds.low, bounds.high);
        let depth = (value + gradient.dot(start - bounds.centre())) / gradient.length_squared();
        if depth.abs() * gradient.length() > size {
            start = (start - depth * gradient).clamp(bounds.low, bounds.high);
        }
        slide(self.function, self.point, start - self.point, size, &mut self.feet)
    }

    /// Halves the box down to the breadth `finest`, and slides in each part that may contain a
    /// foot.
    fn in_parts(
        &mut self,
        sheet: &Enclosure,
        finest: f64,
        limit: &mut f64,
        offer: &mut dyn FnMut(DVec3) -> f64,
    ) {
        if sheet.range.is_negative(0.0).is_some()
            || sheet.is_beyond(self.point, *limit)
            || !sheet.may_face(self.point)
            || self.has_firm_foot(sheet)
        {
            return;
        } else if sheet.breadth() <= finest {
            *limit = self.slide_in(sheet).map_or(*limit, offer);
            return;
        }
        for half in sheet.bounds.halves(sheet.extents().max_position()) {
            self.in_parts(&self.function.enclose(DVec3::ZERO, half), finest, limit, offer);
        }
    }
}

/// Runs Newton's method along the surface, from `at` to a foot of `origin`. A firm foot is added to
/// `feet` with its normal. Returns the nearest of the zeros that were passed. All points are
/// relative to `origin`.
fn slide(
    function: &dyn Smooth,
    origin: DVec3,
    mut at: DVec3,
    size: f64,
    feet: &mut Vec<(DVec3, DVec3)>,
) -> Option<DVec3> {
    const NUDGE: f64 = 1e-4;
    let (mut best, mut reach) = (None::<DVec3>, size);
    let settled = ROOT_STEP * size + ROUNDING * origin.length();
    // Finite differences of a user's function blur its normal, and so the foot, but not the
    // distance.
    let blur = if function.as_sampled().is_some() { TIE } else { 0.0 };
    for _ in 0..64 {
        // Probe the gradient, and six slopes at nudged points for the Hessian. Eight of the nine
        // fit one set of lanes; `last` is the ninth.
        let lane = |lane: usize| {
            let (beside, along) =
                [(3, 0), (3, 1), (3, 2), (0, 0), (0, 1), (0, 2), (1, 1), (1, 2)][lane];
            let nudge = DVec3::AXES.get(beside).map_or(DVec3::ZERO, |axis| NUDGE * size * axis);
            [at + nudge, size * DVec3::AXES[along]]
        };
        let last = |_| [at + NUDGE * size * DVec3::Z, size * DVec3::Z];
        let mut probes = [Probes::from_fn(lane), Probes::from_fn(last)];
        function.probe(origin, &mut probes);
        let [x, y, z, xx, xy, xz, yy, yz] = probes[0].slope;
        let slope = DVec3::new(x, y, z).length();
        let (normal, depth) = (DVec3::new(x, y, z) / slope, size * probes[0].value[0] / slope);
        if !(normal.is_finite() && depth.is_finite()) {
            break;
        }
        let foot = at - depth.clamp(-size, size) * normal;
        // Off the surface the normal differs from the surface's, and the error that this causes
        // grows with the distance from `origin`. So first step onto the surface.
        if depth.abs() > settled.max(size * size / foot.length()) {
            at = foot;
            continue;
        }
        let (xy, xz, yz, zz) = (xy - y, xz - z, yz - z, probes[1].slope[0] - z);
        let hessian = DMat3::from_cols_array(&[xx - x, xy, xz, xy, yy - y, yz, xz, yz, zz]);
        let (u, v) = normal.any_orthonormal_pair();
        let bend = |a: DVec3, b: DVec3| a.dot(hessian * b) / (NUDGE * size * slope);
        let [uu, uv, vv] = [bend(u, u), bend(u, v), bend(v, v)];
        let curvature = DMat2::from_cols_array(&[uu, uv, uv, vv]);

        // The Hessian of half the squared distance, made positive beyond a centre of curvature.
        let bowl = DMat2::IDENTITY - normal.dot(foot) * curvature;
        let mean = 0.5 * (bowl.x_axis.x + bowl.y_axis.y);
        let least = mean - (bowl.x_axis.x - mean).hypot(bowl.x_axis.y);
        let positive = bowl + (TIE - least).max(0.0) * DMat2::IDENTITY;
        let mut step = positive.inverse() * -DVec2::new(u.dot(foot), v.dot(foot));
        let is_limited = step.length_squared() > reach * reach;
        if is_limited {
            // Near the tip of a cone, the long step along the cone is wrong until the short step
            // around it has been made. So each principal direction is limited separately, and the
            // stiff one goes first.
            let stiff = DVec2::from_angle(0.5 * bowl.x_axis.y.atan2(bowl.x_axis.x - mean));
            let limited = |way: DVec2| way.dot(step).max(-reach).min(reach) * way;
            let pull = limited(stiff).length() * (2.0 * mean - least);
            let is_misled = pull > 8.0 * reach * least.max(1.0);
            step = limited(stiff) + if is_misled { DVec2::ZERO } else { limited(stiff.perp()) };
        }
        if depth.abs() <= settled {
            best =
                best.filter(|known| known.length_squared() < foot.length_squared()).or(Some(foot));
            if step.length() <= settled + blur * foot.length() {
                feet.extend((least > FIRM_FOOT && !is_limited).then_some((foot, normal)));
                break;
            }
        }
        // Steps that stay long are circling a tip, and must die down to reach the surface.
        reach *= 0.7;
        at = foot + step.x * u + step.y * v - 0.5 * step.dot(curvature * step) * normal;
    }
    best
}
