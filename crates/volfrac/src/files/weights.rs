//! The weight of each value in a shared cell: the mass of its piece, or one phase's volume in that
//! piece.

use std::collections::BTreeMap;

use super::densities::Densities;
use super::mixture::{Mixture, Piece, Shared, Weights};
use super::overlay::Overlay;
use crate::Error;
use crate::geometry::tolerance::{LONG_ROUNDING, SIX_DIGITS};
use crate::pipeline::layers::Shares;
use crate::ranks::Comm;

/// A phase whose fraction the job sets.
pub(super) struct Fraction<'a> {
    pub(super) phase: &'a str,
    pub(super) mixture: Mixture<'a>,
    /// The phase's fraction in the rest of each of the mixture's shared items.
    pub(super) rests: Vec<f64>,
    /// The phase's new fraction in every item.
    pub(super) values: Vec<f64>,
}

/// The overlap of two pieces, as the layers that bound it: first the two that it is inside, and
/// then those that it is outside.
type Overlap = Vec<usize>;

impl Overlay<'_, '_> {
    /// Returns the volume of a phase in each piece of another field's `mixture`, as a fraction of
    /// the piece's cell or face.
    pub(super) fn volumes_of(
        &self,
        fraction: &Fraction<'_>,
        mixture: &Mixture<'_>,
    ) -> Result<Weights, Error> {
        let mut volumes = mixture.volumes();
        // For each overlap that must be measured: each item, its piece, and the factor to apply.
        let mut wanted = BTreeMap::<Overlap, Vec<(usize, usize, f64)>>::new();
        let items = Vec::from_iter(fraction.mixture.shared().map(|shared| shared.item));
        for shared in mixture.shared() {
            let of_phase = fraction.mixture.find(shared.item);
            for (place, piece) in shared.pieces.iter().enumerate() {
                let volume = &mut volumes.pieces[shared.first + place];
                let Some(of_phase) = &of_phase else {
                    *volume *= fraction.values[shared.item];
                    continue;
                };
                let alpha = |piece: &Piece| fraction.mixture.values[piece.slot][0];
                let layers = |pieces: &[Piece]| {
                    Vec::from_iter(pieces.iter().take(place + 1).map(|piece| piece.layer))
                };
                if layers(shared.pieces) == layers(of_phase.pieces) {
                    // In the usual case the same layers bound this piece in both fields.
                    *volume *= alpha(&of_phase.pieces[place]);
                    continue;
                }
                let rest = fraction.rests[items.partition_point(|&item| item < shared.item)];
                *volume *= rest;
                let others = of_phase.pieces.iter().enumerate();
                for (other_place, other) in others.filter(|(_, other)| alpha(other) != rest) {
                    let above =
                        shared.pieces[..place].iter().chain(&of_phase.pieces[..other_place]);
                    let overlap: Overlap =
                        [piece, other].into_iter().chain(above).map(|piece| piece.layer).collect();
                    if !overlap[2..].iter().any(|layer| overlap[..2].contains(layer)) {
                        let term = (shared.item, shared.first + place, alpha(other) - rest);
                        wanted.entry(overlap).or_default().push(term);
                    }
                }
            }
        }
        self.add_overlaps(wanted, &mut volumes)?;
        for (index, shared) in mixture.shared().enumerate() {
            let in_pieces: f64 = volumes.pieces[shared.span()].iter().sum();
            volumes.rests[index] = fraction.values[shared.item] - in_pieces;
        }
        Ok(without_noise(volumes, &mixture.volumes()))
    }

    /// Measures the `wanted` overlaps, and adds them to `volumes`. All ranks measure every overlap
    /// that any of them wants, in the same order.
    fn add_overlaps(
        &self,
        mut wanted: BTreeMap<Overlap, Vec<(usize, usize, f64)>>,
        volumes: &mut Weights,
    ) -> Result<(), Error> {
        let encode = |overlap: &Overlap| {
            Vec::from_iter(overlap.iter().map(|&layer| layer as f64).chain([-1.0]))
        };
        let all = self.comm.gather(&Vec::from_iter(wanted.keys().flat_map(encode))).concat();
        for layers in all.split(|&layer| layer < 0.0).filter(|layers| !layers.is_empty()) {
            wanted.entry(layers.iter().map(|&layer| layer as usize).collect()).or_default();
        }
        for (overlap, uses) in wanted {
            let phase = |place: usize| &self.layers[overlap[place]].phase;
            let both = if overlap[0] == overlap[1] {
                phase(0).clone()
            } else {
                phase(0).clone().intersection(phase(1))
            };
            let region =
                (2..overlap.len()).fold(both, |region, place| region.difference(phase(place)));
            let shares =
                self.measure(&region, &Vec::from_iter(uses.iter().map(|(item, ..)| *item)))?;
            for ((_, piece, factor), share) in uses.into_iter().zip(shares) {
                volumes.pieces[piece] += factor * share;
            }
        }
        Ok(())
    }
}

/// Caps each volume at that of its `whole` piece, and zeroes those that are only rounding error,
/// which must not be taken for weights.
fn without_noise(mut volumes: Weights, whole: &Weights) -> Weights {
    let all = volumes.pieces.iter_mut().chain(&mut volumes.rests);
    for (volume, &whole) in all.zip(whole.pieces.iter().chain(&whole.rests)) {
        *volume = if *volume < whole && *volume <= LONG_ROUNDING { 0.0 } else { volume.min(whole) };
    }
    volumes
}

