//! Updates the signs after a surface has moved, by a flood fill that visits only the band and the
//! cells that change.
//!
//! A connected set of cells whose stored sign has become wrong either borders the new band, or
//! contains a cell of the old band, or is a whole connected part of the mesh. So signs are found at
//! those three kinds of place, and spread from there only through cells that disagree.

use mesh_core::CellId;
use sign_diffusion::{Graph, Sign};

use super::seeds::Seed;
use super::{SignChange, Signer, Signs};
use crate::Error;
use crate::mesh::{CellFace, Cells};

impl Signer<'_> {
    /// Returns the `earlier` signs, updated for the new surface. Returns `None` if an open surface
    /// has moved in a way that only labelling the whole mesh can settle.
    pub(super) fn flood(self, earlier: Signs) -> Result<Option<Signs>, Error> {
        let (cells, interface) = (self.context.cells, self.interface());
        let is_closed = self.lone.is_some_and(|lone| lone.0.is_closed());
        let mut flood =
            Flood { cells, signs: earlier.values, changes: Vec::new(), pending: Vec::new() };
        let mut vacated = earlier.interface;
        vacated.iter().for_each(|&cell| flood.signs[cell as usize] = Sign::Unknown);
        self.cuts.cells.iter().for_each(|cut| flood.set(cut.cell, Sign::Cut, Some(cut.volume)));
        vacated.retain(|&cell| flood.signs[cell as usize] == Sign::Unknown);

        let wanted = |face: &CellFace| {
            face.across.is_some_and(|cell| flood.signs[cell.index()] != Sign::Cut)
        };
        // All seeds of an open surface are kept, to check afterwards that none was overruled.
        let seeds = self.seeds(wanted, |seed| !is_closed || !flood.agrees_with(seed))?;
        for seed in &seeds {
            seed.at.across.inspect(|cell| flood.spread(cell.index(), seed.sign));
            if flood.changes.len() > cells.len() {
                return Ok(None);
            }
        }
        let components = cells.components();
        if is_closed {
            for cell in vacated.into_iter().map(|cell| cell as usize) {
                if flood.signs[cell] == Sign::Unknown {
                    flood.spread(cell, Sign::of_distance(self.ask(cell)));
                }
            }
            // If the mesh is one connected part and has interface cells, the seeds have already
            // settled it.
            if components.len() > 1 || interface.is_empty() {
                for &cell in components {
                    flood.spread(cell, Sign::of_distance(self.ask(cell)));
                }
            }
        } else if components.len() != 1
            || seeds.is_empty()
            || !seeds.iter().all(|seed| flood.agrees_with(seed))
            || vacated.iter().any(|&cell| flood.signs[cell as usize] == Sign::Unknown)
        {
            return Ok(None);
        }
        let signs = Signs::new(earlier.cell_runs, flood.signs, interface);
        Ok(Some(Signs { changes: Some(flood.changes), ..signs }))
    }
}

/// The signs that a flood fill is updating, its changes so far, and the cells that it has still to
/// visit.
struct Flood<'a> {
    cells: Cells<'a>,
    signs: Vec<Sign>,
    changes: Vec<SignChange>,
    pending: Vec<CellId>,
}

impl Flood<'_> {
    /// Whether the cell beyond the seed's face, if there is one, already has the seed's sign.
    fn agrees_with(&self, seed: &Seed) -> bool {
        seed.at.across.is_none_or(|cell| self.signs[cell.index()] == seed.sign)
    }

    /// Sets the sign of a cell and records the change.
    fn set(&mut self, cell: u32, sign: Sign, volume: Option<f64>) {
        let old = std::mem::replace(&mut self.signs[cell as usize], sign);
        let gain = i8::from(sign == Sign::Inside) - i8::from(old == Sign::Inside);
        if gain != 0 || sign != Sign::Cut {
            self.changes.push(SignChange { cell, gain, volume });
        }
    }

    /// Gives `sign` to `start`, and spreads it through all connected uncut cells that have another
    /// sign.
    fn spread(&mut self, start: usize, sign: Sign) {
        self.pending.push(CellId::new(start));
        while let Some(cell) = self.pending.pop() {
            if self.signs[cell.index()] != sign && self.signs[cell.index()] != Sign::Cut {
                self.set(cell.index() as u32, sign, None);
                self.cells.neighbours(cell, &mut self.pending);
            }
        }
    }
}
