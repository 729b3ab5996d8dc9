//! Making elements with hanging points conform: a coarse face gives way to the finer faces that
//! tile it, and every edge gets the points that hang on it.

mod lines;
mod seams;
mod tiling;
mod walls;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Elements;
use lines::Lines;
use tiling::Tiling;
use walls::Walls;

/// Returns the elements with matching faces, or `None` if no unpaired face is tiled by others.
/// `volumes` are signed by the elements' winding.
pub(super) fn conform(
    points: &[[f64; 3]],
    elements: &Elements,
    volumes: &[f64],
    is_paired: impl Fn(usize) -> bool,
) -> Option<Elements> {
    let walls = Walls::new(points, elements, volumes, is_paired);
    let mut tilings: Vec<Tiling> =
        walls.all().par_iter().filter_map(|coarse| Tiling::of(coarse, &walls)).collect();
    keep_undisputed(&mut tilings);
    if tilings.is_empty() {
        return None;
    }
    let lines = Lines::new(points, tilings.iter().flat_map(|tiling| &tiling.seams));
    let tiles: FxHashMap<_, _> =
        tilings.iter().map(|tiling| (tiling.coarse.face as usize, &tiling.tiles)).collect();

    let mut conforming = Elements::new();
    for (element, &volume) in volumes.iter().enumerate() {
        for face in elements.faces_of(element) {
            let Some(tiles) = tiles.get(&face) else {
                lines.push_face(elements.face(face), &mut conforming);
                continue;
            };
            for tile in *tiles {
                let mut corners: Vec<u32> = walls.outward_corners(tile).collect();
                if volume > 0.0 {
                    corners.reverse();
                }
                lines.push_face(&corners, &mut conforming);
            }
        }
        conforming.element_ends.push(conforming.face_ends.len());
    }
    Some(conforming)
}

/// Drops the tilings that share a face with another. Only cells that overlap can claim a face
/// twice, and neither claim is then better than the other.
fn keep_undisputed(tilings: &mut Vec<Tiling<'_>>) {
    let mut claims: FxHashMap<u32, usize> = FxHashMap::default();
    for face in tilings.iter().flat_map(Tiling::faces) {
        *claims.entry(face).or_default() += 1;
    }
    tilings.retain(|tiling| tiling.faces().all(|face| claims[&face] == 1));
}
