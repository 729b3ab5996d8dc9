//! Which way the faces of an element point.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Elements, edges, span};
use crate::polyhedron::Polyhedron;

/// Reverses faces of one element until neighbours run along their common edge in opposite
/// directions. An element that is already consistent stays as it is.
pub(super) fn wind_alike(elements: &mut Elements, element: usize) {
    let faces = elements.faces_of(element);
    let edges = |face| edges(elements.face(face)).map(|(a, b)| ((a.min(b), a.max(b)), a < b));
    // For each edge: how many faces use it, and the first two with their directions.
    let mut users: FxHashMap<_, (usize, [(usize, bool); 2])> = FxHashMap::default();
    for face in faces.clone() {
        for (edge, rising) in edges(face) {
            let (count, first_two) = users.entry(edge).or_default();
            first_two[(*count).min(1)] = (face, rising);
            *count += 1;
        }
    }
    let mut reversed = vec![None; faces.len()];
    let mut pending: Vec<_> = faces.clone().rev().map(|face| (face, false)).collect();
    while let Some((face, reverse)) = pending.pop() {
        if reversed[face - faces.start].is_none() {
            reversed[face - faces.start] = Some(reverse);
            for (edge, _) in edges(face) {
                if let (2, [a, b]) = users[&edge] {
                    pending.push((a.0 + b.0 - face, reverse != (a.1 == b.1)));
                }
            }
        }
    }
    for (face, _) in faces.zip(reversed).filter(|&(_, reverse)| reverse == Some(true)) {
        elements.corners[span(&elements.face_ends, face)].reverse();
    }
}

pub(super) fn signed_volumes(points: &[[f64; 3]], elements: &Elements) -> Vec<f64> {
    let point = |index: u32| DVec3::from(points[index as usize]);
    let volume = |polyhedron: &mut Polyhedron, element| {
        let faces = elements.faces_of(element).map(|face| elements.face(face));
        let origin = faces.clone().next().map_or(DVec3::ZERO, |face| point(face[0]));
        polyhedron.clear(origin);
        faces.for_each(|face| polyhedron.push(face.iter().map(|&corner| point(corner) - origin)));
        polyhedron.volume()
    };
    (0..elements.len()).into_par_iter().map_init(Polyhedron::default, volume).collect()
}

/// Whether an element has six quadrangles, of which two opposite ones cross themselves near their
/// middles, so that most of its volume cancels. Points in another order give that. A thin cell
/// whose corner dips through its floor does not.
pub(super) fn is_twisted_hexahedron(
    points: &[[f64; 3]],
    elements: &Elements,
    element: usize,
) -> bool {
    let crosses_itself = |face: &&[u32]| {
        let &[a, b, c, d] = *face else { return false };
        let [a, b, c, d] = [a, b, c, d].map(|point| DVec3::from(points[point as usize]));
        // A diagonal lies within a quadrangle if the two triangles that it makes face the same way.
        let is_within =
            |[a, b, c, d]: [DVec3; 4]| (b - a).cross(c - a).dot((c - a).cross(d - a)) >= 0.0;
        // The two edges that cross are the diagonals of the quadrangle's hull.
        let hull = || (b - a).cross(d - c).length().max((c - b).cross(a - d).length());
        !is_within([a, b, c, d])
            && !is_within([b, c, d, a])
            && 2.0 * (c - a).cross(d - b).length() < hull()
    };
    let faces = elements.faces_of(element);
    let crossed = faces.clone().map(|face| elements.face(face)).filter(crosses_itself);
    let is_opposite = |a: &[u32], b: &[u32]| a.iter().all(|point| !b.contains(point));
    faces.len() == 6 && crossed.clone().any(|a| crossed.clone().any(|b| is_opposite(a, b)))
}
