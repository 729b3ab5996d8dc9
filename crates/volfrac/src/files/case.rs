//! An OpenFOAM case, or one of its processor folders, read for filling its fields.

use std::fmt::Display;
use std::thread;

use mesh_core::{FaceId, Mesh, PolyMesh};
use rustc_hash::FxHashSet;
use volfrac_io::foam::{Case, Fluid, Patch, StoredField};

use super::Fields;
use crate::Error;
use crate::immerser::Immerser;
use crate::options::Extent;
use crate::outputs::blend::{Blend, first_stray};
use crate::ranks::{Comm, Communicator, Threads, agree_plainly};
use crate::remark::Remedy;

/// One rank's part of a case, read together with everything that its [`Fields`] need. A case that
/// is not decomposed is one part.
#[derive(Debug)]
pub struct CasePart {
    case: Case,
    mesh: PolyMesh,
    pub(super) processor_patches: Vec<Patch>,
    pub(super) fields: Fields,
    /// The phases that the case lists, followed by any others for which the user gave a density.
    pub(super) fluids: Vec<Fluid>,
    listed_count: usize,
    blend: Blend,
}

impl CasePart {
    /// Reads a whole case.
    ///
    /// # Errors
    /// If the mesh, the zone or a field to blend with cannot be read, or [`Case::check_target`]
    /// refuses a field.
    pub fn read(case: Case, fields: &Fields) -> Result<Self, Error> {
        // A field that must not be written is refused before the long computation.
        for name in fields.written() {
            case.check_target(name)?;
        }
        let mut names = fields.written().chain(&fields.excluded);
        let mut seen = FxHashSet::default();
        if let Some(name) = names.find(|&name| !seen.insert(name)) {
            let reason =
                format!("the field {name} is named twice; give each part of the job its own");
            return Err(bad_case(&case, reason));
        }
        let (mesh, mut blend) = (case.read_mesh()?, Blend::default());
        if let Some(zone) = &fields.zone {
            blend = blend.within(case.read_cell_zone(&mesh, zone)?);
        }
        if fields.adds
            && let Some(name) = &fields.fraction
        {
            let held = read_fractions(&case, &mesh, name)?;
            blend = blend.adding_to(held.unwrap_or_else(|| vec![0.0; mesh.cell_count()]));
        }
        for name in &fields.excluded {
            let missing =
                || bad_case(&case, format!("there is no field {name} to exclude; write it first"));
            blend = blend.excluding(read_fractions(&case, &mesh, name)?.ok_or_else(missing)?);
        }
        let mut fluids = case.read_fluids();
        let listed_count = fluids.len();
        for (name, density) in &fields.densities {
            match fluids.iter_mut().find(|fluid| fluid.name == *name) {
                Some(fluid) => fluid.density = Some(*density),
                None => fluids.push(Fluid { name: name.clone(), density: Some(*density) }),
            }
        }
        let (processor_patches, fields) = (Vec::new(), fields.clone());
        Ok(Self { case, mesh, processor_patches, fields, fluids, listed_count, blend })
    }

