//! Whether one triangle passes through another by more than rounding, rather than touching it.

use glam::DVec3;

use super::polygon::{Line, Split, core, crossing};
use crate::connectivity::Adjacency;
use crate::geometry::{Geometry, flatten, height, is_narrower, normal, sides};

/// Whether the surface at `other` goes through the interior of `own`, or lies on it facing the
/// same way.
pub(crate) fn passes_through(
    geometry: Geometry,
    adjacency: &Adjacency,
    own: u32,
    other: u32,
) -> bool {
    let [plane, theirs] = [own, other].map(|triangle| geometry.corners(triangle));
    let (up, margin) = (normal(plane), geometry.scale.slack());
    if is_narrower(plane, margin) {
        return false;
    }
    let level = |point: DVec3| {
        let height = height(plane, point);
        if height.abs() <= margin * up.length() { 0.0 } else { height }
    };
    let parts = |p: f64, q: f64| p.min(q) < 0.0 && p.max(q) > 0.0;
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
            Some(level(geometry.corners(twin / 3)[(twin as usize + 2) % 3]))
        };
        parts(p, q)
            || (p == 0.0
                && q == 0.0
                && beyond().is_some_and(|far| parts(raised[(side + 2) % 3].1, far)))
    });
    let mut on_plane = sides(raised).into_iter().filter_map(|[(a, p), (b, q)]| {
        (p == 0.0).then_some(a).or_else(|| parts(p, q).then(|| crossing([a, b], [p, q])))
    });
    let (true, Some(a), Some(b)) = (goes_across, on_plane.next(), on_plane.next()) else {
        return false;
    };
    let segment = [a, b].map(|end| flatten(end, axis));
    (borders.iter())
        .try_fold(segment, |part, line| line.split_segment(part)[0])
        // A long segment along a short side may leave it further on, so ask at the part within.
        .map(|[a, b]| a.midpoint(b))
        .is_some_and(|middle| borders.iter().all(|line| line.has_on_left(middle)))
}
