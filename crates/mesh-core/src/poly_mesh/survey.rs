//! The checks and the index of [`CellFaces::new`], on whole slices and with fewer passes.
//!
//! This fast path only detects that there is a fault. [`CellFaces::new`] then runs, and names the
//! first one.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::PolyMesh;
use crate::cell_faces::Tally;
use crate::fold::{FACES_PER_BLOCK, Reach, cells_per_thread};
use crate::validate::{self, LARGEST_COORDINATE, MOST_ITEMS};
use crate::{CellFaces, FaceId, Mesh, MeshError};

impl PolyMesh {
    /// Counts the cells, validates the mesh and indexes it.
    pub(super) fn surveyed(mut self) -> Result<Self, MeshError> {
        let (level, sides) = (Level::new(), self.owner.len() + self.neighbour.len());
        let blocks = (0..self.owner.len().div_ceil(FACES_PER_BLOCK)).into_par_iter();
        let (reach, are_apart): (Vec<_>, Vec<_>) =
            blocks.map(|block| dispatch!(level, _ => self.reach_of(block))).unzip();
        let named = reach.iter().map(|[_, greatest]| greatest.saturating_add(1)).max().unwrap_or(0);
        // Each face brings at most two cells, so a wild index is refused before it sizes anything.
        self.cell_count = named.min(sides);

        let is_finite = |points: &[[f64; 3]]| {
            points.as_flattened().iter().fold(true, |all, x| all & (x.abs() <= LARGEST_COORDINATE))
        };
        let is_sound = (1..=sides.min(MOST_ITEMS)).contains(&named)
            && self.points.len().max(self.owner.len()) <= MOST_ITEMS
            && !are_apart.contains(&false)
            && self.points.par_chunks(1 << 14).all(is_finite);
        let indexed = is_sound.then(|| self.index(level, Reach(reach))).flatten();
        self.cell_faces = indexed.unwrap_or_else(|| CellFaces::new(&self))?;
        Ok(self)
    }

    /// The faces of a block, their owners, and the neighbours of those that have one.
    #[inline(always)]
    fn block(&self, block: usize) -> (Range<usize>, &[u32], &[u32]) {
        let faces = block * FACES_PER_BLOCK..self.owner.len().min((block + 1) * FACES_PER_BLOCK);
        let internal = faces.start.min(self.neighbour.len())..faces.end.min(self.neighbour.len());
        (faces.clone(), &self.owner[faces], &self.neighbour[internal])
    }

    /// The least and greatest cell of a block, and whether no cell is its own neighbour.
    #[inline(always)]
    fn reach_of(&self, block: usize) -> ([usize; 2], bool) {
        let (_, owners, neighbours) = self.block(block);
        let (mut least, mut greatest, mut are_apart) = (u32::MAX, 0, true);
        for (&owner, &neighbour) in owners.iter().zip(neighbours) {
            least = least.min(owner.min(neighbour));
            greatest = greatest.max(owner.max(neighbour));
            are_apart &= owner != neighbour;
        }
        for &owner in &owners[neighbours.len()..] {
            (least, greatest) = (least.min(owner), greatest.max(owner));
        }
        ([least as usize, greatest as usize], are_apart)
    }

    /// Lists the faces of each cell. Returns `None` if a face has too few points, or a point that
    /// the mesh lacks.
    fn index(&self, level: Level, reach: Reach) -> Option<Result<CellFaces, MeshError>> {
        // If the counts allow every cell to have equally many faces, the faces are listed in this
        // first pass on that assumption, which is checked afterwards.
        let (total, share) = (self.owner.len() + self.neighbour.len(), cells_per_thread(self));
        let each = if total % self.cell_count == 0 { total / self.cell_count } else { 0 };
        let mut sides = vec![0; each * self.cell_count];
        // Zeroed pages that are read before they are written fault twice.
        let mut tallies: Vec<Tally> =
            rayon::iter::repeat_n([0; 2], self.cell_count).with_min_len(share).collect();

        let mut rest = sides.as_mut_slice();
        let parts = tallies.chunks_mut(share).enumerate().map(|(part, tallies)| {
            let sides = rest.split_off_mut(..each * tallies.len()).unwrap_or_default();
            Part { first: part * share, each, tallies, sides }
        });
        if !Vec::from_iter(parts).into_par_iter().all(|part| part.take(self, level, &reach)) {
            return None;
        }
        let fits = |&[count, sum]: &Tally| (count == each as u32) & (sum == 0);
        let is_regular =
            |tallies: &[Tally]| tallies.iter().fold(true, |all, tally| all & fits(tally));
        if each > 0 && tallies.par_chunks(share).all(is_regular) {
            return Some(Ok(CellFaces::of_equal_cells(&self.face_spans, each, sides, reach)));
        }
        drop(sides);
        Some(CellFaces::of_tallies(self, reach, tallies))
    }

