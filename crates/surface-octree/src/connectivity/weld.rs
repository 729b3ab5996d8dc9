//! Merging vertices at exactly the same position, and leaving out unused ones.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Sorted;
use super::shards::{Shards, shard_count};
use crate::geometry::GRAIN;

#[derive(Clone, Copy, Default)]
struct Hashed {
    hash: u32,
    vertex: u32,
}

/// Merges equal positions (−0.0 equals 0.0), numbering them in the order of `vertices`.
///
/// Renumbers the triangles, and returns the merged vertices and the new number of each given one.
/// Input without repeats comes back unchanged, with `None` for the numbers. No triangle and no
/// unused vertex is dropped.
pub(crate) fn weld(
    vertices: Vec<[f64; 3]>,
    triangles: &mut [[u32; 3]],
) -> (Vec<[f64; 3]>, Option<Vec<u32>>) {
    let mut numbers = earlier_copies(&vertices);
    let kept = numbers.iter().zip(0..).filter(|&(&copy, vertex)| copy == vertex).count();
    if kept == vertices.len() {
        return (vertices, None);
    }
    // A copy comes earlier, so it has its number by the time that is asked for.
    let mut firsts = vec![0; kept + 1];
    let mut count = 0;
    for vertex in 0..numbers.len() {
        let copy = numbers[vertex] as usize;
        numbers[vertex] = count;
        numbers[vertex] = numbers[copy];
        firsts[count as usize] = vertex as u32;
        count += u32::from(copy == vertex);
    }
    let renumber = |triangle: &mut [u32; 3]| *triangle = triangle.map(|v| numbers[v as usize]);
    triangles.par_iter_mut().with_min_len(GRAIN).for_each(renumber);
    let position = |&vertex: &u32| vertices[vertex as usize];
    let welded = firsts[..kept].par_iter().with_min_len(GRAIN).map(position).collect();
    (welded, Some(numbers))
}

/// Renumbers triangles over only the vertices that they use, in the order of first use. Returns
/// those vertices and their new numbers. Its cost does not grow with the unused vertices.
pub(crate) fn compact(
    vertices: &[[f64; 3]],
    triangles: &mut [[u32; 3]],
) -> (Vec<[f64; 3]>, FxHashMap<u32, u32>) {
    let (mut used, mut numbers) = (Vec::new(), FxHashMap::default());
    for vertex in triangles.as_flattened_mut() {
        *vertex = *numbers.entry(*vertex).or_insert_with(|| {
            used.push(vertices[*vertex as usize]);
            used.len() as u32 - 1
        });
    }
    (used, numbers)
}

/// For each vertex an earlier one at the same position, or itself if it is the first there.
fn earlier_copies(vertices: &[[f64; 3]]) -> Vec<u32> {
    let copies: Vec<_> = (0..vertices.len() as u32).map(AtomicU32::new).collect();
    let count = shard_count(vertices.len() / 4);
    // Files list neighbours together, so most repeats fall away within their batch, in the cache.
    let shards = Shards::new(vertices.len(), |batch| {
        let mut table = Table::new(batch.len());
        let mut firsts = Vec::with_capacity(batch.len());
        for vertex in batch {
            let item = Hashed { hash: hash(vertices[vertex as usize]), vertex };
            match table.find_or_insert(vertices, item) {
                Some(copy) => copies[vertex as usize].store(copy, Relaxed),
                None => firsts.push(item),
            }
        }
        // The table uses the low bits of the hash, so the shard takes the high ones.
        Sorted::new(firsts.iter().copied(), count, |item| {
            ((u64::from(item.hash) * count as u64) >> 32) as usize
        })
    });
    (0..count).into_par_iter().for_each(|shard| {
        let mut table = Table::new(shards.shard(shard).count());
        shards.shard(shard).for_each(|item| {
            if let Some(copy) = table.find_or_insert(vertices, item) {
                copies[item.vertex as usize].store(copy, Relaxed);
            }
        });
    });
    copies.into_iter().map(AtomicU32::into_inner).collect()
}

/// Mixes every bit of a position into every bit of the hash: round coordinates end in zeros.
#[inline]
pub(crate) fn hash(position: [f64; 3]) -> u32 {
    let fold = |state: u64, x: f64| {
        let product = u128::from(state ^ (x + 0.0).to_bits()) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    let mixed = position.into_iter().fold(0x243f_6a88_85a3_08d3, fold);
    (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// An open-addressed set of vertices, at most half full.
struct Table(Vec<Hashed>);

impl Table {
    const VACANT: u32 = u32::MAX;

    fn new(capacity: usize) -> Self {
        Self(vec![Hashed { hash: 0, vertex: Self::VACANT }; (2 * capacity).next_power_of_two()])
    }

    #[inline]
    fn find_or_insert(&mut self, vertices: &[[f64; 3]], item: Hashed) -> Option<u32> {
        let mask = self.0.len() - 1;
        let mut slot = item.hash as usize & mask;
        loop {
            let stored = self.0[slot];
            if stored.vertex == Self::VACANT {
                self.0[slot] = item;
                return None;
            }
            if stored.hash == item.hash
                && vertices[stored.vertex as usize] == vertices[item.vertex as usize]
            {
                return Some(stored.vertex);
            }
            slot = (slot + 1) & mask;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::samples::Random;

    #[test]
    fn numbers_positions_as_a_map_does() {
        let mut random = Random::new(1);
        for (count, side) in [(3, 1.0), (300, 3.0), (150_000, 20.0)] {
            // Rounding gives both zeros.
            let vertices: Vec<_> =
                (0..count).map(|_| (random.point() * side).round().to_array()).collect();
            let mut renumbered: Vec<_> =
                (0..count / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
            let (welded, _) = weld(vertices.clone(), &mut renumbered);
            let mut seen = HashMap::new();
            for (position, &number) in vertices.iter().zip(renumbered.as_flattened()) {
                let next = seen.len() as u32;
                assert_eq!(number, *seen.entry(position.map(|x| x as i64)).or_insert(next));
                assert_eq!(welded[number as usize], *position);
            }
            assert_eq!(welded.len(), seen.len());
            let mut again = renumbered.clone();
            assert_eq!(weld(welded.clone(), &mut again), (welded, None));
            assert_eq!(again, renumbered);
        }
    }
}
