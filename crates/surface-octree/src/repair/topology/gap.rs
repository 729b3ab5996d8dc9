//! Telling a gap from a narrow strip of surface.

use glam::DVec3;
use rustc_hash::FxHashSet;

use crate::connectivity::{Across, Adjacency, ends};
use crate::geometry::project;
use crate::geometry::tolerance::DETOUR;

/// Whether the surface itself leads from `point`, a corner of the triangles `starts`, to a triangle
/// that `is_goal` accepts, without straying much further than the `distance` between the two.
pub(super) fn is_bridged(
    (vertices, triangles): (&[[f64; 3]], &[[u32; 3]]),
    adjacency: &Adjacency,
    (point, starts): (DVec3, impl Iterator<Item = u32>),
    distance: f64,
    is_goal: impl Fn([u32; 3]) -> bool,
) -> bool {
    let (mut seen, mut stack) = (FxHashSet::default(), starts.collect::<Vec<u32>>());
    while let Some(triangle) = stack.pop() {
        if is_goal(triangles[triangle as usize]) {
            return true;
        }
        for half_edge in 3 * triangle..3 * triangle + 3 {
            let Across::One(other) = adjacency.across(half_edge) else { continue };
            let [a, b] = ends(triangles, half_edge).map(|end| DVec3::from(vertices[end as usize]));
            if project([a, b, b], point).0.length() <= DETOUR * distance && seen.insert(other / 3) {
                stack.push(other / 3);
            }
        }
    }
    false
}
