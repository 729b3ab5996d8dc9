//! Tumbling grains that settle through a periodic column, the more slowly the more crowded it is.

use std::sync::Arc;

use volfrac::{BodyFractions, Error, Grid, Immerser, Mesh, Method, Phase, Placement, Surface};

const HEIGHT: f64 = 2.0;
const STEP: f64 = 0.05;

struct Particle {
    centre: [f64; 3],
    axis: [f64; 3],
    degrees: f64,
}

/// It borrows nothing.
struct Solver {
    grid: Arc<Grid>,
    immerser: Immerser<'static>,
    /// One surface stands for all particles.
    grain: Phase<'static>,
    particles: Vec<Particle>,
}

impl Solver {
    fn fractions(&self) -> Result<BodyFractions, Error> {
        let place = |particle: &Particle| {
            let turned = Placement::default().rotated(particle.axis, particle.degrees)?;
            self.grain.placed(&turned.translated(particle.centre)?)
        };
        let bodies: Vec<_> = self.particles.iter().map(place).collect::<Result<_, _>>()?;
        self.immerser.immerse_each(bodies, Method::Smci)
    }

    /// Moves each particle at the hindered velocity of Richardson and Zaki, and returns their mean.
    fn settle(&mut self, fractions: &BodyFractions) -> f64 {
        let mut solid = vec![0.0; self.grid.cell_count()];
        fractions.rows().for_each(|(cell, _, alpha)| solid[cell.index()] += alpha);
        let mut sums = vec![[0.0; 2]; self.particles.len()];
        for (cell, body, alpha) in fractions.rows() {
            let [others, own] = &mut sums[body];
            *others += alpha * (solid[cell.index()] - alpha);
            *own += alpha;
        }
        let mut total = 0.0;
        for (particle, [others, own]) in self.particles.iter_mut().zip(sums) {
            let speed = (1.0 - others / own).max(0.0).powf(4.65);
            particle.centre[2] = (particle.centre[2] - speed * STEP).rem_euclid(HEIGHT);
            particle.degrees += 200.0 * speed * STEP;
            total += speed;
        }
        total / self.particles.len() as f64
    }
}

fn octahedron([a, b, c]: [f64; 3]) -> Result<Surface, Error> {
    let vertices = vec![
        [a, 0.0, 0.0],
        [0.0, b, 0.0],
        [-a, 0.0, 0.0],
        [0.0, -b, 0.0],
        [0.0, 0.0, c],
        [0.0, 0.0, -c],
    ];
    let triangles = (0..4).flat_map(|i| [[i, (i + 1) % 4, 4], [(i + 1) % 4, i, 5]]).collect();
    Ok(Surface::new(vertices, triangles)?)
}

fn main() -> Result<(), Error> {
    let grid = Arc::new(Grid::new([0.0; 3], [1.0, 1.0, HEIGHT], [12, 12, 24])?);
    let immerser =
        Immerser::shared(Arc::clone(&grid))?.strict().with_periods(&[[0.0, 0.0, HEIGHT]])?;
    let particle = |index: usize| {
        let [i, j, k] = [index % 7, index / 7 % 7, index / 49].map(|step| step as f64);
        let centre = [0.14 + 0.12 * i, 0.14 + 0.12 * j, 0.13 * k + 0.03 * i];
        Particle { centre, axis: [1.0, i - j, k], degrees: 40.0 * index as f64 }
    };
    let (grain, volume) = (octahedron([0.06, 0.05, 0.04])?.into(), 4.0 / 3.0 * 0.06 * 0.05 * 0.04);
    let mut solver = Solver { grid, immerser, grain, particles: (0..490).map(particle).collect() };

    for step in 0..20 {
        let fractions = solver.fractions()?;
        let errors = fractions.bodies().iter().map(|body| (body.volume() / volume - 1.0).abs());
        let (error, rows) = (errors.fold(0.0, f64::max), fractions.rows().count());
        let speed = solver.settle(&fractions);
        println!(
            "step {step:2}: {rows} rows, mean speed {speed:.3}, volumes off by at most {error:.1e}"
        );
        assert!(error < 1e-12);
    }
    Ok(())
}
