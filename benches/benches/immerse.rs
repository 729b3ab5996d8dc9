//! `immerse` on a million cells, beside one pass that computes the cells' geometry.

use criterion::{Criterion, criterion_main};
use volfrac::{Method, Shape, Surface, SurfaceOptions, immerse};
use volfrac_benches::{geometry_pass, sphere_soup, unit_cube};

fn million_cells() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let mesh = unit_cube(100);
    let surface = Surface::from_soup(sphere_soup(0.3, 32), SurfaceOptions::default()).unwrap();
    let shape = Shape::sphere([0.5; 3], 0.3).unwrap();
    criterion
        .bench_function("serial geometry pass", |bencher| bencher.iter(|| geometry_pass(&mesh)));
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut group = criterion.benchmark_group(format!("{threads} threads"));
        group.bench_function("SMCI, 20,480 triangles", |bencher| {
            bencher.iter(|| pool.install(|| immerse(&mesh, &surface, Method::Smci)))
        });
        group.bench_function("SMCI, exact sphere", |bencher| {
            bencher.iter(|| pool.install(|| immerse(&mesh, &shape, Method::Smci)))
        });
        group.bench_function("SMCA 1, 20,480 triangles", |bencher| {
            bencher.iter(|| pool.install(|| immerse(&mesh, &surface, Method::Smca::<1>)))
        });
    }
}

criterion_main!(million_cells);
