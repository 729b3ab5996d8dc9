//! The fraction of every cell, and the phase's volume.

use rayon::prelude::*;
use sign_diffusion::Sign;

use crate::Error;
use crate::cut::InterfaceCell;
use crate::geometry::VolumeSum;
use crate::mesh::Cells;
use crate::signs::{SignChange, Signs};

#[derive(Clone, Default)]
pub(crate) struct Fractions {
    pub(crate) alpha: Vec<f64>,
    /// The cells with 0 < α < 1, in ascending order.
    pub(crate) cut: Vec<u32>,
    pub(crate) volume: f64,
    /// The volume of the cells whose sign is inside.
    bulk_volume: VolumeSum,
    /// What the next update may start from.
    pub(crate) signs: Option<Signs>,
}

/// All of the new fractions that can fail to be found. The old ones have not been touched yet.
pub(crate) struct Weighed {
    /// Of the bulk; `None` after a flood, whose changes are made in place.
    alpha: Option<Vec<f64>>,
    bulk_volume: VolumeSum,
}

impl Fractions {
    pub(crate) fn weigh(&self, cells: Cells<'_>, signs: &Signs) -> Result<Weighed, Error> {
        const BLOCK: usize = 4096;
        let (empty, volume) =
            (cells.empty_sum(), |cell, buffer: &mut _| cells.mesh.volume(cells.id(cell), buffer));
        let (alpha, start, sums): (_, _, Vec<Result<_, Error>>);
        if let Some(changes) = &signs.changes {
            let weigh = |buffer: &mut _, changes: &[SignChange]| {
                let mut sum = empty;
                for change in changes.iter().filter(|change| change.gain != 0) {
                    let own =
                        change.volume.map_or_else(|| volume(change.cell as usize, buffer), Ok)?;
                    sum.add(f64::from(change.gain) * own);
                }
                Ok(sum)
            };
            (alpha, start) = (None, self.bulk_volume);
            sums = changes.par_chunks(BLOCK).map_init(Vec::new, weigh).collect();
        } else {
            let mut whole = vec![0.0; cells.len()];
            let fill = |buffer: &mut _, (block, (alpha, signs)): (usize, (&mut [f64], &[Sign]))| {
                let mut sum = empty;
                for (index, _) in
                    signs.iter().enumerate().filter(|(_, sign)| **sign == Sign::Inside)
                {
                    alpha[index] = 1.0;
                    sum.add(volume(block * BLOCK + index, buffer)?);
                }
                Ok(sum)
            };
            let blocks = whole.par_chunks_mut(BLOCK).zip(signs.cells.par_chunks(BLOCK));
            sums = blocks.enumerate().with_max_len(4).map_init(Vec::new, fill).collect();
            (alpha, start) = (Some(whole), empty);
        }
        let bulk_volume =
            sums.into_iter().try_fold(start, |sum, part| part.map(|part| sum.merged(part)))?;
        Ok(Weighed { alpha, bulk_volume })
    }

    pub(crate) fn replace(
        &mut self,
        weighed: Weighed,
        mut signs: Signs,
        interface: &[InterfaceCell],
    ) {
        let mut alpha = weighed.alpha.unwrap_or_else(|| std::mem::take(&mut self.alpha));
        for SignChange { cell, .. } in signs.changes.take().unwrap_or_default() {
            alpha[cell as usize] = f64::from(signs.cells[cell as usize] == Sign::Inside);
        }
        let (mut volume, mut cut) = (weighed.bulk_volume, Vec::with_capacity(interface.len()));
        for cell in interface {
            debug_assert_eq!(signs.cells[cell.cell as usize], Sign::Cut);
            alpha[cell.cell as usize] = cell.alpha;
            volume.add(cell.alpha * cell.volume);
            cut.extend((0.0 < cell.alpha && cell.alpha < 1.0).then_some(cell.cell));
        }
        cut.sort_unstable();
        *self = Self {
            alpha,
            cut,
            volume: volume.value(),
            bulk_volume: weighed.bulk_volume,
            signs: Some(signs),
        };
    }
}
