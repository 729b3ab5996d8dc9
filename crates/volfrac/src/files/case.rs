//! Filling the fields of an OpenFOAM case, or of one of its processor folders.

use std::fmt::Display;
use std::path::Path;
use std::thread;

use mesh_core::{FaceId, Mesh, PolyMesh};
use volfrac_io::foam::{Case, Field, Patch, StagedField};

use crate::Error;
use crate::immerser::Immerser;
use crate::immersion::Immersion;
use crate::options::Extent;
use crate::outputs::blend::{Blend, first_stray};
use crate::ranks::{Communicator, Link, Threads, agree};

/// Which fields of a case to write, and how. The default writes none.
#[derive(Clone, Debug, Default)]
pub struct Fields {
    fraction: Option<String>,
    distance: Option<String>,
    zone: Option<String>,
    excluded: Vec<String>,
    adds: bool,
}

impl Fields {
    /// Writes the fractions into this field, keeping its boundary conditions.
    #[must_use]
    pub fn fraction(self, name: impl Into<String>) -> Self {
        Self { fraction: Some(name.into()), ..self }
    }

    /// Writes the signed distances at the cells' centres into this field.
    #[must_use]
    pub fn distance(self, name: impl Into<String>) -> Self {
        Self { distance: Some(name.into()), ..self }
    }

    /// Fills only the cells of this cell zone.
    #[must_use]
    pub fn zone(self, name: impl Into<String>) -> Self {
        Self { zone: Some(name.into()), ..self }
    }

    /// Keeps out of the space that this field fills. It may be repeated.
    #[must_use]
    pub fn excluding(mut self, name: impl Into<String>) -> Self {
        self.excluded.push(name.into());
        self
    }

    /// Adds the phase to what the field of fractions holds, instead of replacing that.
    #[must_use]
    pub fn adding(self) -> Self {
        Self { adds: true, ..self }
    }
}

/// One rank's part of a case, with all that its [`Fields`] need read. A case that is not
/// decomposed is one part.
#[derive(Debug)]
pub struct CasePart {
    case: Case,
    mesh: PolyMesh,
    processor_patches: Vec<Patch>,
    fields: Fields,
    blend: Blend,
}

