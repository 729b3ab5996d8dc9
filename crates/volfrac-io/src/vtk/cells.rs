//! VTK's cell types, and the arrays that hold their points.

use super::ghosts::Ghosts;
use crate::error::{Fault, Parsed};
use crate::geometry::{Geometry, Shape, point_index};
use crate::gmsh::is_node_count;
use crate::prisms::push_prism;

const STRIP: u32 = 6;
const POLYGON: u32 = 7;
pub(super) const POLYHEDRON: u32 = 42;

/// Lists of indices, one after another.
#[derive(Default)]
pub(super) struct Lists {
    pub(super) items: Vec<u32>,
    pub(super) ends: Vec<u32>,
}

impl Lists {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Parsed<&[u32]> {
        let list = self.ends.get(index).and_then(|&end| {
            let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            self.items.get(start as usize..end as usize)
        });
        list.ok_or_else(damaged_offsets)
    }

    pub(super) fn append(&mut self, other: Self) {
        let base = self.ends.last().copied().unwrap_or(0);
        self.items.truncate(base as usize);
        self.items.extend(other.items);
        self.ends.extend(other.ends.iter().map(|end| end.saturating_add(base)));
    }

    /// Reads `count` lists, each of which starts with its length.
    pub(super) fn from_counted(mut stream: &[u32], count: usize) -> Parsed<Self> {
        let mut lists = Self::default();
        for _ in 0..count {
            lists.items.extend_from_slice(take_counted(&mut stream)?);
            lists.ends.push(lists.items.len() as u32);
        }
        if stream.is_empty() { Ok(lists) } else { Err(damaged_offsets()) }
    }
}

/// Puts the cell's number in front of a fault's message.
pub(super) fn in_cell(fault: Fault, cell: usize) -> Fault {
    fault.within(format!("cell {cell}"))
}

pub(super) fn damaged_offsets() -> Fault {
    Fault::malformed(
        "the offsets or sizes of the cells do not fit their points; the file is damaged, so save it again",
    )
}

fn take_counted<'a>(stream: &mut &'a [u32]) -> Parsed<&'a [u32]> {
    let length = *stream.split_off_first().ok_or_else(damaged_offsets)?;
    stream.split_off(..length as usize).ok_or_else(damaged_offsets)
}

/// The faces in a polyhedron's stream: their number, then each with its length.
pub(super) fn faces_of_stream(mut stream: &[u32]) -> Parsed<Vec<&[u32]>> {
    let count = *stream.split_off_first().ok_or_else(damaged_offsets)?;
    (0..count).map(|_| take_counted(&mut stream)).collect()
}

/// Adds the cells of one piece of a file to the geometry.
pub(super) struct Piece<'a> {
    pub(super) geometry: &'a mut Geometry,
    /// The geometry's index for each of the piece's points.
    pub(super) points: Vec<u32>,
    pub(super) scratch: Vec<u32>,
}

