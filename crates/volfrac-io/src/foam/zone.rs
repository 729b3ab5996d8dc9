//! The `cellZones` and `faceZones` files.

use mesh_core::{CellId, Mesh};

use super::patch::listed_groups;
use super::syntax::{Dictionary, Follower, List, Scanner};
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

    pub(super) fn count_in(self, mesh: &impl Mesh) -> usize {
        match self {
            Self::Cells => mesh.cell_count(),
            Self::Faces => mesh.face_count(),
        }
    }

    /// The labels of a zone or set, if all are among the mesh's `count`.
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
        parse_zone(&source, name, mesh.cell_count())
    }

    /// The union, in rising order, of the zones whose name or group is wanted; none if no zone is.
    pub fn read_zones(
        &self,
        mesh: &impl Mesh,
        of: Items,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Option<Vec<usize>>, Error> {
        let Some(source) = self.zone_file(of)? else { return Ok(None) };
        let count = of.count_in(mesh);
        let mut members: Option<Vec<bool>> = None;
        for_each_zone(&source, |scanner, name, entries| {
            if wanted(&name) || listed_groups(scanner, &entries)?.iter().any(|group| wanted(group))
            {
                let members = members.get_or_insert_with(|| vec![false; count]);
                for index in labels(scanner, &entries, of, count)? {
                    members[index] = true;
                }
            }
            Ok(())
        })?;
        Ok(members.map(|members| (0..count).filter(|&index| members[index]).collect()))
    }

    fn zone_file(&self, of: Items) -> Result<Option<Source>, Error> {
        let name = format!("{}Zones", of.word());
        let path = self.current_mesh_folders()?.iter().find_map(|folder| file::find(folder, &name));
        path.map(|path| Source::read(&path)).transpose()
    }
}

fn for_each_zone(
    source: &Source,
    visit: impl FnMut(&Scanner, String, Dictionary) -> Parsed<()>,
) -> Result<(), Error> {
    file::parse(source, |scanner, _| scanner.named_dictionaries(visit))
}

pub(super) fn parse_zone(
    source: &Source,
    name: &str,
    cell_count: usize,
) -> Result<Vec<CellId>, Error> {
    let (mut cells, mut names) = (None, Vec::new());
    for_each_zone(source, |scanner, zone, entries| {
        if zone == name {
            cells = Some(labels(scanner, &entries, Items::Cells, cell_count)?);
        }
        names.push(quoted(zone.as_bytes()));
        Ok(())
    })?;
    cells.map(|cells| cells.into_iter().map(CellId::new).collect()).ok_or_else(|| {
        let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        let message =
            format!("there is no cell zone {}; the mesh has {known}", quoted(name.as_bytes()));
        Error::new(&source.path, ErrorKind::NotFound, message)
    })
}

fn labels(scanner: &Scanner, entries: &Dictionary, of: Items, count: usize) -> Parsed<Vec<usize>> {
    let keyword = format!("{}Labels", of.word());
    let entry = scanner.find(entries, &keyword).ok_or_else(|| {
        scanner.fault(format!("the zone that ends here has no `{keyword}`; make it again"))
    })?;
    let mut value = scanner.value_of(entry);
    if entry.has_list {
        value.token()?;
    }
    let labels = value.list(Follower::Entry)?;
    of.indices(&value, labels, count)
}
