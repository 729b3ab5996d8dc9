//! One triangle, split into convex pieces that no cut passes through.

use glam::{DVec2, DVec3};

use super::budget::{Budget, Cost};
use super::burial::Burial;
use super::polygon::{Line, Split, core, fan};
use super::section::CutLine;
use crate::geometry::Bounds;
use crate::surface::SurfaceError;

/// With more cuts than this, a piece is halved first, so that no cut is extended far.
const FEW_CUTS: usize = 8;

/// What becomes of a piece or a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Keep,
    Flip,
    Drop,
    /// The piece is too thin to judge, and too thin to matter.
    Any,
    /// The parts of the piece have different verdicts.
    Mixed,
}

impl Verdict {
    /// The verdict on a piece, given whether the phase is in front of it and behind it.
    pub fn between(front: bool, back: bool) -> Self {
        match (front, back) {
            (false, true) => Self::Keep,
            (true, false) => Self::Flip,
            _ => Self::Drop,
        }
    }

    /// The verdict on two parts together.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Any, verdict) | (verdict, Self::Any) => verdict,
            _ if self == other => self,
            _ => Self::Mixed,
        }
    }
}

struct PieceNode {
    polygon: Vec<DVec3>,
    bounds: Bounds,
    /// The index of the left child. The right child follows it.
    children: Option<usize>,
    verdict: Verdict,
}

/// A binary space partition of a triangle. Children come after their parent.
pub(crate) struct Pieces {
    nodes: Vec<PieceNode>,
    axis: usize,
    blur: f64,
}

impl Pieces {
    /// Splits a triangle along `cuts`, which are sorted by their solids. `near` are the solids that
    /// may contain some of the triangle. A part that one of them hides is dropped instead of being
    /// split further.
    pub fn new(
        corners: [DVec3; 3],
        (axis, blur): (usize, f64),
        cuts: Vec<CutLine>,
        (burial, near): (Option<&Burial>, Vec<u32>),
        budget: &Budget,
    ) -> Result<Self, SurfaceError> {
        let mut pieces = Self { nodes: Vec::new(), axis, blur };
        pieces.push(corners.to_vec(), Verdict::Any);
        let mut work = vec![(0, cuts, near)];
        while let Some((node, mut cuts, mut near)) = work.pop() {
            let mut cutting = cuts.iter().map(|cut| cut.solid).peekable();
            let passed: Vec<u32> = near
                .extract_if(.., |&mut solid| {
                    while cutting.next_if(|&other| other < solid).is_some() {}
                    cutting.peek() != Some(&solid)
                })
                .collect();
            let polygon = &pieces.nodes[node].polygon;
            if !passed.is_empty() && burial.is_some_and(|all| all.hides(polygon, axis, &passed)) {
                pieces.nodes[node].verdict = Verdict::Drop;
                continue;
            }
            if cuts.is_empty() {
                continue;
            }
            let halved = halving(&cuts, blur)
                .and_then(|(line, parts)| pieces.split(node, line).is_ok().then_some(parts));
            let [left, right] = match halved {
                Some(parts) => parts,
                None => {
                    // A scattered choice keeps the tree shallow when the cuts come in order.
                    let line = cuts.remove(cuts.len() * 5 / 13).line;
                    if pieces.split(node, line).is_err() {
                        work.push((node, cuts, near));
                        continue;
                    }
                    distribute(&cuts, line)
                }
            };
            budget.spend(Cost::Piece, 1)?;
            let first = pieces.nodes.len() - 2;
            work.extend([(first, left, near.clone()), (first + 1, right, near)]);
        }
        Ok(pieces)
    }

    pub fn count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// Whether some pieces were dropped as hidden. It must be asked before any piece is judged.
    pub fn is_partly_hidden(&self) -> bool {
        self.nodes.iter().any(|node| node.verdict == Verdict::Drop)
    }

    fn push(&mut self, polygon: Vec<DVec3>, verdict: Verdict) {
        let bounds = Bounds::of(polygon.iter().copied());
        self.nodes.push(PieceNode { polygon, bounds, children: None, verdict });
    }

    /// Splits a leaf and returns the index of its left part, or says on which side all of it lies.
    fn split(&mut self, node: usize, line: Line) -> Result<usize, Split> {
        match line.split(&self.nodes[node].polygon, self.axis) {
            Split::Both(parts) => {
                let left = self.nodes.len();
                self.nodes[node].children = Some(left);
                for part in parts {
                    self.push(part, self.nodes[node].verdict);
                }
                Ok(left)
            }
            side => Err(side),
        }
    }

