//! Moving an immersion to a new surface, at the cost of the band and the cells that change.
//!
//! A connected set of cells whose stored sign is now wrong borders the new band, holds a cell of
//! the old one, or is a whole part of the mesh. So signs are found at those three kinds of place,
//! and spread from there only through cells that disagree.

use mesh_core::CellId;
use sign_diffusion::{Graph, Sign};

use super::Boundary;
use super::cutter::Cuts;
use super::seeds::{Seed, seeds};
use crate::Error;
use crate::immersion::Fractions;
use crate::job::Job;
use crate::mesh::{Grid, Side};

/// Updates `fractions`, which must have signs. Returns false, leaving them spoilt, if an open
/// surface has moved in a way that only labelling the whole mesh can settle.
pub(crate) fn step(
    job: &Job<'_>,
    components: &[usize],
    boundary: Boundary<'_>,
    cuts: &Cuts,
    fractions: &mut Fractions,
) -> Result<bool, Error> {
    let (grid, is_closed) = (job.grid, boundary.surface.is_closed());
    let mut flood = Flood {
        grid,
        fractions,
        pending: Vec::new(),
        neighbours: Vec::new(),
        buffer: Vec::new(),
        changes: 0,
    };
    let vacated = flood.replace_band(cuts);

    let signs = &flood.fractions.signs;
    let wanted = |side: &Side| side.across.is_some_and(|cell| signs[cell.index()] != Sign::Cut);
    // Those of an open surface are all kept, to see afterwards that none was overruled.
    let seeds = seeds(job, boundary, cuts, wanted, |seed| !is_closed || !holds(signs, seed))?;
    for seed in &seeds {
        seed.side.across.map_or(Ok(()), |cell| flood.spread(cell.index(), seed.sign))?;
        if flood.changes > grid.len() {
            return Ok(false);
        }
    }
    if !is_closed {
        let signs = &flood.fractions.signs;
        let is_settled = seeds.iter().all(|seed| holds(signs, seed))
            && vacated.iter().all(|&cell| signs[cell] != Sign::Unknown);
        return Ok(is_settled && components.len() == 1 && !seeds.is_empty());
    }
    let ask = |cell| Sign::of_distance(boundary.signed_distance(grid.inner_point(cell)));
    for cell in vacated {
        if flood.fractions.signs[cell] == Sign::Unknown {
            flood.spread(cell, ask(cell))?;
        }
    }
    // A mesh of one part that the band is in has been dealt with.
    for &cell in components.iter().filter(|_| components.len() > 1 || cuts.blocked.is_empty()) {
        flood.spread(cell, ask(cell))?;
    }
    Ok(true)
}

fn holds(signs: &[Sign], seed: &Seed) -> bool {
    seed.side.across.is_none_or(|cell| signs[cell.index()] == seed.sign)
}

struct Flood<'a> {
    grid: Grid<'a>,
    fractions: &'a mut Fractions,
    pending: Vec<usize>,
    neighbours: Vec<CellId>,
    buffer: Vec<glam::DVec3>,
    changes: usize,
}

impl Flood<'_> {
    /// Returns the cells that the band has left, which are now unknown and empty.
    fn replace_band(&mut self, cuts: &Cuts) -> Vec<usize> {
        let Fractions { alpha, signs, blocked, volume, .. } = self.fractions;
        for old in &*blocked {
            (alpha[old.cell as usize], signs[old.cell as usize]) = (0.0, Sign::Unknown);
            volume.add(-old.alpha * old.volume);
        }
        for new in &cuts.blocked {
            let cell = new.cell as usize;
            volume.add(-alpha[cell] * new.volume);
            volume.add(new.alpha * new.volume);
            (alpha[cell], signs[cell]) = (new.alpha, Sign::Cut);
        }
        let vacated = blocked
            .iter()
            .map(|old| old.cell as usize)
            .filter(|&cell| signs[cell] == Sign::Unknown)
            .collect();
        blocked.clone_from(&cuts.blocked);
        vacated
    }

    /// Gives `sign` to `start`, and to all the free cells connected to it that do not have it.
    fn spread(&mut self, start: usize, sign: Sign) -> Result<(), Error> {
        let Fractions { alpha, signs, volume, .. } = self.fractions;
        let value = f64::from(sign == Sign::Inside);
        let mut claim = |cell: usize, pending: &mut Vec<usize>| {
            if signs[cell] != sign && signs[cell] != Sign::Cut {
                signs[cell] = sign;
                pending.push(cell);
            }
        };
        claim(start, &mut self.pending);
        while let Some(cell) = self.pending.pop() {
            if alpha[cell] != value {
                volume.add(
                    (value - alpha[cell])
                        * self.grid.cells.volume(CellId::new(cell), &mut self.buffer)?,
                );
                alpha[cell] = value;
            }
            self.changes += 1;
            self.neighbours.clear();
            self.grid.neighbours(CellId::new(cell), &mut self.neighbours);
            self.neighbours.iter().for_each(|other| claim(other.index(), &mut self.pending));
        }
        Ok(())
    }
}
