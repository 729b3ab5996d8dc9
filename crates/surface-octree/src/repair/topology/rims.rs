//! Tracing the boundary of the sheets into loops.

use std::f64::consts::TAU;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Kind, Shells};
use crate::geometry::Geometry;
use crate::surface::Rim;

/// A boundary edge, in the direction of its triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    from: u32,
    to: u32,
    triangle: u32,
}

/// The boundary of the sheets, in loops that visit no vertex twice.
pub(in crate::repair) fn trace_rims(geometry: Geometry, shells: &Shells) -> Vec<Rim> {
    let edges = boundary(shells);
    let mut is_used = vec![false; edges.len()];
    let mut rims = Vec::new();
    let mut path: Vec<Edge> = Vec::new();
    let mut places = FxHashMap::default();
    for first in 0..edges.len() {
        let mut next = (!is_used[first]).then_some(first);
        while let Some(index) = next {
            let Edge { from, to, .. } = edges[index];
            is_used[index] = true;
            places.insert(from, path.len());
            path.push(edges[index]);
            if let Some(&start) = places.get(&to) {
                let closed = path.split_off(start);
                for edge in &closed {
                    places.remove(&edge.from);
                }
                let pairs = closed.iter().map(|edge| [edge.from, edge.to]).collect();
                let mut rim = Rim::new(pairs, geometry.vertices);
                // The two ends cancel from the exclusive or of the corners, which leaves the third.
                let apex = |edge: &Edge| {
                    let [a, b, c] = geometry.triangles[edge.triangle as usize];
                    a ^ b ^ c ^ edge.from ^ edge.to
                };
                rim.apexes = closed.iter().map(apex).collect();
                rims.push(rim);
            }
            // As many edges leave a vertex as reach it, so the path ends only by closing.
            if path.is_empty() {
                break;
            }
            next = successor(geometry, &edges, &is_used, edges[index]);
        }
    }
    rims
}

/// The boundary edges of all sheets, sorted by their first vertex.
fn boundary(shells: &Shells) -> Vec<Edge> {
    let weight = |component: u32| match shells.kind_of_component(component) {
        Some(Kind::Sheet) => shells.weights[component as usize],
        _ => 0,
    };
    let mut edges = Vec::new();
    for seam in &shells.seams {
        let runs = seam.imbalance(weight);
        let follows_boundary = |&&(triangle, direction): &&(u32, i64)| {
            direction * runs * weight(shells.components.of[triangle as usize]) > 0
        };
        let Some(&(triangle, _)) = seam.triangles.iter().find(follows_boundary) else { continue };
        let [low, high] = seam.ends;
        let (from, to) = if runs > 0 { (low, high) } else { (high, low) };
        edges.extend((0..runs.abs()).map(|_| Edge { from, to, triangle }));
    }
    edges.sort_unstable();
    edges
}

/// The unused edge that follows `edge`. Where several holes touch, it is the one that borders the
/// same hole.
fn successor(geometry: Geometry, edges: &[Edge], is_used: &[bool], edge: Edge) -> Option<usize> {
    let leaving = edges.partition_point(|other| other.from < edge.to)
        ..edges.partition_point(|other| other.from <= edge.to);
    let mut unused = leaving.clone().filter(|&index| !is_used[index]);
    if leaving.len() == 1 {
        return unused.next();
    }
    let facing = |edge: &Edge| geometry.normal(edge.triangle).normalize_or_zero();
    let up = facing(&edge) + edges[leaving].iter().map(facing).sum::<DVec3>();
    let up = up.normalize_or_zero();
    let way =
        |vertex| (geometry.point(vertex) - geometry.point(edge.to)).reject_from_normalized(up);
    let back = way(edge.from);
    // The surface is on the left, so the hole opens anticlockwise from the way back.
    let angle = |index: usize| {
        let on = way(edges[index].to);
        back.cross(on).dot(up).atan2(back.dot(on)).rem_euclid(TAU)
    };
    unused.min_by(|&a, &b| angle(a).total_cmp(&angle(b)))
}