    /// Finds the signatures of the faces of a block that touch `cells`, and tells if they are sound.
    #[inline(always)]
    fn sign(&self, block: usize, cells: &Range<usize>, signatures: &mut [u32]) -> bool {
        let (faces, owners, neighbours) = self.block(block);
        let corners = &self.face_points
            [self.face_spans.of(faces.start).start..self.face_spans.of(faces.end - 1).end];
        match self.face_spans.length_within(faces.clone()) {
            Some(3) => {
                for (signature, &[a, b, c]) in signatures.iter_mut().zip(corners.as_chunks().0) {
                    *signature = validate::signature_of_four([a, b, c, a]);
                }
            }
            Some(4) => {
                for (signature, &corners) in signatures.iter_mut().zip(corners.as_chunks().0) {
                    *signature = validate::signature_of_four(corners);
                }
            }
            _ => {
                let is_wanted = |&cell: &u32| cells.contains(&(cell as usize));
                let mut is_sound = true;
                for (index, face) in faces.map(FaceId::new).enumerate() {
                    if is_wanted(&owners[index]) || neighbours.get(index).is_some_and(is_wanted) {
                        let corners = &self.face_points[self.face_spans.of(face.index())];
                        is_sound &= corners.len() >= 3 && self.has_points(corners);
                        signatures[index] = validate::signature(self, face);
                    }
                }
                return is_sound;
            }
        }
        self.has_points(corners)
    }

    #[inline(always)]
    fn has_points(&self, corners: &[u32]) -> bool {
        (corners.iter().fold(0, |greatest, &point| point.max(greatest)) as usize)
            < self.point_count()
    }
}

/// The cells of one thread, from `first` on. `sides` has capacity for `each` faces of every cell.
struct Part<'a> {
    first: usize,
    each: usize,
    tallies: &'a mut [Tally],
    sides: &'a mut [u32],
}

impl Part<'_> {
    /// Tallies and lists all faces of the part's cells. Returns false if a face is not sound.
    fn take(self, mesh: &PolyMesh, level: Level, reach: &Reach) -> bool {
        let Self { first, each, tallies, sides } = self;
        let (cells, mut signatures) = (first..first + tallies.len(), [0; FACES_PER_BLOCK]);
        let mut add = |cell: u32, side: u32, signature: u32| {
            let cell = (cell as usize).wrapping_sub(first);
            let Some([count, sum]) = tallies.get_mut(cell) else { return };
            let place = *count as usize;
            (*count, *sum) = (*count + 1, sum.wrapping_add(signature));
            if place < each {
                sides[cell * each + place] = side;
            }
        };
        for block in reach.blocks_of(cells.clone()) {
            if !dispatch!(level, _ => mesh.sign(block, &cells, &mut signatures)) {
                return false;
            }
            let (faces, owners, neighbours) = mesh.block(block);
            let mut side = 2 * faces.start as u32;
            for ((&owner, &neighbour), &signature) in owners.iter().zip(neighbours).zip(&signatures)
            {
                add(owner, side + 1, signature);
                add(neighbour, side, signature.wrapping_neg());
                side += 2;
            }
            for (&owner, &signature) in owners.iter().zip(&signatures).skip(neighbours.len()) {
                add(owner, side + 1, signature);
                side += 2;
            }
        }
        true
    }
}
