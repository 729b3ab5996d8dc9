//! The mesh behind a trait object. This is the only code that is compiled for each mesh type. Each
//! call handles a whole cell or a whole pass over the mesh, so dynamic dispatch costs next to
//! nothing, and the rest of the crate is compiled once.

use std::ops::Deref;

use glam::{DVec3, Vec3A};
use mesh_core::internal::{
    Gather, Middle, Polyhedron, Sides, cell_ball, cell_volume, check_moved, fold_faces,
    middle_plane, quadrilateral,
};
use mesh_core::{CellFaces, CellId, FaceId, Grid, Mesh, MeshError, PointId};
use rayon::prelude::*;

use super::{CellTree, Frame, GridMesh, SmallBox};
use crate::geometry::Bounds;

/// A face, seen from one of its cells.
#[derive(Clone, Copy)]
pub(crate) struct CellFace {
    pub(crate) face: FaceId,
    pub(crate) owned: bool,
    pub(crate) across: Option<CellId>,
}

/// The queries that are answered in the same way for a grid and for any other mesh.
pub(crate) trait CommonQueries {
    /// A hash of the connectivity, which does not depend on the coordinates.
    fn topology(&self) -> u64;
    fn cell_count(&self) -> usize;
    fn face_count(&self) -> usize;
    fn point_count(&self) -> usize;
    fn points(&self) -> Vec<[f64; 3]>;
    /// The cell's volume as the user's mesh supplies it, if it does.
    fn given_volume(&self, cell: CellId) -> Option<f64>;
    fn face_area(&self, face: FaceId) -> [f64; 3];
    fn face_centre(&self, face: FaceId) -> [f64; 3];
    fn face_cells(&self, face: FaceId) -> (CellId, Option<CellId>);
    fn middle_plane(&self, sides: Sides<'_>, gather: Gather<'_>) -> Option<Middle>;
}

/// The queries that the algorithms make of a mesh, whatever its type.
pub(crate) trait AnyMesh: CommonQueries + Send + Sync {
    fn grid(&self) -> Option<&Grid>;
    /// Takes the cell-to-face index out of the adapter, or returns `None` if the adapter did not
    /// build one. The adapter must not be used afterwards.
    fn take_faces(&mut self) -> Option<CellFaces>;
    fn bounds(&self) -> Bounds;
    /// Builds the tree over the cells. `bounds` is the mesh's bounding box.
    fn tree(&self, bounds: Bounds) -> CellTree;
    fn load(&self, cell: CellId, polyhedron: &mut Polyhedron);
    /// The largest cell volume that the user's mesh supplies, or zero if it supplies none.
    fn largest_given_volume(&self) -> f64;
    /// The volume to weigh the cell's fraction by.
    fn volume(&self, cell: CellId, buffer: &mut Vec<DVec3>) -> Result<f64, MeshError>;
    /// The cell's centre, and the distance from there to its farthest corner.
    fn ball(&self, cell: CellId, buffer: &mut Polyhedron) -> (DVec3, f64);
    /// Writes the result of `ball` for consecutive cells, starting at `first`.
    fn balls(&self, first: usize, centres: &mut [[f64; 3]], radii: &mut [f64]) {
        let mut buffer = Polyhedron::default();
        for (cell, (centre, radius)) in (first..).zip(centres.iter_mut().zip(radii)) {
            let ball = self.ball(CellId::new(cell), &mut buffer);
            (*centre, *radius) = (ball.0.into(), ball.1);
        }
    }
    /// The square of the least distance from each cell's centre to a neighbour's.
    fn least_steps(&self, centres: &[[f64; 3]]) -> Vec<f64>;
    fn faces(&self, cell: CellId, faces: &mut Vec<CellFace>);
    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>);
    /// Appends the cell's points, some of them several times.
    fn cell_points(&self, cell: CellId, points: &mut Vec<PointId>);
    fn face_corners(&self, face: FaceId, corners: &mut Vec<DVec3>);
}

/// A wrapper around a mesh, which thereby answers the [`CommonQueries`].
pub(crate) trait WrapsMesh {
    fn mesh(&self) -> &impl Mesh;
}

impl<W: WrapsMesh> CommonQueries for W {
    fn topology(&self) -> u64 {
        topology(self.mesh())
    }

    fn cell_count(&self) -> usize {
        self.mesh().cell_count()
    }

    fn face_count(&self) -> usize {
        self.mesh().face_count()
    }

    fn point_count(&self) -> usize {
        self.mesh().point_count()
    }

    fn points(&self) -> Vec<[f64; 3]> {
        let (mesh, points) = (self.mesh(), (0..self.point_count()).into_par_iter());
        points.with_min_len(4096).map(|point| mesh.point(PointId::new(point))).collect()
    }

