//! Closing cracks and T-junctions. Only vertices of open edges move or split anything.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::arrangement::LooseVertices;
use crate::connectivity::{Across, Adjacency, apex, ends, half_edges, undirected};
use crate::geometry::tolerance::{DETOUR, LINE_ASPECT, PART_OF_AN_EDGE};
use crate::geometry::{GRAIN, Scale, corners, is_narrower, located, project};
use crate::surface::{Faces, FindingKind, Report};

/// Stitches narrow gaps first and wider ones afterwards, so that the nearest match wins.
pub(in crate::repair) fn stitch(
    vertices: &[[f64; 3]],
    faces: &mut Faces,
    adjacency: &mut Adjacency,
    scale: Scale,
    report: &mut Report,
) {
    let mut current = Border::new(vertices, faces, adjacency);
    for width in [scale.single_precision_crack(), scale.widest_crack()] {
        for step in [Step::Merge, Step::DropLines, Step::Split] {
            let Some(border) = &mut current else { return };
            let changed = match step {
                Step::Merge => border.merge(width, report),
                Step::DropLines => border.drop_lines(width, report),
                Step::Split => border.split(width, scale.widest_crack(), report),
            };
            if changed {
                *adjacency = faces.tidy(vertices, report);
                current = Border::new(vertices, faces, adjacency);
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
///
/// Each step returns whether it changed the faces. If so, the border must be built again.
struct Border<'a> {
    faces: &'a mut Faces,
    adjacency: &'a Adjacency,
    /// The half-edges that are alone on their edge.
    open: Vec<u32>,
    /// The half-edges on edges of more than two triangles.
    crowded: Vec<u32>,
    loose: LooseVertices<'a>,
    /// The length of the shortest open edge at each vertex. It is infinite unless that is loose.
    shortest: Vec<f64>,
    /// Each end of each open edge, paired with the edge's triangle, in ascending order.
    owners: Vec<[u32; 2]>,
}

impl<'a> Border<'a> {
    /// Returns `None` if no edge is open.
    fn new(
        vertices: &'a [[f64; 3]],
        faces: &'a mut Faces,
        adjacency: &'a Adjacency,
    ) -> Option<Self> {
        let (open, crowded): (Vec<u32>, Vec<u32>) = (0..3 * faces.triangles.len() as u32)
            .into_par_iter()
            .with_min_len(GRAIN)
            .filter(|&half_edge| !matches!(adjacency.across(half_edge), Across::One(_)))
            .partition(|&half_edge| adjacency.across(half_edge) == Across::Nothing);
        if open.is_empty() {
            return None;
        }
        let mut shortest = vec![f64::INFINITY; vertices.len()];
        let mut owners = Vec::with_capacity(2 * open.len());
        for &half_edge in &open {
            let edge = ends(&faces.triangles, half_edge);
            let [a, b] = edge.map(|vertex| DVec3::from(vertices[vertex as usize]));
            for vertex in edge {
                shortest[vertex as usize] = shortest[vertex as usize].min(a.distance(b));
                owners.push([vertex, half_edge / 3]);
            }
        }
        owners.par_sort_unstable();
        let loose = LooseVertices::new(vertices, owners.iter().map(|owner| owner[0]).collect());
        Some(Self { faces, adjacency, open, crowded, loose, shortest, owners })
    }

    /// Whether a strip of surface, not a gap, lies between a loose vertex and the `goal`, which is
    /// a vertex or an edge at this `distance`. That is so if a walk over the triangles reaches the
    /// goal without straying much further.
    fn is_bridged(&self, vertex: u32, goal: &[u32], distance: f64) -> bool {
        let triangles = &self.faces.triangles;
        let first = self.owners.partition_point(|owner| owner[0] < vertex);
        let owners = self.owners[first..].iter().take_while(|owner| owner[0] == vertex);
        let mut stack: Vec<u32> = owners.map(|owner| owner[1]).collect();
        let mut seen = FxHashSet::default();
        while let Some(triangle) = stack.pop() {
            if goal.iter().all(|end| triangles[triangle as usize].contains(end)) {
                return true;
            }
            for half_edge in half_edges(triangle) {
                let Across::One(other) = self.adjacency.across(half_edge) else { continue };
                let [a, b] = ends(triangles, half_edge).map(|end| self.loose.point(end));
                let (way, _) = project([a, b, b], self.loose.point(vertex));
                if way.length() <= DETOUR * distance && seen.insert(other / 3) {
                    stack.push(other / 3);
                }
            }
        }
        false
    }

    /// The pairs of loose vertices that lie across a crack from each other.
    fn cracks(&self, width: f64) -> Vec<[u32; 2]> {
        let gap = |[a, b]: [u32; 2]| self.loose.point(a).distance(self.loose.point(b));
        let mut close: Vec<[u32; 2]> = (self.loose.list.par_iter())
            .flat_map_iter(|&vertex| {
                let radius = width.min(PART_OF_AN_EDGE * self.shortest[vertex as usize]);
                let pairs = self.loose.near(&[vertex], radius).map(move |other| [vertex, other]);
                pairs.filter(move |&[a, b]| a != b && gap([a, b]) <= radius)
            })
            .collect();
        let strips: Vec<[u32; 2]> = (close.par_iter().copied())
            .filter(|&[a, b]| self.is_bridged(a, &[b], gap([a, b])))
            .collect();
        // The two sides of a strip must not merge, not even by way of a third vertex. So each may
        // only reach half way across.
        let mut reach = vec![f64::INFINITY; self.shortest.len()];
        for pair in strips {
            for vertex in pair {
                reach[vertex as usize] = reach[vertex as usize].min(0.5 * gap(pair));
            }
        }
        close.retain(|&pair| pair.iter().all(|&vertex| gap(pair) < reach[vertex as usize]));
        close
    }

    /// Merges loose vertices that are close, into the one that most triangles use.
    fn merge(&mut self, width: f64, report: &mut Report) -> bool {
        let close = self.cracks(width);
        if close.is_empty() {
            return false;
        }
        let mut uses = vec![0_u32; self.loose.positions.len()];
        for &vertex in self.faces.triangles.as_flattened() {
            uses[vertex as usize] += 1;
        }
        let targets = self.loose.merge_targets(&close, |vertex| uses[vertex as usize]);
        let moves = |vertex: u32| targets[vertex as usize] != vertex;
        let cracks = (self.open.iter())
            .map(|&half_edge| ends(&self.faces.triangles, half_edge))
            .filter(|&[a, b]| moves(a) || moves(b));
        let count = self.loose.list.iter().filter(|&&vertex| moves(vertex)).count();
        report.add(FindingKind::Cracks, count, located(self.loose.positions, cracks));
        for vertex in self.faces.triangles.as_flattened_mut() {
            *vertex = targets[*vertex as usize];
        }
        true
    }

    /// Drops triangles that are mere lines, if they hang on an edge of more than two triangles or
    /// on nothing. Other lines stay for now, because they may be what closes a T-junction.
    fn drop_lines(&mut self, width: f64, report: &mut Report) -> bool {
        let mut marked = vec![false; self.faces.triangles.len()];
        for triangle in self.open.iter().map(|half_edge| half_edge / 3) {
            let across = [0, 1, 2].map(|side| self.adjacency.across(3 * triangle + side));
            let [a, b, c] = corners(self.loose.positions, self.faces.triangles[triangle as usize]);
            let length = a.distance(b).max(a.distance(c));
            let hangs = across.contains(&Across::Many) || across == [Across::Nothing; 3];
            let width = width.min(LINE_ASPECT * length);
            marked[triangle as usize] = hangs && is_narrower([a, b, c], width);
        }
        let found = marked.contains(&true);
        if found {
            self.faces.discard(&marked, FindingKind::ZeroArea, self.loose.positions, report);
        }
        found
    }

    /// Splits edges at the loose vertices that lie on them.
    fn split(&mut self, width: f64, widest: f64, report: &mut Report) -> bool {
        let triangles = &self.faces.triangles;
        let mut apexes: Vec<([u32; 2], u32)> = (self.open.iter().chain(&self.crowded))
            .map(|&half_edge| (undirected(ends(triangles, half_edge)), apex(triangles, half_edge)))
            .collect();
        apexes.par_sort_unstable();
        let mut splits: Vec<([u32; 2], Vec<u32>)> = apexes
            .par_chunk_by(|a, b| a.0 == b.0)
            .filter_map(|same| {
                let mut on_edge = self.vertices_on(same[0].0, width, widest);
                on_edge.retain(|&vertex| same.iter().all(|&(_, apex)| apex != vertex));
                (!on_edge.is_empty()).then_some((same[0].0, on_edge))
            })
            .collect();
        if !splits.is_empty() {
            // An edge that runs along edges of two triangles only rests on the surface there.
            let whole = self.whole_edges();
            splits.retain(|([low, high], inner)| {
                let chain = [&[*low], &inner[..], &[*high]].concat();
                !chain.windows(2).any(|pair| whole.contains(pair))
            });
        }
        if splits.is_empty() {
            return false;
        }
        let count = splits.iter().map(|split| split.1.len()).sum();
        let marks = located(self.loose.positions, splits.iter().map(|split| split.0));
        report.add(FindingKind::TJunctions, count, marks);
        self.faces.split(&splits.into_iter().collect());
        true
    }

    /// The edges of two triangles that join loose vertices, in both directions.
    fn whole_edges(&self) -> FxHashSet<[u32; 2]> {
        (0..3 * self.faces.triangles.len() as u32)
            .filter(|&half_edge| matches!(self.adjacency.across(half_edge), Across::One(_)))
            .map(|half_edge| ends(&self.faces.triangles, half_edge))
            .filter(|edge| edge.iter().all(|&vertex| self.shortest[vertex as usize].is_finite()))
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect()
    }

    /// The loose vertices on an edge, in order. A vertex is left out if a merge of up to `widest`
    /// may yet join it to an end.
    fn vertices_on(&self, edge: [u32; 2], width: f64, widest: f64) -> Vec<u32> {
        let [a, b] = edge.map(|vertex| self.loose.point(vertex));
        let (direction, length) = (b - a).normalize_and_length();
        let mut found = Vec::new();
        for vertex in self.loose.near(&edge, width.min(PART_OF_AN_EDGE * length)) {
            let offset = self.loose.point(vertex) - a;
            let along = offset.dot(direction);
            let local = PART_OF_AN_EDGE * length.min(self.shortest[vertex as usize]);
            let (aside, from_end) = (offset.cross(direction).length(), along.min(length - along));
            if !edge.contains(&vertex)
                && from_end > widest.min(local)
                && aside <= width.min(local).min(PART_OF_AN_EDGE * from_end)
                && !self.is_bridged(vertex, &edge, aside)
            {
                found.push((along, vertex));
            }
        }
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        found.into_iter().map(|(_, vertex)| vertex).collect()
    }
}
