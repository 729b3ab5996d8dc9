//! A mesh and its cells' values, for ParaView.

use std::path::Path;

use mesh_core::{CellFaces, CellId, Mesh, MeshError, PointId};
use rayon::prelude::*;

use super::column::{Column, check_columns};
use super::standard_cell::Outline;
use super::xml::Document;
use crate::error::{Error, ErrorKind};

const HEXAHEDRON: u8 = 12;
const WEDGE: u8 = 13;
const POLYHEDRON: u8 = 42;

/// What wedges are written as. VTK 9.5 and 9.7 wind the wedge type in opposite ways, so either
/// order has a negative volume in one version.
#[derive(Clone, Copy, PartialEq)]
enum Wedges {
    Polyhedra,
    /// Hexahedra with one side collapsed to an edge.
    Hexahedra,
}

/// The cells that a thread converts at a time.
const BATCH: usize = 1 << 13;

/// Writes `mesh` as a VTU file, with `columns` as its cell data.
///
/// Tetrahedra, pyramids and hexahedra stay what they are; other cells are polyhedra. So are wedges,
/// but where they alone would bring polyhedra among other cells they are collapsed hexahedra. The
/// file is replaced whole or not at all.
///
/// # Errors
/// If the mesh is not valid, a column's length is not the number of cells, two share a name, or the
/// file cannot be written.
pub fn write_vtu(
    path: impl AsRef<Path>,
    mesh: &impl Mesh,
    columns: &[Column<'_>],
) -> Result<(), Error> {
    let path = path.as_ref();
    let count = mesh.cell_count();
    check_columns(path, columns, count)?;
    let faces = match mesh.validated() {
        Some(faces) => faces,
        None => {
            &CellFaces::new(mesh).map_err(|error| Error::new(path, ErrorKind::Invalid, error))?
        }
    };
    let convert = |wedges| -> Vec<Cells> {
        let range = |batch: usize| batch * BATCH..count.min((batch + 1) * BATCH);
        let ranges = (0..count.div_ceil(BATCH)).into_par_iter().map(range);
        ranges.map(|range| Cells::new(mesh, faces, range.map(CellId::new), wedges)).collect()
    };
    // meshio cannot read polyhedra beside other cells.
    let mut batches = convert(Wedges::Hexahedra);
    let wedges: usize = batches.iter().map(|batch| batch.wedge_count).sum();
    if wedges > 0 && (wedges == count || batches.iter().any(|batch| !batch.faces.is_empty())) {
        batches = convert(Wedges::Polyhedra);
    }
    let (mut points_before, mut faces_before) = (0, 0);
    for batch in &mut batches {
        batch.offsets.iter_mut().for_each(|offset| *offset += points_before);
        let of_polyhedra = batch.face_offsets.iter_mut().filter(|offset| **offset >= 0);
        of_polyhedra.for_each(|offset| *offset += faces_before);
        points_before += batch.connectivity.len() as i64;
        faces_before += batch.faces.len() as i64;
    }

    let points =
        Vec::from_iter((0..mesh.point_count()).map(|point| mesh.point(PointId::new(point))));
    let mut document = Document::new("UnstructuredGrid", String::new());
    let point_count = points.len();
    document.line(&format!(r#"<Piece NumberOfPoints="{point_count}" NumberOfCells="{count}">"#));
    document.line("<Points>");
    document.array("Points", 3, [points.as_flattened()]);
    document.line("</Points>\n<Cells>");
    document.array("connectivity", 1, batches.iter().map(|batch| &batch.connectivity[..]));
    document.array("offsets", 1, batches.iter().map(|batch| &batch.offsets[..]));
    document.array("types", 1, batches.iter().map(|batch| &batch.types[..]));
    if faces_before > 0 {
        // This is the layout from before VTK 9.4, which every version reads.
        document.array("faces", 1, batches.iter().map(|batch| &batch.faces[..]));
        document.array("faceoffsets", 1, batches.iter().map(|batch| &batch.face_offsets[..]));
    }
    document.line("</Cells>");
    document.cell_data(columns);
    document.line("</Piece>");
    super::write_file(path, |file| document.write(file))
}

/// Returns VTK's type of each of the `chosen` cells, and their list in VTK's legacy layout: for each
/// cell its length, and then its points or a polyhedron's faces. Wedges are polyhedra.
///
/// # Errors
/// If the mesh is not valid.
///
/// # Panics
/// If the mesh lacks one of the cells.
#[doc(hidden)]
pub fn vtk_cells(mesh: &impl Mesh, chosen: &[CellId]) -> Result<(Vec<u8>, Vec<i64>), MeshError> {
    let faces = match mesh.validated() {
        Some(faces) => faces,
        None => &CellFaces::new(mesh)?,
    };
    let convert =
        |batch: &[CellId]| Cells::new(mesh, faces, batch.iter().copied(), Wedges::Polyhedra);
    let (mut types, mut list) = (Vec::with_capacity(chosen.len()), Vec::new());
    for batch in chosen.par_chunks(BATCH).map(convert).collect::<Vec<_>>() {
        let (mut points_start, mut faces_start) = (0, 0);
        for (&points_end, &faces_end) in batch.offsets.iter().zip(&batch.face_offsets) {
            let mut items = &batch.connectivity[points_start..points_end as usize];
            points_start = points_end as usize;
            if let Ok(faces_end) = usize::try_from(faces_end) {
                items = &batch.faces[faces_start..faces_end];
                faces_start = faces_end;
            }
            list.push(items.len() as i64);
            list.extend_from_slice(items);
        }
        types.extend(batch.types);
    }
    Ok((types, list))
}

/// VTK's arrays for a run of cells.
#[derive(Default)]
struct Cells {
    connectivity: Vec<i64>,
    offsets: Vec<i64>,
    types: Vec<u8>,
    faces: Vec<i64>,
    face_offsets: Vec<i64>,
    wedge_count: usize,
}

impl Cells {
    fn new(
        mesh: &impl Mesh,
        faces: &CellFaces,
        chosen: impl Iterator<Item = CellId>,
        wedges: Wedges,
    ) -> Self {
        let mut cells = Self::default();
        let mut outline = Outline::default();
        for cell in chosen {
            outline.corners.clear();
            outline.ends.clear();
            for face in faces.of(cell) {
                let start = outline.corners.len();
                outline.corners.extend(mesh.face_points(face).map(|point| point.index() as i64));
                if mesh.owner(face) != cell {
                    // The first point stays, so that VTK splits a warped face alike in both cells.
                    outline.corners[start + 1..].reverse();
                }
                outline.ends.push(outline.corners.len());
            }
            cells.push(&mut outline, wedges);
        }
        cells
    }

    fn push(&mut self, outline: &mut Outline, wedges: Wedges) {
        let start = self.connectivity.len();
        let mut kind = outline.append_standard(&mut self.connectivity);
        if kind == Some(WEDGE) {
            self.wedge_count += 1;
            kind = (wedges == Wedges::Hexahedra).then_some(HEXAHEDRON);
            let corners = self.connectivity.split_off(start);
            if kind.is_some() {
                self.connectivity.extend([0, 1, 2, 2, 3, 4, 5, 5].map(|corner| corners[corner]));
            }
        }
        if let Some(kind) = kind {
            self.types.push(kind);
            self.face_offsets.push(-1);
        } else {
            self.types.push(POLYHEDRON);
            self.faces.push(outline.ends.len() as i64);
            for face in outline.faces() {
                self.faces.push(face.len() as i64);
                self.faces.extend_from_slice(face);
            }
            self.face_offsets.push(self.faces.len() as i64);
            outline.corners.sort_unstable();
            outline.corners.dedup();
            self.connectivity.extend_from_slice(&outline.corners);
        }
        self.offsets.push(self.connectivity.len() as i64);
    }
}