    fn given_volume(&self, cell: CellId) -> Option<f64> {
        self.mesh().cell_volume(cell)
    }

    fn face_area(&self, face: FaceId) -> [f64; 3] {
        mesh_core::face_area(self.mesh(), face)
    }

    fn face_centre(&self, face: FaceId) -> [f64; 3] {
        mesh_core::face_centre(self.mesh(), face)
    }

    fn face_cells(&self, face: FaceId) -> (CellId, Option<CellId>) {
        (self.mesh().owner(face), self.mesh().neighbour(face))
    }

    fn middle_plane(&self, sides: Sides<'_>, gather: Gather<'_>) -> Option<Middle> {
        middle_plane(self.mesh(), sides, gather)
    }
}

/// Wraps a user's mesh as an `AnyMesh`, and validates it if that has not been done. `faces` is the
/// cell-to-face index of the same mesh from before its points moved, which is then reused.
pub(super) fn adapt<'a, M: Mesh + 'a>(
    mesh: impl Deref<Target = M> + Send + Sync + 'a,
    faces: Option<CellFaces>,
) -> Result<Box<dyn AnyMesh + 'a>, MeshError> {
    if let Some(grid) = mesh.as_grid() {
        return Ok(Box::new(GridMesh(grid.clone())));
    }
    if let Some(stored) = mesh.as_poly_mesh() {
        return Ok(Box::new(Adapter { mesh: stored.clone(), faces: CellFaces::default() }));
    }
    let faces = match faces {
        _ if mesh.validated().is_some() => CellFaces::default(),
        Some(faces) => check_moved(&*mesh, &faces).map(|()| faces)?,
        None => CellFaces::new(&*mesh)?,
    };
    Ok(Box::new(Adapter { mesh, faces }))
}

