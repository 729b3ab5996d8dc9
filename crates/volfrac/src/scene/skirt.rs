//! Extends a divider past the walls, so that a cell at its rim is an ordinary cut cell.
//!
//! The extension, called the skirt, is a strip that continues the divider along its tangent. The
//! skirt, and any part of the divider that pokes through a wall, is visible only to the cells that
//! can be reached from the divider without passing a wall.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use mesh_core::internal::Polyhedron;
use mesh_core::{CellId, Grid};
use rayon::prelude::*;
use surface_octree::Surface;

use super::rims::{RimEdge, cells_meeting, wall_margin};
use crate::context::Context;
use crate::geometry::tolerance::{GRAZE, MITRE};
use crate::geometry::{Bounds, Plane, absolute_bounds, fan, magnitude, normal, supporting_planes};
use crate::mesh::CellFace;
use crate::mesh::grid::{cell_bounds, overlapping, rows};
use crate::ranks::Comm;

/// A sheet from wall to wall. Its normals point out of the phase.
pub(super) struct Divider<'a> {
    pub(super) surface: Cow<'a, Surface>,
    pub(super) ending: Ending,
}

/// The outer rims of a divider, and the skirt that extends them.
#[derive(Default)]
pub(super) struct Ending {
    pub(super) edges: Vec<[DVec3; 2]>,
    pub(super) skirt: Vec<[DVec3; 3]>,
    pub(super) ends_inside: bool,
    pub(super) area_vector: DVec3,
    /// If one flat wall closes the divider: its bounding box, and whether it is wound outward.
    pub(super) drop: Option<(Bounds, bool)>,
}

/// Returns the triangles of a watertight strip of this width along a rim. Where they overlap at a
/// concave corner, their opposite orientations cancel.
pub(super) fn skirt(rim: &[RimEdge], width: f64) -> Vec<[DVec3; 3]> {
    let mut triangles = Vec::new();
    for (edge, next) in rim.iter().zip(rim.iter().cycle().skip(1)).filter(|_| width > 0.0) {
        let ([a, b], [own, later]) = (edge.ends, [edge.tangent, next.tangent]);
        triangles.extend([[b, a, a + width * own], [b, a + width * own, b + width * own]]);
        if own != later {
            let mitre = ((own + later) / (1.0 + own.dot(later))).clamp_length_max(MITRE);
            let corner =
                b + width * if mitre.is_finite() { mitre } else { (b - a).normalize_or_zero() };
            triangles.extend([[b, b + width * own, corner], [b, corner, b + width * later]]);
        }
    }
    triangles
}

/// Whether a triangle that lies on a wall counts as being in the wall's cell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Walls {
    Count,
    DoNotCount,
}

/// Whether some area of the triangles lies in one of this rank's cells.
pub(crate) fn meets_a_cell(
    context: &Context<'_>,
    mut triangles: impl Iterator<Item = [DVec3; 3]>,
    walls: Walls,
) -> bool {
    let (cells, mut shape, mut faces) = (context.cells, Polyhedron::default(), Vec::new());
    triangles.any(|triangle| {
        let mut found = false;
        cells.tree().for_each_meeting(triangle, |cell| {
            if !found {
                cells.mesh.load(cells.id(cell), &mut shape);
                cells.faces(cell, &mut faces);
                found = area_within(context, (&shape, &faces), walls, [triangle].into_iter()) > 0.0;
            }
        });
        found
    })
}

/// Returns the area of the triangles that lies in a cell or on its faces. A cell that is not convex
/// counts as a little larger than it is.
fn area_within(
    context: &Context<'_>,
    (cell, faces): (&Polyhedron, &[CellFace]),
    walls: Walls,
    triangles: impl Iterator<Item = [DVec3; 3]>,
) -> f64 {
    let margins = faces.iter().map(|face| {
        if walls == Walls::DoNotCount && context.is_wall(face) {
            -wall_margin(cell)
        } else {
            GRAZE * magnitude(cell)
        }
    });
    let planes: Vec<_> = supporting_planes(cell)
        .zip(margins)
        .map(|(plane, margin)| Plane { offset: plane.offset + margin, ..plane })
        .collect();
    let area = |triangle: [DVec3; 3]| {
        let whole = triangle.map(|corner| corner - cell.origin()).to_vec();
        let polygon = planes.iter().fold(whole, |polygon, plane| plane.clip(&polygon));
        0.5 * fan(&polygon).map(normal).sum::<DVec3>().length()
    };
    triangles.map(area).sum()
}

/// The skirts of the dividers that were joined into one surface, and the cells that see them.
#[derive(Clone, Default)]
pub(super) struct Skirts {
    pub(super) triangles: Arc<[[DVec3; 3]]>,
    /// The end of the range of triangle indices of each divider, and then of each skirt.
    ends: Arc<[u32]>,
    /// Sorted entries `(cell, divider, is_visible)`, one for each cell at the rim of a divider.
    cells: Vec<(usize, usize, bool)>,
}

