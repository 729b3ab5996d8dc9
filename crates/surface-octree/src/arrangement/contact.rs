//! Whether two triangles meet other than in the corners or the edge that they share.
//!
//! The answer may be a needless yes, which only costs time. It is no only if they are apart by more
//! than rounding.

use glam::DVec3;

use crate::geometry::{Geometry, height, is_narrower, normal, sides};

/// Whether two triangles touch. A thin one never does, since its neighbours are within reach of
/// whatever it meets.
pub(crate) fn touch(geometry: Geometry, first: u32, second: u32) -> bool {
    let [one, two] = [first, second].map(|triangle| geometry.triangles[triangle as usize]);
    let [p, q] = [first, second].map(|triangle| geometry.corners(triangle));
    let reach = geometry.scale.reach();
    // Each triangle is turned to start at the corner that is the odd one out.
    let turned = |points: [DVec3; 3], shared: [bool; 3], odd: bool| {
        let start = shared.iter().position(|&is| is == odd).unwrap_or(0);
        [0, 1, 2].map(|k| points[(start + k) % 3])
    };
    let in_two = one.map(|vertex| two.contains(&vertex));
    let in_one = two.map(|vertex| one.contains(&vertex));
    let meet = match in_two.iter().filter(|&&shared| shared).count() {
        0 => !apart(p, q, reach),
        1 => {
            let (p, q) = (turned(p, in_two, true), turned(q, in_one, true));
            !(clears(p, q, reach) || clears(q, p, reach))
        }
        _ => folded(turned(p, in_two, false), turned(q, in_one, false)[0], reach),
    };
    meet && !is_narrower(p, geometry.scale.blur()) && !is_narrower(q, geometry.scale.blur())
}

/// Whether one triangle lies in the other's plane, to rounding.
pub(crate) fn are_flush(p: [DVec3; 3], q: [DVec3; 3], reach: f64) -> bool {
    let lies_on = |plane: [DVec3; 3], points: [DVec3; 3]| {
        let limit = reach * normal(plane).length();
        points.iter().all(|&x| height(plane, x).abs() <= limit)
    };
    lies_on(p, q) || lies_on(q, p)
}

/// Looks for a separating axis. Any direction is a valid one, so its rounding does no harm.
fn apart(p: [DVec3; 3], q: [DVec3; 3], reach: f64) -> bool {
    let (p, q) = (p.map(|x| x - p[0]), q.map(|x| x - p[0]));
    let separates = |axis: DVec3| {
        let [p, q] = [p, q].map(|points| DVec3::from(points.map(|x| x.dot(axis))));
        let gap = (q.min_element() - p.max_element()).max(p.min_element() - q.max_element());
        gap > reach * axis.abs().element_sum()
    };
    let [p_edges, q_edges] = [p, q].map(|points| sides(points).map(|[a, b]| b - a));
    let beside = |edges: [DVec3; 3], axis: DVec3| edges.iter().any(|e| separates(e.cross(axis)));
    separates(normal(p))
        || separates(normal(q))
        || beside(p_edges, normal(p))
        || beside(q_edges, normal(q))
        || q_edges.iter().any(|&edge| beside(p_edges, edge))
}

/// Whether `q` stays outside a side of `p`, or on one side of its plane. The triangles share their
/// first corner.
fn clears(p: [DVec3; 3], q: [DVec3; 3], reach: f64) -> bool {
    let (u, v, rays) = (p[1] - p[0], p[2] - p[0], [q[1] - p[0], q[2] - p[0]]);
    let up = u.cross(v);
    let outside = |edge: DVec3, outward: DVec3| {
        let margin = reach * outward.abs().element_sum();
        // A ray that continues the edge backwards, as in a regular grid, is clear of it too.
        rays.iter().all(|ray| {
            let distance = ray.dot(outward);
            distance > margin || (distance >= -margin && ray.dot(edge) < 0.0)
        })
    };
    if outside(u, u.cross(up)) || outside(v, up.cross(v)) {
        return true;
    }
    // The normal's own error grows with the lengths of the edges, not with the area.
    let margin = reach * u.abs().element_sum() * v.abs().element_sum();
    let [a, b] = rays.map(|ray| ray.dot(up));
    a.min(b) > margin || a.max(b) < -margin
}

/// Whether the triangle from the edge opposite `p[0]` to `apex` lies folded back on `p`.
fn folded(p: [DVec3; 3], apex: DVec3, reach: f64) -> bool {
    let q = [apex, p[1], p[2]];
    normal(p).dot(normal(q)) > 0.0 && are_flush(p, q, reach)
}
