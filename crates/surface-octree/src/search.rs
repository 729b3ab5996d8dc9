//! Finding every triangle that is closest to a point, to rounding.

use std::cell::RefCell;

use fearless_simd::{Level, Simd, dispatch};
use glam::DVec3;

use crate::Surface;
use crate::bvh::ROOT;
use crate::projection::{Part, ROUNDING, longest_edge_squared, project};
use crate::queue::{Queue, Visits};
use crate::sieve::{key_limit, within_range};

/// A triangle and its closest point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contact {
    pub(crate) triangle: u32,
    pub(crate) part: Part,
    /// From the query point to the closest point.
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
        let error = ROUNDING * (distance + longest_edge_squared(corners).sqrt());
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
    point.abs().cmple(DVec3::splat(1e100)).all()
}

impl Search {
    /// Lends this thread's buffers.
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
        let upper =
            dispatch!(Level::new(), simd => self.descend(simd, surface, nodes, point, reach));
        if self.ties.len() > 1 {
            self.ties.retain(|tie| tie.distance - tie.error <= upper);
            self.ties.sort_unstable_by_key(|tie| (tie.distance.to_bits(), tie.triangle));
        }
        upper < reach
    }

    /// Nearest bound first. Returns an upper bound on the distance, or `reach`.
    #[inline(always)]
    fn descend<S: Simd>(
        &mut self,
        simd: S,
        surface: &Surface,
        nodes: &[u32],
        point: DVec3,
        reach: f64,
    ) -> f64 {
        let (scale, stand_in) = (surface.scale(), within_range(surface, point));
        // Where triangles meet at a T-junction, rounding its vertex has left a gap this wide.
        let gap = 4.0 * f64::EPSILON * point.abs().max_element();
        let (mut upper, mut limit) = (reach, key_limit(reach, scale));
        self.ties.clear();
        let mut queue = Queue::new(simd, &mut self.visits);
        for &node in nodes {
            queue.add(node, surface.sieve(node).keys(simd, stand_in, scale), limit);
        }
        while let Some((node, lane)) = queue.take(limit) {
            let sieve = surface.sieve(node);
            let child = sieve.children[lane];
            if sieve.is_leaf {
                let contact = Contact::new(surface, child, point);
                if contact.distance - contact.error <= upper {
                    upper = upper.min(contact.distance + contact.error + gap);
                    limit = key_limit(upper, scale);
                    self.ties.push(contact);
                }
            } else {
                queue.add(child, surface.sieve(child).keys(simd, stand_in, scale), limit);
            }
        }
        upper
    }
}
