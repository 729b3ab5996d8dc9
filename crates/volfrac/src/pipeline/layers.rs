//! Phases of which the later cover the earlier.

use mesh_core::CellId;

use super::{fractions_of, run};
use crate::context::Context;
use crate::geometry::tolerance::LONG_ROUNDING;
use crate::options::Extras;
use crate::outputs::Outputs;
use crate::outputs::blend::volume_of;
use crate::phase::Phase;
use crate::ranks::Link;
use crate::{Error, Warning};

/// The cells or faces of which a layer has some, in ascending order, each with its fraction.
pub(crate) type Shares = Vec<(usize, f64)>;

pub(crate) fn shares(fractions: impl IntoIterator<Item = f64>) -> Shares {
    fractions.into_iter().enumerate().filter(|share| share.1 > 0.0).collect()
}

/// What shows of each of several phases, from [`Immerser::layers`](crate::Immerser::layers). In
/// every cell their fractions and the [`rest`](Self::rest) sum to one.
///
/// The methods that take a layer's index panic if there is no such layer.
#[derive(Clone, Debug)]
pub struct Layers {
    /// The rest comes last.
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

pub(crate) fn layers(
    context: &Context<'_>,
    link: &Link<'_>,
    phases: &[Phase<'_>],
) -> Result<Layers, Error> {
    let alone = phases.iter().map(|phase| cell_shares(context, link, phase));
    let (alone, mut warnings): (Vec<_>, Vec<_>) = alone.collect::<Result<_, _>>()?;
    let (count, layers) = (context.cells.len(), Vec::from_iter(phases.iter().zip(&alone)));
    let (shown, rest) = stack(link, count, &layers, |layer, uncovered, cells| {
        uncovered_cells(context, link, uncovered, cells, &mut warnings[layer])
    })?;
    let dense = |shares: Shares| {
        let mut alpha = vec![0.0; count];
        shares.into_iter().for_each(|(cell, share)| alpha[cell] = share);
        alpha
    };
    let mut alpha: Vec<_> = shown.into_iter().map(dense).collect();
    let volumes = alpha
        .iter()
        .map(|alpha| volume_of(context.cells, link, alpha))
        .collect::<Result<_, _>>()?;
    alpha.push(rest);
    Ok(Layers { alpha, volumes, warnings })
}

/// Of a phase by itself.
pub(crate) fn cell_shares(
    context: &Context<'_>,
    link: &Link<'_>,
    phase: &Phase<'_>,
) -> Result<(Shares, Vec<Warning>), Error> {
    let mut outputs = Outputs::default();
    run(&Context { extras: Extras::default(), ..*context }, link, phase, &mut outputs)?;
    Ok((shares(outputs.fractions.alpha), outputs.warnings))
}

/// Each body has given its warnings already, so only those about their crossing are added.
pub(crate) fn uncovered_cells(
    context: &Context<'_>,
    link: &Link<'_>,
    uncovered: &Phase<'_>,
    cells: &[usize],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>, Error> {
    let cells: Vec<_> = cells.iter().copied().map(CellId::new).collect();
    let (alpha, found) = fractions_of(context, link, uncovered, &cells)?;
    for warning in found {
        warnings
            .extend((warning.body().is_none() && !warnings.contains(&warning)).then_some(warning));
    }
    Ok(alpha)
}

/// What shows of each layer, and the room that is left, in `count` cells or faces.
///
/// Each layer comes with its shares by itself, and those decide wherever at most one layer ends in
/// an item. For the other items, `measure` is asked about a layer less those that cover it there.
pub(crate) fn stack(
    link: &Link<'_>,
    count: usize,
    layers: &[(&Phase<'_>, &Shares)],
    mut measure: impl FnMut(usize, &Phase<'_>, &[usize]) -> Result<Vec<f64>, Error>,
) -> Result<(Vec<Shares>, Vec<f64>), Error> {
    let (mut shown, mut room) = (vec![Shares::new(); layers.len()], vec![1.0; count]);
    for (layer, &(phase, alone)) in layers.iter().enumerate().rev() {
        let is_contested =
            |&&(item, share): &&(usize, f64)| share < 1.0 && 0.0 < room[item] && room[item] < 1.0;
        let contested: Vec<usize> =
            alone.iter().filter(is_contested).map(|share| share.0).collect();
        let meets = |(_, later): &(_, &Shares)| {
            u8::from(
                contested
                    .iter()
                    .any(|item| later.binary_search_by_key(item, |share| share.0).is_ok()),
            )
        };
        let covers = link.union_of_bits(layers[layer + 1..].iter().map(meets).collect());
        let mut measured = Vec::new();
        if covers.contains(&1) {
            let later = layers[layer + 1..].iter().zip(covers).filter(|(_, covers)| *covers == 1);
            let uncovered = later.fold(phase.clone(), |rest, (later, _)| rest.difference(later.0));
            measured = measure(layer, &uncovered, &contested)?;
        }
        for &(item, share) in alone {
            let own =
                contested.binary_search(&item).map_or(share, |place| measured[place].min(share));
            // Layers that fill an item between them leave none of it to rounding.
            let own = if room[item] - own <= LONG_ROUNDING && own > 0.0 { room[item] } else { own };
            room[item] -= own;
            shown[layer].extend((own > 0.0).then_some((item, own)));
        }
    }
    Ok((shown, room))
}
