//! The `cellZones` file.

use mesh_core::{CellId, Mesh};

use super::syntax::{Dictionary, Follower, Scanner};
use super::{Case, file};
use crate::error::{Error, ErrorKind, Parsed, quoted};
use crate::source::Source;

impl Case {
    /// Reads the cells of a cell zone of `mesh`, which is this case's mesh.
    ///
    /// # Errors
    /// If there is no such zone, or it names a cell that the mesh does not have.
    pub fn read_cell_zone(&self, mesh: &impl Mesh, name: &str) -> Result<Vec<CellId>, Error> {
        let Some(path) = self.find_mesh_file("cellZones")? else {
            let message = "the mesh has no cell zones; make them with topoSet or in blockMeshDict";
            return Err(Error::new(&self.folder, ErrorKind::NotFound, message));
        };
        parse_zone(&Source::read(&path)?, name, mesh.cell_count())
    }
}

pub(super) fn parse_zone(
    source: &Source,
    name: &str,
    cell_count: usize,
) -> Result<Vec<CellId>, Error> {
    let (mut cells, mut names) = (None, Vec::new());
    file::parse(source, |scanner, _| {
        scanner.named_dictionaries(|scanner, zone, entries| {
            if zone == name {
                cells = Some(cell_labels(scanner, &entries, cell_count)?);
            }
            names.push(quoted(zone.as_bytes()));
            Ok(())
        })
    })?;
    cells.ok_or_else(|| {
        let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        let message =
            format!("there is no cell zone {}; the mesh has {known}", quoted(name.as_bytes()));
        Error::new(&source.path, ErrorKind::NotFound, message)
    })
}

fn cell_labels(scanner: &Scanner, entries: &Dictionary, cell_count: usize) -> Parsed<Vec<CellId>> {
    let entry = scanner.find(entries, "cellLabels");
    let entry = entry.ok_or_else(|| {
        scanner.fault("the zone that ends here has no `cellLabels`; make it again")
    })?;
    let mut value = scanner.value_of(entry);
    if entry.has_list {
        value.token()?;
    }
    let cells = value.list::<u32>(Follower::Entry)?.expand(cell_count);
    match cells.filter(|cells| cells.iter().all(|&cell| (cell as usize) < cell_count)) {
        Some(cells) => Ok(cells.into_iter().map(|cell| CellId::new(cell as usize)).collect()),
        None => Err(value.refuse(
            ErrorKind::Invalid,
            format!("the zone names cells beyond the mesh's {cell_count}; it is left from another mesh, so make it again"),
        )),
    }
}
