//! Chooses one wet area for a face whose two cells computed different ones.
//!
//! A curved surface that runs within rounding of a face has no certain side there, and beyond the
//! rim of a sheet the side is a guess. The drier result is kept, as if the phase had shrunk, and
//! the other cell takes the difference as interface that lies on the face. So the area vectors of
//! every cell sum to zero, and that area is counted once.

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, FaceId};

use super::{Fractions, MomentTable, Moments};
use crate::geometry::tolerance::SAME_WETNESS;
use crate::mesh::AnyMesh;
use crate::sinks::{CellMoments, FaceMoments};

/// The wet part of a face, as computed by one of its two cells.
#[derive(Clone, Copy)]
pub(crate) struct View {
    fraction: f64,
    /// The wet area vector, pointing out of that cell.
    outward: DVec3,
    centroid: DVec3,
    /// The area vector of that cell's interface if a curved surface contributes to it, or else
    /// zero.
    curved: DVec3,
    /// Whether the view is certain, as it is from a cell that no surface comes near.
    is_sure: bool,
}

impl Moments<'_> {
    /// Returns the wet part of a boundary face as its owner cell sees it.
    pub(crate) fn view(&self, face: FaceId) -> View {
        self.view_from(self.mesh.face_cells(face).0, face, self.of_face(face))
    }

    /// Returns the view of `face` from `cell`. `wet` is what the cell computed for that face, if
    /// anything.
    pub(super) fn view_from(&self, cell: CellId, face: FaceId, wet: Option<&FaceMoments>) -> View {
        let sign = if self.mesh.face_cells(face).0 == cell { 1.0 } else { -1.0 };
        let Some(&FaceMoments { fraction, area_vector, centroid, is_curved, .. }) = wet else {
            let fraction = self.alpha.of(cell.index()).round();
            let outward = sign * fraction * DVec3::from(self.mesh.face_area(face));
            let centroid = self.mesh.face_centre(face).into();
            return View { fraction, outward, centroid, curved: DVec3::ZERO, is_sure: true };
        };
        let curved = if is_curved { self.interface_area_vector(cell).into() } else { DVec3::ZERO };
        View { fraction, outward: sign * area_vector, centroid, curved, is_sure: false }
    }
}

impl View {
    /// How many numbers encode one view.
    pub(super) const NUMBERS: usize = 11;

    /// Encodes the view as numbers that ranks can exchange.
    pub(super) fn numbers(&self) -> impl Iterator<Item = f64> + use<> {
        let vectors = [self.outward, self.centroid, self.curved].map(<[f64; 3]>::from);
        [self.fraction, self.is_sure.into()].into_iter().chain(vectors.into_iter().flatten())
    }

    /// Decodes what `numbers` encoded.
    pub(super) fn of_numbers(numbers: &[f64]) -> Self {
        let [outward, centroid, curved] =
            [2, 5, 8].map(|start| DVec3::from_slice(&numbers[start..]));
        Self { fraction: numbers[0], outward, centroid, curved, is_sure: numbers[1] == 1.0 }
    }

    /// Whether the two views agree on the wet fraction, to within rounding.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        (self.fraction - other.fraction).abs() <= SAME_WETNESS
    }

    /// Whether `other` overrules this view. A certain view overrules an uncertain one that differs,
    /// and otherwise the drier view wins.
    pub(super) fn yields_to(&self, other: &Self) -> bool {
        if self.is_sure == other.is_sure {
            other.fraction < self.fraction
        } else {
            other.is_sure && !self.is_same(other)
        }
    }

    /// Turns this view into the face's final entry. `by_owner` says whether it is the view from the
    /// face's owner or from the other side.
    pub(super) fn to_entry(self, face: FaceId, by_owner: bool) -> FaceMoments {
        let Self { fraction, outward, centroid, .. } = self;
        let area_vector = if by_owner { outward } else { -outward };
        FaceMoments { face, by_owner, is_curved: false, fraction, area_vector, centroid }
    }
}

/// A cell, its overruled view of a face, and the view that was kept.
pub(super) type Concession = (CellId, View, View);

/// Adds to each overruled cell's interface the difference between its view of the face and the one
/// that was kept. The table's cells stay in ascending order.
pub(super) fn concede(
    mesh: &dyn AnyMesh,
    alpha: &Fractions,
    table: &mut MomentTable,
    concessions: &[Concession],
) {
    let overruled = concessions.iter().map(|concession| concession.0);
    let mut new = Vec::from_iter(overruled.filter(|&cell| table.place_of(cell).is_none()));
    new.sort_unstable();
    new.dedup();
    let mut shape = Polyhedron::default();
    for &cell in &new {
        mesh.load(cell, &mut shape);
        let centroid = shape.origin() + shape.centroid();
        table.cells.push(CellMoments {
            cell,
            alpha: alpha.of(cell.index()),
            phase_centroid: centroid,
            area: 0.0,
            area_vector: DVec3::ZERO,
            interface_centroid: centroid,
        });
    }
    if !new.is_empty() {
        table.cells.sort_by_key(|moments| moments.cell);
    }
    for &(cell, lost, kept) in concessions {
        let Some(index) = table.place_of(cell) else { continue };
        let (cell, change) = (&mut table.cells[index], lost.outward + kept.outward);
        // A change that points against the normal of a curved surface removes area that was already
        // counted.
        let is_loss = change.dot(lost.curved + kept.curved) < 0.0;
        let gain = if is_loss { -change.length() } else { change.length() };
        let from = |view: View| view.fraction * (view.centroid - cell.interface_centroid);
        let offset = (from(lost) - from(kept)) / (lost.fraction - kept.fraction);
        let area = (cell.area + gain).max(0.0);
        cell.interface_centroid +=
            offset * (gain / area.max(change.length()).max(f64::MIN_POSITIVE));
        (cell.area, cell.area_vector) = (area, cell.area_vector + change);
    }
}
