//! A sphere's surface carried through LeVeque's deforming flow, with α updated at every step.

use std::f64::consts::PI;

use glam::DVec3;
use volfrac::{Error, Immerser, Method, PolyMesh, Surface};

const PERIOD: f64 = 1.0;

/// Free of divergence; it reverses at half the period and brings everything back.
fn velocity(point: DVec3, time: f64) -> DVec3 {
    let (bump, wave) = (point.map(|x| (PI * x).sin().powi(2)), point.map(|x| (2.0 * PI * x).sin()));
    DVec3::new(2.0 * bump.x * wave.y * wave.z, -wave.x * bump.y * wave.z, -wave.x * wave.y * bump.z)
        * (PI * time / PERIOD).cos()
}

fn runge_kutta(point: DVec3, time: f64, step: f64) -> DVec3 {
    let first = velocity(point, time);
    let second = velocity(point + 0.5 * step * first, time + 0.5 * step);
    let third = velocity(point + 0.5 * step * second, time + 0.5 * step);
    point
        + step / 6.0
            * (first + 2.0 * (second + third) + velocity(point + step * third, time + step))
}

/// An octahedron whose faces are split `levels` times and blown up to a sphere.
fn sphere(centre: DVec3, radius: f64, levels: u32) -> Result<Surface, Error> {
    let octant = |i: u32| {
        let [x, y, z] =
            [0, 1, 2].map(|axis| DVec3::AXES[axis] * if i >> axis & 1 == 0 { 1.0 } else { -1.0 });
        if i.count_ones().is_multiple_of(2) { [x, y, z] } else { [y, x, z] }
    };
    let split = |&[a, b, c]: &[DVec3; 3]| {
        let [ab, bc, ca] = [a + b, b + c, c + a].map(DVec3::normalize);
        [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
    };
    let faces = (0..levels).fold((0..8).map(octant).collect::<Vec<_>>(), |faces, _| {
        faces.iter().flat_map(split).collect()
    });
    let vertices = faces.iter().flatten().map(|corner| (centre + radius * corner).into()).collect();
    Ok(Surface::new(
        vertices,
        (0..faces.len() as u32).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect(),
    )?)
}

fn main() -> Result<(), Error> {
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [32; 3])?;
    let immerser = Immerser::new(&mesh)?;
    let mut surface = sphere(DVec3::splat(0.35), 0.15, 4)?;
    let mut immersion = immerser.immerse(&surface, Method::Smci)?;
    let start = immersion.alpha().to_vec();

    let (steps, time_step) = (40, PERIOD / 40.0);
    for step in 0..steps {
        let time = f64::from(step) * time_step;
        surface.move_vertices(|_, vertex| runge_kutta(vertex.into(), time, time_step).into())?;
        immerser.update(&mut immersion, &surface, Method::Smci)?;

        let mismatch =
            surface.volume().map_or(f64::NAN, |enclosed| immersion.volume() / enclosed - 1.0);
        assert!(mismatch.abs() < 1e-13);
        if step % 5 == 4 {
            println!(
                "t = {:.3}: {:4} cut cells, volume off that of the surface by {mismatch:+.0e}",
                time + time_step,
                immersion.cut_cells().len()
            );
        }
    }
    let error = immersion
        .alpha()
        .iter()
        .zip(start)
        .map(|(now, then)| (now - then).abs())
        .fold(0.0, f64::max);
    println!("back at the start, the time integration has left an error of {error:.1e} in α");
    assert!(error < 1e-3);
    Ok(())
}
