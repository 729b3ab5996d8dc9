//! Large grids, blocks and many bodies, each beside a simpler call.

use std::process::Command;

use volfrac::{Immerser, Mesh, Method, Phase, Placement, Surface, immerse};
use volfrac_benches::{peak_memory, unit_cube};

use crate::{Row, Work, ball, grid};

fn sparse(cells: usize) -> Work {
    let (grid, ball) = (grid(cells), ball(0.3, 64));
    Box::new(move || immerse(&grid, &ball, Method::Smci).unwrap().volume())
}

/// 64³ cells in blocks of this size, each written to an array; the preparation counts.
fn blocks(size: usize) -> Work {
    let (grid, ball, across) = (grid(64), ball(0.3, 64), 64 / size);
    Box::new(move || {
        let (immerser, mut alpha) = (Immerser::new(&grid).unwrap(), vec![0.0; size.pow(3)]);
        if across == 1 {
            immerser.immerse(&ball, Method::Smci).unwrap().write_alpha(&mut alpha).unwrap();
            return alpha[0];
        }
        let prepared = immerser.prepare(&ball, Method::Smci).unwrap();
        for index in 0..across.pow(3) {
            let start = [1, across, across * across].map(|stride| index / stride % across * size);
            let block = grid.block(1, start, [size; 3]).unwrap();
            prepared.immerse(&block).unwrap().write_alpha(&mut alpha).unwrap();
        }
        alpha[0]
    })
}

/// A sphere of 320 triangles and a radius of two cells, in up to 22³ places at which none touch.
fn grains(count: usize) -> (Surface, Vec<Placement>) {
    let place = |index: usize| {
        let (site, turn) = (index * 4099 % 22usize.pow(3), index as f64);
        let centre = [1, 22, 484].map(|stride| (site / stride % 22) as f64 / 22.0 + 0.5 / 22.0);
        let turned = Placement::default()
            .translated([-0.5; 3])?
            .rotated([1.0, turn.sin(), 0.3], 37.0 * turn)?;
        turned.translated(centre)
    };
    (ball(0.02, 4), (0..count).map(|index| place(index).unwrap()).collect())
}

fn merged(mesh: impl Mesh + 'static, has_moments: bool) -> Work {
    let ((grain, places), mut vertices, mut triangles) = (grains(1000), Vec::new(), Vec::new());
    for place in places {
        let first = vertices.len() as u32;
        vertices.extend(grain.vertices().iter().map(|&vertex| place.apply(vertex)));
        triangles.extend(grain.triangles().iter().map(|own| own.map(|corner| first + corner)));
    }
    let surface = Surface::new(vertices, triangles).unwrap();
    Box::new(move || immerser(&mesh, has_moments).immerse(&surface, Method::Smci).unwrap().volume())
}

fn each(mesh: impl Mesh + 'static, count: usize, has_moments: bool) -> Work {
    let (grain, places) = grains(count);
    Box::new(move || {
        let bodies = places.iter().map(|place| Phase::from(&grain).placed(place).unwrap());
        let each = immerser(&mesh, has_moments).immerse_each(bodies, Method::Smci).unwrap();
        each.rows().map(|row| row.2).sum()
    })
}

fn union(mesh: impl Mesh + 'static, has_moments: bool) -> Work {
    let (grain, places) = grains(1000);
    Box::new(move || {
        let bodies = places.iter().map(|place| Phase::from(&grain).placed(place).unwrap());
        let phase = bodies.fold(Phase::empty(), Phase::union);
        immerser(&mesh, has_moments).immerse(phase, Method::Smci).unwrap().volume()
    })
}

fn immerser(mesh: &impl Mesh, has_moments: bool) -> Immerser<'_> {
    let mut immerser = Immerser::new(mesh).unwrap();
    immerser.set_moments(has_moments);
    immerser
}

const ONE: &str = "one merged surface";

pub const ROWS: [Row; 10] = [
    ("1024³ cells, sparse", "100³", || [sparse(1024), sparse(100)]),
    ("512 blocks of 8³", "one call on 64³", || [blocks(8), blocks(64)]),
    ("Each of 1,000 bodies, polyhedra", ONE, || {
        [each(unit_cube(100), 1000, false), merged(unit_cube(100), false)]
    }),
    ("Each of 1,000 bodies, grid", ONE, || {
        [each(grid(100), 1000, false), merged(grid(100), false)]
    }),
    ("Each of 1,000 with moments, grid", ONE, || {
        [each(grid(100), 1000, true), merged(grid(100), true)]
    }),
    ("Each of 10,000 bodies, polyhedra", "1,000", || {
        [10_000, 1000].map(|count| each(unit_cube(100), count, false))
    }),
    ("Each of 10,000 bodies, grid", "1,000", || {
        [10_000, 1000].map(|count| each(grid(100), count, false))
    }),
    ("The union of 1,000, polyhedra", ONE, || {
        [union(unit_cube(100), false), merged(unit_cube(100), false)]
    }),
    ("The union of 1,000, grid", ONE, || [union(grid(100), false), merged(grid(100), false)]),
    ("The union with moments, grid", ONE, || [union(grid(100), true), merged(grid(100), true)]),
];

/// The argument by which one work is measured in a process of its own.
pub const CHILD: &str = "--peak";

/// A name, and the work whose peak memory it has.
type Peak = (&'static str, fn() -> Work);

const PEAKS: [Peak; 5] = [
    ("1024³ cells, sparse", || sparse(1024)),
    ("1,000 bodies as one merged surface, grid", || merged(grid(100), false)),
    ("Their union as placed bodies", || union(grid(100), false)),
    ("Each of them", || each(grid(100), 1000, false)),
    ("Each of 10,000", || each(grid(100), 10_000, false)),
];

pub fn print_peak(name: &str) {
    PEAKS.iter().filter(|peak| peak.0 == name).for_each(|peak| _ = peak.1()());
    println!("| {name} | {:.0} MB |", peak_memory().unwrap_or(0) as f64 / 1e6);
}

pub fn print_memory() {
    println!("\n| Work | Peak memory |\n|---|---|");
    for (name, _) in PEAKS {
        Command::new(std::env::current_exe().unwrap()).args([CHILD, name]).status().unwrap();
    }
}
