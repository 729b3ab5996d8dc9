//! A triangle surface as a primitive of the scene. It is either closed, or consists of dividers
//! (sheets from wall to wall) and the skirts that extend them past the walls.

use std::borrow::Cow;
use std::ops::Range;

use glam::DVec3;
use surface_octree::Surface;
use surface_octree::internal::joined;

use super::CellSides;
use super::parts::Task;
use super::skirt::{Divider, Skirts};
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::context::Context;
use crate::geometry::tolerance::GRAZE;
use crate::geometry::{Bounds, box_corners, normal};
use crate::mesh::Cells;
use crate::phase::{PlacedSurface, Placement};

/// Returns the corners of a surface's triangle with this index.
#[inline]
pub(super) fn corners_of(surface: &Surface, index: usize) -> [DVec3; 3] {
    surface.triangles()[index].map(|vertex| surface.vertices()[vertex as usize].into())
}

/// Returns the corners of each of a surface's triangles.
pub(super) fn triangles_of(surface: &Surface) -> impl Iterator<Item = [DVec3; 3]> {
    (0..surface.triangles().len()).map(|index| corners_of(surface, index))
}

/// A triangle surface, with what the scene knows of its place in the mesh.
#[derive(Clone)]
pub(crate) struct SceneSurface<'a> {
    /// The index of the surface's body in the phase.
    pub(crate) body: usize,
    pub(crate) surface: BorrowedOrShared<'a, Surface>,
    /// The transform that is still to be applied to the vertices. Only a closed surface has one.
    pub(crate) placement: Option<Placement>,
    pub(crate) bounds: Bounds,
    /// In a block, the indices of the triangles near it, counting the surface's own triangles and
    /// then those of its skirts. Only these triangles get a number in the block's scene.
    pub(super) selection: Option<Vec<u32>>,
    /// For an open surface in a block: the same surface in the domain's scene, which knows its
    /// sides, and the cells of the domain.
    pub(crate) in_domain: Option<(&'a SceneSurface<'a>, Cells<'a>)>,
    /// The numbers of the surface's triangles in the scene. The triangles of its skirts come last.
    pub(crate) triangles: Range<u32>,
    /// For a closed surface: a box beyond which it grazes no cell, and whether everything beyond
    /// that box is inside.
    pub(crate) beyond: Option<(Bounds, bool)>,
    /// For an open surface: its mean normal. It is `None` if the surface consists only of drops.
    pub(crate) facing: Option<DVec3>,
    /// Whether one of the dividers ends inside the mesh, away from the walls.
    pub(crate) ends_inside: bool,
    pub(super) skirts: Skirts,
    /// The side of each cell. It is filled in for a surface that takes its sides from seeds, if the
    /// phase has other primitives too.
    pub(crate) sides: Option<CellSides>,
    /// Whether the surface was found to meet a cell when `sides` was computed.
    pub(crate) is_met: bool,
    /// Whether `sides` changes from inside to outside at a face where there is no surface.
    pub(crate) is_contradicted: bool,
}

impl<'a> SceneSurface<'a> {
    /// Makes a primitive of a surface that needs no skirts.
    pub(super) fn new(context: &Context<'_>, body: usize, placed: PlacedSurface<'a>) -> Self {
        let (bounds, PlacedSurface { surface, placement }) = (placed.bounds(), placed);
        let reach = bounds.grown(context.cells.tree().graze(bounds));
        Self {
            body,
            triangles: 0..surface.triangles().len() as u32,
            beyond: surface.volume().map(|volume| (reach, volume < 0.0)),
            facing: None,
            ends_inside: false,
            skirts: Skirts::default(),
            sides: None,
            is_met: false,
            is_contradicted: false,
            selection: None,
            in_domain: None,
            surface,
            placement,
            bounds,
        }
    }

    /// Joins dividers, which are parts of `whole`, into one primitive whose inside is the region
    /// behind them. All ranks call this together.
    pub(super) fn of_dividers(
        task: &Task<'_>,
        whole: &PlacedSurface<'a>,
        mut dividers: Vec<Divider<'_>>,
    ) -> Self {
        let parts = dividers.iter().map(|divider| &*divider.surface);
        let several = (dividers.len() > 1).then(|| joined(parts));
        let skirts = Skirts::new(task, several.as_ref().unwrap_or(&dividers[0].surface), &dividers);
        let sheets = dividers.iter().filter(|divider| divider.drop.is_none());
        let facing = sheets.map(|sheet| sheet.area_vector).sum::<DVec3>().try_normalize();
        let ends_inside = dividers.iter().any(|divider| divider.ends_inside);
        let placed = whole.or_part(several.map_or_else(|| dividers.remove(0).surface, Cow::Owned));
        let triangles = 0..(placed.surface.triangles().len() + skirts.triangles.len()) as u32;
        Self {
            triangles,
            facing,
            ends_inside,
            skirts,
            ..Self::new(task.context, task.body, placed)
        }
    }

    /// Returns a primitive without triangles, whose `sides` are set later. It serves as a winding
    /// offset.
    pub(super) fn placeholder(context: &Context<'_>, body: usize) -> Self {
        let nothing = BorrowedOrShared::own(joined(std::iter::empty()));
        Self { beyond: None, ..Self::new(context, body, nothing.into()) }
    }

