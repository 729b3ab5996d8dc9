//! VTK's cells in a caller's arrays, in place of a file.

use std::path::Path;

use surface_octree::Soup;

use super::cells::{POLYHEDRON, Piece, faces_of_stream};
use crate::error::{Error, Fault, Parsed};
use crate::geometry::{Geometry, check_point_count};
use crate::read::MeshFile;

/// What messages give in place of a file's name.
const NAME: &str = "the elements";

/// Cells as an unstructured grid of VTK has them. It is not part of the public API.
#[doc(hidden)]
#[derive(Debug)]
pub struct CellArrays {
    pub points: Vec<[f64; 3]>,
    pub types: Vec<u32>,
    /// Where each cell starts in `nodes`, from 0, and where the last ends. They must be in order.
    pub offsets: Vec<u32>,
    /// The points of each cell. A polyhedron has its number of faces, then each with its length.
    pub nodes: Vec<u32>,
    /// The number of the first point, and in messages of the first cell.
    pub base: u32,
}

impl CellArrays {
    pub fn into_mesh(self) -> Result<MeshFile, Error> {
        let built = self.into_geometry().and_then(|geometry| {
            let warnings = geometry.curved_warning(Path::new(NAME)).into_iter().collect();
            let (mesh, plane) = geometry.into_mesh("pass the volume mesh")?;
            Ok(MeshFile { mesh, warnings, plane })
        });
        built.map_err(|fault| fault.in_file(Path::new(NAME), &[]))
    }

    pub fn into_soup(self) -> Result<Soup, Error> {
        let soup = self.into_geometry().and_then(Geometry::into_soup);
        soup.map_err(|fault| fault.in_file(Path::new(NAME), &[]))
    }

    fn into_geometry(self) -> Parsed<Geometry> {
        let Self { points, types, offsets, nodes, base } = self;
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
        for (cell, (&kind, &[start, end])) in types.iter().zip(offsets.array_windows()).enumerate()
        {
            let nodes = &nodes[start as usize..end as usize];
            let pushed = match kind {
                POLYHEDRON => faces_of_stream(nodes).and_then(|faces| {
                    faces.iter().try_for_each(|face| check(face))?;
                    piece.push_polyhedron(&faces)
                }),
                _ => check(nodes).and_then(|()| piece.push(kind, nodes)),
            };
            pushed.map_err(|fault| {
                let name = format!("element {}", cell + base as usize);
                fault.with_remedy("check its type, its offsets and its points").within(name)
            })?;
        }
        Ok(geometry)
    }
}
