//! Rust's side of `python/bindings.py`: `bindings FOLDER SECONDS hexahedra|polyhedra SIDE`.
//!
//! It leaves its inputs and its fractions in the folder as bare arrays, for the programs in
//! `callers/`, and prints the least times of the three calls that they also make.

use std::error::Error;
use std::fs;
use std::path::Path;

use volfrac::{FaceId, Grid, Immerser, Immersion, Mesh, Method, PolyMesh, Surface, immerse};
use volfrac_benches::{least_seconds, perturbed_cube, refined_around, sphere_soup};

/// Offsets, corners, owners, and the neighbours of the inner faces.
fn lists(mesh: &PolyMesh) -> [Vec<u32>; 4] {
    let [mut offsets, mut corners, mut owner, mut neighbour] = [vec![0], vec![], vec![], vec![]];
    for face in (0..mesh.face_count()).map(FaceId::new) {
        corners.extend(mesh.face_points(face).map(|point| point.index() as u32));
        offsets.push(corners.len() as u32);
        owner.push(mesh.owner(face).index() as u32);
        neighbour.extend(mesh.neighbour(face).map(|cell| cell.index() as u32));
    }
    [offsets, corners, owner, neighbour]
}

fn with_alpha(immersion: Result<Immersion, volfrac::Error>) -> Immersion {
    let immersion = immersion.unwrap();
    std::hint::black_box(immersion.alpha());
    immersion
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, folder, budget, kind, side] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: bindings FOLDER SECONDS hexahedra|polyhedra SIDE".into());
    };
    let (budget, side): (f64, usize) = (budget.parse()?, side.parse()?);
    let soup = sphere_soup(0.3, side as u32 / 3);
    let surface = Surface::from_soup(soup.clone(), Default::default())?;
    let mesh = match kind.as_str() {
        "polyhedra" => refined_around(&surface, side as u32 * 62 / 100, 2),
        _ => perturbed_cube(side, 0.2),
    };
    let (lists, immerser) = (lists(&mesh), Immerser::new(&mesh)?);

    let (listed, kept) =
        least_seconds(budget, || with_alpha(immerser.immerse(&surface, Method::Smci)));
    let (_, first) = least_seconds(budget, || {
        let [offsets, corners, owner, neighbour] = lists.clone();
        let mesh =
            PolyMesh::new(mesh.points().to_vec(), offsets, corners, owner, neighbour).unwrap();
        with_alpha(immerse(&mesh, &surface, Method::Smci))
    });
    let (gridded, grid) = least_seconds(budget, || {
        with_alpha(immerse(
            &Grid::new([0.0; 3], [1.0; 3], [side; 3]).unwrap(),
            &surface,
            Method::Smci,
        ))
    });
    println!("{kept} {first} {grid}");

    let write = |name, bytes: &[u8]| fs::write(Path::new(folder).join(name), bytes);
    for (name, list) in ["offsets", "corners", "owner", "neighbour"].into_iter().zip(&lists) {
        write(name, bytemuck::cast_slice(list))?;
    }
    write("points", bytemuck::cast_slice(mesh.points()))?;
    write("vertices", bytemuck::cast_slice(soup.vertices()))?;
    write("triangles", bytemuck::cast_slice(soup.triangles()))?;
    write("alpha", bytemuck::cast_slice(listed.alpha()))?;
    Ok(write("grid_alpha", bytemuck::cast_slice(gridded.alpha()))?)
}
