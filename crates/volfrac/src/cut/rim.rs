//! Cells near which an open surface ends.
//!
//! Beyond its rim a sheet has no sides, so what SMCI finds depends on the apex. One view is chosen,
//! and what that sees is the phase: the sheet goes on along the shadow of its rim.

use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::leaf::Portion;
use super::overlap::LeafTriangle;
use super::smci::{Kernel, View, interior_apexes};
use crate::geometry::tolerance::{BARELY_CLEAR, CLEAR, CONTRADICTION, SLIVER_PIECE};
use crate::geometry::{Bounds, Convex, distance_to, mean, range};

/// No ray may leave the cell and pass round the rim, so a cell that no point sees whole is split.
/// `is_inside` tells the side of a piece that the triangles leave whole.
pub(super) fn portion(
    kernel: &mut Kernel,
    cell: &Polyhedron,
    volume: f64,
    triangles: &[[DVec3; 3]],
    is_inside: impl Fn(DVec3) -> bool,
) -> Portion {
    if let Some(view) = vote(kernel, cell, volume, triangles) {
        return view.portion;
    }
    let (mut shape, mut inside, mut total, mut is_cut) =
        (Polyhedron::default(), 0.0, 0.0, [false; 2]);
    for piece in Convex::true_pieces(cell) {
        piece.write_to(cell.origin(), &mut shape);
        let size = shape.volume();
        let alpha = match vote(kernel, &shape, size, triangles).map(|view| view.portion) {
            Some(Portion::Fraction(alpha)) => alpha,
            _ => f64::from(is_inside(mean(piece.points()))),
        };
        (inside, total) = (inside + alpha * size, total + size);
        let counts = size > SLIVER_PIECE * volume;
        is_cut = [is_cut[0] || (counts && alpha > 0.0), is_cut[1] || (counts && alpha < 1.0)];
    }
    if is_cut == [true; 2] {
        Portion::Fraction((inside / total).clamp(0.0, 1.0))
    } else {
        Portion::Uniform
    }
}

/// The triangles of each leaf with the shadows of its `rims`, so that none ends in `shape`, and
/// whether some point sees all of it. A leaf that only pokes into it is left out.
pub(super) fn completed(
    kernel: &mut Kernel,
    shape: &Polyhedron,
    triangles: &[LeafTriangle],
    rims: &[(u32, [DVec3; 2])],
) -> (Vec<LeafTriangle>, bool) {
    let (mut all, mut is_seen) = (Vec::new(), true);
    for own in triangles.chunk_by(|a, b| a.0 == b.0) {
        let edges = || rims.iter().filter(|rim| rim.0 == own[0].0);
        if edges().next().is_some() {
            let corners: Vec<_> = own.iter().map(|triangle| triangle.1).collect();
            let view = vote(kernel, shape, shape.volume(), &corners);
            is_seen &= view.is_some();
            let Some(View { apex, .. }) = view.filter(|view| view.portion != Portion::Uniform)
            else {
                continue;
            };
            for &(leaf, [a, b]) in edges() {
                let stretch =
                    2.0 * Bounds::from(shape.bounds()).diagonal() / distance_to([a, b, b], apex);
                let [far_a, far_b] = [a, b].map(|end| end + stretch * (end - apex));
                all.extend(
                    [(leaf, [b, a, far_a]), (leaf, [b, far_a, far_b])]
                        .iter()
                        .filter(|_| stretch.is_finite()),
                );
            }
        }
        all.extend(own);
    }
    (all, is_seen)
}

/// Looks from every corner and from points within, or returns `None` if none sees the whole cell.
///
/// A sheet that reaches the walls looks the same from all. If it falls a little short, the median
/// is the least disturbed. If it only pokes into the cell, they contradict each other, and the cell
/// is left to its neighbours.
fn vote(
    kernel: &mut Kernel,
    cell: &Polyhedron,
    volume: f64,
    triangles: &[[DVec3; 3]],
) -> Option<View> {
    let corners = cell.corners();
    let distinct = corners
        .iter()
        .enumerate()
        .filter(|(index, corner)| !corners[..*index].contains(corner))
        .map(|(_, &corner)| corner);
    // Where the views differ, the result must not depend on the order of the corners. These do not.
    let middle = mean(corners);
    let apexes = distinct.flat_map(|corner| [corner, middle.lerp(corner, 0.43)]).chain([middle]);
    let mut look = |apex| {
        Some(kernel.view(cell, volume, triangles, apex))
            .filter(|view| view.sees_all && view.clearance > BARELY_CLEAR)
    };
    let mut views: Vec<_> = apexes.filter_map(&mut look).collect();
    if views.is_empty() {
        views.extend(interior_apexes(cell).filter_map(look));
    }
    let clearest = views.iter().copied().max_by(|a, b| a.clearance.total_cmp(&b.clearance))?;
    let fraction =
        |view: &View| if let Portion::Fraction(alpha) = view.portion { Some(alpha) } else { None };
    let [least, greatest] = range(views.iter().filter_map(fraction));
    if greatest - least > CONTRADICTION {
        return Some(View { portion: Portion::Uniform, ..clearest });
    }
    views
        .retain(|view| view.clearance >= clearest.clearance.min(CLEAR) && fraction(view).is_some());
    views.sort_by(|a, b| fraction(a).unwrap_or(0.0).total_cmp(&fraction(b).unwrap_or(0.0)));
    Some(views.get(views.len() / 2).copied().unwrap_or(clearest))
}
