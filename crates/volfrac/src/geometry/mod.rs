//! Boxes, planes, convex pieces, sums and tolerances.

mod cell;
mod convex;
mod interval;
mod periods;
mod plane;
mod section;
mod sum;
pub(crate) mod tolerance;

use glam::DVec3;

pub(crate) use cell::*;
pub(crate) use convex::Convex;
pub(crate) use interval::Interval;
pub(crate) use periods::{Axis, Closure, Periods};
pub(crate) use plane::Plane;
pub(crate) use section::Section;
pub(crate) use sum::VolumeSum;
pub(crate) use surface_octree::internal::{Bounds, Compensated, normal, solid_angle};

/// Returns the least and the greatest of the values.
#[inline]
pub(crate) fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, greatest], value| {
        [if value < least { value } else { least }, if value > greatest { value } else { greatest }]
    })
}

#[inline]
pub(crate) fn mean(points: &[DVec3]) -> DVec3 {
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// A polygon's edges.
#[inline]
pub(crate) fn edges(corners: &[DVec3]) -> impl Iterator<Item = [DVec3; 2]> + Clone {
    (0..corners.len()).map(|i| [corners[i], *corners.get(i + 1).unwrap_or(&corners[0])])
}

/// The triangles of a convex polygon.
pub(crate) fn fan(polygon: &[DVec3]) -> impl Iterator<Item = [DVec3; 3]> {
    polygon.windows(2).skip(1).map(|edge| [polygon[0], edge[0], edge[1]])
}

pub(crate) fn distance_to(triangle: [DVec3; 3], point: DVec3) -> f64 {
    surface_octree::internal::project(triangle, point).0.length()
}

/// Returns the directions, other than the coordinate axes, that may separate a triangle from a box.
/// Each comes with the range of the triangle's projection onto it, relative to the first corner.
#[inline]
pub(crate) fn separating_axes([a, b, c]: [DVec3; 3]) -> impl Iterator<Item = (DVec3, [f64; 2])> {
    let across_edges =
        [b - a, c - b, a - c].into_iter().flat_map(|edge| DVec3::AXES.map(|axis| edge.cross(axis)));
    let directions = [normal([a, b, c])].into_iter().chain(across_edges);
    directions.map(move |direction| {
        (direction, range([0.0, direction.dot(b - a), direction.dot(c - a)].into_iter()))
    })
}
