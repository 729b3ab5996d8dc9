//! Capping holes, and dropping the sheets that would enclose nothing.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::obstacles::Obstacles;
use super::outline::{Outline, nest};
use super::span::{has_choice, span, span_around, span_in_plane};
use crate::connectivity::Partition;
use crate::geometry::tolerance::FLAT_LOOP;
use crate::geometry::{Scale, corners, normal};
use crate::surface::{Faces, FindingKind, Report, Rim};

/// What a connected part of the surface would enclose with its caps.
#[derive(Clone, Copy, Default)]
struct Capped {
    volume: f64,
    area: f64,
    cap_area: f64,
    stays_open: bool,
}

impl Capped {
    /// Whether the caps just cover the sheet again, at a mean distance of at most `crack`.
    fn is_hollow(self, crack: f64) -> bool {
        !self.stays_open
            && self.cap_area > 0.5 * self.area
            && self.volume.abs() <= crack.min(FLAT_LOOP * self.area.sqrt()) * self.area
    }
}

/// Spans one rim, without regard to islands or to the triangles that the cap may cross.
pub(in crate::repair) fn plain_cap(rim: &Rim) -> Vec<[u32; 3]> {
    span(&Outline::new(rim))
}

/// Adds a cap for each marked rim.
pub(in crate::repair) fn cap_holes(
    vertices: &[[f64; 3]],
    faces: &mut Faces,
    rims: &[Rim],
    is_hole: &[bool],
    report: &mut Report,
) {
    let crack = Scale::of(vertices, &faces.triangles).widest_crack();
    let mut holes: Vec<(&Rim, Outline, Vec<[u32; 3]>)> = (rims.par_iter().zip(is_hole))
        .filter(|&(_, &is_hole)| is_hole)
        .map(|(rim, _)| {
            let outline = Outline::new(rim);
            let triangles = span(&outline);
            (rim, outline, triangles)
        })
        .collect();

    // Parts are connected through vertices, and named by one of them.
    let mut parts = Partition::new(vertices.len());
    for &[a, b, c] in &faces.triangles {
        parts.join(a, b);
        parts.join(a, c);
    }
    if holes.iter().any(|hole| has_choice(&hole.1)) {
        let of_vertices = (0..vertices.len() as u32).map(|vertex| parts.find(vertex)).collect();
        let obstacles = Obstacles::new(vertices, &faces.triangles, of_vertices);
        holes.par_iter_mut().filter(|hole| has_choice(&hole.1)).for_each(|(_, outline, cap)| {
            let is_clear = obstacles.for_hole(outline.size);
            if !cap.iter().all(|&triangle| is_clear(triangle))
                && let Some(around) = span_around(outline, is_clear)
            {
                *cap = around;
            }
        });
    }
    let mut capped = vec![Capped::default(); vertices.len()];
    for (rim, _) in rims.iter().zip(is_hole).filter(|&(_, &is_hole)| !is_hole) {
        capped[parts.find(rim.vertex_pairs()[0][0]) as usize].stays_open = true;
    }
    let given = faces.triangles.iter().map(|triangle| (triangle, false));
    let added = holes.iter().flat_map(|hole| &hole.2).map(|cap| (cap, true));
    for (&triangle, is_cap) in given.chain(added) {
        let (part, points) = (parts.find(triangle[0]) as usize, corners(vertices, triangle));
        let (sums, normal) = (&mut capped[part], normal(points));
        sums.volume += (points[0] - DVec3::from(vertices[part])).dot(normal) / 6.0;
        if is_cap {
            sums.cap_area += normal.length() / 2.0;
        } else {
            sums.area += normal.length() / 2.0;
        }
    }
    let mut hollow_part = |vertex: u32| {
        Some(parts.find(vertex) as usize).filter(|&part| capped[part].is_hollow(crack))
    };

    let (mut outlines, mut spans) = (Vec::new(), Vec::new());
    let (mut dropped, mut marks) = (FxHashSet::default(), Vec::new());
    for (rim, outline, triangles) in holes {
        if let Some(part) = hollow_part(outline.corners[0]) {
            dropped.insert(part);
            marks.extend_from_slice(rim.edges());
        } else {
            report.add_at(FindingKind::Holes, 1, rim.edges().to_vec(), rim.bounds());
            outlines.push(outline);
            spans.push(triangles);
        }
    }
    report.add(FindingKind::EnclosesNothing, dropped.len(), marks);
    let marked: Vec<bool> =
        (faces.triangles.iter()).map(|triangle| hollow_part(triangle[0]).is_some()).collect();
    faces.remove(&marked);

    let caps = nest(&outlines, crack).into_par_iter();
    let caps = caps.flat_map_iter(|members| {
        let loops: Vec<&Outline> = members.iter().map(|&index| &outlines[index]).collect();
        if loops.len() > 1
            && let Some(triangles) = span_in_plane(&loops)
        {
            return triangles;
        }
        // Each loop gets a separate cap. An island's cap cancels what the outer cap covers of it.
        members.iter().flat_map(|&index| &spans[index]).copied().collect()
    });
    faces.add_caps(caps.collect());
}
