//! The entry points: `immerse` and the reusable `Immerser`.

mod cut_cells;
mod mesh;
mod motion;
mod settings;

use std::fmt;
use std::slice::from_ref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use mesh_core::{CellId, FaceId, Mesh};

pub use mesh::Counts;

use crate::context::Context;
use crate::geometry::Section;
use crate::immersion::{BodyFractions, Immersion};
use crate::mesh::{Cells, IndexedMesh, Topology};
use crate::method::Choice;
use crate::options::Options;
use crate::outputs::blend::{Blend, Blended};
use crate::outputs::{Moments, Outputs};
use crate::phase::Phase;
use crate::pipeline::blocks::DomainScene;
use crate::pipeline::{Amount, Filling, Layers, section};
use crate::prepared::Prepared;
use crate::ranks::{Comm, Communicator, Serial, SharedFaces};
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

/// Immerses any number of phases in one mesh. It keeps the options, and all data that depend on the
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
    /// A unique number that distinguishes this immerser's immersions from those of other meshes.
    id: u64,
    /// The mesh with its indices, or `None` after a move that failed.
    mesh: Option<Arc<IndexedMesh<'a>>>,
    /// The connectivity, kept after a failed move so that the next move can reuse it.
    topology: Option<Topology>,
    shared: SharedFaces,
    /// The plane of a two-dimensional mesh, if the meshes of all ranks declare it.
    plane: Option<Section>,
    options: Options<'a>,
    communicator: C,
}

impl<'a> Immerser<'a> {
    /// Borrows a mesh, and validates it unless it is a [`PolyMesh`](crate::PolyMesh).
    ///
    /// # Errors
    /// If a coordinate is not finite, an index is out of range, or a cell is not closed.
    pub fn new(mesh: &'a impl Mesh) -> Result<Self, Error> {
        Ok(Self::of(IndexedMesh::new(mesh)?))
    }

    /// Shares a mesh and borrows nothing, so that a solver can keep the two side by side, as an
    /// `Immerser<'static>`, and [move](Self::move_mesh) the mesh.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn shared(mesh: Arc<impl Mesh + Send + 'a>) -> Result<Self, Error> {
        Ok(Self::of(IndexedMesh::new(mesh)?))
    }

    /// Makes an immerser of one rank, with the default options.
    fn of(mesh: IndexedMesh<'a>) -> Self {
        let plane = mesh.cells().plane();
        let mesh = Some(Arc::new(mesh));
        let (shared, options) = Default::default();
        Self { id: new_id(), mesh, topology: None, shared, plane, options, communicator: Serial }
    }

    /// Prepares `phase` for the blocks of this immerser's [`Grid`](crate::Grid), with the
    /// immerser's current options. Holes and rims are judged here, once, against that grid's walls
    /// and cells. Only open surfaces are cut on the grid itself. Each rank of a solver can call
    /// this independently.
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse), or if the mesh is not a grid.
    pub fn prepare<'p>(
        &self,
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<Prepared<'p>, Error>
    where
        'a: 'p,
    {
        self.refuse_connection("a block")?;
        let phase = phase.into();
        let (context, _) = self.call_on(from_ref(&phase), method.into())?;
        let grid = context.cells.grid().ok_or_else(|| Error::BadBlock {
            place: context.bounds.into(),
            reason: "only a Grid has blocks; for some cells of this mesh use alpha_of_cells".into(),
        })?;
        Ok(Prepared {
            id: new_id(),
            domain: IndexedMesh::of_grid(grid),
            options: self.options.clone(),
            algorithm: context.algorithm,
            section: context.section,
            scene: DomainScene::new(&context, &phase)?,
        })
    }

    /// Makes the mesh one rank's part of a larger one.
    ///
    /// `shared_faces` lists each boundary face that is shared with another rank, as a pair of that
    /// rank and the face. Two ranks must list the faces between them in the same order; faces of
    /// periodic patches are not shared. From here on all ranks must make the same calls, with the
    /// same options and phases. An error on one rank is an error on all; see
    /// [`agree`](crate::ranks::agree) to get that for the steps before this call.
    ///
    /// # Errors
    /// If the lists of two ranks do not match.
    pub fn with_ranks<C: Communicator>(
        self,
        communicator: C,
        shared_faces: impl IntoIterator<Item = (usize, FaceId)>,
    ) -> Result<Immerser<'a, C>, Error> {
        let shared = SharedFaces::new(self.cells()?.mesh, &communicator, shared_faces.into_iter())?;
        let Self { id, mesh, topology, options, .. } = self;
        let mut joined =
            Immerser { id, mesh, topology, shared, plane: None, options, communicator };
        joined.find_plane()?;
        Ok(joined)
    }
}

