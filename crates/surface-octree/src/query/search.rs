//! Finding every triangle that is closest to a point, to rounding.

use std::cell::RefCell;

use fearless_simd::{Level, Simd, dispatch};
use glam::DVec3;

use super::queue::{Queue, Visits};
use crate::bvh::{ROOT, WIDTH, key_limit};
use crate::geometry::tolerance::{DISTANCE_ROUNDING, QUERY_LIMIT, VERTEX_ROUNDING};
use crate::geometry::{Part, longest_edge_squared, project};
use crate::surface::Surface;

/// A triangle and its closest point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    pub(crate) triangle: u32,
    pub(crate) part: Part,
    /// The vector from the query point to the closest point.
    pub(crate) way: DVec3,
    pub(crate) distance: f64,
    /// A bound on the rounding error of the distance.
    pub(crate) error: f64,
}

impl Contact {
    #[inline]
    pub(crate) fn new(surface: &Surface, triangle: u32, point: DVec3) -> Self {
        let corners = surface.corners(triangle);
        let (way, part) = project(corners, point);
        let distance = way.length();
        let error = DISTANCE_ROUNDING * (distance + longest_edge_squared(corners).sqrt());
        Self { triangle, part, way, distance, error }
    }
}

/// The buffers of a search, and what it found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Search {
    visits: Visits,
    /// The triangles that rounding cannot tell from the closest, by distance and then index. They
    /// depend on the surface and the point alone, not on the tree or the way through it.
    pub(crate) ties: Vec<Contact>,
}

thread_local!(static SEARCH: RefCell<Search> = RefCell::default());

/// Whether a point can be asked about: it is not NaN, and its squared distance cannot overflow.
#[inline]
pub(crate) fn is_in_range(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(QUERY_LIMIT)).all()
}

/// The mean of some points, and its distance from the farthest of them.
#[inline]
pub(crate) fn enclosing_ball(points: &[[f64; 3]]) -> (DVec3, f64) {
    let points = points.iter().map(|&point| DVec3::from(point));
    let centre = points.clone().sum::<DVec3>() / points.len() as f64;
    (centre, points.map(|point| centre.distance_squared(point)).fold(0.0, f64::max).sqrt())
}

impl Search {
    /// Runs `work` with this thread's buffers.
    pub(crate) fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        SEARCH.with_borrow_mut(work)
    }

    /// Finds the ties of a point that is in range. There is always at least one.
    pub(crate) fn everywhere(&mut self, surface: &Surface, point: DVec3) -> &[Contact] {
        self.below(surface, &[ROOT], point, f64::INFINITY);
        &self.ties
    }

    /// Searches below `nodes`, no farther than `reach`, and says whether all ties lie within that.
    pub(crate) fn below(
        &mut self,
        surface: &Surface,
        nodes: &[u32],
        point: DVec3,
        reach: f64,
    ) -> bool {
        let Self { visits, ties } = self;
        Query::run(surface, point, reach, ties, |query| {
            dispatch!(Level::new(), simd => query.descend(simd, nodes, visits));
        })
    }

    /// Searches the triangles that `offer` passes to [`Query::consider`], each at most once, and
    /// says whether all ties lie within `reach`.
    #[inline]
    pub(crate) fn among(
        &mut self,
        surface: &Surface,
        point: DVec3,
        reach: f64,
        offer: impl FnOnce(&mut Query<'_>),
    ) -> bool {
        Query::run(surface, point, reach, &mut self.ties, offer)
    }
}

/// One search in progress.
pub(crate) struct Query<'a> {
    surface: &'a Surface,
    point: DVec3,
    ties: &'a mut Vec<Contact>,
    /// No triangle farther than this matters.
    upper: f64,
    /// The distance `upper`, as a key of the child boxes.
    limit: u32,
}

