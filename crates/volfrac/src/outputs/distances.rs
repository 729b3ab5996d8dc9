//! Signed distances at cell centres and mesh points.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;
use sign_diffusion::{Halo, Sign};

use super::sieve;
use crate::Error;
use crate::context::Context;
use crate::cut::InterfaceCell;
use crate::geometry::Bounds;
use crate::mesh::AnyMesh;
use crate::options::Extent;
use crate::phase::Operator;
use crate::ranks::Link;
use crate::scene::{Node, Scene, expression};

/// The search radius of a cell, in distances to its nearest neighbour's centre.
const LAMBDA: f64 = 4.0;
/// The cells whose centres one thread finds in a row.
const CHUNK: usize = 1024;
/// The points that are searched together, between two looks at the cancellation.
const BATCH: usize = 1 << 20;

/// The distances at the centres and at the points, each if it is wanted.
pub(crate) fn distance_fields(
    context: &Context<'_>,
    link: &Link<'_>,
    scene: &Scene<'_>,
    signs: &[Sign],
    interface: &[InterfaceCell],
) -> Result<[Option<Vec<f64>>; 2], Error> {
    if !context.extras.has_distances() {
        return Ok([None, None]);
    }
    let (mesh, extents) = (context.cells.mesh, context.extras.distances);
    let needs_radii = extents.contains(&Some(Extent::Band));
    let (mut centres, mut radii) = (Vec::new(), Vec::new());
    if needs_radii || extents[0].is_some() {
        (centres, radii) = (vec![[0.0; 3]; signs.len()], vec![0.0; signs.len()]);
        let chunks = centres.par_chunks_mut(CHUNK).zip(radii.par_chunks_mut(CHUNK));
        chunks.enumerate().for_each(|(chunk, (centres, radii))| {
            let mut buffer = Polyhedron::default();
            for (cell, (centre, radius)) in (chunk * CHUNK..).zip(centres.iter_mut().zip(radii)) {
                let ball = mesh.ball(CellId::new(cell), &mut buffer);
                (*centre, *radius) = (ball.0.into(), ball.1);
            }
        });
    }
    if needs_radii {
        widen_to_search_radii(mesh, link, &centres, &mut radii);
    }
    // The closest point of an open surface may be beyond a wall, so whole cells give their own sign.
    let is_open = !scene.surfaces.iter().all(|surface| surface.is_closed());
    let mut signs = if is_open { signs.to_vec() } else { Vec::new() };
    for cut in interface.iter().filter(|cut| is_open && cut.alpha.fract() == 0.0) {
        signs[cut.cell as usize] = Sign::of_distance(0.5 - cut.alpha);
    }
    let resign = |distance: &mut f64, sign: Sign| match sign {
        Sign::Inside => *distance = -distance.abs(),
        Sign::Outside => *distance = distance.abs(),
        _ => {}
    };

    let at_points = |extent| {
        let points = mesh.points();
        let radii = (extent == Extent::Band).then(|| {
            let mut least = vec![f64::INFINITY; points.len()];
            for_each_corner(mesh, |cell, point| least[point] = least[point].min(radii[cell]));
            least
        });
        let mut distances = evaluate(context, scene, &points, radii)?;
        if is_open {
            for_each_corner(mesh, |cell, point| resign(&mut distances[point], signs[cell]));
        }
        Ok(distances)
    };
    let at_points = link.agree(extents[1].map(at_points).transpose())?;
    let at_centres = |extent| {
        let mut distances =
            evaluate(context, scene, &centres, (extent == Extent::Band).then_some(radii))?;
        distances.iter_mut().zip(&signs).for_each(|(distance, &sign)| resign(distance, sign));
        Ok(distances)
    };
    Ok([link.agree(extents[0].map(at_centres).transpose())?, at_points])
}

fn for_each_corner(mesh: &dyn AnyMesh, mut visit: impl FnMut(usize, usize)) {
    let mut points = Vec::new();
    for cell in 0..mesh.cell_count() {
        mesh.cell_points(CellId::new(cell), &mut points);
        points.drain(..).for_each(|point| visit(cell, point.index()));
    }
}

