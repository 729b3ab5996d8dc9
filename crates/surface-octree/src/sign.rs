//! Which side of the surface a point is on.

use glam::DVec3;

use crate::Surface;
use crate::projection::Part;

impl Surface {
    pub(crate) fn is_behind(&self, _point: DVec3, way: DVec3, triangle: u32, part: Part) -> bool {
        let normal = |triangle| {
            let [a, b, c] = self.corners(triangle);
            (b - a).cross(c - a).normalize_or_zero()
        };
        let twin = |half_edge| self.adjacency().twin(&self.triangles, half_edge);
        let pseudonormal = match part {
            Part::Face => normal(triangle),
            Part::Edge(k) => {
                normal(triangle)
                    + twin(3 * triangle + k as u32).map_or(DVec3::ZERO, |other| normal(other / 3))
            }
            Part::Corner(k) => {
                let first = 3 * triangle + k as u32;
                let (mut corner, mut sum) = (first, DVec3::ZERO);
                loop {
                    let (points, k) = (self.corners(corner / 3), corner as usize % 3);
                    sum += normal(corner / 3)
                        * (points[(k + 1) % 3] - points[k])
                            .angle_between(points[(k + 2) % 3] - points[k]);
                    match twin(corner - corner % 3 + (corner + 2) % 3) {
                        Some(next) if next != first => corner = next,
                        _ => break sum,
                    }
                }
            }
        };
        pseudonormal.dot(way) > 0.0
    }
}
