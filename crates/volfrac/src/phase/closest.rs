//! The gradient of an analytic shape's signed distance, which leads to the closest point.

use glam::DVec3;

use super::analytic::direction;
use super::quadric::ellipsoid_foot;
use super::{Analytic, Metric, Quadric};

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
            Self::Quadric(Quadric { centre, metric: Metric::Stretch(DVec3::ONE), .. }) => {
                (x - centre).normalize_or(DVec3::X)
            }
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
            Self::TurnedCuboid(own) => {
                own.turn * of_box(own.local(x), own.local(x).abs() - own.half)
            }
            Self::TurnedEllipsoid(own) => {
                own.turn * ellipsoid_foot(own.half, own.local(x)).1.normalize()
            }
        }
    }
}

/// Returns the radial unit vector from an axis towards `offset`. Near the axis its direction is
/// rounding noise, but the cross products keep it normal to the axis, which subtracting the axial
/// part would not.
pub(super) fn away_from_axis(axis: DVec3, offset: DVec3) -> DVec3 {
    let outward = axis.cross(offset).cross(axis).try_normalize();
    outward.unwrap_or_else(|| axis.any_orthonormal_vector())
}