impl<'a, C: Communicator> Immerser<'a, C> {
    /// The fraction of each cell that lies in `phase`; see [`immerse`].
    ///
    /// # Errors
    /// If a cell in the phase has no volume, or the method or an option does not suit the phase.
    pub fn immerse<'p>(
        &self,
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<Immersion, Error> {
        let mut immersion = Immersion::new(self.id, Outputs::default());
        self.update(&mut immersion, phase, method)?;
        Ok(immersion)
    }

    /// Changes `immersion` in place to what [`immerse`](Self::immerse) would return.
    ///
    /// If the phase is one [`Surface`](crate::Surface), the cost is proportional to its narrow band
    /// and the cells that changed, not to the mesh. The surface may have moved any distance.
    /// Distances, and an open surface on a decomposed mesh, still cost a pass over all cells.
    ///
    /// # Errors
    /// As for `immerse`. After an error `immersion` is unchanged.
    pub fn update<'p>(
        &self,
        immersion: &mut Immersion,
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<(), Error> {
        let phase = phase.into();
        let (context, comm) = self.call_on(from_ref(&phase), method.into())?;
        // The old signs can be a start only if they belong to this mesh.
        if immersion.maker != self.id {
            immersion.outputs.fractions.signs = None;
        }
        pipeline::immerse(&context, &comm, &phase, &mut immersion.outputs)?;
        (immersion.maker, immersion.block) = (self.id, None);
        Ok(())
    }

    /// Immerses `phase` with a given context, which may differ from the immerser's options.
    #[cfg(feature = "io")]
    pub(crate) fn immerse_in(
        &self,
        context: &Context<'_>,
        phase: &Phase<'_>,
    ) -> Result<Immersion, Error> {
        let mut outputs = Outputs::default();
        pipeline::immerse(context, &self.comm(), phase, &mut outputs)?;
        Ok(Immersion::new(self.id, outputs))
    }

