//! Finds the liquid level at which a container is filled with a given volume.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;
use sign_diffusion::Halo;

use super::{fractions, fractions_of};
use crate::context::Context;
use crate::geometry::tolerance::{OVERFILL, ROUNDING};
use crate::geometry::{Compensated, range};
use crate::mesh::Cells;
use crate::phase::{Phase, Shape, unit_normal};
use crate::ranks::Comm;
use crate::{Error, Warning};

/// How much to [`fill`](crate::Immerser::fill).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// A volume, in the mesh's units.
    Volume(f64),
    /// A fraction of the container's capacity, from 0 to 1.
    Fraction(f64),
}

/// A liquid level, found to the last digit that the coordinates allow.
#[derive(Clone, Debug)]
pub struct Filling {
    pub(super) level: f64,
    pub(super) plane: Shape,
    pub(super) capacity: f64,
    pub(super) seed: Option<[f64; 3]>,
    pub(super) warnings: Vec<Warning>,
}

impl Filling {
    /// The height of the level above the origin, along the upward direction.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The half-space below the level.
    pub fn plane(&self) -> &Shape {
        &self.plane
    }

    /// The volume of the container within the mesh, which is the most that can be filled.
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// A point under the level in the basin that was filled, if the immerser is
    /// [connected to](crate::Immerser::with_connected_to) a point. Connect to this one to immerse the
    /// liquid, since the given one may be above the level.
    pub fn seed(&self) -> Option<[f64; 3]> {
        self.seed
    }

    /// What was repaired or looks suspicious in the container; the same on all ranks.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A cell that the container reaches.
struct Slab {
    cell: CellId,
    /// The heights of the cell's lowest and highest corners.
    heights: [f64; 2],
    volume: f64,
    /// The volume of the part of the cell that is inside the container.
    capacity: f64,
}

/// Finds the level along `up` below which `container` has the given amount of volume.
pub(crate) fn fill(
    context: &Context<'_>,
    comm: &Comm<'_>,
    container: &Phase<'_>,
    up: [f64; 3],
    amount: Amount,
) -> Result<Filling, Error> {
    let unit = unit_normal(up)?;
    // A level is square to gravity, so a terrain that faces away from `up` is in doubt here too.
    let context = &Context { whole_cells: false, down: context.down.or(Some(-unit)), ..*context };
    if context.section.is_some_and(|section| section.is_normal_to(unit)) {
        let reason = "a level cannot rise through the thickness of a section; give an upward direction within its plane";
        return Err(Error::NotPlanar { reason });
    }
    if let Some(point) = context.options.connected_to {
        return super::basin::fill(context, comm, (container, point), (up, unit), amount);
    }
    comm.agree(context.check_memory("a fill", 2 * size_of::<Slab>()))?;
    let (free_fraction, warnings) = fractions(context, comm, container)?;
    let slabs = comm.agree(slabs(context.cells, &free_fraction, unit))?;
    let capacity = comm.sum(Compensated::of(slabs.iter().map(|slab| slab.capacity)).value());
    let volume = match amount {
        Amount::Volume(volume) => volume,
        Amount::Fraction(fraction) => fraction * capacity,
    };
    if !(capacity > 0.0 && (0.0..=capacity * (1.0 + OVERFILL)).contains(&volume)) {
        return Err(Error::CannotFill { volume, capacity });
    }
    let heights = comm.gather(&range(slabs.iter().flat_map(|slab| slab.heights))).concat();
    let [low, high] = range(heights.into_iter().filter(|height| height.is_finite()));
    let mut search =
        LevelSearch { context, comm, container, up, unit, slabs, below: Compensated::default() };
    let [(low, less), (high, more)] =
        find_level(volume, [(low, 0.0), (high, capacity)], |level| {
            search.try_level(level, volume)
        })?;
    let level = if volume - less <= more - volume { low } else { high };
    Ok(Filling { level, plane: search.plane(level)?, capacity, seed: None, warnings })
}

/// Narrows a bracket of the level that has the volume `target` below it, until one end is that level
/// or no number is left between them. Each end is a level with its volume. This is the Illinois
/// method, with a bisection whenever three steps have not halved the bracket.
pub(super) fn find_level(
    target: f64,
    mut ends: [(f64, f64); 2],
    mut volume_below: impl FnMut(f64) -> Result<f64, Error>,
) -> Result<[(f64, f64); 2], Error> {
    let (mut weights, mut last_moved, mut widths) = ([1.0; 2], None, [f64::INFINITY; 3]);
    let resolution = ROUNDING / 16.0 * (ends[1].0 - ends[0].0);
    loop {
        let [(low, _), (high, _)] = ends;
        let misses = [target - ends[0].1, ends[1].1 - target];
        let middle = 0.5 * (low + high);
        let is_narrow = high - low <= resolution || middle == low || middle == high;
        if is_narrow || misses[0].min(misses[1]) <= ROUNDING * target {
            return Ok(ends);
        }
        let total_miss = weights[0] * misses[0] + weights[1] * misses[1];
        let secant = low + (high - low) * weights[0] * misses[0] / total_miss;
        let is_useful = low < secant && secant < high && high - low < 0.5 * widths[0];
        let level = if is_useful { secant } else { middle };
        widths = [widths[1], widths[2], high - low];

        let volume = volume_below(level)?;
        let moved = usize::from(volume > target);
        (ends[moved], weights[moved]) = ((level, volume), 1.0);
        if last_moved.replace(moved) == Some(moved) {
            weights[1 - moved] *= 0.5;
        }
    }
}

/// Measures each cell in which the container has a `free_fraction` above zero.
fn slabs(cells: Cells<'_>, free_fraction: &[f64], up: DVec3) -> Result<Vec<Slab>, Error> {
    let slab = |polyhedron: &mut Polyhedron, cell: usize| {
        let volume = cells.weight(cell, cells.load(cell, polyhedron)?)?;
        let heights =
            range(polyhedron.corners().iter().map(|corner| up.dot(polyhedron.origin() + corner)));
        let capacity = free_fraction[cell] * volume;
        Ok(Slab { cell: CellId::new(cell), heights, volume, capacity })
    };
    let reached = (0..cells.len()).into_par_iter().filter(|&cell| free_fraction[cell] > 0.0);
    // The results are gathered first, so that the error is that of the first cell on any threads.
    reached.map_init(Polyhedron::default, slab).collect::<Vec<_>>().into_iter().collect()
}

/// The state of the root search for the level.
struct LevelSearch<'a> {
    context: &'a Context<'a>,
    comm: &'a Comm<'a>,
    container: &'a Phase<'a>,
    up: [f64; 3],
    unit: DVec3,
    /// The cells that the level may still pass through.
    slabs: Vec<Slab>,
    /// The container's volume in the cells that are known to lie wholly below the level.
    below: Compensated,
}

