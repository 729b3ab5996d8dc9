//! A file of a case, on its way into place.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::file;
use crate::atomic::{NewFolders, Revocable, Staged, stage};
use crate::error::Error;

/// A field that is completely written beside its target, but has not yet replaced it.
///
/// Stage several and then commit them to change all or none. Dropping it leaves the case as it was.
#[must_use]
pub struct StagedField {
    path: PathBuf,
    /// The new file and the folders made for it, or `None` if the target already has this content.
    /// The file is dropped first, so that the folders are empty when they are removed.
    new: Option<(Staged, NewFolders)>,
}

/// A field that is in place. Dropping it puts back the old file, link or absence.
#[must_use]
pub struct Committed {
    file: Revocable,
    _folders: NewFolders,
}

impl StagedField {
    /// Stages a replacement for the file that OpenFOAM would read as `name`. It is compressed if
    /// that file's name ends in `.gz`, or if there is no such file and `gzip_if_new` is set.
    pub(super) fn write(
        folder: &Path,
        name: &str,
        gzip_if_new: bool,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Self, Error> {
        let plain = folder.join(name);
        let path = file::find(folder, name).unwrap_or_else(|| {
            if gzip_if_new { folder.join(format!("{name}.gz")) } else { plain.clone() }
        });
        let folders = NewFolders::create(folder)?;
        let file = stage(&path, |out| {
            if path == plain {
                return write(out);
            }
            let mut encoder = GzEncoder::new(out, Compression::new(3));
            write(&mut encoder)?;
            encoder.finish().map(drop)
        })?;
        Ok(Self { path: file.path().to_owned(), new: Some((file, folders)) })
    }

    pub(super) fn unchanged(path: &Path) -> Self {
        Self { path: path.to_owned(), new: None }
    }

    /// Whether the file already holds these values, so that committing does nothing.
    pub fn is_unchanged(&self) -> bool {
        self.new.is_none()
    }

    /// The path of the file that the field will replace or become.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the field in place, by renaming it.
    ///
    /// # Errors
    /// If the operating system refuses.
    pub fn commit(self) -> Result<(), Error> {
        self.new.map_or(Ok(()), |(file, _folders)| file.commit())
    }

    /// Puts the field in place as [`Self::commit`] does, but keeps the old file until
    /// [`Committed::keep`] is called.
    pub fn commit_revocably(self) -> Result<Option<Committed>, Error> {
        let Some((file, folders)) = self.new else { return Ok(None) };
        Ok(Some(Committed { file: file.commit_revocably()?, _folders: folders }))
    }
}

impl Committed {
    /// Makes the change final, and deletes the old file.
    pub fn keep(self) {
        self.file.keep();
    }
}

impl fmt::Debug for StagedField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("StagedField").field("path", &self.path()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Committed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Committed").field("path", &self.file.path()).finish_non_exhaustive()
    }
}
