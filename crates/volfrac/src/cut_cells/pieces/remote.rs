//! The links through open faces: those that are shared with another rank, and those on periodic
//! sides. The cells beyond them send their windows.

use glam::DVec3;
use mesh_core::{CellId, FaceId};
use rustc_hash::FxHashMap;
use surface_octree::internal::BoxTree;

use super::contact::{Gauge, Window};
use super::links::FaceLinks;
use super::{Beyond, Draft};
use crate::context::Role;
use crate::cut::dissect::Sides;
use crate::cut_cells::CutCells;
use crate::geometry::tolerance::SIX_DIGITS;
use crate::geometry::{Plane, Polygon};

/// The windows beyond this rank's open faces, each with its rank. Their pieces are that rank's indices.
pub(super) struct OpenFaces {
    rank: u32,
    shared: FxHashMap<FaceId, Vec<(u32, Window)>>,
    /// This rank's wet faces on the periodic sides, sorted.
    periodic_faces: Vec<FaceId>,
    /// The windows of all ranks on the periodic sides, and the tree of their boxes.
    periodic: Vec<(u32, Window)>,
    tree: BoxTree,
    /// The translations to the copies of the mesh that touch it.
    shifts: Vec<DVec3>,
}

/// Returns the wet cells that have a periodic face, each with that face.
fn periodic_faces(cut_cells: &CutCells<'_>) -> Vec<(CellId, FaceId)> {
    let CutCells { context, scene, outputs, .. } = *cut_cells;
    let (mut found, mut faces, mut corners) = (Vec::new(), Vec::new(), Vec::new());
    if context.options.periods.is_empty() || context.role == Role::Block {
        return found;
    }
    for cell in outputs.fractions.runs().flat_map(|run| run.0) {
        context.cells.faces(cell, &mut faces);
        for face in faces.iter().filter(|face| face.across.is_none() && context.is_wall(face)) {
            context.cells.mesh.face_corners(face.face, &mut corners);
            found.extend(
                scene
                    .periodic_sides
                    .contain(corners.iter().copied())
                    .then_some((CellId::new(cell), face.face)),
            );
            corners.clear();
        }
    }
    found
}

/// Returns the cells that have an open face, some of them more than once.
pub(super) fn cells_at_open_faces(cut_cells: &CutCells<'_>) -> Vec<CellId> {
    let shared = cut_cells
        .comm
        .faces()
        .in_order()
        .into_iter()
        .map(|face| cut_cells.context.cells.mesh.face_cells(face).0);
    shared.chain(periodic_faces(cut_cells).into_iter().map(|entry| entry.0)).collect()
}

impl Draft<'_> {
    /// Exchanges the windows in the open faces. All ranks call this together.
    pub(super) fn open_faces(&self, cut_cells: &CutCells<'_>) -> OpenFaces {
        let CutCells { context, comm, .. } = *cut_cells;
        let encoded = |cell: CellId, face: FaceId| {
            let mut numbers = Vec::new();
            if let Some(((dissected, _), first)) =
                self.dissected(cell).zip(self.wet.first_piece(cell))
            {
                dissected.windows_in(face).for_each(|window| window.encode(first, &mut numbers));
            }
            numbers
        };
        let faces = comm.faces().in_order();
        let rows = Vec::from_iter(
            faces.iter().map(|&face| encoded(context.cells.mesh.face_cells(face).0, face)),
        );
        let arrived = comm
            .swap_lists(&rows)
            .into_iter()
            .map(|(rank, numbers)| Window::decode_all(rank, &numbers));
        let shared = faces.iter().copied().zip(arrived).collect();

        let local = periodic_faces(cut_cells);
        let gathered = comm
            .gather(&Vec::from_iter(local.iter().flat_map(|&(cell, face)| encoded(cell, face))));
        let periodic = Vec::from_iter(
            gathered
                .iter()
                .enumerate()
                .flat_map(|(rank, numbers)| Window::decode_all(rank, numbers)),
        );
        let tree = BoxTree::new(
            periodic.iter().map(|(_, window)| window.polygon.bounds.moved(window.origin)),
        );
        let mut periodic_faces = Vec::from_iter(local.into_iter().map(|entry| entry.1));
        periodic_faces.sort_unstable();
        let shifts = self.scene.periodic_sides.neighbours(&context.options.periods);
        OpenFaces { rank: comm.rank() as u32, shared, periodic_faces, periodic, tree, shifts }
    }
}

