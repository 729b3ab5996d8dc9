//! Writing that leaves either the old file or the new one, never a part of either.

mod folders;
mod holes;
mod revocable;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use self::holes::WithHoles;
use crate::error::Error;

pub(crate) use folders::NewFolders;
pub(crate) use revocable::Revocable;

/// Writes a file beside `path`, or beside where its links lead, and renames it into place.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let written = || {
        let old = if_present(fs::metadata(path))?;
        // A device, a pipe or an open descriptor has no old content to keep, and must stay what it is.
        match follow_links(path)? {
            Some(target) if old.as_ref().is_none_or(Metadata::is_file) => {
                Ok(write_beside(&target, write)?.persist(target)?)
            }
            _ => fill(&OpenOptions::new().append(true).open(path)?, write),
        }
    };
    written().map_err(|error| Error::io(path, "write", &error))
}

/// A complete file that is not yet in place. Dropping it removes it.
#[must_use]
pub(crate) struct Staged {
    path: PathBuf,
    temporary: TempPath,
}

/// Writes a file that is to take the name `path`. A link of that name will be replaced, since what
/// it points to may belong to another case.
pub(crate) fn stage(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Staged, Error> {
    let temporary = write_beside(path, write).map_err(|error| Error::io(path, "write", &error))?;
    Ok(Staged { path: path.to_owned(), temporary })
}

impl Staged {
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        let Self { path, temporary } = self;
        temporary.persist(&path).map_err(|failure| Error::io(&path, "write", &failure.error))
    }
}

fn write_beside(
    target: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<TempPath> {
    let old = if_present(fs::symlink_metadata(target))?;
    if target.is_dir() || old.as_ref().is_some_and(|old| !old.is_file() && !old.is_symlink()) {
        return Err(io::Error::other("a folder or a device has this name; move it away"));
    }
    if old.as_ref().is_some_and(|old| old.is_file() && old.permissions().readonly()) {
        // A rename would get round the protection.
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Opened as any new file is, so that the umask decides its mode.
    let (file, temporary) =
        make_beside(target, ".tmp", |path| File::create_new(path))?.into_parts();
    if let Some(old) = old {
        inherit(&file, target, &old);
    }
    fill(WithHoles::new(&file), write)?;
    sync(&file)?;
    close(file)?;
    Ok(temporary)
}

/// Calls `make` with a hidden name that is free in the folder of `target`.
fn make_beside<T>(
    target: &Path,
    suffix: &str,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".volfrac-").suffix(suffix).make_in(folder_of(target), make)
}

fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// Gives the new file the old file's owner and mode. Failures are ignored, since only root may give
/// a file away and some file systems have no modes.
#[cfg(unix)]
fn inherit(file: &File, target: &Path, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
    // A link has no mode. Its file's privacy carries over to the copy; its write protection does not.
    if let Some(content) = fs::metadata(target).ok().filter(Metadata::is_file) {
        let mode = if old.is_symlink() { content.mode() & 0o777 | 0o200 } else { content.mode() };
        let _ = file.set_permissions(PermissionsExt::from_mode(mode));
    }
}

#[cfg(not(unix))]
fn inherit(_: &File, _: &Path, _: &Metadata) {}

/// Without a sync, a power cut may leave the new name on a file whose content never reached the
/// disk.
fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    match file.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        result => result,
    }
}

/// A network file system may report a full disk only on closing, which dropping the file would hide.
#[cfg(unix)]
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[cfg(not(unix))]
fn close(_: File) -> io::Result<()> {
    Ok(())
}

fn fill(file: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    write(&mut writer)?;
    writer.flush()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. It is `None` if the
/// chain leads through a descriptor, as `/dev/stdout` does even when it is redirected to a file.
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
