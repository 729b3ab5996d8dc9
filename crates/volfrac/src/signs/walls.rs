//! Finds the open surfaces whose closest points give the wrong side somewhere in the mesh.
//!
//! The way from such a point to its closest point leaves the mesh, and the side is just as wrong
//! where it does. So it is enough to look at the cells on the walls.

use std::sync::Arc;

use glam::DVec3;
use mesh_core::{FaceId, Grid};
use rayon::prelude::*;

use crate::context::Context;
use crate::cut::Leaf;
use crate::geometry::tolerance::TIE;
use crate::ranks::Link;
use crate::scene::{Scene, WallCell, WallSides, expression};

/// A grid has no inner walls, so this many cells along each axis show its sides well enough.
const GRID_SAMPLES: usize = 64;

/// A cell at a wall, and the ball around the part of the wall that it stands for.
struct Site {
    cell: usize,
    point: DVec3,
    radius: f64,
}

/// Makes the expression for distances agree with the sides of the cells. All ranks call this together.
pub(super) fn correct_distances(context: &Context<'_>, link: &Link<'_>, scene: &mut Scene<'_>) {
    let has_sides = |leaf: &usize| scene.surfaces[*leaf].sides.is_some();
    let leaves = Vec::from_iter((0..scene.surfaces.len()).filter(has_sides));
    if leaves.is_empty() || scene.distance_expression.len() <= 1 {
        return;
    }
    let sites = wall_sites(context);
    let points: Vec<_> =
        sites.par_iter().map(|site| context.cells.inner_point(site.cell).to_array()).collect();
    for leaf in leaves {
        let surface = &mut scene.surfaces[leaf];
        let judged = sites.iter().zip(surface.distances(&points)).map(|(site, distance)| {
            let is_inside = surface.sides.as_ref().and_then(|sides| sides.holds(site.cell));
            let is_misjudged = is_inside == Some(distance >= 0.0);
            WallCell { point: site.point, radius: site.radius, is_inside, is_misjudged }
        });
        let judged = Vec::from_iter(judged);
        let is_anywhere = |test: fn(&WallCell) -> bool| {
            link.count(judged.iter().filter(|cell| test(cell)).count()) > 0
        };
        let [is_ever_inside, is_ever_outside] = [
            is_anywhere(|cell| cell.is_inside == Some(true)),
            is_anywhere(|cell| cell.is_inside == Some(false)),
        ];
        if surface.surface.triangles().is_empty() && is_ever_inside != is_ever_outside {
            let constant = [(leaf as u32, is_ever_inside)];
            scene.distance_expression = expression::assigned(&scene.distance_expression, &constant);
        } else if is_anywhere(|cell| cell.is_misjudged) && !surface.ends_inside {
            // A sheet that ends in the open changes its side far from any wall, so walls tell nothing of it.
            surface.wall_sides =
                Some(Arc::new(WallSides::new(gathered(link, &judged), context.section)));
        }
    }
}

/// The two flat sides of a mesh that is taken as a section are no walls.
fn wall_sites(context: &Context<'_>) -> Vec<Site> {
    let is_flat_side =
        |normal: DVec3| context.section.is_some_and(|plane| plane.normal.dot(normal).abs() > 0.5);
    let whole_cell = |cell: usize, stride: usize| {
        let bounds = context.cells.bounds_of(cell);
        Site { cell, point: bounds.centre(), radius: stride as f64 * bounds.radius() }
    };
    if let Some(grid) = context.cells.grid() {
        let stride = grid.shape().into_iter().fold(1, usize::max).div_ceil(GRID_SAMPLES);
        let cells = grid_wall_cells(grid, stride, DVec3::AXES.map(|axis| !is_flat_side(axis)));
        return cells.map(|cell| whole_cell(cell, stride)).collect();
    }
    let mesh = context.cells.mesh;
    let on_wall = |corners: &mut Vec<DVec3>, face: FaceId| {
        let (owner, None) = mesh.face_cells(face) else { return None };
        let normal = DVec3::from(mesh.face_area(face)).normalize_or_zero();
        if context.shared.place_of(face).is_some() || is_flat_side(normal) {
            return None;
        }
        corners.clear();
        mesh.face_corners(face, corners);
        let centre = DVec3::from(mesh.face_centre(face));
        let reach = |corner: &DVec3| {
            context.section.map_or(corner - centre, |plane| plane.flatten(corner - centre))
        };
        let radius = corners.iter().map(|corner| reach(corner).length()).fold(0.0, f64::max);
        // The step into the cell tells the two sides of a baffle apart.
        Some(Site { cell: owner.index(), point: centre - TIE * radius * normal, radius })
    };
    let faces = (0..mesh.face_count()).into_par_iter().map(FaceId::new);
    let mut sites: Vec<_> = faces.map_init(Vec::new, on_wall).flatten().collect();
    // A periodic mesh may have no wall at all, and the winding offset must be known there too.
    sites.extend((sites.is_empty() && context.cells.len() > 0).then(|| whole_cell(0, 1)));
    sites
}

/// Every `stride`th cell on the sides of a grid across the axes that have walls.
fn grid_wall_cells(
    grid: &Grid,
    stride: usize,
    has_walls: [bool; 3],
) -> impl Iterator<Item = usize> {
    let shape = grid.shape();
    let along = move |axis: usize| (0..shape[axis] - 1).step_by(stride).chain([shape[axis] - 1]);
    let all =
        along(2).flat_map(move |k| along(1).flat_map(move |j| along(0).map(move |i| [i, j, k])));
    let is_on_wall = move |index: &[usize; 3]| {
        (0..3).any(|axis| has_walls[axis] && [0, shape[axis] - 1].contains(&index[axis]))
    };
    all.filter(is_on_wall).map(|index| grid.cell(index).index())
}

/// The wall cells of all ranks.
fn gathered(link: &Link<'_>, cells: &[WallCell]) -> Vec<WallCell> {
    let pack = |&WallCell { point, radius, is_inside, is_misjudged }: &WallCell| {
        [point.x, point.y, point.z, radius, is_inside.map_or(-1.0, f64::from), is_misjudged.into()]
    };
    let unpack = |&[x, y, z, radius, side, is_misjudged]: &[f64; 6]| WallCell {
        point: DVec3::new(x, y, z),
        radius,
        is_inside: (side >= 0.0).then_some(side == 1.0),
        is_misjudged: is_misjudged == 1.0,
    };
    let numbers = link.gather(&Vec::from_iter(cells.iter().flat_map(pack))).concat();
    numbers.as_chunks().0.iter().map(unpack).collect()
}
