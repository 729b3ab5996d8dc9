//! The volume of a cell within an infinite cylinder.
//!
//! With z along the axis, the vector field (0, 0, z) has divergence 1 and no flux through the
//! cylinder. So the volume is the integral of z over the faces' projections, cut by the disc.

use glam::DVec3;

use super::disc::{Disc, for_each_polygon};
use crate::cut::primitive::Piece;
use crate::geometry::{extent, fan, normal};

/// Returns the volume of a piece within `radius` of the line through `centre` along the unit
/// `axis`.
pub(super) fn volume_in(
    &Piece { shape: cell, volume, tolerance, .. }: &Piece<'_>,
    axis: DVec3,
    centre: DVec3,
    radius: f64,
    chords: &mut Vec<DVec3>,
) -> f64 {
    let disc =
        Disc { centre: centre.reject_from_normalized(axis), axis, radius_squared: radius * radius };
    let (mut sum, mut wet_area) = (0.0, 0.0);
    for_each_polygon(cell, volume, |corners, area| {
        let facing = area.dot(axis);
        if facing == 0.0 {
            return;
        }
        let [lowest, highest] = extent(corners, axis);
        disc.cut(corners, chords, |arc| {
            let unit_area = arc.unit_area();
            if unit_area == 0.0 {
                return;
            }
            let (sin, cos) = arc.half_angle.sin_cos();
            let middle = cos * arc.start + sin * axis.cross(arc.start);
            let centroid = disc.centre + middle * (2.0 * sin.powi(3) / (3.0 * unit_area));
            // On a face nearly parallel to the axis the quotient is unreliable, but the area is
            // tiny.
            let z = (area.dot(corners[0] - centroid) / facing).max(lowest).min(highest);
            sum += z * disc.radius_squared * unit_area;
            wet_area += (disc.radius_squared * unit_area).abs();
        });
        for [a, b, c] in fan(chords) {
            let triangle = normal([a, b, c]);
            sum += triangle.dot(axis) * (a + b + c).dot(axis) / 6.0;
            wet_area += 0.5 * triangle.length();
        }
    });
    if sum.abs() <= tolerance * wet_area { 0.0 } else { sum }
}