impl Skirts {
    /// Collects the skirts and finds the cells that see each. `counts` gives the number of
    /// triangles that each divider has in `surface`. All ranks call this together.
    pub(super) fn new(
        context: &Context<'_>,
        comm: &Comm<'_>,
        surface: &Surface,
        counts: &[usize],
        endings: &[Ending],
    ) -> Self {
        let counts = counts.iter().copied().chain(endings.iter().map(|ending| ending.skirt.len()));
        let ends = counts
            .scan(0, |end, count| {
                *end += count as u32;
                Some(*end)
            })
            .collect();
        let triangles = endings.iter().flat_map(|ending| &ending.skirt).copied().collect();
        let mut skirts = Self { triangles, ends, cells: Vec::new() };

        let mut near = Vec::new();
        for (divider, ending) in endings.iter().enumerate() {
            let edges = ending.edges.iter().map(|&[a, b]| [a, b, b]);
            near.extend(
                edges.chain(ending.skirt.iter().copied()).map(|triangle| (divider, triangle)),
            );
        }
        let pairs = cells_meeting(context.cells.tree(), near.len(), |index| near[index].1);
        let mut pairs: Vec<_> =
            pairs.into_iter().map(|(cell, index)| (cell, near[index].0)).collect();
        pairs.dedup();
        let is_entered = |(shape, faces): &mut (Polyhedron, Vec<CellFace>),
                          (cell, divider): (usize, usize)| {
            context.cells.mesh.load(context.cells.id(cell), shape);
            context.cells.faces(cell, faces);
            let (bounds, own, mut triangles) =
                (absolute_bounds(shape), skirts.triangles_of(divider), Vec::new());
            surface.for_each_in_box(bounds.grown(GRAZE * bounds.magnitude()), |triangle| {
                let corners = surface.triangles()[triangle as usize]
                    .map(|vertex| surface.vertices()[vertex as usize].into());
                triangles.extend(own.contains(&triangle).then_some(corners));
            });
            // A sheet that pokes through a wall leaves a thin strip along an edge of a cell that it
            // does not really enter. So small an area must not count.
            let least = wall_margin(shape)
                * bounds.diagonal().min(Bounds::of(triangles.iter().flatten().copied()).diagonal());
            (
                cell,
                divider,
                area_within(context, (shape, faces), Walls::DoNotCount, triangles.into_iter())
                    > 2.0 * least,
            )
        };
        skirts.cells = pairs.into_par_iter().map_init(Default::default, is_entered).collect();
        skirts.spread(context, comm, |divider| !endings[divider].ends_inside);
        skirts
    }

    /// Returns the skirts for a block. Each of its cells sees what the domain's cells that it
    /// overlaps see.
    pub(super) fn of_block(&self, domain: &Grid, block: &Grid, bounds: Bounds) -> Self {
        let ([first, last], mut cells) = (overlapping(domain, bounds), Vec::new());
        for row in rows(domain, first, last).take_while(|_| !self.cells.is_empty()) {
            let before = |end: usize| self.cells.partition_point(|near| near.0 < end);
            for &(cell, divider, sees) in &self.cells[before(row.start)..before(row.end)] {
                let [first, last] = overlapping(block, cell_bounds(domain, CellId::new(cell)));
                cells.extend(rows(block, first, last).flatten().map(|own| (own, divider, sees)));
            }
        }
        cells.sort_unstable_by_key(|&(cell, divider, sees)| (cell, divider, !sees));
        cells.dedup_by_key(|near| (near.0, near.1));
        Self { triangles: Arc::clone(&self.triangles), ends: Arc::clone(&self.ends), cells }
    }

    /// Spreads the visibility of each divider that `spreads` selects from cell to neighbouring cell
    /// along its rim, also across ranks.
    fn spread(&mut self, context: &Context<'_>, comm: &Comm<'_>, spreads: impl Fn(usize) -> bool) {
        let seen = self.cells.iter().filter(|near| near.2 && spreads(near.1));
        let (mut pending, mut faces): (Vec<_>, _) =
            (seen.map(|near| (near.0, near.1)).collect(), Vec::new());
        loop {
            let mut outgoing = Vec::new();
            while let Some((cell, divider)) = pending.pop() {
                context.cells.faces(cell, &mut faces);
                for face in &faces {
                    pending.extend(face.across.and_then(|other| self.show(other.index(), divider)));
                    outgoing.extend(comm.faces().place_of(face.face).map(|place| (place, divider)));
                }
            }
            pending.extend(
                comm.send_across(&outgoing)
                    .into_iter()
                    .filter_map(|(cell, divider)| self.show(cell.index(), divider)),
            );
            if comm.count(pending.len()) == 0 {
                return;
            }
        }
    }

    /// Makes a divider visible to a cell at its rim. Returns the pair if it was not visible before.
    fn show(&mut self, cell: usize, divider: usize) -> Option<(usize, usize)> {
        let index = self.cells.binary_search(&(cell, divider, false)).ok()?;
        self.cells[index].2 = true;
        Some((cell, divider))
    }

    fn triangles_of(&self, divider: usize) -> Range<u32> {
        divider.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[divider]
    }

    #[inline]
    pub(super) fn is_at_rim(&self, cell: usize) -> bool {
        self.cells.binary_search_by_key(&cell, |near| near.0).is_ok()
    }

    /// Whether a triangle is visible to a cell. The index counts the dividers' triangles and then
    /// those of their skirts.
    pub(super) fn shows(&self, cell: usize, triangle: u32) -> bool {
        let (part, count) =
            (self.ends.partition_point(|&end| end <= triangle), self.ends.len() / 2);
        let near = self.cells.binary_search_by_key(&(cell, part % count), |near| (near.0, near.1));
        near.map_or(part < count, |index| self.cells[index].2)
    }
}
