//! The copies of a surface that reach into a periodic domain.

use glam::DVec3;
use surface_octree::internal::{ShellGroups, derived};
use surface_octree::{Orientation, Surface, SurfaceOptions};

use super::form::openness;
use super::surface::triangles_of;
use crate::Error;
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::context::Context;
use crate::geometry::tolerance::NEARLY_CLOSED;
use crate::geometry::{Bounds, Closure, Periods};
use crate::phase::PlacedSurface;

/// Up to this many copies are united into one surface. More copies overlap so often that it is
/// faster to combine them cell by cell.
const MOST_UNITED: usize = 125;
/// The limit on the triangles in all copies of one surface. That many take some gigabytes.
const MOST_TRIANGLES: usize = 1 << 25;
const TOO_MANY: &str =
    "the copies of a surface have more than 2^25 triangles; check the units of the periods";

/// Returns the periodic copies of a closed surface, either united into one surface or one by one.
pub(super) fn of_solid<'a>(
    context: &Context<'_>,
    periods: &Periods,
    solid: PlacedSurface<'a>,
) -> Result<Vec<PlacedSurface<'a>>, Error> {
    if periods.is_empty() {
        return Ok(vec![solid]);
    }
    let shifts = shifts(context, periods, solid.bounds(), Closure::Closed)?;
    if shifts == [DVec3::ZERO] {
        return Ok(vec![solid]);
    }
    let surface = solid.moved()?;
    Error::check_copies(shifts.len() * surface.triangles().len(), MOST_TRIANGLES, TOO_MANY)?;
    if shifts.len() > MOST_UNITED {
        let copy = |shift: DVec3| {
            let mut copy = Surface::clone(&surface);
            copy.move_vertices(|_, vertex| (DVec3::from(vertex) + shift).into())?;
            Ok(BorrowedOrShared::own(copy).into())
        };
        return shifts.into_iter().map(copy).collect();
    }
    let copy = |shift: DVec3| {
        let sources = (0..surface.triangles().len()).map(|index| surface.source(index));
        let moved = move |triangle: [DVec3; 3]| triangle.map(|corner| corner + shift);
        triangles_of(&surface).map(moved).zip(sources)
    };
    let as_given = SurfaceOptions::default().orientation(Orientation::AsGiven);
    let united = derived(shifts.into_iter().flat_map(copy), as_given)?;
    Ok(vec![BorrowedOrShared::own(united).into()])
}

/// Returns the periodic copies of all shells as one surface, or `None` if no sheet among them is
/// repeated. They are merged because one copy of a sheet may continue where another ends.
pub(super) fn of_shells<'a>(
    context: &Context<'_>,
    periods: &Periods,
    surface: &Surface,
) -> Result<Option<PlacedSurface<'a>>, Error> {
    if periods.is_empty() {
        return Ok(None);
    }
    let Some(groups) = ShellGroups::new(surface) else { return Ok(None) };
    let (mut all, mut count, mut repeats_sheet) = (Vec::new(), 0, false);
    for (index, shell) in groups.list.iter().enumerate() {
        let is_sheet = openness(&groups, index, |_| true) >= NEARLY_CLOSED;
        let closure = if is_sheet { Closure::Open } else { Closure::Closed };
        let shifts = shifts(context, periods, shell.bounds, closure)?;
        repeats_sheet |= is_sheet && shifts != [DVec3::ZERO];
        count += shifts.len() * groups.triangles(index).count();
        all.extend(shifts.into_iter().map(|shift| (index, shift)));
    }
    if !repeats_sheet {
        return Ok(None);
    }
    Error::check_copies(count, MOST_TRIANGLES, TOO_MANY)?;
    let triangles = all.iter().flat_map(|&(index, shift)| {
        let moved = move |triangle: [DVec3; 3]| triangle.map(|corner| corner + shift);
        groups.triangles(index).map(moved).zip(groups.sources(index))
    });
    Ok(Some(BorrowedOrShared::own(derived(triangles, groups.options().strict(false))?).into()))
}

/// Returns the translations of the periodic copies that matter, for a body with these bounds.
pub(super) fn shifts(
    context: &Context<'_>,
    periods: &Periods,
    bounds: Bounds,
    closure: Closure,
) -> Result<Vec<DVec3>, Error> {
    periods.shifts(bounds, closure, context.periodic_domain(periods, closure))
}
