//! The state of the repair that an open surface keeps, so that its holes can be capped later.

use super::{Faces, Report, SurfaceOptions};

/// An open surface after stitching and before any triangle was cut.
///
/// It stores no positions. Its triangles index the first `vertex_count` vertices of the surface, so
/// they stay valid when those move.
#[derive(Debug)]
pub(crate) struct Stitched {
    pub faces: Faces,
    /// Whether each face is on an open shell; `None` if it is on no shell.
    pub is_open: Vec<Option<bool>>,
    pub vertex_count: usize,
    pub report: Report,
    pub options: SurfaceOptions,
}
