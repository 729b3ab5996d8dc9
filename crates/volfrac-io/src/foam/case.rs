//! A case, or one region or processor folder of it.

use std::path::{Path, PathBuf};

use super::file;
use super::locate::{self, subfolders};
use super::time::{time_of, times};
use crate::error::{Error, ErrorKind};
use crate::remedy::Remedy;

/// An OpenFOAM case, or one region or processor folder of it.
///
/// A case holds only paths, and each method reads the files that it needs.
#[derive(Clone, Debug)]
pub struct Case {
    pub(super) folder: PathBuf,
    pub(super) region: Option<String>,
    pub(super) time: Option<String>,
    /// Whether the time is the latest of each folder, if `time` names none.
    pub(super) is_at_latest_time: bool,
    pub(super) are_fields_constant: bool,
    /// The polyMesh folder, if the path named one.
    pub(super) named_mesh: Option<PathBuf>,
    /// Whether the path named a mesh or a region, and not only the case.
    pub(super) is_region_chosen: bool,
}

impl Case {
    /// Finds the case from its folder, a `.foam` file in it, a `polyMesh` folder, a time folder,
    /// or a region's folder such as `constant/fluid`.
    ///
    /// # Errors
    /// If the path does not exist, or is a file that is not OpenFOAM's.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        locate::locate(path.as_ref())
    }

    /// Returns the case at the given time, instead of the time that the solver starts from.
    ///
    /// # Errors
    /// If the time is not finite.
    pub fn at_time(mut self, time: f64) -> Result<Self, Error> {
        if !time.is_finite() {
            let message = format!("{time} is not a time");
            return Err(Error::new(&self.folder, ErrorKind::Invalid, message));
        }
        self.time = Some(self.folder_name(time));
        self.is_at_latest_time = false;
        Ok(self)
    }

    /// Returns the case at its latest time, or at 0 if it has no time folder. Its
    /// [`processors`](Case::processors) are at the latest time of the processor folders.
    ///
    /// # Errors
    /// If the case's folder cannot be listed.
    pub fn at_latest_time(self) -> Result<Self, Error> {
        self.folder.read_dir().map_err(|error| Error::io(&self.folder, "list", &error))?;
        Ok(Self { time: None, is_at_latest_time: true, ..self })
    }

    /// Returns a copy of the case that reads and writes its fields in `constant`.
    #[must_use]
    pub fn in_constant(&self) -> Self {
        Self { are_fields_constant: true, ..self.clone() }
    }

    /// The name of the folder that fields are read from and written to.
    pub(super) fn field_instance(&self) -> Result<String, Error> {
        if self.are_fields_constant { Ok("constant".to_owned()) } else { self.time() }
    }

    /// The folder that holds `constant` and the time folders.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The region's name, unless it is the default region.
    pub fn region(&self) -> Option<&str> {
        self.region.as_deref()
    }

    /// The region's folder within `constant` or a time folder.
    pub(super) fn region_folder(&self, case: &Path, instance: &str) -> PathBuf {
        let mut folder = case.join(instance);
        folder.extend(&self.region);
        folder
    }

    /// The polyMesh folders that a file is sought in, as the solver would: from the case's time
    /// back to `constant`, since moved points and refined meshes are written among the fields.
    pub(super) fn mesh_folders(&self) -> Result<Vec<PathBuf>, Error> {
        if let Some(folder) = &self.named_mesh {
            return Ok(vec![folder.clone()]);
        }
        let folder = |instance: &str| self.region_folder(&self.folder, instance).join("polyMesh");
        let mut instances = times(&self.folder);
        instances.retain(|(_, name)| folder(name).is_dir());
        if !instances.is_empty() {
            let now = time_of(&self.time()?).unwrap_or_default();
            instances.retain(|(time, _)| *time <= now);
        }
        let names = instances.iter().rev().map(|(_, name)| name.as_str()).chain(["constant"]);
        Ok(names.map(folder).collect())
    }

    pub(super) fn find_mesh_file(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        Ok(self.mesh_folders()?.iter().find_map(|folder| file::find(folder, name)))
    }

    pub(super) fn mesh_file(&self, name: &str) -> Result<PathBuf, Error> {
        if let Some(path) = self.find_mesh_file(name)? {
            return Ok(path);
        }
        let folders = self.mesh_folders()?;
        let has_mesh = |folder: &&PathBuf| {
            locate::MESH_FILES.iter().any(|name| file::find(folder, name).is_some())
        };
        let Some(folder) = folders.iter().rfind(has_mesh) else { return Err(self.no_mesh()) };
        let message = "this file of the mesh is missing; copy the whole polyMesh folder, or make the mesh again";
        Err(Error::new(&folder.join(name), ErrorKind::NotFound, message))
    }

    /// The regions that have meshes of their own.
    pub(super) fn regions(&self) -> Vec<String> {
        let constant = self.folder.join("constant");
        let mut regions = subfolders(&constant);
        regions.retain(|name| constant.join(name).join("polyMesh").is_dir());
        regions
    }

    /// The advice to name one of the `regions`, which must not be empty.
    pub(super) fn naming_a_region(&self, regions: &[String]) -> String {
        let example = self.undivided_folder().join("constant").join(&regions[0]);
        format!("name one of its regions ({}), such as {}", regions.join(", "), example.display())
    }

    fn no_mesh(&self) -> Error {
        let sought = self.region_folder(Path::new(""), "constant").join("polyMesh");
        let error = |advice: &str| {
            let message = format!("there is no mesh in {}; {advice}", sought.display());
            Error::new(&self.folder, ErrorKind::NotFound, message)
        };
        let regions = self.regions();
        if !regions.is_empty() {
            error(&self.naming_a_region(&regions))
        } else if self.is_decomposed() {
            error("it is decomposed, so work on its processor folders")
                .or_remedy(Remedy::Decomposed)
        } else if ["constant", "system"].iter().any(|name| self.folder.join(name).is_dir()) {
            error("make the mesh first, with blockMesh for example")
        } else {
            error("name an OpenFOAM case or a mesh file")
        }
    }
}
