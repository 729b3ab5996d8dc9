//! Signed distances at cell centres and mesh points.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;
use sign_diffusion::Halo;

use crate::Error;
use crate::expression::{self, Node};
use crate::geometry::Bounds;
use crate::job::Job;
use crate::mesh::Cells;
use crate::ranks::Link;
use crate::scene::{Leaf, Scene};

/// The search radius of a cell, in distances to its nearest neighbour's centre.
const LAMBDA: f64 = 4.0;

/// Where signed distances are exact.
///
/// For several bodies the distance is the least in a union and the greatest in an intersection,
/// which where they overlap is a lower bound with the right sign. An
/// [`Implicit`](crate::Implicit) gives its value over its Lipschitz bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// Within each cell's search radius: four times the least distance to a face neighbour's
    /// centre, and at least the distance to its own farthest corner. A point has the least radius
    /// of its cells. Farther out the value is that radius, with the right sign.
    Band,
    /// In the whole mesh.
    Everywhere,
}

/// The distances at the centres and at the points, each if it has an extent. Collective.
pub(crate) fn fields(
    job: &Job<'_>,
    link: &Link<'_>,
    scene: &Scene<'_>,
    alpha: &[f64],
    extents: [Option<Extent>; 2],
) -> Result<[Option<Vec<f64>>; 2], Error> {
    let cells = job.grid.cells;
    let ids = || (0..alpha.len()).into_par_iter().with_min_len(256).map(CellId::new);
    let needs_radii = extents.contains(&Some(Extent::Band));
    let mut centres: Vec<[f64; 3]> = Vec::new();
    if needs_radii || extents[0].is_some() {
        centres = ids()
            .map_init(Polyhedron::default, |buffer, cell| cells.centre(cell, buffer).into())
            .collect();
    }
    let radii = if needs_radii { search_radii(cells, link, &centres) } else { Vec::new() };
    // The closest point of an open surface may be beyond a wall, so whole cells give their own sign.
    let is_open = scene.surfaces.iter().any(|settled| !settled.surface.is_closed());
    let resign = |distance: &mut f64, alpha: f64| {
        if alpha.fract() == 0.0 {
            *distance = distance.copysign(0.5 - alpha);
        }
    };

    let at_centres = |extent| {
        let mut distances =
            evaluate(job, scene, &centres, (extent == Extent::Band).then_some(&radii))?;
        if is_open {
            distances.iter_mut().zip(alpha).for_each(|(distance, &alpha)| resign(distance, alpha));
        }
        Ok(distances)
    };
    let at_points = |extent| {
        let points = cells.points();
        let radii = (extent == Extent::Band).then(|| {
            let mut least = vec![f64::INFINITY; points.len()];
            for_each_corner(cells, |cell, point| least[point] = least[point].min(radii[cell]));
            least
        });
        let mut distances = evaluate(job, scene, &points, radii.as_deref())?;
        if is_open {
            for_each_corner(cells, |cell, point| resign(&mut distances[point], alpha[cell]));
        }
        Ok(distances)
    };
    Ok([
        link.agree(extents[0].map(at_centres).transpose())?,
        link.agree(extents[1].map(at_points).transpose())?,
    ])
}

fn for_each_corner(cells: &dyn Cells, mut visit: impl FnMut(usize, usize)) {
    let mut points = Vec::new();
    for cell in 0..cells.cell_count() {
        cells.cell_points(CellId::new(cell), &mut points);
        points.drain(..).for_each(|point| visit(cell, point.index()));
    }
}

fn search_radii(cells: &dyn Cells, link: &Link<'_>, centres: &[[f64; 3]]) -> Vec<f64> {
    let nearest = |neighbours: &mut Vec<CellId>, (cell, &centre): (usize, &[f64; 3])| {
        cells.neighbours(CellId::new(cell), neighbours);
        neighbours
            .drain(..)
            .map(|other| DVec3::from(centre).distance(centres[other.index()].into()))
            .fold(f64::INFINITY, f64::min)
    };
    let mut radii: Vec<f64> = centres.par_iter().enumerate().map_init(Vec::new, nearest).collect();
    let remote = [0, 1, 2].map(|axis| {
        link.swap(&link.cells().iter().map(|cell| centres[cell.index()][axis]).collect::<Vec<_>>())
    });
    for (place, cell) in link.cells().iter().map(|cell| cell.index()).enumerate() {
        radii[cell] = radii[cell].min(
            DVec3::from(centres[cell]).distance([0, 1, 2].map(|axis| remote[axis][place]).into()),
        );
    }
    radii.par_iter_mut().enumerate().for_each_init(
        Polyhedron::default,
        |polyhedron, (cell, radius)| {
            cells.load(CellId::new(cell), polyhedron);
            let centre = DVec3::from(centres[cell]) - polyhedron.origin();
            let own = polyhedron
                .corners()
                .iter()
                .map(|corner| corner.distance_squared(centre))
                .fold(0.0, f64::max)
                .sqrt();
            // A cell without neighbours has no radius to go by, and gets its exact distance.
            *radius = own.max(LAMBDA * *radius);
        },
    );
    radii
}

