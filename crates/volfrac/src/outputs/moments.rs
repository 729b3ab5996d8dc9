//! The phase's centroid, the interface, and the wet part of each face.

use std::fmt;
use std::sync::OnceLock;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, FaceId};
use rayon::prelude::*;

use super::{Fractions, MomentTable};
use crate::mesh::{AnyMesh, initialised};
use crate::sinks::{CellMoments, FaceMoments};

/// What moment-of-fluid, cut-cell and immersed-boundary solvers need beyond α, from the same exact
/// pieces. Get it from [`Immerser::moments`](crate::Immerser::moments).
///
/// An interface that lies on a face counts as moved an infinitesimal distance into the phase. The
/// face is then dry, and the area belongs to the cell on the inside, even if that cell is full. On
/// the mesh's walls there is no interface, and the wall is wet; periodic sides are not walls. So in
/// every cell the outward wet area vectors of the faces and the interface's area vector sum to
/// zero.
///
/// The methods for one cell or face panic if the mesh has no such cell or face. The methods with
/// plural names return a slice over all cells or faces, which is built on first use and kept with
/// the immersion.
#[derive(Clone, Copy)]
pub struct Moments<'a> {
    pub(super) mesh: &'a dyn AnyMesh,
    pub(super) alpha: &'a Fractions,
    table: &'a MomentTable,
}

impl<'a> Moments<'a> {
    pub(crate) fn new(mesh: &'a dyn AnyMesh, alpha: &'a Fractions, table: &'a MomentTable) -> Self {
        Self { mesh, alpha, table }
    }

