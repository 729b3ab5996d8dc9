//! Boxes, planes, convex pieces, sums and tolerances.

mod cell;
mod convex;
mod gauss;
mod interval;
mod periods;
mod plane;
mod polygon;
mod section;
mod sum;
pub(crate) mod tolerance;

use glam::DVec3;

pub(crate) use cell::*;
pub(crate) use convex::Convex;
pub(crate) use gauss::{Gauss, SimplexRule};
pub(crate) use interval::Interval;
pub(crate) use periods::{Axis, Closure, Periods};
pub(crate) use plane::Plane;
pub(crate) use polygon::Polygon;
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

/// Returns the least and the greatest value of `direction · point`.
#[inline]
pub(crate) fn extent(points: &[DVec3], direction: DVec3) -> [f64; 2] {
    range(points.iter().map(|&point| direction.dot(point)))
}

/// The eight corners of a box.
#[inline]
pub(crate) fn box_corners(bounds: Bounds) -> [DVec3; 8] {
    std::array::from_fn(|index| bounds.corner(index))
}

/// Reads a box from its low corner and its high corner, which are the first six numbers.
pub(crate) fn box_from_slice(numbers: &[f64]) -> Bounds {
    Bounds { low: DVec3::from_slice(numbers), high: DVec3::from_slice(&numbers[3..]) }
}

/// Returns the radial unit vector from an axis towards `offset`. Near the axis its direction is
/// rounding noise, but the cross products keep it normal to the axis, which subtracting the axial
/// part would not.
#[inline]
pub(crate) fn away_from_axis(axis: DVec3, offset: DVec3) -> DVec3 {
    let outward = axis.cross(offset).cross(axis).try_normalize();
    outward.unwrap_or_else(|| axis.any_orthonormal_vector())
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
#[inline]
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

/// Whether a triangle intersects a box, by the separating axis test.
pub(crate) fn meets(triangle: [DVec3; 3], bounds: Bounds) -> bool {
    let is_across = |(direction, [low, high]): (DVec3, [f64; 2])| {
        let [least, greatest] = bounds.moved(-triangle[0]).along(direction);
        least <= high && low <= greatest
    };
    Bounds::of(triangle).overlaps(bounds) && separating_axes(triangle).all(is_across)
}
