//! The generalised winding number.

use glam::DVec3;

use crate::Surface;

/// The signed solid angle of a triangle seen from the origin (Van Oosterom and Strackee).
pub(crate) fn solid_angle([a, b, c]: [DVec3; 3]) -> f64 {
    let [la, lb, lc] = [a.length(), b.length(), c.length()];
    2.0 * a
        .dot((b - a).cross(c - a))
        .atan2(la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb)
}

impl Surface {
    /// The signed solid angle of the surface seen from `point`, over 4π.
    pub fn winding_number(&self, point: impl Into<DVec3>) -> f64 {
        let point = point.into();
        let angles = (0..self.triangles.len() as u32)
            .map(|triangle| solid_angle(self.corners(triangle).map(|corner| corner - point)));
        angles.sum::<f64>() / (4.0 * std::f64::consts::PI)
    }
}
