//! Pairing the faces of elements into owner/neighbour form.

use rayon::prelude::*;

use super::Elements;
use crate::{CellId, MeshError, PolyMesh};

pub(super) const NONE: u32 = u32::MAX;

/// A face of one element, sorted so that faces with the same points come together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The face's least point in the high half, and a hash of all its points in the low half.
    key: u64,
    face: u32,
    element: u32,
}

pub(super) fn connect(
    points: Vec<[f64; 3]>,
    elements: &Elements,
    across: &[u32],
    inverted: impl Fn(usize) -> bool,
) -> Result<PolyMesh, MeshError> {
    let (mut face_offsets, mut face_points) = (vec![0], Vec::new());
    let (mut owner, mut neighbour) = (Vec::new(), Vec::new());
    for internal in [true, false] {
        for element in 0..elements.len() {
            for face in elements.faces_of(element) {
                if (across[face] != NONE) != internal || (across[face] as usize) < element {
                    continue;
                }
                let start = face_points.len();
                face_points.extend(elements.face(face));
                if inverted(element) {
                    face_points[start..].reverse();
                }
                face_offsets.push(face_points.len() as u32);
                owner.push(element as u32);
                neighbour.extend(internal.then_some(across[face]));
            }
        }
    }
    PolyMesh::new(points, face_offsets, face_points, owner, neighbour)
}

/// The element across each face, or [`NONE`].
pub(super) fn pair(
    elements: &Elements,
    inverted: impl Fn(usize) -> bool,
) -> Result<Vec<u32>, MeshError> {
    let sides_of = |element| {
        elements.faces_of(element).map(move |face| Side {
            key: key(elements.face(face)),
            face: face as u32,
            element: element as u32,
        })
    };
    let mut sides: Vec<Side> =
        (0..elements.len()).into_par_iter().flat_map_iter(sides_of).collect();
    sides.par_sort_unstable();
    let mut across = vec![NONE; sides.len()];
    for group in sides.chunk_by(|a, b| a.key == b.key) {
        for (index, b) in group.iter().enumerate() {
            for a in &group[..index] {
                let Some(alike) =
                    same_cycle(elements.face(a.face as usize), elements.face(b.face as usize))
                else {
                    continue;
                };
                let same_side =
                    alike == (inverted(a.element as usize) == inverted(b.element as usize));
                if same_side || across[a.face as usize] != NONE {
                    let [other, cell] = [a, b].map(|side| CellId::new(side.element as usize));
                    return Err(MeshError::OverlappingCells { cell, other });
                }
                across[a.face as usize] = b.element;
                across[b.face as usize] = a.element;
            }
        }
    }
    Ok(across)
}

fn key(corners: &[u32]) -> u64 {
    let mix = |corner: u32| {
        let product = u64::from(corner).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((product ^ (product >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
    };
    let (least, hash) = corners.iter().fold((NONE, 0u32), |(least, hash), &corner| {
        (least.min(corner), hash.wrapping_add(mix(corner)))
    });
    u64::from(least) << 32 | u64::from(hash)
}

/// Whether two faces run the same way round, if they are the same polygon.
fn same_cycle(a: &[u32], b: &[u32]) -> Option<bool> {
    let count = a.len();
    if b.len() != count {
        return None;
    }
    let start = b.iter().position(|&corner| corner == a[0])?;
    let forwards = (0..count).all(|step| a[step] == b[(start + step) % count]);
    let backwards = (0..count).all(|step| a[step] == b[(start + count - step) % count]);
    (forwards || backwards).then_some(forwards)
}
