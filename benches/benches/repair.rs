//! What it costs to check a clean surface, beside welding it and building its tree, and to repair
//! a damaged one.

use std::f64::consts::{PI, TAU};
use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, criterion_group, criterion_main};
use glam::{DQuat, DVec3};
use surface_octree::{Soup, Surface, SurfaceOptions};

type Facets = Vec<[DVec3; 3]>;
type Shape = fn() -> Facets;

fn soup(facets: &Facets) -> Soup {
    let corners = facets.as_flattened().iter().map(DVec3::to_array).collect();
    let triangles = (0..facets.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    Soup::new(corners, triangles).expect("the shapes are finite")
}

fn grid([across, along]: [u32; 2], point: impl Fn(u32, u32) -> DVec3) -> Facets {
    (0..across * along)
        .map(|cell| (cell / along, cell % along))
        .map(|(i, j)| [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)])
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
        .collect()
}

fn circle(step: u32, steps: u32) -> DVec3 {
    let (y, x) = (TAU * f64::from(step % steps) / f64::from(steps)).sin_cos();
    DVec3::new(x, y, 0.0)
}

/// A cube of `12 · divisions²` triangles, blown up to a sphere.
fn sphere(divisions: u32, centre: DVec3, radius: f64) -> Facets {
    let place = |step: u32| f64::from(2 * step) - f64::from(divisions);
    (0..6)
        .flat_map(|face| {
            let sign = if face < 3 { 1.0 } else { -1.0 };
            let [u, v, w] = [1, 2, 3].map(|k| DVec3::AXES[(face + k) % 3]);
            grid([divisions; 2], |i, j| {
                let flat = u * sign * place(i) + v * place(j) + w * sign * f64::from(divisions);
                centre + radius * flat.normalize()
            })
        })
        .collect()
}

/// A bumpy ring of a million triangles, which no point sees all of.
fn torus() -> Facets {
    grid([1000, 500], |i, j| {
        let bump = 0.02 * circle(17 * i, 1000).x * circle(9 * j, 500).y;
        let tube = (0.3 + bump) * circle(j, 500);
        (0.7 + tube.x) * circle(i, 1000) + tube.y * DVec3::Z
    })
}

/// 100,000 cubes.
fn drops() -> Facets {
    (0..100_000)
        .flat_map(|index| {
            let place = glam::IVec3::new(index % 50, index / 50 % 50, index / 2500).as_dvec3();
            let jitter = (place * PI + f64::from(index)).map(f64::sin);
            sphere(1, place + 0.2 * jitter, 0.25)
        })
        .collect()
}

/// A slanted pipe whose two walls are 10,000 slivers.
fn slivers() -> Facets {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.7, 0.5, 0.2));
    grid([2500, 4], |i, j| {
        let (radius, z) = [(1.0, 0.0), (1.0, 9.0), (0.9, 9.0), (0.9, 0.0)][j as usize % 4];
        turn * (radius * circle(i, 2500) + z * DVec3::Z)
    })
}

fn build(soup: Soup) -> Surface {
    Surface::from_soup(soup, SurfaceOptions::default()).expect("the shapes have area")
}

fn checking(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("repair/clean");
    group.sample_size(10).warm_up_time(Duration::from_millis(500));
    let shapes: [(&str, Shape); 5] = [
        ("sphere-82668", || sphere(83, DVec3::ZERO, 1.0)),
        ("sphere-1002252", || sphere(289, DVec3::ZERO, 1.0)),
        ("torus-1000000", torus),
        ("drops-1200000", drops),
        ("slivers-20000", slivers),
    ];
    for (name, shape) in shapes {
        let soup = soup(&shape());
        group.bench_function(BenchmarkId::new(name, "weld-and-tree"), |bencher| {
            bencher.iter_batched(|| soup.clone(), Surface::unchecked, BatchSize::PerIteration);
        });
        group.bench_function(BenchmarkId::new(name, "checked"), |bencher| {
            let checked = |soup| assert!(build(soup).report().is_clean());
            bencher.iter_batched(|| soup.clone(), checked, BatchSize::PerIteration);
        });
    }
}

fn repairing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("repair/damaged");
    group.sample_size(10).warm_up_time(Duration::from_millis(500));
    let ball = sphere(83, DVec3::ZERO, 1.0);
    let jitter = |(facet, index): (&[DVec3; 3], u32)| facet.map(|p| p + 1e-7 * circle(index, 97));
    let mut studded = sphere(1, DVec3::new(0.0, 0.0, -20.0), 20.0 * 3_f64.sqrt());
    for index in 0..100 {
        let centre = DVec3::new(f64::from(index % 10), f64::from(index / 10), 0.1) * 3.0;
        studded.extend(sphere(12, centre - DVec3::new(14.0, 14.0, 0.0), 1.0));
    }
    for (name, facets) in [
        ("cracked-82668", ball.iter().zip(0..).map(jitter).collect()),
        ("two-spheres-165336", [sphere(83, DVec3::new(0.5, 0.3, 0.2), 1.0), ball].concat()),
        ("studded-box-172812", studded),
    ] {
        let soup = soup(&facets);
        group.bench_function(name, |bencher| {
            let repaired = |soup| assert!(build(soup).is_closed());
            bencher.iter_batched(|| soup.clone(), repaired, BatchSize::PerIteration);
        });
    }
}

criterion_group!(benches, checking, repairing);
criterion_main!(benches);
