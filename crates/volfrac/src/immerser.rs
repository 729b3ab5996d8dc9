//! The entry points.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use mesh_core::{CellId, FaceId, Mesh};
use sign_diffusion::SignPropagation;

use crate::context::Context;
use crate::geometry::{Periods, Section};
use crate::immersion::Immersion;
use crate::mesh::IndexedMesh;
use crate::method::Choice;
use crate::options::{Extent, Kernels, Options};
use crate::outputs::blend::{Blend, Blended};
use crate::outputs::{Moments, Outputs};
use crate::phase::{Phase, finite, unit_normal};
use crate::pipeline::{Amount, Departure, Filling, Layers};
use crate::ranks::{Communicator, Link, Serial, SharedFaces};
use crate::{Error, Warning, pipeline};

/// The fraction of each cell of `mesh` that lies in `phase`.
///
/// `phase` is a reference to a [`Surface`](crate::Surface), [`Shape`](crate::Shape),
/// [`Formula`](crate::Formula) or [`Implicit`](crate::Implicit), or a [`Phase`] that combines them;
/// `method` is one of [`Method`](crate::method). For options, or to immerse again, use an
/// [`Immerser`].
///
/// # Errors
/// If the mesh is not valid, or the method does not suit the phase.
pub fn immerse<'p>(
    mesh: &impl Mesh,
    phase: impl Into<Phase<'p>>,
    method: impl Into<Choice>,
) -> Result<Immersion, Error> {
    Immerser::new(mesh)?.immerse(phase, method)
}

/// Immerses any number of phases in one mesh. It holds the options, and all that depends on the
/// mesh alone.
///
/// ```
/// use volfrac::{CellId, Extent, Immerser, Method, PolyMesh, Shape};
///
/// let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [1, 1, 4])?;
/// let immerser = Immerser::new(&mesh)?.with_moments().with_cell_distances(Extent::Everywhere);
/// let pool = immerser.immerse(Shape::plane([0.0, 0.0, 0.375], [0.0, 0.0, 1.0])?, Method::Smci)?;
///
/// assert_eq!(pool.alpha(), [1.0, 0.5, 0.0, 0.0]);
/// assert_eq!(pool.cell_distances(), Some(&[-0.25, 0.0, 0.25, 0.5][..]));
/// assert!((immerser.moments(&pool)?.interface_area(CellId::new(1)) - 1.0).abs() < 1e-14);
/// # Ok::<(), volfrac::Error>(())
/// ```
pub struct Immerser<'a, C = Serial> {
    /// Tells the immersions that it made from those of other meshes.
    id: u64,
    mesh: IndexedMesh<'a>,
    shared: SharedFaces,
    options: Options<'a>,
    communicator: C,
}

impl<'a> Immerser<'a> {
    /// Borrows a mesh, and validates it unless it is a [`PolyMesh`](crate::PolyMesh).
    ///
    /// # Errors
    /// If a coordinate is not finite, an index is out of range, or a cell is not closed.
    pub fn new(mesh: &'a impl Mesh) -> Result<Self, Error> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let (id, (shared, options)) = (COUNT.fetch_add(1, Relaxed), Default::default());
        Ok(Self { id, mesh: IndexedMesh::new(mesh)?, shared, options, communicator: Serial })
    }

    /// Makes the mesh one rank's part of a larger one.
    ///
    /// `shared_faces` gives each boundary face that is shared with another rank, after that rank.
    /// Two ranks must list the faces between them in the same order; faces of periodic patches are
    /// not shared. From here on all ranks must make the same calls, with the same options and
    /// phases. An error on one rank is an error on all; see [`agree`](crate::ranks::agree) for
    /// the steps before.
    ///
    /// # Errors
    /// If the lists of two ranks do not match.
    pub fn with_ranks<C: Communicator>(
        self,
        communicator: C,
        shared_faces: impl IntoIterator<Item = (usize, FaceId)>,
    ) -> Result<Immerser<'a, C>, Error> {
        let shared =
            SharedFaces::new(self.mesh.cells().mesh, &communicator, shared_faces.into_iter())?;
        Ok(Immerser { id: self.id, mesh: self.mesh, shared, options: self.options, communicator })
    }
}

