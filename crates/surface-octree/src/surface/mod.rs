//! The finished surface, what it is made from, and what its repair has to report.

mod error;
mod faces;
mod given;
mod history;
mod motion;
mod numbering;
mod options;
mod regions;
mod report;
mod rim;
mod soup;
mod stitched;

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rustc_hash::FxHashSet;

pub use error::SurfaceError;
pub(crate) use faces::{Faces, Origin};
pub use history::{Moves, welded_soup};
pub(crate) use numbering::Numbering;
pub use options::{Open, Orientation, SurfaceOptions};
pub(crate) use regions::Regions;
pub use report::{Finding, FindingKind, Report};
pub use rim::Rim;
pub use soup::Soup;
pub(crate) use stitched::Stitched;

use crate::bvh::{Bvh, ChildBoxes};
use crate::geometry::tolerance::BLUR;
use crate::geometry::{corners, normal, ordered_sum, shortest_edge_squared};

/// The boundary of a phase: welded triangles whose normals point out of it.
///
/// Queries take `&self` and may run on many threads at once. What only they need is built as they
/// reach it, so a surface that is asked little stays cheap to build and to move.
#[derive(Clone)]
pub struct Surface {
    pub(crate) vertices: Vec<[f64; 3]>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// The source of each triangle, or `NONE`. It is empty if no triangle has one.
    pub(crate) sources: Vec<u32>,
    pub(crate) rims: Vec<Rim>,
    pub(crate) report: Report,
    pub(crate) stitched: Option<Arc<Stitched>>,
    pub(crate) numbering: Numbering,
    pub(crate) history: history::History,
    pub(crate) regions: Arc<Regions>,
    /// The enclosed volume, which means nothing if the surface is open.
    pub(crate) volume: f64,
    /// A number that differs between any two surfaces, and changes when the vertices move. Caches
    /// of distances compare it.
    pub(crate) stamp: u64,
    pub(crate) bvh: Bvh,
    /// The factor that brings the surface to unit size, which is how [`ChildBoxes`] store it.
    pub(crate) scale: f64,
    /// The child boxes of each node, built on first use. Each is built by one thread without rayon,
    /// which could otherwise hand that thread a query that waits for the same node.
    child_boxes: Vec<OnceLock<Box<ChildBoxes>>>,
    shortest_edges: OnceLock<Vec<f64>>,
    rim_features: OnceLock<FxHashSet<[u32; 2]>>,
}

impl Surface {
    /// A surface of triangles that need no more repair. It is closed if it has no rim.
    pub(crate) fn of_pieces(
        vertices: Vec<[f64; 3]>,
        triangles: Vec<[u32; 3]>,
        rims: Vec<Rim>,
    ) -> Self {
        Self::with_tree(Bvh::new(&vertices, &triangles), vertices, triangles, rims)
    }

    /// Like [`of_pieces`](Self::of_pieces), for a caller that has the tree of these triangles.
    pub(crate) fn with_tree(
        bvh: Bvh,
        vertices: Vec<[f64; 3]>,
        triangles: Vec<[u32; 3]>,
        rims: Vec<Rim>,
    ) -> Self {
        debug_assert!(
            triangles.as_flattened().iter().all(|&vertex| (vertex as usize) < vertices.len())
        );
        let mut surface = Self {
            bvh,
            vertices,
            triangles,
            rims,
            report: Report::default(),
            sources: Vec::new(),
            stitched: None,
            numbering: Numbering::Kept(0),
            history: history::History::default(),
            regions: Arc::default(),
            volume: 0.0,
            stamp: 0,
            scale: 1.0,
            child_boxes: Vec::new(),
            shortest_edges: OnceLock::new(),
            rim_features: OnceLock::new(),
        };
        surface.measure();
        surface
    }

    /// Computes the scale and the volume from the positions and the tree, and clears the caches.
    fn measure(&mut self) {
        static STAMPS: AtomicU64 = AtomicU64::new(1);
        self.stamp = STAMPS.fetch_add(1, Ordering::Relaxed);
        let bounds = self.bvh.bounds();
        let size = bounds.size().max_element();
        self.scale = if size.is_normal() { size.recip() } else { 1.0 };
        self.shortest_edges.take();
        self.child_boxes.clear();
        self.child_boxes.resize_with(self.bvh.node_count(), OnceLock::new);
        if self.is_closed() {
            let apex = bounds.centre();
            let cone = |&triangle: &[u32; 3]| {
                let [a, b, c] = corners(&self.vertices, triangle);
                (a - apex).dot(normal([a, b, c]))
            };
            self.volume = ordered_sum(&self.triangles, cone) / 6.0;
            // A negative volume means that the phase is outside. A needle that rounding has turned
            // inside out must not mean that.
            if self.volume < 0.0 {
                let doubled_area =
                    |&triangle: &[u32; 3]| normal(corners(&self.vertices, triangle)).length();
                let rounding = 4.0 * BLUR * bounds.magnitude();
                // A sliver's cone rounds with the square of its length, not with its area.
                let area = ordered_sum(&self.triangles, doubled_area) + size * size;
                if -self.volume <= rounding * area {
                    self.volume = 0.0;
                }
            }
        }
    }

    /// The positions that the triangles index. A clean indexed input keeps its numbering.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// The repaired boundary, wound anticlockwise as seen from outside the phase.
    ///
    /// There are none if nothing is enclosed. Every signed distance is then infinite, and there is
    /// no closest point.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The lowest and the highest corner of the box around the triangles.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        self.bvh.bounds().into()
    }

    /// Whether the surface has no rim.
    pub fn is_closed(&self) -> bool {
        self.rims.is_empty()
    }

    /// The enclosed volume, or `None` if the surface is open. It is negative if the phase is the outside.
    pub fn volume(&self) -> Option<f64> {
        self.is_closed().then_some(self.volume)
    }

    #[inline]
    pub(crate) fn corners(&self, triangle: u32) -> [DVec3; 3] {
        corners(&self.vertices, self.triangles[triangle as usize])
    }

    #[inline(always)]
    pub(crate) fn child_boxes(&self, node: u32) -> &ChildBoxes {
        self.child_boxes[node as usize].get_or_init(|| {
            Box::new(ChildBoxes::new(&self.bvh, node, &self.vertices, &self.triangles, self.scale))
        })
    }

    /// For each node, the square of the shortest edge below it.
    pub(crate) fn shortest_edges(&self) -> &[f64] {
        self.shortest_edges.get_or_init(|| {
            self.bvh.least_below(|triangle| shortest_edge_squared(self.corners(triangle)))
        })
    }

    /// The edges of all rims, the lower vertex first, and their vertices, each paired with itself.
    pub(crate) fn rim_features(&self) -> &FxHashSet<[u32; 2]> {
        self.rim_features.get_or_init(|| {
            let edges = self.rims.iter().flat_map(Rim::vertex_pairs);
            edges.flat_map(|&[a, b]| [[a.min(b), a.max(b)], [a, a], [b, b]]).collect()
        })
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Surface")
            .field("vertices", &self.vertices.len())
            .field("triangles", &self.triangles.len())
            .field("rims", &self.rims.len())
            .field("bounds", &self.bounds())
            .field("volume", &self.volume())
            .finish_non_exhaustive()
    }
}
