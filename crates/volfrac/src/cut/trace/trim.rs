//! Trims long triangles in thin cells.
//!
//! The rounding error of clipping is proportional to a triangle's length. In a thin cell that is a
//! large fraction of the thickness, and projecting onto the broad faces turns it into an error of
//! area.

use glam::DVec2;
use mesh_core::internal::Polyhedron;

use super::interface::Interface;
use crate::cut::triangles::Clipped;
use crate::geometry::tolerance::THIN_CELL;
use crate::geometry::{Bounds, range, total_area};
use crate::sinks::Triangle;

/// Whether the cell is so thin, compared with the extent of the triangles, that they need trimming.
pub(super) fn is_thin(cell: &Polyhedron, triangles: &[Triangle]) -> bool {
    let boxes = triangles.iter().map(|triangle| Bounds::of(triangle.corners));
    boxes.fold(Bounds::EMPTY, Bounds::union).radius() * total_area(cell) > THIN_CELL * cell.volume()
}

/// Clips the triangles that reach far above or below the cell to a slab three times its thickness.
pub(super) fn to_slab(cell: &Polyhedron, interface: &mut Interface) {
    let areas = cell.facets().iter().map(|facet| facet.area);
    let Some(up) = areas.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())) else {
        return;
    };
    let [bottom, top] = range(cell.corners().iter().map(|corner| up.dot(*corner)));
    let thickness = top - bottom;
    interface.replace_each(|triangle @ Triangle { corners: [a, b, c], .. }, triangles| {
        let heights = [a, b, c].map(|corner| up.dot(corner - cell.origin()));
        let [least, greatest] = range(heights.into_iter());
        if greatest - least <= 16.0 * thickness {
            return triangles.push(triangle);
        }
        let mut polygon = Clipped::triangle();
        polygon.clip(heights.map(|height| height - (bottom - thickness)));
        polygon.clip(heights.map(|height| top + thickness - height));
        let place = |corner: DVec2| a + corner.x * (b - a) + corner.y * (c - a);
        triangles.extend(polygon.fan().map(|(piece, _)| triangle.part(piece.map(place))));
    });
}
