//! An octree of blocks that is refined wherever the interface is, each block with ghost cells.

use std::f64::consts::PI;

use rayon::prelude::*;
use volfrac::{Error, Formula, Grid, Immerser, Method, Phase, Prepared, Shape};

const CELLS: usize = 8;
const GHOSTS: usize = 2;
const WIDTH: usize = CELLS + 2 * GHOSTS;
const FINEST: u32 = 4;

struct Block {
    level: u32,
    /// In single precision, with z running fastest.
    alpha: Vec<f32>,
}

impl Block {
    fn volume(&self) -> f64 {
        let sum: f64 = self.alpha.iter().copied().map(f64::from).sum();
        sum / ((CELLS << self.level) as f64).powi(3)
    }
}

/// The leaves below the block that starts at this cell of its level.
fn refine(
    domain: &Grid,
    water: &Prepared<'_>,
    level: u32,
    start: [usize; 3],
) -> Result<Vec<Block>, Error> {
    let immersion = water.immerse(&domain.block(1 << level, start, [CELLS; 3])?)?;
    if level < FINEST && immersion.cut_cells().len() > 0 {
        let child = |child: usize| {
            let start = [0, 1, 2].map(|axis| 2 * start[axis] + CELLS * (child >> axis & 1));
            refine(domain, water, level + 1, start)
        };
        let children: Vec<_> = (0..8).into_par_iter().map(child).collect::<Result<_, _>>()?;
        return Ok(children.into_iter().flatten().collect());
    }
    let (mut alpha, strides) = (vec![0.0; WIDTH.pow(3)], [WIDTH * WIDTH, WIDTH, 1]);
    let first = GHOSTS * strides.iter().sum::<usize>();
    immersion.write_alpha_strided(&mut alpha, first, strides.map(|stride| stride as isize))?;
    Ok(vec![Block { level, alpha }])
}

fn main() -> Result<(), Error> {
    let domain = Grid::new([0.0; 3], [1.0; 3], [CELLS; 3])?;
    let (wave, drop) =
        (Formula::new("z < 0.3 + 0.05*sin(2*pi*x)")?, Shape::sphere([0.5, 0.5, 0.7], 0.15)?);
    let water =
        Immerser::new(&domain)?.strict().prepare(Phase::from(wave).union(drop), Method::Smci)?;

    let blocks = refine(&domain, &water, 0, [0; 3])?;
    for level in 0..=FINEST {
        println!(
            "level {level}: {} blocks",
            blocks.iter().filter(|block| block.level == level).count()
        );
    }
    let volume: f64 = blocks.iter().map(Block::volume).sum();
    let error = volume / (0.3 + 4.0 / 3.0 * PI * 0.15f64.powi(3)) - 1.0;
    println!("volume {volume:.9}, off by {error:.1e} in single precision");
    assert!(error.abs() < 1e-8);
    Ok(())
}
