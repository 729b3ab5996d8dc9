//! Folders made for files that may yet be given up. An empty time folder left behind would become
//! a case's `latestTime`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::error::Error;

/// The files staged in a new folder share it, so that they may be dropped in any order.
static IN_USE: Mutex<Vec<Weak<NewFolder>>> = Mutex::new(Vec::new());

struct NewFolder(PathBuf);

impl Drop for NewFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.0);
    }
}

/// Newly created folders. Each is removed when its last user is dropped, if it is still empty.
pub(crate) struct NewFolders {
    _innermost_first: Vec<Arc<NewFolder>>,
}

impl NewFolders {
    pub(crate) fn create(folder: &Path) -> Result<Self, Error> {
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|folder| folder.strong_count() > 0);
        let share = |path: &Path| {
            in_use.iter().filter_map(Weak::upgrade).find(|new| new.0 == path).or_else(|| {
                let missing = !path.as_os_str().is_empty() && !path.exists();
                let new = missing.then(|| Arc::new(NewFolder(path.to_owned())))?;
                in_use.push(Arc::downgrade(&new));
                Some(new)
            })
        };
        let folders = Self { _innermost_first: folder.ancestors().map_while(share).collect() };
        fs::create_dir_all(folder).map_err(|error| Error::io(folder, "create", &error))?;
        Ok(folders)
    }
}
