//! VTK's cells in a caller's arrays, in place of a file.

use std::path::Path;

use surface_octree::Soup;

use super::array::Named;
use super::cells::{Piece, faces_of_stream};
use super::ghosts::Ghosts;
use crate::error::{Error, Fault, Parsed};
use crate::geometry::{Geometry, check_point_count};
use crate::mesh_file::MeshFile;

/// Messages give this in place of a file's name.
const NAME: &str = "the elements";

/// Cells as an unstructured grid of VTK has them.
#[derive(Debug)]
pub struct CellArrays {
    /// The coordinates of each point.
    pub points: Vec<[f64; 3]>,
    /// VTK's number for the type of each cell, such as 12 for a hexahedron.
    pub types: Vec<u32>,
    /// Where each cell starts in `nodes`, from 0, and where the last ends.
    pub offsets: Vec<u32>,
    /// The points of each cell. A polyhedron has its number of faces, then each with its length.
    pub nodes: Vec<u32>,
    /// The number of the first point, and in messages of the first cell.
    pub base: u32,
    /// The name and the values of the array that marks ghost cells, if there is one.
    pub ghosts: Option<(String, Vec<f64>)>,
}

impl CellArrays {
    /// The mesh of the cells that have the most dimensions, as a `.vtu` file of them would give it.
    ///
    /// # Errors
    /// If the arrays do not fit together, or a cell is not valid.
    pub fn into_mesh(self) -> Result<MeshFile, Error> {
        let path = Path::new(NAME);
        let built =
            self.into_geometry().and_then(|all| all.into_mesh(path, "pass the volume mesh"));
        built.map_err(|fault| fault.in_file(path, &[]))
    }

    /// The triangles of the polygons among the cells.
    ///
    /// # Errors
    /// As for [`into_mesh`](Self::into_mesh).
    pub fn into_soup(self) -> Result<Soup, Error> {
        let soup = self.into_geometry().and_then(Geometry::into_soup);
        soup.map_err(|fault| fault.in_file(Path::new(NAME), &[]))
    }

    fn into_geometry(self) -> Parsed<Geometry> {
        let Self { points, types, offsets, nodes, base, ghosts } = self;
        let is_within = offsets.last().is_some_and(|&end| end as usize <= nodes.len());
        if offsets.len() != types.len() + 1 || !offsets.is_sorted() || !is_within || base > 1 {
            return Err(Fault::invalid(
                "the arrays do not fit together; give a base of 0 or 1, and rising offsets into the nodes, one more than there are types",
            ));
        }
        let count = points.len();
        check_point_count(count)?;
        let mut geometry = Geometry::default();
        geometry.points = points;
        // The numbers below the base stand for no point.
        let numbers = (0..base).map(|_| 0).chain(0..count as u32).collect();
        let mut piece = Piece { geometry: &mut geometry, points: numbers, scratch: Vec::new() };
        let check = |nodes: &[u32]| {
            let is_stray = |&&node: &&u32| node < base || (node - base) as usize >= count;
            nodes.iter().find(is_stray).map_or(Ok(()), |node| {
                Err(Fault::invalid(format!(
                    "it uses point {node}, but there are {count} points, counted from {base}"
                )))
            })
        };
        let items = |cell: usize| &nodes[offsets[cell] as usize..offsets[cell + 1] as usize];
        let faces = |cell| {
            let faces = faces_of_stream(items(cell))?;
            faces.iter().try_for_each(|face| check(face)).map(|()| faces)
        };
        let name = |fault: Fault, cell: usize| {
            let name = format!("element {}", cell + base as usize);
            fault.with_advice("check its type, its offsets and its points").within(name)
        };
        let marks = ghosts.map(|(name, values)| Named { name, values });
        let ghosts = Ghosts::among(marks.as_slice(), types.len())?;
        let points = |cell| check(items(cell)).map(|()| items(cell));
        piece.push_cells(&types, &ghosts, points, faces, name)?;
        Ok(geometry)
    }
}
