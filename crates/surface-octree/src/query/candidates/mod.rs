//! Signed distances of many points within one small ball.
//!
//! Nearly every point lies over a triangle that is clearly the closest, and its distance is then
//! its height. Single precision finds that triangle, with a point in each lane.

mod lanes;
mod prism;

use fearless_simd::{Level, dispatch};
use glam::DVec3;

use super::search::{Search, enclosing_ball, is_in_range};
use crate::bvh::{ROOT, key_distance, key_limit};
use crate::geometry::tolerance::DISTANCE_ROUNDING;
use crate::surface::Surface;
use prism::Prism;

/// The triangles that can be closest within a ball. Keep one per thread.
#[derive(Clone, Debug, Default)]
pub struct CandidateTriangles {
    centre: DVec3,
    /// All triangles this near to the centre are listed.
    radius: f64,
    /// A bound on the error of a height over any of their planes.
    rounding: f64,
    /// The candidates, nearest first. The high 32 bits are the key of the distance from the centre,
    /// and the low 32 bits are the triangle.
    listed: Vec<u64>,
    /// The prisms of the first candidates. Only points far from the surface need those of the
    /// others.
    prisms: Vec<Prism>,
    pending: Vec<u32>,
    search: Search,
}

impl CandidateTriangles {
    /// Lists the triangles that can be closest within the hull of `points`. It says whether they
    /// are at most `most`; if not, no distance may be asked for.
    pub fn focus(
        &mut self,
        instructions: Level,
        surface: &Surface,
        points: &[[f64; 3]],
        most: usize,
    ) -> bool {
        let (centre, size) = enclosing_ball(points);
        if !is_in_range(centre) || surface.triangles.is_empty() {
            return false;
        }
        // No point of the hull is farther from the surface than from the centre's closest point.
        self.radius = self.search.everywhere(surface, centre)[0].distance + 2.0 * size;
        self.centre = centre;
        let lengths = self.radius + surface.bvh.bounds().diagonal() + centre.abs().max_element();
        self.rounding = DISTANCE_ROUNDING * lengths;
        self.prisms.clear();
        self.radius > self.rounding
            && dispatch!(instructions, simd => self.list(simd, surface, most))
    }

    /// As [`Nearby::signed_distances`](super::Nearby::signed_distances), to rounding, for the
    /// surface in focus. A point outside the hull only takes longer.
    pub fn signed_distances(
        &mut self,
        instructions: Level,
        surface: &Surface,
        points: &[[f64; 3]],
        out: &mut [f64],
    ) {
        debug_assert_eq!(points.len(), out.len());
        dispatch!(instructions, simd => self.in_lanes(simd, surface, points, out));
    }

    #[inline(always)]
    fn list<S: fearless_simd::Simd>(&mut self, simd: S, surface: &Surface, most: usize) -> bool {
        let limit = key_limit(self.radius, surface.scale);
        self.listed.clear();
        [ROOT][..].clone_into(&mut self.pending);
        while let Some(node) = self.pending.pop() {
            let boxes = surface.child_boxes(node);
            let Some(local) = boxes.localise(self.centre, surface.scale) else { return false };
            let keys: [u32; _] = boxes.keys(simd, local).into();
            for (key, child) in
                keys.into_iter().zip(boxes.children).filter(|&(key, _)| key <= limit)
            {
                if boxes.is_leaf {
                    self.listed.push(u64::from(key) << 32 | u64::from(child));
                } else {
                    self.pending.push(child);
                }
            }
            if self.listed.len() > most {
                return false;
            }
        }
        self.listed.sort_unstable();
        true
    }

    /// A lower bound on the distance from the centre to the triangles from `place` on in the list.
    #[inline]
    fn clearance(&self, surface: &Surface, place: usize) -> f64 {
        let distance = |entry: &u64| key_distance((entry >> 32) as u32, surface.scale);
        self.listed.get(place).map_or(self.radius, distance).min(self.radius)
    }

    /// Makes the prisms up to `end`.
    #[inline(never)]
    fn extend(&mut self, surface: &Surface, end: usize) {
        for place in self.prisms.len()..end {
            let corners = surface.corners(self.listed[place] as u32);
            let beyond = self.clearance(surface, place + 1);
            self.prisms.push(Prism::new(corners, self.centre, self.radius, beyond));
        }
    }

    /// The signed distance of a point whose closest triangle is in doubt. The candidate at `guess`
    /// is near the point, and is tried first.
    #[inline(never)]
    fn by_ties(&mut self, surface: &Surface, point: DVec3, guess: usize) -> f64 {
        if !is_in_range(point) {
            return f64::NAN;
        }
        let local = point - self.centre;
        let (offset, mut search) =
            (local.length() + self.rounding, std::mem::take(&mut self.search));
        let is_found = search.among(surface, point, self.radius - offset, |query| {
            let Some(&first) = self.listed.get(guess) else { return };
            query.consider(first as u32);
            for place in 0..self.listed.len() {
                if place == self.prisms.len() {
                    self.extend(surface, place + 1);
                }
                let (prism, reach) = (&self.prisms[place], query.upper() + 2.0 * self.rounding);
                if prism.least_squared(local) <= reach * reach && place != guess {
                    query.consider(self.listed[place] as u32);
                }
                if prism.beyond > reach + offset {
                    break;
                }
            }
        });
        let ties = if is_found { &search.ties } else { search.everywhere(surface, point) };
        let distance = surface.signed_beyond_rims(point, ties);
        self.search = search;
        distance
    }
}
