//! Finds the shells whose windings already describe a solid, so that nothing has to be guessed.
//!
//! Sound bodies, hollow or not, add up to a winding number that is nowhere negative, and their
//! union is where it is positive. That holds however their walls were joined into shells.

use super::nesting::{Enclosure, Surroundings};
use crate::connectivity::Partition;
use crate::repair::topology::Shells;
use crate::surface::Orientation;

/// What the probes tell of a set of shells that overlap or nest.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// The least and the greatest winding number.
    range: [i64; 2],
    is_behind_a_sheet: bool,
    is_spoilt: bool,
}

/// For each shell: 1 if it and all shells that it overlaps are sound as given, −1 if they are sound
/// once all are reversed, and otherwise 0. `far_away` is the winding number outside everything.
pub(super) fn senses(
    shells: &Shells,
    samples: &[Surroundings],
    far_away: i64,
    orientation: Orientation,
) -> Vec<i64> {
    let count = shells.list.len();
    let mut clusters = Partition::new(count);
    for pair in samples.iter().flat_map(|sample| sample.bodies.windows(2)) {
        clusters.join(pair[0].shell, pair[1].shell);
    }
    let mut evidence = vec![Evidence::default(); count];
    for (shell, index) in shells.list.iter().zip(0..) {
        evidence[clusters.find(index) as usize].is_spoilt |= !shell.is_balanced;
    }
    for sample in samples.iter().filter(|sample| !sample.is_grazed) {
        let Some(first) = sample.bodies.first() else { continue };
        let found = &mut evidence[clusters.find(first.shell) as usize];
        let totals = [0, 1].map(|side| {
            let given = sample.bodies.iter().map(|body| i64::from(body.given[side]));
            far_away + i64::from(sample.sheets[side]) + given.sum::<i64>()
        });
        found.range = (totals.iter())
            .fold(found.range, |[least, most], &total| [least.min(total), most.max(total)]);
        found.is_behind_a_sheet |= sample.sheets != [false; 2];
        // The winding number of a body that is given in both windings cancels, although the body is
        // meant to be there.
        let cancels = |body: &Enclosure| body.shell == sample.shell && body.given == [0; 2];
        found.is_spoilt |= totals == [0; 2] && sample.bodies.iter().any(cancels);
    }
    let may_turn = orientation != Orientation::AsGiven;
    let sense = |found: Evidence| match found.range {
        _ if found.is_spoilt => 0,
        [0, most] if most > 0 => 1,
        [least, 0] if least < 0 && may_turn && !found.is_behind_a_sheet => -1,
        _ => 0,
    };
    (0..count as u32).map(|shell| sense(evidence[clusters.find(shell) as usize])).collect()
}
