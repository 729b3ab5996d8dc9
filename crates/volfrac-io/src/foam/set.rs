//! The cell and face sets in `polyMesh/sets`.

use std::path::PathBuf;

use mesh_core::Mesh;

use super::syntax::Follower;
use super::{Case, Items, StagedField, file};
use crate::error::{Error, ErrorKind, Fault, quoted};
use crate::source::Source;

impl Case {
    /// The members of a set, in rising order.
    pub fn read_set(&self, mesh: &impl Mesh, of: Items, name: &str) -> Result<Vec<usize>, Error> {
        let folder = self.set_folder(name)?;
        let Some(path) = file::find(&folder, name) else {
            let message = "there is no such set; make it first, with topoSet for example";
            return Err(Error::new(&folder.join(name), ErrorKind::NotFound, message));
        };
        parse_set(Source::read(&path)?, of, of.count_in(mesh))
    }

    /// Writes a `cellSet` where OpenFOAM's tools look for it.
    pub fn stage_cell_set(&self, name: &str, cells: &[usize]) -> Result<StagedField, Error> {
        self.check_region_is_chosen()?;
        let mut cells = cells.to_vec();
        cells.sort_unstable();
        cells.dedup();
        StagedField::write(&self.set_folder(name)?, name, false, |out| {
            write!(
                out,
                "FoamFile\n{{\n    version     2.0;\n    format      ascii;\n    \
                 class       cellSet;\n    object      {name};\n}}\n\n{}\n(\n",
                cells.len()
            )?;
            cells.iter().try_for_each(|cell| writeln!(out, "{cell}"))?;
            out.write_all(b")\n")
        })
    }

    /// Lists the polyMesh folders from the case's time back to the one with the faces. The sets and
    /// zones in earlier folders number the cells of another mesh.
    pub(super) fn current_mesh_folders(&self) -> Result<Vec<PathBuf>, Error> {
        let mut folders = self.mesh_folders()?;
        if let Some(last) = folders.iter().position(|folder| file::find(folder, "faces").is_some())
        {
            folders.truncate(last + 1);
        }
        Ok(folders)
    }

    /// Returns the folder for a set. OpenFOAM looks only in the latest `sets` folder, whether or
    /// not the set is there.
    fn set_folder(&self, name: &str) -> Result<PathBuf, Error> {
        if !file::is_word(name) || name.ends_with(".gz") {
            let name = quoted(name.as_bytes());
            let message = format!("{name} is not a set's name; give one word, such as cutCells");
            return Err(Error::new(&self.folder, ErrorKind::Invalid, message));
        }
        let latest =
            self.current_mesh_folders()?.into_iter().find(|mesh| mesh.join("sets").is_dir());
        Ok(match latest {
            Some(mesh) => mesh.join("sets"),
            None => self.mesh_file("faces")?.with_file_name("sets"),
        })
    }
}

pub(super) fn parse_set(source: Source, of: Items, count: usize) -> Result<Vec<usize>, Error> {
    file::parse(source, |scanner, class| {
        let word = of.word();
        if !matches!(class.strip_prefix(word), Some("Set" | "ZoneSet")) {
            let found = quoted(class.as_bytes());
            let message =
                format!("its class is {found}, where a {word}Set is needed; name another set");
            return Err(Fault::new(ErrorKind::WrongRole, message));
        }
        // OpenFOAM writes a set's labels as text, even under a header that says binary.
        scanner.encoding.binary = false;
        let labels = scanner.list(Follower::EndOfFile)?;
        let mut members = of.indices(scanner, labels, count)?;
        members.sort_unstable();
        members.dedup();
        Ok(members)
    })
}
