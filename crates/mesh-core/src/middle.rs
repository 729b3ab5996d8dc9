//! The middle plane of a mesh that is one cell thick.

use glam::DVec3;
use rayon::prelude::*;

use crate::{CellId, FaceId, Mesh, face_area};

/// The least cosine between the front of a cell and its back reversed; wedges are far narrower.
const FACING: f64 = 0.8;
/// A smaller component of a unit normal is noise from the few digits of a mesh file.
const NOISE: f64 = 1e-6;

/// The plane halfway between the front and the back of a mesh.
#[derive(Clone, Copy, Debug)]
pub struct Middle {
    /// A point and the unit normal, whose largest component is positive.
    pub plane: [[f64; 3]; 2],
    /// The mesh's area in that plane.
    pub area: f64,
    /// Whether there is no other such plane, as there is for a single row of cells.
    pub is_unique: bool,
}

/// A function that appends the faces of a cell that may be its front or its back.
pub type Sides<'a> = &'a (dyn Fn(CellId, &mut Vec<FaceId>) + Sync);

/// A function that sends some numbers to all ranks, and returns the numbers of each rank.
pub type Gather<'a> = &'a dyn Fn(&[f64]) -> Vec<Vec<f64>>;

/// Whether a face is at the front or the back of a mesh whose plane has this `normal`.
pub fn faces_along(area: [f64; 3], normal: [f64; 3]) -> bool {
    DVec3::from(area).normalize_or_zero().dot(normal.into()).abs() > FACING
}

/// Finds the middle plane of a mesh. Every cell must have a front and a back among its `sides`. Of
/// several such planes, the one across which the mesh is thinnest is taken. All ranks call this
/// together.
pub fn middle_plane(mesh: &impl Mesh, sides: Sides<'_>, gather: Gather<'_>) -> Option<Middle> {
    let mut faces = Vec::new();
    if mesh.cell_count() > 0 {
        sides(CellId::new(0), &mut faces);
    }
    let unit_normal = |&face: &FaceId| DVec3::from(face_area(mesh, face)).normalize_or_zero();
    let normals: Vec<_> = faces.iter().map(unit_normal).collect();
    let mut guesses = Vec::new();
    for (index, &front) in normals.iter().enumerate() {
        let backs = normals[..index].iter().filter(|&&back| front.dot(back) < -FACING);
        guesses.extend(backs.flat_map(|&back| (front - back).normalize().to_array()));
    }
    let guesses = gather(&guesses).into_iter().find(|guesses| !guesses.is_empty())?;
    let measure = |guess: &[f64]| across(mesh, sides, gather, DVec3::from_slice(guess));
    let planes: Vec<_> = guesses.chunks_exact(3).filter_map(measure).collect();
    let (thinnest, _) = planes.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Middle { is_unique: planes.len() == 1, ..*thinnest })
}

/// The middle plane whose normal is about `guess`, and the mesh's thickness across it.
fn across(
    mesh: &impl Mesh,
    sides: Sides<'_>,
    gather: Gather<'_>,
    guess: DVec3,
) -> Option<(Middle, f64)> {
    let front_and_back = |faces: &mut Vec<FaceId>, cell: usize| {
        faces.clear();
        sides(CellId::new(cell), faces);
        let facing = |direction: DVec3| {
            let mut areas = faces.iter().map(|&face| (face, DVec3::from(face_area(mesh, face))));
            areas.find(|(_, area)| area.dot(direction) > FACING * area.length())
        };
        facing(guess).zip(facing(-guess))
    };
    let cells = (0..mesh.cell_count()).into_par_iter().with_min_len(256);
    let ends: Option<Vec<_>> = cells.map_init(Vec::new, front_and_back).collect();
    // A rank with a cell that lacks either end spoils the sum for all.
    let local_sum = ends
        .as_ref()
        .map_or(DVec3::NAN, |ends| ends.iter().map(|(front, back)| front.1 - back.1).sum());
    let sums = gather(&local_sum.to_array());
    let sum: DVec3 = sums.iter().flat_map(|sum| sum.chunks_exact(3)).map(DVec3::from_slice).sum();
    let normal = sum.try_normalize()?.map(|part| if part.abs() < NOISE { 0.0 } else { part });
    // Adding zero turns -0 into 0.
    let normal = normal.normalize() * normal[normal.abs().max_position()].signum() + 0.0;

    let faces = ends.iter().flatten().flat_map(|(front, back)| [front.0, back.0]);
    let corners = faces.flat_map(|face| mesh.face_points(face));
    let local_range = range(corners.map(|point| normal.dot(mesh.point(point).into())));
    let [low, high] =
        range(gather(&local_range).concat().into_iter().filter(|end| end.is_finite()));
    let plane = [(0.5 * (low + high) * normal).into(), normal.into()];
    Some((Middle { plane, area: 0.5 * sum.length(), is_unique: true }, high - low))
}

/// The least and the greatest value.
pub(crate) fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
