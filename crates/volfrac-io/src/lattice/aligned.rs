//! Recognises a lattice whose cells are those of a [`Grid`], in the same order.

use mesh_core::Grid;

use super::{Extent, Lattice, Places};
use crate::error::{Fault, Parsed};
use crate::mesh_file::MeshFile;

/// Each coordinate is stored twice: in a list here, and in the grid's copy of that list.
const BYTES_OF_A_COORDINATE: usize = 16;

impl Lattice {
    /// The lattice as a grid, if it is one. A two-dimensional lattice gets one layer of cells, of
    /// thickness 1.
    pub(crate) fn as_grid(&self) -> Parsed<Option<MeshFile>> {
        let Some(shown) = self.shown_box() else { return Ok(None) };
        self.check_room(shown.point_shape().iter().sum(), BYTES_OF_A_COORDINATE)?;
        let Some(mut planes) = self.planes(shown) else { return Ok(None) };
        let first = self.point(shown.low);
        let flat = planes.iter().position(|coordinates| coordinates.len() == 1);
        if let Some(axis) = flat {
            planes[axis] = vec![first[axis] - 0.5, first[axis] + 0.5];
        }
        let [x, y, z] = &planes;
        let grid = if flat == Some(2) && first[2] == 0.0 {
            Grid::planar_from_coordinates(x, y)
        } else {
            Grid::from_coordinates(x, y, z)
        };
        let plane = flat.map(|flat| [first, [0, 1, 2].map(|axis| f64::from(axis == flat))]);
        let grid = grid.map_err(Fault::invalid)?;
        let file = MeshFile { plane, is_of_polygons: flat.is_some(), ..grid.into() };
        let sources = (0..self.hidden.len()).filter(|&cell| !self.hidden[cell]).collect();
        Ok(Some(file.taken_from(sources, self.hidden.len())))
    }

    /// The extent of the visible cells, if they fill a box, as they do inside layers of ghosts.
    fn shown_box(&self) -> Option<Extent> {
        if self.hidden.is_empty() {
            return Some(self.extent);
        }
        let cells = self.shown_cells().map(|cell| self.extent.of_cell(cell));
        let bounds = cells.reduce(Extent::union)?;
        (bounds.cell_count() == self.shown_cells().count()).then_some(bounds)
    }

    /// The coordinates along x, y and z, if i, j and k run up those axes in that order.
    fn planes(&self, shown: Extent) -> Option<[Vec<f64>; 3]> {
        let first = self.point(shown.low);
        let mut planes = first.map(|coordinate| vec![coordinate]);
        let (mut index_of, mut next) = ([None; 3], 0);
        for along in shown.axes() {
            let at = |step| {
                let mut index = shown.low;
                index[along] = step;
                self.point(index)
            };
            let last = at(shown.high[along]);
            let mut changing = (0..3).filter(|&axis| last[axis] != first[axis]);
            let axis = changing.next().filter(|&axis| axis >= next && changing.next().is_none())?;
            planes[axis] = (shown.low[along]..=shown.high[along]).map(|i| at(i)[axis]).collect();
            (index_of[axis], next) = (Some(along), axis + 1);
        }
        let is_on_planes = |index: [i64; 3]| {
            let step = |along: usize| (index[along] - shown.low[along]) as usize;
            self.point(index) == [0, 1, 2].map(|axis| planes[axis][index_of[axis].map_or(0, step)])
        };
        let is_aligned = planes.iter().all(|planes| planes.is_sorted())
            && (!matches!(self.places, Places::Points(_)) || shown.points().all(is_on_planes));
        is_aligned.then_some(planes)
    }
}
