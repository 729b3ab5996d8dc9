//! A structured grid, as a file has it: points at the indices (i, j, k), with i running fastest.

mod aligned;
mod extent;
mod pieces;

use glam::{DMat3, DVec3};

pub(crate) use extent::Extent;

use crate::error::{ErrorKind, Fault, Parsed};
use crate::geometry::{Geometry, Shape, check_point_count};

/// About how much memory a cell takes while its faces are found.
const BYTES_OF_A_CELL: usize = 400;

/// Where the points are.
#[derive(PartialEq)]
pub(crate) enum Places {
    /// A point lies at `origin + steps * index`.
    Image {
        origin: DVec3,
        steps: DMat3,
    },
    /// The points lie at these coordinates along x, y and z.
    Axes([Vec<f64>; 3]),
    Points(Vec<[f64; 3]>),
}

/// A structured grid. Parsers check that its lists fit its extent.
pub(crate) struct Lattice {
    pub(crate) extent: Extent,
    pub(crate) places: Places,
    /// Whether each cell is left out; empty if none is.
    pub(crate) hidden: Vec<bool>,
    /// How many bytes the file may grow to.
    pub(crate) allowance: u64,
}

impl Lattice {
    /// Whether the lattice is a curvilinear sheet, which may be meant as a surface.
    pub(crate) fn is_sheet(&self) -> bool {
        self.extent.dimensions() < 3 && matches!(self.places, Places::Points(_))
    }

    fn point(&self, index: [i64; 3]) -> [f64; 3] {
        match &self.places {
            Places::Image { origin, steps } => {
                (*origin + *steps * DVec3::from(index.map(|index| index as f64))).into()
            }
            Places::Axes(axes) => {
                [0, 1, 2].map(|axis| axes[axis][(index[axis] - self.extent.low[axis]) as usize])
            }
            Places::Points(points) => points[self.extent.point_number(index)],
        }
    }

    /// The lowest corner of each cell that is not left out.
    fn shown_cells(&self) -> impl Iterator<Item = [i64; 3]> {
        let cells = self.extent.cells().enumerate();
        cells.filter(|(cell, _)| self.hidden.get(*cell) != Some(&true)).map(|(_, index)| index)
    }

    /// A few bytes can describe billions of cells, so what is stored for them has a limit.
    fn check_room(&self, count: usize, each: usize) -> Parsed<()> {
        if count.saturating_mul(each) as u64 <= self.allowance {
            return Ok(());
        }
        let message = format!(
            "its {} cells would take more than the limit of {} MiB for a file of its size; use one piece of a grid whose coordinates rise along x, y and z, which is taken as it is, or apply Append Datasets in ParaView and save a .vtu file",
            self.extent,
            self.allowance >> 20
        );
        Err(Fault::new(ErrorKind::TooLarge, message))
    }

    /// Lists the hexahedra, or in two dimensions the quadrangles, and the points that they use.
    pub(crate) fn listed(&self) -> Parsed<Geometry> {
        let extent = self.extent;
        if !matches!(self.places, Places::Points(_)) {
            self.check_room(extent.cell_count(), BYTES_OF_A_CELL)?;
        }
        check_point_count(extent.point_count())?;
        let offsets = extent.corner_offsets();
        let corners_of = |cell| {
            let first = extent.point_number(cell);
            offsets.iter().map(move |offset| first + offset)
        };
        const UNUSED: u32 = u32::MAX;
        let mut numbers = vec![UNUSED; extent.point_count()];
        self.shown_cells().flat_map(corners_of).for_each(|point| numbers[point] = 0);
        let mut geometry = Geometry::default();
        for (number, index) in numbers.iter_mut().zip(extent.points()) {
            if *number != UNUSED {
                *number = geometry.points.len() as u32;
                geometry.points.push(self.point(index));
            }
        }
        if geometry.points.is_empty() {
            let message = "all its cells are marked as ghosts or as hidden; name another file, or remove the array `vtkGhostType`";
            return Err(Fault::new(ErrorKind::Empty, message));
        }
        let shape = if extent.dimensions() == 3 { Shape::Hexahedron } else { Shape::Quadrangle };
        let mut corners = Vec::new();
        for (number, cell) in extent.cells().enumerate() {
            if self.hidden.get(number) != Some(&true) {
                corners.clear();
                corners.extend(corners_of(cell).map(|point| numbers[point]));
                geometry.push(shape, &corners, false);
            }
            geometry.end_elements(1);
        }
        Ok(geometry)
    }
}
