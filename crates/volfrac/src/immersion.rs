//! The result of immersing a phase in a mesh.

use std::fmt;
use std::ops::Range;

use mesh_core::CellId;

use crate::mesh::{AnyMesh, GridMesh};
use crate::outputs::array::{self, Real};
use crate::outputs::{Moments, Outputs, cells_of};
use crate::sinks::{CellMoments, FaceMoments};
use crate::{Error, Warning};

/// A phase on a mesh: the fraction of each cell, and whatever else was asked for.
///
/// On a [`Grid`](crate::Grid), and for [one of many bodies](crate::Immerser::immerse_each), it is
/// sparse: it holds the cut cells and the runs of full ones.
#[derive(Clone)]
pub struct Immersion {
    /// The id of the [`Immerser`](crate::Immerser) that made this immersion.
    pub(crate) maker: u64,
    pub(crate) outputs: Outputs,
    /// The block's mesh, if this is the immersion of a block.
    pub(crate) block: Option<GridMesh>,
}

impl Immersion {
    pub(crate) fn new(maker: u64, outputs: Outputs) -> Self {
        Self { maker, outputs, block: None }
    }

    /// Returns the moments, or an error if there are none or `maker` did not make this immersion.
    /// `mesh` is the maker's mesh.
    pub(crate) fn moments<'i>(
        &'i self,
        maker: u64,
        mesh: Option<&'i dyn AnyMesh>,
    ) -> Result<Moments<'i>, Error> {
        let reason = "unless this immerser made the immersion, with_moments";
        match (&self.outputs.moments, mesh) {
            (Some(table), Some(mesh)) if self.maker == maker => {
                Ok(Moments::new(mesh, &self.outputs.fractions, table))
            }
            _ => Err(Error::NoMoments { reason }),
        }
    }

    /// The fraction of each cell's volume that is in the phase, from 0 to 1.
    ///
    /// A sparse immersion makes this array on first use, and keeps it: eight bytes for each cell.
    pub fn alpha(&self) -> &[f64] {
        self.outputs.fractions.dense()
    }

    /// The fraction of one cell. It does not build the array of all fractions.
    ///
    /// # Panics
    /// If the mesh has no such cell.
    pub fn alpha_of(&self, cell: CellId) -> f64 {
        self.outputs.fractions.of(cell.index())
    }

    /// Writes the fraction of each cell into your own array of `f64` or `f32`, in the cells' order.
    ///
    /// # Errors
    /// If it does not have one element for each cell.
    pub fn write_alpha<T: Real>(&self, array: &mut [T]) -> Result<(), Error> {
        let (fractions, [nx, ny, _]) = (&self.outputs.fractions, self.outputs.fractions.shape);
        let (length, cells) = (array.len(), fractions.len());
        if length != cells {
            let reason = format!(
                "has {length} elements for {cells} cells; give one for each, or give strides"
            );
            return Err(Error::BadArray { length, shape: fractions.shape, reason });
        }
        array::write(fractions, array, 0, [1, nx, nx * ny].map(|stride| stride as isize))
    }

    /// Writes the fraction of a grid's cell (i, j, k) to the element `first + i * strides[0] +
    /// j * strides[1] + k * strides[2]`, and leaves the other elements, such as ghost cells, alone.
    /// The cells of any other mesh count as one row along i.
    ///
    /// ```
    /// use volfrac::{Grid, Method, Shape, immerse};
    ///
    /// let grid = Grid::planar([0.0; 2], [1.0; 2], [2, 2])?;
    /// let pool = immerse(&grid, Shape::plane([0.0, 0.75, 0.0], [0.0, 1.0, 0.0])?, Method::Smci)?;
    /// let mut with_ghosts = [[-1.0f32; 4]; 4];
    /// pool.write_alpha_strided(with_ghosts.as_flattened_mut(), 5, [4, 1, 0])?;
    /// assert_eq!(with_ghosts[1], [-1.0, 1.0, 0.5, -1.0]);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a cell would be beyond the array, or rows would run into each other. Nothing is written.
    pub fn write_alpha_strided<T: Real>(
        &self,
        array: &mut [T],
        first: usize,
        strides: [isize; 3],
    ) -> Result<(), Error> {
        array::write(&self.outputs.fractions, array, first, strides)
    }

    /// The number of cells along each axis, as [`write_alpha_strided`](Self::write_alpha_strided)
    /// counts them.
    pub fn shape(&self) -> [usize; 3] {
        self.outputs.fractions.shape
    }

    /// The fractions, without a copy.
    pub fn into_alpha(self) -> Vec<f64> {
        self.outputs.fractions.into_dense()
    }

    /// The phase's volume in the mesh, Σ α · cell volume, over all ranks.
    pub fn volume(&self) -> f64 {
        self.outputs.volume
    }

    /// The phase's volume in this rank's part of the mesh.
    pub fn local_volume(&self) -> f64 {
        self.outputs.fractions.volume
    }

    /// The cells of this rank with 0 < α < 1, in ascending order.
    pub fn cut_cells(&self) -> impl ExactSizeIterator<Item = CellId> + Clone + use<'_> {
        self.outputs.fractions.cut.iter().map(|cut| CellId::new(cut.0 as usize))
    }

    /// The [`cut_cells`](Self::cut_cells), each with its fraction.
    pub fn cut_fractions(&self) -> impl ExactSizeIterator<Item = (CellId, f64)> + Clone + use<'_> {
        self.outputs.fractions.cut.iter().map(|&(cell, alpha)| (CellId::new(cell as usize), alpha))
    }

    /// The longest runs of cells with α = 1, as ranges of their indices in ascending order.
    pub fn full_runs(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<'_> {
        self.outputs.fractions.full().iter().map(cells_of)
    }

    /// Warnings about what was repaired or looks suspicious. They are the same on all ranks.
    pub fn warnings(&self) -> &[Warning] {
        &self.outputs.warnings
    }

    /// The signed distance at each cell's centre, if it was [asked
    /// for](crate::Immerser::with_cell_distances).
    pub fn cell_distances(&self) -> Option<&[f64]> {
        self.outputs.distances[0].as_deref()
    }

    /// The signed distance at each mesh point, if it was [asked
    /// for](crate::Immerser::with_point_distances).
    pub fn point_distances(&self) -> Option<&[f64]> {
        self.outputs.distances[1].as_deref()
    }

    /// The moments of the cells that the interface cuts or touches, in ascending order of the
    /// cells, if they were [asked for](crate::Immerser::with_moments). They need no mesh, and stay
    /// valid for the mesh as it was. [`Immerser::moments`](crate::Immerser::moments) adds the other
    /// cells.
    ///
    /// ```
    /// use volfrac::{Grid, Immerser, Method, Shape};
    ///
    /// let grid = Grid::new([0.0; 3], [1.0; 3], [4; 3])?;
    /// let drop = Immerser::new(&grid)?.with_moments().immerse(Shape::sphere([0.5; 3], 0.3)?, Method::Smci)?;
    /// let area: f64 = drop.cell_moments().unwrap().iter().map(|cell| cell.interface_area()).sum();
    /// assert!((area - 0.36 * std::f64::consts::PI).abs() < 1e-10);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    pub fn cell_moments(&self) -> Option<&[CellMoments]> {
        Some(&self.outputs.moments.as_ref()?.cells)
    }

    /// The wet parts of the faces of those cells, in ascending order of the faces. Any other face is
    /// all wet or all dry, as its cells are.
    pub fn face_moments(&self) -> Option<&[FaceMoments]> {
        Some(&self.outputs.moments.as_ref()?.faces)
    }

    /// The number of tetrahedra that SMCA ended with in this rank's cells; zero for SMCI.
    pub fn tetrahedra(&self) -> u64 {
        self.outputs.tetrahedra
    }
}

