//! Inputs that would show a worse complexity, each beside a smaller or kinder one.

use std::f64::consts::TAU;

use volfrac::{
    FaceId, Mesh, Method, Phase, PolyMesh, Shape, Soup, Surface, SurfaceOptions, immerse,
};
use volfrac_benches::{sphere_soup, unit_cube};

use crate::{row, seconds, sphere};

fn immersing<'a>(mesh: &PolyMesh, phase: impl Into<Phase<'a>>) -> f64 {
    let phase = phase.into();
    seconds(2, || immerse(mesh, &phase, Method::Smci).unwrap())
}

fn building_and_immersing(mesh: &PolyMesh, soup: &Soup) -> f64 {
    seconds(2, || {
        immerse(
            mesh,
            Surface::from_soup(soup.clone(), SurfaceOptions::default()).unwrap(),
            Method::Smci,
        )
        .unwrap()
    })
}

pub fn inputs() {
    let (mesh, surface) = (unit_cube(100), sphere(32));
    let [few, many] = [1000, 10_000].map(|count| building_and_immersing(&mesh, &slivers(count)));
    row("10,000 slivers across 100³ cells, with building", many, "1,000", few);
    let [few, many] = [71, 224].map(|divisions| immersing(&unit_cube(1), sphere(divisions)));
    row("1,003,520 triangles in one cell", many, "100,820", few);
    let [few, many] = [10_000, 100_000].map(|count| building_and_immersing(&mesh, &drops(count)));
    row("100,000 drops of 20 triangles in 100³ cells, with building", many, "10,000", few);

    let cubes = immersing(&mesh, &surface);
    let flat = mesh.clone().map_points(|[x, y, z]| [x, y, 1e-4 * z]).unwrap();
    let mut pancake = surface.clone();
    pancake.move_vertices(|_, [x, y, z]| [x, y, 1e-4 * z]).unwrap();
    row(
        "Mesh and sphere flattened to an aspect ratio of 10,000",
        immersing(&flat, &pancake),
        "cubes",
        cubes,
    );
    row("Cells in random order", immersing(&shuffled(&mesh), &surface), "in order", cubes);
}

pub fn spheres() {
    let mesh = unit_cube(100);
    let [few, many] = [10_000, 100_000]
        .map(|count| Shape::spheres(centres(count).map(|centre| (centre, 0.006))).unwrap());
    let cut = |bed| immerse(&mesh, bed, Method::Smci).unwrap().cut_cells().len();
    row(
        &format!("100,000 spheres that cut {} of 100³ cells", cut(&many)),
        immersing(&mesh, &many),
        &format!("10,000 that cut {}", cut(&few)),
        immersing(&mesh, &few),
    );
}

/// A slanted double cone from corner to corner of the unit cube.
fn slivers(count: u32) -> Soup {
    let around = count / 2;
    let ring = (0..around)
        .map(|i| (TAU * f64::from(i) / f64::from(around)).sin_cos())
        .map(|(sin, cos)| [0.03, 0.3 + 0.25 * cos, 0.3 + 0.25 * sin]);
    let vertices = ring.chain([[0.98, 0.95, 0.9], [0.01, 0.3, 0.3]]).collect();
    Soup::new(
        vertices,
        (0..around)
            .flat_map(|i| [[i, (i + 1) % around, around], [(i + 1) % around, i, around + 1]])
            .collect(),
    )
    .unwrap()
}

/// Points at least 0.013 apart, spread over the unit cube.
fn centres(count: usize) -> impl Iterator<Item = [f64; 3]> {
    let (mut random, mut sites) =
        (fastrand::Rng::with_seed(1), (0..47 * 47 * 47).collect::<Vec<u32>>());
    random.shuffle(&mut sites);
    sites.into_iter().take(count).map(move |site| {
        [site % 47, site / 47 % 47, site / 47 / 47]
            .map(|step| (f64::from(step) + 0.32 + 0.36 * random.f64()) / 47.0)
    })
}

fn drops(count: usize) -> Soup {
    let drop = Surface::from_soup(sphere_soup(0.006, 1), SurfaceOptions::default()).unwrap();
    let vertices = centres(count).flat_map(|centre| {
        drop.vertices()
            .iter()
            .map(move |vertex| [0, 1, 2].map(|axis| vertex[axis] - 0.5 + centre[axis]))
    });
    let size = drop.vertices().len() as u32;
    let triangles = (0..count as u32).flat_map(|index| {
        drop.triangles().iter().map(move |corners| corners.map(|corner| corner + size * index))
    });
    Soup::new(vertices.collect(), triangles.collect()).unwrap()
}

fn shuffled(mesh: &PolyMesh) -> PolyMesh {
    let mut order: Vec<u32> = (0..mesh.cell_count() as u32).collect();
    fastrand::Rng::with_seed(2).shuffle(&mut order);
    let faces = || (0..mesh.face_count()).map(FaceId::new);
    let corners =
        faces().flat_map(|face| mesh.face_points(face)).map(|point| point.index() as u32).collect();
    let owner = faces().map(|face| order[mesh.owner(face).index()]).collect();
    let neighbour =
        faces().filter_map(|face| mesh.neighbour(face)).map(|cell| order[cell.index()]).collect();
    PolyMesh::new(
        mesh.points().to_vec(),
        (0..=mesh.face_count() as u32).map(|face| 4 * face).collect(),
        corners,
        owner,
        neighbour,
    )
    .unwrap()
}
