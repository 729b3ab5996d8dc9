//! Closing cracks and T-junctions. Only vertices of open edges move or split anything.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::gap::is_bridged;
use crate::bvh::Bvh;
use crate::connectivity::{Across, Adjacency, NONE, Partition, ends};
use crate::geometry::tolerance::{LINE_ASPECT, PART_OF_AN_EDGE};
use crate::geometry::{Bounds, GRAIN, corners, is_narrower, located};
use crate::surface::{Faces, FindingKind, Report};

/// Stitches gaps up to each of the ascending `widths` in turn, so that the nearest match wins.
pub(in crate::repair) fn stitch(
    vertices: &[[f64; 3]],
    faces: &mut Faces,
    adjacency: &mut Adjacency,
    widths: &[f64],
    report: &mut Report,
) {
    let widest = widths[widths.len() - 1];
    let mut current = Border::new(vertices, &faces.triangles, adjacency);
    for &width in widths {
        for step in [Step::Merge, Step::DropLines, Step::Split] {
            let Some(border) = &current else { return };
            let changed = match step {
                Step::Merge => border.merge(faces, adjacency, width, report),
                Step::DropLines => border.drop_lines(faces, adjacency, width, report),
                Step::Split => border.split(faces, adjacency, width, widest, report),
            };
            if changed {
                *adjacency = faces.tidy(vertices, report);
                current = Border::new(vertices, &faces.triangles, adjacency);
            }
        }
    }
}

enum Step {
    Merge,
    DropLines,
    Split,
}

/// The edges that do not have exactly two triangles, and the ends of those that have one.
struct Border<'a> {
    vertices: &'a [[f64; 3]],
    open: Vec<u32>,
    crowded: Vec<u32>,
    /// Each loose vertex three times: a triangle that the tree can hold.
    loose: Vec<[u32; 3]>,
    /// The shortest open edge at each loose vertex.
    shortest: Vec<f64>,
    /// The slot of each end of each open edge, with the edge's triangle; sorted.
    owners: Vec<[u32; 2]>,
    tree: Bvh,
}

impl<'a> Border<'a> {
    fn new(
        vertices: &'a [[f64; 3]],
        triangles: &[[u32; 3]],
        adjacency: &Adjacency,
    ) -> Option<Self> {
        let (open, crowded): (Vec<u32>, Vec<u32>) = (0..3 * triangles.len() as u32)
            .into_par_iter()
            .with_min_len(GRAIN)
            .filter(|&half_edge| !matches!(adjacency.across(half_edge), Across::One(_)))
            .partition(|&half_edge| adjacency.across(half_edge) == Across::Nothing);
        if open.is_empty() {
            return None;
        }
        let mut slots = vec![NONE; vertices.len()];
        let (mut loose, mut shortest) = (Vec::new(), Vec::<f64>::new());
        let mut owners = Vec::with_capacity(2 * open.len());
        for &half_edge in &open {
            let edge = ends(triangles, half_edge);
            let [a, b] = edge.map(|vertex| DVec3::from(vertices[vertex as usize]));
            for vertex in edge {
                let slot = &mut slots[vertex as usize];
                if *slot == NONE {
                    *slot = loose.len() as u32;
                    loose.push([vertex; 3]);
                    shortest.push(f64::INFINITY);
                }
                shortest[*slot as usize] = shortest[*slot as usize].min(a.distance(b));
                owners.push([*slot, half_edge / 3]);
            }
        }
        owners.par_sort_unstable();
        let tree = Bvh::new(vertices, &loose);
        Some(Self { vertices, open, crowded, loose, shortest, owners, tree })
    }

    fn point(&self, vertex: u32) -> DVec3 {
        self.vertices[vertex as usize].into()
    }

    fn vertex(&self, slot: u32) -> u32 {
        self.loose[slot as usize][0]
    }

    fn for_each_near(&self, bounds: Bounds, margin: f64, visit: impl FnMut(u32)) {
        let bounds = bounds.grown(margin);
        (self.tree).for_each_in_box(self.vertices, &self.loose, bounds, visit);
    }

