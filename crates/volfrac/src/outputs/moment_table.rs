//! The moments of the cells and faces that the interface meets, with one wet area for each face.

use std::sync::OnceLock;

use mesh_core::{CellId, FaceId};
use rayon::prelude::*;

use super::wet_faces::{View, concede};
use super::{Fractions, Moments};
use crate::geometry::tolerance::SAME_WETNESS;
use crate::mesh::AnyMesh;
use crate::ranks::Comm;
use crate::sinks::{CellMoments, FaceMoments, MomentSink};

/// The stored moments. `cells` and `faces` are both sorted by index.
#[derive(Clone, Default)]
pub(crate) struct MomentTable {
    pub(crate) cells: Vec<CellMoments>,
    pub(crate) faces: Vec<FaceMoments>,
    pub(super) slices: Slices,
}

/// Arrays over all cells or all faces, each built when it is first asked for.
#[derive(Clone, Default)]
pub(super) struct Slices {
    pub(super) phase_centroids: OnceLock<Vec<[f64; 3]>>,
    pub(super) interface_areas: OnceLock<Vec<f64>>,
    pub(super) interface_area_vectors: OnceLock<Vec<[f64; 3]>>,
    pub(super) interface_normals: OnceLock<Vec<[f64; 3]>>,
    pub(super) interface_centroids: OnceLock<Vec<[f64; 3]>>,
    pub(super) wet_fractions: OnceLock<Vec<f64>>,
    pub(super) wet_area_vectors: OnceLock<Vec<[f64; 3]>>,
    pub(super) wet_centroids: OnceLock<Vec<[f64; 3]>>,
}

impl MomentTable {
    /// Builds the table from the cells' moments, and reconciles the faces on which two cells
    /// disagree. `doubted` are cells that may border on a cell of the opposite side with no surface
    /// between them.
    pub(crate) fn new(
        mesh: &dyn AnyMesh,
        MomentSink { mut cells, faces, .. }: MomentSink,
        alpha: &Fractions,
        doubted: &[CellId],
    ) -> Self {
        let is_valid = |moments: &CellMoments| moments.alpha == alpha.of(moments.cell.index());
        let valid = cells.iter().zip(&faces).filter(|(moments, _)| is_valid(moments));
        // Sorting references with their keys moves far fewer bytes than sorting the faces would.
        let mut listed = Vec::with_capacity(faces.iter().map(Vec::len).sum());
        let wet_faces = valid.flat_map(|(_, faces)| faces);
        listed.extend(wet_faces.map(|wet| ((wet.face, !wet.by_owner), wet)));
        listed.par_sort_unstable_by_key(|entry| entry.0);
        cells.retain(is_valid);
        cells.par_sort_unstable_by_key(|moments| moments.cell);
        let mut table = Self { cells, ..Self::default() };

        let mut unlisted = faces_between_opposites(mesh, alpha, doubted);
        unlisted.retain(|face| listed.binary_search_by_key(face, |entry| entry.1.face).is_err());

        let (moments, mut concessions) = (Moments::new(mesh, alpha, &table), Vec::new());
        // Returns the entry that stands for a face that its two cells do not both report alike.
        let mut settle = |face: FaceId, entries: &[(_, &FaceMoments)]| {
            let (owner, Some(neighbour)) = mesh.face_cells(face) else {
                return entries.first().map(|entry| *entry.1);
            };
            let other_cell = |wet: FaceMoments| if wet.by_owner { neighbour } else { owner };
            if let &[(_, &only)] = entries
                && only.fraction == alpha.of(other_cell(only).index()).round()
            {
                return Some(only);
            }
            let [first, second] = [(owner, true), (neighbour, false)].map(|(cell, by_owner)| {
                let wet = entries.iter().map(|entry| entry.1).find(|wet| wet.by_owner == by_owner);
                (cell, moments.view_from(cell, face, wet))
            });
            let [lost, kept] =
                if second.1.yields_to(&first.1) { [second, first] } else { [first, second] };
            if !lost.1.is_same(&kept.1) {
                concessions.push((lost.0, lost.1, kept.1));
            }
            Some(kept.1.to_entry(face, kept.0 == owner))
        };
        let mut faces = Vec::with_capacity(listed.len() * 3 / 4);
        for entries in listed.chunk_by(|((a, _), _), ((b, _), _)| a == b) {
            match *entries {
                [(_, a), (_, b)] if (a.fraction - b.fraction).abs() <= SAME_WETNESS => {
                    faces.push(*if b.fraction < a.fraction { b } else { a });
                }
                _ => faces.extend(settle(entries[0].1.face, entries)),
            }
        }
        if !unlisted.is_empty() {
            faces.extend(unlisted.into_iter().filter_map(|face| settle(face, &[])));
            faces.sort_by_key(|wet| wet.face);
        }
        table.faces = faces;
        concede(mesh, alpha, &mut table, &concessions);
        table
    }

    /// Returns the index in `cells` of a cell's moments, if it has any.
    pub(super) fn place_of(&self, cell: CellId) -> Option<usize> {
        self.cells.binary_search_by_key(&cell, |moments| moments.cell).ok()
    }

    /// Reconciles boundary faces with the views of them from the cells `beyond`.
    pub(crate) fn meet(
        &mut self,
        mesh: &dyn AnyMesh,
        alpha: &Fractions,
        beyond: &[(FaceId, View)],
    ) {
        let (mut concessions, mut standing) = (Vec::new(), Vec::new());
        for &(face, other) in beyond {
            let here = Moments::new(mesh, alpha, self).view(face);
            if here.yields_to(&other) {
                standing.push(other.to_entry(face, false));
                if !here.is_same(&other) {
                    concessions.push((mesh.face_cells(face).0, here, other));
                }
            }
        }
        if !standing.is_empty() {
            standing.append(&mut self.faces);
            standing.sort_by_key(|wet| wet.face);
            standing.dedup_by_key(|wet| wet.face);
            self.faces = standing;
        }
        concede(mesh, alpha, self, &concessions);
    }

    /// Reconciles the faces that are shared with other ranks. All ranks call this together.
    pub(crate) fn meet_ranks(&mut self, mesh: &dyn AnyMesh, alpha: &Fractions, comm: &Comm<'_>) {
        let (faces, moments) = (comm.faces().in_order(), Moments::new(mesh, alpha, self));
        let local = Vec::from_iter(faces.iter().flat_map(|&face| moments.view(face).numbers()));
        let remote = comm.swap_rows(&local, View::NUMBERS);
        let views = remote.chunks_exact(View::NUMBERS).map(View::of_numbers);
        self.meet(mesh, alpha, &Vec::from_iter(faces.into_iter().zip(views)));
    }
}

/// Returns the faces of `cells` that have a full cell on one side and an empty one on the other, in
/// ascending order.
fn faces_between_opposites(mesh: &dyn AnyMesh, alpha: &Fractions, cells: &[CellId]) -> Vec<FaceId> {
    let (mut around, mut found) = (Vec::new(), Vec::new());
    for &cell in cells {
        mesh.faces(cell, &mut around);
        let jump = |other: CellId| (alpha.of(other.index()) - alpha.of(cell.index())).abs();
        let opposite = around.drain(..).filter(|side| side.across.map(jump) == Some(1.0));
        found.extend(opposite.map(|side| side.face));
    }
    found.sort_unstable();
    found.dedup();
    found
}
