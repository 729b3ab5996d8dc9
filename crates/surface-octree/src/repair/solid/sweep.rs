//! Whether closed plane curves wind at most once round every point (after Shamos and Hoey).

use std::cmp::Ordering;

use glam::DVec2;

use crate::geometry::{straddle_zero, turn};

/// A position and the index of its vertex.
type End = (DVec2, u32);

#[derive(Clone, Copy)]
struct Edge {
    left: End,
    right: End,
    /// Whether the edge was given from left to right, so that the covered side is above it.
    is_floor: bool,
}

impl Edge {
    fn side(&self, point: DVec2) -> f64 {
        turn(self.left.0, self.right.0, point)
    }

    fn separates_ends_of(&self, other: &Self) -> bool {
        straddle_zero(self.side(other.left.0), self.side(other.right.0))
    }

    fn crosses(&self, other: &Self) -> bool {
        self.separates_ends_of(other) && other.separates_ends_of(self)
    }
}

fn order(a: &End, b: &End) -> Ordering {
    // Adding zero makes −0.0 equal to 0.0.
    let by = |a: f64, b: f64| (a + 0.0).total_cmp(&(b + 0.0));
    (by(a.0.x, b.0.x).then(by(a.0.y, b.0.y))).then(a.1.cmp(&b.1))
}

/// True if the directed edges meet only in shared vertices, and floors and ceilings alternate
/// along every vertical line. All decisions are exact.
pub(super) fn covers_once(outline: Vec<[End; 2]>) -> bool {
    let mut events: Vec<End> = outline.iter().map(|edge| edge[0]).collect();
    events.sort_unstable_by(order);
    events.dedup();
    if events.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return false;
    }
    let mut edges: Vec<Edge> = (outline.into_iter())
        .map(|[a, b]| {
            let is_floor = order(&a, &b).is_lt();
            let (left, right) = if is_floor { (a, b) } else { (b, a) };
            Edge { left, right, is_floor }
        })
        .collect();
    let lower_first = |a: &Edge, b: &Edge| 0.0_f64.total_cmp(&(a.side(b.right.0) + 0.0));
    edges.sort_unstable_by(|a, b| order(&a.left, &b.left).then_with(|| lower_first(a, b)));

    let (mut waiting, mut active) = (&edges[..], Vec::<Edge>::new());
    for (point, vertex) in events {
        let low = active.partition_point(|edge| edge.side(point) > 0.0);
        let through = active[low..].iter().take_while(|e| e.side(point) == 0.0);
        let ending = through.clone().count();
        let count = waiting.iter().take_while(|e| e.left.1 == vertex).count();
        let starting;
        (starting, waiting) = waiting.split_at(count);
        if through.into_iter().any(|edge| edge.right.1 != vertex)
            || (ending + count) % 2 == 1
            || (starting.windows(2)).any(|pair| lower_first(&pair[0], &pair[1]).is_eq())
            || (starting.iter().zip(low..)).any(|(edge, place)| edge.is_floor != (place % 2 == 0))
        {
            return false;
        }
        active.splice(low..low + ending, starting.iter().copied());
        let crosses_at = |i: usize| 0 < i && i < active.len() && active[i - 1].crosses(&active[i]);
        if crosses_at(low) || crosses_at(low + count) {
            return false;
        }
    }
    active.is_empty()
}
