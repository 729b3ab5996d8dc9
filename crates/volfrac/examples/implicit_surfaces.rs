//! A wave and a gyroid, given as closures with Lipschitz bounds, under SMCA.

use std::f64::consts::TAU;

use volfrac::{Error, Implicit, Method, PolyMesh, immerse};

fn main() -> Result<(), Error> {
    let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [16; 3])?;

    // The gradient is (−a k cos kx, 0, 1). One and a half waves hold a / (1.5 π) more than still water.
    let (amplitude, k) = (0.1, 1.5 * TAU);
    let wave = Implicit::new(
        |[x, _, z]| z - 0.5 - amplitude * (k * x).sin(),
        f64::hypot(1.0, amplitude * k),
    )?;
    let (water, exact) = (immerse(&mesh, &wave, Method::Smca::<3>)?, 0.5 + 2.0 * amplitude / k);
    println!("wave: volume {:.7}, exactly {exact:.7}", water.volume());
    assert!((water.volume() - exact).abs() < 1e-5);

    // Each component of the gradient is at most √2 k. The two sides are mirror images.
    let gyroid = |point: [f64; 3]| {
        let [(sx, cx), (sy, cy), (sz, cz)] = point.map(|x| (TAU * x).sin_cos());
        sx * cy + sy * cz + sz * cx
    };
    let channels = immerse(&mesh, &Implicit::new(gyroid, 6f64.sqrt() * TAU)?, Method::Smca::<2>)?;
    println!(
        "gyroid: volume {:.7} with {} cut cells, exactly 0.5",
        channels.volume(),
        channels.cut_cells().len()
    );
    assert!((channels.volume() - 0.5).abs() < 1e-6);
    Ok(())
}
