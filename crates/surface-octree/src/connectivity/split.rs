//! Splitting triangles at vertices on their sides.

use rustc_hash::FxHashMap;

use crate::geometry::sides;

/// The parts of a triangle. `splits` has the vertices on some edges, by the lower index first.
pub(crate) fn split_sides(
    triangle: [u32; 3],
    splits: &FxHashMap<[u32; 2], Vec<u32>>,
) -> Vec<[u32; 3]> {
    let mut parts = vec![triangle];
    for [a, b] in sides(triangle) {
        if let Some(inner) = splits.get(&[a.min(b), a.max(b)]) {
            split_side(&mut parts, [a, b], inner);
        }
    }
    parts
}

/// Replaces the part that has the side from `a` to `b` by a fan over `inner`, which is ordered from
/// the lower index to the higher.
fn split_side(parts: &mut Vec<[u32; 3]>, [a, b]: [u32; 2], inner: &[u32]) {
    let side_of = |part: [u32; 3]| sides(part).iter().position(|&side| side == [a, b]);
    let Some((index, side)) =
        (parts.iter().enumerate()).find_map(|(index, &part)| Some((index, side_of(part)?)))
    else {
        return;
    };
    let apex = parts.swap_remove(index)[(side + 2) % 3];
    let mut chain = [&[a.min(b)], inner, &[a.max(b)]].concat();
    if a > b {
        chain.reverse();
    }
    parts.extend(chain.windows(2).map(|pair| [pair[0], pair[1], apex]));
}