    /// Reads one of the [`processors`](Case::processors) of a case, as a rank under MPI does.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_processor(processor: Case, fields: &Fields) -> Result<Self, Error> {
        let part = Self::read(processor, fields)?;
        Ok(Self { processor_patches: part.case.read_processor_patches()?, ..part })
    }

    /// Reads every processor folder and runs `work` on it, each on a thread that stands for its
    /// rank. They share the workers of the global pool.
    ///
    /// # Errors
    /// If the case is not decomposed, or a rank fails. The error is that of the first rank that
    /// failed.
    pub fn for_each_processor<T: Send, E: Display + From<Error> + Send>(
        case: &Case,
        fields: &Fields,
        work: impl Fn(&Self, &Threads) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let (processors, work) = (case.processors().map_err(Error::from)?, &work);
        let group = Threads::group(processors.len());
        thread::scope(|scope| {
            let spawn = |(processor, ranks): (Case, Threads)| {
                let run = move || {
                    work(&agree_plainly(&ranks, Self::read_processor(processor, fields))?, &ranks)
                };
                thread::Builder::new().spawn_scoped(scope, run).map_err(|error| {
                    let reason =
                        format!("cannot start a thread for each processor folder: {error}");
                    bad_case(case, reason)
                })
            };
            let threads: Vec<_> =
                processors.into_iter().zip(group).map(spawn).collect::<Result<_, _>>()?;
            let results: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
            let resume = |panic| std::panic::resume_unwind(panic);
            results.into_iter().map(|result| result.unwrap_or_else(resume)).collect()
        })
    }

    /// The case or processor folder.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The mesh of this part.
    pub fn mesh(&self) -> &PolyMesh {
        &self.mesh
    }

    /// The zone and the existing fields with which the fractions are to be combined.
    pub fn blend(&self) -> &Blend {
        &self.blend
    }

    /// Makes an immerser that is connected to the other parts; pass
    /// [`Serial`](crate::ranks::Serial) for a whole case. It knows the case's gravity, and computes
    /// distances everywhere if a distance field is to be written. All ranks call this together, and
    /// likewise the methods that take the immerser.
    ///
    /// # Errors
    /// If the processor patches do not fit the mesh or each other.
    pub fn immerser<C: Communicator>(&self, ranks: C) -> Result<Immerser<'_, C>, Error> {
        let immerser = self.check_patches(ranks.size()).and_then(|()| Immerser::new(&self.mesh));
        let patches = self.processor_patches.iter().filter(|patch| !patch.is_cyclic());
        let shared = patches
            .flat_map(|patch| patch.faces().map(|face| (neighbour(patch), FaceId::new(face))));
        let immerser = agree_plainly(&ranks, immerser)?.with_ranks(ranks, shared)?;
        // Gravity only serves a plausibility check, so a file that cannot be read is left for the
        // solver to report.
        let immerser =
            immerser.with_gravity(self.case.read_gravity().ok().flatten().unwrap_or_default());
        Ok(match self.fields.distance {
            Some(_) => immerser.with_cell_distances(Extent::Everywhere),
            None => immerser,
        })
    }

    /// Checks that each processor patch fits the mesh, and borders on one of the `ranks`.
    pub(super) fn check_patches(&self, ranks: usize) -> Result<(), Error> {
        let fits = |patch: &&Patch| {
            self.fits(patch) && patch.neighbour_rank().is_some_and(|rank| rank < ranks)
        };
        self.processor_patches.iter().find(|patch| !fits(patch)).map_or(Ok(()), |patch| {
            let reason = format!("the patch {} does not fit the mesh, or borders a processor folder that is missing; decompose the case again", patch.name());
            Err(self.fault(reason))
        })
    }

    /// Whether the mesh has all the faces of a patch.
    fn fits(&self, patch: &Patch) -> bool {
        patch.faces().is_empty() || patch.faces().end <= self.mesh.face_count()
    }

    /// Reads the part's own patches, which are those that do not lie between ranks.
    pub(super) fn own_patches(&self, comm: &Comm<'_>) -> Result<Vec<Patch>, Error> {
        let mut patches = comm.agree(self.case.read_patches().map_err(Error::from))?;
        patches.retain(|patch| !patch.is_between_ranks());
        let misfit = patches.iter().find(|patch| !self.fits(patch)).map(Patch::name);
        let reason = |name| format!("the patch {name} does not fit the mesh; make the mesh again");
        self.refuse_any(comm, misfit.map(reason))?;
        Ok(patches)
    }

    /// Checks that all ranks have the same patches, as they must for work that they do together
    /// patch by patch. `decomposePar` gives each folder every patch.
    pub(super) fn check_same_patches(
        &self,
        comm: &Comm<'_>,
        patches: &[Patch],
    ) -> Result<(), Error> {
        let names: Vec<_> = patches.iter().map(|patch| patch.name().to_owned()).collect();
        let reason =
            "its patches are not those of the other processor folders; decompose the case again";
        self.refuse_any(comm, (comm.union_of_names(&names) != names).then_some(reason))
    }

    /// Fails on all ranks if any of them has a `reason` to refuse its part.
    pub(super) fn refuse_any(
        &self,
        comm: &Comm<'_>,
        reason: Option<impl Into<String>>,
    ) -> Result<(), Error> {
        comm.agree(reason.map_or(Ok(()), |reason| Err(self.fault(reason))))
    }

    pub(super) fn fault(&self, reason: impl Into<String>) -> Error {
        bad_case(&self.case, reason.into())
    }

    pub(super) fn refusal(&self, reason: String, remedy: impl Into<Option<Remedy>>) -> Error {
        Error::BadCase { folder: self.case.folder().to_owned(), reason, remedy: remedy.into() }
    }

    /// The phases that the case itself lists.
    pub(super) fn listed_fluids(&self) -> &[Fluid] {
        &self.fluids[..self.listed_count]
    }

    pub(super) fn read_stored(
        &self,
        comm: &Comm<'_>,
        name: &str,
    ) -> Result<Option<StoredField>, Error> {
        comm.agree(self.case.read_stored_field(&self.mesh, name).map_err(Error::from))
    }

    /// Reads the fraction of a phase in each cell, if the case has a field for it.
    pub(super) fn stored_fraction(&self, phase: &str) -> Result<Option<Vec<f64>>, Error> {
        read_fractions(&self.case, &self.mesh, &format!("alpha.{phase}"))
    }
}

pub(super) fn neighbour(patch: &Patch) -> usize {
    patch.neighbour_rank().unwrap_or_default()
}

fn bad_case(case: &Case, reason: String) -> Error {
    Error::BadCase { folder: case.folder().to_owned(), reason, remedy: None }
}

/// Reads a field if it exists, and checks that its values are volume fractions.
fn read_fractions(case: &Case, mesh: &PolyMesh, name: &str) -> Result<Option<Vec<f64>>, Error> {
    let Some(values) = case.read_field(mesh, name)? else { return Ok(None) };
    let Some(cell) = first_stray(&values) else { return Ok(Some(values)) };
    let value = values[cell];
    let reason = format!(
        "the field {name} is {value} in cell {cell}, so it is no volume fraction; name another"
    );
    Err(bad_case(case, reason))
}
