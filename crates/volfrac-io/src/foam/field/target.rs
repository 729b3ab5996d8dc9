//! Refuses to write a field where that is unlikely to be what was meant.

use std::fs;
use std::path::PathBuf;

use strsim::osa_distance;

use crate::error::{Error, ErrorKind};
use crate::foam::locate::subfolders;
use crate::foam::{Case, file};
use crate::remedy::Remedy;

/// The length of the shortest name that can count as misspelt. Shorter names are often one edit
/// apart on purpose, such as `CO` and `CO2`, or `nut` and `mut`.
const SHORTEST_MISSPELT: usize = 5;

impl Case {
    /// Checks that writing this field replaces no result, goes to the region that is meant, and
    /// creates no misspelt twin of another field. Every write begins with this.
    ///
    /// # Errors
    /// If one of those checks fails, or `name` cannot be a field's name.
    pub fn check_target(&self, name: &str) -> Result<(), Error> {
        self.check_region_is_chosen()?;
        match self.find_field(name)? {
            Some(_) => self.check_is_no_result(name),
            None => self.check_has_no_twin(name),
        }
    }

    /// Returns the name of the case's field that is nearest to `name`, if a typing error could
    /// explain the difference.
    pub fn near_field(&self, name: &str) -> Option<String> {
        let names =
            self.field_names().unwrap_or_default().into_iter().filter(|known| known != name);
        let costs = names.map(|known| (osa_distance(&plain(name), &plain(&known)), known));
        costs.min().filter(|(cost, _)| *cost <= (name.len() / 4).min(2)).map(|(_, known)| known)
    }

    pub(in crate::foam) fn check_region_is_chosen(&self) -> Result<(), Error> {
        // A mesher may leave a mesh behind that has neither fields nor settings, and is no region.
        let case = self.undivided_folder();
        let is_solved = |region: &String| {
            let mut folders = subfolders(&case).into_iter().filter(|name| name != "constant");
            file::find(&case.join("constant"), "regionProperties").is_some()
                || folders.any(|folder| case.join(folder).join(region).is_dir())
        };
        let regions = Vec::from_iter(self.regions().into_iter().filter(is_solved));
        if self.is_region_chosen || regions.is_empty() {
            return Ok(());
        }
        let message = format!(
            "the case has regions with meshes of their own, so it is unclear which mesh is meant; {}, or the default one as {}",
            self.naming_a_region(&regions),
            self.undivided_folder().join("constant/polyMesh").display()
        );
        Err(Error::new(&self.folder, ErrorKind::Invalid, message))
    }

    fn check_is_no_result(&self, name: &str) -> Result<(), Error> {
        if self.time.is_some() || self.is_at_latest_time || self.are_fields_constant {
            return Ok(());
        }
        let time = self.time()?;
        let Some(present) = file::find(&self.region_folder(&self.folder, &time), name) else {
            return Ok(());
        };
        let earlier = self.earlier_folders(&time);
        let first = earlier.iter().rev().find_map(|folder| file::find(folder, name));
        // The initial field may survive only as a template. A plain copy of the template is no
        // result.
        let is_no_copy = |template: &PathBuf| fs::read(template).ok() != fs::read(&present).ok();
        let Some(first) = first.or_else(|| self.earlier_template(&time, name).filter(is_no_copy))
        else {
            return Ok(());
        };
        let message = format!(
            "the solver starts from the time {time}, but this is probably a result, since {} is earlier; choose the time to write",
            first.display()
        );
        Err(Error::new(&present, ErrorKind::Invalid, message).or_remedy(Remedy::Time))
    }

    fn check_has_no_twin(&self, name: &str) -> Result<(), Error> {
        let is_phase = |phase: &str| self.read_fluids().iter().any(|fluid| fluid.name == phase);
        let twin = self.near_field(name).filter(|known| is_misspelling(name, known));
        let Some(twin) = twin else { return Ok(()) };
        if name.rsplit_once('.').is_some_and(|(_, phase)| is_phase(phase)) {
            return Ok(());
        }
        let message = format!(
            "there is no field {name}, but there is {twin}; correct the name, or if a new field is meant, copy {twin} to {name} first"
        );
        Err(Error::new(&self.folder, ErrorKind::Invalid, message))
    }
}

/// The name without the letter case and the separators, which people misremember.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(['.', '_', '-'], "")
}

/// Whether `name` is probably a misspelling of `known`. Names that differ by a number or by a
/// one-letter phase, such as `alpha.oil1` and `alpha.oil2` or `alpha.a` and `alpha.b`, belong to a
/// series and are not.
fn is_misspelling(name: &str, known: &str) -> bool {
    let stem = |name: &str| {
        let lettered = name.rsplit_once('.').filter(|(_, phase)| phase.len() == 1);
        plain(lettered.map_or(name, |(stem, _)| stem)).replace(char::is_numeric, "")
    };
    plain(name) == plain(known)
        || (name.len() >= SHORTEST_MISSPELT && osa_distance(&stem(name), &stem(known)) == 1)
}