    /// The cells that contain some interface, in ascending order.
    pub fn interface_cells(&self) -> impl Iterator<Item = CellId> + use<'a> {
        self.table.cells.iter().filter(|moments| moments.area > 0.0).map(|moments| moments.cell)
    }

    /// The centroid of the phase in the cell, or the cell's own centroid if it is full or empty.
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

    /// The unit vector along the interface's area vector. It is `None` if the cell has no
    /// interface, or if the normals cancel, as they do for a drop that lies wholly in the cell.
    pub fn interface_normal(&self, cell: CellId) -> Option<[f64; 3]> {
        self.of_cell(cell)?.interface_normal()
    }

    /// The centroid of the interface in the cell, if it has any.
    pub fn interface_centroid(&self, cell: CellId) -> Option<[f64; 3]> {
        self.of_cell(cell)?.interface_centroid()
    }

    /// The part of the face's area that is in the phase, from 0 to 1.
    pub fn wet_fraction(&self, face: FaceId) -> f64 {
        let whole = || self.alpha.of(self.mesh.face_cells(face).0.index()).round();
        self.of_face(face).map_or_else(whole, |wet| wet.fraction)
    }

    /// The area vector of the wet part of the face, pointing out of its owner. On a warped face it
    /// is not parallel to the area vector of the whole face.
    pub fn wet_area_vector(&self, face: FaceId) -> [f64; 3] {
        let whole = || self.wet_fraction(face) * DVec3::from(self.mesh.face_area(face));
        self.of_face(face).map_or_else(whole, |wet| wet.area_vector).into()
    }

    /// The centroid of the wet part of the face, or the face centre if it is all wet or all dry.
    pub fn wet_centroid(&self, face: FaceId) -> [f64; 3] {
        let centroid = self.of_face(face).and_then(FaceMoments::wet_centroid);
        centroid.unwrap_or_else(|| self.mesh.face_centre(face))
    }

    /// The [`phase_centroid`](Self::phase_centroid) of each cell.
    pub fn phase_centroids(&self) -> &'a [[f64; 3]] {
        self.per_cell(&self.table.slices.phase_centroids, Self::phase_centroid)
    }

    /// The [`interface_area`](Self::interface_area) of each cell.
    pub fn interface_areas(&self) -> &'a [f64] {
        self.per_cell(&self.table.slices.interface_areas, Self::interface_area)
    }

    /// The [`interface_area_vector`](Self::interface_area_vector) of each cell.
    pub fn interface_area_vectors(&self) -> &'a [[f64; 3]] {
        self.per_cell(&self.table.slices.interface_area_vectors, Self::interface_area_vector)
    }

    /// The [`interface_normal`](Self::interface_normal) of each cell, or zero.
    pub fn interface_normals(&self) -> &'a [[f64; 3]] {
        self.per_cell(&self.table.slices.interface_normals, |moments, cell| {
            moments.interface_normal(cell).unwrap_or_default()
        })
    }

    /// The [`interface_centroid`](Self::interface_centroid) of each cell, or the phase's centroid
    /// in a cell without interface.
    pub fn interface_centroids(&self) -> &'a [[f64; 3]] {
        self.per_cell(&self.table.slices.interface_centroids, |moments, cell| {
            moments.interface_centroid(cell).unwrap_or_else(|| moments.phase_centroid(cell))
        })
    }

    /// The [`wet_fraction`](Self::wet_fraction) of each face.
    pub fn wet_fractions(&self) -> &'a [f64] {
        self.per_face(&self.table.slices.wet_fractions, Self::wet_fraction)
    }

    /// The wet fractions of a grid's faces across x, across y and across z, or `None` if the mesh is
    /// not a grid. Each array has one more entry along its own axis than there are cells, and x runs
    /// fastest.
    ///
    /// ```
    /// use volfrac::{Grid, Immerser, Method, Shape};
    ///
    /// let grid = Grid::new([0.0; 3], [1.0; 3], [2, 1, 1])?;
    /// let immerser = Immerser::new(&grid)?.with_moments();
    /// let pool = immerser.immerse(Shape::plane([0.0, 0.0, 0.25], [0.0, 0.0, 1.0])?, Method::Smci)?;
    /// let [x, y, z] = immerser.moments(&pool)?.apertures().unwrap();
    /// assert_eq!((x.len(), y.len(), z), (3, 4, &[1.0, 1.0, 0.0, 0.0][..]));
    /// assert!(x.iter().chain(y).all(|wet| (wet - 0.25).abs() < 1e-14));
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    pub fn apertures(&self) -> Option<[&'a [f64]; 3]> {
        let grid = self.mesh.grid()?;
        let [y, z] = [1, 2].map(|axis| grid.face(axis, [0; 3]).index());
        let all = self.wet_fractions();
        Some([&all[..y], &all[y..z], &all[z..]])
    }

    /// The [`wet_area_vector`](Self::wet_area_vector) of each face.
    pub fn wet_area_vectors(&self) -> &'a [[f64; 3]] {
        self.per_face(&self.table.slices.wet_area_vectors, Self::wet_area_vector)
    }

    /// The [`wet_centroid`](Self::wet_centroid) of each face.
    pub fn wet_centroids(&self) -> &'a [[f64; 3]] {
        self.per_face(&self.table.slices.wet_centroids, Self::wet_centroid)
    }

    /// Returns the array in `slot`, which on first use is filled with the `value` of each cell.
    fn per_cell<T: Send>(
        &self,
        slot: &'a OnceLock<Vec<T>>,
        value: fn(&Self, CellId) -> T,
    ) -> &'a [T] {
        let cells = (0..self.alpha.len()).into_par_iter().map(CellId::new);
        initialised::<Vec<T>>(slot, || cells.map(|cell| value(self, cell)).collect())
    }

    /// Returns the array in `slot`, which on first use is filled with the `value` of each face.
    fn per_face<T: Send>(
        &self,
        slot: &'a OnceLock<Vec<T>>,
        value: fn(&Self, FaceId) -> T,
    ) -> &'a [T] {
        let faces = (0..self.mesh.face_count()).into_par_iter().map(FaceId::new);
        initialised::<Vec<T>>(slot, || faces.map(|face| value(self, face)).collect())
    }

    /// Returns the stored moments of a cell, if the interface meets it.
    fn of_cell(&self, cell: CellId) -> Option<&CellMoments> {
        assert!(cell.index() < self.alpha.len(), "the mesh has no cell {cell}");
        Some(&self.table.cells[self.table.place_of(cell)?])
    }

    /// Returns the stored wet part of a face, if it has one.
    pub(crate) fn of_face(&self, face: FaceId) -> Option<&FaceMoments> {
        let faces = &self.table.faces;
        Some(&faces[faces.binary_search_by_key(&face, |wet| wet.face).ok()?])
    }
}

impl fmt::Debug for Moments<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.interface_cells().count();
        formatter.debug_struct("Moments").field("interface_cells", &count).finish_non_exhaustive()
    }
}
