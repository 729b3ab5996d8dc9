//! Layers: several phases, of which the later ones cover the earlier ones.

use mesh_core::CellId;

use super::{fractions, fractions_of};
use crate::context::Context;
use crate::geometry::tolerance::LONG_ROUNDING;
use crate::outputs::blend::volume_of;
use crate::phase::Phase;
use crate::ranks::Comm;
use crate::{Error, Warning};

/// The cells or faces in which a layer has a nonzero fraction, in ascending order, each with that
/// fraction.
pub(crate) type Shares = Vec<(usize, f64)>;

/// Lists the fractions that are above zero, each with its index.
pub(crate) fn shares(fractions: impl IntoIterator<Item = f64>) -> Shares {
    fractions.into_iter().enumerate().filter(|share| share.1 > 0.0).collect()
}

/// Returns a fraction for each of `count` items, which is zero where `shares` has none.
pub(crate) fn dense(shares: &Shares, count: usize) -> Vec<f64> {
    let mut fractions = vec![0.0; count];
    shares.iter().for_each(|&(item, share)| fractions[item] = share);
    fractions
}

/// The uncovered part of each of several phases, from
/// [`Immerser::layers`](crate::Immerser::layers). In every cell their fractions and the
/// [`rest`](Self::rest) sum to one.
///
/// The methods that take a layer's index panic if there is no such layer.
#[derive(Clone, Debug)]
pub struct Layers {
    /// The fractions of each layer, followed by those of the rest.
    alpha: Vec<Vec<f64>>,
    volumes: Vec<f64>,
    warnings: Vec<Vec<Warning>>,
}

impl Layers {
    /// The fraction of each cell that is in this layer's phase and in no later one.
    pub fn alpha(&self, layer: usize) -> &[f64] {
        &self.alpha[..self.volumes.len()][layer]
    }

    /// The fraction of each cell that is in none of the phases.
    pub fn rest(&self) -> &[f64] {
        &self.alpha[self.volumes.len()]
    }

    /// Σ α · cell volume of a layer, over all ranks.
    pub fn volume(&self, layer: usize) -> f64 {
        self.volumes[layer]
    }

    /// What was repaired or looks suspicious in a layer's phase; the same on all ranks.
    pub fn warnings(&self, layer: usize) -> &[Warning] {
        &self.warnings[layer]
    }
}

