//! Which side of the open sheets a point is on.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::connectivity::{Adjacency, NONE, compact, ends};
use crate::geometry::Geometry;
use crate::repair::topology::{Kind, Shells};
use crate::surface::{Rim, Surface};

/// Whether a shell's phase is in front of a probe, and behind it.
pub(super) type FrontAndBack = [bool; 2];

/// A sheet has no winding number, so a point takes the side of the nearest one. Sheets that cross
/// are united: a point is then in the phase if it is behind any of them.
pub(super) struct Sheets {
    /// All sheets as one surface, with the shell of each triangle. It is built only if there are
    /// closed bodies too.
    all: Option<(Surface, Vec<u32>)>,
    /// For each sheet that crosses others: its surface, and the shells of those others.
    crossing: FxHashMap<u32, (Surface, Vec<u32>)>,
}

impl Sheets {
    /// `pairs` are the shells of the sheets that cross.
    pub fn new(geometry: Geometry, shells: &Shells, mut pairs: Vec<[u32; 2]>) -> Self {
        let (mut open, mut of_sheets) = (Vec::new(), FxHashMap::<u32, Vec<&[u32]>>::default());
        for members in shells.components.iter().filter(|members| shells.is_on_sheet(members[0])) {
            open.push(members);
            of_sheets.entry(shells.of(members[0])).or_default().push(members);
        }
        let has_bodies = shells.list.iter().any(|shell| shell.kind != Kind::Sheet);
        let all = (has_bodies && !open.is_empty()).then(|| {
            let triangles = open.concat();
            (extract(geometry, &triangles), triangles.iter().map(|&t| shells.of(t)).collect())
        });
        pairs.extend(pairs.clone().into_iter().map(|[a, b]| [b, a]));
        pairs.sort_unstable();
        pairs.dedup();
        let crossing = (pairs.par_chunk_by(|a, b| a[0] == b[0]))
            .map(|pairs| {
                let sheet = pairs[0][0];
                let surface = extract(geometry, &of_sheets[&sheet].concat());
                (sheet, (surface, pairs.iter().map(|pair| pair[1]).collect()))
            })
            .collect();
        Self { all, crossing }
    }

    pub fn exist_beside_bodies(&self) -> bool {
        self.all.is_some()
    }

    /// Whether the sheets put the phase in front of a probe at `point`, and behind it. `touching`
    /// are the sheets within reach of the probe, whose sides its ray has found exactly.
    /// `probed_sheet` is the sheet on which it lies, if any.
    pub fn sides(
        &self,
        point: DVec3,
        probed_sheet: Option<u32>,
        touching: &[(u32, FrontAndBack)],
    ) -> FrontAndBack {
        let either = |a: FrontAndBack, b: &(u32, FrontAndBack)| [a[0] || b.1[0], a[1] || b.1[1]];
        let (nearest, sides) = match (probed_sheet.or(touching.first().map(|t| t.0)), &self.all) {
            (Some(sheet), _) => (sheet, touching.iter().fold([false; 2], either)),
            (None, Some((surface, owners))) => {
                let closest = surface.closest_point(point);
                let is_behind = closest.signed_distance() < 0.0;
                (owners[closest.triangle()], [is_behind; 2])
            }
            (None, None) => (NONE, [false; 2]),
        };
        let partners = self.crossing.get(&nearest).map_or(&[][..], |(_, partners)| partners);
        let is_covered = partners.iter().any(|partner| {
            touching.iter().all(|other| other.0 != *partner)
                && self.crossing[partner].0.signed_distance(point) < 0.0
        });
        sides.map(|side| side || is_covered)
    }
}

/// Copies some triangles into a separate open surface, ready for queries.
fn extract(geometry: Geometry, members: &[u32]) -> Surface {
    let mut triangles: Vec<[u32; 3]> =
        members.iter().map(|&triangle| geometry.triangles[triangle as usize]).collect();
    let (vertices, _) = compact(geometry.vertices, &mut triangles);
    let adjacency = Adjacency::new(vertices.len(), &triangles);
    let border = (0..3 * triangles.len() as u32)
        .filter(|&half_edge| adjacency.twin(&triangles, half_edge).is_none())
        .map(|half_edge| ends(&triangles, half_edge));
    let rims = vec![Rim::new(border.collect(), &vertices)];
    Surface::of_pieces(vertices, triangles, rims)
}