    /// Whether surface, not a gap, lies between a loose vertex and a vertex or an edge near it.
    fn is_bridged(
        &self,
        (triangles, adjacency): (&[[u32; 3]], &Adjacency),
        slot: u32,
        goal: &[u32],
        distance: f64,
    ) -> bool {
        let first = self.owners.partition_point(|owner| owner[0] < slot);
        let own = self.owners[first..].iter().take_while(|owner| owner[0] == slot);
        let start = (self.point(self.vertex(slot)), own.map(|owner| owner[1]));
        is_bridged((self.vertices, triangles), adjacency, start, distance, |triangle| {
            goal.iter().all(|vertex| triangle.contains(vertex))
        })
    }

    /// The pairs of slots that lie across a crack from each other.
    fn cracks(&self, surface: (&[[u32; 3]], &Adjacency), width: f64) -> Vec<[u32; 2]> {
        let mut close: Vec<[u32; 2]> = (0..self.loose.len() as u32)
            .into_par_iter()
            .flat_map_iter(|slot| {
                let point = self.point(self.vertex(slot));
                let radius = width.min(PART_OF_AN_EDGE * self.shortest[slot as usize]);
                let mut found = Vec::new();
                self.for_each_near(Bounds::of([point]), radius, |other| {
                    if other != slot && self.point(self.vertex(other)).distance(point) <= radius {
                        found.push([slot, other]);
                    }
                });
                found
            })
            .collect();
        let gap =
            |[a, b]: [u32; 2]| self.point(self.vertex(a)).distance(self.point(self.vertex(b)));
        let strips: Vec<[u32; 2]> = (close.par_iter().copied())
            .filter(|&[a, b]| self.is_bridged(surface, a, &[self.vertex(b)], gap([a, b])))
            .collect();
        // Nor may a third vertex join the two sides of a strip, so each keeps to its own half.
        let mut room = vec![f64::INFINITY; self.loose.len()];
        for pair in strips {
            for slot in pair {
                room[slot as usize] = room[slot as usize].min(0.5 * gap(pair));
            }
        }
        close.retain(|&pair| pair.iter().all(|&slot| gap(pair) < room[slot as usize]));
        close
    }

    /// Merges loose vertices that are close, into the one that most triangles use.
    fn merge(
        &self,
        faces: &mut Faces,
        adjacency: &Adjacency,
        width: f64,
        report: &mut Report,
    ) -> bool {
        let close = self.cracks((&faces.triangles, adjacency), width);
        if close.is_empty() {
            return false;
        }
        let mut clusters = Partition::new(self.loose.len());
        for [a, b] in close {
            clusters.join(a, b);
        }
        let mut uses = vec![0_u32; self.vertices.len()];
        for &vertex in faces.triangles.as_flattened() {
            uses[vertex as usize] += 1;
        }
        let rank = |vertex: u32| (uses[vertex as usize], self.vertices[vertex as usize]);
        let mut best: Vec<u32> = self.loose.iter().map(|loose| loose[0]).collect();
        for slot in 0..self.loose.len() as u32 {
            let best = &mut best[clusters.find(slot) as usize];
            if rank(self.vertex(slot)) > rank(*best) {
                *best = self.vertex(slot);
            }
        }
        let mut target: Vec<u32> = (0..self.vertices.len() as u32).collect();
        for slot in 0..self.loose.len() as u32 {
            target[self.vertex(slot) as usize] = best[clusters.find(slot) as usize];
        }
        let moves = |vertex: u32| target[vertex as usize] != vertex;
        let cracks = (self.open.iter())
            .map(|&half_edge| ends(&faces.triangles, half_edge))
            .filter(|&[a, b]| moves(a) || moves(b));
        let count = self.loose.iter().filter(|loose| moves(loose[0])).count();
        report.add(FindingKind::Cracks, count, located(self.vertices, cracks));
        for vertex in faces.triangles.as_flattened_mut() {
            *vertex = target[*vertex as usize];
        }
        true
    }

