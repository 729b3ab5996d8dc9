//! The geometry of a cell that curved bodies cut.

use fearless_simd::Level;
use glam::{DAffine3, DMat3, DVec3};

use crate::phase::smooth::Lanes;

/// How a region counts in the cell. Regions may overlap, and then cancel by their weights.
#[derive(Clone, Copy)]
pub(crate) struct Counting {
    /// The sign with which all of the region is added: 1 or −1.
    pub(crate) weight: f64,
    /// This is −1 if the region is a hole in a wet piece. Its volume and its wet faces are then
    /// subtracted, but its interface is still added.
    pub(crate) sense: f64,
    /// The rigid motion from the region's coordinates to the cell's. A small or thin shape keeps its
    /// digits only in axes of its own.
    pub(crate) axes: DAffine3,
    /// The curved primitive that bounds the region, by which the scene knows its body.
    pub(crate) primitive: u32,
    /// If this is set, the region only serves to measure a part of the flat interface.
    pub(crate) flat: Option<FlatPart>,
}

impl Counting {
    pub(crate) const PLAIN: Self =
        Self { weight: 1.0, sense: 1.0, axes: DAffine3::IDENTITY, primitive: 0, flat: None };
}

/// A polygon of the flat interface that curved bodies may partly hide. It is the only labelled face
/// of the region, and its wet part is interface. The region's volume and curved surface do not
/// count.
#[derive(Clone, Copy)]
pub(crate) struct FlatPart {
    /// The index of the polygon's triangle.
    #[cfg_attr(not(test), expect(dead_code, reason = "the moments of all bodies are summed"))]
    pub(crate) triangle: u32,
    /// A normal of the polygon that points out of the region.
    pub(crate) outward: DVec3,
    /// Whether the polygon lies in the cell's face with its label, which is then dry there.
    pub(crate) is_on_face: bool,
}

/// Gauss points on the wet part of a face, one in each vector lane.
pub(crate) struct GaussRow {
    /// The coordinates (u, v, w) of each point.
    pub(crate) points: [Lanes; 3],
    /// The height h(u, v) of the surface over each point, and its slopes along u and v.
    pub(crate) heights: [Lanes; 3],
    /// The weights, as fractions of the whole face.
    pub(crate) weights: Lanes,
}

/// The wet part of a flat face of a piece, in coordinates (u, v, w) in which the phase is below the
/// surface w = h(u, v). Each wet point carries a column up to the surface. With the sign of `area.z`,
/// the columns of all faces add up to the phase, and their tops to minus the interface.
pub(crate) struct Columns<'a> {
    pub(crate) rows: &'a [GaussRow],
    /// The outward area vector of the whole face, in (u, v, w).
    pub(crate) area: DVec3,
    /// The index of the cell's face that this face lies in, or a greater number if there is none.
    pub(crate) label: u32,
    /// The map from (u, v, w) to the region's coordinates.
    pub(crate) frame: DAffine3,
    /// The factors by which that map changes volumes, and area vectors.
    pub(crate) volume: f64,
    pub(crate) cofactors: DMat3,
    /// The vector instructions that the sink may use.
    pub(crate) instructions: Level,
}
