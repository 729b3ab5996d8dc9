//! Prints the rows of docs/performance.md that compare with the release, on one thread.

use std::time::Instant;

use volfrac_benches::{least_seconds, sphere_soup};

const TORUS: &str = "(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.3)^2 + (z-0.5)^2 < 0.01";
const GYROID: &str =
    "sin(2*pi*x)*cos(2*pi*y) + sin(2*pi*y)*cos(2*pi*z) + sin(2*pi*z)*cos(2*pi*x) < 0.3";

type Work = Box<dyn Fn() -> f64>;

/// The exact sphere, and one of 81,920 triangles without moments and with them.
macro_rules! spheres {
    ($version:ident) => {{
        use $version::{Immerser, Method, PolyMesh, Shape, Surface, immerse};
        let (mesh, soup) =
            (PolyMesh::cuboid([0.0; 3], [1.0; 3], [100; 3]).unwrap(), sphere_soup(0.3, 64));
        let surface = Surface::new(soup.vertices().to_vec(), soup.triangles().to_vec()).unwrap();
        let (mesh, surface) = &*Box::leak(Box::new((mesh, surface)));
        let works: [Work; 3] = [
            Box::new(move || {
                immerse(mesh, Shape::sphere([0.5; 3], 0.3).unwrap(), Method::Smci).unwrap().volume()
            }),
            Box::new(move || immerse(mesh, surface, Method::Smci).unwrap().volume()),
            Box::new(move || {
                Immerser::new(mesh)
                    .unwrap()
                    .with_moments()
                    .immerse(surface, Method::Smci)
                    .unwrap()
                    .volume()
            }),
        ];
        (mesh, works)
    }};
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let ((_, old), (mesh, [sphere, triangles, moments])) = (spheres!(released), spheres!(volfrac));
    let formula = |text: &str| -> Work {
        let formula = volfrac::Formula::new(text).unwrap();
        Box::new(move || volfrac::immerse(mesh, &formula, volfrac::Method::Smci).unwrap().volume())
    };
    println!("| Work | Time | Released | Ratio |\n|---|---|---|---|");
    for (name, work, beside) in [
        ("Exact sphere", sphere, 0),
        ("A torus as a formula, beside that sphere", formula(TORUS), 0),
        ("A gyroid, beside that sphere", formula(GYROID), 0),
        ("81,920 triangles", triangles, 1),
        ("The same with moments", moments, 2),
    ] {
        // They take turns, so that a change in the machine's speed falls on both alike.
        let (mut own, mut other, start) = (f64::INFINITY, f64::INFINITY, Instant::now());
        while start.elapsed().as_secs() < 8 {
            (own, other) = (
                own.min(least_seconds(0.3, &work).1),
                other.min(least_seconds(0.3, &old[beside]).1),
            );
        }
        println!("| {name} | {:.0} ms | {:.0} ms | {:.2} |", 1e3 * own, 1e3 * other, own / other);
    }
}
