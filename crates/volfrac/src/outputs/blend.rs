//! Combines the volume fractions with cell zones, with other phases, and with a field's old values.

use std::borrow::Cow;

use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::Halo;

use super::Outputs;
use crate::Error;
use crate::geometry::Compensated;
use crate::geometry::tolerance::{OVERSHOOT, ROUNDING, SIX_DIGITS};
use crate::mesh::Cells;
use crate::ranks::Comm;

/// How to fit an immersion into fields that exist, for [`Immerser::blend`](crate::Immerser::blend).
/// The default changes nothing.
///
/// A blend sees only fractions and no geometry. So in a cell that is cut by both the phase and
/// another one, it assumes that they overlap as little as possible. [`Layers`](crate::Layers) are
/// exact.
#[derive(Clone, Debug, Default)]
pub struct Blend {
    zone: Option<Vec<CellId>>,
    excluded: Vec<Vec<f64>>,
    held: Option<Vec<f64>>,
}

impl Blend {
    /// Restricts the phase to these cells.
    #[must_use]
    pub fn within(self, zone: Vec<CellId>) -> Self {
        Self { zone: Some(zone), ..self }
    }

    /// Keeps the phase out of the fraction of each cell that another phase has `filled`. It may be
    /// called once for each other phase.
    #[must_use]
    pub fn excluding(mut self, filled: Vec<f64>) -> Self {
        self.excluded.push(filled);
        self
    }

    /// Adds the phase to the existing fractions `held`, unless every cell already contains at least
    /// the phase's fraction.
    #[must_use]
    pub fn adding_to(self, held: Vec<f64>) -> Self {
        Self { held: Some(held), ..self }
    }

    /// Returns the fractions of `outputs` after the zone, the excluded phases and the held
    /// fractions have been applied, in that order. All ranks call this together.
    pub(crate) fn apply<'a>(
        &self,
        cells: Cells<'_>,
        comm: &Comm<'_>,
        outputs: &'a Outputs,
    ) -> Result<Blended<'a>, Error> {
        let given = outputs.fractions.dense();
        comm.agree(self.check(given, cells.len()))?;
        if self.zone.is_none() && self.excluded.is_empty() && self.held.is_none() {
            let volume = outputs.volume;
            return Ok(Blended { alpha: given.into(), volume, was_held: false, guessed_cells: 0 });
        }
        let mut alpha = if self.zone.is_some() { vec![0.0; given.len()] } else { given.to_vec() };
        self.zone.iter().flatten().for_each(|cell| alpha[cell.index()] = given[cell.index()]);
        let free_fraction = |cell: usize| {
            let filled = self.excluded.iter().map(|filled| filled[cell].clamp(0.0, 1.0));
            let free = filled.fold(1.0, |free, filled| free - filled);
            if free > ROUNDING { free } else { 0.0 }
        };
        let is_guessed =
            |&cell: &usize| alpha[cell].fract() != 0.0 && free_fraction(cell).fract() != 0.0;
        let guessed_cells = comm.count((0..alpha.len()).filter(is_guessed).count());
        for (cell, alpha) in alpha.iter_mut().enumerate() {
            *alpha = alpha.min(free_fraction(cell));
        }

        let mut was_held = false;
        if let Some(held) = &self.held {
            // Adding is right for bodies that share a cell without overlapping, but the sum would
            // grow each time the job is repeated. After one run no cell has less than the phase's
            // fraction, which is how a repeated run is recognised.
            let held = |cell: usize| held[cell].clamp(0.0, 1.0);
            let lacking =
                (0..alpha.len()).filter(|&cell| held(cell) < (1.0 - SIX_DIGITS) * alpha[cell]);
            was_held = comm.count(lacking.count()) == 0;
            for (cell, alpha) in alpha.iter_mut().enumerate() {
                let sum = if was_held { 0.0 } else { held(cell) + *alpha };
                let sum = if sum >= 1.0 - ROUNDING { 1.0 } else { sum };
                *alpha = sum.min(free_fraction(cell)).max(held(cell));
            }
        }
        let volume = volume_of(cells, comm, &alpha)?;
        Ok(Blended { alpha: alpha.into(), volume, was_held, guessed_cells })
    }

    /// Checks that the zone's cells exist, and that each field has one volume fraction for each
    /// cell.
    fn check(&self, alpha: &[f64], count: usize) -> Result<(), Error> {
        if let Some(&cell) = self.zone.iter().flatten().find(|cell| cell.index() >= count) {
            return Err(Error::NoSuchCell { cell, count });
        }
        for values in self.excluded.iter().chain(&self.held).map(Vec::as_slice).chain([alpha]) {
            let (length, stray) = (values.len(), first_stray(values));
            let reason = match stray {
                _ if length != count => format!("number {length}, not {count}"),
                Some(cell) => format!("are {} in cell {cell}", values[cell]),
                None => continue,
            };
            return Err(Error::BadBlend { length, cell: stray.map(CellId::new), reason });
        }
        Ok(())
    }
}

/// Returns Σ α · cell volume, over all ranks.
pub(crate) fn volume_of(cells: Cells<'_>, comm: &Comm<'_>, alpha: &[f64]) -> Result<f64, Error> {
    let wet = alpha.par_iter().enumerate().filter(|(_, alpha)| **alpha != 0.0);
    let volumes = wet.map_init(Vec::new, |buffer, (cell, alpha)| {
        Ok(alpha * cells.mesh.volume(cells.id(cell), buffer)?)
    });
    // The results are gathered first, so that the error is that of the first cell on any threads.
    let volumes: Vec<f64> = comm.agree(volumes.collect::<Vec<_>>().into_iter().collect())?;
    Ok(comm.sum(Compensated::of(volumes).value()))
}

/// Returns the first cell whose value is outside 0 to 1 by more than the tolerated overshoot.
pub(crate) fn first_stray(values: &[f64]) -> Option<usize> {
    values.iter().position(|value| !(-OVERSHOOT..=1.0 + OVERSHOOT).contains(value))
}

/// The fractions after a [`Blend`].
#[derive(Clone, Debug)]
pub struct Blended<'a> {
    alpha: Cow<'a, [f64]>,
    volume: f64,
    was_held: bool,
    guessed_cells: usize,
}

impl Blended<'_> {
    /// The fraction of each cell, from 0 to 1.
    pub fn alpha(&self) -> &[f64] {
        &self.alpha
    }

    /// Σ α · cell volume, over all ranks.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// The number of cells, over all ranks, that are cut by both the phase and an excluded phase.
    /// The overlap of the two in those cells is a guess.
    pub fn guessed_cells(&self) -> usize {
        self.guessed_cells
    }

    /// Whether nothing was added, because every cell of every rank already contained at least the
    /// phase's fraction.
    pub fn was_already_held(&self) -> bool {
        self.was_held
    }
}
