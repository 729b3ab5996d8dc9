//! One wet area for each face, where its two cells judged it differently.
//!
//! A curved surface that runs within rounding of a face has no certain side there. The drier
//! judgement stands, as if the phase had shrunk, and the other cell takes the difference as
//! interface that lies on the face. So every cell closes, and that area counts once.

use glam::DVec3;
use mesh_core::CellId;

use super::Fractions;
use crate::cut::{CellMoments, WetFace};
use crate::geometry::tolerance::SAME_WETNESS;
use crate::mesh::AnyMesh;

/// `views` are those of one face, its owner's first. `cells` are in ascending order.
pub(super) fn settle(
    mesh: &dyn AnyMesh,
    alpha: &Fractions,
    cells: &mut [CellMoments],
    views: &[WetFace],
) -> WetFace {
    let first = views[0];
    if views.iter().all(|view| !view.is_curved) {
        return first;
    }
    let (owner, Some(neighbour)) = mesh.face_cells(first.face) else { return first };
    let sides =
        |view: &WetFace| if view.by_owner { [owner, neighbour] } else { [neighbour, owner] };
    let other = views.get(1).copied().unwrap_or_else(|| {
        // A cell that nothing comes near is sure of its faces.
        let fraction = alpha.of(sides(&first)[1].index()).round();
        let area_vector = if fraction == first.fraction {
            first.area_vector
        } else {
            fraction * DVec3::from(mesh.face_area(first.face))
        };
        WetFace {
            fraction,
            area_vector,
            by_owner: !first.by_owner,
            centroid: mesh.face_centre(first.face).into(),
            ..first
        }
    });
    if (first.fraction - other.fraction).abs() <= SAME_WETNESS {
        return first;
    }
    let [kept, lost] = if views.len() == 1 || other.fraction < first.fraction {
        [other, first]
    } else {
        [first, other]
    };
    let place = |cell: CellId| cells.binary_search_by_key(&cell, |moments| moments.cell).ok();
    let [Some(loser), winner] = sides(&lost).map(place) else { return kept };
    let normal =
        cells[loser].area_vector + winner.map_or(DVec3::ZERO, |winner| cells[winner].area_vector);
    let change = (lost.area_vector - kept.area_vector) * if lost.by_owner { 1.0 } else { -1.0 };
    let gain = if change.dot(normal) < 0.0 { -change.length() } else { change.length() };

    let cell = &mut cells[loser];
    let from = |view: WetFace| view.fraction * (view.centroid - cell.interface_centroid);
    let offset = (from(lost) - from(kept)) / (lost.fraction - kept.fraction);
    let area = (cell.area + gain).max(0.0);
    cell.interface_centroid += offset * (gain / area.max(change.length()).max(f64::MIN_POSITIVE));
    (cell.area, cell.area_vector) = (area, cell.area_vector + change);
    kept
}
