//! The phase's centroid, the interface, and the wet part of each face.

mod cell;
mod polyhedral;
mod trim;

use std::fmt;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, FaceId};
use rayon::prelude::*;

use crate::Error;
use crate::geometry::Bounds;
use crate::job::Job;
use crate::mesh::Cells;
use crate::method::Level;
use crate::scene::{Leaf, Scene};
use crate::solid::Solid;
use crate::surface::{Boundary, narrow_band};
use cell::{CellMoments, Integrator, WetFace};

/// The moments of the cells and faces that the interface meets, in order.
#[derive(Clone, Default)]
pub(crate) struct MomentTable {
    cells: Vec<CellMoments>,
    faces: Vec<WetFace>,
}

pub(crate) fn check(scene: &Scene<'_>, level: Option<Level>) -> Result<(), Error> {
    let is_flat =
        |leaf: &Leaf<'_>| matches!(leaf, Leaf::Surface(_) | Leaf::Solid(Solid::HalfSpace { .. }));
    let reason = if level.is_some() {
        "under SMCA"
    } else if !scene.leaves.iter().all(is_flat) {
        "for spheres, ellipsoids and cylinders"
    } else if scene.leaves.len() > 1
        && scene.surfaces.iter().any(|settled| !settled.surface.is_closed())
    {
        "for an open surface that is combined with other bodies"
    } else {
        return Ok(());
    };
    Err(Error::NoMoments { reason })
}

/// The scene must have passed [`check`]. `bounds` holds the cells of all ranks.
pub(crate) fn table(
    job: &Job<'_>,
    scene: &Scene<'_>,
    bounds: Bounds,
    alpha: &[f64],
) -> Result<MomentTable, Error> {
    if let Some((settled, negated)) = scene.lone_surface(&scene.expression) {
        return integrate(job, settled.boundary(negated), alpha);
    }
    match polyhedral::surface(scene, bounds)? {
        Some(surface) => integrate(job, Boundary::new(&surface, false), alpha),
        None => Ok(MomentTable::default()),
    }
}

fn integrate(job: &Job<'_>, boundary: Boundary<'_>, alpha: &[f64]) -> Result<MomentTable, Error> {
    let band = narrow_band(job.grid.tree, boundary.surface.triangles().len(), |index| {
        boundary.triangle(index)
    });
    let (results, _) = job.each(band.len(), Integrator::default, |integrator, entry, _| {
        let (cell, triangles) = band.entry(entry);
        integrator.integrate(
            job.grid,
            cell,
            alpha[cell],
            triangles.iter().map(|&index| boundary.triangle(index)),
        )
    })?;
    let mut table = MomentTable::default();
    for (cell, faces) in results {
        table.cells.push(cell);
        table.faces.extend(faces);
    }
    table.cells.par_sort_unstable_by_key(|moments| moments.cell);
    // Both cells of a face agree on it to rounding; the owner's word is kept.
    table.faces.par_sort_unstable_by_key(|wet| (wet.face, !wet.by_owner));
    table.faces.dedup_by_key(|wet| wet.face);
    Ok(table)
}

/// What moment-of-fluid, cut-cell and immersed-boundary solvers need beyond α, from the same exact
/// pieces. Get it from [`Immerser::moments`](crate::Immerser::moments).
///
/// Where the interface lies on a face, it counts as shrunk into the phase by an infinitesimal: the
/// face is dry there, and the area belongs to the cell inside, even if that is full. So in every
/// cell the outward wet area vectors of the faces and the interface's area vector sum to zero.
///
/// The methods panic if the mesh has no such cell or face.
#[derive(Clone, Copy)]
pub struct Moments<'a> {
    mesh: &'a dyn Cells,
    alpha: &'a [f64],
    table: &'a MomentTable,
}

impl<'a> Moments<'a> {
    pub(crate) fn new(mesh: &'a dyn Cells, alpha: &'a [f64], table: &'a MomentTable) -> Self {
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
            .filter(|moments| moments.area_vector.length() > 1e-10 * moments.area)?;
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