    /// The fractions of each of many `bodies` separately, as for the particles of a CFD-DEM solver.
    /// A body's cost depends only on the cells in its bounding box, unless it has an open surface.
    ///
    /// Moments are computed [`with_moments`](Self::with_moments), but distances never are. A closed
    /// surface counts as missing the mesh only if it misses the mesh's bounding box. A warning that
    /// counts cells counts only those of this rank.
    ///
    /// ```
    /// use volfrac::{Grid, Immerser, Method, Phase, Placement, Shape};
    ///
    /// let grid = Grid::new([0.0; 3], [4.0, 1.0, 1.0], [4, 1, 1])?;
    /// let grain = Phase::from(Shape::cuboid([0.0; 3], [1.0; 3])?);
    /// let at = |x| grain.placed(&Placement::default().translated([x, 0.0, 0.0])?);
    /// let grains = Immerser::new(&grid)?.immerse_each([at(0.5)?, at(3.0)?], Method::Smci)?;
    /// let rows = grains.rows().map(|(cell, body, alpha)| (cell.index(), body, alpha as f32));
    /// assert!(rows.eq([(0, 0, 0.5), (1, 0, 0.5), (3, 1, 1.0)]));
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse), within an [`Error::InBody`] that gives the body's index.
    pub fn immerse_each<'p>(
        &self,
        bodies: impl IntoIterator<Item: Into<Phase<'p>>>,
        method: impl Into<Choice>,
    ) -> Result<BodyFractions, Error> {
        self.refuse_connection("each of many bodies")?;
        let bodies: Vec<_> = bodies.into_iter().map(Into::into).collect();
        let (context, comm) = self.call_on(&bodies, method.into())?;
        let each = pipeline::bodies::each(&context, &comm, &bodies)?.into_iter();
        Ok(BodyFractions(each.map(|outputs| Immersion::new(self.id, outputs)).collect()))
    }

    /// The fractions of `cells` alone, in the given order, and the warnings. Use it for cells that
    /// a solver has just moved or refined, say. Other cells cost nothing, unless the phase has an
    /// open surface, whose sides can only be found from the whole mesh. A closed surface counts as
    /// missing the mesh only if it misses the mesh's bounding box.
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse), or if the mesh has no such cell.
    pub fn alpha_of_cells<'p>(
        &self,
        cells: &[CellId],
        phase: impl Into<Phase<'p>>,
        method: impl Into<Choice>,
    ) -> Result<(Vec<f64>, Vec<Warning>), Error> {
        self.refuse_connection("some cells")?;
        let phase = phase.into();
        let (context, comm) = self.call_on(from_ref(&phase), method.into())?;
        pipeline::fractions_of(&context, &comm, &phase, cells)
    }

    /// The fractions of each of `phases`, where later phases cover earlier ones. It is as exact as
    /// [`immerse`](Self::immerse), also in a cell that several of them cut.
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
        self.refuse_connection("layers")?;
        let phases: Vec<_> = phases.into_iter().map(Into::into).collect();
        let (context, comm) = self.call_on(&phases, method.into())?;
        pipeline::layers::layers(&context, &comm, &phases)
    }

    /// A point and the normal of the middle plane, if the mesh is one cell thick or a wedge. For a
    /// single row of cells it is the plane across the row's thinnest direction.
    pub fn middle_plane(&self) -> Option<[[f64; 3]; 2]> {
        let (context, comm) = self.call(Choice::default()).ok()?;
        Some(section::middle_plane(&context, &comm)?.plane)
    }

    /// A point and the normal of the plane in which this immerser would take the section of
    /// `phase`, or `None` if it would take no section. All ranks call this together.
    ///
    /// # Errors
    /// If a section was [asked for](Self::with_planar), and the mesh is not one cell thick.
    pub fn section_of(&self, phase: &Phase<'_>) -> Result<Option<[[f64; 3]; 2]>, Error> {
        let section = self.call_on(from_ref(phase), Choice::default())?.0.section;
        Ok(section.map(|Section { normal, offset }| [(offset * normal).into(), normal.into()]))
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
        let container = container.into();
        let (context, comm) = self.call_on(from_ref(&container), Choice::default())?;
        pipeline::fill(&context, &comm, &container, up, amount)
    }

    /// The moments of an immersion that this immerser made [`with_moments`](Self::with_moments).
    ///
    /// # Errors
    /// If it was made without them, or by another immerser.
    pub fn moments<'i>(&'i self, immersion: &'i Immersion) -> Result<Moments<'i>, Error> {
        immersion.moments(self.id, Some(self.cells()?.mesh))
    }

    /// Combines an immersion of this mesh with the zone and the existing fields in `blend`.
    ///
    /// # Errors
    /// If a field does not have one fraction for each cell, or the zone names a cell that the mesh
    /// lacks.
    pub fn blend<'i>(&self, immersion: &'i Immersion, blend: &Blend) -> Result<Blended<'i>, Error> {
        let (context, comm) = self.call(Choice::default())?;
        comm.agree(context.check_memory("a fraction for each cell", size_of::<f64>()))?;
        blend.apply(context.cells, &comm, &immersion.outputs)
    }

    /// Returns a second immerser of this rank's mesh, whose options can be changed independently.
    /// It shares the tree and the indices that depend on the mesh alone, and does not communicate
    /// with other ranks.
    pub fn fork(&self) -> Immerser<'a> {
        let (id, mesh, options) = (self.id, self.mesh.clone(), self.options.clone());
        let (shared, plane) = (SharedFaces::default(), self.plane);
        Immerser { id, mesh, topology: None, shared, plane, options, communicator: Serial }
    }

    /// Whether this immerser is [`strict`](Self::strict).
    pub fn is_strict(&self) -> bool {
        self.options.strict
    }

    /// Returns the communicator, together with the faces that this rank shares.
    pub(crate) fn comm(&self) -> Comm<'_> {
        Comm::new(&self.communicator, &self.shared)
    }

    /// Finds the plane that the meshes of all ranks declare. All ranks call this whenever their
    /// meshes have changed.
    fn find_plane(&mut self) -> Result<(), Error> {
        let (context, comm) = self.call(Choice::default())?;
        self.plane = section::common_plane(&context, &comm);
        Ok(())
    }

    /// Returns the context and the communicator for a call that cuts these phases, with the section
    /// that they need.
    pub(crate) fn call_on(
        &self,
        phases: &[Phase<'_>],
        method: Choice,
    ) -> Result<(Context<'_>, Comm<'_>), Error> {
        let (context, comm) = self.call(method)?;
        let section = section::section_for(&context, &comm, self.plane, phases)?;
        Ok((Context { section, ..context }, comm))
    }

    /// Returns the context and the communicator for a call that cuts nothing, and so needs no
    /// section.
    pub(crate) fn call(&self, method: Choice) -> Result<(Context<'_>, Comm<'_>), Error> {
        let (algorithm, cells, comm) = (method.algorithm()?, self.cells()?, self.comm());
        let bounds = comm.union_of_bounds(cells.bounds());
        Ok((Context::new(cells, bounds, &self.shared, algorithm, &self.options), comm))
    }

    /// Returns the mesh's cells, or an error if the last move of the mesh failed.
    pub(crate) fn cells(&self) -> Result<Cells<'_>, Error> {
        let reason = "the last move_mesh failed; mend the mesh in another, or make a new immerser";
        self.mesh.as_deref().map(IndexedMesh::cells).ok_or(Error::BadMove { reason })
    }
}

/// Returns a number that no other immerser or prepared phase of this process has.
fn new_id() -> u64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    COUNT.fetch_add(1, Relaxed)
}

impl<C> fmt::Debug for Immerser<'_, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = self.mesh.as_ref().map_or(0, |mesh| mesh.cells().len());
        formatter.debug_struct("Immerser").field("cells", &cells).finish_non_exhaustive()
    }
}
