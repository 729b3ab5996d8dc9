//! What a dictionary can refer to: the case's files, an installation and the environment.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Place;
use super::place::Unknown;
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::Case;
use crate::foam::locate::{name, parent};
use crate::source::Source;

pub(crate) struct Surroundings {
    /// The folder of the whole case, even for a file in a processor folder.
    pub(super) case: PathBuf,
    /// If set, these files and variables replace the disk and the environment.
    sealed: Option<Sealed>,
    /// Whether to skip a missing file of `etc/caseDicts`, because no such file sets the entries
    /// that the caller needs.
    pub(super) skips_templates: bool,
}

struct Sealed {
    files: FxHashMap<PathBuf, Vec<u8>>,
    variables: FxHashMap<String, String>,
}

impl Case {
    pub(in crate::foam) fn surroundings(&self) -> Surroundings {
        let folder = self.undivided_folder();
        let case = std::path::absolute(&folder).unwrap_or(folder);
        Surroundings { case, sealed: None, skips_templates: false }
    }
}

impl Surroundings {
    /// Makes the surroundings of a case in `/case` that has only these files, and no environment.
    pub fn sealed(files: &[(&str, &[u8])]) -> Self {
        let files = files.iter().map(|(path, bytes)| (path.into(), bytes.to_vec())).collect();
        let sealed = Some(Sealed { files, variables: FxHashMap::default() });
        Self { case: "/case".into(), sealed, skips_templates: false }
    }

    #[cfg(any(fuzzing, test))]
    pub fn with_variable(mut self, name: &str, value: &str) -> Self {
        if let Some(sealed) = &mut self.sealed {
            sealed.variables.insert(name.into(), value.into());
        }
        self
    }

    pub fn skipping_templates(self) -> Self {
        Self { skips_templates: true, ..self }
    }

    fn environment(&self, name: &str) -> Option<String> {
        let value = match &self.sealed {
            Some(sealed) => sealed.variables.get(name).cloned(),
            None => std::env::var(name).ok(),
        };
        value.filter(|value| !value.is_empty())
    }

    pub(super) fn has_installation(&self) -> bool {
        self.environment("WM_PROJECT_DIR").or_else(|| self.environment("FOAM_ETC")).is_some()
    }

    /// Returns an environment variable as an OpenFOAM program would see it.
    pub(super) fn variable(
        &self,
        variable: &str,
        place: &Place,
    ) -> Result<Option<String>, Unknown> {
        let unknown = |cause: &str| {
            let variable = quoted(format!("${variable}").as_bytes());
            let message = format!("{variable} {cause}, or set the variable");
            Err(place.unknown(ErrorKind::Unsupported, message))
        };
        let is_openfoams = variable.starts_with("FOAM_") || variable.starts_with("WM_");
        match (variable, self.environment(variable)) {
            ("FOAM_CASE", _) => Ok(Some(self.case.to_string_lossy().into_owned())),
            ("FOAM_CASENAME", _) => Ok(Some(name(&self.case))),
            ("FOAM_EXECUTABLE" | "FOAM_APPLICATION", None) => {
                unknown("depends on the program that reads the file; write the value here")
            }
            // The tag makes `$FOAM_ETC/name` behave as `<etc>/name`, in the search and in messages.
            ("FOAM_ETC", None) => Ok(Some("<etc>".to_owned())),
            (_, None) if is_openfoams && !self.has_installation() => {
                unknown("comes from OpenFOAM; activate an installation")
            }
            (_, value) => Ok(value),
        }
    }

    /// Where `#includeEtc` looks: the user's folders, the site's, then the installation's.
    pub(super) fn etc_folders(&self) -> Vec<PathBuf> {
        let folder =
            |variable, within: &str| Some(Path::new(&self.environment(variable)?).join(within));
        let api = self.environment("FOAM_API");
        // OpenFOAM.com keeps the versions of a site beside `etc`, and OpenFOAM.org within it.
        let version = api.or_else(|| self.environment("WM_PROJECT_VERSION")).unwrap_or_default();
        let site = folder("WM_PROJECT_SITE", "").or_else(|| folder("WM_PROJECT_DIR", "site"));
        let folders = [
            folder("HOME", &format!(".OpenFOAM/{version}")),
            folder("HOME", ".OpenFOAM"),
            site.as_ref().map(|site| site.join(&version).join("etc")),
            site.as_ref().map(|site| site.join("etc").join(&version)),
            site.as_ref().map(|site| site.join("etc")),
            folder("WM_PROJECT_DIR", "etc"),
            folder("FOAM_ETC", ""),
        ];
        folders.into_iter().flatten().collect()
    }

    /// Returns the paths that a file name may stand for, the likelier first. A relative name starts
    /// from `folder`.
    pub(super) fn paths(&self, name: &str, folder: &Path) -> Vec<PathBuf> {
        let (first, rest) = name.split_once('/').unwrap_or((name, ""));
        let rest = rest.trim_start_matches('/');
        match first {
            "<case>" => vec![self.case.join(rest)],
            "<system>" => vec![self.case.join("system").join(rest)],
            "<constant>" => vec![self.case.join("constant").join(rest)],
            "~" => vec![Path::new(&self.environment("HOME").unwrap_or_default()).join(rest)],
            // OpenFOAM resolves `./name` from its working folder, which is usually the case.
            "." => vec![self.case.join(rest), folder.join(rest)],
            _ => vec![folder.join(name)],
        }
    }

    /// The regular file at `path`, or else its gzipped form. A pipe or device could block for ever.
    pub(super) fn find(&self, path: &Path) -> Option<PathBuf> {
        match &self.sealed {
            Some(sealed) => sealed.files.contains_key(path).then(|| path.to_owned()),
            None => crate::foam::file::find(&parent(path), path.file_name()?.to_str()?),
        }
    }

    /// Returns a key that is the same for all spellings of a path.
    pub(super) fn identity(&self, path: &Path) -> PathBuf {
        let folder = if self.sealed.is_none() { parent(path).canonicalize().ok() } else { None };
        folder.map_or_else(|| path.to_owned(), |folder| folder.join(name(path)))
    }

    /// Reads a file that [`Self::find`] has found. An included file may be empty.
    pub(super) fn read(&self, path: &Path) -> Result<Source, Error> {
        let empty = || Source { path: path.to_owned(), bytes: Vec::new(), gzipped: false };
        let source = match &self.sealed {
            Some(sealed) => Source::from_bytes(path, sealed.files[path].clone()),
            // Files in `/proc` look like regular files of zero length, and reading some of them
            // blocks.
            None if path.metadata().is_ok_and(|metadata| metadata.len() == 0) => Ok(empty()),
            None => Source::read(path),
        };
        source.or_else(
            |error| if error.kind() == ErrorKind::Empty { Ok(empty()) } else { Err(error) },
        )
    }
}
