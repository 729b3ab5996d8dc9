//! Each output and each kind of body on 100³ cells, beside the fractions of a sphere of triangles.

use volfrac::{Extent, Formula, Immerser, Mesh, Method, Phase, Shape};
use volfrac_benches::unit_cube;

use crate::{Row, Work, ball, grid};

const TORUS: &str = "(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.3)^2 + (z-0.5)^2 < 0.01";
const GYROID: &str =
    "sin(2*pi*x)*cos(2*pi*y) + sin(2*pi*y)*cos(2*pi*z) + sin(2*pi*z)*cos(2*pi*x) < 0.3";

#[derive(Clone, Copy)]
enum Job {
    Fractions,
    Moments,
    BandDistances,
    Smca,
    ExactSphere,
    Formula(&'static str),
}

fn work(mesh: impl Mesh + 'static, job: Job) -> Work {
    let phase: Phase<'static> = match job {
        Job::ExactSphere => Shape::sphere([0.5; 3], 0.3).unwrap().into(),
        Job::Formula(text) => Formula::new(text).unwrap().into(),
        _ => ball(0.3, 64).into(),
    };
    let method: Method::Choice =
        if matches!(job, Job::Smca) { Method::Smca::<3>.into() } else { Method::Smci.into() };
    Box::new(move || {
        let mut immerser = Immerser::new(&mesh).unwrap();
        immerser.set_moments(matches!(job, Job::Moments));
        immerser.set_cell_distances(matches!(job, Job::BandDistances).then_some(Extent::Band));
        immerser.immerse(&phase, method).unwrap().alpha()[0]
    })
}

fn on_polyhedra(job: Job) -> [Work; 2] {
    [job, Job::Fractions].map(|job| work(unit_cube(100), job))
}

fn on_grid(job: Job) -> [Work; 2] {
    [job, Job::Fractions].map(|job| work(grid(100), job))
}

const PLAIN: &str = "the fractions of 81,920 triangles";

pub const ROWS: [Row; 12] = [
    ("Moments, polyhedra", PLAIN, || on_polyhedra(Job::Moments)),
    ("Moments, grid", PLAIN, || on_grid(Job::Moments)),
    ("Band distances, polyhedra", PLAIN, || on_polyhedra(Job::BandDistances)),
    ("Band distances, grid", PLAIN, || on_grid(Job::BandDistances)),
    ("SMCA level 3, polyhedra", PLAIN, || on_polyhedra(Job::Smca)),
    ("SMCA level 3, grid", PLAIN, || on_grid(Job::Smca)),
    ("Exact sphere, polyhedra", PLAIN, || on_polyhedra(Job::ExactSphere)),
    ("Exact sphere, grid", PLAIN, || on_grid(Job::ExactSphere)),
    ("Torus formula, polyhedra", PLAIN, || on_polyhedra(Job::Formula(TORUS))),
    ("Torus formula, grid", PLAIN, || on_grid(Job::Formula(TORUS))),
    ("Gyroid formula, polyhedra", PLAIN, || on_polyhedra(Job::Formula(GYROID))),
    ("Gyroid formula, grid", PLAIN, || on_grid(Job::Formula(GYROID))),
];
