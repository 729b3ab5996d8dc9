//! Collects the warnings about a result.

use crate::band::Band;
use crate::context::{Context, Role};
use crate::cut::{Cuts, Seeds};
use crate::geometry::Bounds;
use crate::phase::Body;
use crate::ranks::Comm;
use crate::scene::{Node, Scene, SceneShape, SceneSurface};
use crate::{Error, Warning};

/// Returns the warnings, which are the same on all ranks. In strict mode the first one that is not
/// merely a note is returned as an error.
pub(crate) fn warnings(
    context: &Context<'_>,
    comm: &Comm<'_>,
    bodies: &[&Body<'_>],
    scene: &Scene<'_>,
    cuts: &Cuts,
    about_signs: Option<Warning>,
) -> Result<Vec<Warning>, Error> {
    let mut warnings = Vec::from_iter(scene.warnings.iter().cloned().chain(about_signs));
    let misses = |body, bounds| Warning::misses_mesh(body, bounds, context.bounds);
    for body in missing_bodies(context, comm, scene, cuts)? {
        let own = scene.surfaces.iter().filter(|surface| surface.body == body);
        warnings.push(misses(body, own.fold(Bounds::EMPTY, |all, own| all.union(own.bounds))));
    }
    for (body, part) in bodies.iter().enumerate() {
        if let Body::Shape(shape) = part {
            warnings.extend(
                SceneShape::new(context, &context.options.periods, shape)?.warnings(context, body),
            );
        }
    }
    let [capped, unresolved] = [cuts.capped, cuts.unresolved].map(|cells| comm.count(cells));
    warnings.extend((capped > 0).then_some(Warning::LevelCapped { cells: capped }));
    warnings.extend((unresolved > 0).then_some(Warning::OverlapUnresolved { cells: unresolved }));
    let cells = comm.count(cuts.overworked.len());
    if cells > 0 {
        let join = |(all, most): (Bounds, f64), &(bounds, error): &(Bounds, f64)| {
            (all.union(bounds), most.max(error))
        };
        let (place, error) = cuts.overworked.iter().fold((Bounds::EMPTY, 0.0), join);
        let error = comm.gather(&[error]).into_iter().flatten().fold(0.0, f64::max);
        warnings.push(Warning::WorkLimit {
            cells,
            error,
            place: comm.union_of_bounds(place).into(),
        });
    }
    warnings.sort_by_key(Warning::rank);
    match warnings.iter().find(|warning| !warning.is_note()) {
        Some(warning) if context.strict => Err(Error::Strict(Box::new(warning.clone()))),
        _ => Ok(warnings),
    }
}

/// Returns the bodies that have triangles but meet no cell of any rank.
fn missing_bodies(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &Scene<'_>,
    cuts: &Cuts,
) -> Result<Vec<usize>, Error> {
    if context.role == Role::Block {
        return Ok(Vec::new());
    }
    let mut is_met = vec![0; scene.surfaces.iter().map(|own| own.body + 1).max().unwrap_or(0)];
    scene.surfaces.iter().for_each(|surface| is_met[surface.body] |= u8::from(surface.is_met));
    cuts.met.iter().for_each(|&primitive| is_met[scene.surfaces[primitive as usize].body] = 1);
    let (mut is_met, mut missing) = (comm.union_of_bits(is_met), Vec::new());
    let context = &Context { progress: None, ..context.for_sides() };
    for index in 0..scene.surfaces.len() {
        let SceneSurface { body, ref triangles, ref sides, .. } = scene.surfaces[index];
        if is_met[body] == 1 || triangles.is_empty() {
            continue;
        }
        let meets = if sides.is_none() && (context.cells.is_subset() || context.role != Role::Whole)
        {
            // This call does not visit all cells, so the mesh's bounding box stands in for them.
            triangles
                .clone()
                .any(|triangle| Bounds::of(scene.triangle(triangle)).overlaps(context.bounds))
        } else {
            // Other bodies may have hidden the surface, so the mesh is cut by it alone.
            let is_all = matches!(scene.expression[..], [Node::Primitive { primitive, .. }] if primitive as usize == index);
            let cut = || {
                Band::new(context, scene, &[Node::of(index as u32)])?.cut(
                    context,
                    scene,
                    Seeds::Unwanted,
                )
            };
            !is_all && sides.is_none() && !comm.agree(cut())?.met.is_empty()
        };
        is_met[body] = u8::from(comm.count(meets.into()) > 0);
        missing.push(body);
    }
    missing.sort_unstable();
    missing.dedup();
    missing.retain(|&body| is_met[body] == 0);
    Ok(missing)
}
