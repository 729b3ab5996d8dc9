//! Where an open surface ends, as the mesh sees it: at a wall, in a hole, or in the open.

use std::borrow::Cow;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;
use surface_octree::{Rim, Surface};

use super::band::narrow_band;
use crate::Error;
use crate::geometry::{Bounds, distance_to, encloses, rounding};
use crate::mesh::{Band, Grid, Side};
use crate::ranks::{Link, SharedFaces};

type Edge = [[f64; 3]; 2];

/// A rim may fall short of a wall by this part of the cell at the wall,
const GAP_IN_CELLS: f64 = 0.2;
/// and by this part of its own size, so that a small hole near a wall is still a hole.
const GAP_IN_RIMS: f64 = 0.05;

/// Caps the rims that are holes at some of `shifts`, and returns the edges that end in the open.
/// Collective if the surface is open.
pub(crate) fn cap_holes(
    grid: Grid<'_>,
    link: &Link<'_>,
    surface: &Surface,
    shifts: &[DVec3],
) -> Result<(Option<Surface>, Vec<Edge>), Error> {
    if surface.is_closed() {
        return Ok((None, Vec::new()));
    }
    let edges = rim_edges(surface);
    let mut places = vec![0; edges.len()];
    for &shift in shifts {
        let shifted: Vec<_> =
            edges.iter().map(|&(ends, rim)| (ends.map(|end| end + shift), rim)).collect();
        places
            .iter_mut()
            .zip(survey(grid, link, surface, &shifted))
            .for_each(|(all, place)| *all |= place);
    }
    let (mut holes, mut loose, mut first) = (Vec::new(), Vec::new(), 0);
    for (index, rim) in surface.rims().iter().enumerate() {
        let places = &places[first..first + rim.edges().len()];
        first += places.len();
        // A rim that follows a wall across a few thin layers is meant to end there, not to be capped.
        if places.iter().all(|&place| place & (STARTS_IN_MESH | AT_WALL) == STARTS_IN_MESH)
            && places.iter().any(|&place| place & FAR_FROM_WALLS != 0)
        {
            holes.push(index);
        } else {
            loose.extend(
                rim.edges()
                    .iter()
                    .zip(places)
                    .filter(|(_, place)| *place & OFF_WALLS != 0)
                    .map(|(edge, _)| *edge),
            );
        }
    }
    let capped = match surface.with_holes(&holes)? {
        Cow::Owned(capped) => Some(capped),
        Cow::Borrowed(_) => None,
    };
    Ok((capped, loose))
}

/// The cells whose boxes hold a piece of rim, in order.
pub(super) fn cells_near_rims(grid: Grid<'_>, surface: &Surface) -> Vec<usize> {
    let band = band_of(grid, &rim_edges(surface));
    let mut cells: Vec<_> = (0..band.len()).map(|entry| band.entry(entry).0).collect();
    cells.sort_unstable();
    cells
}

/// Each edge, with its rim.
fn rim_edges(surface: &Surface) -> Vec<([DVec3; 2], usize)> {
    let rims = surface.rims().iter().enumerate();
    rims.flat_map(|(index, rim)| rim.edges().iter().map(move |edge| (edge.map(DVec3::from), index)))
        .collect()
}

fn band_of(grid: Grid<'_>, edges: &[([DVec3; 2], usize)]) -> Band<u32> {
    narrow_band(grid.tree, edges.len(), |edge| {
        let [a, b] = edges[edge as usize].0;
        [a, b, b]
    })
}

/// What is known of an edge: its first point is in the mesh; some point of it is at a wall; some
/// point of it is in the mesh and not at a wall; and not even within the breadth of a wall's face.
const STARTS_IN_MESH: u8 = 1;
const AT_WALL: u8 = 2;
const OFF_WALLS: u8 = 4;
const FAR_FROM_WALLS: u8 = 8;

/// A point of a rim that lies in a cell.
#[derive(Clone, Copy)]
struct Sample {
    edge: usize,
    point: DVec3,
    /// The most by which it may miss a wall.
    reach: f64,
    /// The least gap to a wall, in the thickness and in the breadth of the cell there.
    gaps: [f64; 2],
}

