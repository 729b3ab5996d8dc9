//! The volume of a cell within a ball.
//!
//! The cone from the centre over a face at distance d, cut by the ball of radius R, has the volume
//! (d A + R³ Ω) / 3: A is the face's area within the ball, and Ω the solid angle of the rest.

use glam::DVec3;

use super::disc::{CircularArc, Disc, for_each_polygon};
use crate::cut::primitive::Piece;
use crate::geometry::tolerance::LONG_ROUNDING;
use crate::geometry::{Bounds, edges, normal, solid_angle};

/// Returns the volume within the ball of the cell, after scaling the cell's axes by `stretch`.
pub(super) fn volume_in(
    &Piece { shape: cell, volume, tolerance, .. }: &Piece<'_>,
    stretch: DVec3,
    centre: DVec3,
    radius: f64,
    buffer: &mut Vec<DVec3>,
) -> f64 {
    let bounds = Bounds::of(cell.corners().iter().map(|corner| corner * stretch));
    let is_near = bounds.grown(0.5 * bounds.radius()).overlaps(Bounds::around(centre, DVec3::ZERO));
    let (mut sum, mut wet_area, mut stretched) = (0.0, 0.0, Vec::new());
    for_each_polygon(cell, volume, |corners, area| {
        let (corners, area) = if stretch == DVec3::ONE {
            (corners, area)
        } else {
            stretched.clear();
            stretched.extend(corners.iter().map(|corner| corner * stretch));
            (&stretched[..], area / stretch)
        };
        let Some(axis) = area.try_normalize() else { return };
        let distance = axis.dot(corners[0] - centre);
        let radius_squared = ((radius - distance) * (radius + distance)).max(0.0);
        let disc = Disc { centre, axis, radius_squared };
        let face = FaceInBall { disc, distance, radius, is_near };
        let (area, angle) = face.wet(corners, buffer);
        // Seen from a centre outside the cell, the solid angles of all faces sum to zero. So for a
        // distant centre the dry part of a face can be replaced by minus the wet part, whose angle
        // stays small even if the ball is very large.
        sum += distance * area
            + radius.powi(3) * if is_near { face.dry_angle(corners) } else { -angle };
        wet_area += area.abs();
    });
    let inside = sum / 3.0;
    let whole = 4.0 / 3.0 * std::f64::consts::PI * radius.powi(3);
    let noise = tolerance * wet_area + if is_near { LONG_ROUNDING * whole } else { 0.0 };
    if inside.abs() <= noise { 0.0 } else { inside }
}

struct FaceInBall {
    /// Where the face's plane cuts the ball.
    disc: Disc,
    /// The distance from the centre to the face's plane, positive if the centre is on the inner
    /// side.
    distance: f64,
    radius: f64,
    /// Whether the centre is near the cell, so that the dry part gives the solid angle.
    is_near: bool,
}

impl FaceInBall {
    /// Returns the face's area within the ball, and that area's solid angle, which is valid only if
    /// the centre is not near the cell.
    #[inline]
    fn wet(&self, corners: &[DVec3], chords: &mut Vec<DVec3>) -> (f64, f64) {
        let (mut area, mut angle) = (0.0, 0.0);
        if self.disc.radius_squared == 0.0 {
            return (area, angle);
        }
        self.disc.cut(corners, chords, |arc| {
            area += self.disc.radius_squared * arc.unit_area();
            angle += self.segment_angle(&arc);
        });
        for edge in chords.get(1..).unwrap_or_default().windows(2) {
            let triangle = [chords[0], edge[0], edge[1]];
            let doubled = normal(triangle).dot(self.disc.axis);
            area += 0.5 * doubled;
            if !self.is_near {
                let relative = triangle.map(|corner| corner - self.disc.centre);
                angle += solid_angle(relative, doubled * self.distance);
            }
        }
        (area, angle)
    }

    /// Returns the solid angle between an arc of half angle φ and its chord: with k = |d| / R, it
    /// is 2 (atan(k tan φ) − k φ). Both forms below keep 1 − k as a factor, since it may be tiny.
    #[inline]
    fn segment_angle(&self, arc: &CircularArc) -> f64 {
        let k = self.distance.abs() / self.radius;
        let one_less_k_squared = self.disc.radius_squared / (self.radius * self.radius);
        let (sin, cos) = arc.half_angle.sin_cos();
        let half = if arc.half_angle.abs() < 0.125 {
            // k (1 − k²) Σ (−1)ⁿ⁺¹ (1 + k² + … + k²ⁿ⁻²) t²ⁿ⁺¹ / (2n + 1), with t = tan φ.
            let t = sin / cos;
            let (mut power, mut geometric, mut sum) = (-t, 0.0, 0.0);
            for n in 1..=10 {
                power *= -t * t;
                geometric = 1.0 + k * k * geometric;
                sum += geometric * power * f64::from(2 * n + 1).recip();
            }
            k * one_less_k_squared * sum
        } else {
            let one_less_k = one_less_k_squared / (1.0 + k);
            one_less_k * arc.half_angle - (one_less_k * sin * cos).atan2(cos * cos + k * sin * sin)
        };
        2.0 * half * self.distance.signum()
    }

    /// Returns the solid angle of the part of the face outside the ball, summed edge by edge. That
    /// part stays clear of the centre, so the result is continuous even if the centre lies on the
    /// face.
    fn dry_angle(&self, corners: &[DVec3]) -> f64 {
        let Disc { centre, axis, .. } = self.disc;
        let cap = (1.0 - self.distance.abs() / self.radius).max(0.0);
        let pole = axis * self.distance.signum();
        let beyond = |a: DVec3, b: DVec3| {
            if a == b {
                return 0.0;
            }
            let determinant = pole.dot((a - centre).cross(b - a));
            let triangle = solid_angle([pole, a - centre, b - centre], determinant);
            triangle - cap * self.disc.angle(a, b) * self.distance.signum()
        };
        let of_edge = |[a, b]: [DVec3; 2]| match self.disc.inside_of(a, b) {
            Some([enters, leaves]) => {
                beyond(a, a + enters * (b - a)) + beyond(b + (1.0 - leaves) * (a - b), b)
            }
            None => beyond(a, b),
        };
        edges(corners).map(of_edge).sum()
    }
}
