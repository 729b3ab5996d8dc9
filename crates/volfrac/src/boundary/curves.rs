//! The curves on which two surfaces intersect, and the corners at which three do.

use glam::{DMat3, DVec3};

use super::elements::{Element, Kind};
use crate::geometry::tolerance::{LEAST_CROSSING, ROOT_STEP, ROUNDING, TIE};
use crate::geometry::{Bounds, Plane, away_from_axis, box_corners};
use crate::phase::smooth::{Enclosure, cross_bound};

/// The intersection curve of two planes or smooth surfaces, near a box.
pub(super) enum Curve {
    /// A ball meets a plane or a ball in a circle.
    Circle(Circle),
    Traced(Box<Trace>),
}

/// A curve that is not a circle: sample points on it, and bounds on its two surfaces in the box.
pub(super) struct Trace {
    points: Vec<DVec3>,
    sheets: [Enclosure; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Circle {
    centre: DVec3,
    axis: DVec3,
    radius: f64,
}

impl Circle {
    #[inline]
    pub(super) fn closest(&self, point: DVec3) -> DVec3 {
        self.centre + self.radius * away_from_axis(self.axis, point - self.centre)
    }

    /// Returns the two points at which the circle crosses a plane, if it does.
    fn through(&self, plane: Plane) -> Option<[DVec3; 2]> {
        let (rising, slope) = plane.normal.reject_from_normalized(self.axis).normalize_and_length();
        let along = -plane.height(self.centre) / slope;
        let across =
            ((self.radius - along) * (self.radius + along)).sqrt() * self.axis.cross(rising);
        (slope > 0.0 && across.is_finite())
            .then(|| [across, -across].map(|side| self.centre + along * rising + side))
    }
}

fn is_plane_or_ball(element: &Element<'_>) -> bool {
    element.smooth().is_none() || element.ball().is_some()
}

/// Returns the plane of the circle in which a sphere meets a plane or a ball, or `None` if the ball
/// has the same centre.
fn plane_of_meeting(centre: DVec3, radius: f64, other: &Element<'_>) -> Option<Plane> {
    if let Kind::Plane(plane) = other.kind {
        return Some(plane);
    }
    let (its_centre, its_radius) = other.ball()?;
    let (normal, apart) = (its_centre - centre).normalize_and_length();
    let way = 0.5 * (apart + (radius - its_radius) * (radius + its_radius) / apart);
    (apart > 0.0).then(|| Plane { normal, offset: normal.dot(centre) + way })
}

impl Curve {
    /// Finds the intersection curve of two surfaces, or `None` if they do not cross near the box.
    /// Surfaces that only touch have no curve.
    pub(super) fn new(
        pair @ [first, second]: [&Element<'_>; 2],
        bounds: Bounds,
        blur: f64,
    ) -> Option<Self> {
        if let Some((centre, radius)) = second.ball()
            && is_plane_or_ball(first)
        {
            let plane = plane_of_meeting(centre, radius, first)?;
            let height = plane.height(centre);
            let circle = Circle {
                centre: centre - height * plane.normal,
                axis: plane.normal,
                radius: ((radius - height) * (radius + height)).sqrt(),
            };
            return (radius - height.abs() > blur).then_some(Self::Circle(circle));
        }
        let (size, sheets) = (bounds.diagonal(), pair.map(|surface| surface.enclose(bounds)));
        // In a thin box, the nearest point of the curve may be far outside. So a point is sought in
        // a plane that would be perpendicular to the curve if the box were stretched to a cube.
        let across = sheets[0].gradient.cross(sheets[1].gradient) / (bounds.size() * bounds.size());
        let in_box = |start: DVec3| {
            let plane = Plane::through(start, across.try_normalize()?);
            onto(&[first, second, &first.with_plane(plane)], start, size)
        };
        let mut points = Vec::<DVec3>::new();
        for start in [bounds.centre()].into_iter().chain(box_corners(bounds)) {
            let is_near = |&point: &DVec3| bounds.distance_squared(point) <= size * size;
            let found =
                in_box(start).filter(is_near).or_else(|| onto(&pair, start, size).filter(is_near));
            let is_new = |&point: &DVec3| {
                points.iter().all(|known| known.distance(point) > ROOT_STEP * size)
            };
            points.extend(found.filter(is_new));
        }
        (!points.is_empty()).then(|| Self::Traced(Box::new(Trace { points, sheets })))
    }

    /// Returns the points at which the curve crosses the last of `three` surfaces. The first two
    /// are the curve's own.
    pub(super) fn corners(&self, three: [&Element<'_>; 3], size: f64) -> Vec<DVec3> {
        let starts = match self {
            Self::Circle(circle) if is_plane_or_ball(three[2]) => {
                // The circle lies on the sphere of the same centre and radius.
                let plane = plane_of_meeting(circle.centre, circle.radius, three[2]);
                return plane.and_then(|plane| circle.through(plane)).map_or(Vec::new(), Vec::from);
            }
            Self::Circle(circle) => {
                let around = Bounds::around(circle.centre, DVec3::splat(circle.radius));
                box_corners(around).map(|corner| circle.closest(corner)).into()
            }
            Self::Traced(trace) => trace.points.clone(),
        };
        starts.into_iter().filter_map(|start| onto(&three, start, size)).collect()
    }
}

impl Trace {
    /// Whether the distance from `point` may have a local minimum below `distance` on the part of
    /// the curve in its box. It returns false only if there is certainly none.
    pub(super) fn may_have_foot(&self, point: DVec3, distance: f64) -> bool {
        let [first, second] = &self.sheets;
        let (way, half) = (point - first.bounds.centre(), 0.5 * first.bounds.size());

        let along = first.gradient.cross(second.gradient);
        let spread = cross_bound(first.spread, second.gradient.abs() + second.spread)
            + cross_bound(first.gradient.abs(), second.spread);
        along.dot(way).abs() <= (1.0 + TIE) * (spread.dot(way.abs() + half) + along.abs().dot(half))
            && !self.sheets.iter().any(|sheet| sheet.is_beyond(point, distance))
    }

    /// Returns the points of the curve at which the distance from `point` has a local minimum.
    pub(super) fn feet(
        &self,
        pair: [&Element<'_>; 2],
        point: DVec3,
    ) -> impl Iterator<Item = DVec3> {
        let [first, second] = &self.sheets;
        let by_distance = |a: &&DVec3, b: &&DVec3| {
            a.distance_squared(point).total_cmp(&b.distance_squared(point))
        };
        // Surfaces that cross at a small angle may do so in a loop, which can have two minima.
        let sine =
            first.gradient.normalize_or_zero().cross(second.gradient.normalize_or_zero()).length();
        let turn: f64 =
            self.sheets.iter().map(|sheet| sheet.spread.length() / sheet.gradient.length()).sum();
        let farthest = if sine <= turn { self.points.iter().max_by(by_distance) } else { None };
        let nearest = self.points.iter().min_by(by_distance);
        // The curve on a formula's surface may wind arbitrarily, so every sample is a starting
        // point.
        let is_free = pair.iter().any(|surface| matches!(surface.kind, Kind::Function(_)));
        let is_start =
            move |sample: &&DVec3| is_free || [nearest, farthest].contains(&Some(sample));
        let starts = self.points.iter().filter(is_start);
        let along = first.gradient.cross(second.gradient).normalize_or_zero();
        let length = (first.bounds.size() / along.abs()).min_element();
        let length = (4.0 * length).min(first.bounds.diagonal());
        starts.map(move |&start| descend(&pair, point, start, length))
    }
}

/// Solves n · x = `values` for x, with one equation for each of two or three normals n. With two,
/// the third equation is for the direction along their intersection curve.
fn solve(normals: &[DVec3], values: DVec3) -> Option<DVec3> {
    let third =
        normals.get(2).copied().unwrap_or_else(|| normals[0].cross(normals[1]).normalize_or_zero());
    let rows = DMat3::from_cols(normals[0], normals[1], third).transpose();
    (rows.determinant().abs() > LEAST_CROSSING).then(|| rows.inverse() * values)
}

/// Finds a common point of two or three surfaces by Newton's method, starting from `point`.
pub(super) fn onto(surfaces: &[&Element<'_>], mut point: DVec3, size: f64) -> Option<DVec3> {
    for _ in 0..40 {
        let (mut heights, mut normals) = (DVec3::ZERO, [DVec3::ZERO; 3]);
        for (index, surface) in surfaces.iter().enumerate() {
            (heights[index], normals[index]) = surface.tangent(point, size);
        }
        let step = solve(&normals[..surfaces.len()], heights)?;
        point -= step.clamp_length_max(size);
        if step.length() <= ROOT_STEP * size || heights.length() <= ROUNDING * point.length() {
            return Some(point);
        }
    }
    None
}

/// Follows the intersection curve of two surfaces from `point` for as long as that brings it nearer
/// to `target`. Each step aims at the closest point of the curve's osculating circle.
fn descend(pair: &[&Element<'_>; 2], target: DVec3, mut point: DVec3, size: f64) -> DVec3 {
    const NUDGE: f64 = 1e-4;
    let (mut reach, start) = (size, point);
    for _ in 0..48 {
        let normals = pair.map(|surface| surface.tangent(point, size).1);
        let (along, nudge) = (normals[0].cross(normals[1]).normalize_or_zero(), NUDGE * size);
        let turn = |index: usize| {
            along.dot(normals[index] - pair[index].tangent(point + nudge * along, size).1) / nudge
        };
        let Some(bend) = solve(&normals, DVec3::new(turn(0), turn(1), 0.0)) else { break };
        let (ahead, curvature) = (along.dot(target - point), bend.length().max(ROUNDING / size));
        let angle = (ahead * curvature).atan2(1.0 - bend.dot(target - point));
        let length = (angle / curvature).clamp(-reach, reach);
        if length.abs() <= ROOT_STEP * size || point.distance(start) > 4.0 * size {
            break;
        }
        let (half, angle) = ((0.5 * length * curvature).sin() / curvature, length * curvature);
        let aim = point + angle.sin() / curvature * along + 2.0 * half * half * bend;
        match onto(pair, aim, size).filter(|next| next.distance(target) < point.distance(target)) {
            Some(next) => point = next,
            None if length.abs() <= ROOT_STEP * point.distance(target) => break,
            None => reach = 0.25 * length.abs(),
        }
    }
    point
}
