//! Seeds the layers above and below a water level, and prints a slice of the result.

use mesh_core::PolyMesh;
use sign_diffusion::{Domain, Laplace, Sign, SignPropagation};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tank = PolyMesh::cuboid([0.0; 3], [24.0, 8.0, 1.0], [24, 8, 1])?;
    let seed = |[_, y, _]: [f64; 3]| match y as usize {
        3 => Sign::Inside,
        4 => Sign::Cut,
        5 => Sign::Outside,
        _ => Sign::Unknown,
    };
    let mut signs: Vec<Sign> = tank.cell_centres().into_iter().map(seed).collect();
    Laplace::new().propagate(&Domain::new(&tank), &mut signs)?;

    let symbol = |sign: &Sign| match sign {
        Sign::Inside => '#',
        Sign::Cut => '~',
        _ => '.',
    };
    for row in signs.chunks(24).rev() {
        println!("{}", row.iter().map(symbol).collect::<String>());
    }
    Ok(())
}
