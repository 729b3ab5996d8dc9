//! What an open surface keeps of its repair, should its holes be capped later.

use super::{Faces, Report, SurfaceOptions};

/// An open surface after stitching and before any triangle was cut.
///
/// It holds no positions: it indexes the leading vertices of its surface, and so follows them.
#[derive(Debug)]
pub(crate) struct Stitched {
    pub faces: Faces,
    /// Whether each face is on an open shell; `None` if it is on no shell.
    pub is_open: Vec<Option<bool>>,
    pub vertex_count: usize,
    pub report: Report,
    pub options: SurfaceOptions,
}
