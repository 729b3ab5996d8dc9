//! Splits a polygon, convex or not, into triangles that wind as it does.
//!
//! Polygons from CAD programs have corners along their straight edges, where neighbours meet them.
//! The crate `earcut` makes flat triangles of such corners and may drop one, which opens a crack, so
//! the ears are clipped here.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};

use crate::error::{ErrorKind, Fault, Parsed};

/// Clipping ears takes quadratic time: about a second at this size.
const MOST_CORNERS: usize = 20_000;

/// A corner whose angle has a smaller sine is straight: only rounding says which way it turns.
const STRAIGHT: f64 = 1e-10;

pub(crate) fn triangulate(
    corners: &[u32],
    points: &[[f64; 3]],
    triangles: &mut Vec<[u32; 3]>,
) -> Parsed<()> {
    let mut corners = corners.to_vec();
    // Writers pad triangles to quadrangles, and close loops, by repeating a point.
    corners.dedup_by_key(|corner| points[*corner as usize]);
    if corners.len() > 1
        && points[corners[0] as usize] == points[corners[corners.len() - 1] as usize]
    {
        corners.pop();
    }
    let count = corners.len();
    if count < 3 {
        return Ok(());
    }
    let flat = flatten(&corners, points);
    let is_convex = |corner: usize| {
        turns_left(flat[(corner + count - 1) % count], flat[corner], flat[(corner + 1) % count])
    };
    let dents: Vec<usize> = (0..count).filter(|&corner| !is_convex(corner)).collect();
    if !dents.is_empty() {
        if count > MOST_CORNERS {
            let message = format!(
                "a polygon that is not convex has {count} corners, beyond the limit of {MOST_CORNERS}; export the surface as triangles"
            );
            return Err(Fault::new(ErrorKind::TooLarge, message));
        }
        let left =
            clip_ears(&flat, &dents, |ear| triangles.push(ear.map(|corner| corners[corner])));
        corners = left.iter().map(|&corner| corners[corner]).collect();
    }
    // A remainder without an ear is flat or crosses itself. A fan still has its boundary edges, so
    // no hole opens.
    triangles.extend(corners[1..].array_windows().map(|&[b, c]| [corners[0], b, c]));
    Ok(())
}

/// Projects the corners along the axis nearest to the normal, so that they run anticlockwise.
fn flatten(corners: &[u32], points: &[[f64; 3]]) -> Vec<DVec2> {
    let origin = DVec3::from(points[corners[0] as usize]);
    let normal = area_vector(corners, points);
    let axis = normal.abs().max_position();
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let (u, v) = if normal[axis] < 0.0 { (v, u) } else { (u, v) };
    let spokes = corners.iter().map(|&corner| DVec3::from(points[corner as usize]) - origin);
    spokes.map(|spoke| DVec2::new(spoke[u], spoke[v])).collect()
}

/// The polygon's normal, with twice its area as its length.
pub(crate) fn area_vector(corners: &[u32], points: &[[f64; 3]]) -> DVec3 {
    let origin = DVec3::from(points[corners[0] as usize]);
    let spoke = |corner: u32| DVec3::from(points[corner as usize]) - origin;
    corners.array_windows().map(|&[a, b]| spoke(a).cross(spoke(b))).sum()
}

fn turns_left(a: DVec2, b: DVec2, c: DVec2) -> bool {
    let (first, second) = (b - a, c - b);
    first.perp_dot(second) > STRAIGHT * first.abs().max_element() * second.abs().max_element()
}

/// Clips ears until three corners are left or none is an ear, and returns the corners left.
/// Only a dent, a corner that is not convex, can be the first to lie in an ear.
fn clip_ears(flat: &[DVec2], dents: &[usize], mut emit: impl FnMut([usize; 3])) -> Vec<usize> {
    let count = flat.len();
    let mut previous: Vec<usize> = (0..count).map(|corner| (corner + count - 1) % count).collect();
    let mut next: Vec<usize> = (0..count).map(|corner| (corner + 1) % count).collect();
    let mut clipped = vec![false; count];
    let mut left = count;
    let mut candidates: VecDeque<usize> = (0..count).collect();
    while left > 3
        && let Some(tip) = candidates.pop_front()
    {
        let ear = [previous[tip], tip, next[tip]];
        let [a, b, c] = ear.map(|corner| flat[corner]);
        let lies_in_ear = |&dent: &usize| {
            let point = flat[dent];
            // The bridge to a hole visits its two ends twice.
            !turns_left(c, point, a)
                && !turns_left(a, point, b)
                && !turns_left(b, point, c)
                && !clipped[dent]
                && ![a, b, c].contains(&point)
        };
        if clipped[tip] || !turns_left(a, b, c) || dents.iter().any(lies_in_ear) {
            continue;
        }
        emit(ear);
        clipped[tip] = true;
        left -= 1;
        next[ear[0]] = ear[2];
        previous[ear[2]] = ear[0];
        candidates.extend([ear[0], ear[2]]);
    }
    (0..count).filter(|&corner| !clipped[corner]).collect()
}
