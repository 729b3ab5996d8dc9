//! Drops the specks that rounding has left, and numbers the connected parts of the phase.

use rustc_hash::FxHashMap;
use surface_octree::internal::Partition;

use super::{Beyond, Pieces};
use crate::geometry::Compensated;
use crate::ranks::Comm;

impl Pieces {
    /// Drops those of some pieces from which no links lead to any other, and returns the new index of
    /// every piece.
    pub(super) fn drop_lone(&mut self, specks: &[u32]) -> Vec<Option<u32>> {
        let mut is_kept = vec![true; self.pieces.len()];
        specks.iter().for_each(|&speck| is_kept[speck as usize] = false);
        let mut doubtful = Vec::new();
        for link in self.links.iter().filter(|_| !specks.is_empty()) {
            match link.neighbour {
                Beyond::Piece(other)
                    if !(is_kept[link.owner as usize] && is_kept[other as usize]) =>
                {
                    doubtful.push([link.owner as usize, other as usize]);
                }
                Beyond::Remote { .. } => is_kept[link.owner as usize] = true,
                _ => {}
            }
        }
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, doubtful.len()) > doubtful.len() {
            doubtful.retain(|&[a, b]| {
                let is_reached = is_kept[a] || is_kept[b];
                (is_kept[a], is_kept[b]) = (is_reached, is_reached);
                !is_reached
            });
        }
        let mut next = 0..;
        let numbers =
            Vec::from_iter(is_kept.iter().map(|&is_kept| is_kept.then(|| next.next()).flatten()));
        if is_kept.contains(&false) {
            let mut are_kept = is_kept.iter();
            self.pieces.retain(|_| are_kept.next() == Some(&true));
            self.links.retain(|link| is_kept[link.owner as usize]);
            for link in &mut self.links {
                link.owner = numbers[link.owner as usize].unwrap_or_default();
                if let Beyond::Piece(neighbour) = &mut link.neighbour {
                    *neighbour = numbers[*neighbour as usize].unwrap_or_default();
                }
            }
        }
        numbers
    }

    /// Numbers the components by falling volume, and gives the remote pieces of the links the new
    /// indices that `drop_lone` found on their ranks. All ranks call this together.
    pub(super) fn number_components(&mut self, comm: &Comm<'_>, numbers: &[Option<u32>]) {
        let volumes = comm.gather(&self.number_locally());
        let starts = Vec::from_iter(
            volumes
                .iter()
                .scan(0, |next, local| Some(std::mem::replace(next, *next + local.len()))),
        );
        let (first, volumes) = (starts[comm.rank()], volumes.concat());
        self.pieces.iter_mut().for_each(|piece| piece.component += first as u32);

        let mut sets = Partition::new(volumes.len());
        for pair in comm.gather(&self.meet_ranks(comm, numbers)).concat().chunks_exact(2) {
            sets.join(pair[0] as u32, pair[1] as u32);
        }
        let mut totals = vec![Compensated::default(); volumes.len()];
        volumes
            .iter()
            .zip(0..)
            .for_each(|(&volume, part)| totals[sets.find(part) as usize].add(volume));
        let mut order = Vec::from_iter(
            (0..volumes.len()).filter(|&part| sets.find(part as u32) as usize == part),
        );
        order.sort_by(|&a, &b| totals[b].value().total_cmp(&totals[a].value()));
        let mut ranks = vec![0; volumes.len()];
        order.iter().zip(0..).for_each(|(&part, rank)| ranks[part] = rank);
        self.pieces
            .iter_mut()
            .for_each(|piece| piece.component = ranks[sets.find(piece.component) as usize]);
        self.component_volumes = order.into_iter().map(|part| totals[part].value()).collect();
    }

    /// Numbers the components of this rank alone, and returns their volumes.
    fn number_locally(&mut self) -> Vec<f64> {
        let (mut sets, mut volumes) =
            (Partition::new(self.pieces.len()), Vec::<Compensated>::new());
        for link in &self.links {
            if let Beyond::Piece(neighbour) = link.neighbour {
                sets.join(link.owner, neighbour);
            }
        }
        for index in 0..self.pieces.len() {
            let first = sets.find(index as u32) as usize;
            let component =
                if first == index { volumes.len() as u32 } else { self.pieces[first].component };
            volumes.resize(volumes.len().max(component as usize + 1), Compensated::default());
            volumes[component as usize].add(self.pieces[index].volume);
            self.pieces[index].component = component;
        }
        volumes.iter().map(|volume| volume.value()).collect()
    }

    /// Asks the other ranks for the new index and the component of each remote piece. Returns the
    /// distinct pairs of components that a link joins.
    fn meet_ranks(&mut self, comm: &Comm<'_>, numbers: &[Option<u32>]) -> Vec<f64> {
        if comm.is_alone() {
            return Vec::new();
        }
        let mut asked = vec![Vec::new(); comm.size()];
        for link in &self.links {
            if let Beyond::Remote { rank, piece } = link.neighbour {
                asked[rank as usize].push(f64::from(piece));
            }
        }
        let answer = |&old: &f64| {
            let new = numbers.get(old as usize).copied().flatten();
            new.map(|new| [old, f64::from(new), f64::from(self.pieces[new as usize].component)])
        };
        let answers = comm
            .exchange(asked)
            .iter()
            .map(|pieces| pieces.iter().filter_map(answer).flatten().collect())
            .collect();
        let mut known = FxHashMap::default();
        for (rank, rows) in (0..).zip(comm.exchange(answers)) {
            known.extend(
                rows.chunks_exact(3)
                    .map(|row| ((rank, row[0] as u32), (row[1] as u32, row[2] as u32))),
            );
        }
        let mut pairs = Vec::new();
        self.links.retain_mut(|link| {
            let Beyond::Remote { rank, piece } = &mut link.neighbour else { return true };
            let Some(&(new, component)) = known.get(&(*rank, *piece)) else { return false };
            *piece = new;
            pairs.push([self.pieces[link.owner as usize].component, component]);
            true
        });
        pairs.sort_unstable();
        pairs.dedup();
        pairs.into_iter().flatten().map(f64::from).collect()
    }
}