impl<'a, C: Communicator> Immerser<'a, C> {
    /// Also computes the signed distance at the cells' centres.
    #[must_use]
    pub fn with_cell_distances(mut self, extent: Extent) -> Self {
        self.options.extras.distances[0] = Some(extent);
        self
    }

    /// Also computes the signed distance at the mesh's points.
    #[must_use]
    pub fn with_point_distances(mut self, extent: Extent) -> Self {
        self.options.extras.distances[1] = Some(extent);
        self
    }

    /// Also computes the [`Moments`]. They need SMCI.
    #[must_use]
    pub fn with_moments(mut self) -> Self {
        self.options.extras.moments = true;
        self
    }

    /// Turns every [`Warning`] into [`Error::Strict`].
    #[must_use]
    pub fn strict(mut self) -> Self {
        self.options.strict = true;
        self
    }

    /// Makes the domain periodic along up to three vectors: a body that leaves through one side
    /// comes in at the other. Planes, formulas, functions, and open surfaces wider than a period
    /// are taken to be periodic already.
    ///
    /// # Errors
    /// If a period is zero or not finite, or they are not independent.
    pub fn with_periods(mut self, periods: &[[f64; 3]]) -> Result<Self, Error> {
        self.options.periods = Periods::new(periods)?;
        Ok(self)
    }

    /// Takes every phase to be its section in the plane through `point`, carried on along `normal`
    /// through the whole mesh: a sphere becomes a disc. Distances and areas are those of that
    /// prism. A [`Profile`](crate::Profile), or a flat surface parallel to the plane, is the region
    /// that it covers. It is meant for the [`middle_plane`](Self::middle_plane).
    ///
    /// # Errors
    /// If the normal is zero, or a number is not finite.
    pub fn with_section(mut self, point: [f64; 3], normal: [f64; 3]) -> Result<Self, Error> {
        self.options.section = Some(section(point, normal)?);
        Ok(self)
    }

    /// Gives each cell 0 or 1, by the side that its centre is on. There are then no moments.
    #[must_use]
    pub fn with_whole_cells(mut self) -> Self {
        self.options.whole_cells = true;
        self
    }

    /// Carries signs from the band of a triangle surface to the bulk in another way, such as
    /// [`Laplace`](sign_diffusion::Laplace). Cells that it leaves unknown ask the surface.
    #[must_use]
    pub fn with_sign_propagation(mut self, propagation: impl SignPropagation + Send + 'a) -> Self {
        self.options.propagation = Some(Box::new(propagation));
        self
    }

    /// Calls `progress(done, total)`, from any thread, as the cells of the band are cut. Each
    /// open surface that is combined with other bodies has a count of its own before.
    #[must_use]
    pub fn with_progress(mut self, progress: impl Fn(usize, usize) + Send + Sync + 'a) -> Self {
        self.options.progress = Some(Box::new(progress));
        self
    }

    /// Ends the work with [`Error::Cancelled`] soon after `flag` is set.
    #[must_use]
    pub fn with_cancellation(mut self, flag: &'a AtomicBool) -> Self {
        self.options.cancelled = Some(flag);
        self
    }

    /// Selects the kernels without vector instructions, for this project's tests and benchmarks.
    /// It is not part of the public API.
    #[doc(hidden)]
    #[must_use]
    pub fn with_plain_kernels(mut self) -> Self {
        self.options.kernels = Kernels::Plain;
        self
    }

