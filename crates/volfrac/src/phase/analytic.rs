//! The analytic shapes that a user's `Shape` is made of.

use glam::{DMat3, DQuat, DVec3};

use super::{Cone, Metric, Placement, Quadric, Torus};
use crate::geometry::{Bounds, Interval};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Analytic {
    /// The normal has unit length.
    HalfSpace {
        point: DVec3,
        normal: DVec3,
    },
    Quadric(Quadric),
    Cuboid {
        low: DVec3,
        high: DVec3,
    },
    Cylinder {
        start: DVec3,
        end: DVec3,
        radius: f64,
    },
    Cone(Cone),
    /// The conical surface of a cone without its end planes. It continues through its tip.
    Funnel(Cone),
    Torus(Torus),
    TurnedCuboid(Turned),
    TurnedEllipsoid(Turned),
}

/// Returns the unit vector from `start` to `end`. The division makes it exact along a coordinate
/// axis, where an error in the last bit would move the far end of a very long body sideways.
pub(super) fn direction(start: DVec3, end: DVec3) -> DVec3 {
    (end - start) / start.distance(end)
}

/// A rotated box or ellipsoid: its centre, its half sizes along its own axes, and its rotation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turned {
    pub(crate) centre: DVec3,
    pub(crate) half: DVec3,
    pub(crate) turn: DQuat,
}

impl Turned {
    /// The box between two corners, not yet rotated.
    pub(super) fn between(low: DVec3, high: DVec3) -> Self {
        Self { centre: 0.5 * (low + high), half: 0.5 * (high - low), turn: DQuat::IDENTITY }
    }

    /// Converts a point to the body's own axes, relative to its centre.
    pub(crate) fn local(&self, point: DVec3) -> DVec3 {
        self.turn.conjugate() * (point - self.centre)
    }

    fn semi_axes(&self) -> DMat3 {
        DMat3::from_quat(self.turn) * DMat3::from_diagonal(self.half)
    }
}

/// The region |map x| ≤ |radius + taper · x|, where x is measured from the centre.
#[derive(Default)]
pub(crate) struct QuadricForm {
    pub(crate) centre: DVec3,
    pub(crate) map: DMat3,
    pub(crate) radius: f64,
    pub(crate) taper: DVec3,
}

impl Analytic {
    /// Whether the shape is the intersection of several factors; see `for_each_factor`.
    pub(crate) fn is_compound(&self) -> bool {
        matches!(
            self,
            Self::Cuboid { .. } | Self::Cylinder { .. } | Self::Cone(_) | Self::TurnedCuboid(_)
        )
    }

    /// Whether the shape's boundary is a single smooth surface other than a plane.
    pub(crate) fn is_curved(&self) -> bool {
        !self.is_compound() && !matches!(self, Self::HalfSpace { .. })
    }

    /// Whether this is an ellipsoid other than a ball. The distance to one is found by iteration.
    pub(crate) fn is_ellipsoid(&self) -> bool {
        match self {
            Self::Quadric(Quadric { metric: Metric::Stretch(stretch), .. }) => {
                *stretch != DVec3::ONE
            }
            _ => matches!(self, Self::TurnedEllipsoid(_)),
        }
    }

    /// Visits the half-spaces and curved shapes whose intersection this shape is.
    pub(crate) fn for_each_factor(self, mut visit: impl FnMut(Self)) {
        let mut slab = |[start, end]: [DVec3; 2], axis: DVec3| {
            visit(Self::HalfSpace { point: start, normal: -axis });
            visit(Self::HalfSpace { point: end, normal: axis });
        };
        match self {
            Self::Cuboid { low, high } => {
                DVec3::AXES.into_iter().for_each(|axis| slab([low * axis, high * axis], axis));
            }
            Self::TurnedCuboid(Turned { centre, half, turn }) => {
                for (axis, half) in DVec3::AXES.map(|axis| (turn * axis, half.dot(axis))) {
                    slab([centre - half * axis, centre + half * axis], axis);
                }
            }
            Self::Cylinder { start, end, radius } => {
                let axis = direction(start, end);
                slab([start, end], axis);
                visit(Self::Quadric(Quadric::tube(start, axis, radius)));
            }
            Self::Cone(cone) => {
                slab(cone.ends, cone.axis_and_length().0);
                visit(Self::Funnel(cone));
            }
            _ => visit(self),
        }
    }

