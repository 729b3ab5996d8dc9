//! Prints the rows of docs/performance.md that are measured on one thread. An argument keeps to the
//! rows whose names hold it.

mod outputs;
mod sizes;

use std::time::Instant;

use volfrac::{Grid, Surface, SurfaceOptions};
use volfrac_benches::{least_cpu_seconds, sphere_soup};

/// The work to time. It returns a number from its result, so that it is not optimised away.
type Work = Box<dyn Fn() -> f64>;

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [flag, name] = &arguments[..]
        && flag == sizes::CHILD
    {
        return sizes::print_peak(name);
    }
    let is_wanted = |name: &str| arguments.first().is_none_or(|part| name.contains(part));
    println!("| Work | Time | Beside | Its time | Ratio |\n|---|---|---|---|---|");
    for (name, beside, works) in outputs::ROWS.into_iter().chain(sizes::ROWS) {
        if is_wanted(name) {
            let [own, other] = in_turns(works());
            let ratio = own / other;
            println!(
                "| {name} | {:.1} ms | {beside} | {:.1} ms | {ratio:.3} |",
                1e3 * own,
                1e3 * other
            );
        }
    }
    if is_wanted("memory") {
        sizes::print_memory();
    }
}

/// A name, that of the work beside it, and the two.
type Row = (&'static str, &'static str, fn() -> [Work; 2]);

/// They take turns, so that a change in the machine's speed falls on both alike.
fn in_turns(works: [Work; 2]) -> [f64; 2] {
    let (mut least, start) = ([f64::INFINITY; 2], Instant::now());
    for _ in (0..).take_while(|&turn| turn < 3 || start.elapsed().as_secs() < 10) {
        for (least, work) in least.iter_mut().zip(&works) {
            *least = least.min(least_cpu_seconds(0.3, work).1);
        }
    }
    least
}

fn grid(side: usize) -> Grid {
    Grid::new([0.0; 3], [1.0; 3], [side; 3]).unwrap()
}

/// A sphere of `20 · divisions²` triangles in the middle of the unit cube.
fn ball(radius: f64, divisions: u32) -> Surface {
    Surface::from_soup(sphere_soup(radius, divisions), SurfaceOptions::default()).unwrap()
}
