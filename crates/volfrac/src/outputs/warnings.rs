//! Collects the warnings about a result.

use std::collections::BTreeSet;

use crate::context::{Context, Role};
use crate::geometry::Bounds;
use crate::phase::Body;
use crate::ranks::Comm;
use crate::scene::{Scene, SceneShape, Walls, meets_a_cell};
use crate::sinks::VolumeSink;
use crate::{Error, Warning};

/// Returns the warnings, which are the same on all ranks. In strict mode the first one that is not
/// merely a note is returned as an error.
pub(crate) fn warnings(
    context: &Context<'_>,
    comm: &Comm<'_>,
    bodies: &[&Body<'_>],
    scene: &Scene<'_>,
    cuts: &VolumeSink,
    about_signs: Option<Warning>,
) -> Result<Vec<Warning>, Error> {
    let mut warnings = Vec::from_iter(scene.warnings.iter().cloned().chain(about_signs));
    for body in missing_bodies(context, comm, scene, cuts) {
        let parts = scene.surfaces().filter(|surface| surface.body == body);
        let bounds = parts.map(|part| part.bounds).fold(Bounds::EMPTY, Bounds::union);
        warnings.push(Warning::misses_mesh(body, bounds, context.bounds));
    }
    for (body, part) in bodies.iter().enumerate() {
        if let Body::Shape(shape) = part {
            let shape = SceneShape::new(context, &context.options.periods, shape)?;
            warnings.extend(shape.warnings(context, body));
        }
    }
    let [capped, unresolved] = [cuts.capped, cuts.unresolved].map(|cells| comm.count(cells));
    warnings.extend((capped > 0).then_some(Warning::LevelCapped { cells: capped }));
    warnings.extend((unresolved > 0).then_some(Warning::OverlapUnresolved { cells: unresolved }));
    warnings.extend(work_limit(comm, cuts.overworked.iter().copied()));
    warnings.sort_by_key(Warning::rank);
    match warnings.iter().find(|warning| !warning.is_note()) {
        Some(warning) if context.strict => Err(Error::Strict(Box::new(warning.clone()))),
        _ => Ok(warnings),
    }
}

/// Returns the warning about the cells of all ranks that reached the limit of work, if there are any.
/// Each is given by its box and its error.
pub(crate) fn work_limit(
    comm: &Comm<'_>,
    overworked: impl ExactSizeIterator<Item = (Bounds, f64)>,
) -> Option<Warning> {
    let cells = comm.count(overworked.len());
    (cells > 0).then(|| {
        let (place, error) = overworked
            .fold((Bounds::EMPTY, 0.0), |all, cell| (all.0.union(cell.0), cell.1.max(all.1)));
        let error = comm.gather(&[error]).into_iter().flatten().fold(0.0, f64::max);
        Warning::WorkLimit { cells, error, place: comm.union_of_bounds(place).into() }
    })
}

/// Returns the bodies that have triangles but meet no cell of any rank.
fn missing_bodies(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &Scene<'_>,
    cuts: &VolumeSink,
) -> BTreeSet<usize> {
    if context.role == Role::Block {
        return BTreeSet::new();
    }
    let mut is_met = vec![0; scene.surfaces().map(|surface| surface.body + 1).max().unwrap_or(0)];
    scene.surfaces().for_each(|surface| is_met[surface.body] |= u8::from(surface.is_met));
    cuts.met.iter().for_each(|&primitive| is_met[scene.body(primitive)] = 1);
    let mut is_met = comm.union_of_bits(is_met);
    // Other bodies may have hidden a surface from the kernels, or the call may not cut all cells.
    let is_partial = context.cells.is_subset() || context.role != Role::Whole;
    let is_alone =
        !is_partial && !context.extras.geometry && scene.lone_surface(&scene.expression).is_some();
    for surface in scene.surfaces() {
        if !is_alone && surface.sides.is_none() && is_met[surface.body] == 0 {
            let mut triangles = surface.triangles.clone().map(|number| surface.triangle(number));
            is_met[surface.body] = u8::from(if is_partial {
                triangles.any(|triangle| Bounds::of(triangle).overlaps(context.bounds))
            } else {
                meets_a_cell(context, triangles, Walls::Count)
            });
        }
    }
    let is_met = comm.union_of_bits(is_met);
    let surfaces = scene.surfaces().filter(|surface| !surface.triangles.is_empty());
    surfaces.map(|surface| surface.body).filter(|&body| is_met[body] == 0).collect()
}
