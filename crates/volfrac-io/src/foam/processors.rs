//! The `processor0`, `processor1`, … folders of a decomposed case.

use std::path::PathBuf;

use super::Case;
use super::locate::{name, parent, subfolders};
use super::mesh::read_list;
use crate::error::{Error, ErrorKind};

fn rank_of(name: &str) -> Option<usize> {
    let digits = name.strip_prefix("processor")?;
    digits.parse().ok().filter(|rank: &usize| rank.to_string() == digits)
}

/// Whether a folder has a collated name: `processors4`, or `processors4_0-1` for some of the ranks.
fn is_collated(name: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    // The first versions to collate gave no number.
    name.strip_prefix("processors")
        .is_some_and(|rest| rest.is_empty() || rest.split(['_', '-']).all(is_number))
}

/// The error for collated folders. It mentions `controlDict` because a `fileHandler` there
/// overrides the command-line option.
const COLLATED: &str = "the collated format is not supported; set the fields in the whole case and \
    then run `decomposePar -force`, or remove any `fileHandler` from controlDict and run \
    `decomposePar -force -fileHandler uncollated`; both delete the decomposed results, so run \
    reconstructPar first if you need them";

impl Case {
    /// Whether the case has processor folders, collated or not.
    pub fn is_decomposed(&self) -> bool {
        subfolders(&self.folder).iter().any(|name| rank_of(name).is_some() || is_collated(name))
    }

    /// The parts of a decomposed case, in the order of their ranks.
    ///
    /// # Errors
    /// If there are none, one is missing, or the case has folders in the collated format.
    pub fn processors(&self) -> Result<Vec<Case>, Error> {
        let names = subfolders(&self.folder);
        let mut ranks: Vec<usize> = names.iter().filter_map(|name| rank_of(name)).collect();
        ranks.sort_unstable();
        // A solver that collates reads `processorN` folders only if it finds no collated folder.
        if let Some(collated) = names.iter().find(|name| is_collated(name)) {
            return Err(Error::new(&self.folder.join(collated), ErrorKind::Unsupported, COLLATED));
        }
        if ranks.is_empty() {
            let message = "there are no processor folders; run decomposePar first";
            return Err(Error::new(&self.folder, ErrorKind::NotFound, message));
        }
        let part = |(expected, rank): (usize, usize)| {
            let folder = self.folder.join(format!("processor{expected}"));
            if rank != expected {
                let message = format!(
                    "this folder is missing, though processor{rank} exists; decompose the case again"
                );
                return Err(Error::new(&folder, ErrorKind::NotFound, message));
            }
            self.pass_time_to(Case { folder, time: None, named_mesh: None, ..self.clone() })
        };
        ranks.into_iter().enumerate().map(part).collect()
    }

    /// For a processor folder, each cell's index in the undivided mesh, if `decomposePar` has left
    /// its `cellProcAddressing`.
    ///
    /// # Errors
    /// If that file is damaged.
    pub fn read_undivided_cells(&self) -> Result<Option<Vec<usize>>, Error> {
        let Some(path) = self.find_mesh_file("cellProcAddressing")? else { return Ok(None) };
        let cells = read_list::<u32>(&path)?.expand(1);
        Ok(cells.map(|cells| cells.into_iter().map(|cell| cell as usize).collect()))
    }

    /// The folder of the whole case, which holds `system`.
    pub(super) fn undivided_folder(&self) -> PathBuf {
        let is_part = rank_of(&name(&self.folder)).is_some()
            && !self.folder.join("system/controlDict").exists();
        if is_part { parent(&self.folder) } else { self.folder.clone() }
    }
}
