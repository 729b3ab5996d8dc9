//! Signed distances of many points.

use glam::DVec3;
use rayon::prelude::*;

use super::search::{Search, is_in_range};
use crate::connectivity::Sorted;
use crate::geometry::Bounds;
use crate::surface::Surface;

/// A batch is sorted into a grid of `1 << GRID_BITS` boxes a side.
const GRID_BITS: u32 = 5;

impl Surface {
    /// The [`signed_distance`](Self::signed_distance) of each point, in parallel.
    ///
    /// The points may come in any order. The results are those of single calls, bit for bit.
    pub fn signed_distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        let mut distances = vec![0.0; points.len()];
        let batch = (points.len() / (4 * rayon::current_num_threads())).clamp(64, 1 << 17);
        let batches = distances.par_chunks_mut(batch).zip(points.par_chunks(batch));
        batches.for_each(|(distances, points)| {
            Search::with(|search| {
                for &[_, index] in neighbourly_order(points).items() {
                    distances[index as usize] =
                        self.signed_distance_by(search, points[index as usize].into());
                }
            });
        });
        distances
    }
}

/// Pairs of a grid box and a point's index, along a Z curve: neighbours take the same way through
/// the tree, which the cache and the branch predictor then know.
fn neighbourly_order(points: &[[f64; 3]]) -> Sorted<[u32; 2]> {
    let bits = (points.len().ilog2() / 3).min(GRID_BITS);
    let positions = points.iter().map(|&point| DVec3::from(point));
    let bounds = Bounds::of(positions.clone().filter(|&point| is_in_range(point)));
    let density = f64::from(1 << bits) / bounds.size().max_element();
    let spread: [u32; 1 << GRID_BITS] = std::array::from_fn(|place| {
        (0..GRID_BITS).map(|bit| (place as u32 >> bit & 1) << (3 * bit)).sum()
    });
    let keyed: Vec<_> = positions
        .zip(0..)
        .map(|(point, index)| {
            let [x, y, z] = ((point - bounds.low) * density)
                .to_array()
                .map(|place| spread[(place as usize).min((1 << bits) - 1)]);
            [x | y << 1 | z << 2, index]
        })
        .collect();
    Sorted::new(keyed.iter().copied(), 1 << (3 * bits), |&[key, _]| key as usize)
}