impl CasePart {
    /// Reads a whole case.
    ///
    /// # Errors
    /// If the mesh, the zone or a field to blend with cannot be read, or a name is not valid.
    pub fn read(case: Case, fields: &Fields) -> Result<Self, Error> {
        // A bad name is refused before the long work.
        for name in fields.fraction.iter().chain(&fields.distance) {
            case.find_field(name)?;
        }
        let names = || fields.fraction.iter().chain(&fields.distance).chain(&fields.excluded);
        if let Some((_, name)) = names()
            .enumerate()
            .find(|(index, name)| names().take(*index).any(|other| other == *name))
        {
            return Err(bad_case(
                &case,
                format!("the field {name} is named twice; give each part of the job its own"),
            ));
        }
        let (mesh, mut blend) = (case.read_mesh()?, Blend::default());
        if let Some(zone) = &fields.zone {
            blend = blend.within(case.read_cell_zone(&mesh, zone)?);
        }
        if let Some(name) = fields.fraction.as_ref().filter(|_| fields.adds) {
            let held = read_fractions(&case, &mesh, name)?;
            blend = blend.adding_to(held.unwrap_or_else(|| vec![0.0; mesh.cell_count()]));
        }
        for name in &fields.excluded {
            let missing =
                || bad_case(&case, format!("there is no field {name} to exclude; write it first"));
            blend = blend.excluding(read_fractions(&case, &mesh, name)?.ok_or_else(missing)?);
        }
        Ok(Self { case, mesh, processor_patches: Vec::new(), fields: fields.clone(), blend })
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
    /// That of the first rank that failed, or if the case is not decomposed.
    pub fn for_each_processor<T: Send, E: Display + From<Error> + Send>(
        case: &Case,
        fields: &Fields,
        work: impl Fn(&Self, &Threads) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let (processors, work) = (case.processors().map_err(Error::from)?, &work);
        let group = Threads::group(processors.len());
        thread::scope(|scope| {
            let spawn = |(processor, ranks): (Case, Threads)| {
                let run =
                    move || work(&agree(&ranks, Self::read_processor(processor, fields))?, &ranks);
                thread::Builder::new().spawn_scoped(scope, run).map_err(|error| {
                    bad_case(
                        case,
                        format!("cannot start a thread for each processor folder: {error}"),
                    )
                })
            };
            let threads: Vec<_> =
                processors.into_iter().zip(group).map(spawn).collect::<Result<_, _>>()?;
            let results: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
            results
                .into_iter()
                .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    /// The case or processor folder.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// Its mesh.
    pub fn mesh(&self) -> &PolyMesh {
        &self.mesh
    }

    /// The zone and the fields that the fractions are to be fitted into.
    pub fn blend(&self) -> &Blend {
        &self.blend
    }

    /// An immerser that is joined to the other parts; pass [`Serial`](crate::ranks::Serial) for a
    /// whole case. It computes distances everywhere if a field is to hold them. All ranks call
    /// this and the methods after it together.
    ///
    /// # Errors
    /// If the processor patches do not fit the mesh or each other.
    pub fn immerser<C: Communicator>(&self, ranks: C) -> Result<Immerser<'_, C>, Error> {
        let immerser = self.check_patches(ranks.size()).and_then(|()| Immerser::new(&self.mesh));
        let patches = self.processor_patches.iter().filter(|patch| !patch.is_cyclic());
        let shared = patches
            .flat_map(|patch| patch.faces().map(|face| (neighbour(patch), FaceId::new(face))));
        let immerser = agree(&ranks, immerser)?.with_ranks(ranks, shared)?;
        Ok(match self.fields.distance {
            Some(_) => immerser.with_cell_distances(Extent::Everywhere),
            None => immerser,
        })
    }

    /// Blends an immersion and writes the fields. `immerser` must be this part's.
    ///
    /// # Errors
    /// If a field cannot be written. No field of any rank is replaced before all are ready.
    pub fn write<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        immersion: &Immersion,
    ) -> Result<(), Error> {
        let blended = immerser.blend(immersion, &self.blend)?;
        self.stage(immerser, blended.alpha(), immersion.cell_distances())?.commit(immerser)
    }

    /// Writes the fields beside their targets, for a caller with more to do before they count.
    ///
    /// # Errors
    /// If the values are not one for each cell, or a field cannot be written.
    pub fn stage<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        alpha: &[f64],
        distances: Option<&[f64]>,
    ) -> Result<StagedFields, Error> {
        let fields = [
            (&self.fields.fraction, alpha, 0),
            (&self.fields.distance, distances.unwrap_or_default(), 1),
        ];
        let stage = |(name, values, metres): (&Option<String>, _, _)| {
            Some(self.stage_field(
                &immerser.link(),
                name.as_ref()?,
                values,
                [0, metres, 0, 0, 0, 0, 0],
            ))
        };
        fields.into_iter().filter_map(stage).collect::<Result<_, _>>().map(StagedFields)
    }

    fn check_patches(&self, ranks: usize) -> Result<(), Error> {
        let fits = |patch: &&Patch| {
            (patch.faces().is_empty() || patch.faces().end <= self.mesh.face_count())
                && patch.neighbour_rank().is_some_and(|rank| rank < ranks)
        };
        self.processor_patches.iter().find(|patch| !fits(patch)).map_or(Ok(()), |patch| {
            let reason = format!("the patch {} does not fit the mesh, or borders a processor folder that is missing; decompose the case again", patch.name());
            Err(bad_case(&self.case, reason))
        })
    }

    /// A processor patch holds the values of the cells across it.
    fn stage_field(
        &self,
        link: &Link<'_>,
        name: &str,
        values: &[f64],
        dimensions: [i8; 7],
    ) -> Result<StagedField, Error> {
        let (given, count) = (values.len(), self.mesh.cell_count());
        let reason = format!(
            "the field {name} got {given} values for {count} cells; use an immersion by this part's own immerser"
        );
        let fits = (given == count).then_some(()).ok_or(bad_case(&self.case, reason));
        link.agree(fits.and_then(|()| self.check_patches(link.size())))?;

        let mut outgoing = vec![Vec::new(); link.size()];
        for patch in &self.processor_patches {
            let beside =
                patch.faces().map(|face| values[self.mesh.owner(FaceId::new(face)).index()]);
            outgoing[neighbour(patch)].extend(beside);
        }
        let incoming = link.exchange(outgoing.clone());
        let staged = || {
            if let Some(rank) =
                (0..link.size()).find(|&rank| incoming[rank].len() != outgoing[rank].len())
            {
                return Err(bad_case(
                    &self.case,
                    format!(
                        "its patches do not match those of processor{rank}; decompose the case again"
                    ),
                ));
            }
            let mut unread: Vec<&[f64]> = incoming.iter().map(Vec::as_slice).collect();
            let mut field = Field::new(name, values).dimensions(dimensions);
            for patch in &self.processor_patches {
                let across = unread[neighbour(patch)].split_off(..patch.faces().len());
                field = field.patch_values(patch.name(), across.unwrap_or_default());
            }
            Ok(self.case.stage_field(&self.mesh, &field)?)
        };
        link.agree(staged())
    }
}

/// Fields that are written but not yet in place. Dropping this discards them.
#[derive(Debug)]
#[must_use]
pub struct StagedFields(Vec<StagedField>);

impl StagedFields {
    /// Where they will be: the fractions first, then the distances.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(StagedField::path)
    }

    /// Puts them in place.
    ///
    /// # Errors
    /// If that fails on any rank.
    pub fn commit<C: Communicator>(self, immerser: &Immerser<'_, C>) -> Result<(), Error> {
        immerser
            .link()
            .agree(self.0.into_iter().try_for_each(StagedField::commit).map_err(Error::from))
    }
}

fn neighbour(patch: &Patch) -> usize {
    patch.neighbour_rank().unwrap_or_default()
}

fn bad_case(case: &Case, reason: String) -> Error {
    Error::BadCase { folder: case.folder().to_owned(), reason }
}

fn read_fractions(case: &Case, mesh: &PolyMesh, name: &str) -> Result<Option<Vec<f64>>, Error> {
    let Some(values) = case.read_field(mesh, name)? else { return Ok(None) };
    match first_stray(&values) {
        Some(cell) => Err(bad_case(
            case,
            format!(
                "the field {name} is {} in cell {cell}, so it is no volume fraction; name another",
                values[cell]
            ),
        )),
        None => Ok(Some(values)),
    }
}
