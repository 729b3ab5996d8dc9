//! Accumulating faces into their cells on all threads, without locks or atomics.

use std::ops::Range;

use rayon::prelude::*;

use crate::{FaceId, Mesh};

const FACES_PER_BLOCK: usize = 1024;

/// Gives each thread a range of cells, and the faces that may touch that range.
///
/// Numbered meshes keep neighbours close, so a thread skips nearly all blocks of faces that are
/// not its own. In random order each thread reads every owner and neighbour, but little else.
pub(crate) struct Partition {
    pub(crate) cells_per_part: usize,
    /// The least and greatest cell of each block of faces; empty if there is one part.
    reach: Vec<[usize; 2]>,
}

impl Partition {
    pub(crate) fn new(mesh: &impl Mesh) -> Self {
        let cells_per_part = mesh.cell_count().div_ceil(rayon::current_num_threads()).max(1024);
        if cells_per_part >= mesh.cell_count() {
            return Self { cells_per_part, reach: Vec::new() };
        }
        let reach_of = |block| {
            faces_of(mesh, block).map(FaceId::new).fold(
                [usize::MAX, 0],
                |[least, greatest], face| {
                    let owner = mesh.owner(face);
                    let (a, b) = (owner.index(), mesh.neighbour(face).unwrap_or(owner).index());
                    [least.min(a.min(b)), greatest.max(a.max(b))]
                },
            )
        };
        Self {
            cells_per_part,
            reach: (0..block_count(mesh)).into_par_iter().map(reach_of).collect(),
        }
    }

    /// Calls `add` with the index within `cells`, the face's `value` and whether the cell owns
    /// the face, in the order of the faces.
    #[inline]
    pub(crate) fn visit<V>(
        &self,
        mesh: &impl Mesh,
        cells: Range<usize>,
        value: impl Fn(FaceId) -> V,
        mut add: impl FnMut(usize, &V, bool),
    ) {
        let (first, count) = (cells.start, cells.len());
        let reaches = |&block: &usize| {
            self.reach
                .get(block)
                .is_none_or(|&[least, greatest]| least < cells.end && greatest >= first)
        };
        for block in (0..block_count(mesh)).filter(reaches) {
            for face in faces_of(mesh, block).map(FaceId::new) {
                let owner = mesh.owner(face).index().wrapping_sub(first);
                let neighbour = mesh
                    .neighbour(face)
                    .map_or(usize::MAX, |cell| cell.index().wrapping_sub(first));
                if owner < count || neighbour < count {
                    let value = value(face);
                    if owner < count {
                        add(owner, &value, true);
                    }
                    if neighbour < count {
                        add(neighbour, &value, false);
                    }
                }
            }
        }
    }

    #[inline]
    pub(crate) fn fold<T: Send, V>(
        &self,
        mesh: &impl Mesh,
        cells: &mut [T],
        value: impl Fn(FaceId) -> V + Sync,
        add: impl Fn(&mut T, &V, bool) + Sync,
    ) {
        cells.par_chunks_mut(self.cells_per_part).enumerate().for_each(|(part, cells)| {
            let first = part * self.cells_per_part;
            self.visit(mesh, first..first + cells.len(), &value, |cell, value, owned| {
                add(&mut cells[cell], value, owned)
            });
        });
    }
}

/// Adds each face's `value` to its owner (`true`) and its neighbour (`false`). Each cell gets its
/// faces in order, so the result does not depend on the number of threads.
#[inline]
pub fn fold_faces<T: Send, V>(
    mesh: &impl Mesh,
    cells: &mut [T],
    value: impl Fn(FaceId) -> V + Sync,
    add: impl Fn(&mut T, &V, bool) + Sync,
) {
    Partition::new(mesh).fold(mesh, cells, value, add);
}

fn block_count(mesh: &impl Mesh) -> usize {
    mesh.face_count().div_ceil(FACES_PER_BLOCK)
}

fn faces_of(mesh: &impl Mesh, block: usize) -> Range<usize> {
    block * FACES_PER_BLOCK..mesh.face_count().min((block + 1) * FACES_PER_BLOCK)
}
