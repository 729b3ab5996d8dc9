//! The user's mesh as the algorithms see it.

mod any_mesh;
mod cell_runs;
pub(crate) mod grid;
mod lattice;
mod tree;

use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellFaces, CellId, Grid, Mesh, MeshError};
use sign_diffusion::{Domain, Graph, Regions, Sign, SignPropagation};

pub(crate) use any_mesh::{AnyMesh, CellFace};
pub(crate) use cell_runs::{CellRuns, row_shape};
pub(crate) use grid::GridMesh;
pub(crate) use tree::{CellTree, FAN, Frame, SmallBox};

use crate::geometry::{Bounds, Section, VolumeSum, absolute_bounds, inner_point};

/// A validated mesh, and what is derived from it on first use.
pub(crate) struct IndexedMesh<'a> {
    mesh: Box<dyn AnyMesh + 'a>,
    bounds: OnceLock<Bounds>,
    largest_volume: OnceLock<f64>,
    tree: OnceLock<CellTree>,
    components: OnceLock<Vec<usize>>,
    topology: Option<u64>,
    /// The plane of a two-dimensional mesh, if the mesh declares one.
    plane: Option<Section>,
    /// The address of the user's mesh, by which `is_of` recognises it.
    address: usize,
}

/// The connectivity data that can be reused after a mesh's points have moved.
pub(crate) struct Topology {
    hash: u64,
    faces: Option<CellFaces>,
    components: OnceLock<Vec<usize>>,
}

impl<'a> IndexedMesh<'a> {
    pub(crate) fn new<M: Mesh + 'a>(
        mesh: impl Deref<Target = M> + Send + Sync + 'a,
    ) -> Result<Self, MeshError> {
        Self::adapted(mesh, None)
    }

    fn adapted<M: Mesh + 'a>(
        mesh: impl Deref<Target = M> + Send + Sync + 'a,
        faces: Option<CellFaces>,
    ) -> Result<Self, MeshError> {
        let unit = |normal| DVec3::from(normal).normalize().into();
        let plane = mesh.plane().map(|[point, normal]| Section::from([point, unit(normal)]));
        if plane.is_some_and(|plane| !plane.offset.is_finite()) {
            return Err(MeshError::BadPlane);
        }
        let address = std::ptr::from_ref::<M>(&mesh).addr();
        Ok(Self::of(any_mesh::adapt(mesh, faces)?, plane, address))
    }

    /// Whether this was made from the very object `mesh`, judged by its address.
    pub(crate) fn is_of<M>(&self, mesh: &M) -> bool {
        self.address == std::ptr::from_ref(mesh).addr()
    }

    pub(crate) fn of_grid(grid: &Grid) -> Self {
        Self::of(Box::new(GridMesh(grid.clone())), None, 0)
    }

    fn of(mesh: Box<dyn AnyMesh + 'a>, plane: Option<Section>, address: usize) -> Self {
        let (bounds, largest_volume, tree, components) = Default::default();
        Self { mesh, bounds, largest_volume, tree, components, topology: None, plane, address }
    }

    /// Releases the mesh, and keeps what can be reused once its points have moved.
    pub(crate) fn into_topology(mut self) -> Topology {
        let hash = self.topology.unwrap_or_else(|| self.mesh.topology());
        Topology { hash, faces: self.mesh.take_faces(), components: self.components }
    }

    /// Indexes a mesh whose points have moved, reusing `topology` if the connectivity is unchanged.
    /// The flag that is returned tells whether it was reused.
    pub(crate) fn moved<M: Mesh + Send + 'a>(
        mesh: Arc<M>,
        topology: Option<&mut Topology>,
    ) -> Result<(Self, bool), MeshError> {
        let hash = any_mesh::topology(&*mesh);
        let kept = topology.filter(|topology| topology.hash == hash);
        let is_kept = kept.is_some();
        let kept = kept.map(|kept| (kept.faces.take(), std::mem::take(&mut kept.components)));
        let (faces, components) = kept.unwrap_or_default();
        Ok((Self { components, topology: Some(hash), ..Self::adapted(mesh, faces)? }, is_kept))
    }

    pub(crate) fn cells(&self) -> Cells<'_> {
        Cells { mesh: &*self.mesh, indexed: self, subset: None }
    }
}

/// Returns the value in `slot`, computing it on first use. Unlike `get_or_init` this holds no lock
/// while `make` runs: a thread that waits inside rayon may pick up another immersion on the same
/// mesh, and would then wait for itself.
pub(crate) fn initialised<T>(slot: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    slot.get().unwrap_or_else(|| {
        let value = make();
        slot.get_or_init(|| value)
    })
}

/// The cells of one immersion, numbered from zero: a whole mesh, or some of its cells.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    pub(crate) mesh: &'a dyn AnyMesh,
    indexed: &'a IndexedMesh<'a>,
    subset: Option<(&'a [CellId], &'a CellTree)>,
}

impl<'a> Cells<'a> {
    /// Restricts these cells to `subset`, whose cells count as unconnected. `tree` must be
    /// [`CellTree::of_subset`] of the same cells.
    pub(crate) fn subset(self, subset: &'a [CellId], tree: &'a CellTree) -> Self {
        Self { subset: Some((subset, tree)), ..self }
    }

    pub(crate) fn is_subset(&self) -> bool {
        self.subset.is_some()
    }

