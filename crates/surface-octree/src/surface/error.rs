//! Why a surface was refused.

use super::Finding;

/// Why a surface could not be built or changed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SurfaceError {
    /// There is no triangle, or none with an area.
    #[error(
        "the surface is empty: it has no triangle with an area; check that the export selected a body"
    )]
    Empty,
    /// A coordinate is NaN or infinite.
    #[error(
        "vertex {vertex} is at {position:?}, which is not finite; correct it or export the surface again"
    )]
    #[non_exhaustive]
    NotFinite {
        /// The index of the vertex.
        vertex: usize,
        /// Its coordinates.
        position: [f64; 3],
    },
    /// A coordinate is so large that products of coordinates would overflow.
    #[error(
        "vertex {vertex} is at {position:?}, beyond the limit of {limit:e}; check the file and its scale"
    )]
    #[non_exhaustive]
    TooFar {
        /// The index of the vertex.
        vertex: usize,
        /// Its coordinates.
        position: [f64; 3],
        /// The largest magnitude a coordinate may have.
        limit: f64,
    },
    /// A triangle names a vertex that does not exist.
    #[error(
        "triangle {triangle} names vertex {vertex}, but there are only {vertex_count} vertices; indices count from 0"
    )]
    #[non_exhaustive]
    IndexOutOfRange {
        /// The index of the triangle.
        triangle: usize,
        /// The vertex index that is out of range.
        vertex: usize,
        /// How many vertices there are.
        vertex_count: usize,
    },
    /// There are more vertices or triangles than 32-bit indices can number.
    #[error(
        "the surface has {vertices} vertices and {triangles} triangles, more than 32-bit indices can number; coarsen it"
    )]
    #[non_exhaustive]
    TooLarge {
        /// How many vertices there are.
        vertices: usize,
        /// How many triangles there are.
        triangles: usize,
    },
    /// The new positions are not one for each vertex.
    #[error(
        "{given} positions were given for {expected} vertices; give one for each of `Surface::vertices()`"
    )]
    #[non_exhaustive]
    VertexCount {
        /// How many vertices the surface has.
        expected: usize,
        /// How many positions were given.
        given: usize,
    },
    /// The regions are not one for each triangle.
    #[error("{given} regions were given for {expected} triangles; give one for each triangle")]
    #[non_exhaustive]
    RegionCount {
        /// How many triangles there are.
        expected: usize,
        /// How many regions were given.
        given: usize,
    },
    /// A triangle is in a region that has no name.
    #[error(
        "triangle {triangle} is in region {region}, but there are only {name_count} names; name each region, counting from 0"
    )]
    #[non_exhaustive]
    NoSuchRegion {
        /// The index of the triangle.
        triangle: usize,
        /// The index that is out of range.
        region: u32,
        /// How many names there are.
        name_count: usize,
    },
    /// Two regions have the same name.
    #[error("the region name {name:?} is given twice; give each region a name of its own")]
    #[non_exhaustive]
    RepeatedRegionName {
        /// The name.
        name: String,
    },
    /// The surface needs a repair, and strict mode forbids it.
    #[error(
        "the surface has {}; mend it, or turn strict mode off to have it repaired",
        finding.fault()
    )]
    #[non_exhaustive]
    NeedsRepair {
        /// The first kind of fault that was found.
        finding: Box<Finding>,
    },
    /// A rim that does not exist was named as a hole.
    #[error(
        "rim {rim} was named as a hole, but there are only {rim_count} rims; indices count from 0"
    )]
    #[non_exhaustive]
    NoSuchRim {
        /// The index that was given.
        rim: usize,
        /// How many rims there are.
        rim_count: usize,
    },
    /// An operand of a union, difference or intersection is open.
    #[error("only closed surfaces can be combined; cap the rims with `with_holes` first")]
    NotClosed,
    /// The result of a union, difference or intersection is all of space, which no surface bounds.
    #[error("the combined phase fills all of space; intersect each operand with a box first")]
    Unbounded,
    /// So many triangles cross each other that their pieces would exhaust the memory.
    #[error(
        "the triangles cross each other so often that they would be cut into more than {limit} pieces; unite the bodies a few at a time, or remove those that are hidden"
    )]
    #[non_exhaustive]
    TooManyPieces {
        /// The most pieces that a surface of this size may have. Pairs of triangles that touch,
        /// and bodies around a piece, count as parts of one.
        limit: usize,
    },
}
