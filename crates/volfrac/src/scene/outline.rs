//! The outline of a triangle surface in a plane, as line segments.

use std::collections::BTreeMap;

use glam::DVec3;
use surface_octree::Surface;
use surface_octree::internal::ShellGroups;

use super::form::projected_area;
use crate::Error;
use crate::geometry::tolerance::{EXTRUDED, GRAZE, ON_WALL, SMALL_PART, TIE};
use crate::geometry::{Bounds, Section, edges, normal, range};

/// A segment of an outline, and the source of the triangle that it is a section of. The phase is on
/// its left, seen from the front of the plane.
pub(super) type Segment = ([DVec3; 2], Option<u32>);

/// Returns how far rounding to single precision may have moved a point in `bounds` along
/// `direction`.
fn blur(bounds: Bounds, direction: DVec3) -> f64 {
    ON_WALL * direction.abs().dot(bounds.low.abs().max(bounds.high.abs())).max(bounds.diagonal())
}

/// Returns the indices, in ascending order, of the open shells that are flat and normal to
/// `direction`: these are 2D drawings. A small one within the bounding box of the other shells is
/// left out, because it is a loose piece of those.
pub(crate) fn drawings(groups: &ShellGroups<'_>, direction: DVec3) -> Vec<usize> {
    let is_flat = |&index: &usize| {
        let shell = &groups.list[index];
        let [low, high] =
            range(groups.triangles(index).flatten().map(|corner| direction.dot(corner)));
        !shell.rims.is_empty()
            && high - low <= blur(shell.bounds, direction)
            && projected_area(groups, index, direction) > (1.0 - EXTRUDED) * shell.area
    };
    let (mut flat, others): (Vec<_>, Vec<_>) = (0..groups.list.len()).partition(is_flat);
    let others =
        others.iter().fold(Bounds::EMPTY, |all, &shell| all.union(groups.list[shell].bounds));
    flat.retain(|&shell| {
        let bounds = groups.list[shell].bounds;
        !others.contains(bounds) || bounds.diagonal() >= SMALL_PART * others.diagonal()
    });
    flat
}

/// Returns the rims of the `flat` shells, projected onto the plane. The phase is on their left
/// whichever way each shell faces.
pub(super) fn outline(
    groups: &ShellGroups<'_>,
    flat: &[usize],
    section: Section,
) -> Result<Vec<Segment>, Error> {
    let mut segments = Vec::new();
    for shell in flat.iter().map(|&shell| &groups.list[shell]) {
        if shell.area_vector.length() < (1.0 - TIE) * shell.area {
            let reason = format!(
                "it is folded over itself near {:?}; mesh it again without overlapping triangles",
                shell.bounds.centre().to_array()
            );
            return Err(Error::bad_shape("flat surface", "triangles", reason));
        }
        let is_reversed = shell.area_vector.dot(section.normal) < 0.0;
        for &[start, end] in shell.rims.iter().flat_map(|&rim| groups.rim(rim).edges()) {
            let ends = if is_reversed { [end, start] } else { [start, end] };
            segments.push((ends.map(|end| section.project(end.into())), None));
        }
    }
    Ok(without_inner_edges(segments))
}

/// Returns the outline of the body in the plane. It surrounds the section just in front of the
/// plane, and also the faces in the plane that have the phase behind them. A body may therefore
/// stand on either side of the plane.
pub(super) fn cut(surface: &Surface, section: Section) -> Vec<Segment> {
    let at = |vertex: u32| DVec3::from(surface.vertices()[vertex as usize]);
    let bounds = Bounds::from(surface.bounds());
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
        let height = heights[vertex as usize];
        if height.abs() > tie { height } else { 0.0 }
    };
    // Both triangles at an edge find the same point, because it is always interpolated from the end
    // behind the plane.
    let crossing = |behind: u32, before: u32| {
        let (from, to) = (height(behind), height(before));
        section.project(at(behind) + from / (from - to) * (at(before) - at(behind)))
    };
    let mut segments = Vec::new();
    for (index, &[a, b, c]) in surface.triangles().iter().enumerate() {
        let (sides, source) = ([[a, b], [b, c], [c, a]], surface.source(index));
        let find =
            |ends: [bool; 2]| sides.iter().find(|side| side.map(|end| height(end) > 0.0) == ends);
        if let Some((down, up)) = find([true, false]).zip(find([false, true])) {
            segments.push(([crossing(down[1], down[0]), crossing(up[0], up[1])], source));
        } else if [a, b, c].map(height) == [0.0; 3]
            && normal([a, b, c].map(at)).dot(section.normal) > 0.0
        {
            let corners = [a, b, c].map(|vertex| section.project(at(vertex)));
            segments.extend(edges(&corners).map(|ends| (ends, source)));
        }
    }
    without_inner_edges(segments)
}

/// Removes each pair of segments that run between the same two points in opposite directions.
fn without_inner_edges(segments: Vec<Segment>) -> Vec<Segment> {
    let mut counts = BTreeMap::<_, (Segment, isize)>::new();
    for ([start, end], source) in segments {
        let [from, to] = [start, end].map(|point| (point + 0.0).to_array().map(f64::to_bits));
        let (key, segment, step) =
            if from < to { ([from, to], [start, end], 1) } else { ([to, from], [end, start], -1) };
        counts.entry(key).or_insert(((segment, source), 0)).1 += step;
    }
    let left = counts.into_values().flat_map(|(([start, end], source), count)| {
        let ends = if count > 0 { [start, end] } else { [end, start] };
        std::iter::repeat_n((ends, source), count.unsigned_abs())
    });
    left.collect()
}
