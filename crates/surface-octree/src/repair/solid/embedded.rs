//! Large sets of triangles that provably do not cross each other, and so need no tests in pairs.

use glam::DVec3;
use rayon::prelude::*;

use super::sweep::covers_once;
use crate::arrangement::pierce;
use crate::connectivity::{Adjacency, Groups, NONE};
use crate::geometry::{Bounds, GRAIN, Geometry, flatten, is_narrower, normal};

/// For each triangle, a label that it shares only with triangles that it cannot cross.
///
/// `closed` gives the sign of the volume of each component that is closed by itself.
pub(super) fn labels(
    geometry: Geometry,
    adjacency: &Adjacency,
    components: &Groups,
    closed: impl Fn(usize) -> Option<f64> + Sync,
) -> Vec<u32> {
    let test_component = |component| {
        let members = components.members(component);
        closed(component).is_some_and(|sign| is_star_shaped(geometry, members, sign))
    };
    let is_star: Vec<bool> = (0..components.len()).into_par_iter().map(test_component).collect();
    if !is_star.contains(&false) {
        return components.of.clone();
    }

    // A chart is a connected set of triangles that all face along one axis.
    let facings: Vec<Option<Facing>> = (components.of.par_iter().enumerate().with_min_len(GRAIN))
        .map(|(triangle, &component)| {
            (!is_star[component as usize]).then(|| Facing::of(geometry, triangle as u32))?
        })
        .collect();
    let facing = |triangle: u32| facings[triangle as usize];
    let face_alike = |half_edge: u32, other: u32| facing(half_edge / 3) == facing(other / 3);
    let charts = Groups::flood(adjacency, |triangle| facing(triangle).is_some(), face_alike);
    let test_chart = |chart| {
        let members = charts.members(chart);
        let test = |facing| is_graph(geometry, adjacency, &charts, members, facing);
        members.len() > 2 && facing(members[0]).is_some_and(test)
    };
    let is_graph: Vec<bool> = (0..charts.len()).into_par_iter().map(test_chart).collect();
    // The label of each set is the index of its first triangle.
    (components.of.par_iter().zip(&charts.of).enumerate())
        .with_min_len(GRAIN)
        .map(|(triangle, (&component, &chart))| {
            if is_star[component as usize] {
                components.members(component as usize)[0]
            } else if chart != NONE && is_graph[chart as usize] {
                charts.members(chart as usize)[0]
            } else {
                triangle as u32
            }
        })
        .collect()
}

/// Whether all triangles of a closed component face away from its centre (or all towards it), and a
/// line through the centre meets just two. Every ray from there then meets exactly one.
fn is_star_shaped(geometry: Geometry, members: &[u32], sign: f64) -> bool {
    // Any centre is valid, so a sample of the triangles is enough to choose one.
    let sample = members.iter().step_by(1 + members.len() / 1024);
    let bounds = Bounds::of(sample.flat_map(|&triangle| geometry.corners(triangle)));
    let centre = bounds.centre();
    let reach = geometry.scale.reach();
    let hits = |chunk: &[u32]| {
        chunk.iter().try_fold(0_usize, |hits, &triangle| {
            let [a, b, c] = geometry.corners(triangle);
            let margin = reach * (b - a).abs().element_sum() * (c - a).abs().element_sum();
            let is_hit = pierce([a, b, c], flatten(centre, 2), 2).is_some();
            (sign * normal([a, b, c]).dot(a - centre) > margin)
                .then_some(hits + usize::from(is_hit))
        })
    };
    if members.len() <= GRAIN {
        return hits(members) == Some(2);
    }
    members.par_chunks(GRAIN).map(hits).try_reduce(|| 0, |a, b| Some(a + b)) == Some(2)
}

/// The direction of the axis that is nearest to a normal.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Facing {
    axis: u8,
    is_positive: bool,
}

impl Facing {
    fn of(geometry: Geometry, triangle: u32) -> Option<Self> {
        let corners = geometry.corners(triangle);
        let normal = normal(corners);
        // The weights are unequal, so that rounding does not divide a face at 45 degrees between
        // two axes.
        let axis = (normal.abs() * DVec3::new(0.93, 1.0, 1.09)).max_position();
        (!is_narrower(corners, geometry.scale.reach()))
            .then_some(Self { axis: axis as u8, is_positive: normal[axis] > 0.0 })
    }
}

/// Whether no two triangles of a chart overlap as seen along its axis. Since all face the same
/// way, the number over a point is the winding number of the chart's outline.
fn is_graph(
    geometry: Geometry,
    adjacency: &Adjacency,
    charts: &Groups,
    members: &[u32],
    facing: Facing,
) -> bool {
    let chart = charts.of[members[0] as usize];
    let is_member = |triangle| charts.of[triangle as usize] == chart;
    let outline = adjacency.outline(geometry.triangles, members, is_member).map(|edge| {
        let [a, b] = edge.map(|end| (flatten(geometry.point(end), facing.axis.into()), end));
        if facing.is_positive { [a, b] } else { [b, a] }
    });
    covers_once(outline.collect())
}
