//! Making neighbours agree on their winding.

use rayon::prelude::*;

use crate::connectivity::{Across, Adjacency, Groups, half_edges};
use crate::geometry::{GRAIN, corners, normal};
use crate::surface::Faces;

/// Finds the components, which end at edges without exactly two triangles, and winds each the way
/// that most of its area was given.
pub(in crate::repair) fn orient(
    vertices: &[[f64; 3]],
    faces: &mut Faces,
    adjacency: &mut Adjacency,
) -> Groups {
    let count = faces.triangles.len();
    let starts = faces.triangles.as_flattened();
    let clash = |half_edge: u32| match adjacency.across(half_edge) {
        Across::One(other) => {
            Some((other as usize / 3, starts[other as usize] == starts[half_edge as usize]))
        }
        _ => None,
    };
    let is_miswound = |triangle: u32| {
        faces.origins[triangle as usize].net() < 0
            || half_edges(triangle).filter_map(clash).any(|(_, clashes)| clashes)
    };
    let (components, disagrees) = rayon::join(
        || Groups::flood(adjacency, |_| true, |_, _| true),
        || (0..count as u32).into_par_iter().with_min_len(GRAIN).any(is_miswound),
    );
    if !disagrees {
        return components;
    }

    let mut flips: Vec<Option<bool>> = vec![None; count];
    for members in components.iter() {
        let mut vote = 0.0;
        for &triangle in members {
            let index = triangle as usize;
            let flip = *flips[index].get_or_insert(false);
            for (neighbour, clashes) in half_edges(triangle).filter_map(clash) {
                flips[neighbour].get_or_insert(flip != clashes);
            }
            let area = normal(corners(vertices, faces.triangles[index])).length();
            vote +=
                area * faces.origins[index].net().signum() as f64 * if flip { -1.0 } else { 1.0 };
        }
        if vote < 0.0 {
            for &triangle in members {
                flips[triangle as usize] = flips[triangle as usize].map(|flip| !flip);
            }
        }
    }
    for index in (0..count).filter(|&index| flips[index] == Some(true)) {
        faces.triangles[index].swap(1, 2);
        faces.origins[index] = faces.origins[index].reversed();
    }
    *adjacency = Adjacency::new(vertices.len(), &faces.triangles);
    components
}
