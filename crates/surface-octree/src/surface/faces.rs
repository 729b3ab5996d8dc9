//! Triangles under repair, each with a record of where it came from.

use rustc_hash::FxHashMap;

use crate::connectivity::{NONE, undirected};
use crate::geometry::sides;

/// Where a triangle came from, and how often it was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The index of the given triangle that this one is a part of, or `NONE`.
    pub source: u32,
    /// How often the triangle was given in its present winding.
    pub along: u16,
    /// How often it was given in the opposite winding.
    pub against: u16,
}

impl Origin {
    /// The origin of a triangle that caps a hole. It was never given, so it has no say in the
    /// orientation.
    pub const CAP: Self = Self { source: NONE, along: 0, against: 0 };

    pub fn given(source: u32) -> Self {
        Self { source, along: 1, against: 0 }
    }

    /// How often the triangle counts, if copies of opposite winding cancel.
    pub fn net(self) -> i64 {
        i64::from(self.along) - i64::from(self.against)
    }

    pub fn reversed(self) -> Self {
        Self { along: self.against, against: self.along, ..self }
    }
}

/// Triangles, and the origin of each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Faces {
    pub triangles: Vec<[u32; 3]>,
    pub origins: Vec<Origin>,
}

impl Faces {
    /// Takes triangles as they were given, so that each is its own source.
    pub fn new(triangles: Vec<[u32; 3]>) -> Self {
        Self { origins: (0..triangles.len() as u32).map(Origin::given).collect(), triangles }
    }

    pub fn push(&mut self, triangle: [u32; 3], origin: Origin) {
        self.triangles.push(triangle);
        self.origins.push(origin);
    }

    /// Removes the marked triangles and returns them.
    pub fn remove(&mut self, marked: &[bool]) -> Vec<[u32; 3]> {
        let (old, mut removed) = (std::mem::take(self), Vec::new());
        for ((triangle, origin), &goes) in old.triangles.into_iter().zip(old.origins).zip(marked) {
            if goes { removed.push(triangle) } else { self.push(triangle, origin) }
        }
        removed
    }

    /// Splits the triangles at the vertices that `splits` lists for their edges. An edge and its
    /// list both run from the lower vertex to the higher. The parts keep the origin of the whole.
    pub fn split(&mut self, splits: &FxHashMap<[u32; 2], Vec<u32>>) {
        let old = std::mem::take(self);
        for (triangle, origin) in old.triangles.into_iter().zip(old.origins) {
            let mut parts = vec![triangle];
            for side in sides(triangle) {
                if let Some(inner) = splits.get(&undirected(side)) {
                    split_side(&mut parts, side, inner);
                }
            }
            parts.into_iter().for_each(|part| self.push(part, origin));
        }
    }
}

/// Replaces the part that has the side from `a` to `b` by a fan over the `inner` vertices.
fn split_side(parts: &mut Vec<[u32; 3]>, [a, b]: [u32; 2], inner: &[u32]) {
    let mut all_sides = parts.iter().flat_map(|&part| sides(part));
    let Some(place) = all_sides.position(|side| side == [a, b]) else { return };
    let apex = parts.swap_remove(place / 3)[(place + 2) % 3];
    let mut chain = [&[a.min(b)], inner, &[a.max(b)]].concat();
    if a > b {
        chain.reverse();
    }
    parts.extend(chain.windows(2).map(|pair| [pair[0], pair[1], apex]));
}
