//! The inner walls between open bodies.

use std::f64::consts::TAU;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::seams::Seam;
use super::shells::Shells;
use crate::geometry::tolerance::CANCELLED_VOLUME;
use crate::geometry::{Geometry, frame, normal};

/// Components that share seams, where at least one component may have an open edge.
pub(super) struct OpenBodies<'a> {
    pub geometry: Geometry<'a>,
    pub shells: &'a Shells,
    pub members: &'a [u32],
    pub seams: &'a [&'a Seam],
    /// The components that have an open edge.
    pub leaking: &'a FxHashSet<u32>,
}

impl OpenBodies<'_> {
    /// Finds the party walls: the components that lie between two open bodies, and without which
    /// the rest is one consistently wound sheet.
    pub fn party_walls(&self) -> Option<FxHashSet<u32>> {
        let vote = |component: u32| self.shells.votes[component as usize];
        // A wall that each of the two bodies supplies has no votes, since its copies cancel.
        let cancelled: FxHashSet<u32> =
            self.members.iter().copied().filter(|&component| vote(component) == 0).collect();
        if self.leaking.is_subset(&cancelled) {
            return None;
        }
        if self.is_balanced(vote) {
            return (!self.leaking.is_disjoint(&cancelled)).then_some(cancelled);
        }
        // Drops are wound outward and bubbles inward.
        [1, -1].into_iter().find_map(|sense| {
            let mut walls: FxHashSet<u32> =
                self.seams.iter().flat_map(|seam| self.enclosed_at(seam, sense)).collect();
            // A wall without an open edge is part of a closed body, and is left to the rules for
            // those.
            let are_open = walls.is_subset(self.leaking);
            walls.extend(&cancelled);
            let weight = |component| if walls.contains(&component) { 0 } else { vote(component) };
            let leaves_sheet =
                are_open && !self.leaking.is_subset(&walls) && self.is_balanced(weight);
            (leaves_sheet && self.bulges(&walls, sense)).then_some(walls)
        })
    }

    fn is_balanced(&self, weight: impl Fn(u32) -> i64) -> bool {
        self.seams.iter().all(|seam| seam.is_open() || seam.imbalance(&weight) == 0)
    }

    /// The components that face the back of their neighbour around a seam, and so have a body on both
    /// sides. A `sense` of −1 swaps fronts and backs.
    fn enclosed_at(&self, seam: &Seam, sense: i64) -> Vec<u32> {
        let [low, high] = seam.ends.map(|end| self.geometry.point(end));
        let [_, x, y] = frame(high - low, DVec3::ZERO);
        let mut around: Vec<(f64, u32, i64)> = (seam.triangles.iter())
            .filter_map(|&(triangle, runs)| {
                let component = self.shells.components.of[triangle as usize];
                let counts = self.shells.vote(triangle) != 0
                    && self.members.binary_search(&component).is_ok();
                let corners = self.geometry.triangles[triangle as usize];
                let apex = corners.into_iter().find(|corner| !seam.ends.contains(corner))?;
                let way = self.geometry.point(apex) - low;
                let angle = way.dot(y).atan2(way.dot(x)).rem_euclid(TAU);
                counts.then_some((angle, component, runs * sense))
            })
            .collect();
        if around.len() < 3 {
            return Vec::new();
        }
        around.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A triangle that runs along the seam faces towards greater angles.
        let faced = |index: usize| {
            around[(index + if around[index].2 > 0 { 1 } else { around.len() - 1 }) % around.len()]
        };
        (0..around.len())
            .filter(|&index| faced(index).2 == around[index].2)
            .map(|index| around[index].1)
            .collect()
    }

    /// Whether the components other than `walls`, seen from the middle of their rim, are flat or
    /// have a volume with the sign of `sense`.
    fn bulges(&self, walls: &FxHashSet<u32>, sense: i64) -> bool {
        let rim: Vec<DVec3> = (self.seams.iter())
            .filter(|seam| seam.is_open() && !walls.contains(&seam.components[0].0))
            .flat_map(|seam| seam.ends.map(|end| self.geometry.point(end)))
            .collect();
        let middle = rim.iter().sum::<DVec3>() / rim.len() as f64;
        let (mut volume, mut magnitude) = (0.0, 0.0);
        for &component in self.members.iter().filter(|component| !walls.contains(component)) {
            for &triangle in self.shells.components.members(component as usize) {
                let corners = self.geometry.corners(triangle);
                volume += (corners[0] - middle).dot(normal(corners));
                magnitude += corners[0].distance(middle) * normal(corners).length();
            }
        }
        sense as f64 * volume >= -CANCELLED_VOLUME * magnitude
    }
}
