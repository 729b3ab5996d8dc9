//! Builds a mesh from elements and prints each cell's volume and centre.

use mesh_core::{Elements, MeshError, PolyMesh};

fn main() -> Result<(), MeshError> {
    // A unit cube with a pyramid for a roof.
    let mut points: Vec<[f64; 3]> = [0.0, 1.0]
        .iter()
        .flat_map(|&z| [[0.0, 0.0, z], [1.0, 0.0, z], [1.0, 1.0, z], [0.0, 1.0, z]])
        .collect();
    points.push([0.5, 0.5, 1.6]);
    let mut elements = Elements::new();
    elements.push_hexahedron([0, 1, 2, 3, 4, 5, 6, 7]);
    elements.push_pyramid([4, 5, 6, 7, 8]);

    let mesh = PolyMesh::from_elements(points, &elements)?;
    for (volume, centre) in mesh.cell_volumes().iter().zip(mesh.cell_centres()) {
        println!("volume {volume:.3} at {centre:.3?}");
    }
    Ok(())
}
