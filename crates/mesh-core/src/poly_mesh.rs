//! The mesh that owns its arrays.

mod plane;
mod survey;

use rayon::prelude::*;

use crate::polyhedron::{Polyhedron, cell_volume};
use crate::spans::Spans;
use crate::{CellFaces, CellId, FaceId, Mesh, MeshError, PointId, validate};

/// A validated polyhedral mesh with 32-bit indices. Internal faces come first.
#[derive(Clone, Debug)]
pub struct PolyMesh {
    points: Vec<[f64; 3]>,
    face_spans: Spans,
    face_points: Vec<u32>,
    owner: Vec<u32>,
    neighbour: Vec<u32>,
    cell_count: usize,
    cell_faces: CellFaces,
    plane: Option<[[f64; 3]; 2]>,
}

impl PolyMesh {
    /// Takes over owner/neighbour arrays, without a copy.
    ///
    /// Face `f` has the points `face_points[face_offsets[f]..face_offsets[f + 1]]`, anticlockwise
    /// as seen from outside `owner[f]`. The first `neighbour.len()` faces are internal. A mesh of
    /// no cells is valid, as one rank's part may be.
    ///
    /// # Errors
    /// If the arrays do not fit together, a coordinate is not finite or a cell is not closed.
    pub fn new(
        points: Vec<[f64; 3]>,
        face_offsets: Vec<u32>,
        face_points: Vec<u32>,
        owner: Vec<u32>,
        neighbour: Vec<u32>,
    ) -> Result<Self, MeshError> {
        check_lengths(face_offsets.len().saturating_sub(1), &owner, &neighbour)?;
        let face_spans = checked_spans(face_offsets, face_points.len())?;
        Self::of_spans(points, face_spans, face_points, owner, neighbour)
    }

    /// As [`new`](Self::new), for faces that all have the same number of `corners`.
    pub fn of_equal_faces(
        points: Vec<[f64; 3]>,
        corners: usize,
        face_points: Vec<u32>,
        owner: Vec<u32>,
        neighbour: Vec<u32>,
    ) -> Result<Self, MeshError> {
        check_lengths(face_points.len().checked_div(corners).unwrap_or(0), &owner, &neighbour)?;
        Self::of_spans(points, Spans::Equal(corners), face_points, owner, neighbour)
    }

    fn of_spans(
        points: Vec<[f64; 3]>,
        face_spans: Spans,
        face_points: Vec<u32>,
        owner: Vec<u32>,
        neighbour: Vec<u32>,
    ) -> Result<Self, MeshError> {
        let (cell_count, cell_faces, plane) = Default::default();
        Self { points, face_spans, face_points, owner, neighbour, cell_count, cell_faces, plane }
            .surveyed()
    }

    /// The same mesh with each point moved to `f(point)`: a box can be warped, graded or turned.
    ///
    /// # Errors
    /// If a new coordinate is not finite.
    pub fn map_points(
        mut self,
        mut f: impl FnMut([f64; 3]) -> [f64; 3],
    ) -> Result<Self, MeshError> {
        let moved = self.points.iter().enumerate().map(|(index, &point)| {
            let point = f(point);
            validate::coordinates(index, point).map(|()| point)
        });
        let moved = moved.collect::<Result<_, _>>()?;
        let before = std::mem::replace(&mut self.points, moved);
        self.move_plane(before);
        Ok(self)
    }

    /// Moves each point to `position(index, old position)`, in parallel, and keeps the faces.
    ///
    /// # Errors
    /// If a new coordinate is not finite, or a hanging point leaves its edge. The mesh is then unchanged.
    pub fn move_points(
        &mut self,
        position: impl Fn(usize, [f64; 3]) -> [f64; 3] + Sync,
    ) -> Result<(), MeshError> {
        let old = self.points.par_iter().enumerate();
        let moved: Vec<_> = old.map(|(index, &old)| position(index, old)).collect();
        let before = std::mem::replace(&mut self.points, moved);
        let checked = validate::check_moved(self, &self.cell_faces);
        match checked {
            Ok(()) => self.move_plane(before),
            Err(_) => self.points = before,
        }
        checked
    }

    /// All points.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The faces of `cell`, in ascending order.
    ///
    /// # Panics
    /// If the mesh has no such cell.
    #[inline]
    pub fn cell_faces(
        &self,
        cell: CellId,
    ) -> impl ExactSizeIterator<Item = FaceId> + Clone + use<'_> {
        self.cell_faces.of(cell)
    }

    /// Computes every cell's volume.
    pub fn cell_volumes(&self) -> Vec<f64> {
        let volume = |buffer: &mut _, cell| cell_volume(self, &self.cell_faces, cell, buffer);
        self.cells().map_init(Vec::new, volume).collect()
    }

    /// Computes every cell's centroid.
    pub fn cell_centres(&self) -> Vec<[f64; 3]> {
        let centre = |polyhedron: &mut Polyhedron, cell| {
            polyhedron.load(self, &self.cell_faces, cell);
            (polyhedron.origin() + polyhedron.centroid()).into()
        };
        self.cells().map_init(Polyhedron::default, centre).collect()
    }

    fn cells(&self) -> impl IndexedParallelIterator<Item = CellId> {
        (0..self.cell_count).into_par_iter().with_min_len(256).map(CellId::new)
    }
}

fn check_lengths(faces: usize, owner: &[u32], neighbour: &[u32]) -> Result<(), MeshError> {
    let (owners, neighbours) = (owner.len(), neighbour.len());
    if owners != faces || neighbours > faces {
        return Err(MeshError::LengthMismatch { faces, owners, neighbours });
    }
    Ok(())
}

fn checked_spans(offsets: Vec<u32>, end: usize) -> Result<Spans, MeshError> {
    let fault = |face| MeshError::BadOffsets { face: FaceId::new(face) };
    let faces = offsets.len().saturating_sub(1);
    if offsets.first().is_some_and(|&first| first != 0) {
        return Err(fault(0));
    }
    if offsets.last().map_or(0, |&last| last as usize) != end {
        return Err(fault(faces.saturating_sub(1)));
    }
    if let Some(corners) = Spans::common_length(&offsets) {
        return Ok(Spans::Equal(corners));
    }
    validate::first_fault(faces, |face| {
        if offsets[face] <= offsets[face + 1] { Ok(()) } else { Err(fault(face)) }
    })?;
    Ok(Spans::Offsets(offsets))
}

impl Mesh for PolyMesh {
    #[inline]
    fn point_count(&self) -> usize {
        self.points.len()
    }

    #[inline]
    fn face_count(&self) -> usize {
        self.owner.len()
    }

    #[inline]
    fn cell_count(&self) -> usize {
        self.cell_count
    }

    #[inline]
    fn point(&self, point: PointId) -> [f64; 3] {
        self.points[point.index()]
    }

    #[inline]
    fn face_points(&self, face: FaceId) -> impl ExactSizeIterator<Item = PointId> {
        let points = &self.face_points[self.face_spans.of(face.index())];
        points.iter().map(|&point| PointId::new(point as usize))
    }

    #[inline]
    fn owner(&self, face: FaceId) -> CellId {
        CellId::new(self.owner[face.index()] as usize)
    }

    #[inline]
    fn neighbour(&self, face: FaceId) -> Option<CellId> {
        self.neighbour.get(face.index()).map(|&cell| CellId::new(cell as usize))
    }

    fn plane(&self) -> Option<[[f64; 3]; 2]> {
        self.plane
    }

    fn validated(&self) -> Option<&CellFaces> {
        Some(&self.cell_faces)
    }
}
