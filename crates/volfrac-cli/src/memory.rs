//! Refuses, before the work, what would not fit the memory on a grid.
//!
//! A grid stores nothing for each cell, so having read it does not show that an array over all
//! cells would fit.

use std::fs;
use std::path::Path;

use volfrac::{Grid, Mesh};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::values::Format;

const BYTES_OF_A_ROW: u64 = 16;

/// The options that keep something for every cell, each with its approximate bytes per cell.
fn demands(arguments: &Arguments) -> impl Iterator<Item = (&'static str, u64)> {
    let has_columns = arguments.output.iter().any(|output| output.format != Format::Npy);
    [
        (arguments.fill_amount().is_some(), "a fill", 80),
        (arguments.distance.is_some(), "--distance", 64),
        (arguments.moments && has_columns, "--moments", 80),
        (arguments.wet_faces.is_some(), "--wet-faces", 24),
        (arguments.wet_centroids, "--wet-centroids", 72),
        (arguments.writes(Format::Vtu), "a .vtu file", 256),
    ]
    .into_iter()
    .filter_map(|(is_given, name, bytes)| is_given.then_some((name, bytes)))
}

/// Refuses a run that would not fit the memory. Messages call the grid by `name`.
pub fn check(arguments: &Arguments, name: &Path, grid: &Grid) -> Result<(), Failure> {
    let fits = |bytes| available().is_none_or(|available| bytes <= available) && can_reserve(bytes);
    let cells = grid.cell_count();
    let rows = cells / grid.shape().into_iter().find(|&count| count > 1).unwrap_or(1);
    if !fits(BYTES_OF_A_ROW * rows as u64) {
        let reason = format!(
            "its {rows} rows of cells would take more memory than there is; use fewer cells, or let x be the axis that has most"
        );
        return Err(Failure::about(name.display(), reason));
    }
    let (names, each): (Vec<_>, Vec<u64>) = demands(arguments).unzip();
    let bytes = each.iter().sum::<u64>() * cells as u64;
    if fits(bytes) {
        return Ok(());
    }
    let reason = format!(
        "{} would take about {:.1} GB for these {cells} cells, which is more memory than there is; use fewer cells, or only the summary and the fractions in a .vti, .vtr, .npy or .csv file",
        names.join(" and "),
        bytes as f64 / 1e9
    );
    Err(Failure::about(name.display(), reason))
}

/// Tries to reserve `bytes`, which detects a limit on the address space. The pages are never touched.
fn can_reserve(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let is_reserved =
        usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(probe);
    is_reserved
}

/// The bytes that are free on Linux, or `None` on other systems. Linux overcommits: a reservation
/// can succeed, and the process still be killed when it uses the memory.
fn available() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    let entry = |name: &str| {
        let value = table.lines().find_map(|line| line.strip_prefix(name))?;
        Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    };
    let free = entry("MemAvailable:")? + entry("SwapFree:").unwrap_or(0);
    Some(group_limit().map_or(free, |limit| limit.min(free)))
}

/// The least memory limit among this process's control groups, of version 1 or 2. Containers and
/// batch jobs set such limits.
fn group_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let of_line = |line: &str| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", group),
            ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let limit = |group| fs::read_to_string(Path::new(root).join(group).join(file)).ok();
        Path::new(group).ancestors().filter_map(|group| limit(group)?.trim().parse().ok()).min()
    };
    groups.lines().filter_map(of_line).min()
}
