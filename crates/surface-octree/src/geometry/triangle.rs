//! Measures of one triangle.

use glam::DVec3;

use super::tolerance::NEARLY_PARALLEL;

#[inline]
pub(crate) fn corners(vertices: &[[f64; 3]], [a, b, c]: [u32; 3]) -> [DVec3; 3] {
    [vertices[a as usize].into(), vertices[b as usize].into(), vertices[c as usize].into()]
}

/// The three directed edges of a triangle.
pub(crate) fn sides<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Twice the area, times the unit normal.
#[inline]
pub fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// The signed solid angle at the origin (Van Oosterom and Strackee). The caller gives the
/// determinant of the corners, since it often knows a form of it in which nothing cancels.
#[inline]
pub fn solid_angle([a, b, c]: [DVec3; 3], determinant: f64) -> f64 {
    // Seen from a point within it, a triangle has the solid angle 2π or −2π. Zero is their mean.
    if determinant == 0.0 {
        return 0.0;
    }
    let [la, lb, lc] = [a.length(), b.length(), c.length()];
    2.0 * determinant.atan2(la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb)
}

/// Whether the least height is at most `width`.
#[inline]
pub(crate) fn is_narrower(corners: [DVec3; 3], width: f64) -> bool {
    normal(corners).length_squared() <= width * width * longest_edge_squared(corners)
}

/// The squared length of the edge that starts at each corner.
#[inline]
fn edges_squared([a, b, c]: [DVec3; 3]) -> DVec3 {
    DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a))
}

#[inline]
pub(crate) fn longest_edge_squared(corners: [DVec3; 3]) -> f64 {
    edges_squared(corners).max_element()
}

/// The square of the shortest edge that has a length. It is infinite if the corners coincide.
#[inline]
pub(crate) fn shortest_edge_squared(corners: [DVec3; 3]) -> f64 {
    let squares = edges_squared(corners);
    DVec3::select(squares.cmpgt(DVec3::ZERO), squares, DVec3::INFINITY).min_element()
}

/// Orthonormal axes for one triangle: its longest edge, the way to its third corner, its normal.
///
/// Unlike a cross product's, their errors move no corner of a sliver by more than rounding.
pub(crate) fn triangle_axes(corners: [DVec3; 3]) -> [DVec3; 3] {
    let [a, b, c] = longest_edge_first(corners);
    frame(b - a, c - b)
}

/// The same triangle, wound the same way, with its longest edge from corner 0 to corner 1.
#[inline]
pub(crate) fn longest_edge_first([a, b, c]: [DVec3; 3]) -> [DVec3; 3] {
    match edges_squared([a, b, c]).max_position() {
        0 => [a, b, c],
        1 => [b, c, a],
        _ => [c, a, b],
    }
}

/// Right-handed axes along `first` and towards `second`, orthonormal to rounding for any input.
pub(crate) fn frame(first: DVec3, second: DVec3) -> [DVec3; 3] {
    let unit = |vector: DVec3| {
        let squared = vector.length_squared();
        squared.is_normal().then(|| vector * squared.sqrt().recip())
    };
    let x = unit(first).unwrap_or(DVec3::X);
    let rejected = second - x * x.dot(second);
    let mut y = unit(rejected);
    // What is left of a nearly parallel vector is mostly rounding, and needs a second pass.
    if rejected.length_squared() < NEARLY_PARALLEL * second.length_squared() {
        let again = y.map(|y| y - x * x.dot(y));
        y = again.filter(|y| y.length_squared() > NEARLY_PARALLEL).and_then(unit);
    }
    let y = y.unwrap_or_else(|| x.any_orthonormal_vector());
    [x, y, x.cross(y)]
}
