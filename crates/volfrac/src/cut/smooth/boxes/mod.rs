//! The fraction of a box, by Gauss quadrature on the heights of the surface above one of its faces.
//!
//! The box is mapped to the unit cube of (u, v, w) so that the function rises along w, and along v
//! too unless the surface misses the top and the bottom. The wet area of a slice at constant u is
//! then smooth between the zeros on the four edges along u. No polynomial is fitted to the surface,
//! so eight points along each side do the work of sixteen. Any doubtful box is left to the general
//! height-function quadrature.

mod crest;
mod cube;
mod edge;
mod slices;

use fearless_simd::Level;
use glam::DVec3;

use crate::geometry::tolerance::ROUNDING;
use crate::phase::smooth::{Enclosure, LANES, Probes, Smooth};
use cube::Cube;
use edge::Edge;
use slices::Slices;

/// The kernel for boxes. Each thread has its own, and reuses its buffers.
pub(super) struct Boxes {
    instructions: Level,
    probes: Box<[Probes; LANES]>,
    /// The values of u between which the slices are smooth.
    breaks: Vec<f64>,
}

impl Boxes {
    /// Creates the kernel of one thread.
    pub(super) fn new(instructions: Level) -> Self {
        Self { instructions, probes: Box::default(), breaks: Vec::new() }
    }

    /// Returns the fraction of the enclosure's box in which a function is negative, or positive if
    /// `negated`. Returns `None` unless the result is accurate to `tolerance`, or to rounding.
    pub(super) fn fraction(
        &mut self,
        function: (&dyn Smooth, bool),
        origin: DVec3,
        enclosure: &Enclosure,
        tolerance: f64,
    ) -> Option<f64> {
        let cube = Cube::new(function, origin, enclosure, tolerance)?;
        let edges = Edge::four(&cube, &mut self.probes);
        let slices = Slices { cube: &cube, edges: &edges };
        let (mut alpha, mut error) = (0.0, 0.0);
        if cube.slopes[1].is_steady() {
            self.breaks.clear();
            self.breaks.extend([0.0, 1.0]);
            error = edges.iter().map(|edge| edge.add_zeros(&cube, &mut self.breaks)).sum();
            self.breaks.sort_unstable_by(f64::total_cmp);
            for ends in self.breaks.windows(2) {
                let (ends, middle) = ([ends[0], ends[1]], 0.5 * (ends[0] + ends[1]));
                let [area, doubt] = match edges.each_ref().map(|edge| edge.at(middle) < 0.0) {
                    [false, ..] => [0.0; 2],
                    [.., true] => [1.0, 0.0],
                    [_, bottom, top, _] => {
                        slices.mean(self.instructions, ends, [!bottom, top], &mut self.probes)?
                    }
                };
                alpha += area * (ends[1] - ends[0]);
                error += doubt * (ends[1] - ends[0]);
            }
        } else if crest::classify(&cube, &edges, 0)? {
            [alpha, error] = if crest::classify(&cube, &edges, 1)? {
                [1.0, 0.0]
            } else {
                slices.mean(self.instructions, [0.0, 1.0], [false; 2], &mut self.probes)?
            };
        }
        let noise = (2.0 * cube.noise).min(0.5 - ROUNDING);
        (error <= cube.tolerance).then_some(match alpha {
            _ if alpha <= noise => 0.0,
            _ if alpha >= 1.0 - noise => 1.0,
            _ => alpha,
        })
    }
}
