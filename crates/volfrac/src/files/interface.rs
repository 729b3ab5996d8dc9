//! Writes the interface of a phase to a file, also from the parts of a decomposed case.

use std::path::Path;

use mesh_core::{CellId, Mesh};
use volfrac_io::{InterfaceArrays, write_interface};

use super::CasePart;
use crate::Error;
use crate::cut_cells::Interface;
use crate::immerser::Immerser;
use crate::ranks::{Comm, Communicator};

impl Interface {
    /// Writes the triangles to a `.vtp` or an `.stl` file, as [`write_interface`] describes. For a
    /// decomposed case use [`CasePart::write_interface`].
    ///
    /// ```no_run
    /// use volfrac::{Grid, Immerser, Shape};
    ///
    /// let grid = Grid::new([0.0; 3], [1.0; 3], [8; 3])?;
    /// Immerser::new(&grid)?.interface(Shape::sphere([0.5; 3], 0.3)?)?.write("drop.vtp")?;
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the name has another ending, or the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let arrays = InterfaceArrays {
            points: self.points(),
            triangles: self.triangles(),
            cells: self.cells(),
            bodies: self.bodies(),
            sources: self.sources(),
            regions: self.regions(),
            region_names: self.region_names(),
        };
        Ok(write_interface(path, &arrays)?)
    }
}

/// A triangle as it is sent to rank 0: its three points, cell, body, source and region.
type Row = [f64; 7];

impl CasePart {
    /// Writes the interfaces of all ranks to one file, as [`Interface::write`] does for one. The
    /// cells have their numbers in the undivided mesh if the case records those, and otherwise are
    /// counted rank by rank. All ranks call this together, each with its own immerser and interface.
    ///
    /// # Errors
    /// As for `Interface::write`, or if the record of the cells' numbers is damaged.
    pub fn write_interface<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        interface: &Interface,
        path: impl AsRef<Path>,
    ) -> Result<(), Error> {
        let comm = &immerser.comm();
        if comm.is_alone() {
            return interface.write(path);
        }
        let recorded = comm.agree(self.case().read_undivided_cells().map_err(Error::from))?;
        let recorded = Vec::from_iter(recorded.into_iter().flatten().map(|cell| cell as f64));
        let counts = [interface.points().len(), self.mesh().cell_count()];
        let [(first_point, point_count), (first_cell, cell_count)] =
            counts.map(|count| first_and_total(comm, count));
        let reason = "the interface has more than 2^32 points; write that of each part by itself";
        self.refuse_any(comm, u32::try_from(point_count).is_err().then_some(reason))?;

        let recorded = on_first_rank(comm, recorded);
        let points = on_first_rank(comm, interface.points().as_flattened().to_vec());
        let mut rows = on_first_rank(comm, rows_of(interface, first_point, first_cell));
        let rows: &mut [Row] = rows.as_chunks_mut().0;
        if is_numbering(&recorded, cell_count) {
            rows.iter_mut().for_each(|[_, _, _, cell, ..]| {
                *cell = recorded.get(*cell as usize).copied().unwrap_or(*cell);
            });
        }
        rows.sort_by_key(|&[_, _, _, cell, ..]| cell as usize);
        comm.agree(match comm.rank() {
            0 => write_rows(path.as_ref(), points.as_chunks().0, rows, interface.region_names()),
            _ => Ok(()),
        })
    }
}

/// Returns the sum of `count` over the earlier ranks, and over all.
fn first_and_total(comm: &Comm<'_>, count: usize) -> (usize, usize) {
    let counts = comm.gather(&[count as f64]).concat();
    let sum = |counts: &[f64]| counts.iter().sum::<f64>() as usize;
    (sum(&counts[..comm.rank()]), sum(&counts))
}

/// Returns the numbers of all ranks, in rank order, on rank 0. The other ranks get an empty list.
fn on_first_rank(comm: &Comm<'_>, numbers: Vec<f64>) -> Vec<f64> {
    let mut outgoing = vec![Vec::new(); comm.size()];
    outgoing[0] = numbers;
    comm.exchange(outgoing).concat()
}

/// Whether `numbers` has each number below `count` once.
fn is_numbering(numbers: &[f64], count: usize) -> bool {
    let mut is_free = vec![true; count];
    let take = |&number: &f64| is_free.get_mut(number as usize).is_some_and(std::mem::take);
    numbers.len() == count && numbers.iter().all(take)
}

/// Returns the rows of a rank's triangles, whose points and cells follow those of earlier ranks.
fn rows_of(interface: &Interface, first_point: usize, first_cell: usize) -> Vec<f64> {
    let or_none = |number: Option<u32>| number.map_or(-1.0, f64::from);
    let row = |(index, triangle): (usize, &[u32; 3])| -> Row {
        let [a, b, c] = triangle.map(|point| (first_point + point as usize) as f64);
        let cell = (first_cell + interface.cells()[index].index()) as f64;
        let (source, region) = (interface.sources()[index], interface.regions()[index]);
        [a, b, c, cell, interface.bodies()[index].into(), or_none(source), or_none(region)]
    };
    interface.triangles().iter().enumerate().flat_map(row).collect()
}

fn write_rows(
    path: &Path,
    points: &[[f64; 3]],
    rows: &[Row],
    region_names: &[String],
) -> Result<(), Error> {
    let rows = || rows.iter().copied();
    let unless_none = |number: f64| (number >= 0.0).then_some(number as u32);
    let arrays = InterfaceArrays {
        points,
        triangles: &Vec::from_iter(rows().map(|[a, b, c, ..]| [a as u32, b as u32, c as u32])),
        cells: &Vec::from_iter(rows().map(|[_, _, _, cell, ..]| CellId::new(cell as usize))),
        bodies: &Vec::from_iter(rows().map(|[.., body, _, _]| body as u32)),
        sources: &Vec::from_iter(rows().map(|[.., source, _]| unless_none(source))),
        regions: &Vec::from_iter(rows().map(|[.., region]| unless_none(region))),
        region_names,
    };
    Ok(write_interface(path, &arrays)?)
}
