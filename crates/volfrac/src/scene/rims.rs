//! Locates the rims of a surface relative to the cells and walls of the mesh.

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;

use crate::context::Context;
use crate::geometry::tolerance::{
    GAP_IN_CELLS, GAP_IN_RIMS, LONG_ROUNDING, ON_WALL, ON_WALL_IN_CELLS, SLANT, TIE,
};
use crate::geometry::{
    Bounds, absolute_bounds, distance_to, encloses, extent, magnitude, normal, total_area,
};
use crate::mesh::{CellFace, CellTree};
use crate::ranks::Comm;

/// An edge of a rim. A single point can be located as an edge whose ends coincide.
#[derive(Clone, Copy)]
pub(super) struct RimEdge {
    pub(super) ends: [DVec3; 2],
    /// The unit direction in which the sheet would continue beyond this edge.
    pub(super) tangent: DVec3,
    /// The size of the rim that the edge belongs to.
    pub(super) size: f64,
    /// How far to look for a wall along the tangent; infinite for any distance.
    pub(super) reach: f64,
}

/// Where a rim edge lies relative to the walls. It is sampled at its start, and at one point in
/// each cell that it passes through.
#[derive(Clone, Copy, Default)]
pub(super) struct Placing {
    pub(super) starts_in_mesh: bool,
    /// The edge starts on a wall, to single precision.
    pub(super) starts_on_wall: bool,
    /// Some sample point is on or very near a wall, in any direction.
    pub(super) touches_wall: bool,
    /// The greatest distance along the tangent from a sample point to a wall, in cells. Only points
    /// that are in the mesh and not at a wall count. It is infinite if no wall is within reach.
    pub(super) gap: f64,
    /// How wide a skirt must be to pass the walls from every sample point.
    pub(super) skirt: f64,
    /// The size of the largest cell that the edge passes through.
    pub(super) cell_size: f64,
}

/// A sample point on an edge. `cell_size` is the size of the cell that contains it, or zero if the
/// point was not found through a cell.
#[derive(Clone, Copy)]
struct RimPoint {
    edge: usize,
    point: DVec3,
    cell_size: f64,
}

/// Locates each edge relative to the walls. All ranks call this together, and get the same result.
pub(super) fn place(context: &Context<'_>, comm: &Comm<'_>, edges: &[RimEdge]) -> Vec<Placing> {
    let cells = context.cells;
    let as_triangle = |edge: usize| [0, 1, 1].map(|end| edges[edge].ends[end]);
    let pairs = cells_meeting(cells.tree(), edges.len(), as_triangle);
    let sample = |shape: &mut Polyhedron, near: &[(usize, usize)]| {
        cells.mesh.load(cells.id(near[0].0), shape);
        let size = absolute_bounds(shape).diagonal();
        let numbers = |edge, point: DVec3| [edge as f64, point.x, point.y, point.z, size];
        let points = near.iter().flat_map(|&(_, edge)| {
            points_in(shape, edges[edge].ends).map(move |point| numbers(edge, point))
        });
        points.flatten().collect::<Vec<_>>()
    };
    let local = pairs.par_chunk_by(|a, b| a.0 == b.0).map_init(Polyhedron::default, sample);
    // The nearest wall may belong to another rank, so every rank measures from every point.
    let all = comm.gather(&local.flatten_iter().collect::<Vec<_>>()).concat();
    let in_cells = all.chunks_exact(5).map(|numbers| RimPoint {
        edge: numbers[0] as usize,
        point: DVec3::from_slice(&numbers[1..]),
        cell_size: numbers[4],
    });
    let starts =
        (0..edges.len()).map(|edge| RimPoint { edge, point: edges[edge].ends[0], cell_size: 0.0 });
    let points: Vec<_> = in_cells.chain(starts).collect();
    let sightings = points.par_iter().map_init(WallSearch::default, |search, point| {
        search.look(context, point, &edges[point.edge])
    });
    let sightings = comm.least(sightings.flatten_iter().collect());

    let mut placings = vec![Placing::default(); edges.len()];
    for (point, &sighting) in points.iter().zip(sightings.as_chunks().0) {
        let [nearest, in_roundings, in_cells, ahead, ahead_in_cells] = sighting;
        let placing = &mut placings[point.edge];
        let is_start = point.point == edges[point.edge].ends[0];
        placing.starts_on_wall |= is_start && in_roundings <= 1.0;
        if point.cell_size == 0.0 {
            continue;
        }
        let is_at_wall = in_roundings <= 1.0 || in_cells <= GAP_IN_CELLS;
        placing.starts_in_mesh |= is_start;
        placing.touches_wall |= is_at_wall;
        placing.gap = placing.gap.max(if is_at_wall { 0.0 } else { ahead_in_cells });
        placing.cell_size = placing.cell_size.max(point.cell_size);
        // At a point on a wall, the tangent of a sliver triangle may be noise, so it is not
        // followed far.
        let slanted = (SLANT * nearest).min(point.cell_size);
        let width = if ahead.is_finite() && in_roundings > 1.0 { 2.0 * ahead } else { slanted };
        placing.skirt = placing.skirt.max(width);
    }
    placings
}

/// Returns the sorted pairs `(cell, triangle)` in which one of the `count` triangles meets the
/// cell's bounding box.
pub(super) fn cells_meeting(
    tree: &CellTree,
    count: usize,
    triangle: impl Fn(usize) -> [DVec3; 3] + Sync,
) -> Vec<(usize, usize)> {
    let meeting = |index: usize| {
        let mut found = Vec::new();
        tree.for_each_meeting(triangle(index), |cell| found.push((cell, index)));
        found
    };
    let mut pairs: Vec<_> = (0..count).into_par_iter().flat_map_iter(meeting).collect();
    pairs.par_sort_unstable();
    pairs
}