    /// Each piece that is not hidden and is wide enough to judge, with a large triangle inside it.
    pub fn cores(&self) -> impl Iterator<Item = (usize, [DVec3; 3])> {
        (self.nodes.iter().enumerate())
            .filter(|(_, node)| node.children.is_none() && node.verdict == Verdict::Any)
            .filter_map(|(index, node)| Some((index, core(&node.polygon, self.blur)?)))
    }

    pub fn judge(&mut self, piece: usize, verdict: Verdict) {
        self.nodes[piece].verdict = verdict;
    }

    fn leaves_near(&self, bounds: Bounds, verdict: Verdict) -> Vec<usize> {
        let bounds = bounds.grown(8.0 * self.blur);
        let (mut found, mut stack) = (Vec::new(), vec![0]);
        while let Some(index) = stack.pop() {
            let node = &self.nodes[index];
            match node.children {
                _ if !node.bounds.overlaps(bounds) => {}
                Some(left) => stack.extend([left, left + 1]),
                None if node.verdict == verdict => found.push(index),
                None => {}
            }
        }
        found
    }

    /// The triangles of the pieces with this verdict that come near `other`.
    pub fn facing(&self, other: &Self, verdict: Verdict) -> Vec<[DVec3; 3]> {
        (self.leaves_near(other.nodes[0].bounds, verdict).into_iter())
            .flat_map(|leaf| fan(&self.nodes[leaf].polygon, self.blur))
            .collect()
    }

    /// Drops what a triangle in the same plane covers of the pieces with this verdict.
    pub fn carve(&mut self, triangle: [DVec3; 3], verdict: Verdict) {
        let lines = Line::around(triangle, self.axis, self.blur);
        for leaf in self.leaves_near(Bounds::of(triangle), verdict) {
            let count = self.nodes.len();
            let covered = (lines.iter()).try_fold(leaf, |at, &line| match self.split(at, line) {
                Ok(left) => Some(left),
                Err(Split::Left) => Some(at),
                Err(_) => None,
            });
            if let Some(covered) = covered {
                self.nodes[covered].verdict = Verdict::Drop;
            } else {
                self.nodes.truncate(count);
                self.nodes[leaf].children = None;
            }
        }
    }

    /// Rejoins the parts that share a verdict, and returns the verdict on the whole triangle.
    pub fn rejoin(&mut self) -> Verdict {
        for index in (0..self.nodes.len()).rev() {
            if let Some(left) = self.nodes[index].children {
                self.nodes[index].verdict =
                    self.nodes[left].verdict.and(self.nodes[left + 1].verdict);
            }
        }
        self.nodes[0].verdict
    }

    /// The triangles of what is left after `rejoin`, wound as judged.
    pub fn triangles(&self) -> Vec<[DVec3; 3]> {
        let (mut triangles, mut stack) = (Vec::new(), vec![0]);
        while let Some(index) = stack.pop() {
            let node = &self.nodes[index];
            let parts = fan(&node.polygon, self.blur);
            match (node.verdict, node.children) {
                (Verdict::Keep, _) => triangles.extend(parts),
                (Verdict::Flip, _) => triangles.extend(parts.map(|[a, b, c]| [a, c, b])),
                (Verdict::Mixed, Some(left)) => stack.extend([left, left + 1]),
                _ => {}
            }
        }
        triangles
    }
}

/// The cuts on the left of a line, and on its right.
fn distribute(cuts: &[CutLine], line: Line) -> [Vec<CutLine>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    for &cut in cuts {
        for (side, part) in sides.iter_mut().zip(line.split_segment(cut.segment)) {
            side.extend(part.map(|segment| CutLine { segment, ..cut }));
        }
    }
    sides
}

/// Looks for a line along an axis that leaves at most three quarters of many cuts on each side.
/// Returns it with the cuts on its left and on its right.
fn halving(cuts: &[CutLine], blur: f64) -> Option<(Line, [Vec<CutLine>; 2])> {
    if cuts.len() <= FEW_CUTS {
        return None;
    }
    let mut middles: Vec<DVec2> =
        (cuts.iter()).map(|cut| cut.segment[0].midpoint(cut.segment[1])).collect();
    let (low, high) = (middles.iter())
        .fold((middles[0], middles[0]), |(low, high), &middle| (low.min(middle), high.max(middle)));
    let longer = (high - low).max_position();
    [longer, 1 - longer].into_iter().find_map(|axis| {
        let by_axis = |a: &DVec2, b: &DVec2| a[axis].total_cmp(&b[axis]);
        let median = *middles.select_nth_unstable_by(cuts.len() / 2, by_axis).1;
        let line = Line::new(median, DVec2::AXES[1 - axis], blur);
        let parts = distribute(cuts, line);
        let [left, right] = [parts[0].len(), parts[1].len()];
        (4 * left.max(right) <= 3 * cuts.len()).then_some((line, parts))
    })
}
