//! The result.

use std::fmt;
use std::ops::Range;

use mesh_core::CellId;

use crate::Warning;
use crate::outputs::Outputs;

/// A phase on a mesh: the fraction of each cell, and whatever else was asked for.
#[derive(Clone)]
pub struct Immersion {
    /// Which [`Immerser`](crate::Immerser) made it.
    pub(crate) maker: u64,
    pub(crate) outputs: Outputs,
}

impl Immersion {
    /// The fraction of each cell's volume that is in the phase, from 0 to 1.
    pub fn alpha(&self) -> &[f64] {
        &self.outputs.fractions.alpha
    }

    /// The fractions, without a copy.
    pub fn into_alpha(self) -> Vec<f64> {
        self.outputs.fractions.alpha
    }

    /// The phase's volume in the mesh, Σ α · cell volume, over all ranks.
    pub fn volume(&self) -> f64 {
        self.outputs.volume
    }

    /// The phase's volume in this rank's part of the mesh.
    pub fn local_volume(&self) -> f64 {
        self.outputs.fractions.volume
    }

    /// The cells of this rank with 0 < α < 1, in ascending order.
    pub fn cut_cells(&self) -> impl ExactSizeIterator<Item = CellId> + Clone + use<'_> {
        self.outputs.fractions.cut.iter().map(|&cell| CellId::new(cell as usize))
    }

    /// The [`cut_cells`](Self::cut_cells), each with its fraction.
    pub fn cut_fractions(&self) -> impl ExactSizeIterator<Item = (CellId, f64)> + Clone + use<'_> {
        self.cut_cells().map(|cell| (cell, self.alpha()[cell.index()]))
    }

    /// The longest runs of cells with α = 1, as ranges of their indices in ascending order.
    pub fn full_runs(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<'_> {
        let full = self.alpha().iter().enumerate().filter(|(_, alpha)| **alpha == 1.0);
        full.map(|(cell, _)| cell..cell + 1)
    }

    /// What was repaired or looks suspicious; the same on all ranks.
    pub fn warnings(&self) -> &[Warning] {
        &self.outputs.warnings
    }

    /// The signed distance at each cell's centre, if [asked for](crate::Immerser::with_cell_distances).
    pub fn cell_distances(&self) -> Option<&[f64]> {
        self.outputs.distances[0].as_deref()
    }

    /// The signed distance at each mesh point, if [asked for](crate::Immerser::with_point_distances).
    pub fn point_distances(&self) -> Option<&[f64]> {
        self.outputs.distances[1].as_deref()
    }

    /// The number of tetrahedra that SMCA ended with in this rank's cells; zero for SMCI.
    pub fn tetrahedra(&self) -> u64 {
        self.outputs.tetrahedra
    }
}

impl fmt::Debug for Immersion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Immersion");
        fields
            .field("cells", &self.alpha().len())
            .field("cut_cells", &self.cut_cells().len())
            .field("volume", &self.volume());
        fields.field("warnings", &self.outputs.warnings).finish_non_exhaustive()
    }
}