impl OpenFaces {
    pub(super) fn contains(&self, face: FaceId) -> bool {
        self.shared.contains_key(&face) || self.periodic_faces.binary_search(&face).is_ok()
    }

    /// Adds the links through a window in an open face. `first` is the first piece of its cell.
    pub(super) fn add_links(
        &self,
        gauge: &Gauge<'_>,
        (face, window): (FaceId, &Window),
        first: u32,
        links: &mut FaceLinks,
    ) {
        let mut add = |(rank, other): &(u32, Window), shift: DVec3, tolerance: f64| {
            for opening in gauge.between([window, other], shift, tolerance) {
                let [owner, piece] = opening.pieces;
                let neighbour = if *rank == self.rank {
                    Beyond::Piece(piece)
                } else {
                    Beyond::Remote { rank: *rank, piece }
                };
                links.add(window, &opening, first + owner, neighbour);
            }
        };
        if let Some(others) = self.shared.get(&face) {
            // A file may have the two copies of a face to six digits only.
            let tolerance = SIX_DIGITS
                * (window.origin.abs().max_element() + window.polygon.bounds.magnitude());
            return others.iter().for_each(|other| add(other, DVec3::ZERO, tolerance));
        }
        let (normal, bounds) =
            (window.polygon.plane.normal, window.polygon.bounds.moved(window.origin));
        // Of two faces on one rank, that which faces along some oblique direction has the links.
        let has_local_links = normal.dot(DVec3::new(0.67, 0.56, 0.49)) > 0.0;
        for &shift in self.shifts.iter().filter(|shift| shift.dot(normal) > 0.0) {
            let tolerance = 2.0 * SIX_DIGITS * shift.length();
            let others = self
                .tree
                .overlapping(bounds.moved(-shift).grown(tolerance))
                .into_iter()
                .map(|index| &self.periodic[index as usize]);
            others
                .filter(|other| has_local_links || other.0 != self.rank)
                .for_each(|other| add(other, shift, tolerance));
        }
    }
}

impl Window {
    /// Appends the window as numbers, with `first` added to the index of each piece.
    fn encode(&self, first: u32, numbers: &mut Vec<f64>) {
        let Polygon { ref corners, plane, .. } = self.polygon;
        numbers.extend(
            [corners.len(), self.primitives.len(), self.pieces.len()].map(|count| count as f64),
        );
        numbers.extend([self.origin, plane.normal].iter().chain(corners).flat_map(DVec3::to_array));
        numbers.extend(self.primitives.iter().map(|&primitive| f64::from(primitive)));
        let halves = |&(sides, piece): &(Sides, u32)| {
            [(sides >> 32) as u32, sides as u32, first + piece].map(f64::from)
        };
        numbers.extend(self.pieces.iter().flat_map(halves));
    }

    /// Returns the windows that a rank has encoded.
    fn decode_all(rank: usize, mut numbers: &[f64]) -> Vec<(u32, Self)> {
        let mut decode = || {
            let &[corners, primitives, pieces] = numbers.split_off(..3)? else { return None };
            let mut points = numbers
                .split_off(..6 + 3 * corners as usize)?
                .chunks_exact(3)
                .map(DVec3::from_slice);
            let (origin, normal, corners) =
                (points.next()?, points.next()?, Vec::from_iter(points));
            let primitives = numbers
                .split_off(..primitives as usize)?
                .iter()
                .map(|&primitive| primitive as u32)
                .collect();
            let piece = |row: &[f64]| ((row[0] as Sides) << 32 | row[1] as Sides, row[2] as u32);
            let pieces =
                numbers.split_off(..3 * pieces as usize)?.chunks_exact(3).map(piece).collect();
            let polygon = Polygon::in_plane(Plane::through(*corners.first()?, normal), corners);
            Some(polygon.map(|polygon| (rank as u32, Self { polygon, origin, primitives, pieces })))
        };
        std::iter::from_fn(&mut decode).flatten().collect()
    }
}