/// The distance at each point, clamped to its radius if there are radii.
fn evaluate(
    job: &Job<'_>,
    scene: &Scene<'_>,
    points: &[[f64; 3]],
    radii: Option<&[f64]>,
) -> Result<Vec<f64>, Error> {
    const RUN: usize = 16;
    let Some(radii) = radii else { return exact(job, scene, points) };
    // One query at the middle of a run of points often shows that all are out of the band.
    let runs: Vec<Bounds> = points
        .par_chunks(RUN)
        .map(|run| Bounds::of(run.iter().map(|&point| point.into())))
        .collect();
    let middles =
        exact(job, scene, &runs.iter().map(|run| run.centre().into()).collect::<Vec<_>>())?;
    let may_be_in_band = |&index: &usize| {
        middles[index / RUN].abs() - runs[index / RUN].centre().distance(points[index].into())
            <= 1.000_001 * radii[index]
    };
    let near: Vec<usize> = (0..points.len()).into_par_iter().filter(may_be_in_band).collect();
    let mut distances: Vec<f64> = radii
        .par_iter()
        .enumerate()
        .map(|(index, radius)| radius.copysign(middles[index / RUN]))
        .collect();
    for (&index, distance) in near.iter().zip(exact(
        job,
        scene,
        &near.iter().map(|&index| points[index]).collect::<Vec<_>>(),
    )?) {
        distances[index] = distance.abs().min(radii[index]).copysign(distance);
    }
    Ok(distances)
}

fn exact(job: &Job<'_>, scene: &Scene<'_>, points: &[[f64; 3]]) -> Result<Vec<f64>, Error> {
    job.check_cancelled()?;
    // Triangles answer many points at once far faster than one by one.
    let in_bulk = |settled: &crate::scene::Settled<'_>| match settled.surface.triangles() {
        [] => vec![f64::MAX; points.len()],
        _ => settled.surface.signed_distances(points),
    };
    let to_surfaces: Vec<Vec<f64>> = scene.surfaces.iter().map(in_bulk).collect();
    let query = Query { scene, points, to_surfaces };
    if scene.expression.len() <= 16 {
        let distances: Vec<f64> = (0..points.len())
            .into_par_iter()
            .map(|index| query.at(&scene.expression, index))
            .collect();
        return query.checked(distances);
    }
    let mut entries: Vec<(usize, f64)> = (0..points.len()).map(|index| (index, 0.0)).collect();
    query.halve(&scene.expression, &mut entries);
    entries.par_sort_unstable_by_key(|entry| entry.0);
    query.checked(entries.into_iter().map(|entry| entry.1).collect())
}

struct Query<'a> {
    scene: &'a Scene<'a>,
    points: &'a [[f64; 3]],
    to_surfaces: Vec<Vec<f64>>,
}

impl Query<'_> {
    /// NaN if a user's function fails there.
    fn at(&self, expression: &[Node], index: usize) -> f64 {
        let mut is_finite = true;
        let distance = expression::distance(expression, &mut |leaf| {
            let distance = match self.scene.leaf(leaf) {
                Leaf::Surface(surface) => self.to_surfaces[*surface][index],
                _ => self.scene.leaf_distance(leaf, self.points[index].into()),
            };
            is_finite &= distance.is_finite();
            distance
        });
        if is_finite { distance.clamp(f64::MIN, f64::MAX) } else { f64::NAN }
    }

    fn checked(&self, distances: Vec<f64>) -> Result<Vec<f64>, Error> {
        match distances.iter().position(|distance| distance.is_nan()) {
            Some(index) => {
                Err(Error::NonFiniteDistance { point: self.points[index], value: f64::NAN })
            }
            None => Ok(distances),
        }
    }

    /// Halves the points again and again, keeping for each half the bodies that may be nearest.
    fn halve(&self, expression: &[Node], entries: &mut [(usize, f64)]) {
        if entries.len() <= 8 || expression.len() <= 8 {
            return entries.iter_mut().for_each(|entry| entry.1 = self.at(expression, entry.0));
        }
        let (bounds, mut near) =
            (Bounds::of(entries.iter().map(|entry| self.points[entry.0].into())), Vec::new());
        expression::keep_nearest(expression, bounds.radius(), &mut near, &mut |leaf| {
            self.scene.leaf_distance(leaf, bounds.centre())
        });
        let (axis, middle) = (bounds.size().max_position(), entries.len() / 2);
        entries.select_nth_unstable_by(middle, |a, b| {
            self.points[a.0][axis].total_cmp(&self.points[b.0][axis])
        });
        let (low, high) = entries.split_at_mut(middle);
        rayon::join(|| self.halve(&near, low), || self.halve(&near, high));
    }
}
