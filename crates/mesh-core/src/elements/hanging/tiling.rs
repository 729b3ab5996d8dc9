//! Finding the finer faces that tile a coarse one.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;

use super::seams::{Seam, seams};
use super::walls::{Wall, Walls};
use crate::elements::edges;
use crate::middle::range;

/// A hanging point may be off its face or edge by this part of the face's diameter. That covers
/// single precision 100,000 cells from the origin, and nobody meshes so flat a cavity.
const GAP_IN_FACES: f64 = 0.01;
/// A hanging point must also be within this part of the depth of both cells. Otherwise the two
/// sides of a thin mesh could pass for one face, and the side of a sheared cell for a tile.
const GAP_IN_DEPTHS: f64 = 0.25;
/// The least cosine between a tile and the face: half way between the tiles, which only warp
/// turns, and the sides of their cells.
const FACING: f64 = std::f64::consts::FRAC_1_SQRT_2;

/// A wall, and the walls of other cells that cover it exactly.
pub(super) struct Tiling<'a> {
    pub(super) coarse: &'a Wall,
    pub(super) tiles: Vec<&'a Wall>,
    pub(super) seams: Vec<Seam>,
}

impl<'a> Tiling<'a> {
    /// Finds the tiles of a wall, if it has any. Geometry proposes the tiles, and their edges must
    /// then close up with those of the face by the points' indices. So a baffle, whose sides have
    /// points of their own, is never tiled.
    pub(super) fn of(coarse: &'a Wall, walls: &'a Walls<'_>) -> Option<Self> {
        let faces_it = |tile: &&Wall| {
            let opposed = -tile.area.dot(coarse.area);
            opposed > 0.0
                && opposed > FACING * tile.area.length() * coarse.area.length()
                && tile.element != coarse.element
        };
        let corners = walls.corners(coarse);
        // Nearly every wall of a conforming mesh ends here.
        if !corners.iter().any(|&corner| walls.at(corner).any(|tile| faces_it(&tile))) {
            return None;
        }
        let outline = Outline::new(coarse, walls)?;
        // Tiles of different levels share no edge, so the search spreads through points.
        let (mut tiles, mut tried) = (Vec::new(), FxHashSet::default());
        let mut pending = corners.to_vec();
        while let Some(point) = pending.pop() {
            for tile in walls.at(point).filter(faces_it) {
                if tried.insert(tile.face) && outline.covers(tile, walls) {
                    tiles.push(tile);
                    pending.extend(walls.corners(tile));
                }
            }
        }
        if tiles.len() < 2 {
            return None;
        }
        tiles.sort_unstable_by_key(|tile| tile.face);
        let edges = tiles.iter().chain([&coarse]).flat_map(|wall| {
            let corners = walls.outward_corners(wall);
            corners.clone().zip(corners.cycle().skip(1))
        });
        let seams = seams(edges, |point| walls.point(point), outline.gap)?;
        Some(Self { coarse, tiles, seams })
    }

    pub(super) fn faces(&self) -> impl Iterator<Item = u32> {
        self.tiles.iter().chain([&self.coarse]).map(|wall| wall.face)
    }
}

/// A face seen along its normal.
struct Outline {
    origin: DVec3,
    /// Orthonormal axes, of which the last is the face's normal.
    axes: [DVec3; 3],
    corners: Vec<DVec2>,
    /// However a warped face is spanned, it stays between its lowest and its highest corner.
    heights: [f64; 2],
    gap: f64,
}

impl Outline {
    fn new(wall: &Wall, walls: &Walls<'_>) -> Option<Self> {
        let (origin, normal) = (walls.point(walls.corners(wall)[0]), wall.area.try_normalize()?);
        let (u, v) = normal.any_orthonormal_pair();
        let offsets = walls.corners(wall).iter().map(|&corner| walls.point(corner) - origin);
        let middle = offsets.clone().sum::<DVec3>() / offsets.len() as f64;
        let radius = offsets.clone().map(|offset| offset.distance(middle)).fold(0.0, f64::max);
        let heights = range(offsets.clone().map(|offset| normal.dot(offset)));
        Some(Self {
            origin,
            axes: [u, v, normal],
            corners: offsets.map(|offset| DVec2::new(u.dot(offset), v.dot(offset))).collect(),
            heights,
            gap: (GAP_IN_FACES * 2.0 * radius).min(GAP_IN_DEPTHS * walls.depth(wall)),
        })
    }

    /// Whether a tile lies on the face. Within the face's plane only the tile's middle is tested,
    /// which needs no tolerance.
    fn covers(&self, tile: &Wall, walls: &Walls<'_>) -> bool {
        let ([u, v, normal], [low, high]) = (self.axes, self.heights);
        let offset = |corner: u32| walls.point(corner) - self.origin;
        let [bottom, top] = range(walls.cell_corners(tile).map(|at| normal.dot(offset(at))));
        let gap = self.gap.min(GAP_IN_DEPTHS * (top - bottom));
        let mut offsets = walls.corners(tile).iter().map(|&corner| offset(corner));
        let middle = offsets.clone().sum::<DVec3>() / offsets.len() as f64;
        offsets.all(|offset| (low - gap..=high + gap).contains(&normal.dot(offset)))
            && self.encloses(DVec2::new(u.dot(middle), v.dot(middle)))
    }

    fn encloses(&self, point: DVec2) -> bool {
        let crossings = edges(&self.corners).filter(|&(a, b)| {
            (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
        });
        crossings.count() % 2 == 1
    }
}