impl Piece<'_> {
    #[inline]
    fn append(&mut self, nodes: &[u32]) -> Parsed<()> {
        for &node in nodes {
            self.scratch.push(self.points[point_index(node as usize, self.points.len())? as usize]);
        }
        Ok(())
    }

    fn push_polyhedron(&mut self, faces: &[&[u32]]) -> Parsed<()> {
        self.scratch.clear();
        faces.iter().try_for_each(|face| self.append(face))?;
        let mut rest = &self.scratch[..];
        let faces = faces.iter().filter_map(|face| rest.split_off(..face.len()));
        self.geometry.cells.push_polyhedron(faces);
        Ok(())
    }

    /// Adds a cell for each entry of `types`, except for ghosts. `nodes` gives the points of a cell,
    /// and `faces` the faces of a polyhedron. `name` adds a faulty cell's name to the fault.
    pub(super) fn push_cells<'n>(
        &mut self,
        types: &[u32],
        ghosts: &Ghosts,
        nodes: impl Fn(usize) -> Parsed<&'n [u32]>,
        faces: impl Fn(usize) -> Parsed<Vec<&'n [u32]>>,
        name: impl Fn(Fault, usize) -> Fault,
    ) -> Parsed<()> {
        let mut seam = Vec::new();
        for cell in ghosts.duplicates().take_while(|&cell| cell < types.len()) {
            match types[cell] {
                POLYHEDRON => seam.extend(faces(cell)?),
                _ => seam.push(nodes(cell)?),
            }
        }
        self.join_at(&seam.concat());
        for (cell, &kind) in types.iter().enumerate() {
            let pushed = match kind {
                _ if ghosts.has_cell(cell) => Ok(()),
                POLYHEDRON => faces(cell).and_then(|faces| self.push_polyhedron(&faces)),
                _ => nodes(cell).and_then(|nodes| self.push(kind, nodes)),
            };
            pushed.map_err(|fault| name(fault, cell))?;
            self.geometry.end_elements(1);
        }
        Ok(())
    }

    /// Adds the faces of polygonal data, whose cells start with `first` vertices and lines.
    pub(super) fn push_faces(
        &mut self,
        polygons: &Lists,
        strips: &Lists,
        ghosts: &Ghosts,
        first: usize,
    ) -> Parsed<()> {
        let face = |index: usize| match index.checked_sub(polygons.len()) {
            None => polygons.get(index).map(|nodes| (POLYGON, nodes)),
            Some(strip) => strips.get(strip).map(|nodes| (STRIP, nodes)),
        };
        let seam = ghosts.duplicates().filter_map(|cell| cell.checked_sub(first));
        let seam = seam.map(|index| Ok(face(index)?.1));
        self.join_at(&seam.collect::<Parsed<Vec<_>>>()?.concat());
        for index in 0..polygons.len() + strips.len() {
            if !ghosts.has_cell(first.saturating_add(index)) {
                face(index).and_then(|(kind, nodes)| self.push(kind, nodes))?;
            }
            self.geometry.end_elements(1);
        }
        Ok(())
    }

    /// Adds a cell of any type but a polyhedron.
    fn push(&mut self, kind: u32, nodes: &[u32]) -> Parsed<()> {
        self.scratch.clear();
        self.append(nodes)?;
        let (geometry, nodes) = (&mut *self.geometry, &self.scratch[..]);
        match (kind, nodes) {
            (STRIP, _) => geometry.faces.push_strip(nodes),
            (POLYGON, _) => geometry.faces.push(nodes),
            // A quadratic polygon lists its corners and then the midpoints of its edges.
            (36, _) => {
                geometry.curved_faces += 1;
                geometry.faces.push(&nodes[..nodes.len() / 2]);
            }
            // Pixels and voxels number their corners along the axes, not round the face.
            (8, &[a, b, c, d]) => geometry.faces.push(&[a, b, d, c]),
            (11, &[a, b, c, d, e, f, g, h]) => {
                geometry.push(Shape::Hexahedron, &[a, b, d, c, e, f, h, g], false)
            }
            (15 | 16, _) if matches!((kind, nodes.len()), (15, 10) | (16, 12)) => {
                let (bottom, top) = nodes.split_at(nodes.len() / 2);
                push_prism(&mut geometry.cells, bottom, top);
            }
            (8 | 11 | 15 | 16, _) => return Err(wrong_size(kind, nodes.len())),
            _ => {
                let shape = shape_of(kind)?;
                // Gmsh gives the linear type to an element for whose order VTK had none.
                let is_curved = || kind > 14 || is_node_count(shape, nodes.len());
                let corners = shape.corner_count();
                if shape != Shape::Ignored
                    && (nodes.len() < corners || nodes.len() > corners && !is_curved())
                {
                    return Err(wrong_size(kind, nodes.len()));
                }
                geometry.push(shape, nodes, nodes.len() > corners);
            }
        }
        Ok(())
    }
}

/// Each arm lists a shape's linear type, then its quadratic, higher-order, Lagrange and Bézier
/// types.
fn shape_of(kind: u32) -> Parsed<Shape> {
    Ok(match kind {
        0..=4 | 21 | 35 | 60 | 68 | 75 => Shape::Ignored,
        5 | 22 | 34 | 61 | 69 | 76 => Shape::Triangle,
        9 | 23 | 28 | 30 | 62 | 70 | 77 => Shape::Quadrangle,
        10 | 24 | 64 | 71 | 78 => Shape::Tetrahedron,
        12 | 25 | 29 | 33 | 67 | 72 | 79 => Shape::Hexahedron,
        13 | 26 | 31 | 32 | 65 | 73 | 80 => Shape::Wedge,
        14 | 27 | 37 | 66 | 74 | 81 => Shape::Pyramid,
        _ => {
            return Err(Fault::unsupported(format!(
                "cells of VTK type {kind} are not read; apply Tetrahedralize in ParaView and save the result"
            )));
        }
    })
}

fn wrong_size(kind: u32, size: usize) -> Fault {
    Fault::malformed(format!(
        "a cell of VTK type {kind} cannot have {size} points; the file is damaged, so save it again"
    ))
}
