//! The properties of a shell that follow from its triangles alone, wherever the walls are.

use glam::DVec3;
use surface_octree::internal::{ShellGroup, ShellGroups};

use crate::geometry::normal;
use crate::geometry::tolerance::{CURVED, NEARLY_FLAT, ONE_WAY};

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
        let cones = groups.triangles(index).map(|own| normal(own).dot(own[0] - middle));
        let (net, gross) =
            cones.fold((0.0, 0.0), |sums, cone| (sums.0 + cone, sums.1 + cone.abs()));
        let bulges = breadth < (1.0 - CURVED) * shell.area && f64::abs(net) > ONE_WAY * gross;
        Self { is_flat: true, is_outward: bulges.then_some(net > 0.0) }
    }

    pub(super) fn is_inward(self) -> bool {
        self.is_outward == Some(false)
    }
}

/// Returns the area of the caps over the rims that `counts` selects, as a fraction of the shell's
/// area.
pub(super) fn openness(
    groups: &ShellGroups<'_>,
    shell: &ShellGroup,
    counts: impl Fn(usize) -> bool,
) -> f64 {
    let caps = shell.rims.iter().filter(|&&rim| counts(rim));
    caps.map(|&rim| ShellGroups::area_vector(groups.rim(rim)).length()).sum::<f64>() / shell.area
}
