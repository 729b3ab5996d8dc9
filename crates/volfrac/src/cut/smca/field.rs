//! The signed distances that SMCA samples within one cell.

use fearless_simd::Level;
use glam::DVec3;
use surface_octree::internal::CandidateTriangles;
use surface_octree::{Nearby, Surface};

use crate::Error;
use crate::geometry::Bounds;
use crate::scene::{Node, Scene, expression};

/// An expression of more nodes than this is worth narrowing down.
const SHORT: usize = 8;
/// The most triangles that a `CandidateTriangles` may have at each refinement level. The last entry
/// also serves all deeper levels. With more, listing and scanning them takes longer than a search
/// for each point.
const MOST_CANDIDATES: [usize; 4] = [48, 160, 400, 800];

/// The signed distance of a cell's expression. As the refinement descends, it drops the primitives
/// and triangles that are too far away to matter.
pub(super) struct DistanceField<'a> {
    scene: &'a Scene<'a>,
    /// A stack of ever narrower expressions. `starts` has the index at which each begins.
    stack: Vec<Node>,
    starts: Vec<usize>,
    /// The triangle surfaces among the primitives. Each has a `Nearby`, which caches shared points.
    surfaces: Vec<(u32, &'a Surface)>,
    nearby: Vec<Nearby>,
    /// `candidates` replace `nearby` if the cell is refined in batches, and `batches` then has the
    /// vector instructions to use.
    candidates: Vec<CandidateTriangles>,
    batches: Option<Level>,
    /// The distances of the latest batch of points, surface by surface.
    columns: Vec<f64>,
    /// The error for the first value of a user's function that was not finite.
    pub(super) fault: Option<Error>,
}

impl<'a> DistanceField<'a> {
    /// Creates the field of one thread. It has no expression until `start` is called.
    pub(super) fn new(scene: &'a Scene<'a>) -> Self {
        let (stack, starts, surfaces, nearby, candidates, columns) = Default::default();
        Self {
            scene,
            stack,
            starts,
            surfaces,
            nearby,
            candidates,
            batches: None,
            columns,
            fault: None,
        }
    }

    /// Starts on a cell.
    pub(super) fn start(&mut self, expression: &[Node]) {
        expression.clone_into(&mut self.stack);
        [0][..].clone_into(&mut self.starts);
        let surface = |primitive| Some((primitive, &*self.scene.surface(primitive)?.surface));
        self.surfaces.clear();
        self.surfaces.extend(expression::primitives(expression).filter_map(surface));
        self.batches = None;
    }

    /// Prepares for depth-first refinement within the convex hull of `points`.
    pub(super) fn focus(&mut self, points: &[[f64; 3]]) {
        self.nearby.resize_with(self.surfaces.len().max(self.nearby.len()), Nearby::new);
        for ((_, surface), nearby) in self.surfaces.iter().zip(&mut self.nearby) {
            nearby.focus(surface, points);
        }
    }

    /// Prepares for batches of points anywhere in the convex hull of `points`. Returns false if too
    /// many primitives or triangles are near it.
    pub(super) fn focus_for_batches(
        &mut self,
        instructions: Level,
        points: &[[f64; 3]],
        level: u32,
    ) -> bool {
        let most = MOST_CANDIDATES[(level as usize).min(MOST_CANDIDATES.len() - 1)];
        let count = self.surfaces.len().max(self.candidates.len());
        self.candidates.resize_with(count, CandidateTriangles::default);
        let mut candidates = self.surfaces.iter().zip(&mut self.candidates);
        let is_ready = self.stack.len() <= SHORT
            && candidates
                .all(|((_, surface), list)| list.focus(instructions, surface, points, most));
        self.batches = is_ready.then_some(instructions);
        is_ready
    }

    /// Narrows the field to a tetrahedron that will be split `levels` times.
    #[inline]
    pub(super) fn enter(&mut self, corners: &[[f64; 3]; 4], distances: [f64; 4], levels: u32) {
        let mut start = self.starts[self.starts.len() - 1];
        if self.stack.len() - start > SHORT {
            let (bounds, mut narrowed) = (Bounds::of(corners.map(DVec3::from)), Vec::new());
            let distance =
                &mut |primitive| self.scene.primitive(primitive).distance(bounds.centre());
            expression::keep_nearest(
                &self.stack[start..],
                bounds.radius(),
                &mut narrowed,
                distance,
            );
            start = self.stack.len();
            self.stack.append(&mut narrowed);
        }
        self.starts.push(start);
        // For the last six points, narrowing a list of triangles costs more than it saves.
        if levels > 1 {
            for ((_, surface), nearby) in self.surfaces.iter().zip(&mut self.nearby) {
                nearby.push(surface, corners, distances);
            }
        }
    }

    /// Undoes the matching call of `enter`.
    #[inline]
    pub(super) fn leave(&mut self, levels: u32) {
        if let Some(start) = self.starts.pop().filter(|start| Some(start) != self.starts.last()) {
            self.stack.truncate(start);
        }
        if levels > 1 {
            self.nearby[..self.surfaces.len()].iter_mut().for_each(Nearby::pop);
        }
    }

    /// Writes the signed distance of each point to `out`, and records in `fault` the first value
    /// that is not finite.
    #[inline]
    pub(super) fn distances(&mut self, points: &[[f64; 3]], out: &mut [f64]) {
        let expression = &self.stack[self.starts[self.starts.len() - 1]..];
        if let (&[Node::Primitive { negated, .. }], &[(_, surface)]) =
            (&self.stack[..], &self.surfaces[..])
        {
            match self.batches {
                Some(level) => self.candidates[0].signed_distances(level, surface, points, out),
                None => self.nearby[0].signed_distances(surface, points, out),
            }
            if negated {
                out.iter_mut().for_each(|value| *value = -*value);
            }
            return;
        }
        if let Some(level) = self.batches {
            self.columns.resize(self.surfaces.len() * points.len(), 0.0);
            let columns = self.columns.chunks_mut(points.len().max(1));
            let lists = self.surfaces.iter().zip(&mut self.candidates);
            for (((_, surface), list), out) in lists.zip(columns) {
                list.signed_distances(level, surface, points, out);
            }
        }
        for (row, (&point, distance)) in points.iter().zip(out).enumerate() {
            *distance = expression::distance(expression, &mut |primitive| {
                let value = match self.surfaces.iter().position(|&(listed, _)| listed == primitive)
                {
                    Some(index) if self.batches.is_some() => {
                        self.columns[index * points.len() + row]
                    }
                    Some(index) => {
                        let (surface, mut value) = (self.surfaces[index].1, [0.0]);
                        self.nearby[index].signed_distances(surface, &[point], &mut value);
                        value[0]
                    }
                    None => self.scene.primitive(primitive).distance(point.into()),
                };
                if !value.is_finite() {
                    self.fault.get_or_insert(Error::NonFiniteDistance { point, value });
                }
                value
            });
            // After a fault every point counts as far outside, which ends the refinement at once.
            *distance = if self.fault.is_some() { f64::MAX } else { *distance };
        }
    }

    /// Returns the shortest edge of the triangles in [focus](Self::focus), if there is a surface.
    pub(super) fn shortest_edge(&self) -> Option<f64> {
        self.nearby[..self.surfaces.len()].iter().map(Nearby::shortest_edge).reduce(f64::min)
    }
}