    /// Returns the shape's quadratic inequality. The shape must be curved, and not a torus.
    pub(crate) fn quadric_form(&self) -> QuadricForm {
        let plain = |quadric: Quadric, turn: DMat3| {
            let [x, y, z] = DVec3::AXES.map(|axis| quadric.map(turn * axis));
            let map = DMat3::from_cols(x, y, z);
            QuadricForm { centre: quadric.centre, map, radius: quadric.radius, taper: DVec3::ZERO }
        };
        match *self {
            Self::Quadric(quadric) => plain(quadric, DMat3::IDENTITY),
            Self::TurnedEllipsoid(Turned { centre, half, turn }) => {
                plain(Quadric::ellipsoid(centre, half), DMat3::from_quat(turn.conjugate()))
            }
            Self::Funnel(cone @ Cone { ends: [start, _], radii }) => {
                let (axis, length) = cone.axis_and_length();
                let tube = plain(Quadric::tube(start, axis, radii[0]), DMat3::IDENTITY);
                QuadricForm { taper: (radii[1] - radii[0]) / length * axis, ..tube }
            }
            _ => {
                debug_assert!(false, "{self:?} is no quadric");
                QuadricForm::default()
            }
        }
    }

    /// Returns the bounding box, or `None` for a half-space.
    pub(crate) fn bounds(&self) -> Option<Bounds> {
        Some(match *self {
            Self::HalfSpace { .. } => return None,
            Self::Quadric(quadric) => Bounds::around(quadric.centre, quadric.reach()),
            Self::Cuboid { low, high } => Bounds { low, high },
            Self::Cylinder { start, end, radius } => {
                Cone { ends: [start, end], radii: [radius; 2] }.bounds()
            }
            Self::Cone(cone) | Self::Funnel(cone) => cone.bounds(),
            Self::Torus(torus) => torus.bounds(),
            Self::TurnedCuboid(turned) => {
                Bounds::around(turned.centre, turned.semi_axes().abs() * DVec3::ONE)
            }
            Self::TurnedEllipsoid(turned) => {
                let reach = [0, 1, 2].map(|axis| turned.semi_axes().row(axis).length());
                Bounds::around(turned.centre, reach.into())
            }
        })
    }

    #[inline]
    pub(crate) fn moved(mut self, offset: DVec3) -> Self {
        match &mut self {
            Self::HalfSpace { point, .. }
            | Self::Quadric(Quadric { centre: point, .. })
            | Self::Torus(Torus { centre: point, .. })
            | Self::TurnedCuboid(Turned { centre: point, .. })
            | Self::TurnedEllipsoid(Turned { centre: point, .. }) => *point += offset,
            Self::Cuboid { low: start, high: end }
            | Self::Cylinder { start, end, .. }
            | Self::Cone(Cone { ends: [start, end], .. })
            | Self::Funnel(Cone { ends: [start, end], .. }) => {
                (*start, *end) = (*start + offset, *end + offset)
            }
        }
        self
    }

