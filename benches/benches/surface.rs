//! Building a surface, moving it, and its signed distances.

use std::hint::black_box;

use criterion::{BatchSize, BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use glam::DVec3;
use surface_octree::{Nearby, Surface};

/// The corners of the triangles of a sphere in the middle of the unit cube, three by three.
fn sphere_corners(radius: f64, divisions: u32) -> Vec<[f64; 3]> {
    let soup = volfrac_benches::sphere_soup(radius, divisions);
    soup.triangles().as_flattened().iter().map(|&corner| soup.vertices()[corner as usize]).collect()
}

fn from_corners(corners: Vec<[f64; 3]>) -> Surface {
    let triangles = (0..corners.len() as u32 / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    Surface::new(corners, triangles).expect("a sphere is a valid surface")
}

fn cell_centres(side: u32) -> Vec<[f64; 3]> {
    let centre = |index: u32| {
        [index % side, index / side % side, index / side / side]
            .map(|place| (f64::from(place) + 0.5) / f64::from(side))
    };
    (0..side.pow(3)).map(centre).collect()
}

fn shuffled(mut points: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
    let mut state = 1_u64;
    for last in 1..points.len() {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        points.swap(last, (state >> 33) as usize % (last + 1));
    }
    points
}

/// The point pairs of a tetrahedron's edges, and its children among its corners and midpoints.
const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
const CHILDREN: [[usize; 4]; 8] = [
    [0, 4, 5, 6],
    [4, 1, 7, 8],
    [5, 7, 2, 9],
    [6, 8, 9, 3],
    [4, 5, 6, 8],
    [4, 5, 7, 8],
    [5, 6, 8, 9],
    [5, 7, 8, 9],
];

/// The queries of adaptive refinement, by `Nearby` or from the root at every tetrahedron's corners.
struct Refinement<'a> {
    surface: &'a Surface,
    nearby: Option<Nearby>,
}

impl Refinement<'_> {
    /// Refines the cells near the surface to level 3, and counts the leaves.
    fn cells(&mut self, centres: &[[f64; 3]], side: f64) -> usize {
        centres.iter().map(|&centre| self.cell(centre.into(), 0.5 * side)).sum()
    }

    fn cell(&mut self, centre: DVec3, half: f64) -> usize {
        // Eight corners, six face centres and the centre.
        let points: [[f64; 3]; 15] = std::array::from_fn(|index| {
            let offset = match index {
                0..8 => DVec3::from([1, 2, 4].map(|bit| if index & bit == 0 { -1.0 } else { 1.0 })),
                8..11 => -DVec3::AXES[index - 8],
                11..14 => DVec3::AXES[index - 11],
                _ => DVec3::ZERO,
            };
            (centre + half * offset).into()
        });
        let mut distances = [0.0; 15];
        if let Some(nearby) = &mut self.nearby {
            nearby.focus(self.surface, &points);
            nearby.signed_distances(self.surface, &points, &mut distances);
        }
        let mut leaves = 0;
        for face in 0..6 {
            let (base, u, v) =
                ((face / 3) << (face % 3), 1 << ((face + 1) % 3), 1 << ((face + 2) % 3));
            let ring = [base, base + u, base + u + v, base + v, base];
            for edge in ring.windows(2) {
                let indices = [14, 8 + face, edge[0], edge[1]];
                leaves +=
                    self.tetrahedron(indices.map(|k| points[k]), indices.map(|k| distances[k]), 3);
            }
        }
        leaves
    }

    fn tetrahedron(&mut self, corners: [[f64; 3]; 4], mut known: [f64; 4], levels: u32) -> usize {
        if self.nearby.is_none() {
            known = corners.map(|corner| self.surface.signed_distance(corner));
        }
        if levels == 0 {
            black_box(known);
            return 1;
        }
        let farthest =
            (1..4).fold(0, |best, k| if known[k].abs() > known[best].abs() { k } else { best });
        let apex = DVec3::from(corners[farthest]);
        if corners
            .iter()
            .all(|&corner| apex.distance_squared(corner.into()) < known[farthest].powi(2))
        {
            return 1;
        }
        let (mut points, mut distances) = ([[0.0; 3]; 10], [0.0; 10]);
        points[..4].copy_from_slice(&corners);
        distances[..4].copy_from_slice(&known);
        for (point, [a, b]) in points[4..].iter_mut().zip(EDGES) {
            *point = DVec3::from(corners[a]).midpoint(corners[b].into()).into();
        }
        if let Some(nearby) = &mut self.nearby {
            nearby.push(self.surface, &corners, known);
            nearby.signed_distances(self.surface, &points[4..], &mut distances[4..]);
        }
        let leaves = CHILDREN
            .iter()
            .map(|child| {
                self.tetrahedron(child.map(|k| points[k]), child.map(|k| distances[k]), levels - 1)
            })
            .sum();
        if let Some(nearby) = &mut self.nearby {
            nearby.pop();
        }
        leaves
    }
}

fn building(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("surface/build");
    group.sample_size(10);
    for divisions in [32, 64, 224] {
        let corners = sphere_corners(0.3, divisions);
        group.throughput(Throughput::Elements(corners.len() as u64 / 3));
        group.bench_function(BenchmarkId::from_parameter(corners.len() / 3), |bencher| {
            bencher.iter_batched(|| corners.clone(), from_corners, BatchSize::PerIteration);
        });
    }
}

fn moving(criterion: &mut Criterion) {
    let mut surface = from_corners(sphere_corners(0.3, 32));
    criterion.bench_function("surface/move/20480", |bencher| {
        bencher.iter(|| surface.move_vertices(|_, [x, y, z]| [x + 1e-6, y, z]));
    });
}

fn distances(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("surface/distances");
    let ordered = cell_centres(100);
    let random = shuffled(ordered.clone());
    group.sample_size(10).throughput(Throughput::Elements(ordered.len() as u64));
    for divisions in [32, 64] {
        let surface = from_corners(sphere_corners(0.3, divisions));
        for (name, points) in [("ordered", &ordered), ("random", &random)] {
            group.bench_function(BenchmarkId::new(name, surface.triangles().len()), |bencher| {
                bencher.iter(|| surface.signed_distances(points));
            });
        }
    }
}

fn refinement(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("surface/refinement");
    group.sample_size(10);
    for divisions in [16, 92] {
        let surface = from_corners(sphere_corners(0.15, divisions));
        let mut centres = cell_centres(16);
        centres.retain(|&centre| surface.signed_distance(centre).abs() < 3_f64.sqrt() / 32.0);
        for (name, narrows) in [("nearby", true), ("root", false)] {
            group.bench_function(BenchmarkId::new(name, surface.triangles().len()), |bencher| {
                bencher.iter(|| {
                    Refinement { surface: &surface, nearby: narrows.then(Nearby::new) }
                        .cells(&centres, 1.0 / 16.0)
                });
            });
        }
    }
}

criterion_group!(benches, building, moving, distances, refinement);
criterion_main!(benches);
