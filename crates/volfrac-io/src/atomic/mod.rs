//! Writing that leaves either the old file or the new one, never a part of either.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::Error;

/// Writes a file beside `path` and renames it into place.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    stage(path, write)?.commit()
}

/// A complete file that is not yet in place. Dropping it removes it.
#[must_use]
pub(crate) struct Staged {
    path: PathBuf,
    /// The new file and what it replaces; nothing if the target was a stream.
    rename: Option<(TempPath, PathBuf)>,
}

/// The first half of [`write_atomically`], so that several files can be replaced together.
pub(crate) fn stage(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Staged, Error> {
    let rename = write_beside(path, write).map_err(|error| Error::io(path, "write", &error))?;
    Ok(Staged { path: path.to_owned(), rename })
}

impl Staged {
    pub(crate) fn commit(self) -> Result<(), Error> {
        let Some((temporary, target)) = self.rename else {
            return Ok(());
        };
        temporary.persist(target).map_err(|failure| Error::io(&self.path, "write", &failure.error))
    }
}

fn write_beside(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Option<(TempPath, PathBuf)>> {
    let old = match fs::metadata(path) {
        Ok(metadata) => Some(metadata),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // A device, a pipe or an open descriptor has no old content to keep, and must stay what it is.
    let Some(target) = follow_links(path)?.filter(|_| old.as_ref().is_none_or(|old| old.is_file()))
    else {
        fill(&OpenOptions::new().append(true).open(path)?, write)?;
        return Ok(None);
    };
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        // A rename would get round the protection.
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Opened as any new file is, so that the umask decides its mode.
    let temporary = tempfile::Builder::new()
        .prefix(".volfrac-")
        .suffix(".tmp")
        .make_in(folder_of(&target), |path| File::create_new(path))?;
    if let Some(old) = old {
        // Some file systems have no modes, which is no reason to lose the result.
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    let (file, temporary) = temporary.into_parts();
    fill(&file, write)?;
    close(file)?;
    Ok(Some((temporary, target)))
}

/// A network file system may report a full disk only now, and dropping the file would hide that.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[cfg(not(unix))]
fn close(file: File) -> io::Result<()> {
    file.sync_data()
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    write(&mut writer)?;
    writer.flush()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. `None` if it leads
/// through a descriptor, as `/dev/stdout` does even when the shell has redirected it to a file.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 64;
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&target))?;
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return Ok(None);
        }
        if !target.is_symlink() {
            return Ok(Some(target));
        }
        target = folder.join(fs::read_link(&target)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

#[cfg(test)]
mod tests;
