//! The checks behind every mesh.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use crate::fold::{FACES_PER_BLOCK, Reach, faces_of};
use crate::mesh::quadrilateral;
use crate::polyhedron::Polyhedron;
use crate::{CellFaces, CellId, FaceId, Mesh, MeshError, PointId};

pub(crate) const MOST_ITEMS: usize = (1 << 31) - 1;
/// The largest coordinate of a point. The squared areas of larger cells would overflow.
pub(crate) const LARGEST_COORDINATE: f64 = 1e60;
const BLOCK: usize = 4096;

/// The first fault among `count` items, whatever the number of threads.
pub(crate) fn first_fault(
    count: usize,
    check: impl Fn(usize) -> Result<(), MeshError> + Sync + Copy,
) -> Result<(), MeshError> {
    let in_block =
        |block| (block * BLOCK..count.min((block + 1) * BLOCK)).try_for_each(check).err();
    (0..count.div_ceil(BLOCK)).into_par_iter().find_map_first(in_block).map_or(Ok(()), Err)
}

#[inline]
pub(crate) fn coordinates(index: usize, point: [f64; 3]) -> Result<(), MeshError> {
    if point.iter().all(|x| x.abs() <= LARGEST_COORDINATE) {
        Ok(())
    } else {
        Err(MeshError::NonFinitePoint { point: PointId::new(index) })
    }
}

fn all_coordinates(mesh: &impl Mesh) -> Result<(), MeshError> {
    first_fault(mesh.point_count(), |index| coordinates(index, mesh.point(PointId::new(index))))
}

/// Checks what a move of the points can spoil. `faces` is the index from before the move.
pub fn check_moved(mesh: &impl Mesh, faces: &CellFaces) -> Result<(), MeshError> {
    all_coordinates(mesh)?;
    closed_in_space(mesh, faces)
}

/// Checks each point and face by itself.
pub(crate) fn items(mesh: &impl Mesh) -> Result<Reach, MeshError> {
    let (points, faces, cells) = (mesh.point_count(), mesh.face_count(), mesh.cell_count());
    if points.max(faces).max(cells) > MOST_ITEMS {
        return Err(MeshError::TooLarge {});
    }
    all_coordinates(mesh)?;
    let of_block = |block| {
        let [mut least, mut greatest] = [usize::MAX, 0];
        for face in faces_of(mesh, block) {
            let [a, b] = cells_of(mesh, face, points, cells)?;
            [least, greatest] = [least.min(a), greatest.max(b)];
        }
        Ok([least, greatest])
    };
    let blocks: Vec<_> =
        (0..faces.div_ceil(FACES_PER_BLOCK)).into_par_iter().map(of_block).collect();
    blocks.into_iter().collect::<Result<_, _>>().map(Reach)
}

/// The lesser and the greater cell of a face, if it is sound.
#[inline(always)]
fn cells_of(
    mesh: &impl Mesh,
    face: FaceId,
    points: usize,
    cells: usize,
) -> Result<[usize; 2], MeshError> {
    let point = match quadrilateral(mesh, face) {
        Some([a, b, c, d]) => a.max(b).max(c.max(d)),
        None if mesh.face_points(face).len() < 3 => return Err(MeshError::DegenerateFace { face }),
        None => mesh.face_points(face).fold(PointId::new(0), PointId::max),
    };
    if point.index() >= points {
        return Err(MeshError::PointOutOfRange { face, point, count: points });
    }
    let (owner, neighbour) = (mesh.owner(face), mesh.neighbour(face));
    let other = neighbour.unwrap_or(owner);
    let cell = owner.max(other);
    if cell.index() >= cells {
        return Err(MeshError::CellOutOfRange { face, cell, count: cells });
    }
    if neighbour == Some(owner) {
        return Err(MeshError::OwnNeighbour { face, cell });
    }
    Ok([owner.min(other).index(), cell.index()])
}

/// A sum over the face's edges of a hash that changes sign with the edge's direction. Over a
/// closed cell, which runs along each edge once each way, signatures sum to zero.
#[inline(always)]
pub(crate) fn signature(mesh: &impl Mesh, face: FaceId) -> u32 {
    let index = |point: PointId| point.index() as u32;
    if let Some(corners) = quadrilateral(mesh, face) {
        return signature_of_four(corners.map(index));
    }
    let mut corners = mesh.face_points(face).map(index).map(hashed);
    let first = corners.next().unwrap_or_default();
    let (sum, last) =
        corners.fold((0u32, first), |(sum, from), to| (sum.wrapping_add(edge(from, to)), to));
    sum.wrapping_add(edge(last, first))
}

/// The [`signature`] of a quadrilateral, as the product of its diagonals. A triangle repeats a
/// corner.
#[inline(always)]
pub(crate) fn signature_of_four([a, b, c, d]: [u32; 4]) -> u32 {
    let diagonal =
        |from: (u32, u32), to: (u32, u32)| (to.0.wrapping_sub(from.0), to.1.wrapping_sub(from.1));
    edge(diagonal(hashed(a), hashed(c)), diagonal(hashed(b), hashed(d)))
}

#[inline(always)]
fn hashed(index: u32) -> (u32, u32) {
    // Folding the halves makes the hash far from linear, or regular faces would cancel.
    let round = |value: u32, factor: u32| {
        let product = value.wrapping_mul(factor);
        product ^ product >> 16
    };
    (index, round(round(index ^ 0x5bd1_e995, 0x9e37_79b9), 0x7f4a_7c15))
}

#[inline(always)]
fn edge(from: (u32, u32), to: (u32, u32)) -> u32 {
    from.0.wrapping_mul(to.1).wrapping_sub(from.1.wrapping_mul(to.0))
}

/// Checks cells whose edges do not pair up by index. They may still be closed in space, with a
/// hanging or repeated point; then the divergence theorem holds for constant and linear fields.
pub(crate) fn closed_in_space(mesh: &impl Mesh, faces: &CellFaces) -> Result<(), MeshError> {
    let is_open = |polyhedron: &mut Polyhedron, &cell: &CellId| {
        polyhedron.load(mesh, faces, cell);
        let (mut constant, mut linear) = (DVec3::ZERO, DMat3::ZERO);
        for [a, b, c] in polyhedron.triangles() {
            let (area, centre) = ((b - a).cross(c - a) / 2.0, (a + b + c) / 3.0);
            constant += area;
            linear += DMat3::from_cols(area * centre.x, area * centre.y, area * centre.z);
        }
        let [low, high] = polyhedron.bounds();
        let size = (high - low).max_element();
        let gap = 64.0 * f64::EPSILON * (size + polyhedron.origin().abs().max_element());
        let closed = constant.abs().max_element() <= gap * size
            && linear.abs_diff_eq(DMat3::IDENTITY * polyhedron.volume(), gap * size * size);
        (polyhedron.facets().is_empty() || !closed).then_some(MeshError::OpenCell { cell })
    };
    let faults = faces.unpaired.par_iter().map_init(Polyhedron::default, is_open);
    faults.find_map_first(|fault| fault).map_or(Ok(()), Err)
}
