//! Conjugate gradients with a diagonal preconditioner, across threads and ranks.

use rayon::prelude::*;
use sprs::CsMat;

use crate::Halo;

/// Sums run over blocks of a fixed size, so their bits do not depend on the number of threads.
const BLOCK: usize = 8192;

/// One rank's rows of a symmetric positive definite matrix.
pub(crate) struct System<'a> {
    pub(crate) diagonal: Vec<f64>,
    pub(crate) coupling: CsMat<f64>,
    pub(crate) halo: &'a dyn Halo,
    /// The row at each shared face; it is coupled by −1 to the row across the face, if any.
    pub(crate) halo_rows: Vec<Option<usize>>,
}

impl System<'_> {
    fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        let (diagonal, coupling) = (&self.diagonal, &self.coupling);
        product.par_chunks_mut(BLOCK).enumerate().for_each(|(block, product)| {
            let rows = block * BLOCK..block * BLOCK + product.len();
            for (row, product) in rows.clone().zip(&mut *product) {
                *product = diagonal[row] * vector[row];
            }
            sprs::prod::mul_acc_mat_vec_csr(coupling.slice_outer(rows), vector, product);
        });
        let sent: Vec<f64> =
            self.halo_rows.iter().map(|row| row.map_or(0.0, |row| vector[row])).collect();
        for (row, remote) in self.halo_rows.iter().zip(self.halo.swap(&sent)) {
            if let Some(row) = row {
                product[*row] -= remote;
            }
        }
    }

    pub(crate) fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        let block_sum = |(a, b): (&[f64], &[f64])| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let sums: Vec<f64> = a.par_chunks(BLOCK).zip(b.par_chunks(BLOCK)).map(block_sum).collect();
        self.halo.sum(sums.iter().sum())
    }
}

/// A solve in progress.
pub(crate) struct ConjugateGradients<'a> {
    system: &'a System<'a>,
    source: Vec<f64>,
    pub(crate) solution: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    scratch: Vec<f64>,
    /// The residual's square in the preconditioner's norm, now and at the start.
    energy: f64,
    first_energy: f64,
    pub(crate) iterations: usize,
}

impl<'a> ConjugateGradients<'a> {
    pub(crate) fn new(system: &'a System<'a>, source: Vec<f64>) -> Self {
        let direction: Vec<f64> = source.iter().zip(&system.diagonal).map(|(r, d)| r / d).collect();
        let (energy, zeros) = (system.dot(&source, &direction), vec![0.0; source.len()]);
        Self {
            system,
            residual: source.clone(),
            source,
            solution: zeros.clone(),
            direction,
            scratch: zeros,
            energy,
            first_energy: energy,
            iterations: 0,
        }
    }

    pub(crate) fn advance(&mut self, iterations: usize) {
        self.iterations += iterations;
        for _ in 0..iterations {
            if self.is_exhausted() {
                return;
            }
            self.system.multiply(&self.direction, &mut self.scratch);
            let step = self.energy / self.system.dot(&self.direction, &self.scratch);
            let Self { solution, residual, scratch, direction, system, .. } = self;
            let rows = (solution, residual, scratch, &*direction, &system.diagonal);
            let rows = rows.into_par_iter().with_min_len(BLOCK);
            rows.for_each(|(solution, residual, scratch, direction, diagonal)| {
                *solution += step * direction;
                *residual -= step * *scratch;
                *scratch = *residual / diagonal;
            });
            let energy = self.system.dot(&self.residual, &self.scratch);
            let keep = energy / std::mem::replace(&mut self.energy, energy);
            let rows = (&mut self.direction, &self.scratch).into_par_iter().with_min_len(BLOCK);
            rows.for_each(|(direction, preconditioned)| {
                *direction = preconditioned + keep * *direction
            });
        }
    }

    /// Whether further iterations could change the solution only by rounding.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.energy <= f64::EPSILON * f64::EPSILON * self.first_energy
    }

    /// The residual computed afresh; the one that the iteration carries drifts from it.
    pub(crate) fn true_residual(&self) -> Vec<f64> {
        let mut residual = vec![0.0; self.source.len()];
        self.system.multiply(&self.solution, &mut residual);
        for (entry, source) in residual.iter_mut().zip(&self.source) {
            *entry = source - *entry;
        }
        residual
    }
}
