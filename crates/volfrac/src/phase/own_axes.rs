//! A curved solid as it lies along the axes, where boxes fit it however thin or flat it is.

use std::f64::consts::PI;

use glam::{DMat3, DQuat, DVec3};

use super::{Analytic, Cone, Metric, Quadric, Torus, Turned};
use crate::geometry::{Bounds, range};

/// Axes in which a solid is upright, as far as it meets the hull of some points.
pub(crate) struct OwnAxes {
    /// A point x in them is `origin + turn · x`.
    pub(crate) origin: DVec3,
    pub(crate) turn: DMat3,
    pub(crate) analytic: Analytic,
    /// Around the solid within that hull, in these axes.
    pub(crate) bounds: Bounds,
    /// That of the box around all of it, or around its sector.
    pub(crate) size: DVec3,
}

impl OwnAxes {
    /// For a solid that [is curved](Analytic::is_curved).
    pub(crate) fn new(analytic: Analytic, points: &[DVec3]) -> Self {
        let around = |origin, turn, half: DVec3| Self {
            origin,
            turn,
            analytic: Analytic::Quadric(Quadric::ellipsoid(DVec3::ZERO, half)),
            bounds: Bounds::around(DVec3::ZERO, half),
            size: 2.0 * half,
        };
        // The middle of the points' stretch of an axis, the axes there, and half that stretch.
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
                let (bounds, size) =
                    (column(radius, half), column(radii[0].max(radii[1]), 0.5 * length).size());
                Self { origin: start + middle * axis, turn, analytic, bounds, size }
            }
            Analytic::Torus(torus) => Self::of_sector(torus, [-PI, PI]),
            _ => {
                debug_assert!(false, "{analytic:?} is not curved");
                around(DVec3::ZERO, DMat3::IDENTITY, DVec3::ONE)
            }
        }
    }

    /// For the part of a torus between two angles about its axis; x is midway between them.
    pub(crate) fn of_sector(torus: Torus, [first, last]: [f64; 2]) -> Self {
        let Torus { centre, axis, major, minor } = torus;
        let outward =
            DQuat::from_axis_angle(axis, 0.5 * (first + last)) * axis.any_orthonormal_vector();
        let turn = DMat3::from_cols(outward, axis.cross(outward), axis);
        let ([inner, outer], (sin, cos)) =
            ([major - minor, major + minor], (0.5 * (last - first)).sin_cos());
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

    /// Its box, in the usual axes.
    pub(crate) fn outer_bounds(&self) -> Bounds {
        Bounds::of((0..8).map(|corner| self.origin + self.turn * self.bounds.corner(corner)))
    }
}
