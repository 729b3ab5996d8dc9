//! Making pieces meet edge to edge, so that they stay closed however their vertices move.
//!
//! Each triangle is cut by itself. Its neighbours thus have their own roundings of its new
//! vertices, or none there at all. Nothing here moves further than such rounding.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bvh::Bvh;
use crate::connectivity::{Adjacency, Partition, ends};
use crate::geometry::tolerance::SEAM_WIDTHS;
use crate::geometry::{Bounds, GRAIN, Scale, corners, has_no_area};
use crate::surface::{Faces, Rim};

/// Joins the edges that have no partner, except those of the rims, and drops triangles without
/// area. Of vertices that merge, one of the first `given` stays if there is one.
pub(crate) fn conform(
    (vertices, given): (&[[f64; 3]], usize),
    faces: &mut Faces,
    rims: &[Rim],
    scale: Scale,
) {
    let on_rims = || rims.iter().flat_map(Rim::vertex_pairs);
    let rim_edges: FxHashSet<[u32; 2]> = on_rims().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    let pinned: FxHashSet<u32> = on_rims().flatten().copied().collect();
    let mut current = Unmatched::new(vertices, faces, &rim_edges);
    for width in SEAM_WIDTHS.map(|reaches| reaches * scale.reach()) {
        for merges in [true, false] {
            let Some(unmatched) = &current else { return };
            let changed = if merges {
                unmatched.merge(&mut faces.triangles, width, given, &pinned)
            } else {
                unmatched.split(faces, width)
            };
            if changed {
                current = Unmatched::new(vertices, faces, &rim_edges);
            }
        }
    }
}

/// The edges along which more triangles run one way than the other.
struct Unmatched<'a> {
    vertices: &'a [[f64; 3]],
    /// The lower index first.
    edges: Vec<[u32; 2]>,
    /// Each of their ends three times: a triangle that the tree can hold.
    ends: Vec<[u32; 3]>,
    tree: Bvh,
}

impl<'a> Unmatched<'a> {
    fn new(
        vertices: &'a [[f64; 3]],
        faces: &mut Faces,
        rim_edges: &FxHashSet<[u32; 2]>,
    ) -> Option<Self> {
        let is_flat = |&triangle: &[u32; 3]| has_no_area(corners(vertices, triangle));
        faces.remove(&Vec::from_iter(faces.triangles.iter().map(is_flat)));
        let triangles = &faces.triangles;
        if triangles.is_empty() {
            return None;
        }
        let adjacency = Adjacency::new(vertices.len(), triangles);
        let mut runs: Vec<([u32; 2], i64)> = (0..3 * triangles.len() as u32)
            .into_par_iter()
            .with_min_len(GRAIN)
            .filter(|&half_edge| adjacency.twin(triangles, half_edge).is_none())
            .map(|half_edge| ends(triangles, half_edge))
            .map(|[a, b]| if a < b { ([a, b], 1) } else { ([b, a], -1) })
            .collect();
        runs.par_sort_unstable();
        let edges: Vec<[u32; 2]> = (runs.chunk_by(|a, b| a.0 == b.0))
            .filter(|same| same.iter().map(|run| run.1).sum::<i64>() != 0)
            .map(|same| same[0].0)
            .filter(|edge| !rim_edges.contains(edge))
            .collect();
        let mut ends: Vec<[u32; 3]> = edges.as_flattened().iter().map(|&end| [end; 3]).collect();
        ends.par_sort_unstable();
        ends.dedup();
        (!edges.is_empty()).then(|| Self { tree: Bvh::new(vertices, &ends), vertices, edges, ends })
    }

    fn point(&self, vertex: u32) -> DVec3 {
        self.vertices[vertex as usize].into()
    }

    fn ends_within(&self, bounds: Bounds) -> Vec<u32> {
        let mut found = Vec::new();
        (self.tree).for_each_in_box(self.vertices, &self.ends, bounds, |slot| {
            found.push(self.ends[slot as usize][0])
        });
        found
    }

    fn merge(
        &self,
        triangles: &mut [[u32; 3]],
        width: f64,
        given: usize,
        pinned: &FxHashSet<u32>,
    ) -> bool {
        let close: Vec<[u32; 2]> = (self.ends.par_iter())
            .flat_map_iter(|&[end, ..]| {
                let near = self.ends_within(Bounds::of([self.point(end)]).grown(width));
                near.into_iter().filter(move |&other| other < end).map(move |other| [end, other])
            })
            .collect();
        let mut clusters = Partition::new(self.vertices.len());
        for &[a, b] in &close {
            clusters.join(a, b);
        }
        let rank = |vertex: u32| {
            (pinned.contains(&vertex), (vertex as usize) < given, self.vertices[vertex as usize])
        };
        let mut best: Vec<u32> = (0..self.vertices.len() as u32).collect();
        for &vertex in close.as_flattened() {
            let best = &mut best[clusters.find(vertex) as usize];
            if rank(vertex) > rank(*best) {
                *best = vertex;
            }
        }
        let mut changed = false;
        for vertex in triangles.as_flattened_mut() {
            let target = best[clusters.find(*vertex) as usize];
            if target != *vertex && !pinned.contains(vertex) {
                (*vertex, changed) = (target, true);
            }
        }
        changed
    }

    fn split(&self, faces: &mut Faces, width: f64) -> bool {
        let splits: FxHashMap<[u32; 2], Vec<u32>> = (self.edges.par_iter())
            .map(|&edge| (edge, self.ends_on(edge, width)))
            .filter(|split| !split.1.is_empty())
            .collect();
        if splits.is_empty() {
            return false;
        }
        faces.split(&splits);
        true
    }

    /// In order along the edge.
    fn ends_on(&self, edge: [u32; 2], width: f64) -> Vec<u32> {
        let [a, b] = edge.map(|end| self.point(end));
        let (direction, length) = (b - a).normalize_and_length();
        let along = |vertex: u32| (self.point(vertex) - a).dot(direction);
        let mut found = self.ends_within(Bounds::of([a, b]).grown(width));
        found.retain(|&vertex| {
            !edge.contains(&vertex)
                && (0.0..length).contains(&along(vertex))
                && (self.point(vertex) - a).cross(direction).length() <= width
        });
        found.sort_by(|&p, &q| along(p).total_cmp(&along(q)));
        found
    }
}
