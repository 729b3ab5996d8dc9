//! A curved shape rotated into its own axes, where a box fits it tightly however thin or flat it
//! is.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec3};

use super::{Analytic, Cone, Metric, Quadric, Torus, Turned};
use crate::geometry::{Bounds, box_corners, range};

/// Axes in which a curved shape is upright, with a box around the part of the shape that may meet
/// the convex hull of some points.
pub(crate) struct OwnAxes {
    /// The point x in these axes is at `origin + turn · x` in the original ones.
    pub(crate) origin: DVec3,
    pub(crate) turn: DMat3,
    pub(crate) analytic: Analytic,
    /// A box around the part of the shape within that hull, in these axes.
    pub(crate) bounds: Bounds,
    /// The size of the box around the whole shape, or around the sector of a torus.
    pub(crate) size: DVec3,
}

impl OwnAxes {
    /// Finds the axes of a shape that [is curved](Analytic::is_curved), for the hull of `points`.
    pub(crate) fn new(analytic: Analytic, points: &[DVec3]) -> Self {
        let around = |origin, turn, half: DVec3| Self {
            origin,
            turn,
            analytic: Analytic::Quadric(Quadric::ellipsoid(DVec3::ZERO, half)),
            bounds: Bounds::around(DVec3::ZERO, half),
            size: 2.0 * half,
        };
        // Projects the points onto the shape's axis. Returns the middle of their range, a rotation
        // whose z is that axis, and half the length of the range.
        let along = |start: DVec3, axis: DVec3| {
            let [low, high] = range(points.iter().map(|&point| axis.dot(point - start)));
            let (x, y) = axis.any_orthonormal_pair();
            let turn = DMat3::from_cols(x, y * x.cross(y).dot(axis).signum(), axis);
            (0.5 * (low + high), turn, 0.5 * (high - low))
        };
        let column =
            |radius: f64, half| Bounds::around(DVec3::ZERO, DVec3::new(radius, radius, half));
        match analytic {
            Analytic::Quadric(Quadric { centre, radius, metric: Metric::Across(axis) }) => {
                let (middle, turn, half) = along(centre, axis);
                let analytic = Analytic::Quadric(Quadric::tube(DVec3::ZERO, DVec3::Z, radius));
                let (bounds, size) = (column(radius, half), column(radius, f64::INFINITY).size());
                Self { origin: centre + middle * axis, turn, analytic, bounds, size }
            }
            Analytic::Quadric(quadric) => around(quadric.centre, DMat3::IDENTITY, quadric.reach()),
            Analytic::TurnedEllipsoid(Turned { centre, half, turn }) => {
                around(centre, DMat3::from_quat(turn), half)
            }
            Analytic::Funnel(cone @ Cone { ends: [start, _], radii }) => {
                let (axis, length) = cone.axis_and_length();
                let (middle, turn, half) = along(start, axis);
                let taper = (radii[1] - radii[0]) / length;
                let radius = (radii[0] + taper * middle).abs() + taper.abs() * half;
                let ends = [-middle, length - middle].map(|height| height * DVec3::Z);
                let analytic = Analytic::Funnel(Cone { ends, radii });
                let bounds = column(radius, half);
                let size = column(radii[0].max(radii[1]), 0.5 * length).size();
                Self { origin: start + middle * axis, turn, analytic, bounds, size }
            }
            Analytic::Torus(torus) => Self::of_sector(torus, [-PI, PI]),
            _ => {
                debug_assert!(false, "{analytic:?} is not curved");
                around(DVec3::ZERO, DMat3::IDENTITY, DVec3::ONE)
            }
        }
    }

    /// Finds the axes for the sector of a torus between two angles about its axis. The x axis is
    /// midway between those angles.
    pub(crate) fn of_sector(torus: Torus, [first, last]: [f64; 2]) -> Self {
        let Torus { centre, axis, major, minor } = torus;
        let outward =
            DQuat::from_axis_angle(axis, 0.5 * (first + last)) * axis.any_orthonormal_vector();
        let turn = DMat3::from_cols(outward, axis.cross(outward), axis);
        let (inner, outer) = (major - minor, major + minor);
        let (sin, cos) = (0.5 * (last - first)).sin_cos();
        let (back, side) =
            if cos > 0.0 { (inner * cos, outer * sin) } else { (outer * cos, outer) };
        let bounds =
            Bounds { low: DVec3::new(back, -side, -minor), high: DVec3::new(outer, side, minor) };
        let analytic = Analytic::Torus(Torus { centre: DVec3::ZERO, axis: DVec3::Z, major, minor });
        Self { origin: centre, turn, analytic, bounds, size: bounds.size() }
    }

    pub(crate) fn local(&self, point: DVec3) -> DVec3 {
        self.turn.transpose() * (point - self.origin)
    }

    /// Returns an axis-aligned box around `bounds`, in the original coordinates.
    pub(crate) fn outer_bounds(&self) -> Bounds {
        Bounds::of(box_corners(self.bounds).map(|corner| self.origin + self.turn * corner))
    }
}
