//! Accumulating faces into their cells on all threads, without locks or atomics.

use std::ops::Range;

use rayon::prelude::*;

use crate::{CellFaces, CellId, FaceId, Mesh};

pub(crate) const FACES_PER_BLOCK: usize = 1024;

/// The least and greatest cell of each block of faces.
///
/// Each thread takes a range of cells. Numbered meshes keep neighbours close, so it skips nearly all
/// blocks that are not its own. In random order it reads every owner and neighbour, but little else.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reach(pub(crate) Vec<[usize; 2]>);

pub(crate) fn cells_per_thread(mesh: &impl Mesh) -> usize {
    mesh.cell_count().div_ceil(rayon::current_num_threads()).max(1024)
}

pub(crate) fn faces_of(mesh: &impl Mesh, block: usize) -> impl Iterator<Item = FaceId> + Clone {
    (block * FACES_PER_BLOCK..mesh.face_count().min((block + 1) * FACES_PER_BLOCK)).map(FaceId::new)
}

impl Reach {
    /// The blocks that may have faces of `cells`, in their order.
    #[inline(always)]
    pub(crate) fn blocks_of(&self, cells: Range<usize>) -> impl Iterator<Item = usize> {
        let blocks = self.0.iter().enumerate();
        blocks.filter_map(move |(block, &[least, greatest])| {
            (least < cells.end && greatest >= cells.start).then_some(block)
        })
    }

    /// Calls `add` with the index within `cells`, the face's `value` and whether the cell owns
    /// the face, in the order of the faces.
    #[inline(always)]
    pub(crate) fn visit<V>(
        &self,
        mesh: &impl Mesh,
        cells: Range<usize>,
        value: impl Fn(FaceId) -> V,
        mut add: impl FnMut(usize, &V, bool),
    ) {
        let (first, count) = (cells.start, cells.len());
        for block in self.blocks_of(cells) {
            for face in faces_of(mesh, block) {
                let local = |cell: CellId| cell.index().wrapping_sub(first);
                let owner = local(mesh.owner(face));
                let neighbour = mesh.neighbour(face).map_or(usize::MAX, local);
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

    /// Does the work of [`fold_faces`]. The closures are copied, since through a reference they are
    /// not inlined.
    pub(crate) fn fold<T: Send, V>(
        &self,
        mesh: &impl Mesh,
        cells: &mut [T],
        value: impl Fn(FaceId) -> V + Sync + Copy,
        add: impl Fn(&mut T, &V, bool) + Sync + Copy,
    ) {
        let share = cells_per_thread(mesh);
        cells.par_chunks_mut(share).enumerate().for_each(|(part, cells)| {
            let range = part * share..part * share + cells.len();
            self.visit(mesh, range, value, |cell, value, owned| {
                add(&mut cells[cell], value, owned)
            });
        });
    }
}

/// Adds each face's `value` to its owner (`true`) and its neighbour (`false`). Each cell gets its
/// faces in order, so the result does not depend on the number of threads.
pub fn fold_faces<T: Send, V>(
    mesh: &impl Mesh,
    faces: &CellFaces,
    cells: &mut [T],
    value: impl Fn(FaceId) -> V + Sync + Copy,
    add: impl Fn(&mut T, &V, bool) + Sync + Copy,
) {
    faces.reach.fold(mesh, cells, value, add);
}
