//! A replacement that can be taken back, so that several files change together or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{Staged, if_present, make_beside};
use crate::error::Error;

/// A file that is in place. Dropping this puts back what had its name: a file, a link or nothing.
#[must_use]
pub(crate) struct Revocable {
    path: PathBuf,
    old: Option<TempPath>,
    kept: bool,
}

impl Staged {
    pub(crate) fn commit_revocably(self) -> Result<Revocable, Error> {
        let path = self.path.clone();
        let old = second_name(&path).map_err(|error| Error::io(&path, "replace", &error))?;
        if let Err(error) = self.commit() {
            if let Some(old) = old
                && fs::symlink_metadata(&path).is_err()
            {
                put_back(old, &path);
            }
            return Err(error);
        }
        Ok(Revocable { path, old, kept: false })
    }
}

impl Revocable {
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn keep(mut self) {
        self.kept = true;
    }
}

impl Drop for Revocable {
    fn drop(&mut self) {
        match self.old.take() {
            _ if self.kept => {}
            Some(old) => put_back(old, &self.path),
            None => _ = fs::remove_file(&self.path),
        }
    }
}

/// Keeps the old file under a hidden name. A hard link leaves no moment without a file at `path`;
/// where no link can be made, the file is renamed.
fn second_name(path: &Path) -> io::Result<Option<TempPath>> {
    if if_present(fs::symlink_metadata(path))?.is_none_or(|old| old.is_dir()) {
        return Ok(None);
    }
    let name = make_beside(path, ".old", |name| match fs::hard_link(path, name) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => fs::rename(path, name),
        result => result,
    })?;
    Ok(Some(name.into_temp_path()))
}

fn put_back(old: TempPath, path: &Path) {
    // If even the rename fails, the only copy stays under its hidden name.
    if let Err(mut failure) = old.persist(path) {
        failure.path.disable_cleanup(true);
    }
}
