//! Closing up the edges of a coarse face and its tiles.

use std::collections::BTreeSet;

use glam::DVec3;

/// The ends of an edge, with the points that hang on it in order between them.
pub(super) type Seam = Vec<u32>;

/// The seams among directed `edges`, if each edge is undone by its reverse or by a chain of
/// shorter ones within `gap` of it.
pub(super) fn seams(
    edges: impl Iterator<Item = (u32, u32)>,
    point: impl Fn(u32) -> DVec3,
    gap: f64,
) -> Option<Vec<Seam>> {
    let mut open = BTreeSet::new();
    for (from, to) in edges {
        if !open.remove(&(to, from)) && !open.insert((from, to)) {
            return None;
        }
    }
    let length = |&(from, to): &(u32, u32)| point(from).distance_squared(point(to));
    let mut longest_first: Vec<_> = open.iter().copied().collect();
    longest_first.sort_by(|a, b| length(b).total_cmp(&length(a)));

    let mut seams = Vec::new();
    for (end, start) in longest_first {
        if !open.remove(&(end, start)) {
            continue;
        }
        let direction = (point(end) - point(start)).try_normalize()?;
        let (mut seam, mut last) = (vec![start], start);
        while last != end {
            let cosine = |next: u32| direction.dot((point(next) - point(last)).normalize_or_zero());
            let leaving = open.range((last, 0)..=(last, u32::MAX)).map(|edge| edge.1);
            let next = leaving.max_by(|&a, &b| cosine(a).total_cmp(&cosine(b)))?;
            if cosine(next) <= 0.0 || direction.cross(point(next) - point(start)).length() > gap {
                return None;
            }
            open.remove(&(last, next));
            seam.push(next);
            last = next;
        }
        seams.push(seam);
    }
    Some(seams)
}
