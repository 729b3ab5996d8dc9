//! Signed distances at cell centres and mesh points.

use glam::DVec3;
use mesh_core::CellId;
use rayon::prelude::*;
use sign_diffusion::{Halo, Sign};

use super::sieve;
use crate::Error;
use crate::band::sign_of;
use crate::boundary::Boundary;
use crate::context::Context;
use crate::mesh::AnyMesh;
use crate::options::Extent;
use crate::ranks::Comm;
use crate::scene::Scene;
use crate::signs::Signs;
use crate::sinks::InterfaceCell;

/// The search radius of a cell, as a multiple of the distance to its nearest neighbour's centre.
const LAMBDA: f64 = 4.0;
/// The number of cells whose centres one thread computes in a row.
const CHUNK: usize = 1024;
/// The number of points that are searched between two checks for cancellation.
const BATCH: usize = 1 << 20;

/// Returns the signed distances at the cell centres and at the mesh points, each only if it was
/// asked for.
pub(crate) fn distance_fields(
    context: &Context<'_>,
    comm: &Comm<'_>,
    scene: &Scene<'_>,
    signs: &Signs,
    interface: &[InterfaceCell],
) -> Result<[Option<Vec<f64>>; 2], Error> {
    if !context.extras.has_distances() {
        return Ok([None, None]);
    }
    let (mesh, extents) = (context.cells.mesh, context.extras.distances);
    let scene =
        &*scene.with_features_in(context, comm, interface.iter().map(|cut| cut.cell as usize));
    let signs = signs.of_cells(context.cells.len());
    let needs_radii = extents.contains(&Some(Extent::Band));
    let (mut centres, mut radii) = (Vec::new(), Vec::new());
    if needs_radii || extents[0].is_some() {
        (centres, radii) = (vec![[0.0; 3]; signs.len()], vec![0.0; signs.len()]);
        let chunks = centres.par_chunks_mut(CHUNK).zip(radii.par_chunks_mut(CHUNK));
        chunks
            .enumerate()
            .for_each(|(chunk, (centres, radii))| mesh.balls(chunk * CHUNK, centres, radii));
    }
    if needs_radii {
        widen_to_search_radii(mesh, comm, &centres, &mut radii);
    }
    // The closest point of an open surface may be beyond a wall, and a phase may end at a wall that
    // no distance shows. So in those cases a full or empty cell imposes its own sign.
    let boundary = &Boundary::new(context, comm, scene, interface)?;
    let is_open = boundary.lies_on_walls() || !scene.surfaces().all(|surface| surface.is_closed());
    let mut signs = if is_open { signs.to_vec() } else { Vec::new() };
    for cut in interface.iter().filter(|cut| is_open && cut.alpha.fract() == 0.0) {
        signs[cut.cell as usize] = sign_of(cut.alpha == 1.0);
    }
    let resign = |distance: &mut f64, cell: usize, point: [f64; 3]| match signs[cell] {
        Sign::Inside => *distance = -distance.abs(),
        Sign::Outside => *distance = distance.abs(),
        _ if boundary.is_inside_though_unsigned(cell, point.into()) => *distance = -distance.abs(),
        _ => {}
    };

    let at_points = |extent| {
        let points = mesh.points();
        let radii = (extent == Extent::Band).then(|| {
            let mut least = vec![f64::INFINITY; points.len()];
            for_each_corner(mesh, |cell, point| least[point] = least[point].min(radii[cell]));
            least
        });
        let mut distances = evaluate(context, boundary, &points, radii)?;
        if is_open {
            for_each_corner(mesh, |cell, point| resign(&mut distances[point], cell, points[point]));
        }
        Ok(distances)
    };
    let at_points = comm.agree(extents[1].map(at_points).transpose())?;
    let at_centres = |extent| {
        let radii = (extent == Extent::Band).then_some(radii);
        let mut distances = evaluate(context, boundary, &centres, radii)?;
        if is_open {
            (0..signs.len()).for_each(|cell| resign(&mut distances[cell], cell, centres[cell]));
        }
        Ok(distances)
    };
    Ok([comm.agree(extents[0].map(at_centres).transpose())?, at_points])
}

/// Calls `visit(cell, point)` for each point of each cell.
fn for_each_corner(mesh: &dyn AnyMesh, mut visit: impl FnMut(usize, usize)) {
    let mut points = Vec::new();
    for cell in 0..mesh.cell_count() {
        mesh.cell_points(CellId::new(cell), &mut points);
        points.drain(..).for_each(|point| visit(cell, point.index()));
    }
}

/// Widens each of `radii`, which on entry reaches the cell's farthest corner, to the cell's search
/// radius. Neighbours on other ranks count too.
fn widen_to_search_radii(
    mesh: &dyn AnyMesh,
    comm: &Comm<'_>,
    centres: &[[f64; 3]],
    radii: &mut [f64],
) {
    let mut steps = mesh.least_steps(centres);
    let remote = [0, 1, 2].map(|axis| {
        comm.swap(&comm.cells().iter().map(|cell| centres[cell.index()][axis]).collect::<Vec<_>>())
    });
    for (place, cell) in comm.cells().iter().map(|cell| cell.index()).enumerate() {
        let other = DVec3::from([0, 1, 2].map(|axis| remote[axis][place]));
        steps[cell] = steps[cell].min(other.distance_squared(centres[cell].into()));
    }
    // A cell without neighbours has no radius to go by, and gets its exact distance.
    let pairs = radii.par_iter_mut().zip(steps);
    pairs.for_each(|(radius, step)| *radius = radius.max(LAMBDA * step.sqrt()));
}

/// Returns the signed distance at each point, clamped to the point's radius if `radii` are given.
fn evaluate(
    context: &Context<'_>,
    boundary: &Boundary<'_>,
    points: &[[f64; 3]],
    radii: Option<Vec<f64>>,
) -> Result<Vec<f64>, Error> {
    let exact = |points: &[[f64; 3]], limit: f64| {
        let mut batches = points.chunks(BATCH).map(|batch| {
            context.check_cancelled()?;
            boundary.distances(batch, limit)
        });
        let first = batches.next().unwrap_or(Ok(Vec::new()))?;
        batches.try_fold(first, |mut all, batch| {
            all.extend(batch?);
            Ok(all)
        })
    };
    let Some(mut radii) = radii else { return exact(points, f64::INFINITY) };
    sieve::clamp(points, &mut radii, &exact)?;
    Ok(radii)
}
