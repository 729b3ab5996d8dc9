//! Which triangles meet at each edge and vertex.
//!
//! Half-edge `3 * t + k` runs from corner `k` of triangle `t` to its corner `(k + 1) % 3`.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::Sorted;
use super::shards::{Shards, shard_count};
use crate::geometry::GRAIN;

const ALONE: u32 = u32::MAX;
const CROWDED: u32 = u32::MAX - 1;

/// What else lies on the edge of a half-edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Across {
    /// No other half-edge.
    Nothing,
    /// Exactly one other half-edge, which may run either way.
    One(u32),
    /// Two or more others.
    Many,
}

/// The half-edges that share each edge.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    across: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Edge {
    low: u32,
    high: u32,
    half_edge: u32,
}

/// The vertices at the start and the end of a half-edge.
#[inline]
pub(crate) fn ends(triangles: &[[u32; 3]], half_edge: u32) -> [u32; 2] {
    let (triangle, corner) = (triangles[half_edge as usize / 3], half_edge as usize % 3);
    [triangle[corner], triangle[(corner + 1) % 3]]
}

/// The vertex opposite a half-edge in its triangle.
#[inline]
pub(crate) fn apex(triangles: &[[u32; 3]], half_edge: u32) -> u32 {
    triangles[half_edge as usize / 3][(half_edge as usize + 2) % 3]
}

#[inline]
pub(crate) fn half_edges(triangle: u32) -> Range<u32> {
    3 * triangle..3 * triangle + 3
}

/// An edge with its lower vertex first.
#[inline]
pub(crate) fn undirected([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Adjacency {
    pub(crate) fn new(vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let half_edge_count = 3 * triangles.len();
        // A shard takes the edges whose lower vertex is in one span of `1 << shift` vertices.
        let span = vertex_count.div_ceil(shard_count(half_edge_count)).next_power_of_two();
        let (shift, count) = (span.trailing_zeros(), vertex_count.div_ceil(span));
        let shards = Shards::new(half_edge_count, |batch| {
            let edges: Vec<_> = batch
                .map(|half_edge| {
                    let [a, b] = ends(triangles, half_edge);
                    Edge { low: a.min(b), high: a.max(b), half_edge }
                })
                .collect();
            Sorted::new(edges.iter().copied(), count, |edge| edge.low as usize >> shift)
        });
        let across: Vec<_> = (0..half_edge_count).map(|_| AtomicU32::new(CROWDED)).collect();
        let link = |edge: Edge, other| across[edge.half_edge as usize].store(other, Relaxed);
        (0..count).into_par_iter().for_each(|shard| {
            let mut stars =
                Sorted::new(shards.shard(shard), span, |edge| edge.low as usize & (span - 1));
            for vertex in 0..span {
                let star = stars.group_mut(vertex);
                star.sort_unstable_by_key(|edge| edge.high);
                for group in star.chunk_by(|a, b| a.high == b.high) {
                    match *group {
                        [a] => link(a, ALONE),
                        [a, b] => {
                            link(a, b.half_edge);
                            link(b, a.half_edge);
                        }
                        _ => {}
                    }
                }
            }
        });
        Self { across: across.into_iter().map(AtomicU32::into_inner).collect() }
    }

    pub(crate) fn triangle_count(&self) -> usize {
        self.across.len() / 3
    }

    #[inline]
    pub(crate) fn across(&self, half_edge: u32) -> Across {
        match self.across[half_edge as usize] {
            ALONE => Across::Nothing,
            CROWDED => Across::Many,
            other => Across::One(other),
        }
    }

    /// The only other half-edge on this edge, if there is just one and it runs the opposite way.
    #[inline]
    pub(crate) fn twin(&self, triangles: &[[u32; 3]], half_edge: u32) -> Option<u32> {
        let starts = triangles.as_flattened();
        match self.across(half_edge) {
            Across::One(other) if starts[other as usize] != starts[half_edge as usize] => {
                Some(other)
            }
            _ => None,
        }
    }

    /// The edges that have half-edges without a [`twin`](Self::twin), once for each such half-edge
    /// and in ascending order. Each comes with the triangle, and with 1 if the half-edge runs from
    /// the lower vertex to the higher, or else −1.
    pub(crate) fn unpaired(&self, triangles: &[[u32; 3]]) -> Vec<([u32; 2], u32, i64)> {
        let mut unpaired: Vec<_> = (0..3 * triangles.len() as u32)
            .into_par_iter()
            .with_min_len(GRAIN)
            .filter(|&half_edge| self.twin(triangles, half_edge).is_none())
            .map(|half_edge| {
                let [a, b] = ends(triangles, half_edge);
                (undirected([a, b]), half_edge / 3, if a < b { 1 } else { -1 })
            })
            .collect();
        unpaired.par_sort_unstable();
        unpaired
    }

    /// The directed edges at which a set of triangles ends.
    pub(crate) fn outline(
        &self,
        triangles: &[[u32; 3]],
        members: &[u32],
        is_member: impl Fn(u32) -> bool,
    ) -> impl Iterator<Item = [u32; 2]> {
        let is_inner =
            move |edge| self.twin(triangles, edge).is_some_and(|twin| is_member(twin / 3));
        let edges = members.iter().copied().flat_map(half_edges);
        edges.filter(move |&edge| !is_inner(edge)).map(|edge| ends(triangles, edge))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::samples::Random;

    #[test]
    fn groups_half_edges_as_a_map_does() {
        let mut random = Random::new(2);
        for (vertex_count, count) in [(3, 1), (7, 9), (301, 20_000)] {
            let triangles: Vec<[u32; 3]> =
                (0..count).map(|_| [(); 3].map(|()| random.below(vertex_count) as u32)).collect();
            let mut groups = HashMap::<_, Vec<u32>>::new();
            for half_edge in 0..3 * count {
                let [a, b] = ends(&triangles, half_edge);
                groups.entry([a.min(b), a.max(b)]).or_default().push(half_edge);
            }
            let adjacency = Adjacency::new(vertex_count, &triangles);
            for group in groups.values() {
                for (index, &half_edge) in group.iter().enumerate() {
                    let expected = match group.len() {
                        1 => Across::Nothing,
                        2 => Across::One(group[1 - index]),
                        _ => Across::Many,
                    };
                    assert_eq!(adjacency.across(half_edge), expected);
                }
            }
        }
    }
}
