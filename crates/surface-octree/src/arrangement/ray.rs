//! The triangles that a ray from a point of another triangle passes through.

use glam::{DVec2, DVec3};

use crate::bvh::Bvh;
use crate::geometry::{Bounds, Geometry, flatten, height, normal, turn};

/// The point of a triangle's exact plane that is seen at `point` along the triangle's main axis.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub triangle: u32,
    pub point: DVec3,
}

/// A triangle on the line through a probe.
pub(crate) struct Hit {
    pub triangle: u32,
    /// 1 if it faces the same way along the ray as the probe's triangle, and else −1.
    pub facing: i64,
    /// How far it is in front of the probe's plane: zero if it lies in it, and infinite if far.
    pub distance: f64,
}

impl Probe {
    /// A probe well inside `corners`. Its weights are irrational, so that it does not fall on the
    /// lines that regular input is cut along.
    pub fn within(triangle: u32, [a, b, c]: [DVec3; 3]) -> Self {
        let point = a + (b - a) * std::f64::consts::FRAC_1_PI + (c - a) / std::f64::consts::E;
        Self { triangle, point }
    }

    /// Visits all that lies in front of the probe or within reach behind it, its own triangle too.
    pub fn cast(self, geometry: Geometry, bvh: &Bvh, mut visit: impl FnMut(Hit)) {
        let own = geometry.corners(self.triangle);
        let up = normal(own);
        let axis = up.abs().max_position();
        let forward = up[axis].signum();
        let slack = 4.0 * geometry.scale.reach();
        let (mut start, mut end) = (self.point, self.point);
        start[axis] -= forward * slack;
        let all = bvh.bounds();
        end[axis] = if forward > 0.0 { all.high } else { all.low }[axis] + forward * slack;
        let spot = flatten(self.point, axis);
        let along = Bounds::of([start, end]);
        bvh.for_each_in_box(geometry.vertices, geometry.triangles, along, |triangle| {
            let corners = geometry.corners(triangle);
            let Some((sign, weights)) = pierce(corners, spot, axis) else {
                return;
            };
            let is_far = |corner: &DVec3| (corner[axis] - self.point[axis]) * forward > slack;
            let distance = if triangle == self.triangle {
                0.0
            } else if corners.iter().all(is_far) {
                f64::INFINITY
            } else {
                let heights = DVec3::from(corners.map(|corner| height(own, corner)));
                (weights / weights.element_sum()).dot(heights) / up.length()
            };
            if distance >= -geometry.scale.reach() {
                visit(Hit { triangle, facing: sign * forward as i64, distance });
            }
        });
    }
}

/// If the line along `axis` through `spot` meets the triangle: the sign of its normal along the
/// axis, and multiples of the barycentric coordinates.
///
/// The line is moved aside by an infinitesimal, so it never meets an edge.
#[inline]
pub(crate) fn pierce(corners: [DVec3; 3], spot: DVec2, axis: usize) -> Option<(i64, DVec3)> {
    let [a, b, c] = corners.map(|corner| flatten(corner, axis));
    if (spot.cmplt(a.min(b).min(c)) | spot.cmpgt(a.max(b).max(c))).any() {
        return None;
    }
    let sides = [(b, c), (c, a), (a, b)].map(|(from, to)| {
        let area = turn(from, to, spot);
        let deciding = [area, from.y - to.y, to.x - from.x];
        let sign = deciding.into_iter().find(|&value| value != 0.0);
        (sign.map_or(0, |value| value.signum() as i64), area)
    });
    let sign = sides[0].0;
    (sign != 0 && sides[1].0 == sign && sides[2].0 == sign)
        .then(|| (sign, DVec3::from(sides.map(|side| side.1))))
}
