//! The faces of each cell.

use rayon::prelude::*;

use crate::fold::{Reach, cells_per_thread};
use crate::{CellId, FaceId, Mesh, MeshError, validate};

/// The faces of each cell of a mesh that has passed validation.
#[derive(Clone, Debug, Default)]
pub struct CellFaces {
    offsets: Vec<u32>,
    /// Twice the face's index, plus one if the cell owns it.
    sides: Vec<u32>,
    pub(crate) reach: Reach,
}

impl CellFaces {
    /// Validates `mesh` and indexes it.
    ///
    /// # Errors
    /// If a coordinate is not finite, an index is out of range, or a cell is not closed.
    pub fn new(mesh: &impl Mesh) -> Result<Self, MeshError> {
        let reach = validate::items(mesh)?;

        // For each cell: its number of faces, and the sum of their signatures.
        let mut tallies = vec![[0u32; 2]; mesh.cell_count()];
        reach.fold(
            mesh,
            &mut tallies,
            #[inline(always)]
            |face| validate::signature(mesh, face),
            |[count, sum], &signature, owned| {
                *count += 1;
                *sum = sum.wrapping_add(if owned { signature } else { signature.wrapping_neg() });
            },
        );
        let (mut total, mut doubtful) = (0, Vec::new());
        let mut offsets = Vec::with_capacity(tallies.len() + 2);
        offsets.push(0);
        offsets.extend(tallies.iter().enumerate().map(|(cell, &[count, sum])| {
            if sum != 0 || count == 0 {
                doubtful.push(CellId::new(cell));
            }
            total += count;
            total - count
        }));
        drop(tallies);

        let sides = list_sides(mesh, &reach, &mut offsets[1..], total as usize);
        let faces = Self { offsets, sides, reach };
        validate::closed_in_space(mesh, &faces, &doubtful)?;
        Ok(faces)
    }

    /// The faces of `cell`, in ascending order.
    ///
    /// # Panics
    /// If the mesh has no such cell.
    #[inline]
    pub fn of(&self, cell: CellId) -> impl ExactSizeIterator<Item = FaceId> + Clone + use<'_> {
        self.sides(cell).map(|(face, _)| face)
    }

    /// The faces of `cell`, each with whether the cell owns it.
    #[inline]
    pub(crate) fn sides(
        &self,
        cell: CellId,
    ) -> impl ExactSizeIterator<Item = (FaceId, bool)> + Clone + use<'_> {
        let range = self.offsets[cell.index()] as usize..self.offsets[cell.index() + 1] as usize;
        self.sides[range].iter().map(|&side| (FaceId::new(side as usize / 2), side % 2 == 1))
    }
}

/// Fills the lists, moving each cell's cursor from the start of its list to the end.
fn list_sides(mesh: &impl Mesh, reach: &Reach, cursors: &mut [u32], total: usize) -> Vec<u32> {
    let mut sides = vec![0; total];
    let mut rest = sides.as_mut_slice();
    let (mut parts, share) = (Vec::new(), cells_per_thread(mesh));
    for (part, cursors) in cursors.chunks_mut(share).enumerate().rev() {
        let (before, own) = rest.split_at_mut(cursors[0] as usize);
        rest = before;
        parts.push((part * share, cursors, own));
    }
    parts.into_par_iter().for_each(|(first, cursors, sides)| {
        let base = cursors[0];
        reach.visit(
            mesh,
            first..first + cursors.len(),
            |face| 2 * face.index() as u32,
            |cell, &side, owned| {
                sides[(cursors[cell] - base) as usize] = side + u32::from(owned);
                cursors[cell] += 1;
            },
        );
    });
    sides
}
