//! The faces of each cell.

use rayon::prelude::*;

use crate::fold::{Reach, cells_per_thread};
use crate::mesh::quadrilateral;
use crate::spans::Spans;
use crate::{CellId, FaceId, Mesh, MeshError, PointId, validate};

/// A cell's number of faces, and the sum of their signatures.
pub(crate) type Tally = [u32; 2];

/// The faces of each cell of a mesh that has passed validation.
#[derive(Clone, Debug, Default)]
pub struct CellFaces {
    spans: Spans,
    /// Twice the face's index, plus one if the cell owns it.
    sides: Vec<u32>,
    pub(crate) reach: Reach,
    are_hexahedra: bool,
    /// The cells that are closed only while their points stay where they are.
    pub(crate) unpaired: Vec<CellId>,
}

impl CellFaces {
    /// Validates `mesh` and indexes it.
    ///
    /// # Errors
    /// If a coordinate is not finite, an index is out of range, or a cell is not closed.
    pub fn new(mesh: &impl Mesh) -> Result<Self, MeshError> {
        let reach = validate::items(mesh)?;
        let mut tallies: Vec<Tally> = vec![[0; 2]; mesh.cell_count()];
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
        Self::of_tallies(mesh, reach, tallies)
    }

    /// Builds the index for cells that all have `each` faces, and whose edges pair up. `faces` are
    /// the spans of the faces' corners.
    pub(crate) fn of_equal_cells(
        faces: &Spans,
        each: usize,
        sides: Vec<u32>,
        reach: Reach,
    ) -> Self {
        let are_hexahedra = each == 6 && matches!(faces, Spans::Equal(4));
        Self { spans: Spans::Equal(each), sides, reach, are_hexahedra, unpaired: Vec::new() }
    }

    /// Builds the index for a mesh whose points and faces are sound, and checks that its cells are
    /// closed.
    pub(crate) fn of_tallies(
        mesh: &impl Mesh,
        reach: Reach,
        tallies: Vec<Tally>,
    ) -> Result<Self, MeshError> {
        let (mut total, mut unpaired) = (0, Vec::new());
        let each = tallies.first().map(|&[count, _]| count).filter(|&count| count > 0);
        let each = each.filter(|&each| tallies.iter().all(|&tally| tally == [each, 0]));
        let mut offsets = Vec::with_capacity(tallies.len() + 2);
        offsets.push(0);
        offsets.extend(tallies.iter().enumerate().map(|(cell, &[count, sum])| {
            if sum != 0 || count == 0 {
                unpaired.push(CellId::new(cell));
            }
            total += count;
            total - count
        }));
        drop(tallies);

        let sides = list_sides(mesh, &reach, &mut offsets[1..], total as usize);
        let is_quadrilateral = |face| mesh.face_points(FaceId::new(face)).len() == 4;
        let are_hexahedra = each == Some(6)
            && (0..mesh.face_count()).into_par_iter().with_min_len(4096).all(is_quadrilateral);
        let spans = each.map_or(Spans::Offsets(offsets), |each| Spans::Equal(each as usize));
        let faces = Self { spans, sides, reach, are_hexahedra, unpaired };
        validate::closed_in_space(mesh, &faces)?;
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

    /// Whether every cell is known to be six quadrilaterals whose edges pair up. It is not part of
    /// the public API.
    #[doc(hidden)]
    pub fn are_hexahedra(&self) -> bool {
        self.are_hexahedra
    }

    /// The points of a cell of a mesh of hexahedra, if two of its faces are opposite. It is not
    /// part of the public API.
    #[doc(hidden)]
    #[inline(always)]
    pub fn hexahedron(&self, mesh: &impl Mesh, cell: CellId) -> Option<[PointId; 8]> {
        debug_assert!(self.are_hexahedra);
        let corners = |side: u32| quadrilateral(mesh, FaceId::new(side as usize / 2));
        let (&first, others) = self.sides[6 * cell.index()..][..6].split_first()?;
        let [a, b, c, d] = corners(first)?;
        let is_apart = |point: PointId| (point != a) & (point != b) & (point != c) & (point != d);
        // Six quadrilaterals that close have eight points, so two that share none have them all.
        for &side in others.iter().rev() {
            let [e, f, g, h] = corners(side)?;
            if is_apart(e) & is_apart(f) & is_apart(g) & is_apart(h) {
                return Some([a, b, c, d, e, f, g, h]);
            }
        }
        None
    }

    /// The faces of `cell`, each with whether the cell owns it.
    #[inline]
    pub(crate) fn sides(
        &self,
        cell: CellId,
    ) -> impl ExactSizeIterator<Item = (FaceId, bool)> + Clone + use<'_> {
        let sides = &self.sides[self.spans.of(cell.index())];
        sides.iter().map(|&side| (FaceId::new(side as usize / 2), side % 2 == 1))
    }
}

/// Fills the lists, moving each cell's cursor from the start of its list to the end.
fn list_sides(mesh: &impl Mesh, reach: &Reach, cursors: &mut [u32], total: usize) -> Vec<u32> {
    let mut sides = vec![0; total];
    let mut rest = sides.as_mut_slice();
    let (mut parts, share) = (Vec::new(), cells_per_thread(mesh));
    for (part, cursors) in cursors.chunks_mut(share).enumerate().rev() {
        let (before, part_sides) = rest.split_at_mut(cursors[0] as usize);
        rest = before;
        parts.push((part * share, cursors, part_sides));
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
