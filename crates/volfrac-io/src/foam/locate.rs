//! Works out the case, the region and the time from whichever path names a mesh.

use std::path::{Path, PathBuf};

use super::time::time_of;
use super::{Case, file};
use crate::error::{Error, ErrorKind};

pub(super) const MESH_FILES: [&str; 5] = ["points", "faces", "owner", "neighbour", "boundary"];

/// Whether the path can only be meant as OpenFOAM's: a folder, a `.foam` file or a polyMesh file.
pub(crate) fn is_foam_path(path: &Path) -> bool {
    let marker = path.extension().is_some_and(|extension| {
        extension.eq_ignore_ascii_case("foam") || extension.eq_ignore_ascii_case("openfoam")
    });
    let name = name(path);
    path.is_dir() || marker || MESH_FILES.contains(&name.trim_end_matches(".gz"))
}

pub(super) fn locate(path: &Path) -> Result<Case, Error> {
    std::fs::metadata(path).map_err(|error| Error::io(path, "read", &error))?;
    if !is_foam_path(path) {
        let message = "this is not an OpenFOAM case; name the folder that holds constant/polyMesh";
        return Err(Error::new(path, ErrorKind::WrongRole, message));
    }
    let folder = if path.is_dir() { path.to_owned() } else { parent(path) };
    let whole = Case {
        folder: folder.clone(),
        region: None,
        time: None,
        is_at_latest_time: false,
        are_fields_constant: false,
        named_mesh: None,
        is_region_chosen: false,
    };
    if folder.join("constant").is_dir() {
        return Ok(whole);
    }
    let is_mesh = name(&folder) == "polyMesh"
        || MESH_FILES.iter().any(|name| file::find(&folder, name).is_some());
    let mesh = if is_mesh { folder.clone() } else { folder.join("polyMesh") };
    let holder = if is_mesh { parent(&folder) } else { folder.clone() };

    // A decomposed case may keep no whole mesh, but its folders still say which region is meant.
    let is_instance = |folder: &Path| {
        name(folder) == "constant"
            || (time_of(&name(folder)).is_some() && parent(folder).join("constant").is_dir())
    };
    let (instance, region) = if is_instance(&holder) {
        (holder, None)
    } else if is_instance(&parent(&holder)) {
        (parent(&holder), Some(name(&holder)))
    } else {
        return Ok(Case { named_mesh: mesh.is_dir().then_some(mesh), ..whole });
    };
    let time = Some(name(&instance)).filter(|name| name != "constant");
    // A time's polyMesh may hold only moved points, so the other files are sought at earlier times.
    let named_mesh = (is_mesh && (time.is_none() || name(&mesh) != "polyMesh")).then_some(mesh);
    let is_region_chosen = is_mesh || region.is_some();
    Ok(Case { folder: parent(&instance), region, time, named_mesh, is_region_chosen, ..whole })
}

/// Returns the parent folder without resolving links, since a linked `polyMesh` belongs to the case
/// that links it.
pub(super) fn parent(path: &Path) -> PathBuf {
    match path.file_name().and(path.parent()) {
        Some(parent) if parent.as_os_str().is_empty() => PathBuf::from("."),
        Some(parent) => parent.to_owned(),
        None => path.join(".."),
    }
}

pub(super) fn name(path: &Path) -> String {
    let text = |path: &Path| Some(path.file_name()?.to_string_lossy().into_owned());
    text(path).or_else(|| text(&path.canonicalize().ok()?)).unwrap_or_default()
}

/// The names of the folders in a folder, sorted.
pub(super) fn subfolders(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.path().is_dir());
    let mut names =
        Vec::from_iter(folders.filter_map(|entry| entry.file_name().into_string().ok()));
    names.sort();
    names
}
