//! Prints the ratios of docs/performance.md that need no other tool, as rows of a Markdown table.
//!
//! `ratios [PART]...` runs the named parts, or all. Each time is the least of several runs.

mod hard;
mod naive;
mod parts;

use std::process::ExitCode;
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};

use volfrac::{Surface, SurfaceOptions};
use volfrac_benches::{least_seconds, sphere_soup};

const PARTS: [(&str, fn()); 7] = [
    ("smci", parts::smci),
    ("step", parts::step),
    ("kernels", parts::kernels),
    ("smca", parts::smca),
    ("growth", parts::growth),
    ("hard", hard::inputs),
    ("spheres", hard::spheres),
];

fn main() -> ExitCode {
    let names: Vec<String> = std::env::args().skip(1).collect();
    if let [child, side, divisions] = &names[..]
        && child == parts::CHILD
        && let (Ok(side), Ok(divisions)) = (side.parse(), divisions.parse())
    {
        parts::one_size(side, divisions);
        return ExitCode::SUCCESS;
    }
    if let Some(name) = names.iter().find(|name| PARTS.iter().all(|part| part.0 != *name)) {
        eprintln!("there is no part {name}; the parts are {}", PARTS.map(|part| part.0).join(", "));
        return ExitCode::from(2);
    }
    println!("| Work | Measured | Beside | Ratio |\n|---|---|---|---|");
    PARTS
        .iter()
        .filter(|part| names.is_empty() || names.iter().any(|name| name == part.0))
        .for_each(|part| part.1());
    ExitCode::SUCCESS
}

/// The sphere of radius 0.3 in `20 · divisions²` triangles.
fn sphere(divisions: u32) -> Surface {
    Surface::from_soup(sphere_soup(0.3, divisions), SurfaceOptions::default())
        .expect("the sphere is clean")
}

fn seconds<T: Send>(threads: usize, work: impl FnMut() -> T + Send) -> f64 {
    pool(threads).install(|| least_seconds(1.0, work).1)
}

/// The least time of each piece of work on its number of threads. They take turns, so that a change
/// in the machine's speed falls on all alike.
fn in_turns<const N: usize>(mut works: [(usize, &mut (dyn FnMut() + Send)); N]) -> [f64; N] {
    let pools = works.each_ref().map(|work| pool(work.0));
    let (mut least, start) = ([f64::INFINITY; N], Instant::now());
    while start.elapsed().as_secs() < 6 {
        for ((least, pool), (_, work)) in least.iter_mut().zip(&pools).zip(&mut works) {
            *least = least.min(pool.install(|| least_seconds(0.1, work).1));
        }
    }
    least
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start")
}

fn row(work: &str, measured: f64, beside: &str, reference: f64) {
    println!(
        "| {work} | {:.1} ms | {beside}: {:.1} ms | {:.3} |",
        1e3 * measured,
        1e3 * reference,
        measured / reference
    );
}
