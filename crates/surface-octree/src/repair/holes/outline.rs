//! The loops that caps have to span, and which of them are islands in others.

use glam::{DVec2, DVec3};

use crate::bvh::BoxTree;
use crate::geometry::Bounds;
use crate::geometry::tolerance::{FLAT_AROUND_ISLANDS, FLAT_LOOP};
use crate::surface::Rim;

/// A rim, reversed, so that it runs the way its cap will.
pub(super) struct Outline {
    pub corners: Vec<u32>,
    pub points: Vec<DVec3>,
    pub centre: DVec3,
    /// The unit normal of the loop's mean plane.
    pub normal: DVec3,
    /// Twice the area that the loop encloses in its mean plane.
    area: f64,
    /// The greatest distance of a corner from the mean plane.
    pub warp: f64,
    pub size: f64,
}

impl Outline {
    pub fn new(rim: &Rim) -> Self {
        let points: Vec<DVec3> = rim.edges().iter().rev().map(|e| e[1].into()).collect();
        let offsets = points.iter().map(|&point| point - points[0]);
        let centre = points[0] + offsets.sum::<DVec3>() / points.len() as f64;
        let sector = |&[a, b]: &[[f64; 3]; 2]| {
            (DVec3::from(b) - centre).cross(DVec3::from(a) - DVec3::from(b))
        };
        let vector_area: DVec3 = rim.edges().iter().map(sector).sum();
        let (normal, area) = vector_area.normalize_and_length();
        let heights = points.iter().map(|&p| (p - centre).dot(normal).abs());
        Self {
            corners: rim.vertex_pairs().iter().rev().map(|e| e[1]).collect(),
            warp: heights.fold(0.0, f64::max),
            size: rim.size(),
            points,
            centre,
            normal,
            area,
        }
    }

    pub fn is_flat(&self) -> bool {
        self.warp <= FLAT_LOOP * self.size
    }

    /// Projects points on the mean plane as seen from the cap's front, in units of the loop's size.
    pub fn view(&self) -> impl Fn(DVec3) -> DVec2 {
        let (across, up) = self.normal.any_orthonormal_pair();
        move |point| {
            let offset = point - self.centre;
            DVec2::new(offset.dot(across), offset.dot(up)) / self.size
        }
    }

    /// Whether `other` lies in this loop's plane and inside it.
    fn surrounds(&self, other: &Self, thickness: f64) -> bool {
        let in_plane = |&point: &DVec3| (point - self.centre).dot(self.normal).abs() <= thickness;
        if other.area >= self.area || !other.points.iter().all(in_plane) {
            return false;
        }
        // The test point is the middle of an edge, since the loops may share a vertex.
        let view = self.view();
        let probe = view(other.points[0].midpoint(other.points[1]));
        let next = self.points.iter().cycle().skip(1);
        let crossings = self.points.iter().zip(next).filter(|&(&a, &b)| {
            let (a, b) = (view(a) - probe, view(b) - probe);
            (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b) > 0.0) == (b.y > 0.0)
        });
        crossings.count() % 2 == 1
    }
}

/// Groups the outlines by cap: an outer one first, then the islands in it, which run the other way.
pub(super) fn nest(outlines: &[Outline], crack: f64) -> Vec<Vec<usize>> {
    let tree = BoxTree::new(outlines.iter().map(|outline| Bounds::of([outline.points[0]])));
    let mut by_area: Vec<usize> = (0..outlines.len()).collect();
    by_area.sort_by(|&a, &b| outlines[b].area.total_cmp(&outlines[a].area));
    let mut parents: Vec<Option<usize>> = vec![None; outlines.len()];
    let mut caps: Vec<Vec<usize>> = vec![Vec::new(); outlines.len()];
    for index in by_area {
        let outline = &outlines[index];
        let host = parents[index].filter(|&parent| {
            !caps[parent].is_empty() && outlines[parent].normal.dot(outline.normal) < 0.0
        });
        caps[host.unwrap_or(index)].push(index);
        if outline.warp <= FLAT_AROUND_ISLANDS * outline.size {
            let thickness = 2.0 * outline.warp + crack;
            let around = Bounds::of(outline.points.iter().copied()).grown(thickness);
            for other in tree.overlapping(around) {
                if outline.surrounds(&outlines[other as usize], thickness) {
                    parents[other as usize] = Some(index);
                }
            }
        }
    }
    caps.retain(|cap| !cap.is_empty());
    caps
}
