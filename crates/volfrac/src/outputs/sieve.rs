//! Finds the points that are outside the narrow band. One distance at the middle of a group of
//! points proves that for most of them.

use glam::{DVec3, I64Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Error;
use crate::geometry::tolerance::TIE;
use crate::geometry::{Bounds, range};

/// The number of points that one thread sifts together.
const BATCH: usize = 1 << 17;
/// The width of the groups in each pass, as a multiple of their points' search radius.
const WIDTHS: [f64; 2] = [2.0, 0.75];

/// A function that returns the signed distances of some points. They need be exact only up to the
/// given limit.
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
        let near_points = Vec::from_iter(near.iter().map(|&index| points[index as usize]));
        let found = distances(&near_points, largest(radii, &near))?;
        for (index, distance) in near.into_iter().zip(found) {
            let radius = &mut radii[index as usize];
            *radius = distance.abs().min(*radius).copysign(distance);
        }
        Ok(())
    };
    let batches = points.par_chunks(BATCH).zip(radii.par_chunks_mut(BATCH));
    batches.map(in_batch).find_map_first(Result::err).map_or(Ok(()), Err)
}

/// Returns the largest radius among the points that `near` lists.
fn largest(radii: &[f64], near: &[u32]) -> f64 {
    range(near.iter().map(|&index| radii[index as usize]))[1]
}

/// Removes from `near` the points that are provably farther from the boundary than their radius,
/// and gives the radius of each such point the sign of its distance.
fn sift(
    points: &[[f64; 3]],
    radii: &mut [f64],
    near: &mut Vec<u32>,
    width: f64,
    distances: &Distances<'_>,
) -> Result<(), Error> {
    let (middles, runs) = groups(points, radii, near, width);
    let at_middles = distances(&middles, (1.0 + 2.0 * width) * largest(radii, near))?;
    let (mut kept, mut start) = (0, 0);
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

/// A run of consecutive points that belong to one group.
struct Run {
    group: usize,
    end: usize,
}

/// Groups the points, and returns the middle of each group and the runs of points. A group is the
/// points of similar radius in one box of a lattice whose spacing follows that radius, so that
/// neither the grading nor the numbering of the mesh matters.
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
        // Keeping only the exponent bits rounds the ratio down to a power of two.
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
