//! The check that the phase does not depend on a formula at a point where the formula is undefined.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::TIE;
use crate::geometry::{Bounds, absolute_bounds, box_corners, encloses, magnitude};
use crate::scene::{AnyPrimitive, Scene, expression};

/// How often a cell's box is halved along each axis in the search for an undefined point.
const LEVELS: u32 = 3;

/// Returns an error if the phase depends on a formula at a point of the mesh where it is undefined.
/// Points are sampled only in the cells in which interval arithmetic cannot rule that out.
pub(crate) fn check_domains(context: &Context<'_>, scene: &Scene<'_>) -> Result<(), Error> {
    for primitive in expression::primitives(&scene.domain_expression) {
        let AnyPrimitive::Formula(whole) = &scene.primitives[primitive as usize] else { continue };
        if whole.formula.is_defined_everywhere() {
            continue;
        }
        let is_doubtful = |bounds: Bounds| {
            whole.formula.may_be_undefined(bounds)
                && matters(scene, primitive, |other| scene.primitive(other).classify_box(bounds))
        };
        let (tree, mut cells) = (context.cells.tree(), Vec::new());
        tree.for_each_where(is_doubtful, |cell| cells.push(cell));
        cells.sort_unstable();
        let search = |shape: &mut Polyhedron, index: usize, _: &mut ()| {
            context.cells.load(cells[index], shape)?;
            let fault_at = |point: DVec3| {
                let side = |other| Some(scene.primitive(other).distance(point) < 0.0);
                let fault = whole.formula.fault_at(point)?;
                (encloses(shape, point - shape.origin()) && matters(scene, primitive, side))
                    .then_some(fault)
            };
            // An undefined region that enters the cell only by the few digits of a mesh file is
            // meant to end on a face, so the search box is shrunk by that much.
            let bounds = absolute_bounds(shape);
            let margin = (TIE * magnitude(shape)).min(bounds.size().min_element() / 64.0);
            let mut pending = vec![(bounds.grown(-margin), 0)];
            while let Some((bounds, level)) = pending.pop() {
                if !is_doubtful(bounds) {
                    continue;
                }
                let (centre, corners) = (bounds.centre(), box_corners(bounds));
                fault_at(centre).map_or(Ok(()), Err)?;
                if level == 0 {
                    corners.into_iter().find_map(fault_at).map_or(Ok(()), Err)?;
                }
                if level < LEVELS {
                    pending.extend(corners.map(|corner| (Bounds::of([corner, centre]), level + 1)));
                }
            }
            Ok(())
        };
        Context { progress: None, ..*context }.each(cells.len(), Polyhedron::default, search)?;
    }
    Ok(())
}

/// Whether the phase still depends on `primitive` once the other primitives are replaced by their
/// sides, as far as those are `known`.
fn matters(scene: &Scene<'_>, primitive: u32, known: impl Fn(u32) -> Option<bool>) -> bool {
    let mut side = |other| if other == primitive { None } else { known(other) };
    let rest = expression::narrowed(&scene.domain_expression, &mut side);
    expression::primitives(&rest).any(|other| other == primitive)
}
