//! What an open surface keeps of its repair, should its holes be capped later.

use super::{Report, SurfaceOptions};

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

/// How often a triangle was given in its present winding, and in the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Copies {
    pub along: u16,
    pub against: u16,
}

impl Copies {
    pub const ONCE: Self = Self { along: 1, against: 0 };
    /// Those of a cap, which has no say in the orientation.
    pub const NEVER: Self = Self { along: 0, against: 0 };

    pub fn net(self) -> i64 {
        i64::from(self.along) - i64::from(self.against)
    }

    pub fn reversed(self) -> Self {
        Self { along: self.against, against: self.along }
    }
}

/// Triangles with their copies.
#[derive(Clone, Debug, Default)]
pub(crate) struct Faces {
    pub triangles: Vec<[u32; 3]>,
    pub copies: Vec<Copies>,
}
