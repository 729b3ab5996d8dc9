//! The phase's centroid, the interface, and the wet part of each face.

use std::fmt;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, FaceId};
use rayon::prelude::*;
use sign_diffusion::Sign;

use crate::cut::{CellMoments, WetFace};
use crate::geometry::tolerance::CANCELLED_NORMALS;
use crate::mesh::AnyMesh;

/// The moments of the cells and faces that the interface meets, in order.
#[derive(Clone, Default)]
pub(crate) struct MomentTable {
    cells: Vec<CellMoments>,
    faces: Vec<WetFace>,
}

impl MomentTable {
    pub(crate) fn new(mut cells: Vec<CellMoments>, signs: &[Sign]) -> Self {
        cells.retain(|moments| {
            let sign = signs[moments.cell.index()];
            sign == Sign::Cut || moments.alpha == f64::from(sign == Sign::Inside)
        });
        let mut faces: Vec<_> =
            cells.iter_mut().flat_map(|moments| std::mem::take(&mut moments.faces)).collect();
        cells.par_sort_unstable_by_key(|moments| moments.cell);
        // Both cells of a face agree on it to rounding; the owner's word is kept.
        faces.par_sort_unstable_by_key(|wet| (wet.face, !wet.by_owner));
        faces.dedup_by_key(|wet| wet.face);
        Self { cells, faces }
    }
}

/// What moment-of-fluid, cut-cell and immersed-boundary solvers need beyond α, from the same exact
/// pieces. Get it from [`Immerser::moments`](crate::Immerser::moments).
///
/// Where the interface lies on a face, it counts as shrunk into the phase by an infinitesimal: the
/// face is dry there, and the area belongs to the cell inside, even if that is full. On the
/// mesh's boundary there is no interface, and the wall is wet. So in every cell
/// the outward wet area vectors of the faces and the interface's area vector sum to zero.
///
/// The methods panic if the mesh has no such cell or face.
#[derive(Clone, Copy)]
pub struct Moments<'a> {
    mesh: &'a dyn AnyMesh,
    alpha: &'a [f64],
    table: &'a MomentTable,
}

impl<'a> Moments<'a> {
    pub(crate) fn new(mesh: &'a dyn AnyMesh, alpha: &'a [f64], table: &'a MomentTable) -> Self {
        Self { mesh, alpha, table }
    }

    /// The cells that hold some interface, in ascending order.
    pub fn interface_cells(&self) -> impl Iterator<Item = CellId> + use<'a> {
        self.table.cells.iter().filter(|moments| moments.area > 0.0).map(|moments| moments.cell)
    }

    /// The centroid of the phase in the cell; that of the cell itself if it is full or empty.
    pub fn phase_centroid(&self, cell: CellId) -> [f64; 3] {
        let whole = || {
            let mut polyhedron = Polyhedron::default();
            self.mesh.load(cell, &mut polyhedron);
            polyhedron.origin() + polyhedron.centroid()
        };
        self.of_cell(cell).map_or_else(whole, |moments| moments.phase_centroid).into()
    }

    /// The area of the interface in the cell.
    pub fn interface_area(&self, cell: CellId) -> f64 {
        self.of_cell(cell).map_or(0.0, |moments| moments.area)
    }

    /// The integral of the normal, which points out of the phase, over the interface in the cell.
    pub fn interface_area_vector(&self, cell: CellId) -> [f64; 3] {
        self.of_cell(cell).map_or(DVec3::ZERO, |moments| moments.area_vector).into()
    }

    /// The direction of the area vector; `None` without an interface, or where its normals cancel,
    /// as those of a whole drop do.
    pub fn interface_normal(&self, cell: CellId) -> Option<[f64; 3]> {
        let moments = self
            .of_cell(cell)
            .filter(|moments| moments.area_vector.length() > CANCELLED_NORMALS * moments.area)?;
        moments.area_vector.try_normalize().map(Into::into)
    }

    /// The centroid of the interface in the cell, if it has any.
    pub fn interface_centroid(&self, cell: CellId) -> Option<[f64; 3]> {
        self.of_cell(cell)
            .filter(|moments| moments.area > 0.0)
            .map(|moments| moments.interface_centroid.into())
    }

    /// The part of the face's area that is in the phase, from 0 to 1.
    pub fn wet_fraction(&self, face: FaceId) -> f64 {
        self.of_face(face).map_or_else(
            || self.alpha[self.mesh.face_cells(face).0.index()].round(),
            |wet| wet.fraction,
        )
    }

    /// The area vector of the wet part of the face, out of its owner. On a warped face it is not
    /// parallel to that of the whole.
    pub fn wet_area_vector(&self, face: FaceId) -> [f64; 3] {
        let whole = || self.wet_fraction(face) * DVec3::from(self.mesh.face_area(face));
        self.of_face(face).map_or_else(whole, |wet| wet.area_vector).into()
    }

    fn of_cell(&self, cell: CellId) -> Option<&CellMoments> {
        assert!(cell.index() < self.alpha.len(), "the mesh has no cell {cell}");
        self.table
            .cells
            .binary_search_by_key(&cell, |moments| moments.cell)
            .ok()
            .map(|index| &self.table.cells[index])
    }

    fn of_face(&self, face: FaceId) -> Option<&WetFace> {
        self.table
            .faces
            .binary_search_by_key(&face, |wet| wet.face)
            .ok()
            .map(|index| &self.table.faces[index])
    }
}

impl fmt::Debug for Moments<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Moments")
            .field("interface_cells", &self.interface_cells().count())
            .finish_non_exhaustive()
    }
}
