//! The side of the cells that the interface leaves whole.
//!
//! Interface cells part the others into regions, each of one sign. A region under a closed surface
//! asks it once. One beside an open surface takes its sign from seeds: the signs that the cut cells
//! give their neighbours.

mod bulk;
mod cell_runs;
mod flood;
mod seeds;
mod sides;
mod walls;
mod winding;

use std::borrow::Cow;

use sign_diffusion::Sign;

pub(crate) use sides::find_sides;

use crate::band::{Band, Locator};
use crate::context::{Context, Role};
use crate::cut::{Cuts, Seeds};
use crate::geometry::Bounds;
use crate::mesh::CellRuns;
use crate::ranks::Comm;
use crate::scene::{Scene, SceneSurface, expression};
use crate::{Error, Warning};

#[derive(Clone)]
pub(crate) struct Signs {
    /// Each interface cell is one. A cell that is in none is outside.
    pub(crate) cell_runs: CellRuns,
    /// One for each parcel; [`Sign::Cut`] for the interface cells.
    pub(crate) values: Vec<Sign>,
    interface: Vec<u32>,
    /// What a flood changed, in order.
    pub(crate) changes: Option<Vec<SignChange>>,
    /// The cells that are inside and have a neighbour outside, once for each.
    pub(crate) contradicted: Vec<usize>,
    pub(crate) warning: Option<Warning>,
}

impl Signs {
    /// One for each of so many cells.
    pub(crate) fn of_cells(&self, count: usize) -> Cow<'_, [Sign]> {
        if matches!(self.cell_runs, CellRuns::Cells(_)) {
            return Cow::Borrowed(&self.values);
        }
        let mut signs = vec![Sign::Outside; count];
        for (cell_run, &sign) in self.values.iter().enumerate() {
            signs[self.cell_runs.cells(cell_run)].fill(sign);
        }
        Cow::Owned(signs)
    }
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
struct Signer<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    band: &'a Band,
    cuts: &'a Cuts,
    locator: &'a Locator,
}

/// The signs of the cells that `cuts` leave whole, from the `earlier` ones if those can be flooded.
pub(crate) fn signs(
    context: &Context<'_>,
    comm: &Comm<'_>,
    (scene, band, cuts): (&Scene<'_>, &Band, &Cuts),
    earlier: Option<Signs>,
) -> Result<Signs, Error> {
    let locator = &Locator::new(context.cells.bounds());
    let signer = Signer { context, scene, band, cuts, locator };
    // With a closed surface each rank works alone, and may flood or not. So both ways agree once.
    let flooded = earlier.map(|earlier| signer.flood(earlier)).transpose();
    comm.agree(flooded.and_then(|flooded| flooded.flatten().map_or_else(|| signer.bulk(comm), Ok)))
}

impl Signer<'_> {
    fn interface(self) -> Vec<u32> {
        self.cuts.cells.iter().map(|cut| cut.cell).collect()
    }

    /// A value with the phase's sign in a cell that nothing cuts; for an open surface, its distance.
    fn ask(self, cell: usize) -> f64 {
        let (cells, scene) = (self.context.cells, self.scene);
        let point = cells.inner_point(cell);
        expression::distance(self.locator.near(scene, Bounds::of([point])), &mut |primitive| {
            let known = match scene.surface(primitive).and_then(|surface| surface.sides.as_ref()) {
                Some(sides) => sides.classify(cell),
                None => scene.primitive(primitive).classify_box(Bounds::of([point])),
            };
            known.map_or_else(
                || scene.primitive(primitive).distance(point),
                |inside| 0.5 - f64::from(inside),
            )
        })
    }
}

fn needs_seeds(context: &Context<'_>, surface: &SceneSurface<'_>) -> bool {
    let is_chosen = context.options.propagation.is_some() && context.role == Role::Whole;
    surface.sides.is_none()
        && context.role != Role::Block
        && !surface.triangles.is_empty()
        && (!surface.is_closed() || is_chosen)
}

/// Decides whether the `earlier` signs can be flooded, which drops them if not, and so whether
/// seeds are wanted. A flood needs them, and they are cheap only where one surface is the phase.
pub(crate) fn plan(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &Scene<'_>,
    earlier: &mut Option<Signs>,
) -> Seeds {
    let lone = scene.lone_surface(&scene.expression).map(|lone| lone.0);
    let can_flood = |surface: &SceneSurface<'_>| {
        context.options.propagation.is_none()
            && context.cells.grid().is_none()
            && (surface.is_closed() || (comm.is_alone() && !surface.ends_inside))
    };
    earlier.take_if(|_| !lone.is_some_and(can_flood));
    if earlier.is_some() || lone.is_some_and(|surface| needs_seeds(context, surface)) {
        Seeds::Wanted
    } else {
        Seeds::Unwanted
    }
}
