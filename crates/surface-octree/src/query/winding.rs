//! Winding numbers: exactly by a ray around closed surfaces, by solid angles around open ones.

use std::f64::consts::PI;

use glam::DVec3;

use super::search::is_in_range;
use crate::bvh::ROOT;
use crate::geometry::{Bounds, corners, normal, ordered_sum, side, solid_angle};
use crate::surface::Surface;

/// The most rays to cast. A ray fails only by meeting an edge exactly, so chance never uses them
/// up.
const RAYS: u32 = 32;

/// How often a closed surface winds around a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Winding {
    Number(i64),
    OnSurface,
}

/// Why a ray gave no count.
enum Stop {
    StartsOnSurface,
    MeetsEdge,
}

impl Surface {
    /// The generalised winding number: the signed solid angle of the surface from `point`, over 4π.
    ///
    /// Around a closed surface it is a whole number, found by a ray: 1 inside and 0 outside, or −1
    /// and 0 if the surface points inward. Around an open one it varies smoothly, and takes a pass
    /// over all triangles. It is NaN if a coordinate is NaN or beyond ±1e100.
    pub fn winding_number(&self, point: impl Into<DVec3>) -> f64 {
        let point = point.into();
        if !is_in_range(point) {
            return f64::NAN;
        }
        if self.is_closed()
            && let Winding::Number(number) = self.count_crossings(point)
        {
            return number as f64;
        }
        let angle = |&triangle: &[u32; 3]| {
            let relative = corners(&self.vertices, triangle).map(|corner| corner - point);
            solid_angle(relative, relative[0].dot(normal(relative)))
        };
        ordered_sum(&self.triangles, angle) / (4.0 * PI)
    }

    /// Whether a ray along the unit `direction` leaves through the front of the surface.
    #[doc(hidden)]
    pub fn covers(&self, point: DVec3, direction: DVec3) -> bool {
        let end = point + 2.0 * self.bvh.bounds().with(point).diagonal() * direction;
        !matches!(self.crossings_below(ROOT, point, end, direction), Ok(..=0))
    }

    /// Visits each triangle whose box overlaps `bounds`.
    #[doc(hidden)]
    pub fn for_each_in_box(&self, bounds: Bounds, visit: impl FnMut(u32)) {
        self.bvh.for_each_in_box(&self.vertices, &self.triangles, bounds, visit);
    }

    /// Casts rays until two agree: each is exact, but one might slip through a crack of rounding.
    pub(crate) fn count_crossings(&self, point: DVec3) -> Winding {
        let bounds = self.bvh.bounds();
        if point.cmplt(bounds.low).any() || point.cmpgt(bounds.high).any() {
            return Winding::Number(0);
        }
        let mut last = None;
        for ray in 1..=RAYS {
            // Irrational steps keep the rays off the planes and diagonals of any lattice.
            let steps =
                DVec3::new(0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970);
            let direction = ((steps * f64::from(ray)).fract() - 0.5).normalize();
            let end = point + direction * (4.0 * bounds.diagonal());
            match self.crossings_below(ROOT, point, end, (end - point).normalize_or_zero()) {
                Ok(number) if last == Some(number) => break,
                Ok(number) => last = Some(number),
                Err(Stop::StartsOnSurface) => return Winding::OnSurface,
                Err(Stop::MeetsEdge) => {}
            }
        }
        last.map_or(Winding::OnSurface, Winding::Number)
    }

    fn crossings_below(
        &self,
        index: u32,
        start: DVec3,
        end: DVec3,
        direction: DVec3,
    ) -> Result<i64, Stop> {
        let node = self.bvh.node(index);
        if node.is_leaf() {
            return self
                .bvh
                .below(node)
                .iter()
                .map(|&triangle| crossing(self.corners(triangle), start, end))
                .sum();
        }
        let boxes = self.child_boxes(index);
        node.children
            .clone()
            .enumerate()
            .filter(|&(lane, _)| boxes.is_pierced(lane, start, direction, self.scale))
            .map(|(_, child)| self.crossings_below(child, start, end, direction))
            .sum()
    }
}

/// 1 if the segment leaves through the front of the triangle, −1 if it enters there, else 0.
fn crossing(corners @ [a, b, c]: [DVec3; 3], start: DVec3, end: DVec3) -> Result<i64, Stop> {
    let (from, to) = (side(corners, start), side(corners, end));
    // The end lies beyond the whole surface. If it is in the plane, the segment misses, or the
    // triangle has no area, or the segment runs in its plane and meets a neighbour's edge.
    if to == 0.0 || (from != 0.0 && (from > 0.0) == (to > 0.0)) {
        return Ok(0);
    }
    let turns =
        DVec3::new(side([a, b, start], end), side([b, c, start], end), side([c, a, start], end));
    if turns.min_element() < 0.0 && turns.max_element() > 0.0 {
        Ok(0)
    } else if from == 0.0 {
        Err(Stop::StartsOnSurface)
    } else if turns.cmpeq(DVec3::ZERO).any() {
        Err(Stop::MeetsEdge)
    } else {
        Ok(if from > 0.0 { 1 } else { -1 })
    }
}
