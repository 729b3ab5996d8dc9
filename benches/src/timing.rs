//! Time and memory.

use std::hint::black_box;
use std::time::Instant;

use cpu_time::ProcessTime;

/// The last result of `work` and its least wall time. It is repeated until `budget` seconds are spent.
pub fn least_seconds<T>(budget: f64, work: impl FnMut() -> T) -> (T, f64) {
    let start = Instant::now();
    least(budget, || start.elapsed().as_secs_f64(), work)
}

/// As [`least_seconds`] in this process's CPU time, which other load on the machine barely changes.
pub fn least_cpu_seconds<T>(budget: f64, work: impl FnMut() -> T) -> (T, f64) {
    let start = ProcessTime::now();
    least(budget, || start.elapsed().as_secs_f64(), work)
}

fn least<T>(budget: f64, clock: impl Fn() -> f64, mut work: impl FnMut() -> T) -> (T, f64) {
    let mut least = f64::INFINITY;
    loop {
        let start = clock();
        let result = black_box(work());
        let end = clock();
        least = least.min(end - start);
        if end >= budget {
            return (result, least);
        }
    }
}

/// The most bytes that this process has had resident, where Linux tells.
pub fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}
