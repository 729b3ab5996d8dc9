//! Signed distances at cell centres and mesh points.

use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::Polyhedron;
use rayon::prelude::*;
use sign_diffusion::{Halo, Sign};

use crate::Error;
use crate::context::Context;
use crate::cut::InterfaceCell;
use crate::geometry::Bounds;
use crate::geometry::tolerance::TIE;
use crate::mesh::AnyMesh;
use crate::options::Extent;
use crate::phase::Operator;
use crate::ranks::Link;
use crate::scene::{Node, Scene, expression};

/// The search radius of a cell, in distances to its nearest neighbour's centre.
const LAMBDA: f64 = 4.0;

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
    let ids = || (0..signs.len()).into_par_iter().with_min_len(256).map(CellId::new);
    let needs_radii = extents.contains(&Some(Extent::Band));
    let mut centres: Vec<[f64; 3]> = Vec::new();
    if needs_radii || extents[0].is_some() {
        centres = ids()
            .map_init(Polyhedron::default, |buffer, cell| mesh.centre(cell, buffer).into())
            .collect();
    }
    let radii = if needs_radii { search_radii(mesh, link, &centres) } else { Vec::new() };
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

    let at_centres = |extent| {
        let mut distances =
            evaluate(context, scene, &centres, (extent == Extent::Band).then_some(&radii))?;
        distances.iter_mut().zip(&signs).for_each(|(distance, &sign)| resign(distance, sign));
        Ok(distances)
    };
    let at_points = |extent| {
        let points = mesh.points();
        let radii = (extent == Extent::Band).then(|| {
            let mut least = vec![f64::INFINITY; points.len()];
            for_each_corner(mesh, |cell, point| least[point] = least[point].min(radii[cell]));
            least
        });
        let mut distances = evaluate(context, scene, &points, radii.as_deref())?;
        if is_open {
            for_each_corner(mesh, |cell, point| resign(&mut distances[point], signs[cell]));
        }
        Ok(distances)
    };
    Ok([
        link.agree(extents[0].map(at_centres).transpose())?,
        link.agree(extents[1].map(at_points).transpose())?,
    ])
}

fn for_each_corner(mesh: &dyn AnyMesh, mut visit: impl FnMut(usize, usize)) {
    let mut points = Vec::new();
    for cell in 0..mesh.cell_count() {
        mesh.cell_points(CellId::new(cell), &mut points);
        points.drain(..).for_each(|point| visit(cell, point.index()));
    }
}

fn search_radii(mesh: &dyn AnyMesh, link: &Link<'_>, centres: &[[f64; 3]]) -> Vec<f64> {
    let nearest = |neighbours: &mut Vec<CellId>, (cell, &centre): (usize, &[f64; 3])| {
        mesh.neighbours(CellId::new(cell), neighbours);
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
            mesh.load(CellId::new(cell), polyhedron);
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
    context: &Context<'_>,
    scene: &Scene<'_>,
    points: &[[f64; 3]],
    radii: Option<&[f64]>,
) -> Result<Vec<f64>, Error> {
    const GROUP: usize = 16;
    let Some(radii) = radii else { return exact(context, scene, points) };
    // One query at the middle of a group of points often shows that all are out of the band.
    let groups: Vec<Bounds> = points
        .par_chunks(GROUP)
        .map(|group| Bounds::of(group.iter().map(|&point| point.into())))
        .collect();
    let middles = exact(
        context,
        scene,
        &groups.iter().map(|group| group.centre().into()).collect::<Vec<_>>(),
    )?;
    let may_be_in_band = |&index: &usize| {
        middles[index / GROUP].abs() - groups[index / GROUP].centre().distance(points[index].into())
            <= (1.0 + TIE) * radii[index]
    };
    let near: Vec<usize> = (0..points.len()).into_par_iter().filter(may_be_in_band).collect();
    let mut distances: Vec<f64> = radii
        .par_iter()
        .enumerate()
        .map(|(index, radius)| radius.copysign(middles[index / GROUP]))
        .collect();
    for (&index, distance) in near.iter().zip(exact(
        context,
        scene,
        &near.iter().map(|&index| points[index]).collect::<Vec<_>>(),
    )?) {
        distances[index] = distance.abs().min(radii[index]).copysign(distance);
    }
    Ok(distances)
}

fn exact(context: &Context<'_>, scene: &Scene<'_>, points: &[[f64; 3]]) -> Result<Vec<f64>, Error> {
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
