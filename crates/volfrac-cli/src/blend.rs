//! `--zone`, `--exclude-field` and `--add`: arithmetic on the fractions.

use volfrac::ranks::Communicator;

use crate::collective::sum_over_ranks;
use crate::part::Part;

/// What is left of 1 after taking away fractions that add up to it.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A field that OpenFOAM wrote again may have only six digits.
const SIX_DIGITS: f64 = 1.0 - 1e-5;

pub struct Blend {
    pub alpha: Vec<f64>,
    pub already_held: bool,
}

/// None if no option changes the fractions.
pub fn blend(alpha: &[f64], part: &Part, ranks: &impl Communicator, add: bool) -> Option<Blend> {
    let mut alpha = match &part.zone {
        Some(zone) => {
            let mut kept = vec![0.0; alpha.len()];
            zone.iter().for_each(|cell| kept[cell.index()] = alpha[cell.index()]);
            kept
        }
        None if add || part.room.is_some() => alpha.to_vec(),
        None => return None,
    };
    let room = |cell: usize| {
        part.room.as_ref().map_or(1.0, |room| if room[cell] > ROUNDING { room[cell] } else { 0.0 })
    };
    alpha.iter_mut().enumerate().for_each(|(cell, alpha)| *alpha = alpha.min(room(cell)));
    if !add {
        return Some(Blend { alpha, already_held: false });
    }

    // Sums are right for bodies that share a cell without overlapping, but would grow with each
    // run. After one run no cell holds less than the phase, which is how the next one knows.
    let held = |cell: usize| part.held.as_ref().map_or(0.0, |held| held[cell]);
    let lacking = (0..alpha.len()).filter(|&cell| held(cell) < SIX_DIGITS * alpha[cell]).count();
    let already_held = sum_over_ranks(ranks, lacking as f64) == 0.0;
    for (cell, alpha) in alpha.iter_mut().enumerate() {
        let sum = if already_held { 0.0 } else { held(cell) + *alpha };
        let sum = if sum >= 1.0 - ROUNDING { 1.0 } else { sum };
        *alpha = sum.min(room(cell)).max(held(cell));
    }
    Some(Blend { alpha, already_held })
}

/// Σ α · volume, added in pairs so that rounding does not grow with the number of cells.
pub fn phase_volume(alpha: &[f64], volumes: &[f64]) -> f64 {
    if alpha.len() <= 16 {
        return alpha.iter().zip(volumes).fold(0.0, |sum, (alpha, volume)| sum + alpha * volume);
    }
    let half = alpha.len() / 2;
    phase_volume(&alpha[..half], &volumes[..half]) + phase_volume(&alpha[half..], &volumes[half..])
}
