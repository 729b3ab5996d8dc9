//! The side of an open surface at points whose closest point of it lies behind a wall.
//!
//! In one leg of a U-tube, the level in the other leg may be the nearest, and it says nothing of
//! the side. But if a wall is nearer than the surface, nothing lies between the point and the cell
//! at that wall, so both are on the same side.

use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::{Bounds, Section};

/// A cell at a wall of the mesh.
#[derive(Clone, Copy)]
pub(crate) struct WallCell {
    /// Just inside the wall.
    pub(crate) point: DVec3,
    /// How far from `point` the wall that this cell stands for may be.
    pub(crate) radius: f64,
    /// Whether the cell is behind the surface, unless the surface cuts it.
    pub(crate) is_inside: Option<bool>,
    /// Whether the closest point of the surface gives the other side.
    pub(crate) is_misjudged: bool,
}

/// The wall cells of all ranks, for one surface.
pub(crate) struct WallSides {
    cells: RTree<GeomWithData<[f64; 3], WallCell>>,
    section: Option<Section>,
}

impl WallSides {
    pub(crate) fn new(cells: Vec<WallCell>, section: Option<Section>) -> Self {
        let entry = |cell: WallCell| GeomWithData::new(in_plane(section, cell.point).into(), cell);
        Self { cells: RTree::bulk_load(cells.into_iter().map(entry).collect()), section }
    }

    /// A signed distance from the closest point, with the sign that the mesh gives it.
    pub(super) fn corrected(&self, point: DVec3, distance: f64) -> f64 {
        let Some((cell, to_cell)) = self.nearest(point) else { return distance };
        let trusted_within = to_cell + if cell.is_misjudged { -cell.radius } else { cell.radius };
        match cell.is_inside {
            Some(true) if distance.abs() > trusted_within => -distance.abs(),
            Some(false) if distance.abs() > trusted_within => distance.abs(),
            _ => distance,
        }
    }

    /// Whether a box may reach through a wall. The side may then differ within it, though the
    /// surface misses it.
    pub(crate) fn may_cross_wall(&self, bounds: Bounds) -> bool {
        let nearest = self.nearest(bounds.centre());
        nearest.is_some_and(|(cell, to_cell)| {
            self.size_in_plane(bounds).length() > to_cell - cell.radius
        })
    }

    /// The axis across which to halve such a box, until it is smaller than the cells there.
    pub(crate) fn axis_to_halve(&self, bounds: Bounds) -> Option<usize> {
        let (cell, size) = (self.nearest(bounds.centre())?.0, self.size_in_plane(bounds));
        (size.length() > cell.radius && self.may_cross_wall(bounds)).then(|| size.max_position())
    }

    fn size_in_plane(&self, bounds: Bounds) -> DVec3 {
        bounds.size() * DVec3::from(DVec3::AXES.map(|axis| in_plane(self.section, axis).length()))
    }

    fn nearest(&self, point: DVec3) -> Option<(WallCell, f64)> {
        let point = in_plane(self.section, point);
        let entry = self.cells.nearest_neighbor(point.into())?;
        Some((entry.data, point.distance((*entry.geom()).into())))
    }
}

fn in_plane(section: Option<Section>, vector: DVec3) -> DVec3 {
    section.map_or(vector, |plane| plane.flatten(vector))
}
