//! Where SMCA gets its distances.

use glam::DVec3;
use surface_octree::Nearby;

use crate::Error;
use crate::expression::{self, Node};
use crate::geometry::Bounds;
use crate::scene::{Leaf, Scene};
use crate::surface::Boundary;

/// A signed distance that follows the refinement down, and may forget what is far away.
pub(crate) trait Field {
    /// Starts on the cell that is within the hull of `points`.
    fn focus(&mut self, points: &[[f64; 3]]);

    /// Goes into a tetrahedron that will be split `levels` times.
    fn enter(&mut self, corners: &[[f64; 3]; 4], distances: [f64; 4], levels: u32);

    fn leave(&mut self, levels: u32);

    fn distances(&mut self, points: &[[f64; 3]], out: &mut [f64]);

    /// The shortest edge of the triangles near the cell, if it has any.
    fn shortest_edge(&self) -> Option<f64>;

    /// Reports a fault met so far, or one that these values show.
    fn check(&mut self, _points: &[[f64; 3]], _distances: &[f64]) -> Result<(), Error> {
        Ok(())
    }
}

/// The distance to triangles. `Nearby` remembers the points that tetrahedra share.
#[derive(Default)]
pub(crate) struct SurfaceField<'a> {
    boundary: Option<Boundary<'a>>,
    nearby: Nearby,
}

impl<'a> SurfaceField<'a> {
    pub(crate) fn of(&mut self, boundary: Boundary<'a>) -> &mut Self {
        self.boundary = Some(boundary);
        self
    }
}

impl Field for SurfaceField<'_> {
    fn focus(&mut self, points: &[[f64; 3]]) {
        self.boundary.inspect(|boundary| self.nearby.focus(boundary.surface, points));
    }

    #[inline]
    fn enter(&mut self, corners: &[[f64; 3]; 4], distances: [f64; 4], levels: u32) {
        // For the last six points, narrowing the list costs more than it saves.
        if let Some(boundary) = self.boundary.filter(|_| levels > 1) {
            self.nearby.push(
                boundary.surface,
                corners,
                distances.map(|distance| boundary.sign() * distance),
            );
        }
    }

    #[inline]
    fn leave(&mut self, levels: u32) {
        if levels > 1 {
            self.nearby.pop();
        }
    }

    #[inline]
    fn distances(&mut self, points: &[[f64; 3]], out: &mut [f64]) {
        let Some(boundary) = self.boundary else { return };
        self.nearby.signed_distances(boundary.surface, points, out);
        out.iter_mut().for_each(|distance| *distance *= boundary.sign());
    }

    fn shortest_edge(&self) -> Option<f64> {
        Some(self.nearby.shortest_edge())
    }
}

/// The distance of an expression of any leaves.
pub(crate) struct SceneField<'a> {
    scene: &'a Scene<'a>,
    /// Ever narrower expressions, and where each starts.
    stack: Vec<Node>,
    starts: Vec<usize>,
    narrowed: Vec<Node>,
    shortest_edge: Option<f64>,
    fault: Option<Error>,
}

impl<'a> SceneField<'a> {
    pub(crate) fn new(scene: &'a Scene<'a>) -> Self {
        Self {
            scene,
            stack: Vec::new(),
            starts: Vec::new(),
            narrowed: Vec::new(),
            shortest_edge: None,
            fault: None,
        }
    }

    pub(crate) fn of(&mut self, expression: &[Node], shortest_edge: Option<f64>) -> &mut Self {
        self.stack.clear();
        self.stack.extend(expression);
        self.starts.clear();
        self.starts.push(0);
        self.shortest_edge = shortest_edge;
        self
    }

    fn top(&self) -> &[Node] {
        &self.stack[self.starts[self.starts.len() - 1]..]
    }
}

impl Field for SceneField<'_> {
    fn focus(&mut self, _: &[[f64; 3]]) {}

    #[inline]
    fn enter(&mut self, corners: &[[f64; 3]; 4], _: [f64; 4], _: u32) {
        let mut start = self.starts[self.starts.len() - 1];
        if self.top().len() > 8 {
            let (bounds, mut narrowed) =
                (Bounds::of(corners.map(DVec3::from)), std::mem::take(&mut self.narrowed));
            expression::keep_nearest(self.top(), bounds.radius(), &mut narrowed, &mut |leaf| {
                self.scene.leaf_distance(leaf, bounds.centre())
            });
            start = self.stack.len();
            self.stack.append(&mut narrowed);
            self.narrowed = narrowed;
        }
        self.starts.push(start);
    }

    #[inline]
    fn leave(&mut self, _: u32) {
        if let Some(start) = self.starts.pop().filter(|start| Some(start) != self.starts.last()) {
            self.stack.truncate(start);
        }
    }

    #[inline]
    fn distances(&mut self, points: &[[f64; 3]], out: &mut [f64]) {
        let expression = &self.stack[self.starts[self.starts.len() - 1]..];
        for (point, distance) in points.iter().zip(out) {
            *distance = match self.fault {
                // Far outside, which ends the refinement at once.
                Some(_) => f64::MAX,
                None => self.scene.distance(expression, DVec3::from(*point), &mut self.fault),
            };
        }
    }

    fn shortest_edge(&self) -> Option<f64> {
        self.shortest_edge
    }

    fn check(&mut self, points: &[[f64; 3]], distances: &[f64]) -> Result<(), Error> {
        self.fault.take().map_or(Ok(()), Err)?;
        let leaves = || expression::leaves(self.top()).map(|leaf| self.scene.leaf(leaf));
        // An open surface's distance jumps beyond its rim, which is not the user's fault.
        if leaves().any(|leaf| matches!(leaf, Leaf::Custom(..)))
            && !leaves().any(|leaf| matches!(leaf, Leaf::Surface(_)))
        {
            for (&point, distance) in points.iter().zip(distances).skip(1) {
                let centre = DVec3::from(points[0]);
                let factor = (distance - distances[0]).abs()
                    / (centre.distance(point.into()) + 64.0 * f64::EPSILON * centre.length());
                if factor > 1.01 {
                    return Err(Error::TooSteep { point, factor });
                }
            }
        }
        Ok(())
    }
}
