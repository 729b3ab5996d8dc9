//! Whether one triangle passes through another by more than rounding, rather than touching it.

use glam::DVec3;

use super::polygon::{Line, Split, clip, core, trace_on_plane};
use crate::connectivity::{Adjacency, apex};
use crate::geometry::{Geometry, flatten, height, is_narrower, normal, sides, straddle_zero};

/// Whether the surface at `other` goes through the interior of `pierced`, or lies on it facing the
/// same way.
pub(crate) fn passes_through(
    geometry: Geometry,
    adjacency: &Adjacency,
    pierced: u32,
    other: u32,
) -> bool {
    let [plane, theirs] = [pierced, other].map(|triangle| geometry.corners(triangle));
    let (up, margin) = (normal(plane), geometry.scale.slack());
    if is_narrower(plane, margin) {
        return false;
    }
    let level = |point: DVec3| {
        let height = height(plane, point);
        if height.abs() <= margin * up.length() { 0.0 } else { height }
    };
    let axis = up.abs().max_position();
    let borders = Line::around(plane, axis, margin);
    let raised = theirs.map(|corner| (corner, level(corner)));
    if raised.iter().all(|corner| corner.1 == 0.0) {
        let shared =
            borders.iter().try_fold(theirs.to_vec(), |part, line| match line.split(&part, axis) {
                Split::Left => Some(part),
                Split::Both([left, _]) => Some(left),
                Split::Right => None,
            });
        return up.dot(normal(theirs)) > 0.0
            && shared.is_some_and(|part| core(&part, margin).is_some());
    }
    let goes_across = sides(raised).into_iter().zip(0..).any(|([(_, p), (_, q)], side)| {
        // With an edge in the plane, it is the next triangle that may be on the other side.
        let beyond = || {
            let twin = adjacency.twin(geometry.triangles, 3 * other + side as u32)?;
            Some(level(geometry.point(apex(geometry.triangles, twin))))
        };
        let near = raised[(side + 2) % 3].1;
        straddle_zero(p, q)
            || (p == 0.0 && q == 0.0 && beyond().is_some_and(|far| straddle_zero(near, far)))
    });
    // A long segment along a short side may leave that side further on, so only the middle of its
    // part within the triangle is tested.
    goes_across
        && trace_on_plane(raised)
            .and_then(|ends| clip(ends.map(|end| flatten(end, axis)), &borders))
            .map(|[a, b]| a.midpoint(b))
            .is_some_and(|middle| borders.iter().all(|line| line.has_on_left(middle)))
}
