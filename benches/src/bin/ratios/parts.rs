//! The ratios on ordinary input.

use std::hint::black_box;
use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

use volfrac::{Immerser, Method, PolyMesh, Shape, Surface, immerse};
use volfrac_benches::{geometry_pass, peak_memory, unit_cube};

use crate::{in_turns, naive, row, seconds, sphere};

/// The argument by which `growth` measures one size in a process of its own.
pub const CHILD: &str = "--one-size";

pub fn smci() {
    let (mesh, surface, shape) =
        (unit_cube(100), sphere(32), Shape::sphere([0.5; 3], 0.3).unwrap());
    let triangles = || drop(immerse(&mesh, &surface, Method::Smci).unwrap());
    let [pass, one, two, exact] = in_turns([
        (1, &mut || drop(black_box(geometry_pass(&mesh)))),
        (1, &mut { triangles }),
        (2, &mut { triangles }),
        (1, &mut || drop(immerse(&mesh, &shape, Method::Smci).unwrap())),
    ]);
    row("SMCI, 100³ cells, 20,480 triangles, one thread", one, "serial geometry pass", pass);
    row("The same on two threads", two, "one thread", one);
    row("SMCI, 100³ cells, exact sphere, one thread", exact, "serial geometry pass", pass);
}

pub fn step() {
    let (small, large) = (unit_cube(100), PolyMesh::cuboid([0.0; 3], [2.0; 3], [200; 3]).unwrap());
    let surface = sphere(32);
    let [first, step, in_large] = in_turns([
        (2, &mut || drop(immerse(&small, &surface, Method::Smci).unwrap())),
        (2, &mut stepper(&small)),
        (2, &mut stepper(&large)),
    ]);
    row("One step of that sphere, two threads", step, "a first `immerse`", first);
    row("The same step among 200³ cells of the same size", in_large, "among 100³", step);
}

/// Each call moves the sphere's vertices by half a cell, back and forth, and updates α.
fn stepper(mesh: &PolyMesh) -> impl FnMut() + Send {
    let (immerser, mut surface) = (Immerser::new(mesh).unwrap(), sphere(32));
    let (mut immersion, mut count) = (immerser.immerse(&surface, Method::Smci).unwrap(), 0);
    move || {
        count += 1;
        let length = if count / 10 % 2 == 0 { 0.005 } else { -0.005 };
        surface
            .move_vertices(|_, [x, y, z]| [x + 0.8 * length, y + 0.48 * length, z + 0.36 * length])
            .unwrap();
        immerser.update(&mut immersion, &surface, Method::Smci).unwrap();
    }
}

pub fn kernels() {
    for (side, divisions) in [(100, 32), (32, 64)] {
        let (mesh, surface) = (unit_cube(side), sphere(divisions));
        let [mut vector, mut plain] = [f64::INFINITY; 2];
        in_turns([
            (1, &mut || vector = vector.min(cutting_seconds(&mesh, &surface, false))),
            (1, &mut || plain = plain.min(cutting_seconds(&mesh, &surface, true))),
        ]);
        row(
            &format!(
                "Cutting the band, {side}³ cells, {} triangles, vector kernels",
                surface.triangles().len()
            ),
            vector,
            "plain",
            plain,
        );
    }
}

/// The time on one thread between the first and the last report of progress, scaled to all cells.
fn cutting_seconds(mesh: &PolyMesh, surface: &Surface, plain: bool) -> f64 {
    let reports = Mutex::new(Vec::new());
    let immerser = Immerser::new(mesh)
        .unwrap()
        .with_progress(|done, _| reports.lock().unwrap().push((done, Instant::now())));
    let immerser = if plain { immerser.with_plain_kernels() } else { immerser };
    immerser.immerse(surface, Method::Smci).unwrap();
    let reports = reports.lock().unwrap();
    let (first, last) = (reports[0], reports[reports.len() - 1]);
    (last.1 - first.1).as_secs_f64() * last.0 as f64 / (last.0 - first.0) as f64
}

pub fn smca() {
    let mesh = unit_cube(16);
    for surface in [16, 92].map(sphere) {
        let tuned = immerse(&mesh, &surface, Method::Smca::<3>).unwrap();
        let mut volume = 0.0;
        let from_the_root = seconds(1, || volume = naive::smca_volume(&mesh, &surface, 3));
        // They differ only in which of two equal diagonals they take.
        assert!(
            (volume / tuned.volume() - 1.0).abs() < 1e-5,
            "the two do different work: {volume} and {}",
            tuned.volume()
        );
        let work =
            format!("SMCA level 3, 16³ cells, {} triangles, one thread", surface.triangles().len());
        row(
            &work,
            seconds(1, || immerse(&mesh, &surface, Method::Smca::<3>).unwrap()),
            "from the root at every vertex",
            from_the_root,
        );
    }
}

pub fn growth() {
    let measure = |side: usize, divisions: u32| -> Vec<f64> {
        let output = Command::new(std::env::current_exe().unwrap())
            .args([CHILD.into(), side.to_string(), divisions.to_string()])
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .map(|number| number.parse().unwrap())
            .collect()
    };
    let sizes = [
        ("216³ cells", "100³", (100, 32), (216, 32)),
        ("1,003,520 triangles in 32³ cells", "100,820", (32, 71), (32, 224)),
    ];
    for (work, beside, small, large) in sizes {
        let (small, large) = (measure(small.0, small.1), measure(large.0, large.1));
        row(&format!("`immerse`, {work}, two threads"), large[0], beside, small[0]);
        row("Building that mesh and surface", large[1], beside, small[1]);
        println!(
            "| Peak memory of both | {:.0} MB | {beside}: {:.0} MB | {:.3} |",
            large[2] / 1e6,
            small[2] / 1e6,
            large[2] / small[2]
        );
    }
}

/// Prints the seconds to immerse and to build, and the peak bytes.
pub fn one_size(side: usize, divisions: u32) {
    let least_of_three = |work: &mut (dyn FnMut() + Send)| {
        (0..3).map(|_| seconds(2, &mut *work)).fold(f64::INFINITY, f64::min)
    };
    let building = least_of_three(&mut || drop((unit_cube(side), sphere(divisions))));
    let (mesh, surface) = (unit_cube(side), sphere(divisions));
    let immersing = least_of_three(&mut || drop(immerse(&mesh, &surface, Method::Smci).unwrap()));
    println!("{immersing} {building} {}", peak_memory().unwrap_or(0));
}
