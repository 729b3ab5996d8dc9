//! The bottom of a valley that may curve. A search across it at a few stations finds what halving
//! would have to follow down to rounding.

use std::array::from_fn;

use crate::geometry::range;
use crate::phase::smooth::{LANES, Lanes};

/// A lower bound on a function between the first station and the last, to within `slack`, if it is
/// nearly a parabola from `low` to `high` at each. `at` gives its values and its slopes across, at
/// a place for each station. The stations must be evenly spaced.
pub(crate) fn bottom(
    [low, high]: [f64; 2],
    slack: f64,
    at: impl Fn(Lanes) -> [Lanes; 2],
) -> Option<f64> {
    let [first, middle, last] = [low, 0.5 * (low + high), high].map(|place| at([place; LANES])[1]);
    let curvature: Lanes = from_fn(|i| (last[i] - first[i]) / (high - low));
    if !(0..LANES)
        .all(|i| (first[i] - 2.0 * middle[i] + last[i]).abs() < 0.25 * (last[i] - first[i]))
    {
        return None;
    }
    let (mut places, mut slopes) = ([0.5 * (low + high); LANES], middle);
    for _ in 0..16 {
        places = from_fn(|i| places[i] - slopes[i] / curvature[i]);
        let values;
        [values, slopes] = at(places);
        if (0..LANES).all(|i| slopes[i] * slopes[i] <= 0.25 * slack * curvature[i]) {
            let sags = values.windows(3).map(|three| three[0] - 2.0 * three[1] + three[2]);
            return Some(range(values.into_iter())[0] - 0.25 * range(sags)[1].max(0.0));
        }
    }
    None
}