impl fmt::Debug for Immersion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Immersion");
        fields
            .field("cells", &self.outputs.fractions.len())
            .field("cut_cells", &self.cut_cells().len())
            .field("volume", &self.volume());
        fields.field("warnings", &self.outputs.warnings).finish_non_exhaustive()
    }
}

/// The fractions of each of many bodies on one mesh, from
/// [`Immerser::immerse_each`](crate::Immerser::immerse_each).
#[derive(Clone, Debug)]
pub struct BodyFractions(pub(crate) Vec<Immersion>);

impl BodyFractions {
    /// Rows of a cell, a body's index, and the fraction of that cell in that body, for all
    /// fractions above zero. The rows come body by body, with the cells of each in ascending order.
    pub fn rows(&self) -> impl Iterator<Item = (CellId, usize, f64)> + Clone + use<'_> {
        self.0.iter().enumerate().flat_map(|(body, immersion)| {
            let runs = immersion.outputs.fractions.runs();
            runs.flat_map(move |(run, alpha)| run.map(move |cell| (CellId::new(cell), body, alpha)))
        })
    }

    /// The sparse immersion of each body. It gives the body's volume and warnings, and can be
    /// passed to [`Immerser::moments`](crate::Immerser::moments).
    pub fn bodies(&self) -> &[Immersion] {
        &self.0
    }
}
