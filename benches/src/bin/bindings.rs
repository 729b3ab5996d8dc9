//! Rust's side of `python/bindings.py`: `bindings hexahedra|polyhedra SIDE`.
//!
//! It leaves its inputs and its fractions in the current folder as bare arrays, for the programs in
//! `callers/`. Then, like them, it makes a call for each line of its input and prints the seconds:
//! 0 for the kept mesh, 1 for one from arrays, and 2 for a grid.

use std::error::Error;
use std::{fs, io};

use bytemuck::cast_slice;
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
    let [_, kind, side] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: bindings hexahedra|polyhedra SIDE".into());
    };
    let side: usize = side.parse()?;
    let soup = sphere_soup(0.3, side as u32 / 3);
    let surface = Surface::from_soup(soup.clone(), Default::default())?;
    let mesh = match kind.as_str() {
        "polyhedra" => refined_around(&surface, side as u32 * 62 / 100, 2),
        _ => perturbed_cube(side, 0.2),
    };
    let (lists, immerser) = (lists(&mesh), Immerser::new(&mesh)?);

    let call = |line: &str| {
        with_alpha(match line {
            "0" => immerser.immerse(&surface, Method::Smci),
            "1" => {
                let ([offsets, corners, owner, neighbour], points) =
                    (lists.clone(), mesh.points().to_vec());
                let mesh = PolyMesh::new(points, offsets, corners, owner, neighbour).unwrap();
                immerse(&mesh, &surface, Method::Smci)
            }
            _ => {
                immerse(&Grid::new([0.0; 3], [1.0; 3], [side; 3]).unwrap(), &surface, Method::Smci)
            }
        })
    };

    for (name, list) in ["offsets", "corners", "owner", "neighbour"].into_iter().zip(&lists) {
        fs::write(name, cast_slice(list))?;
    }
    fs::write("points", cast_slice(mesh.points()))?;
    fs::write("vertices", cast_slice(soup.vertices()))?;
    fs::write("triangles", cast_slice(soup.triangles()))?;
    fs::write("alpha", cast_slice(call("0").alpha()))?;
    fs::write("grid_alpha", cast_slice(call("2").alpha()))?;
    for line in io::stdin().lines() {
        let line = line?;
        println!("{}", least_seconds(0.0, || call(&line)).1);
    }
    Ok(())
}
