//! Which file a field starts from.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::StoredField;
use super::condition::descendants;
use super::values::list_length;
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::dictionary::{Entry, Surroundings};
use crate::foam::time::{time_of, times};
use crate::foam::{Case, Patch, file};
use crate::remedy::Remedy;
use crate::source::Source;

impl Case {
    /// The file that a field is read from: `NAME` in the folder of [`Case::time`], else `NAME.orig`
    /// there, else that of the latest earlier time if its boundary conditions still apply, else
    /// `0.orig/NAME`, each perhaps gzipped. A processor folder falls back on the whole case's files.
    ///
    /// # Errors
    /// If `name` cannot be a field's name, or the time is not known.
    pub fn find_field(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        self.check_name(name)?;
        let (time, cases) = (self.field_instance()?, self.field_cases());
        let find = |case: &Path, instance: &str, name: &str| {
            file::find(&self.region_folder(case, instance), name)
        };
        let present = cases.iter().find_map(|case| {
            find(case, &time, name)
                .or_else(|| find(case, &time, &format!("{name}.orig")))
                .or_else(|| find(case, &format!("{time}.orig"), name))
        });
        if present.is_some() || self.are_fields_constant {
            return Ok(present);
        }
        let template = || cases.iter().find_map(|case| find(case, "0.orig", name));
        Ok(self.find_earlier_field(name)?.or_else(template))
    }

    /// The field's file at the latest earlier time that has it, if its boundary conditions still
    /// fit the mesh and its includes can be found from the case's time.
    pub fn find_earlier_field(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        self.check_name(name)?;
        let time = self.time()?;
        let latest = self.earlier_folders(&time).iter().find_map(|folder| file::find(folder, name));
        // An include such as `../system/a` leads nowhere from a folder that is yet to be made.
        let instance =
            if self.region_folder(&self.folder, &time).is_dir() { &time } else { "constant" };
        let target = self.region_folder(&self.folder, instance).join(name);
        Ok(latest.filter(|path| {
            // A damaged file is returned too, so that reading it reports the damage.
            let patches = self.read_patches().unwrap_or_default();
            still_applies(path, target, &patches, &self.surroundings()).unwrap_or(true)
        }))
    }

    /// The names for which [`Case::find_field`] finds a file, sorted.
    pub fn field_names(&self) -> Result<Vec<String>, Error> {
        let time = self.time()?;
        let mut folders = self.earlier_folders(&time);
        for case in self.field_cases() {
            let instances = [&time, &format!("{time}.orig"), "0.orig"];
            folders.extend(instances.map(|instance| self.region_folder(&case, instance)));
        }
        let files = folders.iter().flat_map(fs::read_dir).flatten().flatten();
        let bare = |name: String| name.trim_end_matches(".gz").trim_end_matches(".orig").to_owned();
        let names: BTreeSet<_> =
            files.flat_map(|file| file.file_name().into_string()).map(bare).collect();
        Ok(names.into_iter().filter(|name| matches!(self.find_field(name), Ok(Some(_)))).collect())
    }

    fn check_name(&self, name: &str) -> Result<(), Error> {
        let error = |advice: &str| {
            let message = format!("{} is not a field's name; {advice}", quoted(name.as_bytes()));
            Error::new(&self.folder, ErrorKind::Invalid, message)
        };
        if name.contains('=') {
            Err(error("give the bare name, or assign a value").or_remedy(Remedy::Values))
        } else if name.contains(',') {
            Err(error("name one field at a time, without a comma"))
        } else if !file::is_word(name) || name.ends_with(".gz") || name.ends_with(".orig") {
            Err(error("give the bare name, such as alpha.water"))
        } else {
            Ok(())
        }
    }

    /// The cases in which a field is sought: this one, and for a processor folder then the whole
    /// case.
    fn field_cases(&self) -> Vec<PathBuf> {
        let mut cases = vec![self.folder.clone(), self.undivided_folder()];
        cases.dedup();
        cases
    }

    /// Finds a template of the field: `NAME.orig` at a time before `time`, or else `0.orig/NAME` if
    /// `time` is later than 0.
    pub(super) fn earlier_template(&self, time: &str, name: &str) -> Option<PathBuf> {
        let template = format!("{name}.orig");
        let beside = self.earlier_folders(time).iter().find_map(|old| file::find(old, &template));
        let apart = |case: &PathBuf| file::find(&self.region_folder(case, "0.orig"), name);
        match beside {
            None if time_of(time) > Some(0.0) => self.field_cases().iter().find_map(apart),
            _ => beside,
        }
    }

    /// Lists the folders of the times before `time`, for each of [`Self::field_cases`] in turn and
    /// the latest first.
    pub(super) fn earlier_folders(&self, time: &str) -> Vec<PathBuf> {
        let now = time_of(time).unwrap_or_default();
        let mut folders = Vec::new();
        for case in self.field_cases() {
            let earlier = times(&case).into_iter().rev().filter(|(time, _)| *time < now);
            folders.extend(earlier.map(|(_, name)| self.region_folder(&case, &name)));
        }
        folders
    }
}

/// Whether the file at `path`, copied to `target`, would give each patch the condition that it does now.
fn still_applies(
    path: &Path,
    target: PathBuf,
    patches: &[Patch],
    surroundings: &Surroundings,
) -> Result<bool, Error> {
    let source = Source::read(path)?;
    let copy = Source { path: target, bytes: source.bytes.clone(), gzipped: false };
    let original = StoredField::parse(source, surroundings, 0)?;
    let copy = StoredField::parse(copy, surroundings, 0)?;
    let fits = |patch: &Patch| match copy.entry_of(patch) {
        // The lists of a non-conformal patch are for faces that the mesh's files do not have.
        Ok(Some(condition))
            if patch.kind() != "empty" && !patch.kind().starts_with("nonConformal") =>
        {
            let entries = condition.known_dictionary().into_iter().flat_map(descendants);
            entries.filter_map(list_length).all(|length| length == patch.faces().len())
        }
        Ok(None) => patch.kind() == "empty" || patch.is_between_ranks(),
        // A condition that only OpenFOAM can evaluate is assumed to work in the copy too.
        _ => true,
    };
    Ok(copy.expanded.files.len() >= original.expanded.files.len() && patches.iter().all(fits))
}

/// Whether any patch has a list of values, which ties the file to one mesh.
pub(super) fn has_patch_lists(field: &StoredField) -> bool {
    let internal = field.expanded.top.stated("internalField");
    let start = |entry: &Entry| Some(entry.known_tokens()?.place().range.start);
    let is_list = |entry: &Entry| {
        list_length(entry).is_some_and(|length| length > 0)
            && start(entry) != internal.and_then(start)
    };
    field.boundary().is_ok_and(|boundary| descendants(boundary).into_iter().any(is_list))
}
