//! Builds a torus, compares it with the closed forms, and draws a slice of its signed distance.
//!
//! Run with `cargo run --release -p surface-octree --example torus_slice`.

use std::f64::consts::{PI, TAU};

use surface_octree::{Surface, SurfaceError};

const RING: f64 = 1.0;
const TUBE: f64 = 0.4;
const STEPS: u32 = 200;
const COLUMNS: u32 = 64;
const ROWS: u32 = 32;

fn torus() -> Result<Surface, SurfaceError> {
    let index = |i: u32, j: u32| i % STEPS * STEPS + j % STEPS;
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for i in 0..STEPS {
        for j in 0..STEPS {
            let [around, across] = [i, j].map(|step| TAU * f64::from(step) / f64::from(STEPS));
            let radius = RING + TUBE * across.cos();
            vertices.push([radius * around.cos(), radius * around.sin(), TUBE * across.sin()]);
            triangles.push([index(i, j), index(i + 1, j), index(i + 1, j + 1)]);
            triangles.push([index(i, j), index(i + 1, j + 1), index(i, j + 1)]);
        }
    }
    Surface::new(vertices, triangles)
}

fn main() -> Result<(), SurfaceError> {
    let surface = torus()?;
    let place = |step: u32, count: u32| 3.2 * ((f64::from(step) + 0.5) / f64::from(count) - 0.5);
    let points: Vec<_> = (0..ROWS * COLUMNS)
        .map(|index| [place(index % COLUMNS, COLUMNS), place(index / COLUMNS, ROWS), 0.1])
        .collect();
    let distances = surface.signed_distances(&points);

    for row in distances.chunks(COLUMNS as usize) {
        let shade = |&distance: &f64| match distance {
            ..0.0 => '#',
            ..0.15 => '.',
            _ => ' ',
        };
        println!("{}", row.iter().map(shade).collect::<String>());
    }
    let smooth = |[x, y, z]: [f64; 3]| (x.hypot(y) - RING).hypot(z) - TUBE;
    let errors =
        points.iter().zip(&distances).map(|(&point, distance)| (distance - smooth(point)).abs());
    println!(
        "{} triangles, within {:.1e} of the smooth torus",
        surface.triangles().len(),
        errors.fold(0.0, f64::max)
    );
    if let Some(volume) = surface.volume() {
        println!("volume {volume:.5}, against {:.5}", 2.0 * PI * PI * RING * TUBE * TUBE);
    }
    Ok(())
}
