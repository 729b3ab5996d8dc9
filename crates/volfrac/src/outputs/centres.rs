//! Classifies single points, and rounds fractions to 0 or 1 by the side of the cell centre.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::Error;
use crate::band::Locator;
use crate::context::Context;
use crate::geometry::Bounds;
use crate::geometry::tolerance::GRAZE;
use crate::scene::{Scene, expression};
use crate::sinks::InterfaceCell;

/// Whether a point of a cell is in the phase. A point within rounding of a body's boundary counts
/// as inside that body.
pub(crate) fn contains_point(
    context: &Context<'_>,
    scene: &Scene<'_>,
    locator: &Locator,
    cell: usize,
    point: DVec3,
) -> bool {
    let tie = GRAZE * context.bounds.magnitude();
    let around = Bounds::of([point]).grown(tie);
    let near = locator.near(scene, &scene.expression, around);
    let side = expression::narrow(near, &mut Vec::new(), &mut |primitive| {
        let known = scene.classify_in_cell(primitive, cell, around);
        known.or_else(|| Some(scene.primitive(primitive).distance(point) <= tie))
    });
    side == Some(true)
}

/// Sets the fraction of each cut cell to 1 if its centre is in the phase, and otherwise to 0.
pub(crate) fn round_by_centres(
    context: &Context<'_>,
    scene: &Scene<'_>,
    interface: &mut [InterfaceCell],
) -> Result<(), Error> {
    let locator = &Locator::new(context.cells.bounds());
    let round = |buffer: &mut Polyhedron, index: usize, sides: &mut Vec<f64>| {
        let (cell, alpha) = (interface[index].cell as usize, interface[index].alpha);
        let mut centre = || context.cells.mesh.ball(context.cells.id(cell), buffer).0;
        let mut contains = || contains_point(context, scene, locator, cell, centre());
        sides.push(if alpha.fract() == 0.0 { alpha } else { contains().into() });
        Ok(())
    };
    let sides =
        Context { progress: None, ..*context }.each(interface.len(), Polyhedron::default, round)?;
    interface.iter_mut().zip(sides.concat()).for_each(|(cut, side)| cut.alpha = side);
    Ok(())
}