impl LevelSearch<'_> {
    /// Returns the half-space below a level.
    fn plane(&self, level: f64) -> Result<Shape, Error> {
        Shape::plane((level * self.unit).into(), self.up)
    }

    /// Returns the volume below a level, and forgets the cells on the side of it that is away from the
    /// `target` volume.
    fn try_level(&mut self, level: f64, target: f64) -> Result<f64, Error> {
        let volume = self.volume_below(level)?;
        if volume > target {
            self.slabs.retain(|slab| slab.heights[0] < level);
        } else {
            let below = self.slabs.extract_if(.., |slab| slab.heights[1] <= level);
            below.for_each(|slab| self.below.add(slab.capacity));
        }
        Ok(volume)
    }

    /// Returns the container's volume below a level, summed over all ranks.
    fn volume_below(&self, level: f64) -> Result<f64, Error> {
        let plane = self.plane(level)?;
        let (mut volume, mut crossed) = (self.below, Vec::new());
        for slab in &self.slabs {
            if slab.heights[1] <= level {
                volume.add(slab.capacity);
            } else if slab.heights[0] < level {
                crossed.push(slab);
            }
        }
        let cells: Vec<CellId> = crossed.iter().map(|slab| slab.cell).collect();
        let phase = self.container.clone().intersection(plane);
        // The container has given its warnings already.
        let (alpha, _) = fractions_of(self.context, self.comm, &phase, &cells)?;
        crossed.iter().zip(alpha).for_each(|(slab, alpha)| volume.add(alpha * slab.volume));
        Ok(self.comm.sum(volume.value()))
    }
}
