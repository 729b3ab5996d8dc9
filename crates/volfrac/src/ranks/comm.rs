//! The collective steps that the algorithms need, built on one exchange.

use mesh_core::CellId;
use sign_diffusion::Halo;

use super::{Communicator, Serial, SharedFaces};
use crate::Error;
use crate::geometry::{Bounds, Compensated, box_from_slice};

/// A communicator with this rank's shared faces. Every method that communicates is collective: all
/// ranks must call it.
pub(crate) struct Comm<'a> {
    communicator: &'a dyn Communicator,
    faces: &'a SharedFaces,
}

impl<'a> Comm<'a> {
    pub(crate) fn new(communicator: &'a dyn Communicator, faces: &'a SharedFaces) -> Self {
        Self { communicator, faces }
    }

    pub(crate) fn alone() -> Self {
        Self::new(&Serial, SharedFaces::NONE)
    }

    pub(crate) fn size(&self) -> usize {
        self.communicator.size()
    }

    pub(crate) fn rank(&self) -> usize {
        self.communicator.rank()
    }

    pub(crate) fn is_alone(&self) -> bool {
        self.size() == 1
    }

    pub(crate) fn faces(&self) -> &'a SharedFaces {
        self.faces
    }

    /// Turns an error on any rank into an error on all ranks.
    pub(crate) fn agree<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        super::agree_plainly(self.communicator, result)
    }

    pub(crate) fn exchange(&self, outgoing: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        exchange_numbers(self.communicator, &outgoing)
    }

    /// Returns every rank's numbers, in the order of the ranks.
    pub(crate) fn gather(&self, numbers: &[f64]) -> Vec<Vec<f64>> {
        self.exchange(vec![numbers.to_vec(); self.size()])
    }

    pub(crate) fn union_of_bits(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        for remote in self.communicator.exchange(vec![bytes.clone(); self.size()]) {
            bytes.iter_mut().zip(remote).for_each(|(byte, other)| *byte |= other);
        }
        bytes
    }

    /// Returns the names of all ranks without duplicates, in the order of the ranks. A name must
    /// not contain a line break.
    #[cfg(feature = "io")]
    pub(crate) fn union_of_names(&self, local: &[String]) -> Vec<String> {
        let (mut all, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for names in self.communicator.exchange(vec![local.join("\n").into_bytes(); self.size()]) {
            let names = String::from_utf8_lossy(&names);
            all.extend(names.lines().map(str::to_owned).filter(|name| seen.insert(name.clone())));
        }
        all
    }

    /// The least of each number over all ranks.
    pub(crate) fn least(&self, mut numbers: Vec<f64>) -> Vec<f64> {
        for remote in self.gather(&numbers) {
            numbers.iter_mut().zip(remote).for_each(|(least, other)| *least = least.min(other));
        }
        numbers
    }

    /// Sends numbers across shared faces. Each message is a face's place in the list of shared
    /// faces, and a number. Returns the numbers that arrive, each with the cell that it reaches.
    pub(crate) fn send_across(&self, messages: &[(usize, usize)]) -> Vec<(CellId, usize)> {
        let mut outgoing = vec![Vec::new(); self.size()];
        for &(place, number) in messages {
            let rank = self.faces.places.partition_point(|places| places.end <= place);
            let start = self.faces.places[rank].start;
            outgoing[rank].extend([(place - start) as f64, number as f64]);
        }
        let mut arrived = Vec::new();
        for (numbers, places) in self.exchange(outgoing).iter().zip(&self.faces.places) {
            let cells = &self.faces.cells[places.start..];
            let decode = |pair: &[f64]| (cells[pair[0] as usize], pair[1] as usize);
            arrived.extend(numbers.chunks_exact(2).map(decode));
        }
        arrived
    }

    /// Swaps `width` numbers for each shared face with the rank on the other side of that face.
    pub(crate) fn swap_rows(&self, values: &[f64], width: usize) -> Vec<f64> {
        if self.is_alone() {
            return Vec::new();
        }
        let spans =
            || self.faces.places.iter().map(|places| width * places.start..width * places.end);
        let mut incoming = self.exchange(spans().map(|span| values[span].to_vec()).collect());
        // A rank that has stopped sends nothing; the next call of `agree` reports it.
        incoming.iter_mut().zip(spans()).for_each(|(values, span)| values.resize(span.len(), 0.0));
        incoming.concat()
    }

    /// Swaps a list of numbers for each shared face with the rank on the other side of that face.
    /// Returns each list that arrives with that rank.
    pub(crate) fn swap_lists(&self, lists: &[Vec<f64>]) -> Vec<(usize, Vec<f64>)> {
        if self.is_alone() {
            return Vec::new();
        }
        let counted = |list: &Vec<f64>| [&[list.len() as f64], &list[..]].concat();
        let outgoing = self
            .faces
            .places
            .iter()
            .map(|places| lists[places.clone()].iter().flat_map(counted).collect());
        let mut arrived = Vec::new();
        for (rank, (numbers, places)) in
            self.exchange(outgoing.collect()).iter().zip(&self.faces.places).enumerate()
        {
            let mut rest = &numbers[..];
            let mut next =
                || rest.split_off_first().and_then(|&count| rest.split_off(..count as usize));
            arrived.extend(places.clone().map(|_| (rank, next().unwrap_or_default().to_vec())));
        }
        arrived
    }

    pub(crate) fn union_of_bounds(&self, local: Bounds) -> Bounds {
        let all = self.gather(&[local.low.to_array(), local.high.to_array()].concat());
        all.concat().chunks_exact(6).map(box_from_slice).fold(local, Bounds::union)
    }

    pub(crate) fn count(&self, local: usize) -> usize {
        self.sum(local as f64) as usize
    }
}

impl Halo for Comm<'_> {
    fn cells(&self) -> &[CellId] {
        &self.faces.cells
    }

    fn swap(&self, values: &[f64]) -> Vec<f64> {
        self.swap_rows(values, 1)
    }

    fn sum(&self, value: f64) -> f64 {
        Compensated::of(self.gather(&[value]).concat()).value()
    }
}

/// Sends `outgoing[r]` to each rank `r`, and returns what each sent here.
pub fn exchange_numbers(ranks: &dyn Communicator, outgoing: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let encode =
        |numbers: &Vec<f64>| numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    let decode = |bytes: Vec<u8>| {
        bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect()
    };
    ranks.exchange(outgoing.iter().map(encode).collect()).into_iter().map(decode).collect()
}
