//! Finding the parts of triangles that lie deep in another body, and so need no more cutting.

use glam::DVec3;
use rayon::prelude::*;

use super::polygon::core;
use super::ray::{inner_point, winding_around};
use crate::bvh::{BoxTree, Bvh};
use crate::connectivity::{Groups, NONE};
use crate::geometry::{Bounds, Geometry};

/// A triangle that touches fewer solids than this has few pieces anyway.
const CROWD: usize = 4;

/// What is known of the phase before any piece is judged.
#[derive(Default)]
pub(crate) struct Solids {
    /// For each component, whether it is closed and no boundary of the phase lies within it.
    pub is_solid: Vec<bool>,
    /// The sign of the winding number within the solid components.
    pub sense: i64,
    /// The boxes within which `is_solid` cannot be trusted, since there may be a cavity.
    pub exceptions: Vec<Bounds>,
}

/// The solids that meet in a crowd, each with a separate tree.
pub(super) struct Burial<'a> {
    geometry: Geometry<'a>,
    components: &'a Groups,
    sense: i64,
    /// The solid of each component, or `NONE`.
    of_component: Vec<u32>,
    solids: Vec<(Vec<[u32; 3]>, Bvh)>,
    boxes: BoxTree,
    exceptions: BoxTree,
}

impl<'a> Burial<'a> {
    /// Finds the crowds among the sorted `contacts`. Returns `None` if there is none.
    pub fn new(
        geometry: Geometry<'a>,
        components: &'a Groups,
        contacts: &[[u32; 2]],
        known: &Solids,
    ) -> Option<Self> {
        let mut crowded: Vec<u32> = (contacts.par_chunk_by(|a, b| a[0] == b[0]))
            .flat_map_iter(|pairs| {
                let mut touched: Vec<u32> = (pairs.iter())
                    .map(|pair| components.of[pair[1] as usize])
                    .filter(|&component| known.is_solid.get(component as usize) == Some(&true))
                    .collect();
                touched.sort_unstable();
                touched.dedup();
                if touched.len() < CROWD { Vec::new() } else { touched }
            })
            .collect();
        crowded.par_sort_unstable();
        crowded.dedup();
        if crowded.is_empty() {
            return None;
        }
        let mut of_component = vec![NONE; components.len()];
        for (&component, solid) in crowded.iter().zip(0..) {
            of_component[component as usize] = solid;
        }
        let solids: Vec<(Vec<[u32; 3]>, Bvh)> = (crowded.par_iter())
            .map(|&component| {
                let members = components.members(component as usize).iter();
                let triangles: Vec<_> = members.map(|&t| geometry.triangles[t as usize]).collect();
                let tree = Bvh::new(geometry.vertices, &triangles);
                (triangles, tree)
            })
            .collect();
        let boxes = BoxTree::new(solids.iter().map(|solid| solid.1.bounds()));
        let exceptions = BoxTree::new(known.exceptions.iter().copied());
        let sense = known.sense;
        Some(Self { geometry, components, sense, of_component, solids, boxes, exceptions })
    }

    /// The solid of a triangle, or `NONE`.
    pub fn solid_of(&self, triangle: u32) -> u32 {
        self.of_component[self.components.of[triangle as usize] as usize]
    }

    /// The other solids that may contain some of a triangle, in ascending order.
    pub fn near(&self, triangle: u32) -> Vec<u32> {
        let mut near = self.boxes.overlapping(Bounds::of(self.geometry.corners(triangle)));
        near.retain(|&solid| solid != self.solid_of(triangle));
        near.sort_unstable();
        near
    }

    /// Whether a polygon is within one of some solids, none of which cuts it.
    pub fn hides(&self, polygon: &[DVec3], axis: usize, solids: &[u32]) -> bool {
        let scale = self.geometry.scale;
        let Some(point) = core(polygon, scale.blur()).map(inner_point) else { return false };
        let contains_point = |&solid: &u32| {
            let (triangles, tree) = &self.solids[solid as usize];
            tree.bounds().overlaps(Bounds::of([point]))
                && winding_around(Geometry { triangles, ..self.geometry }, tree, point, axis)
                    .is_some_and(|winding| winding * self.sense > 0)
        };
        let bounds = Bounds::of(polygon.iter().copied()).grown(scale.reach());
        self.exceptions.overlapping(bounds).is_empty() && solids.iter().any(contains_point)
    }
}
