//! Triangles that span a loop, with no new vertex.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{
    ConstrainedDelaunayTriangulation, HierarchyHintGenerator, Point2, Triangulation,
    mitigate_underflow,
};

use super::outline::Outline;
use crate::geometry::normal;
use crate::geometry::tolerance::AREA_TIE;

/// The search for the least area takes cubic time, so it usually takes at most this many corners.
const FEW_CORNERS: usize = 160;
/// The search takes up to this many corners if the plain cap would cross the shell.
const MOST_CORNERS: usize = 512;

/// The hierarchy finds points among the long rows of triangles that a slender loop makes.
type Delaunay =
    ConstrainedDelaunayTriangulation<Point2<f64>, (), (), (), HierarchyHintGenerator<f64>>;

/// Spans one loop: within its plane if it has one, and else with as little area as can be found.
pub(super) fn span(outline: &Outline) -> Vec<[u32; 3]> {
    let count = outline.corners.len();
    if count > 3
        && (outline.is_flat() || count > FEW_CORNERS)
        && let Some(triangles) = span_in_plane(&[outline])
    {
        return triangles;
    }
    let mut triangles = Vec::new();
    let mut loops: Vec<Vec<usize>> = vec![(0..count).collect()];
    while let Some(mut ring) = loops.pop() {
        if ring.len() > FEW_CORNERS {
            let (start, length) = waist(&ring, &outline.points);
            ring.rotate_left(start);
            loops.push([&ring[length..], &ring[..1]].concat());
            loops.push(ring[..=length].to_vec());
        } else {
            let points: Vec<DVec3> = ring.iter().map(|&index| outline.points[index]).collect();
            let spanned = least_area(&points, |_| true).into_iter().flatten();
            triangles.extend(spanned.map(|triangle| triangle.map(|k| outline.corners[ring[k]])));
        }
    }
    triangles
}

/// Whether a loop has other spans than that of [`span`], and few enough to search.
pub(super) fn has_choice(outline: &Outline) -> bool {
    !outline.is_flat() && outline.corners.len() <= MOST_CORNERS
}

/// The span of least area among those whose triangles are all clear, if there is one.
pub(super) fn span_around(
    outline: &Outline,
    is_clear: impl Fn([u32; 3]) -> bool,
) -> Option<Vec<[u32; 3]>> {
    let named = |triangle: [usize; 3]| triangle.map(|corner| outline.corners[corner]);
    let triangles = least_area(&outline.points, |triangle| is_clear(named(triangle)))?;
    Some(triangles.into_iter().map(named).collect())
}

/// Finds a short chord that leaves at least a quarter of the ring on each side. Returns its first
/// corner and the number of edges that it spans.
fn waist(ring: &[usize], points: &[DVec3]) -> (usize, usize) {
    let count = ring.len();
    let step = count / FEW_CORNERS;
    let length = |&(start, span): &(usize, usize)| {
        points[ring[start]].distance_squared(points[ring[(start + span) % count]])
    };
    (0..count)
        .step_by(step)
        .flat_map(|start| (count / 4..=count / 2).step_by(step).map(move |span| (start, span)))
        .min_by(|a, b| length(a).total_cmp(&length(b)))
        .unwrap_or((0, count / 2))
}

/// The triangulation of least area, by dynamic programming over the stretches of the loop.
fn least_area(points: &[DVec3], is_clear: impl Fn([usize; 3]) -> bool) -> Option<Vec<[usize; 3]>> {
    const BLOCKED: (f64, usize) = (f64::INFINITY, 0);
    let count = points.len();
    let (mut best, mut choices) = (vec![(0.0, 0); count * count], Vec::new());
    for length in 2..count {
        for (first, last) in (length..count).enumerate() {
            let chord = points[first].distance_squared(points[last]);
            let cost = |apex: usize| {
                let area = normal([points[first], points[apex], points[last]]).length();
                // On a flat stretch all triangulations have the same area. The penalty keeps
                // triangles without area from winning there.
                let penalty = if area <= AREA_TIE * chord { 1e3 } else { 1.0 } * AREA_TIE * chord;
                let rest = best[first * count + apex].0 + best[apex * count + last].0;
                (area + penalty + rest, apex)
            };
            choices.clear();
            choices.extend((first + 1..last).map(cost).filter(|choice| choice.0.is_finite()));
            // The last chord is an edge of the loop.
            if length < count - 1 && !choices.is_empty() && !is_clear([first, last, last]) {
                choices.clear();
            }
            best[first * count + last] = loop {
                let by_cost = |&a: &usize, &b: &usize| choices[a].0.total_cmp(&choices[b].0);
                let Some(least) = (0..choices.len()).min_by(by_cost) else { break BLOCKED };
                let choice = choices.swap_remove(least);
                if is_clear([first, choice.1, last]) {
                    break choice;
                }
            };
        }
    }
    if best[count - 1] == BLOCKED {
        return None;
    }
    let (mut triangles, mut stretches) = (Vec::new(), vec![(0, count - 1)]);
    while let Some((first, last)) = stretches.pop() {
        if last > first + 1 {
            let apex = best[first * count + last].1;
            triangles.push([first, apex, last]);
            stretches.extend([(first, apex), (apex, last)]);
        }
    }
    Some(triangles)
}

/// The constrained Delaunay triangulation of the first loop less the others, as seen from its
/// front. `None` if the loops cross in that view.
pub(super) fn span_in_plane(outlines: &[&Outline]) -> Option<Vec<[u32; 3]>> {
    let view = outlines[0].view();
    let mut plane = Delaunay::new();
    let mut handles = FxHashMap::default();
    let mut corners: Vec<(u32, DVec3)> = (outlines.iter())
        .flat_map(|o| o.corners.iter().copied().zip(o.points.iter().copied()))
        .collect();
    // Insertion in the order of a loop takes quadratic time; in scattered order it does not.
    corners.sort_unstable_by_key(|corner| corner.0.reverse_bits());
    corners.dedup_by_key(|corner| corner.0);
    for (index, &(vertex, point)) in corners.iter().enumerate() {
        let flat = view(point);
        let handle = plane.insert(mitigate_underflow(Point2::new(flat.x, flat.y)));
        handles.insert(vertex, handle.ok().filter(|h| h.index() == index)?);
    }
    let edges: Vec<_> = (outlines.iter())
        .flat_map(|o| o.corners.iter().zip(o.corners.iter().cycle().skip(1)))
        .map(|(from, to)| (handles[from], handles[to]))
        .collect();
    for &(from, to) in &edges {
        if plane.try_add_constraint(from, to).len() != 1 {
            return None;
        }
    }
    let sides = (edges.iter())
        .map(|&(from, to)| plane.get_edge_from_neighbors(from, to))
        .collect::<Option<Vec<_>>>()?;
    let (mut triangles, mut inside) = (Vec::new(), FxHashSet::default());
    let mut front = sides.clone();
    while let Some(edge) = front.pop() {
        let face = edge.face().as_inner()?;
        if inside.insert(face.index()) {
            triangles.push(face.vertices().map(|vertex| corners[vertex.index()].0));
            let open = face.adjacent_edges().into_iter();
            front.extend(open.filter(|e| !e.is_constraint_edge()).map(|e| e.rev()));
        }
    }
    let leaks = sides.iter().any(|e| inside.contains(&e.rev().face().index()));
    (!leaks).then_some(triangles)
}
