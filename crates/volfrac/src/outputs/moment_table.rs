//! The moments of the cells and faces that the interface meets, with one wet area for each face.

use std::sync::OnceLock;

use mesh_core::{CellId, FaceId};
use rayon::prelude::*;

use super::Fractions;
use super::wet_faces::{View, concede};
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
        listed
            .extend(valid.flat_map(|(_, faces)| faces).map(|wet| ((wet.face, !wet.by_owner), wet)));
        listed.par_sort_unstable_by_key(|entry| entry.0);
        cells.retain(is_valid);
        cells.par_sort_unstable_by_key(|moments| moments.cell);

        let (mut around, mut unlisted) = (Vec::new(), Vec::new());
        for &cell in doubted {
            mesh.faces(cell, &mut around);
            let is_opposite =
                |other: CellId| (alpha.of(other.index()) - alpha.of(cell.index())).abs() == 1.0;
            let faces = around
                .drain(..)
                .filter(|own| own.across.is_some_and(is_opposite))
                .map(|own| own.face);
            unlisted.extend(
                faces.filter(|face| {
                    listed.binary_search_by_key(face, |entry| entry.1.face).is_err()
                }),
            );
        }
        unlisted.sort_unstable();
        unlisted.dedup();

        let mut concessions = Vec::new();
        let mut settle = |face: FaceId, entries: &[(_, &FaceMoments)]| {
            let (owner, neighbour) = match (entries, mesh.face_cells(face)) {
                (&[(_, &first), (_, &second)], _)
                    if (first.fraction - second.fraction).abs() <= SAME_WETNESS =>
                {
                    return Some(if second.fraction < first.fraction { second } else { first });
                }
                (_, (owner, Some(neighbour))) => (owner, neighbour),
                _ => return entries.first().map(|entry| *entry.1),
            };
            let other = if entries.first().is_some_and(|entry| entry.1.by_owner) {
                neighbour
            } else {
                owner
            };
            if let &[(_, &only)] = entries
                && only.fraction == alpha.of(other.index()).round()
            {
                return Some(only);
            }
            let [first, second] = [(owner, true), (neighbour, false)].map(|(cell, by_owner)| {
                let listed =
                    entries.iter().map(|entry| entry.1).find(|wet| wet.by_owner == by_owner);
                (cell, View::new((mesh, alpha, &cells), (face, cell), listed))
            });
            let [lost, kept] =
                if second.1.yields_to(&first.1) { [second, first] } else { [first, second] };
            concessions.extend((!lost.1.is_same(&kept.1)).then_some((lost.0, lost.1, kept.1)));
            Some(kept.1.standing(face, kept.0 == owner))
        };
        let mut faces = Vec::with_capacity(listed.len() * 3 / 4);
        faces.extend(
            listed
                .chunk_by(|a, b| a.1.face == b.1.face)
                .filter_map(|views| settle(views[0].1.face, views)),
        );
        if !unlisted.is_empty() {
            faces.extend(unlisted.into_iter().filter_map(|face| settle(face, &[])));
            faces.sort_by_key(|wet| wet.face);
        }
        concede(mesh, alpha, &mut cells, &concessions);
        Self { cells, faces, slices: Slices::default() }
    }

    /// Returns the wet part of a boundary face as its owner cell sees it.
    pub(crate) fn view(&self, mesh: &dyn AnyMesh, alpha: &Fractions, face: FaceId) -> View {
        let listed =
            self.faces.binary_search_by_key(&face, |wet| wet.face).ok().map(|own| &self.faces[own]);
        View::new((mesh, alpha, &self.cells), (face, mesh.face_cells(face).0), listed)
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
            let own = self.view(mesh, alpha, face);
            if own.yields_to(&other) {
                standing.push(other.standing(face, false));
                concessions
                    .extend((!own.is_same(&other)).then(|| (mesh.face_cells(face).0, own, other)));
            }
        }
        if !standing.is_empty() {
            standing.append(&mut self.faces);
            standing.sort_by_key(|wet| wet.face);
            standing.dedup_by_key(|wet| wet.face);
            self.faces = standing;
        }
        concede(mesh, alpha, &mut self.cells, &concessions);
    }

    /// Reconciles the faces that are shared with other ranks. All ranks call this together.
    pub(crate) fn meet_ranks(&mut self, mesh: &dyn AnyMesh, alpha: &Fractions, comm: &Comm<'_>) {
        let faces = comm.faces().in_order();
        let own =
            Vec::from_iter(faces.iter().flat_map(|&face| self.view(mesh, alpha, face).numbers()));
        let remote = comm.swap_rows(&own, View::NUMBERS);
        let views = remote.chunks_exact(View::NUMBERS).map(View::of_numbers);
        self.meet(mesh, alpha, &Vec::from_iter(faces.into_iter().zip(views)));
    }
}
