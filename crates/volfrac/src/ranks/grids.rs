//! The faces that the grids of different ranks share.

use mesh_core::{FaceId, Grid};

use super::Communicator;
use super::comm::exchange_numbers;
use crate::geometry::tolerance::SAME_FACE;

/// The faces at which this rank's grid touches those of the others, for
/// [`with_ranks`](crate::Immerser::with_ranks). All ranks call it together; one whose mesh is no
/// grid passes `None`.
pub fn faces_between_grids(ranks: &dyn Communicator, grid: Option<&Grid>) -> Vec<(usize, FaceId)> {
    let ends = |planes: &[f64]| [planes[0], planes[planes.len() - 1]];
    let local = grid.map(|grid| [0, 1, 2].map(|axis| ends(grid.coordinates(axis))).concat());
    let boxes = exchange_numbers(ranks, &vec![local.unwrap_or_default(); ranks.size()]);
    let Some(grid) = grid else { return Vec::new() };
    let mut faces = Vec::new();
    for (rank, other) in boxes.iter().enumerate().filter(|&(rank, _)| rank != ranks.rank()) {
        let Ok(other) = <[[f64; 2]; 3]>::try_from(other.as_chunks().0) else { continue };
        // Along each axis, the range of cells whose centres are within the other grid's extent.
        let within = [0, 1, 2].map(|axis| {
            let cells = grid.coordinates(axis).windows(2);
            let [start, end] = other[axis].map(|limit| {
                cells.clone().take_while(|ends| ends[0] + ends[1] < 2.0 * limit).count()
            });
            start..end
        });
        for axis in 0..3 {
            let (planes, last) = (grid.coordinates(axis), grid.shape()[axis]);
            for (plane, inner, theirs) in [(0, 1, other[axis][1]), (last, last - 1, other[axis][0])]
            {
                let thickness = (planes[plane] - planes[inner]).abs();
                if (planes[plane] - theirs).abs() > SAME_FACE * thickness {
                    continue;
                }
                let mut side = within.clone();
                side[axis] = plane..plane + 1;
                let [along_x, along_y, along_z] = side;
                for (j, k) in along_z.flat_map(|k| along_y.clone().map(move |j| (j, k))) {
                    faces.extend(along_x.clone().map(|i| (rank, grid.face(axis, [i, j, k]))));
                }
            }
        }
    }
    faces
}