    /// Returns the grid, if the mesh is one and these cells are not a subset.
    #[inline]
    pub(crate) fn grid(&self) -> Option<&'a Grid> {
        if self.is_subset() { None } else { self.mesh.grid() }
    }

    /// The number of cells along each axis of a grid. Any other set of cells counts as one row.
    pub(crate) fn shape(&self) -> [usize; 3] {
        self.grid().map_or([self.len(), 1, 1], Grid::shape)
    }

    pub(crate) fn len(&self) -> usize {
        self.subset.map_or(self.mesh.cell_count(), |(subset, _)| subset.len())
    }

    #[inline]
    pub(crate) fn id(&self, cell: usize) -> CellId {
        self.subset.map_or(CellId::new(cell), |(subset, _)| subset[cell])
    }

    /// The plane that this rank's mesh declares.
    pub(crate) fn plane(&self) -> Option<Section> {
        self.indexed.plane
    }

    /// The bounding box of the whole mesh, even for a subset.
    pub(crate) fn bounds(&self) -> Bounds {
        *initialised(&self.indexed.bounds, || self.mesh.bounds())
    }

    pub(crate) fn tree(&self) -> &'a CellTree {
        let build = || self.mesh.tree(self.bounds());
        self.subset.map_or_else(|| initialised(&self.indexed.tree, build), |(_, tree)| tree)
    }

    /// One cell of each connected part of the whole mesh.
    pub(crate) fn components(&self) -> &'a [usize] {
        initialised::<Vec<_>>(&self.indexed.components, || {
            let (cells, asked) = (self.indexed.cells(), Mutex::new(Vec::new()));
            let note = |cell: CellId| {
                asked.lock().unwrap_or_else(PoisonError::into_inner).push(cell.index());
                0.0
            };
            let mut signs = vec![Sign::Unknown; cells.len()];
            // With no seeds there is nothing to solve, so this cannot fail.
            let _ = Regions::new().propagate(&Domain::new(&cells).ask_any_cell(&note), &mut signs);
            asked.into_inner().unwrap_or_else(PoisonError::into_inner)
        })
    }

    /// Returns a zero sum whose range is large enough for the volume of these cells. A solver's own
    /// volumes, such as those of the rings of an axisymmetric mesh, may add up to far more than the
    /// mesh's bounding box.
    pub(crate) fn empty_sum(&self) -> VolumeSum {
        let largest =
            *initialised(&self.indexed.largest_volume, || self.mesh.largest_given_volume());
        let whole = self.bounds().size().element_product();
        // A subset may name a cell any number of times.
        let copies = self.subset.map_or(1.0, |(subset, _)| subset.len() as f64);
        VolumeSum::new((copies * whole).max(largest * self.len() as f64))
    }

    /// Adds the volume of a run of cells to `sum`. On a grid the run must lie within one row.
    #[inline]
    pub(crate) fn weigh(
        &self,
        run: Range<usize>,
        sum: &mut VolumeSum,
        buffer: &mut Vec<DVec3>,
    ) -> Result<(), MeshError> {
        if let Some(grid) = self.grid() {
            let index = |cell| grid.cell_index(CellId::new(cell));
            let (first, last) = (index(run.start), index(run.end - 1));
            sum.add(grid::span(grid, first, last).size().element_product());
            return Ok(());
        }
        for cell in run {
            sum.add(self.mesh.volume(self.id(cell), buffer)?);
        }
        Ok(())
    }

    /// Loads the geometry of a cell that is about to be cut, and returns its checked volume.
    #[inline]
    pub(crate) fn load(&self, cell: usize, polyhedron: &mut Polyhedron) -> Result<f64, MeshError> {
        self.mesh.load(self.id(cell), polyhedron);
        MeshError::check_volume(self.id(cell), polyhedron.volume())
    }

    /// Returns a cell's checked volume and its centroid. `polyhedron` is a buffer.
    #[inline]
    pub(crate) fn volume_and_centroid(
        &self,
        cell: usize,
        polyhedron: &mut Polyhedron,
    ) -> Result<(f64, DVec3), MeshError> {
        if let Some(grid) = self.grid() {
            let bounds = grid::cell_bounds(grid, CellId::new(cell));
            return Ok((bounds.size().element_product(), bounds.centre()));
        }
        Ok((self.load(cell, polyhedron)?, polyhedron.origin() + polyhedron.centroid()))
    }

    /// Returns the volume to weigh a cell's fraction by: the one that the mesh supplies, or else
    /// `volume`, which `load` returned.
    #[inline]
    pub(crate) fn weight(&self, cell: usize, volume: f64) -> Result<f64, MeshError> {
        let Some(given) = self.mesh.given_volume(self.id(cell)) else { return Ok(volume) };
        MeshError::check_volume(self.id(cell), given)
    }

    /// Replaces `faces` with the cell's faces, in the order of the facets that `load` gives.
    #[inline]
    pub(crate) fn faces(&self, cell: usize, faces: &mut Vec<CellFace>) {
        faces.clear();
        self.mesh.faces(self.id(cell), faces);
        if self.subset.is_some() {
            faces.iter_mut().for_each(|face| face.across = None);
        }
    }

    /// Returns the geometry of a cell in a new polyhedron, without checking its volume.
    pub(crate) fn polyhedron(&self, cell: usize) -> Polyhedron {
        let mut polyhedron = Polyhedron::default();
        self.mesh.load(self.id(cell), &mut polyhedron);
        polyhedron
    }

    pub(crate) fn bounds_of(&self, cell: usize) -> Bounds {
        absolute_bounds(&self.polyhedron(cell))
    }

    /// A point inside the cell, whatever its shape.
    pub(crate) fn inner_point(&self, cell: usize) -> DVec3 {
        let polyhedron = self.polyhedron(cell);
        polyhedron.origin() + inner_point(&polyhedron)
    }
}

impl Graph for Cells<'_> {
    fn cell_count(&self) -> usize {
        self.len()
    }

    #[inline]
    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>) {
        if self.subset.is_none() {
            self.mesh.neighbours(cell, neighbours);
        }
    }
}
