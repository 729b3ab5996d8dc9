//! The lines that a triangle surface has in a plane.

use std::collections::BTreeMap;

use glam::DVec3;
use surface_octree::Surface;
use surface_octree::internal::Components;

use crate::Error;
use crate::geometry::tolerance::{EXTRUDED, GRAZE, ON_WALL, SMALL_PART, TIE};
use crate::geometry::{Bounds, Section, edges, normal, range};

/// It has the phase on its left, seen from the front of the plane.
pub(super) type Segment = [DVec3; 2];

/// How far single precision may have moved a point of something in `bounds` along a direction.
fn blur(bounds: Bounds, direction: DVec3) -> f64 {
    ON_WALL * direction.abs().dot(bounds.low.abs().max(bounds.high.abs())).max(bounds.diagonal())
}

/// The open shells that lie flat across `direction`, in ascending order. A small one within the box
/// of the other shells is a loose piece of those.
pub(crate) fn drawings(shells: &Components<'_>, direction: DVec3) -> Vec<usize> {
    let is_flat = |&index: &usize| {
        let shell = &shells.list[index];
        let across =
            shells.triangles(index).map(|triangle| 0.5 * normal(triangle).dot(direction).abs());
        let [low, high] =
            range(shells.triangles(index).flatten().map(|corner| direction.dot(corner)));
        !shell.rims.is_empty()
            && high - low <= blur(shell.bounds, direction)
            && across.sum::<f64>() > (1.0 - EXTRUDED) * shell.area
    };
    let (mut flat, others): (Vec<_>, Vec<_>) = (0..shells.list.len()).partition(is_flat);
    let others =
        others.iter().fold(Bounds::EMPTY, |all, &shell| all.union(shells.list[shell].bounds));
    flat.retain(|&shell| {
        let own = shells.list[shell].bounds;
        others.union(own) != others || own.diagonal() >= SMALL_PART * others.diagonal()
    });
    flat
}

/// The rims of the `flat` shells, whichever way each of them faces.
pub(super) fn outline(
    surface: &Surface,
    shells: &Components<'_>,
    flat: &[usize],
    section: Section,
) -> Result<Vec<Segment>, Error> {
    let mut segments = Vec::new();
    for shell in flat.iter().map(|&shell| &shells.list[shell]) {
        if shell.area_vector.length() < (1.0 - TIE) * shell.area {
            let reason = format!(
                "it is folded over itself near {:?}; mesh it again without overlapping triangles",
                shell.bounds.centre().to_array()
            );
            return Err(Error::BadShape { shape: "flat surface".into(), reason });
        }
        let is_reversed = shell.area_vector.dot(section.normal) < 0.0;
        for &[start, end] in shell.rims.iter().flat_map(|&rim| surface.rims()[rim].edges()) {
            let ends = if is_reversed { [end, start] } else { [start, end] };
            segments.push(ends.map(|end| section.project(end.into())));
        }
    }
    Ok(without_inner_edges(segments))
}

/// Around what is in the plane: the section just before it, and the faces that the phase has in it
/// from behind. So a body may stand on either side.
pub(super) fn cut(surface: &Surface, section: Section) -> Vec<Segment> {
    let (at, bounds) = (
        |vertex: u32| DVec3::from(surface.vertices()[vertex as usize]),
        Bounds::from(surface.bounds()),
    );
    let mut heights: Vec<f64> =
        surface.vertices().iter().map(|&vertex| section.height(vertex.into())).collect();
    let (blur, tie) = (blur(bounds, section.normal), GRAZE * bounds.magnitude());
    for triangle in surface.triangles() {
        if triangle.iter().all(|&vertex| heights[vertex as usize].abs() <= blur)
            && normal(triangle.map(at)).normalize_or_zero().dot(section.normal).abs()
                > 1.0 - EXTRUDED
        {
            triangle.iter().for_each(|&vertex| heights[vertex as usize] = 0.0);
        }
    }
    let height = |vertex: u32| {
        Some(heights[vertex as usize]).filter(|height| height.abs() > tie).unwrap_or(0.0)
    };
    // Both triangles of an edge find the same point, since it is always taken from behind.
    let crossing = |behind: u32, before: u32| {
        let (from, to) = (height(behind), height(before));
        section.project(at(behind) + from / (from - to) * (at(before) - at(behind)))
    };
    let mut segments = Vec::new();
    for &[a, b, c] in surface.triangles() {
        let sides = [[a, b], [b, c], [c, a]];
        let find =
            |ends: [bool; 2]| sides.iter().find(|side| side.map(|end| height(end) > 0.0) == ends);
        if let Some((down, up)) = find([true, false]).zip(find([false, true])) {
            segments.push([crossing(down[1], down[0]), crossing(up[0], up[1])]);
        } else if [a, b, c].map(height) == [0.0; 3]
            && normal([a, b, c].map(at)).dot(section.normal) > 0.0
        {
            segments.extend(edges(&[a, b, c].map(|vertex| section.project(at(vertex)))));
        }
    }
    without_inner_edges(segments)
}

/// Two segments that run between the same points in opposite ways cancel.
fn without_inner_edges(segments: Vec<Segment>) -> Vec<Segment> {
    let mut counts = BTreeMap::<_, (Segment, isize)>::new();
    for [start, end] in segments {
        let [from, to] = [start, end].map(|point| (point + 0.0).to_array().map(f64::to_bits));
        let (key, segment, step) =
            if from < to { ([from, to], [start, end], 1) } else { ([to, from], [end, start], -1) };
        counts.entry(key).or_insert((segment, 0)).1 += step;
    }
    let left = counts.into_values().flat_map(|([start, end], count)| {
        std::iter::repeat_n(
            if count > 0 { [start, end] } else { [end, start] },
            count.unsigned_abs(),
        )
    });
    left.collect()
}
