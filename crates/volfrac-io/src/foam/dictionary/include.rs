//! Finds and opens the file that `#include` or a related directive names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::place::{Stop, deferred};
use super::reader::Reader;
use super::token::Lexer;
use super::{Entry, Place, Surroundings};
use crate::error::{Error, ErrorKind};
use crate::foam::locate::parent;
use crate::source::Source;

const CONSTRAINT_TYPES: &str = "caseDicts/setConstraintTypes";

/// The directives that skip a missing file.
const OPTIONAL: [&str; 3] = ["#includeIfPresent", "#sinclude", "#sincludeEtc"];

/// Builds a stand-in for [`CONSTRAINT_TYPES`], which gives each constraint patch the condition
/// named after its type.
fn constraint_types() -> Source {
    let plain = "empty wedge symmetry symmetryPlane cyclic cyclicSlip cyclicRepeatAMI \
        nonuniformTransformCyclic overset internal nonConformalError";
    let valued = "cyclicAMI cyclicACMI processor processorCyclic nonConformalCyclic \
        nonConformalProcessorCyclic";
    let entries = |kinds: &str, value: &str| -> String {
        kinds.split(' ').map(|kind| format!("{kind} {{ type {kind}; {value}}}\n")).collect()
    };
    let text = entries(plain, "") + &entries(valued, "value $internalField; ");
    Source { path: Path::new("<etc>").join(CONSTRAINT_TYPES), bytes: text.into(), gzipped: false }
}

impl Reader<'_> {
    pub fn is_include(word: &str) -> bool {
        matches!(word, "#include" | "#includeEtc") || OPTIONAL.contains(&word)
    }

    /// Reads the directive's argument and opens that file. Returns `None` if the file is missing
    /// and may be skipped.
    pub fn open_include(
        &mut self,
        word: &str,
        place: &Place,
        lexer: &mut Lexer,
    ) -> Result<Option<Arc<Source>>, Stop> {
        let written = lexer.require("a file's name")?;
        let name = self.interpolate(&written.text(), place, true)?;
        // Looking for a file is slow beside reading a token, so it counts as 50 of them.
        self.spend(50, place)?;
        let surroundings = self.surroundings;
        let in_etc = if word.ends_with("Etc") && !name.starts_with(['/', '<']) {
            Some(name.as_str())
        } else {
            etc_name(&name)
        };
        let candidates = match in_etc {
            Some(name) => {
                surroundings.etc_folders().iter().map(|folder| folder.join(name)).collect()
            }
            None => surroundings.paths(&name, &parent(&place.file.path)),
        };
        if let Some(path) = candidates.iter().find_map(|path| surroundings.find(path)) {
            return self.open(path, place).map(Some);
        }
        let message = match in_etc {
            Some(CONSTRAINT_TYPES) => return Ok(Some(Arc::new(constraint_types()))),
            Some(name) if surroundings.skips_templates && name.starts_with("caseDicts/") => {
                return Ok(None);
            }
            Some(name) if !surroundings.has_installation() => format!(
                "{} is needed from OpenFOAM's etc folder; activate an OpenFOAM installation, or copy the file's entries here",
                shown(Path::new(name))
            ),
            _ if OPTIONAL.contains(&word) => return Ok(None),
            _ => format!(
                "the included {} is missing, or is not a regular file; correct the path",
                shown(candidates.last().map_or(Path::new(&name), PathBuf::as_path))
            ),
        };
        Err(place.unknown(ErrorKind::NotFound, message).into())
    }

    fn open(&mut self, path: PathBuf, place: &Place) -> Result<Arc<Source>, Stop> {
        // A file's own includes are relative to the path that led to it, so a link is another file.
        let identity = self.surroundings.identity(&path);
        if let Some(file) = self.included.get(&identity) {
            self.spend(file.bytes.len() / 32, place)?;
            return Ok(file.clone());
        }
        let file = Arc::new(self.surroundings.read(&path)?);
        self.included.insert(identity, file.clone());
        self.files.push(path);
        Ok(file)
    }
}

impl Surroundings {
    /// Finds the file that an entry names. A relative path is tried in each of these `folders` of
    /// the case.
    pub fn named_file(&self, entry: &Entry, folders: &[&str]) -> Result<PathBuf, Error> {
        let place = &entry.place;
        let name = Reader::new(&place.file, self).interpolate(entry.text()?, place, false);
        let name = deferred(name)?.map_err(|unknown| unknown.error())?;
        let paths = |folder: &&str| self.paths(&name, &self.case.join(folder));
        let candidates: Vec<_> = folders.iter().flat_map(paths).collect();
        candidates.iter().find_map(|path| self.find(path)).ok_or_else(|| {
            let path = shown(candidates.last().map_or(Path::new(&name), PathBuf::as_path));
            let message = format!("{path} is missing, or is not a regular file; correct the path");
            place.error(ErrorKind::NotFound, message)
        })
    }
}

fn shown(path: &Path) -> String {
    path.display().to_string().replace(char::is_control, "?")
}

/// Returns the path that follows `<etc>/`, `<etc:ugo>/` or `~OpenFOAM/`.
fn etc_name(name: &str) -> Option<&str> {
    let (first, rest) = name.split_once('/')?;
    (matches!(first, "<etc>" | "~OpenFOAM") || first.starts_with("<etc:")).then_some(rest)
}
