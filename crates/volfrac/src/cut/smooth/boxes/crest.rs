//! Classifies the top or bottom face of the cube where the surface may be parallel to it, as at a
//! crest.

use std::array::from_fn;

use super::cube::{Cube, Slope};
use super::edge::Edge;
use crate::cut::smooth::valley;
use crate::geometry::range;
use crate::geometry::tolerance::PART_OF_A_FIT;
use crate::phase::smooth::{LANES, Lanes, Probes};

/// Whether the face at `w` = 0 or 1 is wet. Returns `None` unless the surface at most touches it.
pub(super) fn classify(cube: &Cube<'_>, edges: &[Edge; 4], w: usize) -> Option<bool> {
    let (near, far) = (&edges[2 * w], &edges[2 * w + 1]);
    let slack = cube.noise.max(PART_OF_A_FIT * cube.tolerance);
    // At worst, ψ falls from one edge at its steepest slope, and rises to the other likewise.
    let Slope { middle, spread } = cube.slopes[1];
    let dip = if spread > middle { 0.5 * (spread - middle) * (1.0 + middle / spread) } else { 0.0 };
    let values = near.range.hull(far.range);
    if values.low - dip >= -slack || values.high + dip <= slack {
        return Some(values.middle() < 0.0);
    }
    let [least, greatest] = range(near.ends.into_iter().chain(far.ends));
    let is_wet = (greatest <= slack || least >= -slack).then_some(least < -slack)?;
    let scale = if is_wet { -cube.scale } else { cube.scale };
    let at = |v: Lanes| {
        let mut probes = [Probes::default()];
        let u = from_fn(|station| station as f64 / (LANES - 1) as f64);
        cube.aim(&mut probes[0], [u, v, [w as f64; LANES]], 1);
        cube.probe(&mut probes);
        [probes[0].value.map(|value| scale * value), probes[0].slope.map(|slope| scale * slope)]
    };
    (valley::bottom([0.0, 1.0], slack, at)? >= -slack).then_some(is_wet)
}
