//! The points that hang on each edge.
//!
//! The cells round an edge may each divide it differently. Seams that share an edge therefore form
//! one line, and each edge takes all points of its line between its ends, which closes every cell.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::seams::Seam;
use crate::elements::{self, Elements};

pub(super) struct Lines {
    /// The points of each line in order, one line after another.
    points: Vec<u32>,
    /// For an edge from its lesser point to its greater: where these stand in `points`.
    places: FxHashMap<[u32; 2], [usize; 2]>,
    /// Whether each point is on a line. This spares most edges of the mesh the look-up in `places`.
    is_on_a_line: Vec<bool>,
}

impl Lines {
    pub(super) fn new<'a>(points: &[[f64; 3]], seams: impl Iterator<Item = &'a Seam>) -> Self {
        let seams: Vec<&Seam> = seams.collect();
        let mut users: FxHashMap<[u32; 2], Vec<usize>> = FxHashMap::default();
        for (index, seam) in seams.iter().enumerate() {
            edges(seam).for_each(|edge| users.entry(edge).or_default().push(index));
        }
        let mut lines = Self {
            points: Vec::new(),
            places: FxHashMap::default(),
            is_on_a_line: vec![false; points.len()],
        };
        let mut is_taken = vec![false; seams.len()];
        for first in 0..seams.len() {
            let (mut line, mut pending) = (Vec::new(), vec![first]);
            while let Some(seam) = pending.pop() {
                if !std::mem::replace(&mut is_taken[seam], true) {
                    line.extend(edges(seams[seam]));
                    pending.extend(edges(seams[seam]).filter_map(|at| users.remove(&at)).flatten());
                }
            }
            lines.push_line(&line, |point| points[point as usize].into());
        }
        lines
    }

    fn push_line(&mut self, edges: &[[u32; 2]], point: impl Fn(u32) -> DVec3) {
        let steps = edges.iter().map(|&[a, b]| (point(a), point(b) - point(a)));
        let longest = steps.max_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()));
        let Some((origin, direction)) = longest else { return };
        let along = |at: u32| direction.dot(point(at) - origin);
        let order = |a: &u32, b: &u32| along(*a).total_cmp(&along(*b)).then(a.cmp(b));
        let mut line = edges.as_flattened().to_vec();
        line.sort_unstable_by(order);
        line.dedup();
        let place = |end| self.points.len() + line.partition_point(|at| order(at, &end).is_lt());
        self.places.extend(edges.iter().map(|&edge| (edge, edge.map(place))));
        line.iter().for_each(|&at| self.is_on_a_line[at as usize] = true);
        self.points.extend(line);
    }

    /// Adds a face to the last element, with the points that hang on its edges.
    pub(super) fn push_face(&self, corners: &[u32], elements: &mut Elements) {
        for (from, to) in elements::edges(corners) {
            elements.corners.push(from);
            if self.is_on_a_line[from as usize]
                && let Some(&[a, b]) = self.places.get(&undirected(from, to))
            {
                let between = &self.points[a.min(b) + 1..a.max(b)];
                if (a < b) == (from < to) {
                    elements.corners.extend(between);
                } else {
                    elements.corners.extend(between.iter().rev());
                }
            }
        }
        elements.face_ends.push(elements.corners.len());
    }
}

fn undirected(a: u32, b: u32) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

/// The undirected edges of a seam: its parts, and then the whole edge.
fn edges(seam: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    elements::edges(seam).map(|(a, b)| undirected(a, b))
}
