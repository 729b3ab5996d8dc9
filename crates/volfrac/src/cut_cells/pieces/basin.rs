//! The one component of the phase that contains a given point.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;

use super::baffles::BaffleCells;
use super::{Beyond, Draft, Pieces};
use crate::Error;
use crate::cut_cells::CutCells;
use crate::geometry::tolerance::{GRAZE, TIE};
use crate::geometry::{Bounds, absolute_bounds};
use crate::mesh::grid;

/// One component of the phase.
pub(crate) struct Basin {
    /// The cells of this rank that it reaches, in ascending order, each with its fraction.
    pub(crate) fractions: Vec<(u32, f64)>,
    /// Its volume over all ranks.
    pub(crate) volume: f64,
    /// Whether it wets a wall of the mesh other than a floor, or the front and back of a 2D mesh.
    pub(crate) reaches_a_side: bool,
    /// The pieces of the whole phase, and its number among their components.
    pub(crate) pieces: Pieces,
    pub(crate) component: u32,
    /// A point within its lowest piece.
    pub(crate) bottom: DVec3,
}

/// Returns the wet cells whose boxes contain a point.
pub(super) fn cells_around(cut_cells: &CutCells<'_>, point: DVec3) -> Vec<u32> {
    let (cells, mut shape) = (cut_cells.context.cells, Polyhedron::default());
    let around = Bounds::of([point]).grown(GRAZE * cut_cells.context.bounds.magnitude());
    let candidates = match cells.grid() {
        Some(grid) => Vec::from_iter(grid::rows(
            grid,
            grid::locate(grid, around.low),
            grid::locate(grid, around.high),
        )),
        None => cut_cells.outputs.fractions.runs().map(|run| run.0).collect(),
    };
    let is_around = |&cell: &usize| {
        cells.mesh.load(CellId::new(cell), &mut shape);
        absolute_bounds(&shape).overlaps(around)
    };
    candidates.into_iter().flatten().filter(is_around).map(|cell| cell as u32).collect()
}

impl CutCells<'_> {
    /// Returns the component that contains a point, or `None` if the point is not in the phase. `up`
    /// tells what is low. All ranks call this together.
    pub(crate) fn basin(&self, point: DVec3, up: DVec3) -> Result<Option<Basin>, Error> {
        let mut draft = Draft::new(self, &BaffleCells::default(), Some(point))?;
        let (found, numbers) = draft.finish(self)?;
        let held = draft.dissected.iter().filter_map(|(cell, _)| {
            let piece = draft.wet.first_piece(CellId::new(cell.cell as usize))? + cell.holder?;
            Some(f64::from(found.pieces[numbers[piece as usize]? as usize].component))
        });
        let component = self.comm.least(vec![held.fold(f64::INFINITY, f64::min)])[0];
        if !component.is_finite() {
            return Ok(None);
        }
        let component = component as u32;
        let mut fractions = Vec::new();
        for (cell, portion) in found.portions_of(component) {
            let alpha = self.outputs.fractions.of(cell) * portion;
            fractions.extend((alpha > 0.0).then_some((cell as u32, alpha)));
        }
        let is_side = |area: DVec3| {
            let normal = area.normalize_or_zero();
            normal.dot(up) > -1.0 + TIE.sqrt()
                && self.context.section.is_none_or(|section| normal.dot(section.normal).abs() < 0.5)
        };
        let mut on_walls = found.links.iter().filter(|link| link.neighbour == Beyond::Wall);
        let is_at_side = on_walls.any(|link| {
            found.pieces[link.owner as usize].component == component
                && is_side(link.area_vector.into())
        });
        Ok(Some(Basin {
            fractions,
            volume: found.component_volumes[component as usize],
            reaches_a_side: self.comm.count(is_at_side.into()) > 0,
            bottom: self.bottom(&found, component, up)?.unwrap_or(point),
            pieces: found,
            component,
        }))
    }

    /// Returns a point within the lowest piece of a component.
    fn bottom(&self, found: &Pieces, component: u32, up: DVec3) -> Result<Option<DVec3>, Error> {
        // A point in a sliver could not be found again.
        let members = || found.pieces.iter().filter(|piece| piece.component == component);
        let largest = members().map(|piece| piece.volume).fold(0.0, f64::max);
        let height = |centroid: [f64; 3]| up.dot(centroid.into());
        let lowest = members()
            .filter(|piece| piece.volume > TIE * largest)
            .min_by(|a, b| height(a.centroid).total_cmp(&height(b.centroid)));
        let cells = Vec::from_iter(lowest.map(|piece| piece.cell.index() as u32));
        let inner =
            self.dissect(&cells, &BaffleCells::default(), None)?.0.first().zip(lowest).and_then(
                |(cell, lowest)| {
                    let distance = |piece: &&super::cell::Lump| {
                        (cell.origin + piece.moment / piece.volume).distance(lowest.centroid.into())
                    };
                    let pieces = cell.pieces.iter().filter(|piece| piece.volume > 0.0);
                    Some(
                        cell.origin
                            + pieces.min_by(|a, b| distance(a).total_cmp(&distance(b)))?.inner.0,
                    )
                },
            );
        let all = self
            .comm
            .gather(&Vec::from_iter(inner.into_iter().flat_map(|point| point.to_array())))
            .concat();
        Ok(all
            .chunks_exact(3)
            .map(DVec3::from_slice)
            .min_by(|a, b| up.dot(*a).total_cmp(&up.dot(*b))))
    }
}
