//! The side of the cells that the interface leaves whole.
//!
//! Interface cells part the others into regions, each of one sign. A region under a closed surface
//! asks it once. One beside an open surface takes its sign from seeds: the signs that the cut cells
//! give their neighbours.

mod bulk;
mod depth;
mod flood;
mod seeds;

use sign_diffusion::Sign;

use crate::band::Band;
use crate::context::Context;
use crate::cut::{Cuts, Seeds};
use crate::geometry::Bounds;
use crate::ranks::Link;
use crate::scene::{CellSide, CellSides, Scene, SceneSurface, expression};
use crate::{Error, Warning};

#[derive(Clone)]
pub(crate) struct Signs {
    /// [`Sign::Cut`] for the interface cells.
    pub(crate) cells: Vec<Sign>,
    interface: Vec<u32>,
    /// What a flood changed, in order.
    pub(crate) changes: Option<Vec<SignChange>>,
    /// The cells that are inside and have a neighbour outside, once for each.
    contradicted: Vec<usize>,
    pub(crate) warning: Option<Warning>,
}

#[derive(Clone, Copy)]
pub(crate) struct SignChange {
    pub(crate) cell: u32,
    /// 1 if it came to be inside, −1 if it ceased to be, and else 0.
    pub(crate) gain: i8,
    /// Its volume, if that is at hand.
    pub(crate) volume: Option<f64>,
}

/// What the signs are found from: the band, once it is cut.
#[derive(Clone, Copy)]
pub(crate) struct Signer<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) scene: &'a Scene<'a>,
    pub(crate) band: &'a Band,
    pub(crate) cuts: &'a Cuts,
}

impl Signer<'_> {
    /// With a closed surface each rank works alone, and may flood or not. So both ways agree once.
    pub(crate) fn signs(self, link: &Link<'_>, earlier: Option<Signs>) -> Result<Signs, Error> {
        let flooded = earlier.map(|earlier| self.flood(earlier)).transpose();
        link.agree(
            flooded.and_then(|flooded| flooded.flatten().map_or_else(|| self.bulk(link), Ok)),
        )
    }

    fn interface(self) -> Vec<u32> {
        self.cuts.cells.iter().map(|cut| cut.cell).collect()
    }

    /// A value with the phase's sign in a cell that nothing cuts; for an open surface, its distance.
    fn ask(self, cell: usize) -> f64 {
        let (cells, scene) = (self.context.cells, self.scene);
        let point = cells.inner_point(cell);
        expression::distance(&scene.expression, &mut |leaf| {
            let known = match scene.surface(leaf).and_then(|surface| surface.sides.as_ref()) {
                Some(sides) => sides.holds(cells.tree().position_of(cell, point)),
                None => scene.leaf(leaf).holds_box(Bounds::of([point])),
            };
            known.map_or_else(|| scene.leaf(leaf).distance(point), |inside| 0.5 - f64::from(inside))
        })
    }
}

fn needs_seeds(context: &Context<'_>, surface: &SceneSurface<'_>) -> bool {
    surface.sides.is_none()
        && !surface.triangles.is_empty()
        && (!surface.is_closed() || context.options.propagation.is_some())
}

/// Decides whether the `earlier` signs can be flooded, which drops them if not, and so whether
/// seeds are wanted. A flood needs them, and they are cheap only where one surface is the phase.
pub(crate) fn plan(
    context: &Context<'_>,
    link: &Link<'_>,
    scene: &Scene<'_>,
    earlier: &mut Option<Signs>,
) -> Seeds {
    let lone = scene.lone_surface(&scene.expression).map(|lone| lone.0);
    let can_flood = |surface: &SceneSurface<'_>| {
        context.options.propagation.is_none()
            && (surface.is_closed() || (link.is_alone() && !surface.ends_inside))
    };
    earlier.take_if(|_| !lone.is_some_and(can_flood));
    if earlier.is_some() || lone.is_some_and(|surface| needs_seeds(context, surface)) {
        Seeds::Wanted
    } else {
        Seeds::Unwanted
    }
}

/// A surface that needs seeds cannot be asked its side in a cell that other bodies cut. So unless
/// it is the whole phase, its sides are found beforehand, as if it were.
pub(crate) fn find_sides(
    context: &Context<'_>,
    link: &Link<'_>,
    scene: &mut Scene<'_>,
) -> Result<(), Error> {
    let context = &context.for_sides();
    let count =
        if scene.lone_surface(&scene.expression).is_some() { 0 } else { scene.surfaces.len() };
    for index in 0..count {
        if !needs_seeds(context, &scene.surfaces[index]) {
            continue;
        }
        let (signs, cuts) = scene.with_only(index, |scene| {
            let band = &Band::new(context, scene);
            let cuts = link.agree(band.cut(context, scene, Seeds::Wanted))?;
            Ok::<_, Error>((Signer { context, scene, band, cuts: &cuts }.signs(link, None)?, cuts))
        })?;
        let mut sides: Vec<_> =
            signs.cells.iter().map(|&sign| CellSide::Bulk(sign == Sign::Inside)).collect();
        signs.contradicted.iter().for_each(|&cell| sides[cell] = CellSide::Border(true));
        for cut in &cuts.cells {
            sides[cut.cell as usize] = if cut.alpha.fract() == 0.0 {
                CellSide::Border(cut.alpha == 1.0)
            } else {
                CellSide::Cut
            };
        }
        let tree = context.cells.tree();
        scene.surfaces[index].sides =
            Some(CellSides::new((0..sides.len()).map(|position| sides[tree.cell_at(position)])));
        scene.surfaces[index].is_met = !cuts.cells.is_empty();
        scene.warnings.extend(signs.warning);
    }
    scene.stacks.clone().into_iter().try_for_each(|stack| depth::level(context, link, scene, stack))
}
