//! Keeps the one component of a phase that holds a point, and fills one basin or vessel.

use glam::DVec3;

use super::fill::{Amount, Filling, find_level};
use super::geometry::{Needs, examine};
use crate::context::Context;
use crate::cut_cells::pieces::Basin;
use crate::error::bad_argument;
use crate::geometry::tolerance::{OVERFILL, SPILL};
use crate::outputs::{Fractions, Outputs};
use crate::phase::{Phase, Shape};
use crate::ranks::Comm;
use crate::{Error, Warning};

/// Returns the outputs of the component of `phase` that contains `point`.
pub(super) fn connected(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    point: DVec3,
) -> Result<Outputs, Error> {
    let is_plain = context.algorithm == crate::method::Algorithm::Smci && !context.whole_cells;
    if context.extras.moments || context.extras.has_distances() || !is_plain {
        return Err(bad_argument(
            "the part that is connected to a point has exact fractions only; ask for no distances, moments, whole cells or SMCA, or take the components of the pieces",
        ));
    }
    let (basin, warnings) = find(context, comm, phase, point, DVec3::Z)?;
    let Basin { fractions, volume, .. } = basin.ok_or(Error::NotInPhase { point: point.into() })?;
    let fractions = comm.agree(Fractions::of_cells(context, &fractions))?;
    Ok(Outputs { fractions, volume, warnings, ..Outputs::default() })
}

fn find(
    context: &Context<'_>,
    comm: &Comm<'_>,
    phase: &Phase<'_>,
    point: DVec3,
    up: DVec3,
) -> Result<(Option<Basin>, Vec<Warning>), Error> {
    // A 2D mesh has the same phase throughout its thickness, and a user need not know where that lies.
    let point = context.section.map_or(point, |section| {
        let [back, front] = context.bounds.along(section.normal);
        let height = section.normal.dot(point);
        if back < height && height < front {
            point
        } else {
            point + (0.5 * (back + front) - height) * section.normal
        }
    });
    examine(context, comm, (phase, Needs::Moments), |cells| {
        Ok((cells.basin(point, up)?, cells.warnings().to_vec()))
    })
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
    let (whole, warnings) = find(context, comm, container, point, unit)?;
    let whole = whole.ok_or(Error::NotInPhase { point: point.into() })?;
    let pouring =
        Pouring { context: &Context { progress: None, ..*context }, comm, container, up, unit };
    let [floor, ceiling] = context.bounds.along(unit);
    let (mut seed, mut top) = (point, (ceiling, whole.volume));

    // A vessel that stands free is full when it spills, and the liquid reaches a side of the mesh.
    let mut start = pouring.just_above(seed, ceiling - floor)?;
    if matches!(amount, Amount::Fraction(_)) && whole.reaches_a_side && !start.1.reaches_a_side {
        top = pouring.brim(seed, (start.0, start.1.volume), ceiling)?;
    }
    let volume = match amount {
        Amount::Volume(volume) => volume,
        Amount::Fraction(fraction) => fraction * top.1,
    };
    if !(volume > 0.0 && volume <= top.1 * (1.0 + OVERFILL)) {
        return Err(Error::CannotFill { volume, capacity: top.1 });
    }
    // The liquid runs down from the point, until the point is under the level.
    while start.1.volume > volume {
        let drop = unit.dot(seed - start.1.bottom);
        if drop <= 0.0 {
            break;
        }
        seed = start.1.bottom;
        start = pouring.just_above(seed, drop)?;
    }
    let below = |level| Ok(pouring.below(level, seed)?.map_or(0.0, |basin| basin.volume));
    let ends @ [(_, less), (level, more)] =
        find_level(volume, [(floor.min(start.0), 0.0), top], below)?;
    let level = match [volume - less, more - volume] {
        [under, over] if under.min(over) > SPILL * volume => {
            return Err(Error::Spills { volume, level, holds: [less, more] });
        }
        [under, over] if under <= over => ends[0].0,
        _ => level,
    };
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

    /// Returns the part of the container below a level that is connected to `seed`.
    fn below(&self, level: f64, seed: DVec3) -> Result<Option<Basin>, Error> {
        let phase = self.container.clone().intersection(self.plane(level)?);
        Ok(find(self.context, self.comm, &phase, seed, self.unit)?.0)
    }

    /// Returns a level that is a small part of `scale` above the seed, and the basin below it.
    fn just_above(&self, seed: DVec3, scale: f64) -> Result<(f64, Basin), Error> {
        let level = self.unit.dot(seed) + scale / 4096.0;
        Ok((level, self.below(level, seed)?.ok_or(Error::NotInPhase { point: seed.into() })?))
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