    /// Returns the shape scaled, rotated and translated. A box or an ellipsoid stays axis-aligned
    /// under quarter turns.
    pub(super) fn placed(self, placement: &Placement) -> Self {
        let (scale, rotation) = (placement.scale(), placement.rotation());
        let at = |point: DVec3| DVec3::from(placement.apply(point.into()));
        let is_aligned = rotation.to_cols_array().iter().all(|entry| entry.fract() == 0.0);
        let turned = |Turned { centre, half, turn }| Turned {
            centre: at(centre),
            half: scale * half,
            turn: (DQuat::from_mat3(&rotation) * turn).normalize(),
        };
        match self {
            Self::HalfSpace { point, normal } => {
                Self::HalfSpace { point: at(point), normal: (rotation * normal).normalize() }
            }
            Self::Quadric(ball) if ball.is_ball() => {
                Self::Quadric(Quadric::ball(at(ball.centre), scale * ball.radius))
            }
            Self::Quadric(quadric) if is_aligned => {
                let semi_axes = scale * (rotation * quadric.reach()).abs();
                Self::Quadric(Quadric::ellipsoid(at(quadric.centre), semi_axes))
            }
            Self::Quadric(quadric) => {
                let (centre, half) = (quadric.centre, quadric.reach());
                Self::TurnedEllipsoid(turned(Turned { centre, half, turn: DQuat::IDENTITY }))
            }
            Self::Cuboid { low, high } if is_aligned => {
                Self::Cuboid { low: at(low).min(at(high)), high: at(low).max(at(high)) }
            }
            Self::Cuboid { low, high } => Self::TurnedCuboid(turned(Turned::between(low, high))),
            Self::Cylinder { start, end, radius } => {
                Self::Cylinder { start: at(start), end: at(end), radius: scale * radius }
            }
            Self::Cone(Cone { ends, radii }) | Self::Funnel(Cone { ends, radii }) => {
                Self::Cone(Cone { ends: ends.map(at), radii: radii.map(|radius| scale * radius) })
            }
            Self::Torus(Torus { centre, axis, major, minor }) => {
                let (centre, axis) = (at(centre), (rotation * axis).normalize());
                Self::Torus(Torus { centre, axis, major: scale * major, minor: scale * minor })
            }
            Self::TurnedCuboid(cuboid) => Self::TurnedCuboid(turned(cuboid)),
            Self::TurnedEllipsoid(ellipsoid) => Self::TurnedEllipsoid(turned(ellipsoid)),
        }
    }

    /// Returns bounds on the signed distance within a box. They are tight only for a half-space.
    pub(crate) fn distances_in(&self, bounds: Bounds) -> Interval {
        let reach = match self {
            Self::HalfSpace { normal, .. } => 0.5 * normal.abs().dot(bounds.size()),
            _ => bounds.radius(),
        };
        Interval::around(self.signed_distance(bounds.centre()), reach)
    }

    /// Returns the signed distance of each point. The commonest shapes get loops of their own,
    /// which the compiler vectorises.
    pub(crate) fn signed_distances(&self, points: impl Iterator<Item = DVec3>) -> Vec<f64> {
        match *self {
            Self::Quadric(Quadric { centre, radius, metric: Metric::Stretch(DVec3::ONE) }) => {
                points.map(|point| point.distance(centre) - radius).collect()
            }
            Self::Cuboid { low, high } => {
                points.map(|point| of_box((low - point).max(point - high))).collect()
            }
            _ => points.map(|point| self.signed_distance(point)).collect(),
        }
    }

    /// Returns the signed distance, which is negative inside. For a funnel it is the distance to
    /// the cone with flat ends, which has the same sign between those ends.
    #[inline]
    pub(crate) fn signed_distance(&self, x: DVec3) -> f64 {
        match *self {
            Self::HalfSpace { point, normal } => normal.dot(x - point),
            Self::Quadric(quadric) => quadric.signed_distance(x),
            Self::Cuboid { low, high } => of_box((low - x).max(x - high)),
            Self::Cylinder { start, end, radius } => {
                let axis = direction(start, end);
                let radial = Quadric::tube(start, axis, radius).signed_distance(x);
                let axial = axis.dot(start - x).max(axis.dot(x - end));
                // In the half-plane through the axis and `x`, the cylinder is a rectangle.
                of_box(DVec3::new(radial, axial, f64::NEG_INFINITY))
            }
            Self::Cone(cone) | Self::Funnel(cone) => cone.distance_and_normal(x).0,
            Self::Torus(torus) => torus.away_from_core(x).length() - torus.minor,
            Self::TurnedCuboid(turned) => of_box(turned.local(x).abs() - turned.half),
            Self::TurnedEllipsoid(turned) => {
                Quadric::ellipsoid(DVec3::ZERO, turned.half).signed_distance(turned.local(x))
            }
        }
    }
}

/// The signed distance from a box, given how far a point is beyond the nearer side along each axis.
#[inline]
fn of_box(beyond: DVec3) -> f64 {
    beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0)
}
