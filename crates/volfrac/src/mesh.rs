//! The user's mesh as the algorithms see it.

mod cells;
mod sieve;
mod tree;

use std::sync::{Mutex, OnceLock, PoisonError};

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, Mesh, MeshError};
use sign_diffusion::{Domain, Graph, Regions, Sign, SignPropagation};

pub(crate) use cells::{Cells, Side};
pub(crate) use sieve::{Band, Children, Sieve, Verdict};
pub(crate) use tree::{CellTree, FAN, Frame, SmallBox};

use crate::geometry::{Bounds, face_probe, total_area};
use crate::sum::VolumeSum;

/// A validated mesh, and what is derived from it on first use.
pub(crate) struct Prepared<'a> {
    cells: Box<dyn Cells + 'a>,
    tree: OnceLock<CellTree>,
    components: OnceLock<Vec<usize>>,
}

impl<'a> Prepared<'a> {
    pub(crate) fn new(mesh: &'a impl Mesh) -> Result<Self, MeshError> {
        Ok(Self { cells: cells::lend(mesh)?, tree: OnceLock::new(), components: OnceLock::new() })
    }

    pub(crate) fn cells(&self) -> &dyn Cells {
        &*self.cells
    }

    pub(crate) fn grid(&self) -> Grid<'_> {
        let tree = initialised(&self.tree, || {
            let bounds = self.cells.bounds();
            CellTree::new(bounds, |frame| self.cells.boxes(frame))
        });
        Grid { cells: self.cells(), subset: None, tree }
    }

    /// One cell of each connected part of the mesh.
    pub(crate) fn components(&self) -> &[usize] {
        initialised(&self.components, || {
            let (grid, asked) = (self.grid(), Mutex::new(Vec::new()));
            let note = |cell: CellId| {
                asked.lock().unwrap_or_else(PoisonError::into_inner).push(cell.index());
                0.0
            };
            // With no seeds there is nothing to solve, so this cannot fail.
            let _ = Regions::new().propagate(
                &Domain::new(&grid).ask_any_cell(&note),
                &mut vec![Sign::Unknown; grid.len()],
            );
            asked.into_inner().unwrap_or_else(PoisonError::into_inner)
        })
        .as_slice()
    }
}

/// Unlike `get_or_init` this holds no lock while `make` runs: a thread that waits inside rayon
/// may pick up another immersion on the same mesh, and would then wait for itself.
fn initialised<T>(slot: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    slot.get().unwrap_or_else(|| {
        let value = make();
        slot.get_or_init(|| value)
    })
}

/// The cells of one immersion, numbered from zero: a whole mesh, or some of its cells.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    pub(crate) cells: &'a dyn Cells,
    subset: Option<&'a [CellId]>,
    pub(crate) tree: &'a CellTree,
}

impl<'a> Grid<'a> {
    /// `tree` must be [`CellTree::of_subset`] of the same cells. They count as unconnected.
    pub(crate) fn of_subset(
        cells: &'a dyn Cells,
        subset: &'a [CellId],
        tree: &'a CellTree,
    ) -> Self {
        Self { cells, subset: Some(subset), tree }
    }

    pub(crate) fn len(&self) -> usize {
        self.tree.len()
    }

    #[inline]
    pub(crate) fn id(&self, cell: usize) -> CellId {
        self.subset.map_or(CellId::new(cell), |subset| subset[cell])
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.tree.bounds()
    }

    pub(crate) fn empty_sum(&self) -> VolumeSum {
        VolumeSum::new(self.bounds().size().element_product())
    }

    /// Gathers a cell that is about to be cut, and returns its volume.
    #[inline]
    pub(crate) fn load(&self, cell: usize, polyhedron: &mut Polyhedron) -> Result<f64, MeshError> {
        self.cells.load(self.id(cell), polyhedron);
        MeshError::check_volume(self.id(cell), polyhedron.volume())
    }

    /// The volume to weigh a cell's fraction by, given the one that `load` returned.
    #[inline]
    pub(crate) fn weight(&self, cell: usize, volume: f64) -> Result<f64, MeshError> {
        self.cells
            .given_volume(self.id(cell))
            .map_or(Ok(volume), |given| MeshError::check_volume(self.id(cell), given))
    }

    /// The cell's faces, in the order of its facets.
    #[inline]
    pub(crate) fn sides(&self, cell: usize, sides: &mut Vec<Side>) {
        sides.clear();
        self.cells.sides(self.id(cell), sides);
        if self.subset.is_some() {
            sides.iter_mut().for_each(|side| side.across = None);
        }
    }

    /// A point inside the cell, whatever its shape.
    pub(crate) fn inner_point(&self, cell: usize) -> DVec3 {
        let mut polyhedron = Polyhedron::default();
        self.cells.load(self.id(cell), &mut polyhedron);
        polyhedron.origin() + inner_point(&polyhedron)
    }
}

/// A point behind the largest face, where the centroid of a non-convex cell may lie outside.
pub(crate) fn inner_point(cell: &Polyhedron) -> DVec3 {
    let largest = cell
        .facets()
        .iter()
        .max_by(|a, b| a.area.length_squared().total_cmp(&b.area.length_squared()));
    largest.map_or(DVec3::ZERO, |facet| {
        let depth = 0.25 * cell.volume() / total_area(cell);
        face_probe(cell, facet)
            - (depth * facet.area.normalize_or_zero()).map(|x| if x.is_finite() { x } else { 0.0 })
    })
}

impl Graph for Grid<'_> {
    fn cell_count(&self) -> usize {
        self.len()
    }

    #[inline]
    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>) {
        if self.subset.is_none() {
            self.cells.neighbours(cell, neighbours);
        }
    }
}
