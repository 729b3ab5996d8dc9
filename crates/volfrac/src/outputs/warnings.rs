//! What the user should know about a result.

use crate::band::Band;
use crate::context::Context;
use crate::cut::{Cuts, Seeds};
use crate::geometry::Bounds;
use crate::method::Algorithm;
use crate::phase::{Body, Phase};
use crate::ranks::Link;
use crate::scene::Scene;
use crate::{Error, Warning};

/// The same on all ranks. In strict mode the first is an error.
pub(crate) fn warnings(
    context: &Context<'_>,
    link: &Link<'_>,
    phase: &Phase<'_>,
    scene: &mut Scene<'_>,
    cuts: &Cuts,
) -> Result<Vec<Warning>, Error> {
    let mut warnings = std::mem::take(&mut scene.warnings);
    let misses = |body, bounds| Warning::misses_mesh(body, bounds, context.bounds);
    for index in missing_surfaces(context, link, scene, cuts)? {
        warnings.push(misses(
            scene.surfaces[index].body,
            scene.surfaces[index].surface.bounds().into(),
        ));
    }
    for (body, part) in
        phase.bodies().into_iter().enumerate().filter(|_| context.options.periods.is_empty())
    {
        let Body::Shape(shape) = part else { continue };
        let boxes = || shape.solids().iter().filter_map(|solid| solid.bounds());
        if boxes().next().is_some() && !boxes().any(|bounds| bounds.overlaps(context.bounds)) {
            warnings.push(misses(body, boxes().fold(Bounds::EMPTY, Bounds::union)));
        }
    }
    let [capped, unresolved] = [cuts.capped, cuts.unresolved].map(|cells| link.count(cells));
    warnings.extend((capped > 0).then_some(Warning::LevelCapped { cells: capped }));
    warnings.extend((unresolved > 0).then_some(Warning::OverlapUnresolved { cells: unresolved }));
    match warnings.first() {
        Some(warning) if context.options.strict => Err(Error::Strict(Box::new(warning.clone()))),
        _ => Ok(warnings),
    }
}

/// The surfaces that meet no cell of any rank.
fn missing_surfaces(
    context: &Context<'_>,
    link: &Link<'_>,
    scene: &mut Scene<'_>,
    cuts: &Cuts,
) -> Result<Vec<usize>, Error> {
    let surfaces = &scene.surfaces[..scene.surface_count()];
    let mut is_met: Vec<_> = surfaces
        .iter()
        .map(|surface| u8::from(surface.is_met || surface.triangles.is_empty()))
        .collect();
    cuts.met.iter().for_each(|&leaf| is_met[leaf as usize] = 1);
    let (context, mut missing) =
        (&Context { algorithm: Algorithm::Smci, progress: None, ..*context }, Vec::new());
    for (index, _) in link.union_of_bits(is_met).into_iter().enumerate().filter(|met| met.1 == 0) {
        let meets = if context.cells.is_subset() {
            // The other cells are not looked at, so the box around them stands in.
            let mut triangles = scene.surfaces[index].triangles.clone();
            triangles.any(|triangle| Bounds::of(scene.triangle(triangle)).overlaps(context.bounds))
        } else {
            // Other bodies may have hidden it.
            let cut =
                |scene: &Scene<'_>| Band::new(context, scene).cut(context, scene, Seeds::Unwanted);
            scene
                .lone_surface(&scene.expression)
                .is_none_or(|lone| lone.0.body != scene.surfaces[index].body)
                && scene.surfaces[index].sides.is_none()
                && !link.agree(scene.with_only(index, cut))?.met.is_empty()
        };
        missing.extend((link.count(meets.into()) == 0).then_some(index));
    }
    Ok(missing)
}
