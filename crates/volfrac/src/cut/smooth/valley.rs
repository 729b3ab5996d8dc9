//! The minimum of a function along a valley that may curve. A search across the valley at a few
//! stations finds it, where halving would have to follow the valley down to rounding.

use std::array::from_fn;

use crate::geometry::range;
use crate::phase::smooth::{LANES, Lanes};

/// Returns a lower bound, to within `slack`, on a function between the first station and the last.
/// The stations are evenly spaced lines across the valley, each running from `low` to `high`. `at`
/// takes a position on each line, and returns the values and the slopes along the lines. Returns
/// `None` unless the function is nearly a parabola on every line.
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
