//! Splits a cell by the planes of the flat bodies and of baffles, until none of them cuts a part.

use std::ops::Range;

use glam::DVec3;

use super::level::across_longest;
use crate::geometry::{Bounds, Convex, Plane, Polygon, mean, range};
use crate::phase::Analytic;
use crate::scene::{Node, Scene, expression};

/// A part with more fragments than this is halved first. The planes of so many would split each
/// other into far more parts.
const CROWD: usize = 48;

/// The part of a triangle that is in one convex part of the cell.
#[derive(Clone)]
struct Fragment {
    /// The primitive that the triangle bounds. A baffle has none.
    primitive: Option<u32>,
    plane: Plane,
    /// The range of its corners in [`Splitter::corners`].
    corners: Range<usize>,
}

/// A convex part of the cell, and what may still cut it.
struct Task {
    convex: Convex,
    expression: Vec<Node>,
    fragments: Vec<Fragment>,
    /// How often it may still be halved for a crowd. That does not help where a fan of triangles meets.
    halvings: u32,
}

pub(super) struct Splitter<'a> {
    scene: &'a Scene<'a>,
    origin: DVec3,
    /// A plane that enters a part no deeper than this does not split it. So bodies that touch leave
    /// no sliver between them.
    tolerance: f64,
    triangles: Vec<Fragment>,
    corners: Vec<DVec3>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(scene: &'a Scene<'a>, origin: DVec3, tolerance: f64) -> Self {
        Self { scene, origin, tolerance, triangles: Vec::new(), corners: Vec::new() }
    }

    /// Adds a triangle of a primitive, or of a baffle, in the cell's coordinates.
    pub(super) fn add(&mut self, primitive: Option<u32>, triangle: [DVec3; 3]) {
        let Some(plane) = Polygon::plane_of(&triangle) else { return };
        self.corners.extend(triangle);
        self.triangles.push(Fragment {
            primitive,
            plane: plane.0,
            corners: self.corners.len() - 3..self.corners.len(),
        });
    }

    /// Splits a convex part of the cell, and appends the parts that may be wet, each with the phase as
    /// an expression of curved primitives. `contains` tells whether a point is inside a surface.
    pub(super) fn split(
        &mut self,
        convex: Convex,
        expression: &[Node],
        contains: &mut dyn FnMut(u32, DVec3) -> bool,
        parts: &mut Vec<(Convex, Vec<Node>)>,
    ) {
        let bounds = convex.bounds();
        let is_near = |fragment: &&Fragment| {
            Bounds::of(self.corners[fragment.corners.clone()].iter().copied()).overlaps(bounds)
        };
        let mut fragments = Vec::from_iter(self.triangles.iter().filter(is_near).cloned());
        if !fragments.is_empty() {
            for face in convex.polygons() {
                // The plane of a tiny face is noise, and must not cut anything off the part.
                let plane = Plane { offset: convex.reach(face.plane.normal), ..face.plane };
                fragments = self.behind(&fragments, plane);
            }
        }
        let halvings = fragments.len().max(1).ilog2() + 2;
        let mut pending =
            vec![Task { convex, expression: expression.to_vec(), fragments, halvings }];
        while let Some(mut task) = pending.pop() {
            let Some((plane, decides)) = self.next_plane(&mut task, contains) else {
                parts.extend(
                    (task.expression != [Node::NOTHING]).then_some((task.convex, task.expression)),
                );
                continue;
            };
            for (plane, is_inside) in [(plane, true), (plane.reversed(), false)] {
                let expression = expression::assigned(
                    &task.expression,
                    decides.map(|primitive| (primitive, is_inside)).as_slice(),
                );
                if expression != [Node::NOTHING] {
                    let (convex, fragments) =
                        (task.convex.behind(plane), self.behind(&task.fragments, plane));
                    pending.push(Task { convex, expression, fragments, halvings: task.halvings });
                }
            }
        }
    }

    /// Simplifies a task, and returns the plane to split it by, with the half-space that this decides
    /// if it is one. Returns `None` if nothing flat cuts the part.
    fn next_plane(
        &self,
        task: &mut Task,
        contains: &mut dyn FnMut(u32, DVec3) -> bool,
    ) -> Option<(Plane, Option<u32>)> {
        let Task { convex, expression, fragments, halvings } = task;
        let (scene, points) = (self.scene, convex.points());
        loop {
            *expression = expression::narrowed(expression, &mut |primitive| match scene
                .surface(primitive)
            {
                Some(_)
                    if fragments.iter().any(|fragment| fragment.primitive == Some(primitive)) =>
                {
                    None
                }
                Some(_) => Some(contains(primitive, mean(points))),
                None => {
                    scene.primitive(primitive).classify_hull(self.origin, points, self.tolerance)
                }
            });
            if *expression == [Node::NOTHING] {
                return None;
            }
            let is_named =
                |primitive| expression::primitives(expression).any(|named| named == primitive);
            fragments.retain(|fragment| fragment.primitive.is_none_or(is_named));
            let half_space = expression::primitives(expression).find_map(|primitive| {
                let Analytic::HalfSpace { point, normal } = *scene.analytic(primitive)? else {
                    return None;
                };
                Some((Plane::through(point - self.origin, normal), Some(primitive)))
            });
            if half_space.is_some() || fragments.is_empty() {
                return half_space;
            }
            let cuts = |plane: &Plane| plane.classify(points, self.tolerance).is_none();
            if fragments.len() > CROWD && *halvings > 0 {
                *halvings -= 1;
                let all =
                    fragments.iter().flat_map(|fragment| &self.corners[fragment.corners.clone()]);
                let plane = across_longest(Bounds::of(all.copied()));
                if cuts(&plane) {
                    return Some((plane, None));
                }
            }
            while !fragments.is_empty() {
                let plane = fragments.swap_remove(fragments.len() / 2).plane;
                if cuts(&plane) {
                    return Some((plane, None));
                }
            }
        }
    }

    /// Returns the parts of fragments that reach behind a plane by more than the tolerance.
    fn behind(&mut self, fragments: &[Fragment], plane: Plane) -> Vec<Fragment> {
        let mut kept = Vec::with_capacity(fragments.len());
        for fragment in fragments {
            let corners = &self.corners[fragment.corners.clone()];
            let [least, greatest] = range(corners.iter().map(|&corner| plane.height(corner)));
            if least >= -self.tolerance {
                continue;
            }
            let mut corners = fragment.corners.clone();
            if greatest > self.tolerance {
                let clipped = plane.clip(&self.corners[corners]);
                corners = self.corners.len()..self.corners.len() + clipped.len();
                self.corners.extend(clipped);
            }
            kept.push(Fragment { corners, ..*fragment });
        }
        kept
    }
}
