//! The sink for volume fractions alone.

use super::{GeometrySink, Sink};
use crate::geometry::Bounds;

/// A cell that no sign may pass through, since the interface may cut it or lie on one of its faces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InterfaceCell {
    pub(crate) cell: u32,
    /// The cell's index in the band.
    pub(crate) entry: u32,
    pub(crate) alpha: f64,
    /// The volume to weigh its fraction by.
    pub(crate) volume: f64,
    /// For a cut cell, bit masks of the faces that are clearly inside and clearly outside the
    /// surface. The neighbours across those faces get a sign without a query. Both masks are zero
    /// unless seeds are wanted.
    pub(crate) plain_faces: Option<[u32; 2]>,
}

/// The fractions of the band's cells, and what the kernels have to report about them.
#[derive(Default)]
pub(crate) struct VolumeSink {
    pub(crate) cells: Vec<InterfaceCell>,
    /// The indices of the surfaces that were seen to meet a cell. An index may be repeated.
    pub(crate) met: Vec<u32>,
    pub(crate) tetrahedra: u64,
    /// The number of cells whose automatic SMCA level was capped.
    pub(crate) capped: usize,
    /// The number of cells in which the error where curved shapes cross exceeded its tolerance.
    pub(crate) unresolved: usize,
    /// The box and estimated error of each cell in which a smooth surface reached the work limit.
    pub(crate) overworked: Vec<(Bounds, f64)>,
}

impl Sink for VolumeSink {
    fn volumes(&mut self) -> &mut Self {
        self
    }

    fn geometry(&mut self) -> Option<&mut dyn GeometrySink> {
        None
    }

    fn append(&mut self, next: Self) {
        self.cells.extend(next.cells);
        self.met.extend(next.met);
        self.tetrahedra += next.tetrahedra;
        self.capped += next.capped;
        self.overworked.extend(next.overworked);
        self.unresolved += next.unresolved;
    }
}
