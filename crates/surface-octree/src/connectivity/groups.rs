//! Two ways to find connected sets.

use super::{Across, Adjacency, half_edges};

pub(crate) const NONE: u32 = u32::MAX;

/// Sets of triangles that are connected across edges of exactly two triangles. If the flood takes
/// every triangle and crosses every such edge, the groups are the surface's components.
pub(crate) struct Groups {
    /// The group of each triangle, or `NONE`.
    pub of: Vec<u32>,
    order: Vec<u32>,
    starts: Vec<u32>,
}

impl Groups {
    /// Groups the triangles that `takes` accepts, crossing the half-edges that `joins` accepts.
    pub fn flood(
        adjacency: &Adjacency,
        takes: impl Fn(u32) -> bool,
        joins: impl Fn(u32, u32) -> bool,
    ) -> Self {
        let triangle_count = adjacency.triangle_count();
        let mut of = vec![NONE; triangle_count];
        let mut order = Vec::with_capacity(triangle_count);
        let mut starts = vec![0];
        let mut stack = Vec::new();
        for seed in 0..triangle_count as u32 {
            if of[seed as usize] != NONE || !takes(seed) {
                continue;
            }
            let group = starts.len() as u32 - 1;
            of[seed as usize] = group;
            stack.push(seed);
            while let Some(triangle) = stack.pop() {
                order.push(triangle);
                for half_edge in half_edges(triangle) {
                    if let Across::One(other) = adjacency.across(half_edge)
                        && of[other as usize / 3] == NONE
                        && takes(other / 3)
                        && joins(half_edge, other)
                    {
                        of[other as usize / 3] = group;
                        stack.push(other / 3);
                    }
                }
            }
            starts.push(order.len() as u32);
        }
        Self { of, order, starts }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The [`members`](Self::members) of each group in turn.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len()).map(|group| self.members(group))
    }

    /// The triangles of a group. Each but the first has a neighbour earlier in the list.
    pub fn members(&self, group: usize) -> &[u32] {
        &self.order[self.starts[group] as usize..self.starts[group + 1] as usize]
    }
}

/// Disjoint sets, each named by its least member.
pub struct Partition {
    parents: Vec<u32>,
}

impl Partition {
    /// Puts each of `count` members in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// Returns the name of a member's set.
    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Unites the sets of two members.
    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }
}
