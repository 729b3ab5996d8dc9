//! Finds the dividers that have a side of their own, as a drop on a wall or a hull without a deck
//! has.
//!
//! Such a shell stands for what it encloses, whichever way it is wound. Any other divider has the
//! phase behind its normals.

use glam::{DMat3, DQuat, DVec3};
use surface_octree::Surface;
use surface_octree::internal::Turn;

use super::judge::Judge;
use super::parts::Task;
use super::rims::cells_meeting;
use super::{AnyPrimitive, Node, Scene, SceneSurface};
use crate::Error;
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::geometry::Bounds;
use crate::geometry::tolerance::{BEYOND_BOX, ON_WALL, SQUARE_WALLS, TIE};
use crate::phase::{Analytic, Operator, Turned};

/// Whether the part of the mesh that a divider bulges around lies within the divider's bounding
/// box. If the rest of the mesh lies within that box too, the divider must also not be flat. All
/// ranks call this together.
pub(super) fn has_own_side(judge: &Judge<'_>, shell: usize) -> Result<bool, Error> {
    let task = judge.task;
    let (form, mesh) = (judge.forms[shell], task.context.bounds);
    if form.is_outward.is_none() {
        return Ok(false);
    }
    let turn = if form.is_inward() { Turn::Reverse } else { Turn::Keep };
    let margin = ON_WALL * mesh.magnitude();
    let bounds = judge.groups.list[shell].bounds.grown(margin);
    if judge.is_drop(shell) && !bounds.contains(mesh) {
        return Ok(true);
    }
    let divider = || judge.divider(shell, turn);
    let mut triangles = Vec::from_iter(judge.groups.triangles(shell));
    triangles.extend(divider()?.skirt);
    let (axes, mesh, margin) = match turned_walls(task, &triangles) {
        Some(axes) => {
            let points = task.context.cells.mesh.points();
            let local = points.iter().map(|&point| axes.transpose() * DVec3::from(point));
            let margin = margin + SQUARE_WALLS * bounds.diagonal();
            (axes, task.comm.union_of_bounds(Bounds::of(local)), margin)
        }
        None => (DMat3::IDENTITY, mesh, margin),
    };
    let corners = triangles.iter().flatten().map(|&corner| axes.transpose() * corner);
    let bounds = Bounds::of(corners).grown(margin);
    if bounds.contains(mesh) {
        return Ok(!form.is_flat);
    }
    // The side is measured by immersing it in the mesh, because the walls may lead it anywhere.
    let whole = BorrowedOrShared::Borrowed(judge.surface).into();
    let enclosed = |within: Bounds| {
        let mut scene = Scene::default();
        let behind =
            SceneSurface::of_dividers(&Task { body: 0, ..*task }, &whole, vec![divider()?]);
        // The intersection has seven parts: the divider, and the six sides of the box.
        let head = Node::Group { operator: Operator::Intersection, len: 7 };
        scene.expression = vec![head, scene.push(behind)?];
        let (centre, half) = (axes * within.centre(), 0.5 * within.size());
        let block = Analytic::TurnedCuboid(Turned { centre, half, turn: DQuat::from_mat3(&axes) });
        block.for_each_factor(|side| {
            scene.expression.push(Node::of(scene.primitives.len() as u32));
            scene.primitives.push(AnyPrimitive::Analytic(side));
        });
        (task.measure)(task.context, task.comm, scene)
    };
    let (all, within) = (enclosed(mesh.grown(mesh.diagonal()))?, enclosed(bounds)?);
    Ok(within > (1.0 - if form.is_flat { TIE } else { BEYOND_BOX }) * all)
}

/// Returns the axes of the walls near some triangles, if those walls are perpendicular to each
/// other but not aligned with the coordinates. A box along any other axes would cut the tip off a
/// drop that sits in a corner. All ranks call this together.
fn turned_walls(task: &Task<'_>, triangles: &[[DVec3; 3]]) -> Option<DMat3> {
    let add = |known: &mut Vec<DVec3>, normal: DVec3| {
        let is_new = known.iter().all(|other| other.cross(normal).length() > SQUARE_WALLS);
        if is_new && known.len() <= 3 {
            known.push(normal);
        }
    };
    let (cells, mut faces, mut local) = (task.context.cells, Vec::new(), Vec::new());
    let mut near = cells_meeting(cells.tree(), triangles.len(), |index| triangles[index]);
    near.dedup_by_key(|pair| pair.0);
    for (cell, _) in near {
        cells.faces(cell, &mut faces);
        let walls = faces.iter().filter(|face| task.context.is_wall(face));
        let areas = walls.map(|wall| DVec3::from(cells.mesh.face_area(wall.face)));
        areas.filter_map(DVec3::try_normalize).for_each(|normal| add(&mut local, normal));
    }
    let numbers = Vec::from_iter(local.iter().flat_map(DVec3::to_array));
    let mut all = Vec::new();
    for normal in task.comm.gather(&numbers).concat().chunks_exact(3) {
        add(&mut all, DVec3::from_slice(normal));
    }
    let is_square =
        |index: usize| all[..index].iter().all(|other| other.dot(all[index]).abs() <= SQUARE_WALLS);
    let is_turned = |normal: &DVec3| normal.abs().element_sum() > 1.0 + SQUARE_WALLS;
    (all.iter().any(is_turned) && (0..all.len()).all(is_square)).then(|| {
        let across = all.get(1).map(|other| all[0].cross(*other).normalize());
        let across = across.unwrap_or_else(|| all[0].any_orthonormal_vector());
        DMat3::from_cols(all[0], across, all[0].cross(across))
    })
}

/// Whether a whole shell lies behind, or on, whichever of the `surfaces` is nearest at each point.
pub(super) fn is_within(judge: &Judge<'_>, shell: usize, surfaces: &[&Surface]) -> bool {
    let margin = ON_WALL * judge.groups.list[shell].bounds.magnitude();
    let is_behind = |point: DVec3| {
        let distances = surfaces.iter().map(|surface| surface.signed_distance(point));
        distances
            .min_by(|a, b| a.abs().total_cmp(&b.abs()))
            .is_some_and(|nearest| nearest <= margin)
    };
    judge.groups.triangles(shell).all(|triangle| triangle.into_iter().all(&is_behind))
}
