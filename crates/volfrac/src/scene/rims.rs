//! Where an open surface ends, as the mesh sees it: at a wall, in a hole, or in the open.

use std::borrow::Cow;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;
use surface_octree::{Rim, Surface};

use crate::Error;
use crate::geometry::tolerance::{GAP_IN_CELLS, GAP_IN_RIMS, LONG_ROUNDING};
use crate::geometry::{Bounds, absolute_bounds, distance_to, encloses, magnitude};
use crate::mesh::{CellFace, Cells};
use crate::ranks::{Link, SharedFaces};

type RimEdge = [[f64; 3]; 2];

/// Caps the rims that are holes at some of `shifts`, and returns the edges that end in the open.
/// Collective if the surface is open.
pub(super) fn cap_holes(
    cells: Cells<'_>,
    link: &Link<'_>,
    surface: &Surface,
    shifts: &[DVec3],
) -> Result<(Option<Surface>, Vec<RimEdge>), Error> {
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
            .zip(survey(cells, link, surface, &shifted))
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

/// Each edge, with its rim.
pub(super) fn rim_edges(surface: &Surface) -> Vec<([DVec3; 2], usize)> {
    let rims = surface.rims().iter().enumerate();
    rims.flat_map(|(index, rim)| rim.edges().iter().map(move |edge| (edge.map(DVec3::from), index)))
        .collect()
}

/// Each cell whose box an edge passes through, with that edge, in order.
pub(super) fn cells_along(cells: Cells<'_>, edges: &[([DVec3; 2], usize)]) -> Vec<(usize, usize)> {
    let tree = cells.tree();
    let along = |edge: usize| {
        let mut found = Vec::new();
        tree.for_each_along(edges[edge].0, |cell| found.push((cell, edge)));
        found
    };
    let mut pairs: Vec<_> = (0..edges.len()).into_par_iter().flat_map_iter(along).collect();
    pairs.par_sort_unstable();
    pairs
}

/// What is known of an edge: its first point is in the mesh; some point of it is at a wall; some
/// point of it is in the mesh and not at a wall; and not even within the breadth of a wall's face.
const STARTS_IN_MESH: u8 = 1;
const AT_WALL: u8 = 2;
const OFF_WALLS: u8 = 4;
const FAR_FROM_WALLS: u8 = 8;

/// A point of a rim that lies in a cell.
#[derive(Clone, Copy)]
struct RimPoint {
    edge: usize,
    point: DVec3,
    /// The most by which it may miss a wall.
    reach: f64,
    /// The least gap to a wall, in the thickness and in the breadth of the cell there.
    gaps: [f64; 2],
}

fn survey(
    cells: Cells<'_>,
    link: &Link<'_>,
    surface: &Surface,
    edges: &[([DVec3; 2], usize)],
) -> Vec<u8> {
    let sizes: Vec<f64> = surface.rims().iter().map(Rim::size).collect();
    let (pairs, shared) = (cells_along(cells, edges), link.faces());
    let samples_in = |walls: &mut Walls, near: &[(usize, usize)]| {
        cells.mesh.load(cells.id(near[0].0), &mut walls.cell);
        let size = absolute_bounds(&walls.cell).diagonal();
        let mut samples = Vec::new();
        for &(_, edge) in near {
            let (ends, rim) = edges[edge];
            let reach = (GAP_IN_CELLS * size).min(GAP_IN_RIMS * sizes[rim]);
            samples.extend(points_in(&walls.cell, ends).map(|point| RimPoint {
                edge,
                point,
                reach,
                gaps: [f64::INFINITY; 2],
            }));
        }
        samples.iter_mut().for_each(|sample| walls.measure(cells, shared, sample));
        samples
    };
    let mut samples: Vec<RimPoint> = pairs
        .par_chunk_by(|a, b| a.0 == b.0)
        .map_init(Walls::default, samples_in)
        .flatten_iter()
        .collect();
    measure_on_other_ranks(cells, link, &mut samples);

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
fn measure_on_other_ranks(cells: Cells<'_>, link: &Link<'_>, samples: &mut [RimPoint]) {
    if link.is_alone() {
        return;
    }
    let shared = link.faces();
    let open: Vec<&mut RimPoint> =
        samples.iter_mut().filter(|sample| sample.gaps[0] > GAP_IN_CELLS).collect();
    let questions = link.gather(
        &open
            .iter()
            .flat_map(|sample| sample.point.extend(sample.reach).to_array())
            .collect::<Vec<_>>(),
    );
    let answer = |walls: &mut Walls, numbers: &[f64]| {
        let mut sample = RimPoint {
            edge: 0,
            point: DVec3::from_slice(numbers),
            reach: numbers[3],
            gaps: [f64::INFINITY; 2],
        };
        walls.measure(cells, shared, &mut sample);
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
    let tolerance = LONG_ROUNDING * magnitude(cell);
    let bounds = absolute_bounds(cell).grown(tolerance);
    let (to_low, to_high) =
        ((bounds.low - start) / (end - start), (bounds.high - start) / (end - start));
    let (enters, leaves) =
        (to_low.min(to_high).max_element().max(0.0), to_low.max(to_high).min_element().min(1.0));
    let is_in_cell = move |point: &DVec3| {
        let relative = point - cell.origin();
        bounds.overlaps(Bounds::around(*point, DVec3::ZERO))
            && (cell.triangles().any(|triangle| distance_to(triangle, relative) <= tolerance)
                || encloses(cell, relative))
    };
    [start, start.lerp(end, 0.5 * (enters + leaves))].into_iter().filter(is_in_cell)
}

#[derive(Default)]
struct Walls {
    cell: Polyhedron,
    faces: Vec<CellFace>,
}

impl Walls {
    fn measure(&mut self, cells: Cells<'_>, shared: &SharedFaces, sample: &mut RimPoint) {
        let Self { cell, faces } = self;
        let is_wall =
            |face: &CellFace| face.across.is_none() && shared.place_of(face.face).is_none();
        cells.tree().for_each_near(
            Bounds::around(sample.point, DVec3::splat(sample.reach)),
            |index| {
                cells.faces(index, faces);
                if sample.gaps[0] <= GAP_IN_CELLS || !faces.iter().any(is_wall) {
                    return;
                }
                cells.mesh.load(cells.id(index), cell);
                let point = sample.point - cell.origin();
                for (facet, _) in
                    cell.facets().iter().zip(&*faces).filter(|(_, face)| is_wall(face))
                {
                    let gap = cell
                        .triangles_of(facet)
                        .map(|triangle| distance_to(triangle, point))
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
