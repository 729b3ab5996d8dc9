//! The values that one field has within each cell of a mesh, or each face of a patch.

use std::ops::Range;

use crate::pipeline::layers::Shares;

/// The part of an item that one layer covers and no later layer hides. An item is a cell or a face.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) item: usize,
    /// The index of the layer in the job.
    pub(super) layer: usize,
    /// The index of the layer's value among the mixture's `values`.
    pub(super) slot: usize,
    pub(super) share: f64,
}

/// An item in which the field has more than one value.
pub(super) struct Shared<'a> {
    pub(super) item: usize,
    /// The item's pieces, from the uppermost layer down. Each is bounded by its layer's phase.
    pub(super) pieces: &'a [Piece],
    /// The index of the first of those pieces among all the [`Mixture`]'s pieces.
    pub(super) first: usize,
    /// The lowest layer's piece, if that fills the rest of the item. Otherwise the rest has the
    /// field's base value.
    pub(super) rest: Option<Piece>,
    pub(super) rest_share: f64,
}

impl Shared<'_> {
    /// The indices of the item's pieces among all the [`Mixture`]'s pieces.
    pub(super) fn span(&self) -> Range<usize> {
        self.first..self.first + self.pieces.len()
    }
}

/// The layers that set one field, and the fraction of each item that each of them takes.
pub(super) struct Mixture<'a> {
    /// The value of each layer that sets the field, from the lowest up.
    pub(super) values: Vec<&'a [f64]>,
    /// For each of those layers, the fractions that it covers and no later layer hides.
    pub(super) shown: Vec<Shares>,
    /// The part of each item that no layer covers.
    uncovered: Vec<f64>,
    /// The pieces that do not fill their item, by item and then from the top down.
    pieces: Vec<Piece>,
}

/// The weight of each piece of a [`Mixture`], and of the rest of each shared item.
#[derive(Clone)]
pub(super) struct Weights {
    pub(super) pieces: Vec<f64>,
    pub(super) rests: Vec<f64>,
}

impl Weights {
    /// Returns the weights of the shared item with this `index`: those of its pieces, then that of
    /// its rest.
    pub(super) fn of(
        &self,
        index: usize,
        shared: &Shared<'_>,
    ) -> impl Iterator<Item = f64> + Clone {
        self.pieces[shared.span()].iter().copied().chain([self.rests[index]])
    }

    /// Returns the steps of a running mean that starts from the item's rest. A step is the slot of
    /// a piece, from the lowest up, and its share of the total weight so far. If all weights of an
    /// item are zero, as where a field's own phase is absent, the mean is by volume.
    pub(super) fn steps<'s>(
        &'s self,
        index: usize,
        shared: &Shared<'s>,
    ) -> impl Iterator<Item = (usize, f64)> + use<'s> {
        let has_weight = self.of(index, shared).any(|weight| weight > 0.0);
        let mut total = if has_weight { self.rests[index] } else { shared.rest_share };
        let pieces = shared.pieces.iter().zip(&self.pieces[shared.first..]);
        pieces.rev().filter_map(move |(piece, &weight)| {
            let weight = if has_weight { weight } else { piece.share };
            total += weight;
            (weight > 0.0).then(|| (piece.slot, weight / total))
        })
    }

    /// Adds `factor` times the `other` weights of one shared item.
    pub(super) fn add(&mut self, index: usize, shared: &Shared<'_>, factor: f64, other: &Self) {
        for piece in shared.span() {
            self.pieces[piece] += factor * other.pieces[piece];
        }
        self.rests[index] += factor * other.rests[index];
    }
}

