//! Where SMCA gets its distances.

use glam::DVec3;
use surface_octree::{Nearby, Surface};

use crate::Error;
use crate::geometry::Bounds;
use crate::scene::{Node, Scene, expression};

/// The distance of a cell's expression. It follows the refinement down, and forgets the leaves and
/// triangles that are far away.
pub(super) struct DistanceField<'a> {
    scene: &'a Scene<'a>,
    /// Ever narrower expressions, and where each starts.
    stack: Vec<Node>,
    starts: Vec<usize>,
    /// The surfaces among the leaves. Each has a `Nearby`, which remembers shared points.
    surfaces: Vec<(u32, &'a Surface)>,
    nearby: Vec<Nearby>,
    /// The first value of a user's function that was not finite.
    pub(super) fault: Option<Error>,
}

impl<'a> DistanceField<'a> {
    pub(super) fn new(scene: &'a Scene<'a>) -> Self {
        let (stack, starts, surfaces, nearby, fault) = Default::default();
        Self { scene, stack, starts, surfaces, nearby, fault }
    }

    /// Starts on the cell that is within the hull of `points`.
    pub(super) fn focus(&mut self, expression: &[Node], points: &[[f64; 3]]) {
        expression.clone_into(&mut self.stack);
        [0][..].clone_into(&mut self.starts);
        let surface = |leaf| Some((leaf, &*self.scene.surface(leaf)?.surface));
        self.surfaces.clear();
        self.surfaces.extend(expression::leaves(expression).filter_map(surface));
        self.nearby.resize_with(self.surfaces.len().max(self.nearby.len()), Nearby::new);
        for ((_, surface), nearby) in self.surfaces.iter().zip(&mut self.nearby) {
            nearby.focus(surface, points);
        }
    }

    /// Goes into a tetrahedron that will be split `levels` times.
    #[inline]
    pub(super) fn enter(&mut self, corners: &[[f64; 3]; 4], distances: [f64; 4], levels: u32) {
        let mut start = self.starts[self.starts.len() - 1];
        if self.stack.len() - start > 8 {
            let (bounds, mut narrowed) = (Bounds::of(corners.map(DVec3::from)), Vec::new());
            expression::keep_nearest(
                &self.stack[start..],
                bounds.radius(),
                &mut narrowed,
                &mut |leaf| self.scene.leaf(leaf).distance(bounds.centre()),
            );
            start = self.stack.len();
            self.stack.append(&mut narrowed);
        }
        self.starts.push(start);
        // For the last six points, narrowing a list of triangles costs more than it saves.
        for ((_, surface), nearby) in
            self.surfaces.iter().zip(&mut self.nearby).filter(|_| levels > 1)
        {
            nearby.push(surface, corners, distances);
        }
    }

    #[inline]
    pub(super) fn leave(&mut self, levels: u32) {
        if let Some(start) = self.starts.pop().filter(|start| Some(start) != self.starts.last()) {
            self.stack.truncate(start);
        }
        if levels > 1 {
            self.nearby[..self.surfaces.len()].iter_mut().for_each(Nearby::pop);
        }
    }

    #[inline]
    pub(super) fn distances(&mut self, points: &[[f64; 3]], out: &mut [f64]) {
        let expression = &self.stack[self.starts[self.starts.len() - 1]..];
        if let (&[Node::Leaf { negated: false, .. }], &[(_, surface)]) =
            (&self.stack[..], &self.surfaces[..])
        {
            return self.nearby[0].signed_distances(surface, points, out);
        }
        for (&point, distance) in points.iter().zip(out) {
            *distance = expression::distance(expression, &mut |leaf| {
                let mut value = [0.0];
                match self.surfaces.iter().zip(&mut self.nearby).find(|(own, _)| own.0 == leaf) {
                    Some(((_, surface), nearby)) => {
                        nearby.signed_distances(surface, &[point], &mut value)
                    }
                    None => value[0] = self.scene.leaf(leaf).distance(point.into()),
                }
                if !value[0].is_finite() {
                    self.fault.get_or_insert(Error::NonFiniteDistance { point, value: value[0] });
                }
                value[0]
            });
            // Far outside, which ends the refinement at once.
            *distance = if self.fault.is_some() { f64::MAX } else { *distance };
        }
    }

    /// The shortest edge of the triangles near the cell, if it has any.
    pub(super) fn shortest_edge(&self) -> Option<f64> {
        self.nearby[..self.surfaces.len()].iter().map(Nearby::shortest_edge).reduce(f64::min)
    }
}
