//! Keeps the one component of a phase that holds a point, and fills one basin or vessel.

use glam::DVec3;

use super::fill::{Amount, Filling, find_level};
use super::geometry::{Needs, examine};
use crate::Error;
use crate::context::Context;
use crate::cut_cells::Interface;
use crate::cut_cells::pieces::Basin;
use crate::error::bad_argument;
use crate::geometry::tolerance::{OVERFILL, SPILL};
use crate::geometry::{Section, edges, normal};
use crate::method::Algorithm;
use crate::outputs::{Fractions, Outputs};
use crate::phase::{Phase, Shape};
use crate::ranks::Comm;

/// The way of liquid that runs downhill is searched for other hollows at this many levels.
const LEVELS_OF_A_RUN: u32 = 16;

/// Returns the outputs of the component of `phase` that contains `point`.
pub(super) fn connected(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    point: DVec3,
) -> Result<Outputs, Error> {
    let is_plain = context.algorithm == Algorithm::Smci && !context.whole_cells;
    if context.extras.moments || context.extras.has_distances() || !is_plain {
        return Err(bad_argument(
            "the part that is connected to a point has exact fractions only; ask for no distances, moments, whole cells or SMCA, or take the components of the pieces",
        ));
    }
    let Basin { fractions, volume, pieces, .. } = at(context, comm, phase, point)?;
    let fractions = comm.agree(Fractions::of_cells(context, &fractions))?;
    Ok(Outputs { fractions, volume, warnings: pieces.warnings().to_vec(), ..Outputs::default() })
}

/// Returns the component of `phase` that contains `point`, or an error if there is none.
pub(crate) fn at(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    point: DVec3,
) -> Result<Basin, Error> {
    find(context, comm, phase, point, DVec3::Z)?.ok_or(Error::NotInPhase { point: point.into() })
}

/// Returns the component of `phase` that contains `point`, if any. `up` tells what is low.
fn find(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    point: DVec3,
    up: DVec3,
) -> Result<Option<Basin>, Error> {
    examine(context, comm, (phase, Needs::Moments), |cells| {
        cells.basin(in_thickness(context, point), up)
    })
}

/// Moves a point along the normal of a section into the mesh. The phase is the same throughout that
/// thickness, and a user need not know where it lies.
fn in_thickness(context: &Context<'_>, point: DVec3) -> DVec3 {
    let Some(Section { normal, .. }) = context.section else { return point };
    let ([back, front], height) = (context.bounds.along(normal), normal.dot(point));
    if back < height && height < front {
        point
    } else {
        point + (0.5 * (back + front) - height) * normal
    }
}

/// A container, into which liquid is poured at one point.
struct Pouring<'a> {
    context: &'a Context<'a>,
    comm: &'a Comm<'a>,
    container: &'a Phase<'a>,
    up: [f64; 3],
    unit: DVec3,
}

