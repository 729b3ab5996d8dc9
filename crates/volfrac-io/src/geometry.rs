//! What a file holds, whatever its format, and the mesh or the triangles made of it.

use std::path::Path;

use mesh_core::{Elements, PolyMesh};
use rayon::prelude::*;
use surface_octree::Soup;

use crate::error::{ErrorKind, Fault, Parsed, Warning};
use crate::lattice::Lattice;
use crate::mesh_file::MeshFile;
use crate::polygon::triangulate;
use crate::prisms::{common_plane, extrude};
use crate::regions::{Label, Place, with_labels};
use crate::remedy::Remedy;

pub(crate) const SWAPPED: &str =
    "the arguments may be swapped: the mesh comes first, then the surface";

/// The shape of an element. VTK and Gmsh list its corners first, in the same order, and then any
/// other nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// Points and lines, which neither a mesh nor a surface has a use for.
    Ignored,
    Triangle,
    Quadrangle,
    Tetrahedron,
    Pyramid,
    Wedge,
    Hexahedron,
}

impl Shape {
    pub(crate) fn corner_count(self) -> usize {
        match self {
            Self::Ignored => 0,
            Self::Triangle => 3,
            Self::Quadrangle | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Wedge => 6,
            Self::Hexahedron => 8,
        }
    }
}

/// Faces of a surface, as indices of points.
#[derive(Default)]
pub(crate) struct Faces {
    pub(crate) triangles: Vec<[u32; 3]>,
    /// The faces with more corners, which can be split only when all points are known.
    polygon_corners: Vec<u32>,
    polygon_ends: Vec<usize>,
    /// How many triangles precede each polygon in the file.
    triangles_before: Vec<usize>,
}

impl Faces {
    /// Fewer than three corners enclose nothing, so such a face is left out.
    #[inline]
    pub(crate) fn push(&mut self, corners: &[u32]) {
        match *corners {
            [] | [_] | [_, _] => {}
            [a, b, c] => self.triangles.push([a, b, c]),
            _ => {
                self.polygon_corners.extend_from_slice(corners);
                self.polygon_ends.push(self.polygon_corners.len());
                self.triangles_before.push(self.triangles.len());
            }
        }
    }

