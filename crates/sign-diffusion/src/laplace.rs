//! The Laplace solve, carried on until every sign is certain.
//!
//! The matrix A is the Laplacian of the graph of cells: only signs matter, so no geometry enters
//! and skewed cells cannot break the maximum principle. A has a non-negative inverse. So if
//! A t ≥ ½ in every row, an iterate u with residual r is within 2 t ‖r‖ of the solution, and has
//! the solution's sign wherever it is larger than that.

use mesh_core::CellId;
use rayon::prelude::*;
use sprs::CsMat;

use crate::conjugate_gradients::{ConjugateGradients, System};
use crate::domain::Oracle;
use crate::{Domain, Sign, SignError};

/// This many iterations run between checks. A check costs about as much as one iteration.
const STRIDE: usize = 8;

/// Solves for the signs of `cells`, which must be whole regions that a known sign borders.
pub(crate) fn solve(
    domain: &Domain<'_>,
    signs: &mut [Sign],
    cells: &[u32],
) -> Result<(), SignError> {
    let count = |local: usize| domain.halo().sum(local as f64) as usize;
    let total = count(cells.len());
    if total == 0 {
        return Ok(());
    }
    let (system, source) = assemble(domain, signs, cells);
    // Without rounding, conjugate gradients end within one iteration for each unknown.
    let iterations = 4 * total + 100;

    let mut bound = ConjugateGradients::new(&system, vec![1.0; cells.len()]);
    while count(bound.true_residual().iter().filter(|r| r.abs() > 0.5).count()) > 0 {
        if bound.iterations > iterations {
            return Err(SignError::Unsettled { cells: total, iterations });
        }
        bound.advance(STRIDE);
    }

    let mut potential = ConjugateGradients::new(&system, source);
    let margin = loop {
        let residual = potential.true_residual();
        // The residual is itself rounded, in proportion to a potential of at most one.
        let margin = 2.0 * (system.dot(&residual, &residual).sqrt() + 64.0 * f64::EPSILON);
        let rows = potential.solution.iter().zip(&bound.solution);
        let unsettled = count(rows.filter(|&(u, t)| u.abs() <= margin * t).count());
        if unsettled == 0 || potential.is_exhausted() {
            break margin;
        }
        if potential.iterations > iterations {
            return Err(SignError::Unsettled { cells: unsettled, iterations });
        }
        potential.advance(STRIDE);
    };

    // What is still within the margin is zero to rounding: as near to one sign as to the other.
    for ((&cell, &u), t) in cells.iter().zip(&potential.solution).zip(&bound.solution) {
        signs[cell as usize] = match domain.oracle {
            _ if u.abs() > margin * t => Sign::of_distance(u),
            Oracle::AnyCell(distance) | Oracle::NearestCell(distance) => {
                Sign::of_distance(distance(CellId::new(cell as usize)))
            }
            Oracle::Nobody => Sign::Outside,
        };
    }
    Ok(())
}

/// The matrix and the right-hand side, with inside fixed at −1 and outside at 1.
fn assemble<'a>(domain: &Domain<'a>, signs: &[Sign], cells: &[u32]) -> (System<'a>, Vec<f64>) {
    let fixed = |sign| f64::from(sign == Sign::Outside) - f64::from(sign == Sign::Inside);
    let row_of = |cell: &CellId| cells.binary_search(&(cell.index() as u32)).ok();
    let graph = domain.graph();
    let mut columns = vec![Vec::new(); cells.len()];
    let fill_row = |neighbours: &mut Vec<CellId>, (&cell, columns): (&u32, &mut Vec<usize>)| {
        neighbours.clear();
        graph.neighbours(CellId::new(cell as usize), neighbours);
        neighbours.retain(|other| signs[other.index()] != Sign::Cut);
        columns.extend(neighbours.iter().filter_map(row_of));
        columns.sort_unstable();
        let source: f64 = neighbours.iter().map(|other| fixed(signs[other.index()])).sum();
        (neighbours.len() as f64, source)
    };
    let (mut diagonal, mut source): (Vec<f64>, Vec<f64>) =
        cells.par_iter().zip(&mut columns).map_init(Vec::new, fill_row).unzip();

    let halo_rows: Vec<_> = domain.halo().cells().iter().map(row_of).collect();
    for (row, remote) in halo_rows.iter().zip(domain.remote_signs(signs)) {
        if remote != Sign::Cut
            && let Some(row) = *row
        {
            diagonal[row] += 1.0;
            source[row] += fixed(remote);
        }
    }

    let (mut offsets, mut indices, mut weights) = (vec![0], Vec::new(), Vec::new());
    for row in columns {
        // Two cells may share several faces.
        for repeats in row.chunk_by(|a, b| a == b) {
            indices.push(repeats[0]);
            weights.push(-(repeats.len() as f64));
        }
        offsets.push(indices.len());
    }
    let coupling = CsMat::new((cells.len(), cells.len()), offsets, indices, weights);
    (System { diagonal, coupling, halo: domain.halo(), halo_rows }, source)
}