/// The volume in each piece that none of the `phases` fills.
pub(super) fn free_volumes(mixture: &Mixture<'_>, phases: &[Weights]) -> Weights {
    let mut free = mixture.volumes();
    for (index, shared) in mixture.shared().enumerate() {
        phases.iter().for_each(|phase| free.add(index, &shared, -1.0, phase));
    }
    without_noise(free, &mixture.volumes())
}

/// Returns the volume in each piece of a phase that the job does not set, and whose fraction in
/// each cell is `alpha`.
///
/// A field of fractions has no geometry. But a region is taken to lie inside the phase if every
/// cell has enough of the phase to fill the region's part, and outside if the two fractions sum to
/// at most one in every cell. The remainder of the phase is spread evenly over the other pieces.
pub(super) fn stored_volumes(mixture: &Mixture<'_>, alpha: &[f64], comm: &Comm<'_>) -> Weights {
    let rules: [fn(f64, f64) -> f64; 4] = [
        |alpha, share| (alpha - share).abs(),
        |alpha, share| (alpha + share - 1.0).abs(),
        |alpha, share| share - alpha,
        |alpha, share| alpha + share - 1.0,
    ];
    let breaks = |shares: &Shares| {
        rules.map(|miss| shares.iter().any(|&(cell, share)| miss(alpha[cell], share) > SIX_DIGITS))
    };
    let broken = comm.union_of_bits(mixture.shown.iter().flat_map(breaks).map(u8::from).collect());
    // A region smaller than a cell may fit both inside and outside, unless it matches exactly.
    let fraction_in = |slot: usize| match broken[rules.len() * slot..][..rules.len()] {
        [0, 1, ..] | [1, 1, 0, 1] => Some(1.0),
        [1, 0, ..] | [1, 1, 1, 0] => Some(0.0),
        _ => None,
    };

    let mut volumes = mixture.volumes();
    for (index, shared) in mixture.shared().enumerate() {
        let pieces = shared.pieces.iter().map(|piece| (piece.share, fraction_in(piece.slot)));
        let rest = (shared.rest_share, shared.rest.and_then(|rest| fraction_in(rest.slot)));
        let (mut left, mut free_fraction) = (alpha[shared.item], 0.0);
        for (share, fraction) in pieces.clone().chain([rest]) {
            left -= share * fraction.unwrap_or(0.0);
            free_fraction += if fraction.is_none() { share } else { 0.0 };
        }
        let is_noise = left <= SIX_DIGITS * alpha[shared.item];
        let spread = if is_noise { 0.0 } else { (left / free_fraction).min(1.0) };
        let volume = |(share, fraction): (f64, Option<f64>)| share * fraction.unwrap_or(spread);
        for (weight, piece) in volumes.pieces[shared.span()].iter_mut().zip(pieces) {
            *weight = volume(piece);
        }
        volumes.rests[index] = volume(rest);
    }
    volumes
}

/// The inputs of a mean by mass.
pub(super) struct Masses<'a, 'd> {
    pub(super) densities: &'a Densities<'d>,
    /// The name of the field.
    pub(super) field: &'a str,
    /// The phases that the job sets.
    pub(super) fractions: &'a [Fraction<'a>],
    /// For each of those phases, its volume in each piece.
    pub(super) volumes: Vec<Weights>,
}

impl Masses<'_, '_> {
    /// Returns the mass of each piece. A density is required only where it changes the mean.
    /// `cell_of` gives an item's cell.
    pub(super) fn weights(
        &self,
        mixture: &Mixture<'_>,
        base: &[f64],
        cell_of: impl Fn(usize) -> usize,
    ) -> Result<Weights, Error> {
        let (whole, free) = (mixture.volumes(), free_volumes(mixture, &self.volumes));
        // An item whose weights stay zero gets its mean by volume.
        let mut masses =
            Weights { pieces: vec![0.0; whole.pieces.len()], rests: vec![0.0; whole.rests.len()] };
        for (index, shared) in mixture.shared().enumerate() {
            if !mixture.differs(&shared, base) || self.is_homogeneous(index, &shared, &whole) {
                continue;
            }
            let total = |volumes: &Weights| volumes.of(index, &shared).sum::<f64>();
            let phases = self.fractions.iter().zip(&self.volumes);
            for (fraction, volumes) in phases.filter(|(_, volumes)| total(volumes) > 0.0) {
                masses.add(index, &shared, self.densities.of(fraction.phase, self.field)?, volumes);
            }
            // Fractions that are meant to sum to one may miss it by the rounding of a dictionary's
            // digits.
            let mut pieces = free.of(index, &shared).zip(whole.of(index, &shared));
            if pieces.any(|(free, whole)| free > SIX_DIGITS * whole) {
                let density =
                    self.densities.of_rest(cell_of(shared.item), total(&free), self.field)?;
                masses.add(index, &shared, density, &free);
            }
        }
        Ok(masses)
    }

    /// Whether all pieces of an item contain the phases in the same proportions.
    fn is_homogeneous(&self, index: usize, shared: &Shared<'_>, whole: &Weights) -> bool {
        self.fractions.iter().zip(&self.volumes).all(|(fraction, volumes)| {
            let mut pieces = volumes.of(index, shared).zip(whole.of(index, shared));
            pieces.all(|(volume, whole)| {
                (volume - fraction.values[shared.item] * whole).abs() <= 2.0 * LONG_ROUNDING
            })
        })
    }
}
