//! Cutting the cells at the rim of a divider, which is a sheet from wall to wall.
//!
//! The skirt that extends the sheet may end just beyond the walls. So no ray from the apex may
//! leave the cell, or it could pass around the end of the skirt.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::triangles::{Kernel, Portion};
use crate::geometry::tolerance::SLIVER_PIECE;
use crate::geometry::{Convex, mean};

/// Returns how much of a cell at a rim is inside. If no apex sees the whole cell, it is split into
/// convex pieces, and `is_inside` gives the side of each piece that the triangles do not cut.
pub(super) fn portion(
    kernel: &mut Kernel,
    cell: &Polyhedron,
    volume: f64,
    triangles: &[[DVec3; 3]],
    is_inside: impl Fn(DVec3) -> bool,
) -> Portion {
    if let Some(view) = kernel.best_view(cell, volume, triangles, |view| view.sees_all) {
        return view.portion;
    }
    let mut shape = Polyhedron::default();
    let (mut inside, mut total) = (0.0, 0.0);
    let (mut has_wet, mut has_dry) = (false, false);
    for piece in Convex::true_pieces(cell) {
        piece.write_to(cell.origin(), &mut shape);
        let size = shape.volume();
        let alpha = match kernel.cut(&shape, size, triangles) {
            Portion::Fraction(alpha) => alpha,
            _ => f64::from(is_inside(mean(piece.points()))),
        };
        (inside, total) = (inside + alpha * size, total + size);
        let counts = size > SLIVER_PIECE * volume;
        has_wet |= counts && alpha > 0.0;
        has_dry |= counts && alpha < 1.0;
    }
    let alpha = (inside / total).clamp(0.0, 1.0);
    if has_wet && has_dry { Portion::Fraction(alpha) } else { Portion::Uniform }
}