    /// Whether the surface has no rims.
    pub(crate) fn is_closed(&self) -> bool {
        self.surface.is_closed()
    }

    /// Returns the part of `triangles` that belongs to this surface. `triangles` are numbers in the
    /// scene, in ascending order.
    #[inline]
    pub(crate) fn own<'t>(&self, triangles: &'t [u32]) -> &'t [u32] {
        let before = |limit: u32| triangles.partition_point(|&triangle| triangle < limit);
        match triangles {
            [first, .., last] if self.triangles.start <= *first && *last < self.triangles.end => {
                triangles
            }
            _ => &triangles[before(self.triangles.start)..before(self.triangles.end)],
        }
    }

    /// Converts a triangle's number in the scene to its index in this surface, where the skirts'
    /// triangles follow the surface's own.
    #[inline]
    fn index_of(&self, triangle: u32) -> u32 {
        let number = triangle - self.triangles.start;
        self.selection.as_ref().map_or(number, |selection| selection[number as usize])
    }

    /// Returns the corners of the triangle that has this number in the scene.
    #[inline(always)]
    pub(crate) fn triangle(&self, triangle: u32) -> [DVec3; 3] {
        self.corners(self.index_of(triangle) as usize)
    }

    /// Returns the index, among the triangles that the user gave, of the one that the scene's
    /// `triangle` is a part of. A cap or a skirt has none.
    pub(crate) fn source(&self, triangle: u32) -> Option<u32> {
        self.surface.source(self.index_of(triangle) as usize)
    }

    /// Returns the corners of the triangle with this index, where the skirts' triangles follow the
    /// surface's own. As a call, it would slow the fractions on a grid by 6%.
    #[inline(always)]
    fn corners(&self, index: usize) -> [DVec3; 3] {
        let (triangles, vertices) = (self.surface.triangles(), self.surface.vertices());
        let Some(&[a, b, c]) = triangles.get(index) else {
            return self.skirts.triangles[index - triangles.len()];
        };
        let [a, b, c] = [vertices[a as usize], vertices[b as usize], vertices[c as usize]];
        match &self.placement {
            Some(place) => [place.apply(a).into(), place.apply(b).into(), place.apply(c).into()],
            None => [a.into(), b.into(), c.into()],
        }
    }

    /// Returns the indices of all triangles that may meet or graze a box, in ascending order. They
    /// are counted as in `selection`.
    pub(crate) fn near(&self, bounds: Bounds) -> Vec<u32> {
        let (mut near, count) = (Vec::new(), self.surface.triangles().len() as u32);
        let reach = bounds.grown(4.0 * GRAZE * (bounds.magnitude() + self.bounds.magnitude()));
        let unplaced = self.placement.map_or(reach, |placement| {
            Bounds::of(box_corners(reach).map(|corner| placement.undo(corner)))
        });
        self.surface.for_each_in_box(unplaced, |index| near.push(index));
        near.sort_unstable();
        let is_near = |&index: &u32| Bounds::of(self.corners(index as usize)).overlaps(reach);
        near.extend((count..count + self.skirts.triangles.len() as u32).filter(is_near));
        near
    }

    /// Returns the corners of the triangles that may meet or graze a box, leaving out the skirts.
    pub(crate) fn triangles_near(&self, bounds: Bounds) -> impl Iterator<Item = [DVec3; 3]> {
        let indices = self.near(bounds).into_iter().map(|index| index as usize);
        let count = self.surface.triangles().len();
        indices.filter(move |&index| index < count).map(|index| self.corners(index))
    }

    /// Returns the closest point of the surface, and the unit normal of the triangle there.
    pub(crate) fn closest(&self, point: DVec3) -> Option<[DVec3; 2]> {
        let asked = self.placement.map_or(point, |placement| placement.undo(point));
        let found = self.surface.closest_point(asked);
        if !found.point()[0].is_finite() {
            return None;
        }
        let foot = self.placement.map_or(found.point(), |placement| placement.apply(found.point()));
        Some([foot.into(), normal(self.corners(found.triangle())).normalize_or_zero()])
    }

    /// Replaces the contents of `out` with those of the scene's `triangles` that belong to this
    /// surface and are visible to `cell`, each converted by `map` from its number and its corners.
    #[inline]
    pub(crate) fn gather<T>(
        &self,
        cell: usize,
        triangles: &[u32],
        out: &mut Vec<T>,
        map: impl Fn(u32, [DVec3; 3]) -> T,
    ) {
        let numbers = self.own(triangles).iter();
        let convert = |&triangle: &u32| map(triangle, self.triangle(triangle));
        out.clear();
        if self.is_closed() {
            out.extend(numbers.map(convert));
        } else {
            let is_at_rim = self.is_at_rim(cell);
            let is_seen = |index: u32| {
                if is_at_rim {
                    self.skirts.shows(cell, index)
                } else {
                    (index as usize) < self.surface.triangles().len()
                }
            };
            out.extend(numbers.filter(|&triangle| is_seen(self.index_of(*triangle))).map(convert));
        }
    }

    /// Whether a rim or a skirt passes through the cell's box.
    #[inline]
    pub(crate) fn is_at_rim(&self, cell: usize) -> bool {
        self.skirts.is_at_rim(cell)
    }
}