fn survey(
    grid: Grid<'_>,
    link: &Link<'_>,
    surface: &Surface,
    edges: &[([DVec3; 2], usize)],
) -> Vec<u8> {
    let sizes: Vec<f64> = surface.rims().iter().map(Rim::size).collect();
    let (band, shared) = (band_of(grid, edges), link.faces());
    let samples_in = |walls: &mut Walls, entry| {
        let (cell, near) = band.entry(entry);
        grid.cells.load(grid.id(cell), &mut walls.cell);
        let size = 2.0 * Bounds::of_cell(&walls.cell).radius();
        let mut samples = Vec::new();
        for &edge in near {
            let (ends, rim) = edges[edge as usize];
            let reach = (GAP_IN_CELLS * size).min(GAP_IN_RIMS * sizes[rim]);
            samples.extend(points_in(&walls.cell, ends).map(|point| Sample {
                edge: edge as usize,
                point,
                reach,
                gaps: [f64::INFINITY; 2],
            }));
        }
        samples.iter_mut().for_each(|sample| walls.measure(grid, shared, sample));
        samples
    };
    let mut samples: Vec<Sample> = (0..band.len())
        .into_par_iter()
        .map_init(Walls::default, samples_in)
        .flatten_iter()
        .collect();
    measure_on_other_ranks(grid, link, &mut samples);

    let mut places = vec![0; edges.len()];
    for sample in samples {
        let [off_walls, far] = sample.gaps.map(|gap| gap > GAP_IN_CELLS);
        places[sample.edge] |= if off_walls { OFF_WALLS } else { AT_WALL };
        places[sample.edge] |= (u8::from(far) * FAR_FROM_WALLS)
            | (u8::from(sample.point == edges[sample.edge].0[0]) * STARTS_IN_MESH);
    }
    link.union_of_bits(places)
}

/// The nearest wall may belong to another rank.
fn measure_on_other_ranks(grid: Grid<'_>, link: &Link<'_>, samples: &mut [Sample]) {
    if link.is_alone() {
        return;
    }
    let shared = link.faces();
    let open: Vec<&mut Sample> =
        samples.iter_mut().filter(|sample| sample.gaps[0] > GAP_IN_CELLS).collect();
    let questions = link.gather(
        &open
            .iter()
            .flat_map(|sample| sample.point.extend(sample.reach).to_array())
            .collect::<Vec<_>>(),
    );
    let answer = |walls: &mut Walls, numbers: &[f64]| {
        let mut sample = Sample {
            edge: 0,
            point: DVec3::from_slice(numbers),
            reach: numbers[3],
            gaps: [f64::INFINITY; 2],
        };
        walls.measure(grid, shared, &mut sample);
        sample.gaps
    };
    let answers = link.exchange(
        questions
            .iter()
            .map(|asked| {
                asked.par_chunks_exact(4).map_init(Walls::default, answer).flatten_iter().collect()
            })
            .collect(),
    );
    for (index, sample) in open.into_iter().enumerate() {
        for gaps in answers.iter().filter_map(|answers| answers.get(2 * index..2 * index + 2)) {
            sample.gaps = [sample.gaps[0].min(gaps[0]), sample.gaps[1].min(gaps[1])];
        }
    }
}

/// Of the edge's start and the middle of its way through the cell's box, those in the closed cell.
fn points_in(cell: &Polyhedron, [start, end]: [DVec3; 2]) -> impl Iterator<Item = DVec3> {
    let tolerance = 16.0 * rounding(cell);
    let bounds = Bounds::of_cell(cell).grown(tolerance);
    let (to_low, to_high) =
        ((bounds.low - start) / (end - start), (bounds.high - start) / (end - start));
    let (enters, leaves) =
        (to_low.min(to_high).max_element().max(0.0), to_low.max(to_high).min_element().min(1.0));
    let is_in_cell = move |point: &DVec3| {
        let relative = point - cell.origin();
        bounds.overlaps(Bounds::around(*point, DVec3::ZERO))
            && (cell
                .triangles()
                .any(|triangle| distance_to(triangle.map(|corner| corner - relative)) <= tolerance)
                || encloses(cell, relative))
    };
    [start, start.lerp(end, 0.5 * (enters + leaves))].into_iter().filter(is_in_cell)
}

#[derive(Default)]
struct Walls {
    cell: Polyhedron,
    sides: Vec<Side>,
}

impl Walls {
    fn measure(&mut self, grid: Grid<'_>, shared: &SharedFaces, sample: &mut Sample) {
        let Self { cell, sides } = self;
        let is_wall = |side: &Side| side.across.is_none() && shared.place_of(side.face).is_none();
        grid.tree.for_each_near(
            Bounds::around(sample.point, DVec3::splat(sample.reach)),
            |index| {
                grid.sides(index, sides);
                if sample.gaps[0] <= GAP_IN_CELLS || !sides.iter().any(is_wall) {
                    return;
                }
                grid.cells.load(grid.id(index), cell);
                let point = sample.point - cell.origin();
                for (facet, _) in
                    cell.facets().iter().zip(&*sides).filter(|(_, side)| is_wall(side))
                {
                    let gap = cell
                        .triangles_of(facet)
                        .map(|triangle| distance_to(triangle.map(|corner| corner - point)))
                        .fold(f64::INFINITY, f64::min);
                    let normal = facet.area.normalize_or_zero();
                    let thickness = cell
                        .corners()
                        .iter()
                        .map(|corner| normal.dot(facet.hub - corner))
                        .fold(0.0, f64::max);
                    let breadth = facet.area.length().sqrt();
                    if gap <= sample.reach {
                        sample.gaps = [
                            sample.gaps[0].min(gap / thickness.min(breadth)),
                            sample.gaps[1].min(gap / breadth),
                        ];
                    }
                }
            },
        );
    }
}
