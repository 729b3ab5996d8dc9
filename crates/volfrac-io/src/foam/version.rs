//! Which release of OpenFOAM.com a case is for.

use std::path::Path;

use super::{Case, file};
use crate::source::Source;

/// A release such as 1912, and a description of the evidence for it.
pub(super) struct Version {
    pub(super) number: u32,
    pub(super) witness: String,
}

impl Case {
    /// Infers the release from the banners of the case's files, or else from the environment. The
    /// mesh's banner counts most, since the installation in use wrote it. A dictionary's banner may
    /// have been copied, but still tells which release its author used.
    pub(super) fn version(&self, dictionary: &Path) -> Option<Version> {
        let mesh = self.find_mesh_file("boundary").ok().flatten();
        let controls = file::find(&self.undivided_folder().join("system"), "controlDict");
        let of_banner = |path: &Path, is_mesh: bool| {
            let bytes = Source::read(path).ok()?.bytes;
            let banner = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
            let stated = banner.split_once("Version:")?.1.trim_start();
            // Debian's build of 1912 leaves the version blank in what it writes.
            let number = if is_mesh && stated.starts_with('|') { 1912 } else { release(stated)? };
            Some(Version { number, witness: format!("the banner of {}", path.display()) })
        };
        let of_environment = || {
            let number = release(&std::env::var("WM_PROJECT_VERSION").ok()?)?;
            Some(Version { number, witness: "$WM_PROJECT_VERSION".to_owned() })
        };
        mesh.and_then(|mesh| of_banner(&mesh, true))
            .or_else(|| of_banner(dictionary, false))
            .or_else(|| of_banner(&controls?, false))
            .or_else(of_environment)
    }
}

/// The four digits at the start of `v1912` or `2412`.
fn release(text: &str) -> Option<u32> {
    text.trim_start_matches('v').get(..4)?.parse().ok()
}
