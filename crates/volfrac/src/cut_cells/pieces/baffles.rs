//! Finds the triangles of the baffles that may cut each cell.

use glam::DVec3;

use super::contact::Baffles;
use crate::Error;
use crate::band::Band;
use crate::context::Context;
use crate::geometry::tolerance::{ON_WALL, ON_WALL_IN_CELLS};
use crate::geometry::{Polygon, magnitude, total_area};
use crate::phase::Phase;
use crate::scene::{Node, Scene};
use crate::sinks::Cell;

/// The triangles of the baffles, each with a cell that it may cut or touch, sorted by cell.
#[derive(Default)]
pub(super) struct BaffleCells(Vec<(u32, [DVec3; 3])>);

impl BaffleCells {
    pub(super) fn new(context: &Context<'_>, baffles: &Phase<'_>) -> Result<Self, Error> {
        let (scene, mut found) = (Scene::of_baffles(context, baffles)?, Vec::new());
        for (primitive, surface) in (0..).zip(scene.surfaces()) {
            let band = Band::new(context, &scene, &[Node::of(primitive)])?;
            for candidate in
                (0..band.len()).map(|entry| band.candidate(context.cells.tree(), entry))
            {
                found.extend(
                    candidate
                        .triangles
                        .iter()
                        .map(|&number| (candidate.cell as u32, surface.triangle(number))),
                );
            }
        }
        found.sort_by_key(|entry| entry.0);
        Ok(Self(found))
    }

    /// Returns the cells near a baffle, some of them more than once.
    pub(super) fn cells(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|entry| entry.0)
    }

    pub(super) fn near(&self, cell: &Cell<'_>) -> Baffles {
        let (index, origin) = (cell.id.index() as u32, cell.shape.origin());
        let from = &self.0[self.0.partition_point(|entry| entry.0 < index)..];
        let near = from.iter().take_while(|entry| entry.0 == index);
        let triangles = near
            .filter_map(|entry| Polygon::new(entry.1.map(|corner| corner - origin).into()))
            .collect();
        let thickness = 2.0 * cell.volume / total_area(cell.shape);
        Baffles {
            triangles,
            gap: (ON_WALL * magnitude(cell.shape)).min(ON_WALL_IN_CELLS * thickness),
        }
    }
}
