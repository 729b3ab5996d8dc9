//! Finds out whether the closest points of the open surfaces give the correct side throughout the
//! mesh.
//!
//! If the side is wrong at some point, the line from there to its closest point leaves the mesh,
//! and the side is also wrong where it leaves. So it is enough to check the cells on the walls.

use glam::DVec3;
use mesh_core::FaceId;
use rayon::prelude::*;

use crate::context::Context;
use crate::cut::Primitive;
use crate::geometry::tolerance::GRAZE;
use crate::geometry::{Bounds, mean};
use crate::ranks::Comm;
use crate::scene::{Scene, TrueSides, expression};

/// Makes the scene's distances agree with the sides of the cells. All ranks call this together.
pub(super) fn prepare_distances(context: &Context<'_>, comm: &Comm<'_>, scene: &mut Scene<'_>) {
    let has_sides = scene.surfaces().any(|surface| surface.sides.is_some());
    if scene.distance_expression.len() <= 1 || !has_sides {
        return;
    }
    let (mut cells, mut points) = wall_points(context);
    let fills_box = comm.count(cells.len()) == 0;
    // Each connected part of the mesh has a winding offset of its own.
    for &cell in if context.cells.grid().is_some() { &[0] } else { context.cells.components() } {
        cells.push(cell);
        points.push(context.cells.inner_point(cell).into());
    }
    let (mut true_sides, mut constants) = (scene.true_sides, Vec::new());
    for (primitive, surface) in (0..).zip(scene.surfaces()) {
        let Some(sides) = &surface.sides else { continue };
        let is_anywhere = |test: &dyn Fn(usize, bool) -> bool| {
            let is_met = |(at, &cell): (usize, &usize)| {
                sides.classify(cell).is_some_and(|inside| test(at, inside))
            };
            comm.count(cells.iter().enumerate().any(is_met).into()) > 0
        };
        if surface.surface.triangles().is_empty() {
            // A winding offset is the same throughout each connected part of the mesh.
            let [is_ever_inside, is_ever_outside] =
                [true, false].map(|side| is_anywhere(&|_, inside| inside == side));
            if is_ever_inside && is_ever_outside {
                true_sides = TrueSides::InCutCells;
            } else {
                constants.push((primitive, is_ever_inside));
            }
        } else if !surface.ends_inside {
            // A sheet that ends inside the mesh is skipped: its sides are not reliable anywhere,
            // and it has already caused a warning.
            let found = if fills_box {
                TrueSides::InBox
            } else {
                let distances = surface.distances(&points);
                let is_wrong = is_anywhere(&|at, inside| inside != (distances[at] < 0.0));
                if is_wrong { TrueSides::InCutCells } else { TrueSides::InCells }
            };
            true_sides = true_sides.max(found);
        }
    }
    scene.true_sides = true_sides;
    scene.distance_expression = expression::assigned(&scene.distance_expression, &constants);
}

/// Returns sample points just inside those walls that do not lie on the mesh's bounding box, and
/// the cell of each point.
fn wall_points(context: &Context<'_>) -> (Vec<usize>, Vec<[f64; 3]>) {
    let (cells, mesh) = (context.cells, context.cells.mesh);
    let inner = context.bounds.grown(-GRAZE * context.bounds.magnitude());
    let on_face = |face: FaceId| {
        let (owner, mut corners) = (mesh.face_cells(face).0.index(), Vec::new());
        let normal = DVec3::from(mesh.face_area(face)).normalize_or_zero();
        mesh.face_corners(face, &mut corners);
        let is_flat_side =
            context.section.is_some_and(|plane| plane.normal.dot(normal).abs() > 0.5);
        if is_flat_side || !inner.overlaps(Bounds::of(corners.iter().copied())) {
            return Vec::new();
        }
        let (middle, centre) = (cells.inner_point(owner), mean(&corners));
        corners.push(centre);
        corners.iter().map(|corner| (owner, corner.lerp(middle, 0.01).to_array())).collect()
    };
    let is_wall = |&face: &FaceId| {
        mesh.face_cells(face).1.is_none() && context.shared.place_of(face).is_none()
    };
    let faces = if cells.grid().is_some() { 0 } else { mesh.face_count() };
    let walls = (0..faces).into_par_iter().map(FaceId::new).filter(is_wall);
    walls.flat_map_iter(on_face).unzip()
}
