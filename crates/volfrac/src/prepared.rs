//! A phase that is ready for any block of a domain.

use std::fmt;

use mesh_core::Grid;

use crate::context::Context;
use crate::cut_cells::{CutCells, Derivative, Interface, Pieces, Quadrature};
use crate::error::bad_argument;
use crate::geometry::Section;
use crate::immersion::Immersion;
use crate::mesh::{Cells, GridMesh, IndexedMesh};
use crate::method::Algorithm;
use crate::options::{Options, Sectioning};
use crate::outputs::Moments;
use crate::phase::Phase;
use crate::pipeline::blocks::DomainScene;
use crate::pipeline::geometry::Needs;
use crate::ranks::SharedFaces;
use crate::{Error, Warning};

/// A phase that has been resolved against a whole domain, from
/// [`Immerser::prepare`](crate::Immerser::prepare). It fills any block of that domain, at any
/// refinement level, at a cost that depends on the block. Many threads may use it at once.
///
/// ```
/// use volfrac::{Grid, Immerser, Method, Shape};
///
/// let domain = Grid::new([0.0; 3], [1.0; 3], [4; 3])?;
/// let drop = Immerser::new(&domain)?.prepare(Shape::sphere([0.5; 3], 0.3)?, Method::Smci)?;
/// let octant = drop.immerse(&domain.block(8, [16; 3], [16; 3])?)?;
/// assert!((8.0 * octant.volume() - 0.036 * std::f64::consts::PI).abs() < 1e-15);
/// # Ok::<(), volfrac::Error>(())
/// ```
pub struct Prepared<'a> {
    pub(crate) id: u64,
    pub(crate) domain: IndexedMesh<'static>,
    pub(crate) options: Options<'a>,
    pub(crate) algorithm: Algorithm,
    pub(crate) section: Option<Section>,
    pub(crate) scene: DomainScene<'a>,
}

impl Prepared<'_> {
    /// Immerses the phase in a block, which is any grid within the domain: one from
    /// [`Grid::block`], or your own. The block's sides are walls only where they are sides of the
    /// domain.
    ///
    /// # Errors
    /// As for [`Immerser::immerse`](crate::Immerser::immerse), or if the block reaches out of the
    /// domain, or is planar when the domain is not.
    pub fn immerse(&self, block: &Grid) -> Result<Immersion, Error> {
        let outputs = self.in_block(block, |context, domain| self.scene.cut(context, domain))?;
        Ok(Immersion { block: Some(GridMesh(block.clone())), ..Immersion::new(self.id, outputs) })
    }

    /// The [interface](crate::Immerser::interface_within) in a block, within the fraction `chord` of a
    /// cell from a curved body. The usual one is [`Interface::CHORD`].
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse), or if the phase was prepared for SMCA.
    pub fn interface(&self, block: &Grid, chord: f64) -> Result<Interface, Error> {
        Interface::check_chord(chord)?;
        self.examine(block, Needs::Interface, |cells| cells.interface(chord))
    }

    /// The [pieces](crate::Immerser::pieces_with_baffles) in a block. Its sides count as walls, and its
    /// components are its own. For no `baffles`, pass [`Phase::empty`].
    ///
    /// # Errors
    /// As for [`interface`](Self::interface).
    pub fn pieces<'b>(&self, block: &Grid, baffles: impl Into<Phase<'b>>) -> Result<Pieces, Error> {
        self.examine(block, Needs::Moments, |cells| cells.pieces(&baffles.into()))
    }

    /// The [quadrature](crate::Immerser::quadrature) in the cut cells of a block.
    ///
    /// # Errors
    /// As for [`interface`](Self::interface), or if the degree is too high.
    pub fn quadrature(&self, block: &Grid, degree: usize) -> Result<Quadrature, Error> {
        Quadrature::check_degree(degree)?;
        self.examine(block, Needs::Fractions, |cells| cells.quadrature(degree, false))
    }

    /// The [`quadrature`](Self::quadrature), with a rule in each full cell too.
    ///
    /// # Errors
    /// As for `quadrature`.
    pub fn full_quadrature(&self, block: &Grid, degree: usize) -> Result<Quadrature, Error> {
        Quadrature::check_degree(degree)?;
        self.examine(block, Needs::Fractions, |cells| cells.quadrature(degree, true))
    }

    /// The [derivatives](crate::Immerser::derivative) of a block's fractions.
    ///
    /// # Errors
    /// As for [`interface`](Self::interface).
    pub fn derivative(&self, block: &Grid) -> Result<Derivative, Error> {
        self.examine(block, Needs::Interface, |cells| cells.derivative())
    }

    fn examine<T>(
        &self,
        block: &Grid,
        needs: Needs,
        look: impl FnOnce(&CutCells<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.algorithm != Algorithm::Smci {
            return Err(bad_argument(
                "a phase that was prepared for SMCA has no geometry; prepare it for SMCI",
            ));
        }
        self.in_block(block, |context, domain| self.scene.examine(context, (domain, needs), look))
    }

    /// Checks a block, and runs `work` with its context and the cells of the domain.
    fn in_block<T>(
        &self,
        block: &Grid,
        work: impl FnOnce(&Context<'_>, Cells<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (mesh, domain) = (IndexedMesh::of_grid(block), self.domain.cells());
        let (cells, bounds) = (mesh.cells(), domain.bounds());
        let context = Context::new(cells, bounds, SharedFaces::NONE, self.algorithm, &self.options);
        let context = Context { section: self.section, ..context };
        let [place, whole] = [cells.bounds(), bounds].map(<[[f64; 3]; 2]>::from);
        if !bounds.grown(context.block_margin()).contains(place.into()) {
            let reason = format!(
                "it spans {place:?}, which is not within the domain {whole:?}; leave out the cells beyond it, or prepare for a larger domain"
            );
            return Err(Error::BadBlock { place, reason });
        }
        let is_by_default = matches!(self.options.sectioning, Sectioning::Auto);
        if block.is_planar() && is_by_default && self.section.is_none() {
            let reason = "it is planar, but its domain is not; prepare for a planar domain".into();
            return Err(Error::BadBlock { place, reason });
        }
        work(&context, domain)
    }

    /// Warnings about what was repaired or looks suspicious in the phase. A block's immersion warns
    /// only about its own cells.
    pub fn warnings(&self) -> &[Warning] {
        &self.scene.warnings
    }

    /// The moments in a block, if the immerser was built
    /// [`with_moments`](crate::Immerser::with_moments).
    ///
    /// # Errors
    /// If it was not, or if this prepared phase did not make the immersion.
    pub fn moments<'i>(&self, immersion: &'i Immersion) -> Result<Moments<'i>, Error> {
        let block = immersion.block.as_ref().map(|block| block as _);
        immersion.moments(self.id, block)
    }
}

impl fmt::Debug for Prepared<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Prepared");
        fields.field("domain", &self.domain.cells().shape()).finish_non_exhaustive()
    }
}