    /// Drops triangles that are mere lines, and hang on an edge that is whole without them or on
    /// none. Others stay for now, because they may be what closes a T-junction.
    fn drop_lines(
        &self,
        faces: &mut Faces,
        adjacency: &Adjacency,
        width: f64,
        report: &mut Report,
    ) -> bool {
        let mut marked = vec![false; faces.triangles.len()];
        for triangle in self.open.iter().map(|half_edge| half_edge / 3) {
            let across = [0, 1, 2].map(|side| adjacency.across(3 * triangle + side));
            let [a, b, c] = corners(self.vertices, faces.triangles[triangle as usize]);
            let length = a.distance(b).max(a.distance(c));
            marked[triangle as usize] = (across.contains(&Across::Many)
                || across == [Across::Nothing; 3])
                && is_narrower([a, b, c], width.min(LINE_ASPECT * length));
        }
        let found = marked.contains(&true);
        if found {
            faces.discard(&marked, FindingKind::ZeroArea, self.vertices, report);
        }
        found
    }

    /// Splits edges at the loose vertices that lie on them.
    fn split(
        &self,
        faces: &mut Faces,
        adjacency: &Adjacency,
        width: f64,
        widest: f64,
        report: &mut Report,
    ) -> bool {
        let triangles = &faces.triangles;
        let mut apexes: Vec<([u32; 2], u32)> = (self.open.iter().chain(&self.crowded))
            .map(|&half_edge| {
                let [a, b] = ends(triangles, half_edge);
                let apex = triangles[half_edge as usize / 3][(half_edge as usize + 2) % 3];
                ([a.min(b), a.max(b)], apex)
            })
            .collect();
        apexes.par_sort_unstable();
        let mut splits: Vec<([u32; 2], Vec<u32>)> = apexes
            .par_chunk_by(|a, b| a.0 == b.0)
            .filter_map(|same| {
                let mut on_edge =
                    self.vertices_on((triangles, adjacency), same[0].0, width, widest);
                on_edge.retain(|&vertex| same.iter().all(|&(_, apex)| apex != vertex));
                (!on_edge.is_empty()).then_some((same[0].0, on_edge))
            })
            .collect();
        if !splits.is_empty() {
            // An edge that runs along edges that are whole lies on the surface; it is no part of it.
            let whole = self.whole_edges(triangles, adjacency);
            splits.retain(|([low, high], inner)| {
                let chain = [&[*low], &inner[..], &[*high]].concat();
                !chain.windows(2).any(|pair| whole.contains(pair))
            });
        }
        if splits.is_empty() {
            return false;
        }
        let count = splits.iter().map(|split| split.1.len()).sum();
        let marks = located(self.vertices, splits.iter().map(|split| split.0));
        report.add(FindingKind::TJunctions, count, marks);
        faces.split(&splits.into_iter().collect());
        true
    }

    /// The edges of two triangles that join loose vertices, in both directions.
    fn whole_edges(&self, triangles: &[[u32; 3]], adjacency: &Adjacency) -> FxHashSet<[u32; 2]> {
        let mut is_loose = vec![false; self.vertices.len()];
        for loose in &self.loose {
            is_loose[loose[0] as usize] = true;
        }
        (0..3 * triangles.len() as u32)
            .filter(|&half_edge| matches!(adjacency.across(half_edge), Across::One(_)))
            .map(|half_edge| ends(triangles, half_edge))
            .filter(|edge| edge.iter().all(|&vertex| is_loose[vertex as usize]))
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect()
    }

    /// The loose vertices on an edge, in order. Those that a wider merge may yet join to an end
    /// are left out.
    fn vertices_on(
        &self,
        surface: (&[[u32; 3]], &Adjacency),
        edge: [u32; 2],
        width: f64,
        widest: f64,
    ) -> Vec<u32> {
        let [a, b] = edge.map(|vertex| self.point(vertex));
        let (direction, length) = (b - a).normalize_and_length();
        let mut found = Vec::new();
        let margin = width.min(PART_OF_AN_EDGE * length);
        self.for_each_near(Bounds::of([a, b]), margin, |slot| {
            let offset = self.point(self.vertex(slot)) - a;
            let along = offset.dot(direction);
            let local = PART_OF_AN_EDGE * length.min(self.shortest[slot as usize]);
            let (aside, from_end) = (offset.cross(direction).length(), along.min(length - along));
            if !edge.contains(&self.vertex(slot))
                && from_end > widest.min(local)
                && aside <= width.min(local).min(PART_OF_AN_EDGE * from_end)
                && !self.is_bridged(surface, slot, &edge, aside)
            {
                found.push((along, self.vertex(slot)));
            }
        });
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        found.into_iter().map(|(_, vertex)| vertex).collect()
    }
}