impl Query<'_> {
    #[inline(always)]
    fn run(
        surface: &Surface,
        point: DVec3,
        reach: f64,
        ties: &mut Vec<Contact>,
        work: impl FnOnce(&mut Query<'_>),
    ) -> bool {
        ties.clear();
        let limit = key_limit(reach, surface.scale);
        let mut query = Query { surface, point, ties, upper: reach, limit };
        work(&mut query);
        let upper = query.upper;
        if ties.len() > 1 {
            ties.retain(|tie| tie.distance - tie.error <= upper);
            ties.sort_unstable_by_key(|tie| (tie.distance.to_bits(), tie.triangle));
        }
        upper < reach
    }

    #[inline(always)]
    pub(crate) fn upper(&self) -> f64 {
        self.upper
    }

    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S, nodes: &[u32], visits: &mut Visits) {
        let mut queue = Queue::new(simd, visits);
        for &node in nodes {
            self.open(simd, node, &mut queue);
        }
        while let Some((node, lane)) = queue.take(self.limit) {
            let boxes = self.surface.child_boxes(node);
            if boxes.is_leaf {
                self.consider(boxes.children[lane]);
            } else {
                self.open(simd, boxes.children[lane], &mut queue);
            }
        }
    }

    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, node: u32, queue: &mut Queue<'_, S>) {
        let boxes = self.surface.child_boxes(node);
        match boxes.localise(self.point, self.surface.scale) {
            Some(local) => queue.add(node, boxes.keys(simd, local), self.limit),
            None => self.descend_from_afar(node),
        }
    }

    /// Searches depth first through the axis-aligned boxes. It serves a node so far away that
    /// single precision cannot tell its children apart.
    #[cold]
    fn descend_from_afar(&mut self, index: u32) {
        let bvh = &self.surface.bvh;
        let node = bvh.node(index);
        if node.is_leaf() {
            bvh.below(node).iter().for_each(|&triangle| self.consider(triangle));
        }
        let mut children = [(0.0, 0); WIDTH];
        let children = &mut children[..node.children.len()];
        for (slot, child) in children.iter_mut().zip(node.children.clone()) {
            let bounds = bvh.node(child).bounds;
            let distance = bounds.distance_squared(self.point).sqrt();
            *slot = (
                distance - 2.0 * DISTANCE_ROUNDING * (distance + bounds.size().element_sum()),
                child,
            );
        }
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(lower, child) in &*children {
            if lower <= self.upper {
                self.descend_from_afar(child);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn consider(&mut self, triangle: u32) {
        let contact = Contact::new(self.surface, triangle, self.point);
        if contact.distance - contact.error <= self.upper {
            // Where triangles meet at a T-junction, rounding its vertex has left a gap this wide.
            let gap = VERTEX_ROUNDING * self.point.abs().max_element();
            self.upper = self.upper.min(contact.distance + contact.error + gap);
            self.limit = key_limit(self.upper, self.surface.scale);
            self.ties.push(contact);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::query::{CandidateTriangles, vector_levels};
    use crate::samples::{Random, assortment, indexed, sphere};

    #[test]
    fn every_vector_width_finds_what_a_scan_finds() {
        let (mut random, mut search, mut candidates) =
            (Random::new(7), Search::default(), CandidateTriangles::default());
        let mut focused = 0;
        for facets in assortment().into_iter().chain([sphere(4)]) {
            let (vertices, triangles) = indexed(&facets);
            let surface = Surface::new(vertices, triangles).unwrap();
            let corner = facets[random.below(facets.len())][0];
            let points: Vec<_> =
                (0..37).map(|_| (corner + 0.1 * random.point()).to_array()).collect();
            for level in vector_levels() {
                let mut heights = [0.0; 37];
                // The list declines triangles that single precision cannot tell apart.
                let is_ready = candidates.focus(level, &surface, &points, usize::MAX);
                if is_ready {
                    candidates.signed_distances(level, &surface, &points, &mut heights);
                    focused += 1;
                }
                for (point, height) in points.iter().map(|&point| DVec3::from(point)).zip(heights) {
                    let all = 0..surface.triangles().len() as u32;
                    let scan = all.map(|triangle| Contact::new(&surface, triangle, point).distance);
                    let Search { visits, ties } = &mut search;
                    Query::run(&surface, point, f64::INFINITY, ties, |query| {
                        dispatch!(level, simd => query.descend(simd, &[ROOT], visits));
                    });
                    assert_eq!(ties[0].distance, scan.fold(f64::INFINITY, f64::min));
                    assert!(
                        !is_ready
                            || (height - surface.signed_beyond_rims(point, ties)).abs() < 1e-13
                    );
                }
            }
        }
        assert!(focused >= 3 * vector_levels().len());
    }
}
