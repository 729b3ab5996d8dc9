//! Breadth-first refinement of the tetrahedra. It matches the depth-first one, but evaluates the
//! distance of each new point once, in a batch with many others.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f64x4, prelude::*};
use glam::DVec3;

use super::refine::{CHILDREN, EDGES, Refiner, shortest_diagonal};
use super::uniform::Slab;
use super::{fraction, uniform};

/// The number of tetrahedra that are split together. Their descendants are finished before the next
/// batch begins, so memory grows only linearly with the level.
const BATCH: usize = 1024;
/// The size of the hash table of edges: a power of two above the number of edges in a batch.
const SLOTS: usize = 8 * BATCH;

/// A tetrahedron, as the indices of its points and of its root, which is the tetrahedron of the
/// cell's first division that contains it.
#[derive(Clone, Copy)]
struct Part<const POINTS: usize> {
    points: [u32; POINTS],
    root: u32,
}

/// One thread's buffers for breadth-first refinement.
#[derive(Default)]
pub(super) struct Batches {
    /// The coordinates x, y, z and the signed distance φ of each point.
    points: Vec<[f64; 4]>,
    tetrahedra: Vec<Part<4>>,
    /// The batch's tetrahedra that must be split, each with its corners and the midpoints of its
    /// edges.
    splits: Vec<Part<10>>,
    /// `edges` lists the batch's edges. `places` maps an edge's hash to its last index in that
    /// list.
    edges: Vec<u64>,
    places: Vec<u16>,
    middles: Vec<[f64; 3]>,
    distances: Vec<f64>,
    /// The fraction of each root that is inside.
    fractions: Vec<f64>,
}

impl Batches {
    /// Starts on a cell, given its points, their distances and its root tetrahedra.
    pub(super) fn start(
        &mut self,
        points: &[[f64; 3]],
        distances: &[f64],
        roots: impl Iterator<Item = [usize; 4]>,
    ) {
        self.points.clear();
        self.points.extend(points.iter().zip(distances).map(|(&[x, y, z], &phi)| [x, y, z, phi]));
        let part = |(corners, root): ([usize; 4], u32)| Part {
            points: corners.map(|corner| corner as u32),
            root,
        };
        self.tetrahedra.clear();
        self.tetrahedra.extend(roots.zip(0..).map(part));
        self.fractions.clear();
        self.fractions.resize(self.tetrahedra.len(), 0.0);
        self.edges.resize(SLOTS, 0);
        self.places.resize(SLOTS, 0);
    }

    /// Returns [`Refiner::fraction`] of each root.
    pub(super) fn fractions(
        &mut self,
        instructions: Level,
        refiner: &mut Refiner<'_, '_>,
        levels: u32,
    ) -> &[f64] {
        if levels == 0 {
            for root in 0..self.tetrahedra.len() {
                self.fractions[root] = self.unsplit_fraction(refiner, self.tetrahedra[root].points);
            }
            refiner.tetrahedra += self.tetrahedra.len() as u64;
        } else {
            self.refine(instructions, refiner, 0, levels, 1.0);
        }
        &self.fractions
    }

    /// Refines the tetrahedra from the index `first` on, and adds them to their roots' fractions.
    /// Each has the fraction `share` of its root's volume.
    fn refine(
        &mut self,
        instructions: Level,
        refiner: &mut Refiner<'_, '_>,
        first: usize,
        levels: u32,
        share: f64,
    ) {
        let (end, known) = (self.tetrahedra.len(), self.points.len());
        for start in (first..end).step_by(BATCH) {
            if refiner.context.check_cancelled().is_err() {
                return;
            }
            let batch = start..end.min(start + BATCH);
            dispatch!(instructions, simd => self.choose(simd, &refiner.slab, batch.clone(), share));
            refiner.tetrahedra += (batch.len() - self.splits.len()) as u64;
            self.halve_edges(refiner);
            if levels == 1 {
                refiner.tetrahedra += 8 * self.splits.len() as u64;
                dispatch!(instructions, simd => self.finish(simd, refiner, share / 8.0));
            } else {
                self.add_children();
                self.refine(instructions, refiner, end, levels - 1, share / 8.0);
                self.tetrahedra.truncate(end);
            }
            self.points.truncate(known);
        }
    }

    /// Adds the batch's full tetrahedra to the fractions, drops the empty ones, and lists the rest
    /// in `splits`.
    #[inline(always)]
    fn choose<S: Simd>(&mut self, simd: S, slab: &Slab, batch: Range<usize>, share: f64) {
        let (points, mut count) = (&self.points[..], 0);
        self.splits.resize(batch.len(), Part { points: [0; 10], root: 0 });
        for group in self.tetrahedra[batch].chunks(4) {
            let last = group[group.len() - 1];
            let lanes = group.first_chunk().copied().unwrap_or_else(|| {
                std::array::from_fn(|lane| group.get(lane).copied().unwrap_or(last))
            });
            let corners = [
                corner_of(simd, points, &lanes, 0),
                corner_of(simd, points, &lanes, 1),
                corner_of(simd, points, &lanes, 2),
                corner_of(simd, points, &lanes, 3),
            ];
            let uniform = uniform::in_lanes(slab, &corners);
            let full = uniform & corners[0][3].simd_lt(0.0).to_bitmask();
            // Writing every split costs less than a branch that cannot be predicted.
            for (lane, part) in group.iter().enumerate() {
                self.fractions[part.root as usize] += share * f64::from((full >> lane & 1) as u8);
                let split = &mut self.splits[count];
                split.points[..4].copy_from_slice(&part.points);
                split.root = part.root;
                count += (!uniform >> lane & 1) as usize;
            }
        }
        self.splits.truncate(count);
    }

