//! Removes repeated and collapsed triangles.

use rayon::prelude::*;

use crate::connectivity::{Across, Adjacency};
use crate::geometry::{GRAIN, located, sides};
use crate::surface::{Faces, FindingKind, Origin, Report};

impl Faces {
    /// Removes the marked triangles as faults of one kind.
    pub fn discard(
        &mut self,
        marked: &[bool],
        kind: FindingKind,
        vertices: &[[f64; 3]],
        report: &mut Report,
    ) {
        let removed = self.remove(marked);
        report.add(kind, removed.len(), located(vertices, removed.into_iter().flat_map(sides)));
    }

    /// Drops triangles that name a vertex twice, and folds repeats into their first copy.
    pub fn tidy(&mut self, vertices: &[[f64; 3]], report: &mut Report) -> Adjacency {
        let is_collapsed = |&[a, b, c]: &[u32; 3]| a == b || b == c || c == a;
        if (self.triangles.par_iter().with_min_len(GRAIN)).any(is_collapsed) {
            let marked: Vec<bool> = self.triangles.iter().map(is_collapsed).collect();
            self.discard(&marked, FindingKind::ZeroArea, vertices, report);
        }
        let adjacency = Adjacency::new(vertices.len(), &self.triangles);
        let may_repeat = |&triangle: &u32| match adjacency.across(3 * triangle) {
            Across::Nothing => false,
            Across::Many => true,
            Across::One(other) => {
                let next = adjacency.across(3 * triangle + 1);
                next == Across::Many || matches!(next, Across::One(next) if next / 3 == other / 3)
            }
        };
        let mut suspects: Vec<([u32; 3], u32)> = (0..self.triangles.len() as u32)
            .into_par_iter()
            .with_min_len(GRAIN)
            .filter(may_repeat)
            .map(|triangle| (sorted(self.triangles[triangle as usize]), triangle))
            .collect();
        suspects.par_sort_unstable();
        if suspects.windows(2).all(|pair| pair[0].0 != pair[1].0) {
            return adjacency;
        }
        let mut marked = vec![false; self.triangles.len()];
        for same in suspects.chunk_by(|a, b| a.0 == b.0) {
            let first = same[0].1 as usize;
            for repeat in same[1..].iter().map(|suspect| suspect.1 as usize) {
                let mut more = self.origins[repeat];
                if ascends(self.triangles[repeat]) != ascends(self.triangles[first]) {
                    more = more.reversed();
                }
                let origin = &mut self.origins[first];
                origin.along = origin.along.saturating_add(more.along);
                origin.against = origin.against.saturating_add(more.against);
                marked[repeat] = true;
            }
        }
        self.discard(&marked, FindingKind::Repeated, vertices, report);
        Adjacency::new(vertices.len(), &self.triangles)
    }

    /// Adds caps. One that falls on another triangle encloses nothing with it, so both go.
    pub fn add_caps(&mut self, caps: Vec<[u32; 3]>) {
        for cap in caps {
            self.push(cap, Origin::CAP);
        }
        let mut keys: Vec<_> = self.triangles.iter().map(|&t| sorted(t)).zip(0..).collect();
        keys.par_sort_unstable();
        let mut marked = vec![false; keys.len()];
        for same in keys.chunk_by(|a, b| a.0 == b.0) {
            for &(_, triangle) in &same[same.len() % 2..] {
                marked[triangle] = true;
            }
        }
        self.remove(&marked);
    }
}

fn sorted(mut triangle: [u32; 3]) -> [u32; 3] {
    triangle.sort_unstable();
    triangle
}

/// Whether some rotation of the triangle is in ascending order.
fn ascends([a, b, c]: [u32; 3]) -> bool {
    u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2
}