    /// The fraction of each cell that lies in `phase`; see [`immerse`].
    ///
    /// # Errors
    /// If a cell in the phase has no volume, or the method or an option does not suit the phase.
    pub fn immerse<'p>(
        &self,
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<Immersion, Error> {
        let mut immersion = Immersion { maker: self.id, outputs: Outputs::default() };
        self.update(&mut immersion, phase, method)?;
        Ok(immersion)
    }

    /// Changes `immersion` in place to what [`immerse`](Self::immerse) would return.
    ///
    /// If the phase is one [`Surface`](crate::Surface), the cost follows its band and the cells
    /// that changed, not the mesh; it may have moved any distance. Distances, and an open surface
    /// on a decomposed mesh, still cost a pass over all cells.
    ///
    /// # Errors
    /// As for `immerse`. Then `immersion` is as it was.
    pub fn update<'p>(
        &self,
        immersion: &mut Immersion,
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<(), Error> {
        let (context, link) = self.call(method.into())?;
        immersion.outputs.fractions.signs.take_if(|_| immersion.maker != self.id);
        pipeline::run(&context, &link, &phase.into(), &mut immersion.outputs)?;
        immersion.maker = self.id;
        Ok(())
    }

    /// The fractions of `cells` alone, in their order: those that a solver has just moved or
    /// refined, say. Other cells cost nothing, unless the phase has an open surface, whose sides
    /// only the whole mesh can tell.
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse), or if the mesh has no such cell.
    pub fn alpha_of_cells<'p>(
        &self,
        cells: &[CellId],
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<Vec<f64>, Error> {
        Ok(self.alpha_of_cells_with_warnings(cells, phase, method)?.0)
    }

    /// As [`alpha_of_cells`](Self::alpha_of_cells), with what was repaired or looks suspicious.
    /// A closed surface counts as missing the mesh only if it misses its bounding box.
    ///
    /// # Errors
    /// The same.
    pub fn alpha_of_cells_with_warnings<'p>(
        &self,
        cells: &[CellId],
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<(Vec<f64>, Vec<Warning>), Error> {
        let (context, link) = self.call(method.into())?;
        pipeline::fractions_of(&context, &link, &phase.into(), cells)
    }

    /// What shows of each of `phases` if the later cover the earlier. It is as exact as
    /// [`immerse`](Self::immerse), also in a cell that several cut.
    ///
    /// ```
    /// use volfrac::{Immerser, Method, PolyMesh, Shape};
    ///
    /// let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [1; 3])?;
    /// let oil = Shape::plane([0.0, 0.0, 0.75], [0.0, 0.0, 1.0])?;
    /// let water = Shape::plane([0.5, 0.0, 0.0], [1.0, 0.0, 0.0])?;
    /// let layers = Immerser::new(&mesh)?.layers([&oil, &water], Method::Smci)?;
    /// let found = [layers.alpha(0)[0], layers.alpha(1)[0], layers.rest()[0]];
    /// assert!(found.iter().zip([0.375, 0.5, 0.125]).all(|(a, b)| (a - b).abs() < 1e-15));
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `immerse`.
    pub fn layers<'p>(
        &self,
        phases: impl IntoIterator<Item: Into<Phase<'p>>>,
        method: impl Into<Choice>,
    ) -> Result<Layers, Error> {
        let (context, link) = self.call(method.into())?;
        pipeline::layers::layers(
            &context,
            &link,
            &phases.into_iter().map(Into::into).collect::<Vec<_>>(),
        )
    }

    /// A point and the normal of the middle plane, if the mesh is one cell thick or a wedge. For a
    /// single row of cells it is the plane across which that is thinnest.
    pub fn middle_plane(&self) -> Option<[[f64; 3]; 2]> {
        self.middle_plane_between(&|_| true)
    }

    /// The same, where only some faces may be the front and the back. It is not part of the public API.
    #[doc(hidden)]
    pub fn middle_plane_between(
        &self,
        is_side: &(dyn Fn(FaceId) -> bool + Sync),
    ) -> Option<[[f64; 3]; 2]> {
        let (context, link) = self.call(Choice::default()).ok()?;
        let Section { normal, offset } = pipeline::middle_plane(&context, &link, is_side)?;
        Some([(offset * normal).into(), normal.into()])
    }

    /// How far a phase is from its section; `exact` are its fractions by SMCI, if they are at hand.
    /// It is not part of the public API.
    #[doc(hidden)]
    pub fn departure(
        &self,
        [point, normal]: [[f64; 3]; 2],
        phase: &Phase<'_>,
        exact: Option<&[f64]>,
    ) -> Result<Departure, Error> {
        let (context, link) = self.call(Choice::default())?;
        let context = Context { whole_cells: false, ..context };
        pipeline::departure(&context, &link, section(point, normal)?, phase, exact)
    }

    /// The level to which the mesh must be filled to hold `amount`; `up` points out of the phase.
    ///
    /// # Errors
    /// If `up` is zero, or the amount is negative or does not fit.
    pub fn fill(&self, up: [f64; 3], amount: Amount) -> Result<Filling, Error> {
        self.fill_within(Phase::empty().complement(), up, amount)
    }

    /// The level to which the part of `container` that is in the mesh must be filled to hold
    /// `amount`. The phase is then the intersection of the container and [`Filling::plane`].
    ///
    /// # Errors
    /// As for [`fill`](Self::fill) and [`immerse`](Self::immerse) with SMCI.
    pub fn fill_within<'p>(
        &self,
        container: impl Into<Phase<'p>>,
        up: [f64; 3],
        amount: Amount,
    ) -> Result<Filling, Error> {
        let (context, link) = self.call(Choice::default())?;
        pipeline::fill(&context, &link, &container.into(), up, amount)
    }

    /// The moments of an immersion that this immerser made [`with_moments`](Self::with_moments).
    ///
    /// # Errors
    /// If it was made without them, or by another immerser.
    pub fn moments<'i>(&'i self, immersion: &'i Immersion) -> Result<Moments<'i>, Error> {
        let table = immersion.outputs.moments.as_ref().filter(|_| immersion.maker == self.id);
        let table = table.ok_or(Error::NoMoments {
            reason: "unless this immerser made the immersion, with_moments",
        })?;
        Ok(Moments::new(self.mesh.cells().mesh, immersion.alpha(), table))
    }

    /// Fits an immersion of this mesh into the fields that `blend` holds.
    ///
    /// # Errors
    /// If they are not one fraction for each cell, or the zone names a cell that the mesh lacks.
    pub fn blend<'i>(&self, immersion: &'i Immersion, blend: &Blend) -> Result<Blended<'i>, Error> {
        blend.apply(self.mesh.cells(), &self.link(), &immersion.outputs)
    }

    pub(crate) fn link(&self) -> Link<'_> {
        Link::new(&self.communicator, &self.shared)
    }

    pub(crate) fn call(&self, method: Choice) -> Result<(Context<'_>, Link<'_>), Error> {
        let (algorithm, options, cells) = (method.algorithm()?, &self.options, self.mesh.cells());
        let link = self.link();
        let (bounds, progress) = (
            link.union_of_bounds(cells.bounds()),
            options.progress.as_deref().map(|progress| progress as _),
        );
        Ok((
            Context {
                cells,
                bounds,
                shared: &self.shared,
                algorithm,
                options,
                section: options.section,
                whole_cells: options.whole_cells,
                extras: options.extras,
                progress,
            },
            link,
        ))
    }
}

fn section(point: [f64; 3], normal: [f64; 3]) -> Result<Section, Error> {
    let normal = unit_normal(normal)?;
    Ok(Section { normal, offset: normal.dot(finite("plane", "point", point)?) })
}

impl<C> fmt::Debug for Immerser<'_, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Immerser")
            .field("cells", &self.mesh.cells().len())
            .finish_non_exhaustive()
    }
}
