//! The convex solids that shapes are made of.

use glam::{DVec2, DVec3};

use super::Round;
use crate::geometry::Bounds;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Solid {
    /// The normal has unit length.
    HalfSpace {
        point: DVec3,
        normal: DVec3,
    },
    Round(Round),
    Cuboid {
        low: DVec3,
        high: DVec3,
    },
    Cylinder {
        start: DVec3,
        end: DVec3,
        radius: f64,
    },
}

impl Solid {
    /// The half-spaces and round solids whose intersection this is.
    pub(crate) fn for_each_factor(self, mut visit: impl FnMut(Self)) {
        match self {
            Self::HalfSpace { .. } | Self::Round(_) => visit(self),
            Self::Cuboid { low, high } => {
                for axis in DVec3::AXES {
                    visit(Self::HalfSpace { point: low * axis, normal: -axis });
                    visit(Self::HalfSpace { point: high * axis, normal: axis });
                }
            }
            Self::Cylinder { start, end, radius } => {
                let axis = (end - start).normalize();
                visit(Self::HalfSpace { point: start, normal: -axis });
                visit(Self::HalfSpace { point: end, normal: axis });
                visit(Self::Round(Round::tube(start, axis, radius)));
            }
        }
    }

    /// `None` for a half-space.
    pub(crate) fn bounds(&self) -> Option<Bounds> {
        match *self {
            Self::HalfSpace { .. } => None,
            Self::Round(round) => Some(Bounds::around(round.centre, round.reach())),
            Self::Cuboid { low, high } => Some(Bounds { low, high }),
            Self::Cylinder { start, end, radius } => {
                let reach = Round::tube(start, (end - start).normalize(), radius).reach();
                Some(Bounds::around(start, reach).union(Bounds::around(end, reach)))
            }
        }
    }

    pub(crate) fn moved(self, offset: DVec3) -> Self {
        match self {
            Self::HalfSpace { point, normal } => Self::HalfSpace { point: point + offset, normal },
            Self::Round(round) => Self::Round(round.moved(offset)),
            Self::Cuboid { low, high } => Self::Cuboid { low: low + offset, high: high + offset },
            Self::Cylinder { start, end, radius } => {
                Self::Cylinder { start: start + offset, end: end + offset, radius }
            }
        }
    }

    #[inline]
    pub(crate) fn signed_distance(&self, x: DVec3) -> f64 {
        match *self {
            Self::HalfSpace { point, normal } => normal.dot(x - point),
            Self::Round(round) => round.signed_distance(x),
            Self::Cuboid { low, high } => {
                let beyond = (low - x).max(x - high);
                beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0)
            }
            Self::Cylinder { start, end, radius } => {
                let axis = (end - start).normalize();
                let beyond = DVec2::new(
                    Round::tube(start, axis, radius).signed_distance(x),
                    axis.dot(start - x).max(axis.dot(x - end)),
                );
                beyond.max(DVec2::ZERO).length() + beyond.max_element().min(0.0)
            }
        }
    }
}
