//! What one rank reads: a mesh, and from an OpenFOAM case whatever the options name.

use std::path::{Path, PathBuf};

use volfrac::io::foam::{Case, Patch};
use volfrac::{CellId, FaceId, Mesh, PolyMesh, io};

use crate::arguments::Arguments;
use crate::failure::Failure;

pub struct Part {
    pub path: PathBuf,
    pub mesh: PolyMesh,
    pub warnings: Vec<String>,
    /// Only if an option needs it.
    pub case: Option<Case>,
    pub processor_patches: Vec<Patch>,
    pub zone: Option<Vec<CellId>>,
    /// What the field holds, for `--add`.
    pub held: Option<Vec<f64>>,
    /// The fraction of each cell that the excluded fields leave free.
    pub room: Option<Vec<f64>>,
}

pub fn open_case(arguments: &Arguments) -> Result<Case, Failure> {
    let case = Case::open(arguments.mesh())?;
    Ok(match arguments.time {
        Some(time) => case.at_time(time)?,
        None => case,
    })
}

impl Part {
    pub fn read_whole(arguments: &Arguments) -> Result<Self, Failure> {
        if arguments.needs_case() {
            return Self::read_case(open_case(arguments)?, arguments);
        }
        let (mesh, warnings) = io::read_mesh_with_warnings(arguments.mesh())?;
        Ok(Self {
            warnings: warnings.iter().map(ToString::to_string).collect(),
            ..Self::of(arguments.mesh(), mesh)
        })
    }

    pub fn read_case(case: Case, arguments: &Arguments) -> Result<Self, Failure> {
        // A bad name is refused before the long work.
        for name in arguments.written_fields() {
            case.find_field(name)?;
        }
        let mut part = Self::of(case.folder(), case.read_mesh()?);
        if arguments.decomposed {
            part.processor_patches = case.read_processor_patches()?;
        }
        if let Some(zone) = &arguments.zone {
            part.zone = Some(case.read_cell_zone(&part.mesh, zone)?);
        }
        if let Some(name) = arguments.field.as_ref().filter(|_| arguments.add) {
            part.held = read_fractions(&case, &part.mesh, name)?;
        }
        for name in &arguments.exclude_field {
            let missing = || {
                Failure::about(
                    case.folder().display(),
                    format!("there is no field {name} to exclude; write it first"),
                )
            };
            let filled = read_fractions(&case, &part.mesh, name)?.ok_or_else(missing)?;
            let room = part.room.get_or_insert_with(|| vec![1.0; filled.len()]);
            room.iter_mut().zip(filled).for_each(|(room, filled)| *room -= filled);
        }
        Ok(Self { case: Some(case), ..part })
    }

    fn of(path: &Path, mesh: PolyMesh) -> Self {
        let path = path.to_owned();
        Self {
            path,
            mesh,
            warnings: Vec::new(),
            case: None,
            processor_patches: Vec::new(),
            zone: None,
            held: None,
            room: None,
        }
    }

    /// Refuses processor patches that do not fit the mesh or the number of ranks.
    pub fn check_patches(&self, ranks: usize) -> Result<(), Failure> {
        let fits = |patch: &&Patch| {
            (patch.faces().is_empty() || patch.faces().end <= self.mesh.face_count())
                && patch.neighbour_rank().is_some_and(|rank| rank < ranks)
        };
        self.processor_patches.iter().find(|patch| !fits(patch)).map_or(Ok(()), |patch| {
            let reason = format!(
                "the patch {} does not fit the mesh, or borders a processor folder that is missing; decompose the case again",
                patch.name()
            );
            Err(Failure::about(self.path.display(), reason))
        })
    }

    /// The faces at which the mesh goes on in another rank, each after that rank.
    pub fn shared_faces(&self) -> impl Iterator<Item = (usize, FaceId)> {
        let patches = self.processor_patches.iter().filter(|patch| !patch.is_cyclic());
        patches.flat_map(|patch| {
            patch.faces().filter_map(|face| Some((patch.neighbour_rank()?, FaceId::new(face))))
        })
    }
}

fn read_fractions(case: &Case, mesh: &PolyMesh, name: &str) -> Result<Option<Vec<f64>>, Failure> {
    // Solvers overshoot a little; a pressure or a distance does so by far more.
    const OVERSHOOT: f64 = 0.01;
    let Some(mut values) = case.read_field(mesh, name)? else { return Ok(None) };
    if let Some(cell) =
        values.iter().position(|value| !(-OVERSHOOT..=1.0 + OVERSHOOT).contains(value))
    {
        let reason = format!(
            "the field {name} is {} in cell {cell}, so it is no volume fraction; name another",
            values[cell]
        );
        return Err(Failure::about(case.folder().display(), reason));
    }
    values.iter_mut().for_each(|value| *value = value.clamp(0.0, 1.0));
    Ok(Some(values))
}