/// Returns how far from a wall of this cell a point still counts as on it.
pub(super) fn wall_margin(cell: &Polyhedron) -> f64 {
    (ON_WALL * magnitude(cell)).min(ON_WALL_IN_CELLS * 2.0 * cell.volume().abs() / total_area(cell))
}

/// Returns the sample points of an edge that are in the cell or on its boundary. The candidates are
/// the edge's start, and the middle of the part of the edge within the cell's bounding box.
fn points_in(cell: &Polyhedron, [start, end]: [DVec3; 2]) -> impl Iterator<Item = DVec3> {
    let tolerance = LONG_ROUNDING * magnitude(cell);
    let bounds = absolute_bounds(cell).grown(tolerance);
    let to_low = (bounds.low - start) / (end - start);
    let to_high = (bounds.high - start) / (end - start);
    let enters = to_low.min(to_high).max_element().max(0.0);
    let leaves = to_low.max(to_high).min_element().min(1.0);
    let is_in_cell = move |point: &DVec3| {
        let relative = point - cell.origin();
        bounds.overlaps(Bounds::around(*point, DVec3::ZERO))
            && (cell.triangles().any(|triangle| distance_to(triangle, relative) <= tolerance)
                || encloses(cell, relative))
    };
    [start, start.lerp(end, 0.5 * (enters + leaves))].into_iter().filter(is_in_cell)
}

/// One thread's buffers for measuring distances to the walls.
#[derive(Default)]
struct WallSearch {
    cell: Polyhedron,
    faces: Vec<CellFace>,
    near: Vec<usize>,
}

impl WallSearch {
    /// Measures the distances from a sample point of `edge` to the nearby walls of this rank. Each
    /// is a minimum, so that the values of all ranks can be combined. They are, in order:
    ///
    /// - `nearest`: the distance to the nearest wall, in any direction;
    /// - `in_roundings`: that distance in units of the margin that single precision needs;
    /// - `in_cells`: that distance in units of the thickness or breadth of the cell there;
    /// - `ahead` and `ahead_in_cells`: the distance to a wall along the tangent, as a length and in
    ///   cells.
    fn look(&mut self, context: &Context<'_>, from: &RimPoint, edge: &RimEdge) -> [f64; 5] {
        let (Self { cell, faces, near }, tree) = (self, context.cells.tree());
        let radius = (GAP_IN_CELLS * from.cell_size).min(GAP_IN_RIMS * edge.size);
        let around =
            Bounds::of([from.point]).grown(radius.max(ON_WALL * context.bounds.magnitude()));
        tree.for_each_near(around, |cell| near.push(cell));
        let reach = match edge.reach {
            _ if from.cell_size == 0.0 => 0.0,
            f64::INFINITY => context.bounds.diagonal(),
            reach => reach.min((1.0 + TIE) * from.cell_size),
        };
        if reach > 0.0 {
            let end = from.point + reach * edge.tangent;
            tree.for_each_meeting([from.point, end, end], |cell| near.push(cell));
            near.sort_unstable();
            near.dedup();
        }

        let [mut nearest, mut in_roundings, mut in_cells] = [f64::INFINITY; 3];
        let [mut ahead, mut ahead_in_cells] = [f64::INFINITY; 2];
        for index in near.drain(..) {
            context.cells.faces(index, faces);
            if !faces.iter().any(|face| context.is_wall(face)) {
                continue;
            }
            context.cells.mesh.load(context.cells.id(index), cell);
            let point = from.point - cell.origin();
            let thickness = |direction: DVec3| {
                let [least, greatest] = extent(cell.corners(), direction);
                greatest - least
            };
            let walls = cell.facets().iter().zip(&*faces).filter(|(_, face)| context.is_wall(face));
            for (facet, _) in walls {
                let gaps = cell.triangles_of(facet).map(|triangle| distance_to(triangle, point));
                let gap = gaps.fold(f64::INFINITY, f64::min);
                let size = Bounds::of(cell.corners_of(facet).iter().copied()).size();
                let breadth = facet.area.length() / size.max_element();
                in_roundings = in_roundings.min(gap / wall_margin(cell));
                if gap <= radius.max(wall_margin(cell)) {
                    let depth = thickness(facet.area.normalize_or_zero());
                    nearest = nearest.min(gap);
                    in_cells = in_cells.min(gap / depth.min(breadth));
                }
                let hit = |triangle| exit(triangle, point, edge.tangent);
                for way in cell.triangles_of(facet).filter_map(hit).filter(|&way| way <= reach) {
                    ahead = ahead.min(way);
                    // Thin cell layers along the wall must not make a gap count as more cells.
                    ahead_in_cells = ahead_in_cells.min(way / thickness(edge.tangent).max(breadth));
                }
            }
        }
        [nearest, in_roundings, in_cells, ahead, ahead_in_cells]
    }
}

/// Returns the distance along a ray at which it passes through a triangle from back to front, or
/// grazes its edge. Returns `None` if it does neither.
fn exit(triangle: [DVec3; 3], start: DVec3, direction: DVec3) -> Option<f64> {
    let normal = normal(triangle);
    let distance = normal.dot(triangle[0] - start) / normal.dot(direction);
    let is_ahead = normal.dot(direction) > 0.0 && distance >= 0.0;
    let is_hit = |point| distance_to(triangle, point) <= TIE * Bounds::of(triangle).diagonal();
    (is_ahead && is_hit(start + distance * direction)).then_some(distance)
}