impl<'a> Mixture<'a> {
    /// `layers` has the index and the value of each layer. `shown` and `uncovered` are what `stack`
    /// returns for those layers.
    pub(super) fn new(
        layers: Vec<(usize, &'a [f64])>,
        (shown, uncovered): (Vec<Shares>, Vec<f64>),
    ) -> Self {
        let mut pieces = Vec::new();
        for (slot, (&(layer, _), shares)) in layers.iter().zip(&shown).enumerate().rev() {
            let partial = shares.iter().filter(|(_, share)| *share < 1.0);
            pieces.extend(partial.map(|&(item, share)| Piece { item, layer, slot, share }));
        }
        pieces.sort_by_key(|piece| piece.item);
        let values = layers.into_iter().map(|(_, value)| value).collect();
        Self { values, shown, uncovered, pieces }
    }

    /// The shared items, in ascending order.
    pub(super) fn shared(&self) -> impl Iterator<Item = Shared<'_>> {
        let mut first = 0;
        self.pieces.chunk_by(|a, b| a.item == b.item).map(move |all| {
            first += all.len();
            self.shared_from(first - all.len(), all)
        })
    }

    /// Returns the pieces of an item, if it is shared.
    pub(super) fn find(&self, item: usize) -> Option<Shared<'_>> {
        let [first, end] =
            [item, item + 1].map(|limit| self.pieces.partition_point(|piece| piece.item < limit));
        (first < end).then(|| self.shared_from(first, &self.pieces[first..end]))
    }

    fn shared_from<'s>(&self, first: usize, all: &'s [Piece]) -> Shared<'s> {
        let item = all[0].item;
        match all.split_last() {
            Some((&lowest, pieces)) if self.uncovered[item] == 0.0 => {
                Shared { item, pieces, first, rest: Some(lowest), rest_share: lowest.share }
            }
            _ => Shared { item, pieces: all, first, rest: None, rest_share: self.uncovered[item] },
        }
    }

    /// Whether the layers cover every item completely, so that no base value is used.
    pub(super) fn covers_all(&self) -> bool {
        self.uncovered.iter().all(|&share| share == 0.0)
    }

    /// The weights of a mean by volume, or on a patch by area.
    pub(super) fn volumes(&self) -> Weights {
        Weights {
            pieces: self.pieces.iter().map(|piece| piece.share).collect(),
            rests: self.shared().map(|shared| shared.rest_share).collect(),
        }
    }

    /// Returns the value in the rest of a shared item. `base` has the base value of every item.
    pub(super) fn rest_value<'v>(&'v self, shared: &Shared<'_>, base: &'v [f64]) -> &'v [f64] {
        let components = self.values[0].len();
        let held = &base[shared.item * components..][..components];
        shared.rest.map_or(held, |rest| self.values[rest.slot])
    }

    /// Whether the values in a shared item are not all the same, so that their weights matter.
    pub(super) fn differs(&self, shared: &Shared<'_>, base: &[f64]) -> bool {
        let rest = self.rest_value(shared, base);
        shared.pieces.iter().any(|piece| self.values[piece.slot] != rest)
    }

    /// Writes the layers' values over `items`, which contain the base values on entry. A shared
    /// item gets the mean by `weights`.
    pub(super) fn lay(&self, items: &mut [f64], weights: &Weights) {
        let mut put = |item: usize, share: f64, value: &[f64]| {
            mix_in(&mut items[item * value.len()..][..value.len()], share, value);
        };
        for (shares, value) in self.shown.iter().zip(&self.values) {
            for &(item, _) in shares.iter().filter(|(_, share)| *share == 1.0) {
                put(item, 1.0, value);
            }
        }
        for (index, shared) in self.shared().enumerate() {
            let rest = shared.rest.map(|rest| (rest.slot, 1.0));
            for (slot, share) in rest.into_iter().chain(weights.steps(index, &shared)) {
                put(shared.item, share, self.values[slot]);
            }
        }
    }
}

/// Does one step of a running mean. Unlike a weighted sum, it leaves equal values exactly as they
/// are.
pub(super) fn mix_in(held: &mut [f64], share: f64, value: &[f64]) {
    for (held, &value) in held.iter_mut().zip(value).filter(|(held, value)| **held != **value) {
        *held = share * value + (1.0 - share) * *held;
    }
}