/// Immerses each phase by itself, and then takes from it what the later phases cover.
pub(crate) fn layers(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phases: &[Phase<'_>],
) -> Result<Layers, Error> {
    comm.agree(context.check_memory("layers", size_of::<f64>() * (3 * phases.len() + 1)))?;
    let alone = phases.iter().map(|phase| cell_shares(context, comm, phase));
    let (alone, mut warnings): (Vec<_>, Vec<_>) = alone.collect::<Result<_, _>>()?;
    let layer = |(phase, shares)| Alone { phase, shares, is_confined: false };
    let layers = Vec::from_iter(phases.iter().zip(&alone).map(layer));
    let count = context.cells.len();
    let (shown, rest) = stack(comm, count, &layers, |layer, uncovered, cells| {
        uncovered_cells(context, comm, uncovered, cells, &mut warnings[layer])
    })?;
    let mut alpha: Vec<_> = shown.iter().map(|shares| dense(shares, count)).collect();
    let volumes = alpha.iter().map(|alpha| volume_of(context.cells, comm, alpha));
    let volumes = volumes.collect::<Result<_, _>>()?;
    alpha.push(rest);
    Ok(Layers { alpha, volumes, warnings })
}

/// Returns the nonzero cell fractions of a phase that no other layer covers, and its warnings.
pub(crate) fn cell_shares(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
) -> Result<(Shares, Vec<Warning>), Error> {
    let (alpha, warnings) = fractions(context, comm, phase)?;
    Ok((shares(alpha), warnings))
}

/// Returns the fractions in `cells` of `uncovered`, which is a layer minus the layers that cover
/// it. Each body has given its own warnings already, so only warnings about the crossing of bodies
/// are added to `warnings`.
pub(crate) fn uncovered_cells(
    context: &Context<'_>,
    comm: &Comm<'_>,
    uncovered: &Phase<'_>,
    cells: &[usize],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>, Error> {
    let cells: Vec<_> = cells.iter().copied().map(CellId::new).collect();
    let (alpha, found) = fractions_of(context, comm, uncovered, &cells)?;
    for warning in found {
        if warning.body().is_none() && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(alpha)
}

/// A layer with the fractions that it has before other layers cover it.
#[derive(Clone, Copy)]
pub(crate) struct Alone<'a> {
    pub(crate) phase: &'a Phase<'a>,
    pub(crate) shares: &'a Shares,
    /// Whether the layer is limited to the cells or faces in `shares`, although its phase continues
    /// into others.
    pub(crate) is_confined: bool,
}

impl Alone<'_> {
    /// Whether the layer has a nonzero fraction in this cell or face.
    fn has(&self, item: usize) -> bool {
        self.shares.binary_search_by_key(&item, |share| share.0).is_ok()
    }
}

/// Returns the uncovered fractions of each layer, and the free fraction that is left, in each of
/// `count` items, which are cells or faces.
///
/// Where at most one layer has its interface in an item, the layers' own fractions give the answer.
/// For the other items, `measure` is called with a layer's index and its phase minus the layers
/// that cover it there.
pub(crate) fn stack(
    comm: &Comm<'_>,
    count: usize,
    layers: &[Alone<'_>],
    mut measure: impl FnMut(usize, &Phase<'_>, &[usize]) -> Result<Vec<f64>, Error>,
) -> Result<(Vec<Shares>, Vec<f64>), Error> {
    let (mut shown, mut free_fraction) = (vec![Shares::new(); layers.len()], vec![1.0; count]);
    for (layer, alone) in layers.iter().enumerate().rev() {
        let is_contested = |&&(item, share): &&(usize, f64)| {
            share < 1.0 && 0.0 < free_fraction[item] && free_fraction[item] < 1.0
        };
        let contested = alone.shares.iter().filter(is_contested).map(|share| share.0).collect();
        let mut measured = Shares::new();
        for (uncovered, items) in uncovered(comm, alone.phase, &layers[layer + 1..], contested) {
            measured.extend(items.iter().copied().zip(measure(layer, &uncovered, &items)?));
        }
        measured.sort_unstable_by_key(|share| share.0);
        for &(item, share) in alone.shares {
            let place = measured.binary_search_by_key(&item, |share| share.0);
            let share = place.map_or(share, |place| measured[place].1.min(share));
            // If layers together fill an item to within rounding, they fill it exactly.
            let free = free_fraction[item];
            let fills = share > 0.0 && free < 1.0 && free - share <= LONG_ROUNDING;
            let share = if fills { free } else { share };
            free_fraction[item] -= share;
            shown[layer].extend((share > 0.0).then_some((item, share)));
        }
    }
    Ok((shown, free_fraction))
}

/// Splits the items into groups, and returns each group with the part of `phase` that the `later`
/// layers leave uncovered there. All ranks get the same phases.
fn uncovered<'a>(
    comm: &Comm<'_>,
    phase: &Phase<'a>,
    later: &[Alone<'a>],
    items: Vec<usize>,
) -> Vec<(Phase<'a>, Vec<usize>)> {
    let meets = |layer: &Alone<'_>| u8::from(items.iter().any(|&item| layer.has(item)));
    let covers = comm.union_of_bits(later.iter().map(meets).collect());
    let mut groups = vec![(phase.clone(), items)];
    for (layer, _) in later.iter().zip(covers).filter(|(_, covers)| *covers == 1) {
        let split = |(phase, items): (Phase<'a>, Vec<usize>)| {
            let (within, beyond) =
                items.into_iter().partition(|&item| !layer.is_confined || layer.has(item));
            let beyond = layer.is_confined.then(|| (phase.clone(), beyond));
            [(phase.beneath(layer.phase), within)].into_iter().chain(beyond)
        };
        groups = groups.into_iter().flat_map(split).collect();
        groups.retain(|(_, items)| !layer.is_confined || comm.count(items.len()) > 0);
    }
    groups.retain(|(_, items)| comm.count(items.len()) > 0);
    groups
}
