//! Making pieces meet edge to edge, so that they stay closed however their vertices move.
//!
//! Each triangle is cut by itself. So its neighbours round its new vertices differently, or have no
//! vertex there at all. Nothing here moves further than such rounding.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::LooseVertices;
use crate::connectivity::{Adjacency, undirected};
use crate::geometry::tolerance::SEAM_WIDTHS;
use crate::geometry::{Scale, corners, has_no_area};
use crate::surface::{Faces, Rim};

/// Joins the edges that have no partner, except those of the rims, and drops triangles without
/// area. Of vertices that merge, one of the first `given` stays if there is one.
pub(crate) fn conform(
    vertices: &[[f64; 3]],
    given: usize,
    faces: &mut Faces,
    rims: &[Rim],
    scale: Scale,
) {
    let on_rims = || rims.iter().flat_map(Rim::vertex_pairs);
    let rim_edges: FxHashSet<[u32; 2]> = on_rims().copied().map(undirected).collect();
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
    /// Each edge has its lower vertex first.
    edges: Vec<[u32; 2]>,
    ends: LooseVertices<'a>,
}

impl<'a> Unmatched<'a> {
    /// First drops the triangles without area. Returns `None` if all edges but the rims' are matched.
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
        let unpaired = Adjacency::new(vertices.len(), triangles).unpaired(triangles);
        let edges: Vec<[u32; 2]> = (unpaired.chunk_by(|a, b| a.0 == b.0))
            .filter(|same| same.iter().map(|&(_, _, runs)| runs).sum::<i64>() != 0)
            .map(|same| same[0].0)
            .filter(|edge| !rim_edges.contains(edge))
            .collect();
        (!edges.is_empty())
            .then(|| Self { ends: LooseVertices::new(vertices, edges.concat()), edges })
    }

    /// Merges the ends that are within `width` of each other, and returns whether any moved.
    fn merge(
        &self,
        triangles: &mut [[u32; 3]],
        width: f64,
        given: usize,
        pinned: &FxHashSet<u32>,
    ) -> bool {
        let pairs_at = |&end: &u32| {
            let earlier = self.ends.near(&[end], width).filter(move |&other| other < end);
            earlier.map(move |other| [end, other])
        };
        let close: Vec<[u32; 2]> = self.ends.list.par_iter().flat_map_iter(pairs_at).collect();
        let rank = |vertex: u32| (pinned.contains(&vertex), (vertex as usize) < given);
        let targets = self.ends.merge_targets(&close, rank);
        let mut changed = false;
        for vertex in triangles.as_flattened_mut() {
            let target = targets[*vertex as usize];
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

    /// The ends that lie on an edge, in order along it.
    fn ends_on(&self, edge: [u32; 2], width: f64) -> Vec<u32> {
        let [a, b] = edge.map(|end| self.ends.point(end));
        let (direction, length) = (b - a).normalize_and_length();
        let along = |vertex: u32| (self.ends.point(vertex) - a).dot(direction);
        let mut found: Vec<u32> = self.ends.near(&edge, width).collect();
        found.retain(|&vertex| {
            !edge.contains(&vertex)
                && (0.0..length).contains(&along(vertex))
                && (self.ends.point(vertex) - a).cross(direction).length() <= width
        });
        found.sort_by(|&p, &q| along(p).total_cmp(&along(q)));
        found
    }
}
