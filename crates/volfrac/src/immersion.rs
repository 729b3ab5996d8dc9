//! The result.

use std::fmt;

use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::Sign;

use crate::job::Tally;
use crate::mesh::Grid;
use crate::moments::MomentTable;
use crate::sum::VolumeSum;
use crate::surface::Blocked;
use crate::{Error, Warning};

/// A phase on a mesh: the fraction of each cell, and whatever else was asked for.
#[derive(Clone)]
pub struct Immersion {
    /// Which [`Immerser`](crate::Immerser) made it.
    pub(crate) maker: u64,
    pub(crate) fractions: Fractions,
    pub(crate) total_volume: f64,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) cell_distances: Option<Vec<f64>>,
    pub(crate) point_distances: Option<Vec<f64>>,
    pub(crate) moments: Option<MomentTable>,
}

impl Immersion {
    /// The fraction of each cell's volume that is in the phase, from 0 to 1.
    pub fn alpha(&self) -> &[f64] {
        &self.fractions.alpha
    }

    /// The fractions, without a copy.
    pub fn into_alpha(self) -> Vec<f64> {
        self.fractions.alpha
    }

    /// The phase's volume in the mesh, Σ α · cell volume, over all ranks.
    pub fn volume(&self) -> f64 {
        self.total_volume
    }

    /// The phase's volume in this rank's part of the mesh.
    pub fn local_volume(&self) -> f64 {
        self.fractions.volume.value()
    }

    /// The cells of this rank with 0 < α < 1, in ascending order.
    pub fn cut_cells(&self) -> impl ExactSizeIterator<Item = CellId> + Clone + use<'_> {
        self.fractions.cut.iter().map(|&cell| CellId::new(cell as usize))
    }

    /// What was repaired or looks suspicious; the same on all ranks.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The signed distance at each cell's centre, if [asked for](crate::Immerser::with_cell_distances).
    pub fn cell_distances(&self) -> Option<&[f64]> {
        self.cell_distances.as_deref()
    }

    /// The signed distance at each mesh point, if [asked for](crate::Immerser::with_point_distances).
    pub fn point_distances(&self) -> Option<&[f64]> {
        self.point_distances.as_deref()
    }

    /// The number of tetrahedra that SMCA ended with in this rank's cells; zero for SMCI.
    pub fn tetrahedra(&self) -> u64 {
        self.fractions.tally.tetrahedra
    }
}

impl fmt::Debug for Immersion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Immersion");
        fields
            .field("cells", &self.alpha().len())
            .field("cut_cells", &self.cut_cells().len())
            .field("volume", &self.volume());
        fields.field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

/// The fractions, with what it takes to move them.
#[derive(Clone)]
pub(crate) struct Fractions {
    pub(crate) alpha: Vec<f64>,
    pub(crate) volume: VolumeSum,
    pub(crate) cut: Vec<u32>,
    pub(crate) tally: Tally,
    /// For a lone surface, each cell's sign and the blocked cells; otherwise both are empty.
    pub(crate) signs: Vec<Sign>,
    pub(crate) blocked: Vec<Blocked>,
}

impl Fractions {
    /// From the signs of the whole cells, and each other cell with its fraction and volume.
    pub(crate) fn new(
        grid: Grid<'_>,
        signs: &[Sign],
        others: impl Iterator<Item = (u32, f64, f64)> + Clone,
        tally: Tally,
    ) -> Result<Self, Error> {
        const BLOCK: usize = 4096;
        let mut alpha = vec![0.0; signs.len()];
        let fill = |buffer: &mut Vec<_>,
                    (block, (alpha, signs)): (usize, (&mut [f64], &[Sign]))| {
            let mut sum = grid.empty_sum();
            for (index, _) in signs.iter().enumerate().filter(|(_, sign)| **sign == Sign::Inside) {
                alpha[index] = 1.0;
                sum.add(grid.cells.volume(grid.id(block * BLOCK + index), buffer)?);
            }
            Ok(sum)
        };
        let blocks =
            alpha.par_chunks_mut(BLOCK).zip(signs.par_chunks(BLOCK)).enumerate().with_max_len(4);
        let sums: Vec<Result<_, Error>> = blocks.map_init(Vec::new, fill).collect();
        let mut volume = sums
            .into_iter()
            .try_fold(grid.empty_sum(), |sum, block| block.map(|block| sum.merged(block)))?;
        for (cell, fraction, cell_volume) in others.clone() {
            alpha[cell as usize] = fraction;
            volume.add(fraction * cell_volume);
        }
        let cut = cut_cells(others.map(|(cell, fraction, _)| (cell, fraction)));
        Ok(Self { alpha, volume, cut, tally, signs: Vec::new(), blocked: Vec::new() })
    }
}

pub(crate) fn cut_cells(fractions: impl Iterator<Item = (u32, f64)>) -> Vec<u32> {
    let mut cut: Vec<_> = fractions
        .filter(|&(_, fraction)| 0.0 < fraction && fraction < 1.0)
        .map(|(cell, _)| cell)
        .collect();
    cut.sort_unstable();
    cut
}
