//! All or nothing, by the side of one point.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::Error;
use crate::context::Context;
use crate::cut::InterfaceCell;
use crate::geometry::Bounds;
use crate::geometry::tolerance::GRAZE;
use crate::scene::{Scene, expression};

/// Whether a point of a cell is in the phase. One on a body's boundary, to rounding, is in that body.
pub(crate) fn holds_point(
    context: &Context<'_>,
    scene: &Scene<'_>,
    cell: usize,
    point: DVec3,
) -> bool {
    let position = || context.cells.tree().position_of(cell, context.cells.inner_point(cell));
    let tie = GRAZE * context.bounds.magnitude();
    let side = expression::narrow(&scene.expression, &mut Vec::new(), &mut |leaf| {
        let known = match scene.surface(leaf).and_then(|surface| surface.sides.as_ref()) {
            Some(sides) => sides.holds(position()),
            None => scene.leaf(leaf).holds_box(Bounds::of([point]).grown(tie)),
        };
        known.or_else(|| Some(scene.leaf(leaf).distance(point) <= tie))
    });
    side == Some(true)
}

/// Gives each cut cell the side of its centre.
pub(crate) fn round_by_centres(
    context: &Context<'_>,
    scene: &Scene<'_>,
    interface: &mut [InterfaceCell],
) -> Result<(), Error> {
    let round = |buffer: &mut Polyhedron, index: usize, sides: &mut Vec<f64>| {
        let (cell, alpha) = (interface[index].cell as usize, interface[index].alpha);
        let mut holds = || {
            holds_point(
                context,
                scene,
                cell,
                context.cells.mesh.centre(context.cells.id(cell), buffer),
            )
        };
        sides.push(if alpha.fract() == 0.0 { alpha } else { holds().into() });
        Ok(())
    };
    let sides =
        Context { progress: None, ..*context }.each(interface.len(), Polyhedron::default, round)?;
    interface.iter_mut().zip(sides.concat()).for_each(|(cut, side)| cut.alpha = side);
    Ok(())
}
