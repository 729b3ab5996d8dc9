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

use super::parts::Task;
use super::rims::{RimEdge, cells_meeting, wall_margin};
use super::surface::corners_of;
use crate::context::Context;
use crate::geometry::tolerance::{GRAZE, MITRE};
use crate::geometry::{Bounds, absolute_bounds, fan, magnitude, normal, supporting_planes};
use crate::mesh::CellFace;
use crate::mesh::grid::{cell_bounds, overlapping, rows};

/// A sheet from wall to wall. Its normals point out of the phase.
pub(super) struct Divider<'a> {
    /// The index of the shell that the divider was made of.
    pub(super) shell: usize,
    pub(super) surface: Cow<'a, Surface>,
    /// The edges of the outer rims.
    pub(super) edges: Vec<[DVec3; 2]>,
    /// The triangles that extend the outer rims.
    pub(super) skirt: Vec<[DVec3; 3]>,
    /// Whether the divider ends inside the mesh, away from the walls.
    pub(super) ends_inside: bool,
    pub(super) area_vector: DVec3,
    /// If one flat wall closes the divider: its bounding box, and whether it is wound outward.
    pub(super) drop: Option<(Bounds, bool)>,
}

/// Returns the triangles of a watertight strip of this width along a rim. Where they overlap at a
/// concave corner, their opposite orientations cancel.
pub(super) fn skirt(rim: &[RimEdge], width: f64) -> Vec<[DVec3; 3]> {
    if width <= 0.0 {
        return Vec::new();
    }
    let mut triangles = Vec::new();
    for (edge, next) in rim.iter().zip(rim.iter().cycle().skip(1)) {
        let ([a, b], [here, later]) = (edge.ends, [edge.tangent, next.tangent]);
        triangles.extend([[b, a, a + width * here], [b, a + width * here, b + width * here]]);
        if here != later {
            let mitre = ((here + later) / (1.0 + here.dot(later))).clamp_length_max(MITRE);
            let corner =
                b + width * if mitre.is_finite() { mitre } else { (b - a).normalize_or_zero() };
            triangles.extend([[b, b + width * here, corner], [b, corner, b + width * later]]);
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
    let mut buffer = CellBuffer::default();
    triangles.any(|triangle| {
        let mut found = false;
        context.cells.tree().for_each_meeting(triangle, |cell| {
            if !found {
                buffer.load(context, cell);
                found = buffer.area_within(context, walls, &[triangle]) > 0.0;
            }
        });
        found
    })
}

/// The shape and the faces of one cell, in buffers that are reused for the next cell.
#[derive(Default)]
struct CellBuffer {
    shape: Polyhedron,
    faces: Vec<CellFace>,
}

impl CellBuffer {
    /// Replaces the contents with those of another cell.
    fn load(&mut self, context: &Context<'_>, cell: usize) {
        context.cells.mesh.load(context.cells.id(cell), &mut self.shape);
        context.cells.faces(cell, &mut self.faces);
    }

    /// Returns the area of the triangles that lies in the cell or on its faces. A cell that is not
    /// convex counts as a little larger than it is.
    fn area_within(&self, context: &Context<'_>, walls: Walls, triangles: &[[DVec3; 3]]) -> f64 {
        let cell = &self.shape;
        let mut planes = Vec::from_iter(supporting_planes(cell));
        for (plane, face) in planes.iter_mut().zip(&self.faces) {
            let is_left_out = walls == Walls::DoNotCount && context.is_wall(face);
            plane.offset += if is_left_out { -wall_margin(cell) } else { GRAZE * magnitude(cell) };
        }
        let area = |triangle: &[DVec3; 3]| {
            let whole = triangle.map(|corner| corner - cell.origin()).to_vec();
            let polygon = planes.iter().fold(whole, |polygon, plane| plane.clip(&polygon));
            0.5 * fan(&polygon).map(normal).sum::<DVec3>().length()
        };
        triangles.iter().map(area).sum()
    }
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
    /// Collects the skirts and finds the cells that see each. `surface` has the triangles of all
    /// the dividers, in their order. All ranks call this together.
    pub(super) fn new(task: &Task<'_>, surface: &Surface, dividers: &[Divider<'_>]) -> Self {
        let context = task.context;
        let counts = dividers.iter().map(|divider| divider.surface.triangles().len());
        let counts = counts.chain(dividers.iter().map(|divider| divider.skirt.len()));
        let ends = counts.scan(0, |end, count| {
            *end += count as u32;
            Some(*end)
        });
        let triangles = dividers.iter().flat_map(|divider| &divider.skirt).copied().collect();
        let mut skirts = Self { triangles, ends: ends.collect(), cells: Vec::new() };

        let mut near = Vec::new();
        for (index, divider) in dividers.iter().enumerate() {
            near.extend(divider.edges.iter().map(|&[a, b]| (index, [a, b, b])));
            near.extend(divider.skirt.iter().map(|&triangle| (index, triangle)));
        }
        let pairs = cells_meeting(context.cells.tree(), near.len(), |index| near[index].1);
        let mut pairs = Vec::from_iter(pairs.into_iter().map(|(cell, at)| (cell, near[at].0)));
        pairs.dedup();
        let entry = |buffer: &mut CellBuffer, (cell, divider): (usize, usize)| {
            buffer.load(context, cell);
            let bounds = absolute_bounds(&buffer.shape);
            let (indices, mut triangles) = (skirts.triangles_of(divider), Vec::new());
            surface.for_each_in_box(bounds.grown(GRAZE * bounds.magnitude()), |index| {
                if indices.contains(&index) {
                    triangles.push(corners_of(surface, index as usize));
                }
            });
            // A sheet that pokes through a wall leaves a thin strip along an edge of a cell that it
            // does not really enter. So small an area must not count.
            let size = Bounds::of(triangles.iter().flatten().copied()).diagonal();
            let strip = wall_margin(&buffer.shape) * bounds.diagonal().min(size);
            let area = buffer.area_within(context, Walls::DoNotCount, &triangles);
            (cell, divider, area > 2.0 * strip)
        };
        skirts.cells = pairs.into_par_iter().map_init(CellBuffer::default, entry).collect();
        skirts.spread(task, dividers);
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
                cells.extend(rows(block, first, last).flatten().map(|cell| (cell, divider, sees)));
            }
        }
        cells.sort_unstable_by_key(|&(cell, divider, sees)| (cell, divider, !sees));
        cells.dedup_by_key(|near| (near.0, near.1));
        Self { triangles: Arc::clone(&self.triangles), ends: Arc::clone(&self.ends), cells }
    }

    /// Spreads the visibility of each divider that reaches the walls from cell to neighbouring cell
    /// along its rim, also across ranks.
    fn spread(&mut self, task: &Task<'_>, dividers: &[Divider<'_>]) {
        let Task { context, comm, .. } = task;
        let seen = self.cells.iter().filter(|near| near.2 && !dividers[near.1].ends_inside);
        let mut pending = Vec::from_iter(seen.map(|near| (near.0, near.1)));
        let mut faces = Vec::new();
        loop {
            let mut outgoing = Vec::new();
            while let Some((cell, divider)) = pending.pop() {
                context.cells.faces(cell, &mut faces);
                for face in &faces {
                    pending.extend(face.across.and_then(|other| self.show(other.index(), divider)));
                    outgoing.extend(comm.faces().place_of(face.face).map(|place| (place, divider)));
                }
            }
            for (cell, divider) in comm.send_across(&outgoing) {
                pending.extend(self.show(cell.index(), divider));
            }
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

    /// Returns the indices of a divider's triangles in the joined surface.
    fn triangles_of(&self, divider: usize) -> Range<u32> {
        divider.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[divider]
    }

    /// Whether a rim or a skirt passes through the cell's box.
    #[inline]
    pub(super) fn is_at_rim(&self, cell: usize) -> bool {
        self.cells.binary_search_by_key(&cell, |near| near.0).is_ok()
    }

    /// Whether a triangle is visible to a cell. The index counts the dividers' triangles and then
    /// those of their skirts.
    pub(super) fn shows(&self, cell: usize, triangle: u32) -> bool {
        let part = self.ends.partition_point(|&end| end <= triangle);
        let count = self.ends.len() / 2;
        let near = self.cells.binary_search_by_key(&(cell, part % count), |near| (near.0, near.1));
        near.map_or(part < count, |index| self.cells[index].2)
    }
}
