//! The lower crates composed by hand, with a user's own sign propagation; then the same
//! propagation inside `volfrac`.

use mesh_core::{CellId, PolyMesh};
use sign_diffusion::{Domain, Sign, SignError, SignPropagation};
use surface_octree::Surface;
use volfrac::{Immerser, Method};

/// Spreads each known sign to its unknown neighbours, on one rank.
struct FloodFill;

impl SignPropagation for FloodFill {
    fn propagate(&self, domain: &Domain<'_>, signs: &mut [Sign]) -> Result<(), SignError> {
        let mut front: Vec<usize> = (0..signs.len())
            .filter(|&cell| matches!(signs[cell], Sign::Inside | Sign::Outside))
            .collect();
        let mut neighbours = Vec::new();
        while let Some(cell) = front.pop() {
            domain.graph().neighbours(CellId::new(cell), &mut neighbours);
            for other in neighbours.drain(..).map(CellId::index) {
                if signs[other] == Sign::Unknown {
                    signs[other] = signs[cell];
                    front.push(other);
                }
            }
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mesh, edge) = (PolyMesh::cuboid([0.0; 3], [1.0; 3], [40; 3])?, 1.0 / 40.0);
    let corners = vec![[0.05; 3], [0.95, 0.95, 0.05], [0.95, 0.05, 0.95], [0.05, 0.95, 0.95]];
    let surface = Surface::new(corners, vec![[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]])?;

    // A cell is uncut if the surface is farther from its centre than its corners are.
    let seed = |distance: f64| match distance.abs() / edge {
        ..0.87 => Sign::Cut,
        0.87..1.88 => Sign::of_distance(distance),
        _ => Sign::Unknown,
    };
    let mut signs: Vec<Sign> =
        surface.signed_distances(&mesh.cell_centres()).into_iter().map(seed).collect();
    FloodFill.propagate(&Domain::new(&mesh), &mut signs)?;
    let count = |sign| signs.iter().filter(|&&own| own == sign).count();
    println!(
        "by hand: {} cells inside, {} in the band, {} outside",
        count(Sign::Inside),
        count(Sign::Cut),
        count(Sign::Outside)
    );

    let immersion =
        Immerser::new(&mesh)?.with_sign_propagation(FloodFill).immerse(&surface, Method::Smci)?;
    println!("in volfrac: volume {:.15}, exactly 0.243", immersion.volume());
    assert!(
        signs.iter().zip(immersion.alpha()).all(|pair| matches!(
            pair,
            (Sign::Inside, 1.0) | (Sign::Outside, 0.0) | (Sign::Cut, _)
        ))
    );
    assert!((immersion.volume() - 0.243).abs() < 1e-14);
    Ok(())
}
