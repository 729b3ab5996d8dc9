//! The finished surface and its accessors.

use std::sync::OnceLock;

use glam::DVec3;

use crate::adjacency::Adjacency;
use crate::bvh::Bvh;
use crate::{Report, Rim};

/// The boundary of a phase: welded triangles whose normals point out of it.
#[derive(Clone, Debug)]
pub struct Surface {
    pub(crate) vertices: Vec<[f64; 3]>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) rims: Vec<Rim>,
    pub(crate) report: Report,
    adjacency: OnceLock<Adjacency>,
    pub(crate) bvh: OnceLock<Bvh>,
}

/// What construction hands over. The surface is closed if and only if there is no rim.
pub(crate) struct Parts {
    pub(crate) vertices: Vec<[f64; 3]>,
    pub(crate) triangles: Vec<[u32; 3]>,
    pub(crate) rims: Vec<Rim>,
    pub(crate) report: Report,
    /// Of exactly these triangles, if at hand; otherwise it is built when first needed.
    pub(crate) adjacency: Option<Adjacency>,
    /// Likewise.
    pub(crate) bvh: Option<Bvh>,
}

#[inline]
pub(crate) fn corners(vertices: &[[f64; 3]], [a, b, c]: [u32; 3]) -> [DVec3; 3] {
    [
        vertices[a as usize].into(),
        vertices[b as usize].into(),
        vertices[c as usize].into(),
    ]
}

impl Surface {
    pub(crate) fn from_parts(parts: Parts) -> Self {
        Self {
            vertices: parts.vertices,
            triangles: parts.triangles,
            rims: parts.rims,
            report: parts.report,
            adjacency: parts.adjacency.map(OnceLock::from).unwrap_or_default(),
            bvh: parts.bvh.map(OnceLock::from).unwrap_or_default(),
        }
    }

    /// The positions that the triangles index. A clean indexed input keeps its numbering.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// The repaired boundary, wound anticlockwise as seen from outside the phase.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The lowest and the highest corner of the box around the triangles.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        let bounds = self.bvh().bounds();
        [bounds.min.into(), bounds.max.into()]
    }

    /// Whether the surface has no rim.
    pub fn is_closed(&self) -> bool {
        self.rims.is_empty()
    }

    /// The enclosed volume, or `None` if the surface is open. It is negative if the phase is the outside.
    pub fn volume(&self) -> Option<f64> {
        let origin = self.corners(0)[0];
        let cones = (0..self.triangles.len() as u32).map(|triangle| {
            let [a, b, c] = self.corners(triangle);
            (a - origin).dot((b - a).cross(c - a))
        });
        self.is_closed().then(|| cones.sum::<f64>() / 6.0)
    }

    #[inline]
    pub(crate) fn corners(&self, triangle: u32) -> [DVec3; 3] {
        corners(&self.vertices, self.triangles[triangle as usize])
    }

    pub(crate) fn adjacency(&self) -> &Adjacency {
        if self.adjacency.get().is_none() {
            let _ = self
                .adjacency
                .set(Adjacency::new(self.vertices.len(), &self.triangles));
        }
        self.adjacency.wait()
    }

    pub(crate) fn bvh(&self) -> &Bvh {
        if self.bvh.get().is_none() {
            let _ = self.bvh.set(Bvh::new(&self.vertices, &self.triangles));
        }
        self.bvh.wait()
    }
}