/// `radii` reach each cell's farthest corner.
fn widen_to_search_radii(
    mesh: &dyn AnyMesh,
    link: &Link<'_>,
    centres: &[[f64; 3]],
    radii: &mut [f64],
) {
    let mut steps = mesh.least_steps(centres);
    let remote = [0, 1, 2].map(|axis| {
        link.swap(&link.cells().iter().map(|cell| centres[cell.index()][axis]).collect::<Vec<_>>())
    });
    for (place, cell) in link.cells().iter().map(|cell| cell.index()).enumerate() {
        let other = DVec3::from([0, 1, 2].map(|axis| remote[axis][place]));
        steps[cell] = steps[cell].min(other.distance_squared(centres[cell].into()));
    }
    // A cell without neighbours has no radius to go by, and gets its exact distance.
    radii.par_iter_mut().zip(steps).for_each(|(own, step)| *own = own.max(LAMBDA * step.sqrt()));
}

/// The distance at each point, clamped to its radius if there are radii.
fn evaluate(
    context: &Context<'_>,
    scene: &Scene<'_>,
    points: &[[f64; 3]],
    radii: Option<Vec<f64>>,
) -> Result<Vec<f64>, Error> {
    let Some(mut radii) = radii else { return exact(context, scene, points) };
    sieve::clamp(points, &mut radii, &|points| exact(context, scene, points))?;
    Ok(radii)
}

fn exact(context: &Context<'_>, scene: &Scene<'_>, points: &[[f64; 3]]) -> Result<Vec<f64>, Error> {
    if points.len() > BATCH {
        let mut distances = Vec::with_capacity(points.len());
        for batch in points.chunks(BATCH) {
            distances.extend(exact(context, scene, batch)?);
        }
        return Ok(distances);
    }
    context.check_cancelled()?;
    let expression = &scene.distance_expression;
    let distances = if expression.len() <= 16 {
        leaf_by_leaf(scene, expression, points)
    } else {
        let mut entries: Vec<(usize, f64)> = (0..points.len()).map(|index| (index, 0.0)).collect();
        by_halving(scene, expression, points, &mut entries);
        entries.par_sort_unstable_by_key(|entry| entry.0);
        entries.into_iter().map(|entry| entry.1).collect()
    };
    match distances.iter().position(|distance| !distance.is_finite()) {
        Some(index) => {
            Err(Error::NonFiniteDistance { point: points[index], value: distances[index] })
        }
        None => Ok(distances),
    }
}

/// Triangles answer many points at once far faster than one by one. A value that is not finite
/// survives every group, to be reported.
fn leaf_by_leaf(scene: &Scene<'_>, expression: &[Node], points: &[[f64; 3]]) -> Vec<f64> {
    match expression[0] {
        Node::Leaf { leaf, negated } => {
            let mut distances = scene.leaf(leaf).distances(points);
            distances
                .iter_mut()
                .take_while(|_| negated)
                .for_each(|distance| *distance = -*distance);
            distances
        }
        Node::Group { operator, .. } => {
            let sign = if operator == Operator::Union { 1.0 } else { -1.0 };
            let mut all = vec![sign * f64::MAX; points.len()];
            for part in expression::parts(expression) {
                all.par_iter_mut().zip(leaf_by_leaf(scene, part, points)).for_each(|(all, own)| {
                    if all.is_finite() && (!own.is_finite() || sign * own < sign * *all) {
                        *all = own;
                    }
                });
            }
            all
        }
    }
}

/// Halves the points again and again, keeping for each half the leaves that may be nearest. Each
/// entry is the index of a point, and gets its distance.
fn by_halving(
    scene: &Scene<'_>,
    expression: &[Node],
    points: &[[f64; 3]],
    entries: &mut [(usize, f64)],
) {
    if entries.len() <= 8 || expression.len() <= 8 {
        for (index, distance) in entries {
            let mut fault = None;
            let value = expression::distance(expression, &mut |leaf| {
                let value = scene.leaf(leaf).distance(points[*index].into());
                fault = fault.or((!value.is_finite()).then_some(value));
                value
            });
            *distance = fault.unwrap_or(value);
        }
        return;
    }
    let (bounds, mut near) =
        (Bounds::of(entries.iter().map(|entry| points[entry.0].into())), Vec::new());
    expression::keep_nearest(expression, bounds.radius(), &mut near, &mut |leaf| {
        scene.leaf(leaf).distance(bounds.centre())
    });
    let (axis, middle) = (bounds.size().max_position(), entries.len() / 2);
    entries.select_nth_unstable_by(middle, |a, b| points[a.0][axis].total_cmp(&points[b.0][axis]));
    let (low, high) = entries.split_at_mut(middle);
    rayon::join(
        || by_halving(scene, &near, points, low),
        || by_halving(scene, &near, points, high),
    );
}
