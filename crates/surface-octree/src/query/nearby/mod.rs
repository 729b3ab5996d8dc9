//! Signed distances for depth-first refinement.

mod memory;
mod region;

use glam::DVec3;

use super::search::{Search, enclosing_ball, is_in_range};
use crate::surface::Surface;
use memory::Memory;
use region::Region;

/// A stack of ever smaller regions, each with a list of the parts of a surface that can be closest
/// within it. Keep one per thread: once warm, it does not allocate.
///
/// [`focus`](Self::focus) on a cell, [`push`](Self::push) each tetrahedron that is refined, ask for
/// the [`signed_distances`](Self::signed_distances) of its new points, and [`pop`](Self::pop) it. A
/// list has a few subtrees of the surface's hierarchy, so it is short for any number of triangles.
/// Points that neighbouring tetrahedra share are computed once.
///
/// The regions only make queries faster. A point outside them, or a surface that has moved since,
/// still gets the right distance.
///
/// ```
/// use surface_octree::{Nearby, Surface};
///
/// // A sheet at z = 0.25, with the phase below it.
/// let vertices = vec![[-1.0, -1.0, 0.25], [3.0, -1.0, 0.25], [-1.0, 3.0, 0.25]];
/// let surface = Surface::new(vertices, vec![[0, 1, 2]])?;
/// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
///
/// let mut nearby = Nearby::new();
/// nearby.focus(&surface, &corners);
/// let mut at_corners = [0.0; 4];
/// nearby.signed_distances(&surface, &corners, &mut at_corners);
///
/// nearby.push(&surface, &corners, at_corners);
/// let mut at_midpoints = [0.0; 2];
/// nearby.signed_distances(&surface, &[[0.5, 0.0, 0.0], [0.0, 0.0, 0.5]], &mut at_midpoints);
/// nearby.pop();
/// assert_eq!(at_midpoints, [-0.25, 0.25]);
/// # Ok::<(), surface_octree::SurfaceError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Nearby {
    regions: Vec<Region>,
    /// How many regions, from the bottom, have their list. The rest get it when a query needs it.
    listed: usize,
    /// The stamp of the surface that the lists and the memory belong to.
    stamp: u64,
    shortest_edge: Option<f64>,
    memory: Memory,
    search: Search,
}

impl Nearby {
    /// An empty stack.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts afresh with the triangles that can be closest within the convex hull of `points`.
    pub fn focus(&mut self, surface: &Surface, points: &[[f64; 3]]) {
        self.attach(surface);
        self.regions.clear();
        self.listed = 0;
        self.shortest_edge = None;
        let (centre, radius) = enclosing_ball(points);
        if !is_in_range(centre) || surface.triangles.is_empty() {
            return;
        }
        let closest = self.search.everywhere(surface, centre)[0];
        // No point of the hull is farther from the surface than from the centre's closest point.
        self.regions.push(Region::new(centre, closest.distance + 2.0 * radius));
        self.shortest_edge =
            Some(surface.shortest_edge_near(centre, radius.max(closest.distance + closest.error)));
    }

    /// Narrows the top list to a tetrahedron within its region, given the signed distances of the
    /// corners.
    #[inline]
    pub fn push(&mut self, surface: &Surface, corners: &[[f64; 3]; 4], distances: [f64; 4]) {
        self.attach(surface);
        let corners = corners.map(DVec3::from);
        let centre = 0.25 * (corners[0] + corners[1] + corners[2] + corners[3]);
        // This reach is enough if the surface is flat. Each query checks it, so the margin for
        // curvature need not be a bound.
        let reach =
            (0..4).map(|k| centre.distance(corners[k]) + distances[k].abs()).fold(0.0, f64::max);
        self.regions.push(Region::new(centre, 1.05 * reach));
    }

    /// Undoes the last [`push`](Self::push).
    #[inline]
    pub fn pop(&mut self) {
        self.regions.pop();
        self.listed = self.listed.min(self.regions.len());
    }

    /// Writes the signed distance of each point to `out`: that of [`Surface::signed_distance`], bit
    /// for bit, except beyond a rim. There it is the signed distance to the plane of the closest
    /// triangle, so that a sheet that ends on a wall acts as if it went on.
    ///
    /// # Panics
    /// If `points` and `out` differ in length.
    pub fn signed_distances(&mut self, surface: &Surface, points: &[[f64; 3]], out: &mut [f64]) {
        assert_eq!(points.len(), out.len(), "each point needs one place for its distance");
        if surface.triangles.is_empty() {
            return out.fill(f64::INFINITY);
        }
        self.attach(surface);
        for (&point, out) in points.iter().zip(out) {
            let slot = Memory::slot(point);
            *out = self.memory.recall(slot, point).unwrap_or_else(|| {
                let distance = self.signed_distance(surface, point.into());
                self.memory.keep(slot, point, distance);
                distance
            });
        }
    }

    /// The shortest edge of the focused triangles: those that enter the ball around the points of
    /// the last [`focus`](Self::focus) or, if none does, those closest to its centre.
    ///
    /// It is infinite if nothing is in focus.
    pub fn shortest_edge(&self) -> f64 {
        self.shortest_edge.unwrap_or(f64::INFINITY)
    }

    /// Forgets what was learnt of any other surface.
    #[inline]
    fn attach(&mut self, surface: &Surface) {
        if self.stamp != surface.stamp {
            self.stamp = surface.stamp;
            self.listed = 0;
            self.memory.clear();
        }
    }

    fn signed_distance(&mut self, surface: &Surface, point: DVec3) -> f64 {
        if !is_in_range(point) {
            return f64::NAN;
        }
        // The top region is asked too seldom to repay a list, until it has a child of its own.
        while self.listed + 1 < self.regions.len() {
            let (outer, inner) = self.regions.split_at_mut(self.listed);
            inner[0].list(surface, outer.last());
            self.listed += 1;
        }
        // A list is complete only within its region's ball and the balls of all regions before it.
        let listed = &self.regions[..self.listed];
        let reach =
            listed.iter().map(|region| region.room_around(point)).fold(f64::INFINITY, f64::min);
        let found = listed.last().is_some_and(|region| {
            reach > 0.0 && self.search.below(surface, region.nodes(), point, reach)
        });
        let ties = if found { &self.search.ties } else { self.search.everywhere(surface, point) };
        surface.signed_beyond_rims(point, ties)
    }
}