    pub(crate) fn push_strip(&mut self, strip: &[u32]) {
        for (index, &[a, b, c]) in strip.array_windows().enumerate() {
            // Strips turn corners by repeating a point.
            if a != b && b != c && c != a {
                self.triangles.push(if index % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        let base = self.polygon_corners.len();
        let before = other.triangles_before.iter().map(|count| self.triangles.len() + count);
        self.triangles_before.extend(before);
        self.triangles.extend(other.triangles);
        self.polygon_corners.extend(other.polygon_corners);
        self.polygon_ends.extend(other.polygon_ends.iter().map(|end| base + end));
    }

    /// The place of the next face.
    pub(crate) fn end(&self) -> Place {
        Place { triangles: self.triangles.len(), polygons: self.polygon_ends.len() }
    }

    fn len(&self) -> usize {
        self.triangles.len() + self.polygon_ends.len()
    }

    fn in_order(&self) -> Vec<&[u32]> {
        let mut faces = Vec::with_capacity(self.len());
        let (mut start, mut taken) = (0, 0);
        for (&end, &before) in self.polygon_ends.iter().zip(&self.triangles_before) {
            faces.extend(self.triangles[taken..before].iter().map(|triangle| &triangle[..]));
            faces.push(&self.polygon_corners[start..end]);
            (start, taken) = (end, before);
        }
        faces.extend(self.triangles[taken..].iter().map(|triangle| &triangle[..]));
        faces
    }

    /// Returns the triangles, followed by those of the polygons. If `has_labels`, it also returns
    /// where the triangles of each polygon start, and where those of the last end.
    fn into_triangles(
        mut self,
        points: &[[f64; 3]],
        has_labels: bool,
    ) -> Parsed<(Vec<[u32; 3]>, Vec<usize>)> {
        const BATCH: usize = 1 << 12;
        let ends = &self.polygon_ends;
        let of_batch = |(batch, batch_ends): (usize, &[usize])| {
            let mut start = (batch * BATCH).checked_sub(1).map_or(0, |last| ends[last]);
            let (mut triangles, mut counts) = (Vec::new(), Vec::new());
            for &end in batch_ends {
                triangulate(&self.polygon_corners[start..end], points, &mut triangles)?;
                if has_labels {
                    counts.push(triangles.len());
                }
                start = end;
            }
            Ok((triangles, counts))
        };
        let batches: Vec<Parsed<_>> = ends.par_chunks(BATCH).enumerate().map(of_batch).collect();
        let mut starts = vec![self.triangles.len()];
        for batch in batches {
            let (triangles, counts) = batch?;
            starts.extend(counts.iter().map(|count| self.triangles.len() + count));
            self.triangles.extend(triangles);
        }
        Ok((self.triangles, starts))
    }
}

/// Points, faces and cells. Parsers check every index against the points, with [`point_index`].
#[derive(Default)]
pub(crate) struct Geometry {
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) faces: Faces,
    /// The names of runs of faces, in the order of the file.
    pub(crate) labels: Vec<Label>,
    pub(crate) cells: Elements,
    /// How many cells, and how many faces, had more nodes than corners.
    curved_cells: usize,
    pub(crate) curved_faces: usize,
    /// For each cell, and each face, its place among the elements of the file.
    cell_sources: Vec<usize>,
    face_sources: Vec<usize>,
    element_count: usize,
    /// A structured grid, which replaces all other fields. Its cells are listed only if need be.
    pub(crate) lattice: Option<Lattice>,
}

impl From<Lattice> for Geometry {
    fn from(lattice: Lattice) -> Self {
        Self { lattice: Some(lattice), ..Self::default() }
    }
}

impl Geometry {
    /// Adds an element by its corners; `curved` tells that the file has more nodes for it.
    #[inline]
    pub(crate) fn push(&mut self, shape: Shape, corners: &[u32], curved: bool) {
        fn first<const N: usize>(corners: &[u32]) -> [u32; N] {
            *corners.first_chunk().expect("parsers check the number of corners")
        }
        match shape {
            Shape::Ignored => return,
            Shape::Triangle | Shape::Quadrangle => {
                self.curved_faces += usize::from(curved);
                return self.faces.push(&corners[..shape.corner_count()]);
            }
            Shape::Tetrahedron => self.cells.push_tetrahedron(first(corners)),
            Shape::Pyramid => self.cells.push_pyramid(first(corners)),
            Shape::Wedge => self.cells.push_wedge(first(corners)),
            Shape::Hexahedron => self.cells.push_hexahedron(first(corners)),
        }
        self.curved_cells += usize::from(curved);
    }

    /// Counts `count` more elements of the file. The first of them is recorded as the source of the
    /// cells and faces that were added since the last call.
    #[inline]
    pub(crate) fn end_elements(&mut self, count: usize) {
        self.cell_sources.resize(self.cells.len(), self.element_count);
        self.face_sources.resize(self.faces.len(), self.element_count);
        self.element_count = self.element_count.saturating_add(count);
    }

    pub(crate) fn has_cells(&self) -> bool {
        !self.cells.is_empty()
    }

    pub(crate) fn has_faces(&self) -> bool {
        self.faces.len() > 0
    }

    /// The warning that cells of the mesh have more nodes than corners, if any have.
    fn curved_warning(&self, path: &Path) -> Option<Warning> {
        let curved = if self.has_cells() { self.curved_cells } else { self.curved_faces };
        (curved > 0).then(|| {
            Warning::new(path, format!("{curved} cells are of second or higher order; only their corners are used, so curved edges become straight"))
        })
    }

    /// The mesh of the file at `path`. `remedy` tells how to get volume cells from the program that
    /// writes this format.
    pub(crate) fn into_mesh(self, path: &Path, remedy: &str) -> Parsed<MeshFile> {
        if let Some(lattice) = self.lattice {
            return match lattice.as_grid()? {
                Some(grid) => Ok(grid),
                None => lattice.listed()?.into_mesh(path, remedy),
            };
        }
        let warnings = Vec::from_iter(self.curved_warning(path));
        let with_warnings = |mesh: PolyMesh| MeshFile { warnings, ..mesh.into() };
        if self.has_cells() {
            let mesh = PolyMesh::from_elements(self.points, &self.cells).map_err(Fault::invalid)?;
            return Ok(with_warnings(mesh).taken_from(self.cell_sources, self.element_count));
        }
        let polygons = self.faces.in_order();
        if polygons.is_empty() {
            let message = format!("it holds neither volume (3D) cells nor polygons; {remedy}");
            return Err(Fault::new(ErrorKind::Empty, message));
        }
        let plane = common_plane(&self.points, &polygons).ok_or_else(|| {
            let message = format!(
                "it holds no volume (3D) cells, and its {} faces do not lie in one plane as those of a two-dimensional mesh do; {remedy}; or {SWAPPED}",
                polygons.len()
            );
            Fault::new(ErrorKind::WrongRole, message)
        })?;
        let mesh = extrude(&self.points, &polygons, plane)?.with_plane(Some(plane));
        let file = MeshFile { is_of_polygons: true, ..with_warnings(mesh) };
        Ok(file.taken_from(self.face_sources, self.element_count))
    }

    pub(crate) fn into_soup(self) -> Parsed<Soup> {
        if let Some(lattice) = self.lattice {
            if lattice.is_sheet() {
                return lattice.listed()?.into_soup();
            }
            return Err(mesh_as_surface(&format!("a grid of {} cells", lattice.extent)));
        }
        if self.has_cells() {
            return Err(mesh_as_surface(&format!("a volume mesh of {} cells", self.cells.len())));
        }
        let (triangles, polygon_starts) =
            self.faces.into_triangles(&self.points, !self.labels.is_empty())?;
        if triangles.is_empty() {
            let message = "it holds no triangles or polygons; export it again with the body selected, as a surface and not as points or lines; or read particles that have a radius as spheres";
            return Err(Fault::new(ErrorKind::Empty, message).remedied_by(Remedy::Spheres));
        }
        let soup = Soup::new(self.points, triangles).map_err(Fault::invalid)?;
        with_labels(soup, &self.labels, &polygon_starts).map_err(Fault::invalid)
    }
}

pub(crate) fn mesh_as_surface(what: &str) -> Fault {
    let message = format!(
        "this is {what}, where a surface is needed; {SWAPPED}; to make a body of it, apply Extract Surface or Contour in ParaView and save a .vtp file"
    );
    Fault::new(ErrorKind::WrongRole, message)
}

pub(crate) fn check_point_count(count: usize) -> Parsed<()> {
    u32::try_from(count).map(drop).map_err(|_| {
        Fault::new(ErrorKind::TooLarge, "it has more points than 32 bits can number; split it")
    })
}

/// Checks an index, counted from 0, against the number of points.
#[inline]
pub(crate) fn point_index(index: usize, point_count: usize) -> Parsed<u32> {
    match u32::try_from(index) {
        Ok(narrow) if index < point_count => Ok(narrow),
        _ => Err(stray_index(index, point_count)),
    }
}

#[cold]
pub(crate) fn stray_index(index: impl std::fmt::Display, point_count: usize) -> Fault {
    Fault::invalid(format!(
        "the index {index} is out of range, since there are {point_count} points; the file is damaged, so export it again"
    ))
}
