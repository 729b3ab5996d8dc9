//! Which points are out of the band: one distance at the middle of a group shows it for most.

use glam::{DVec3, I64Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Error;
use crate::geometry::tolerance::TIE;
use crate::geometry::{Bounds, range};

/// The points that one thread sifts together.
const BATCH: usize = 1 << 17;
/// The width of the groups in each pass, in radii of their points.
const WIDTHS: [f64; 2] = [2.0, 0.75];

/// Finds the distances of some points, which need be exact only up to a limit.
type Distances<'a> = dyn Fn(&[[f64; 3]], f64) -> Result<Vec<f64>, Error> + Sync + 'a;

/// Replaces each point's radius with its signed distance, clamped to that radius.
pub(super) fn clamp(
    points: &[[f64; 3]],
    radii: &mut [f64],
    distances: &Distances<'_>,
) -> Result<(), Error> {
    let in_batch = |(points, radii): (&[[f64; 3]], &mut [f64])| {
        let mut near: Vec<u32> = (0..points.len() as u32).collect();
        for width in WIDTHS {
            sift(points, radii, &mut near, width, distances)?;
        }
        let found = distances(
            &Vec::from_iter(near.iter().map(|&index| points[index as usize])),
            largest(radii, &near),
        )?;
        for (index, distance) in near.into_iter().zip(found) {
            let radius = &mut radii[index as usize];
            *radius = distance.abs().min(*radius).copysign(distance);
        }
        Ok(())
    };
    let batches = points.par_chunks(BATCH).zip(radii.par_chunks_mut(BATCH));
    batches.map(in_batch).find_map_first(Result::err).map_or(Ok(()), Err)
}

fn largest(radii: &[f64], near: &[u32]) -> f64 {
    range(near.iter().map(|&index| radii[index as usize]))[1]
}

/// Takes points that are beyond their radius out of `near`, and gives the radius their sign.
fn sift(
    points: &[[f64; 3]],
    radii: &mut [f64],
    near: &mut Vec<u32>,
    width: f64,
    distances: &Distances<'_>,
) -> Result<(), Error> {
    let (middles, runs) = groups(points, radii, near, width);
    let (at_middles, mut kept, mut start) =
        (distances(&middles, (1.0 + 2.0 * width) * largest(radii, near))?, 0, 0);
    for Run { group, end } in runs {
        let (middle, distance) = (DVec3::from(middles[group]), at_middles[group]);
        for place in std::mem::replace(&mut start, end)..end {
            let index = near[place] as usize;
            let clearance = distance.abs() - (1.0 + TIE) * radii[index];
            if middle.distance_squared(points[index].into()) < clearance * clearance.abs() {
                radii[index] = radii[index].copysign(distance);
            } else {
                near[kept] = near[place];
                kept += 1;
            }
        }
    }
    near.truncate(kept);
    Ok(())
}

/// Consecutive points of one group.
struct Run {
    group: usize,
    end: usize,
}

/// A group is the points of like radius in one box of a lattice that is as fine as that radius, so
/// that neither grading nor numbering matters. Returns the middle of each, and the runs.
fn groups(
    points: &[[f64; 3]],
    radii: &[f64],
    near: &[u32],
    width: f64,
) -> (Vec<[f64; 3]>, Vec<Run>) {
    let site =
        |place: usize| (DVec3::from(points[near[place] as usize]), radii[near[place] as usize]);
    let (mut all, mut runs, mut end) = (Vec::<Bounds>::new(), Vec::new(), 0);
    let mut known = FxHashMap::<(u64, I64Vec3), usize>::default();
    while end < near.len() {
        let ((origin, unit), (point, radius)) = (site(0), site(end));
        // The power of two at or below it, whose bits are only an exponent.
        let class = (1.5 * radius / unit).to_bits() & f64::INFINITY.to_bits();
        let typical = f64::from_bits(class) * unit;
        let size = width * typical;
        // The offset keeps the points of a uniform mesh off the planes of the lattice.
        let steps = ((point - origin) / size + 0.03).floor().as_i64vec3();
        let low = origin + (steps.as_dvec3() - 0.03) * size;
        let (high, mut bounds) = (low + size, Bounds::of([point]));
        end += 1;
        while let Some((point, radius)) = (end < near.len()).then(|| site(end))
            && (point.cmpge(low) & point.cmplt(high)).all()
            && (0.5 * typical..2.0 * typical).contains(&radius)
        {
            bounds = bounds.with(point);
            end += 1;
        }
        let group = *known.entry((class, steps)).or_insert(all.len());
        all.resize(all.len().max(group + 1), Bounds::EMPTY);
        all[group] = all[group].union(bounds);
        runs.push(Run { group, end });
    }
    (all.iter().map(|bounds| bounds.centre().into()).collect(), runs)
}
