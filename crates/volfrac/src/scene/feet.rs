//! Extends a rim into the body that it stands on, where its cap would leave a void between the two,
//! as under a building without a floor on uneven ground.

use glam::DVec3;
use surface_octree::Surface;
use surface_octree::internal::{Foot, ShellGroups, Turn};

use crate::Error;
use crate::geometry::Bounds;
use crate::geometry::tolerance::{FOOTING, GRAZE, TIE};

/// The number of sample points across the width of a cap.
const SAMPLES: f64 = 48.0;
/// The ratio of each trial depth to the one before.
const DEEPER: f64 = 1.25;

/// Returns the `shells` as one surface with their holes capped. `is_covered` tells whether a point
/// is inside another body.
pub(super) fn capped(
    groups: &ShellGroups<'_>,
    shells: &[usize],
    is_hole: impl Fn(usize) -> bool,
    turn: Turn,
    is_covered: impl Fn(DVec3) -> bool,
) -> Result<Surface, Error> {
    let plain = groups.part(shells, &is_hole, turn)?;
    // If the phase is the outside of the shells, a rim cannot stand on them.
    let is_ground = plain.volume().is_none_or(|volume| volume > 0.0);
    let is_covered = |point: DVec3| is_covered(point) || (is_ground && is_behind(&plain, point));
    let mut feet = Vec::new();
    for shell in shells.iter().map(|&shell| &groups.list[shell]) {
        let sense = match turn {
            _ if shell.rims.iter().all(|&rim| is_hole(rim)) => {
                (shell.volume.abs() > TIE * shell.area.powf(1.5)).then_some(shell.volume.signum())
            }
            // A building that shares vertices with a terrain is a part of that sheet.
            Turn::Keep => Some(1.0),
            _ => Some(-1.0),
        };
        let holes = shell.rims.iter().filter(|&&rim| is_hole(rim));
        feet.extend(holes.filter_map(|&rim| foot(groups, rim, sense?, &is_covered)));
    }
    Ok(if feet.is_empty() { plain } else { groups.part_on(&feet, shells, is_hole, turn)? })
}

/// Whether a point is behind its closest triangle. If the closest point is on a rim the side means
/// nothing, and the answer is `false`.
pub(super) fn is_behind(surface: &Surface, point: DVec3) -> bool {
    let closest = surface.closest_point(point);
    closest.signed_distance() < 0.0 && !closest.is_on_rim()
}

/// Returns the displacement that sinks the cap of a rim into the body that it stands on. Returns
/// `None` if the rim stands on nothing, if its cap leaves no void, or if it would come out on the
/// far side of that body. `sense` is −1 if the rim's shell is wound inward.
fn foot(
    groups: &ShellGroups<'_>,
    index: usize,
    sense: f64,
    is_covered: &impl Fn(DVec3) -> bool,
) -> Option<Foot> {
    let rim = groups.rim(index);
    let (size, down) = (rim.size(), -sense * ShellGroups::area_vector(rim).try_normalize()?);
    let along = |&[a, b]: &[[f64; 3]; 2]| {
        let [a, b] = [a, b].map(DVec3::from);
        stations(a.distance(b), size / SAMPLES).map(move |part| a.lerp(b, part))
    };
    let on_rim = Vec::from_iter(rim.edges().iter().flat_map(along));
    let covers =
        |points: &[DVec3], depth: f64| points.iter().all(|&point| is_covered(point + depth * down));
    if !covers(&on_rim, FOOTING * size) {
        return None;
    }
    let on_cap = Vec::from_iter(groups.cap(index).flat_map(|part| samples(part, size / SAMPLES)));
    if covers(&on_cap, GRAZE * Bounds::of(on_rim.iter().copied()).magnitude()) {
        return None;
    }
    let depths = std::iter::successors(Some(FOOTING * size), |depth| Some(DEEPER * depth));
    let depths = depths.take_while(|&depth| depth < 4.0 * size && covers(&on_rim, depth));
    // The cap is sunk a little deeper than the samples require, because the deepest point lies
    // between them.
    let enough = depths.skip_while(|&depth| !covers(&on_cap, depth)).take(3);
    Some((index, enough.take_while(|&depth| covers(&on_cap, depth)).last()? * down))
}

/// Returns points within a triangle, no more than `spacing` apart.
fn samples(triangle: [DVec3; 3], spacing: f64) -> impl Iterator<Item = DVec3> {
    let opposite = |corner: usize| triangle[(corner + 1) % 3].distance(triangle[(corner + 2) % 3]);
    let tip = DVec3::from([0, 1, 2].map(opposite)).min_position();
    let [a, b, c] = [0, 1, 2].map(|step| triangle[(tip + step) % 3]);
    stations(a.distance(b).max(a.distance(c)), spacing).flat_map(move |along| {
        stations(along * b.distance(c), spacing).map(move |across| a.lerp(b.lerp(c, across), along))
    })
}

/// Divides a length into equal steps of at most `spacing`, and returns their midpoints as fractions
/// of the length.
fn stations(length: f64, spacing: f64) -> impl Iterator<Item = f64> {
    let count = (length / spacing).ceil().max(1.0);
    (0..count as usize).map(move |station| (station as f64 + 0.5) / count)
}
