//! The queries against brute force and closed forms.

mod distances;
mod motion;
mod nearby;
mod signs;

use glam::DVec3;

use crate::samples::{Facets, Random};

/// A point near a vertex, an edge or a face, at any distance from rounding to the surface's size.
fn point_near(facets: &Facets, random: &mut Random) -> DVec3 {
    let [a, b, c] = facets[random.below(facets.len())];
    let on_edge = a.lerp(b, random.unit());
    let base = [a, on_edge, on_edge.lerp(c, random.unit())][random.below(3)];
    base + random.point() * 10_f64.powf(-12.0 * random.unit().powi(3))
}

fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}