    /// Adds the midpoints of the splits' edges, with their distances. After a hash collision an
    /// edge may get a second, equal midpoint.
    fn halve_edges(&mut self, refiner: &mut Refiner<'_, '_>) {
        let (edges, places) = (&mut self.edges[..SLOTS], &mut self.places[..SLOTS]);
        let (known, mut count) = (self.points.len(), 0);
        for split in &mut self.splits {
            for (middle, [a, b]) in (4..).zip(EDGES) {
                let (a, b) = (split.points[a], split.points[b]);
                let edge = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
                let slot = edge.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2());
                // An index left by an earlier batch points at another edge, or past those listed so
                // far.
                let held = usize::from(places[slot as usize]).min(count);
                edges[count % SLOTS] = edge;
                let place =
                    std::hint::select_unpredictable(edges[held % SLOTS] == edge, held, count);
                places[slot as usize] = place as u16;
                split.points[middle] = (known + place) as u32;
                count += usize::from(place == count);
            }
        }
        let middle = |&edge: &u64| {
            let (a, b) = (self.points[(edge >> 32) as usize], self.points[edge as u32 as usize]);
            (0.5 * (position(a) + position(b))).to_array()
        };
        self.middles.clear();
        self.middles.extend(edges[..count].iter().map(middle));
        self.distances.resize(count, 0.0);
        refiner.field.distances(&self.middles, &mut self.distances);
        refiner.snap(&mut self.distances);
        let middles = self.middles.iter().zip(&self.distances);
        self.points.extend(middles.map(|(&[x, y, z], &distance)| [x, y, z, distance]));
    }

    /// Appends the eight children of each split to the tetrahedra.
    fn add_children(&mut self) {
        for split in &self.splits {
            let child = |&[a, b, c, d]: &[usize; 4]| Part {
                points: [split.points[a], split.points[b], split.points[c], split.points[d]],
                root: split.root,
            };
            let children = &CHILDREN[self.diagonal(split)];
            self.tetrahedra.extend(children.iter().map(child));
        }
    }

    /// Adds the fractions of the splits' children at the last level. Each child has the fraction
    /// `share` of its root's volume.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, refiner: &mut Refiner<'_, '_>, share: f64) {
        for split in &self.splits {
            let (mut values, mut inside, mut outside) = ([0.0; 10], 0, 0);
            for (value, &point) in values.iter_mut().zip(&split.points) {
                *value = self.points[point as usize][3];
                inside += u32::from(*value < 0.0);
                outside += u32::from(*value > 0.0);
            }
            let sum = if inside == 10 || outside == 10 {
                f64::from(8 * (inside / 10))
            } else if inside + outside == 10 {
                fraction::in_lanes(simd, &values, &CHILDREN[self.diagonal(split)])
            } else {
                let corners = |child: &[usize; 4]| child.map(|point| split.points[point]);
                let children = CHILDREN[self.diagonal(split)].iter();
                children.map(|child| self.unsplit_fraction(refiner, corners(child))).sum()
            };
            self.fractions[split.root as usize] += share * sum;
        }
    }

    /// Returns the index of the shortest diagonal of a split's inner octahedron.
    #[inline(always)]
    fn diagonal(&self, split: &Part<10>) -> usize {
        let at = |corner: usize| position(self.points[split.points[corner] as usize]);
        shortest_diagonal(&[at(0), at(1), at(2), at(3)])
    }

    /// Returns [`Refiner::unsplit_fraction`] of the tetrahedron whose points have these indices.
    fn unsplit_fraction(&self, refiner: &mut Refiner<'_, '_>, corners: [u32; 4]) -> f64 {
        let points = corners.map(|corner| self.points[corner as usize]);
        refiner.unsplit_fraction(points.map(position), points.map(|point| point[3]))
    }
}

/// Returns a point's coordinates without its distance.
#[inline(always)]
fn position([x, y, z, _]: [f64; 4]) -> DVec3 {
    DVec3::new(x, y, z)
}

/// Loads x, y, z and φ at one corner of four tetrahedra, with a tetrahedron in each lane.
#[inline(always)]
fn corner_of<S: Simd>(
    simd: S,
    points: &[[f64; 4]],
    lanes: &[Part<4>; 4],
    corner: usize,
) -> [f64x4<S>; 4] {
    let a = f64x4::load_array_ref(simd, &points[lanes[0].points[corner] as usize]);
    let b = f64x4::load_array_ref(simd, &points[lanes[1].points[corner] as usize]);
    let c = f64x4::load_array_ref(simd, &points[lanes[2].points[corner] as usize]);
    let d = f64x4::load_array_ref(simd, &points[lanes[3].points[corner] as usize]);
    let ((low, high), (other_low, other_high)) = (a.interleave(c), b.interleave(d));
    let ((x, y), (z, distance)) = (low.interleave(other_low), high.interleave(other_high));
    [x, y, z, distance]
}
