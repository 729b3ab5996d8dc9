//! The acceleration of gravity that a case states.

use std::path::Path;

use super::{Case, file};
use crate::error::{Error, ErrorKind};

impl Case {
    /// The vector in `constant/g`, or in a region's own `g`, if there is such a file.
    ///
    /// # Errors
    /// If the file is damaged, or the region and the case state different vectors.
    pub fn read_gravity(&self) -> Result<Option<[f64; 3]>, Error> {
        let read = |within: &Path| -> Result<Option<_>, Error> {
            let cases = [self.folder.clone(), self.undivided_folder()];
            let Some(path) = cases.iter().find_map(|case| file::find(&case.join(within), "g"))
            else {
                return Ok(None);
            };
            let file = file::expand(&path, &self.surroundings())?;
            Ok(Some((file.top.require("value")?.vector()?, path)))
        };
        let of_region = read(&self.region_folder(Path::new(""), "constant"))?;
        let of_case = if self.region.is_some() { read(Path::new("constant"))? } else { None };
        // Which of the two files a solver reads depends on its version.
        if let (Some((regional, path)), Some((shared, _))) = (&of_region, &of_case)
            && regional != shared
        {
            let message = "this differs from the case's constant/g; remove the one that the solver does not read";
            return Err(Error::new(path, ErrorKind::Invalid, message));
        }
        Ok(of_region.or(of_case).map(|(gravity, _)| gravity))
    }
}