fn mixed(hash: u64, value: usize) -> u64 {
    (hash.rotate_left(29) ^ value as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Hashes the mesh's connectivity, to tell a mesh that has only moved from one that has changed.
pub(super) fn topology(mesh: &impl Mesh) -> u64 {
    if let Some(grid) = mesh.as_grid() {
        return grid.shape().into_iter().fold(0, mixed);
    }
    let of_face = |face: usize| {
        let id = FaceId::new(face);
        let cells = [mesh.owner(id).index(), mesh.neighbour(id).map_or(usize::MAX, CellId::index)];
        let start = cells.into_iter().fold(mixed(1, face), mixed);
        mixed(mesh.face_points(id).fold(start, |hash, point| mixed(hash, point.index())), 0)
    };
    let faces = (0..mesh.face_count()).into_par_iter().with_min_len(4096).map(of_face);
    let counts = [mesh.point_count(), mesh.face_count(), mesh.cell_count()];
    counts.into_iter().fold(faces.reduce(|| 0, u64::wrapping_add), mixed)
}

/// Implements `AnyMesh` for a pointer to any `Mesh`.
struct Adapter<R> {
    mesh: R,
    /// The cell-to-face index. It is empty if the mesh has an index of its own.
    faces: CellFaces,
}

impl<R: Deref<Target: Mesh + Sized>> Adapter<R> {
    #[inline]
    fn cell_faces(&self) -> &CellFaces {
        self.mesh.validated().unwrap_or(&self.faces)
    }

    #[inline]
    fn cell_face(&self, cell: CellId, face: FaceId) -> CellFace {
        let owner = self.mesh.owner(face);
        let across = if owner == cell { self.mesh.neighbour(face) } else { Some(owner) };
        CellFace { face, owned: owner == cell, across }
    }

    /// The bounding box of every cell, in the coordinates of `frame`.
    fn boxes(&self, frame: &Frame) -> Vec<SmallBox> {
        if self.cell_faces().are_hexahedra() {
            return boxes_of_hexahedra(&*self.mesh, self.cell_faces(), *frame);
        }
        let mut boxes: Vec<_> =
            rayon::iter::repeat_n(SmallBox::EMPTY, self.cell_count()).with_min_len(4096).collect();
        let (mesh, frame) = (&*self.mesh, *frame);
        fold_faces(
            mesh,
            self.cell_faces(),
            &mut boxes,
            #[inline(always)]
            move |face| frame.shrink(face_bounds(mesh, face)),
            |cell, face, _| *cell = cell.union(face),
        );
        boxes
    }
}

impl<R: Deref<Target: Mesh + Sized>> WrapsMesh for Adapter<R> {
    fn mesh(&self) -> &impl Mesh {
        &*self.mesh
    }
}

impl<R: Deref<Target: Mesh + Sized> + Send + Sync> AnyMesh for Adapter<R> {
    fn grid(&self) -> Option<&Grid> {
        None
    }

    fn take_faces(&mut self) -> Option<CellFaces> {
        self.mesh.validated().is_none().then(|| std::mem::take(&mut self.faces))
    }

    fn bounds(&self) -> Bounds {
        let points = (0..self.mesh.point_count()).into_par_iter().with_min_len(4096);
        let grow = |bounds: Bounds, point| bounds.with(self.mesh.point(PointId::new(point)).into());
        points.fold(|| Bounds::EMPTY, grow).reduce(|| Bounds::EMPTY, Bounds::union)
    }

    fn tree(&self, bounds: Bounds) -> CellTree {
        CellTree::new(bounds, |frame| self.boxes(frame))
    }

    fn load(&self, cell: CellId, polyhedron: &mut Polyhedron) {
        polyhedron.load(&*self.mesh, self.cell_faces(), cell);
    }

    fn largest_given_volume(&self) -> f64 {
        let given = (0..self.cell_count()).filter_map(|cell| self.given_volume(CellId::new(cell)));
        given.filter(|volume| volume.is_finite()).fold(0.0, f64::max)
    }

    fn volume(&self, cell: CellId, buffer: &mut Vec<DVec3>) -> Result<f64, MeshError> {
        let volume = self
            .given_volume(cell)
            .unwrap_or_else(|| cell_volume(&*self.mesh, self.cell_faces(), cell, buffer));
        MeshError::check_volume(cell, volume)
    }

    fn ball(&self, cell: CellId, buffer: &mut Polyhedron) -> (DVec3, f64) {
        cell_ball(&*self.mesh, self.cell_faces(), cell, buffer)
    }

    fn least_steps(&self, centres: &[[f64; 3]]) -> Vec<f64> {
        let mut steps: Vec<_> =
            rayon::iter::repeat_n(f64::INFINITY, centres.len()).with_min_len(4096).collect();
        let (mesh, at) = (&*self.mesh, move |cell: CellId| DVec3::from(centres[cell.index()]));
        fold_faces(
            mesh,
            self.cell_faces(),
            &mut steps,
            #[inline(always)]
            move |face| match mesh.neighbour(face) {
                Some(other) => at(other).distance_squared(at(mesh.owner(face))),
                None => f64::INFINITY,
            },
            |least, &step, _| *least = if step < *least { step } else { *least },
        );
        steps
    }

    fn faces(&self, cell: CellId, faces: &mut Vec<CellFace>) {
        faces.extend(self.cell_faces().of(cell).map(|face| self.cell_face(cell, face)));
    }

    fn neighbours(&self, cell: CellId, neighbours: &mut Vec<CellId>) {
        for face in self.cell_faces().of(cell) {
            if let Some(other) = self.cell_face(cell, face).across {
                neighbours.push(other);
            }
        }
    }

    fn cell_points(&self, cell: CellId, points: &mut Vec<PointId>) {
        self.cell_faces().of(cell).for_each(|face| points.extend(self.mesh.face_points(face)));
    }

    fn face_corners(&self, face: FaceId, corners: &mut Vec<DVec3>) {
        corners
            .extend(self.mesh.face_points(face).map(|point| DVec3::from(self.mesh.point(point))));
    }
}

/// Returns the cells' boxes for a hexahedral mesh. Two opposite faces contain all of a cell's
/// corners, so this is a third of the work of visiting all faces, and needs no second pass.
fn boxes_of_hexahedra(mesh: &impl Mesh, faces: &CellFaces, frame: Frame) -> Vec<SmallBox> {
    let of_cell = move |cell| {
        let Some(points) = faces.hexahedron(mesh, cell) else {
            let bounds = faces.of(cell).map(|face| face_bounds(mesh, face));
            return frame.shrink(bounds.fold(Bounds::EMPTY, Bounds::union));
        };
        // Rounding is monotone, so it may be done before taking the minimum and maximum. In single
        // precision a corner fits one vector register.
        let (mut low, mut high) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
        for point in points {
            let corner = frame.locate(mesh.point(point).into()).as_vec3a();
            (low, high) = (low.min(corner), high.max(corner));
        }
        SmallBox { limits: [low.x, low.y, low.z, -high.x, -high.y, -high.z] }
    };
    let cells = (0..mesh.cell_count()).into_par_iter().with_min_len(4096);
    cells.map(move |cell| of_cell(CellId::new(cell))).collect()
}

#[inline(always)]
fn face_bounds(mesh: &impl Mesh, face: FaceId) -> Bounds {
    let at = |point| DVec3::from(mesh.point(point));
    let Some([a, b, c, d]) = quadrilateral(mesh, face) else {
        return Bounds::of(mesh.face_points(face).map(at));
    };
    let (a, b, c, d) = (at(a), at(b), at(c), at(d));
    Bounds { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
}