/// Finds the level at which the part of a container that is connected to `point` has some amount.
pub(super) fn fill(
    context: &Context<'_>,
    comm: &Comm<'_>,
    (container, point): (&Phase<'_>, DVec3),
    (up, unit): ([f64; 3], DVec3),
    amount: Amount,
) -> Result<Filling, Error> {
    let whole = at(context, comm, container, point)?;
    let pouring =
        Pouring { context: &Context { progress: None, ..*context }, comm, container, up, unit };
    let [floor, ceiling] = context.bounds.along(unit);
    let (mut seed, mut top) =
        (pouring.landing(in_thickness(context, point), whole.component)?, (ceiling, whole.volume));

    // A vessel that stands free is full when it spills, and the liquid reaches a side of the mesh.
    let start = pouring.just_above(seed, ceiling - floor)?;
    if matches!(amount, Amount::Fraction(_)) && whole.reaches_a_side && !start.1.reaches_a_side {
        top = pouring.brim(seed, (start.0, start.1.volume), ceiling)?;
    }
    let volume = match amount {
        Amount::Volume(volume) => volume,
        Amount::Fraction(fraction) => fraction * top.1,
    };
    if volume == 0.0 {
        return Err(bad_argument(
            "no liquid is connected to a point if there is none; give an amount above zero",
        ));
    } else if !(0.0..=top.1 * (1.0 + OVERFILL)).contains(&volume) {
        return Err(Error::CannotFill { volume, capacity: top.1 });
    }
    // The liquid runs on downhill, until the seed is under the level.
    let mut downhill = None::<(f64, Basin)>;
    while let (_, basin) = downhill.as_ref().unwrap_or(&start)
        && basin.volume > volume
    {
        let drop = unit.dot(seed - basin.bottom);
        if drop <= 0.0 {
            break;
        }
        seed = basin.bottom;
        downhill = Some(pouring.just_above(seed, drop)?);
    }
    let below = |level| Ok(pouring.below(level, seed)?.map_or(0.0, |basin| basin.volume));
    let ends @ [(_, less), (level, more)] = find_level(volume, [(floor, 0.0), top], below)?;
    let level = match [volume - less, more - volume] {
        [under, over] if under.min(over) > SPILL * volume => {
            return Err(Error::Spills { volume, level, holds: [less, more] });
        }
        [under, over] if under <= over => ends[0].0,
        _ => level,
    };
    if downhill.is_some() {
        pouring.check_one_hollow(&start, seed, (level, SPILL * volume))?;
    }
    let warnings = whole.pieces.warnings().to_vec();
    Ok(Filling {
        level,
        plane: pouring.plane(level)?,
        capacity: top.1,
        seed: Some(seed.into()),
        warnings,
    })
}

impl Pouring<'_> {
    fn plane(&self, level: f64) -> Result<Shape, Error> {
        Shape::plane((level * self.unit).into(), self.up)
    }

    /// Returns a point near where liquid that falls from `point` lands, in the same `component` of the
    /// container. So a point above a wall still tells which of two basins is meant.
    fn landing(&self, point: DVec3, component: u32) -> Result<DVec3, Error> {
        let Self { context, comm, container, unit, .. } = *self;
        let ground = examine(context, comm, (container, Needs::Interface), |cells| {
            cells.interface(Interface::CHORD)
        })?;
        let depth = |triangle: &[u32; 3]| {
            let corners =
                triangle.map(|corner| DVec3::from(ground.points()[corner as usize]) - point);
            let is_below = edges(&corners).all(|[a, b]| a.cross(b).dot(unit) <= 0.0);
            let depth = -normal(corners).dot(corners[0]) / normal(corners).dot(unit);
            (is_below && depth >= 0.0).then_some(depth)
        };
        let to_floor = unit.dot(point) - context.bounds.along(unit)[0];
        let fall = comm
            .least(vec![ground.triangles().iter().filter_map(depth).fold(to_floor, f64::min)])[0];
        // The mesh may end above the floor of its box, and triangles only approach a curved ground.
        for part in [0.999, 0.97, 0.75, 0.5] {
            let seed = point - part * fall * unit;
            if find(context, comm, container, seed, unit)?
                .is_some_and(|basin| basin.component == component)
            {
                return Ok(seed);
            }
        }
        Ok(point)
    }

    /// Returns the part of the container below a level that is connected to `seed`.
    fn below(&self, level: f64, seed: DVec3) -> Result<Option<Basin>, Error> {
        let phase = self.container.clone().intersection(self.plane(level)?);
        find(self.context, self.comm, &phase, seed, self.unit)
    }

    /// Returns a level that is a small part of `scale` above the seed, and the basin below it.
    fn just_above(&self, seed: DVec3, scale: f64) -> Result<(f64, Basin), Error> {
        let level = self.unit.dot(seed) + scale / 4096.0;
        Ok((level, self.below(level, seed)?.ok_or(Error::NotInPhase { point: seed.into() })?))
    }

    /// Refuses liquid that runs downhill from where it lands, if it could end in a hollow other than
    /// that of `seed`. Only the flow could tell which it takes. `start` is the basin up to the height of
    /// the landing, and a hollow with less than the volume `least` does not count.
    fn check_one_hollow(
        &self,
        (height, start): &(f64, Basin),
        seed: DVec3,
        (level, least): (f64, f64),
    ) -> Result<(), Error> {
        let all = start.pieces.pieces();
        let is_within = |cell| {
            let from = &all[all.partition_point(|piece| piece.cell < cell)..];
            let mut in_cell = from.iter().take_while(|piece| piece.cell == cell).peekable();
            in_cell.peek().is_some() && in_cell.all(|piece| piece.component == start.component)
        };
        for step in 0..LEVELS_OF_A_RUN {
            let between = level + (height - level) * f64::from(step) / f64::from(LEVELS_OF_A_RUN);
            let Some(Basin { pieces, component, .. }) = self.below(between, seed)? else {
                continue;
            };
            let is_parted = pieces.pieces().iter().any(|piece| {
                piece.component != component
                    && pieces.component_volumes()[piece.component as usize] > least
                    && is_within(piece.cell)
            });
            if self.comm.count(is_parted.into()) > 0 {
                return Err(bad_argument(
                    "the liquid would run off from where it lands, and could reach more than one basin; move the point so that it falls into the one that is meant",
                ));
            }
        }
        Ok(())
    }

    /// Returns the highest level at which the liquid reaches no side of the mesh, and its volume. `low`
    /// is such a level with its volume, and `high` is too high.
    fn brim(&self, seed: DVec3, mut low: (f64, f64), mut high: f64) -> Result<(f64, f64), Error> {
        let resolution = OVERFILL * (high - low.0);
        loop {
            let middle = 0.5 * (low.0 + high);
            if high - low.0 <= resolution || middle == low.0 || middle == high {
                return Ok(low);
            }
            match self.below(middle, seed)? {
                Some(basin) if !basin.reaches_a_side => low = (middle, basin.volume),
                _ => high = middle,
            }
        }
    }
}
