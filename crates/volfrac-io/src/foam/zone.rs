//! The `cellZones` and `faceZones` files.

use mesh_core::{CellId, Mesh};

use super::dictionary::{Dictionary, named_dictionaries};
use super::patch::listed_groups;
use super::syntax::{Follower, List, Scanner};
use super::{Case, file};
use crate::error::{Error, ErrorKind, Parsed, quoted};
use crate::source::Source;

/// What a zone or a set consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Items {
    /// A `cellZone` or a `cellSet`.
    Cells,
    /// A `faceZone` or a `faceSet`.
    Faces,
}

impl Items {
    /// The word that the names of files, classes and entries start with.
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Cells => "cell",
            Self::Faces => "face",
        }
    }

    /// The number of cells or faces in a mesh.
    pub fn count_in(self, mesh: &impl Mesh) -> usize {
        match self {
            Self::Cells => mesh.cell_count(),
            Self::Faces => mesh.face_count(),
        }
    }

    /// Converts the labels of a zone or a set to indices, and checks that all are below `count`.
    pub(super) fn indices(
        self,
        place: &Scanner,
        labels: List<u32>,
        count: usize,
    ) -> Parsed<Vec<usize>> {
        match labels.expand(count).filter(|all| all.iter().all(|&label| (label as usize) < count)) {
            Some(labels) => Ok(labels.into_iter().map(|label| label as usize).collect()),
            None => Err(place.refuse(ErrorKind::Invalid, format!(
                "the list that ends here names {}s beyond the mesh's {count}; it is left from another mesh, so make it again",
                self.word()
            ))),
        }
    }
}

impl Case {
    /// Reads the cells of a cell zone of `mesh`, which is this case's mesh.
    ///
    /// # Errors
    /// If there is no such zone, or it names a cell that the mesh does not have.
    pub fn read_cell_zone(&self, mesh: &impl Mesh, name: &str) -> Result<Vec<CellId>, Error> {
        let Some(source) = self.zone_file(Items::Cells)? else {
            let message = "the mesh has no cell zones; make them with topoSet or in blockMeshDict";
            return Err(Error::new(&self.folder, ErrorKind::NotFound, message));
        };
        parse_zone(source, name, mesh.cell_count())
    }

    /// Reads the union, in ascending order, of the zones whose name or group is wanted. Returns
    /// `None` if no zone is wanted.
    pub fn read_zones(
        &self,
        mesh: &impl Mesh,
        of: Items,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Option<Vec<usize>>, Error> {
        let Some(source) = self.zone_file(of)? else { return Ok(None) };
        let count = of.count_in(mesh);
        let mut members: Option<Vec<bool>> = None;
        for (name, entries) in named_dictionaries(source)? {
            if wanted(&name) || listed_groups(&entries).iter().any(|group| wanted(group)) {
                let members = members.get_or_insert_with(|| vec![false; count]);
                labels(&entries, of, count)?.into_iter().for_each(|index| members[index] = true);
            }
        }
        Ok(members.map(|members| (0..count).filter(|&index| members[index]).collect()))
    }

    fn zone_file(&self, of: Items) -> Result<Option<Source>, Error> {
        let name = format!("{}Zones", of.word());
        let path = self.current_mesh_folders()?.iter().find_map(|folder| file::find(folder, &name));
        path.map(|path| Source::read(&path)).transpose()
    }
}

pub(super) fn parse_zone(
    source: Source,
    name: &str,
    cell_count: usize,
) -> Result<Vec<CellId>, Error> {
    let (path, zones) = (source.path.clone(), named_dictionaries(source)?);
    let Some((_, entries)) = zones.iter().rfind(|zone| zone.0 == name) else {
        let names = Vec::from_iter(zones.iter().map(|zone| quoted(zone.0.as_bytes())));
        let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        let message =
            format!("there is no cell zone {}; the mesh has {known}", quoted(name.as_bytes()));
        return Err(Error::new(&path, ErrorKind::NotFound, message));
    };
    Ok(labels(entries, Items::Cells, cell_count)?.into_iter().map(CellId::new).collect())
}

/// The cells or faces of a zone, which must all be among the mesh's `count`.
fn labels(entries: &Dictionary, of: Items, count: usize) -> Result<Vec<usize>, Error> {
    let (_, mut scanner) = entries.require(&format!("{}Labels", of.word()))?.tokens()?.list()?;
    let labels =
        scanner.list(Follower::Entry).and_then(|labels| of.indices(&scanner, labels, count));
    labels.map_err(|fault| entries.place.file.error(fault))
}
