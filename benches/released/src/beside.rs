//! This tree beside the release.

use crate::Row;

const TORUS: &str = "(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.3)^2 + (z-0.5)^2 < 0.01";
const GYROID: &str =
    "sin(2*pi*x)*cos(2*pi*y) + sin(2*pi*y)*cos(2*pi*z) + sin(2*pi*z)*cos(2*pi*x) < 0.3";

/// The same works for each version.
macro_rules! works {
    ($name:ident, $version:ident) => {
        pub mod $name {
            use $version::{Extent, Immerser, Mesh, Method, PolyMesh, Shape, Surface, immerse};

            use crate::Work;

            pub fn mesh() -> PolyMesh {
                PolyMesh::cuboid([0.0; 3], [1.0; 3], [100; 3]).unwrap()
            }

            pub fn ball(radius: f64, divisions: u32) -> Surface {
                let soup = volfrac_benches::sphere_soup(radius, divisions);
                Surface::new(soup.vertices().to_vec(), soup.triangles().to_vec()).unwrap()
            }

            pub fn sphere(mesh: impl Mesh + 'static) -> Work {
                let sphere = Shape::sphere([0.5; 3], 0.3).unwrap();
                Box::new(move || immerse(&mesh, &sphere, Method::Smci).unwrap().alpha()[0])
            }

            fn with(
                mesh: impl Mesh + 'static,
                options: fn(Immerser<'_>) -> Immerser<'_>,
                method: Method::Choice,
            ) -> Work {
                let ball = ball(0.3, 64);
                Box::new(move || {
                    options(Immerser::new(&mesh).unwrap()).immerse(&ball, method).unwrap().alpha()
                        [0]
                })
            }

            pub fn triangles(mesh: impl Mesh + 'static) -> Work {
                with(mesh, |own| own, Method::Smci.into())
            }

            pub fn moments(mesh: impl Mesh + 'static) -> Work {
                with(mesh, |own| own.with_moments(), Method::Smci.into())
            }

            pub fn band(mesh: impl Mesh + 'static) -> Work {
                with(mesh, |own| own.with_cell_distances(Extent::Band), Method::Smci.into())
            }

            pub fn smca(mesh: impl Mesh + 'static) -> Work {
                with(mesh, |own| own, Method::Smca::<3>.into())
            }

            /// SMCA's fractions, and the distances in the band.
            pub fn values() -> [Vec<f64>; 2] {
                let (mesh, ball) = (mesh(), ball(0.3, 64));
                let immerser = Immerser::new(&mesh).unwrap().with_cell_distances(Extent::Band);
                let found = immerser.immerse(&ball, Method::Smca::<3>).unwrap();
                [found.alpha().to_vec(), found.cell_distances().unwrap().to_vec()]
            }
        }
    };
}

works!(old, released);
works!(new, volfrac);

pub fn grid(cells: usize) -> volfrac::Grid {
    volfrac::Grid::new([0.0; 3], [1.0; 3], [cells; 3]).unwrap()
}

fn formula(mesh: impl volfrac::Mesh + 'static, text: &str) -> crate::Work {
    let formula = volfrac::Formula::new(text).unwrap();
    Box::new(move || volfrac::immerse(&mesh, &formula, volfrac::Method::Smci).unwrap().alpha()[0])
}

pub fn print_differences() {
    let names = ["SMCA's α", "Band distances"];
    println!("\n| Result | Largest difference from the release |\n|---|---|");
    for (name, (own, other)) in names.iter().zip(new::values().iter().zip(old::values())) {
        let differences = own.iter().zip(other).map(|(own, other)| (own - other).abs());
        println!("| {name} | {:.1e} |", differences.max_by(f64::total_cmp).unwrap());
    }
}

const SAME: &str = "released";
const B: &str = "released, exact sphere";

pub const ROWS: [Row; 13] = [
    ("SMCI, polyhedra", SAME, || [new::triangles(new::mesh()), old::triangles(old::mesh())]),
    ("SMCI, grid", SAME, || [new::triangles(grid(100)), old::triangles(old::mesh())]),
    ("Moments, polyhedra", SAME, || [new::moments(new::mesh()), old::moments(old::mesh())]),
    ("Moments, grid", SAME, || [new::moments(grid(100)), old::moments(old::mesh())]),
    ("SMCA level 3, polyhedra", SAME, || [new::smca(new::mesh()), old::smca(old::mesh())]),
    ("Band distances, polyhedra", SAME, || [new::band(new::mesh()), old::band(old::mesh())]),
    ("Band distances, grid", SAME, || [new::band(grid(100)), old::band(old::mesh())]),
    ("Exact sphere, polyhedra", B, || [new::sphere(new::mesh()), old::sphere(old::mesh())]),
    ("Exact sphere, grid", B, || [new::sphere(grid(100)), old::sphere(old::mesh())]),
    ("Torus formula, polyhedra", B, || [formula(new::mesh(), TORUS), old::sphere(old::mesh())]),
    ("Torus formula, grid", B, || [formula(grid(100), TORUS), old::sphere(old::mesh())]),
    ("Gyroid formula, polyhedra", B, || [formula(new::mesh(), GYROID), old::sphere(old::mesh())]),
    ("Gyroid formula, grid", B, || [formula(grid(100), GYROID), old::sphere(old::mesh())]),
];
