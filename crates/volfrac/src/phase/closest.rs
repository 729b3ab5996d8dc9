//! The gradient of an analytic shape's signed distance, which leads to the closest point.

use glam::DVec3;

use super::analytic::direction;
use super::quadric::ellipsoid_foot;
use super::{Analytic, Metric, Quadric};
use crate::geometry::away_from_axis;

impl Analytic {
    /// Returns the outward unit normal at the point of the shape that is closest to `x`. If that
    /// point is on an edge or a corner, the result is the direction from there to `x`. Where
    /// several points are closest, one of them is chosen.
    pub(crate) fn normal_near(&self, x: DVec3) -> DVec3 {
        let of_box = |offset: DVec3, beyond: DVec3| {
            let within = DVec3::AXES[beyond.max_position()];
            beyond.max(DVec3::ZERO).normalize_or(within) * offset.signum()
        };
        match *self {
            Self::HalfSpace { normal, .. } => normal,
            Self::Quadric(Quadric { centre, metric: Metric::Across(axis), .. }) => {
                away_from_axis(axis, x - centre)
            }
            Self::Quadric(ball) if ball.is_ball() => (x - ball.centre).normalize_or(DVec3::X),
            Self::Quadric(quadric) => {
                ellipsoid_foot(quadric.reach(), x - quadric.centre).1.normalize()
            }
            Self::Cuboid { low, high } => of_box((x - low) - (high - x), (low - x).max(x - high)),
            Self::Cylinder { start, end, radius } => {
                let axis = direction(start, end);
                let (outward, past) = (away_from_axis(axis, x - start), axis.dot(x - end));
                let before = axis.dot(start - x);
                let beyond =
                    DVec3::new(outward.dot(x - start) - radius, before.max(past), f64::MIN);
                let parts = of_box(DVec3::new(1.0, past - before, 1.0), beyond);
                parts.x * outward + parts.y * axis
            }
            Self::Cone(cone) | Self::Funnel(cone) => {
                let (axis, parts) = (cone.axis_and_length().0, cone.distance_and_normal(x).1);
                parts.x * axis + parts.y * away_from_axis(axis, x - cone.ends[0])
            }
            Self::Torus(torus) => torus.away_from_core(x).normalize_or(torus.axis),
            Self::TurnedCuboid(turned) => {
                turned.turn * of_box(turned.local(x), turned.local(x).abs() - turned.half)
            }
            Self::TurnedEllipsoid(turned) => {
                turned.turn * ellipsoid_foot(turned.half, turned.local(x)).1.normalize()
            }
        }
    }
}
