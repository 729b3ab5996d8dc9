//! The properties of a shell that follow from its triangles alone, wherever the walls are.

use glam::DVec3;
use surface_octree::internal::ShellGroups;
use surface_octree::{FindingKind, Surface};

use crate::geometry::normal;
use crate::geometry::tolerance::{CURVED, NEARLY_FLAT, ON_WALL, ONE_WAY, TIE};

/// Whether a shell is flat, and which way it bulges.
#[derive(Clone, Copy)]
pub(super) struct Form {
    /// Whether the shell faces one way, and would continue sideways at its rims. A short ring is as
    /// wide open as a sheet, but is not flat because its normals cancel. A tray faces one way, but
    /// is not flat because its edges are turned up.
    pub(super) is_flat: bool,
    /// Whether the normals point out of the volume between the shell and its caps. It is `None` if
    /// the shell does not bulge away from its caps.
    pub(super) is_outward: Option<bool>,
}

impl Form {
    /// Measures the shell with this index, from its triangles and its largest rim.
    pub(super) fn new(groups: &ShellGroups<'_>, index: usize) -> Self {
        let shell = &groups.list[index];
        let (facing, breadth) = shell.area_vector.normalize_and_length();
        let solid = Self { is_flat: false, is_outward: Some(shell.volume >= 0.0) };
        let size = |&&rim: &&usize| groups.rim(rim).size();
        let Some(&largest) = shell.rims.iter().max_by(|a, b| size(a).total_cmp(&size(b))) else {
            return solid;
        };
        let start = DVec3::from(groups.rim(largest).edges()[0][0]);
        let (mut length, mut rise, mut moment) = (0.0, 0.0, DVec3::ZERO);
        for triangle @ [a, b, _] in groups.rim_triangles(largest) {
            length += a.distance(b);
            rise += (b - a).cross(normal(triangle).normalize_or_zero()).dot(facing);
            moment += a.distance(b) * (0.5 * (a + b) - start);
        }
        if breadth < NEARLY_FLAT * shell.area || rise.abs() > NEARLY_FLAT * length {
            return solid;
        }
        // Seen from the middle of its rim, a shallow drop shows one side, and a wave shows both.
        let middle = start + moment / length;
        let cones = groups.triangles(index).map(|corners| normal(corners).dot(corners[0] - middle));
        let (net, gross) =
            cones.fold((0.0, 0.0), |sums, cone| (sums.0 + cone, sums.1 + cone.abs()));
        let bulges = breadth < (1.0 - CURVED) * shell.area && f64::abs(net) > ONE_WAY * gross;
        Self { is_flat: true, is_outward: bulges.then_some(net > 0.0) }
    }

    /// Whether the shell bulges, and its normals point into the volume that it bulges around.
    pub(super) fn is_inward(self) -> bool {
        self.is_outward == Some(false)
    }
}

/// Returns the area of the caps over the rims that `counts` selects, as a fraction of the shell's
/// area.
pub(super) fn openness(
    groups: &ShellGroups<'_>,
    index: usize,
    counts: impl Fn(usize) -> bool,
) -> f64 {
    let shell = &groups.list[index];
    let caps = shell.rims.iter().filter(|&&rim| counts(rim));
    caps.map(|&rim| ShellGroups::area_vector(groups.rim(rim)).length()).sum::<f64>() / shell.area
}

/// Returns the unit normal of a shell, if it is open and lies in one plane.
pub(super) fn plane_normal(groups: &ShellGroups<'_>, index: usize) -> Option<DVec3> {
    let shell = &groups.list[index];
    let start = DVec3::from(groups.rim(*shell.rims.first()?).edges()[0][0]);
    let facing = shell.area_vector.normalize_or_zero();
    let in_plane =
        |point: DVec3| facing.dot(point - start).abs() <= ON_WALL * shell.bounds.magnitude();
    let faces_one_way = shell.area_vector.length() >= (1.0 - TIE) * shell.area;
    (faces_one_way && groups.triangles(index).flatten().all(in_plane)).then_some(facing)
}

/// Returns the sum of the areas of a shell's triangles, seen along a unit `direction`.
pub(super) fn projected_area(groups: &ShellGroups<'_>, index: usize, direction: DVec3) -> f64 {
    groups.triangles(index).map(|triangle| 0.5 * normal(triangle).dot(direction).abs()).sum()
}

/// Whether the repair of a surface found a fault of this kind.
pub(super) fn has_finding(surface: &Surface, kind: FindingKind) -> bool {
    surface.report().findings().iter().any(|finding| finding.kind() == kind)
}
