//! The triangles that a ray from a point of another triangle passes through.

use glam::{DVec2, DVec3};

use crate::bvh::Bvh;
use crate::geometry::{Bounds, Geometry, flatten, height, normal, side, turn};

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
    /// A probe well inside `corners`.
    pub fn within(triangle: u32, corners: [DVec3; 3]) -> Self {
        Self { triangle, point: inner_point(corners) }
    }

    /// Visits each triangle that the ray meets in front of the probe or within reach behind it,
    /// including the probe's triangle.
    pub fn cast(self, geometry: Geometry, bvh: &Bvh, mut visit: impl FnMut(Hit)) {
        let plane = geometry.corners(self.triangle);
        let up = normal(plane);
        let axis = up.abs().max_position();
        let forward = up[axis].signum();
        let slack = geometry.scale.slack();
        let (mut start, mut end) = (self.point, self.point);
        start[axis] -= forward * slack;
        let all = bvh.bounds();
        end[axis] = if forward > 0.0 { all.high } else { all.low }[axis] + forward * slack;
        let spot = flatten(self.point, axis);
        let along = Bounds::of([start, end]);
        bvh.for_each_in_box(geometry.vertices, geometry.triangles, along, |triangle| {
            let corners = geometry.corners(triangle);
            let Some((sign, weights)) = pierce(corners, spot, axis) else { return };
            let distance = if triangle == self.triangle {
                0.0
            } else if let Some(way) = way_to(corners, sign, self.point, axis, slack) {
                way * forward * f64::INFINITY
            } else {
                let heights = DVec3::from(corners.map(|corner| height(plane, corner)));
                (weights / weights.element_sum()).dot(heights) / up.length()
            };
            if distance >= -geometry.scale.reach() {
                visit(Hit { triangle, facing: sign * forward as i64, distance });
            }
        });
    }
}

/// A point well inside a triangle. Its weights are irrational, so that it does not fall on the
/// lines along which regular input is cut.
pub(super) fn inner_point([a, b, c]: [DVec3; 3]) -> DVec3 {
    a + (b - a) * std::f64::consts::FRAC_1_PI + (c - a) / std::f64::consts::E
}

/// The winding number of closed triangles at a point, unless one of them is near it along `axis`.
pub(super) fn winding_around(
    geometry: Geometry,
    bvh: &Bvh,
    point: DVec3,
    axis: usize,
) -> Option<i64> {
    let slack = geometry.scale.slack();
    let (mut start, mut end) = (point, point);
    (start[axis], end[axis]) = (point[axis] - slack, bvh.bounds().high[axis] + slack);
    let mut winding = Some(0);
    let along = Bounds::of([start, end]);
    bvh.for_each_in_box(geometry.vertices, geometry.triangles, along, |triangle| {
        let corners = geometry.corners(triangle);
        if let Some((sign, _)) = pierce(corners, flatten(point, axis), axis) {
            let way = way_to(corners, sign, point, axis, slack);
            winding = winding.zip(way).map(|(sum, way)| sum + sign * i64::from(way > 0.0));
        }
    });
    winding
}

/// 1 if a triangle that [`pierce`] gave this `sign` is more than `slack` beyond the point along the
/// axis, and −1 if it is as far before it.
fn way_to(corners: [DVec3; 3], sign: i64, point: DVec3, axis: usize, slack: f64) -> Option<f64> {
    [1.0, -1.0].into_iter().find(|&way| {
        let mut moved = point;
        moved[axis] += way * slack;
        side(corners, moved) * way * sign as f64 > 0.0
    })
}

/// Intersects the triangle with the line along `axis` through `spot`. Returns the sign of the
/// normal along the axis, and multiples of the barycentric coordinates.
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
