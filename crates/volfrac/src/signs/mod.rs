//! Finds whether each uncut cell is inside or outside the phase.
//!
//! The interface cells separate the other cells into connected regions, each of one sign. For a
//! closed surface, one query gives the sign of a whole region. For an open surface, a region takes
//! its sign from seeds: the signs that the cut cells give their neighbours.

mod bulk;
mod cell_runs;
mod flood;
mod seeds;

use std::borrow::Cow;

use sign_diffusion::Sign;

pub(crate) use cell_runs::CellRunHalo;

use crate::band::{Band, Locator};
use crate::context::{Context, Role};
use crate::cut::Seeds;
use crate::geometry::Bounds;
use crate::mesh::CellRuns;
use crate::ranks::Comm;
use crate::scene::{Scene, SceneSurface, expression};
use crate::sinks::VolumeSink;
use crate::{Error, Warning};

/// The sign of every cell, stored for runs of cells.
#[derive(Clone)]
pub(crate) struct Signs {
    /// The runs of cells that share a sign. Each interface cell is a run by itself. A cell that is
    /// in no run is outside.
    pub(crate) cell_runs: CellRuns,
    /// The sign of each run of cells; [`Sign::Cut`] for the interface cells.
    pub(crate) values: Vec<Sign>,
    interface: Vec<u32>,
    /// If these signs were updated from earlier ones by a flood fill, the changes that it made, in
    /// order.
    pub(crate) changes: Option<Vec<SignChange>>,
    /// The inside cells that have an outside neighbour. A cell is listed once for each such
    /// neighbour.
    pub(crate) contradicted: Vec<usize>,
    pub(crate) warning: Option<Warning>,
}

impl Signs {
    /// Makes signs with no record of changes or contradictions.
    fn new(cell_runs: CellRuns, values: Vec<Sign>, interface: Vec<u32>) -> Self {
        let (changes, contradicted, warning) = Default::default();
        Self { cell_runs, values, interface, changes, contradicted, warning }
    }

    /// Returns one sign for each of the `count` cells.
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

/// A change that a flood fill made to the sign of one cell.
#[derive(Clone, Copy)]
pub(crate) struct SignChange {
    pub(crate) cell: u32,
    /// 1 if the cell is newly inside, −1 if it is no longer inside, and otherwise 0.
    pub(crate) gain: i8,
    /// The cell's volume, if it has already been computed.
    pub(crate) volume: Option<f64>,
}

/// The inputs from which the signs are found: the scene, the band and its cut cells.
#[derive(Clone, Copy)]
struct Signer<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    band: &'a Band,
    cuts: &'a VolumeSink,
    locator: &'a Locator,
    /// The surface that the band's expression consists of, if it is one, and whether it is negated.
    lone: Option<(&'a SceneSurface<'a>, bool)>,
}

/// Returns the signs of the cells that `cuts` leaves uncut. If `earlier` signs are given, they are
/// updated by a flood fill where that is possible.
pub(crate) fn signs(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &Scene<'_>,
    band: &Band,
    cuts: &VolumeSink,
    earlier: Option<Signs>,
) -> Result<Signs, Error> {
    let locator = &Locator::new(context.cells.bounds());
    let lone = scene.lone_surface(&band.expression);
    let signer = Signer { context, scene, band, cuts, locator, lone };
    // With a closed surface each rank works alone, and some may flood while others do not. So both
    // paths end in the same single `agree`.
    let flooded = earlier.map(|earlier| signer.flood(earlier)).transpose();
    comm.agree(flooded.and_then(|flooded| flooded.flatten().map_or_else(|| signer.bulk(comm), Ok)))
}

impl Signer<'_> {
    /// Lists the interface cells, in the order of the band.
    fn interface(self) -> Vec<u32> {
        self.cuts.cells.iter().map(|cut| cut.cell).collect()
    }

    /// Returns a value that is negative if an uncut cell is inside the phase, and positive if it is
    /// outside. For an open surface, the value is the signed distance.
    fn ask(self, cell: usize) -> f64 {
        let (scene, point) = (self.scene, self.context.cells.inner_point(cell));
        let near = self.locator.near(scene, &self.band.expression, Bounds::of([point]));
        expression::distance(near, &mut |primitive| scene.side_in_cell(primitive, cell, point))
    }
}

/// Whether a surface's sides are still to be found from seeds. That is the way for an open surface,
/// and for a closed one if the user chose a method of sign propagation.
pub(crate) fn needs_seeds(context: &Context<'_>, surface: &SceneSurface<'_>) -> bool {
    let is_chosen = context.options.propagation.is_some() && context.role == Role::Whole;
    surface.sides.is_none()
        && context.role != Role::Block
        && !surface.triangles.is_empty()
        && (!surface.is_closed() || is_chosen)
}

/// Drops the `earlier` signs unless a flood fill can update them, and returns whether the cut cells
/// must provide seeds. A flood fill needs seeds, and they are cheap only if the phase is a single
/// surface.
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
    if !lone.is_some_and(can_flood) {
        *earlier = None;
    }
    let is_seeded = earlier.is_some() || lone.is_some_and(|surface| needs_seeds(context, surface));
    if is_seeded { Seeds::Wanted } else { Seeds::Unwanted }
}
