//! A triangle surface as a primitive of the scene. It is either closed, or consists of dividers
//! (sheets from wall to wall) and the skirts that extend them past the walls.

use std::ops::Range;

use glam::DVec3;
use surface_octree::Surface;
use surface_octree::internal::joined;

use super::CellSides;
use super::skirt::{Divider, Skirts};
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::context::Context;
use crate::geometry::tolerance::GRAZE;
use crate::geometry::{Bounds, normal};
use crate::mesh::Cells;
use crate::phase::{PlacedSurface, Placement};
use crate::ranks::Comm;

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

    /// Joins dividers into one primitive, whose inside is the region behind them.
    pub(super) fn of_dividers(
        context: &Context<'_>,
        comm: &Comm<'_>,
        body: usize,
        whole: &PlacedSurface<'a>,
        dividers: Vec<Divider<'_>>,
    ) -> Self {
        let (mut parts, endings): (Vec<_>, Vec<_>) =
            dividers.into_iter().map(|divider| (divider.surface, divider.ending)).unzip();
        let counts: Vec<_> = parts.iter().map(|part| part.triangles().len()).collect();
        let surface = if parts.len() == 1 {
            whole.or_part(parts.remove(0))
        } else {
            BorrowedOrShared::own(joined(parts.iter().map(|part| &**part))).into()
        };
        let skirts = Skirts::new(context, comm, &surface.surface, &counts, &endings);
        let sheets = endings.iter().filter(|ending| ending.drop.is_none());
        Self {
            triangles: 0..(surface.surface.triangles().len() + skirts.triangles.len()) as u32,
            facing: sheets.map(|ending| ending.area_vector).sum::<DVec3>().try_normalize(),
            ends_inside: endings.iter().any(|ending| ending.ends_inside),
            skirts,
            ..Self::new(context, body, surface)
        }
    }

    /// Returns a primitive without triangles, whose `sides` are set later. It serves as a winding
    /// offset.
    pub(super) fn placeholder(context: &Context<'_>, body: usize) -> Self {
        let nothing = BorrowedOrShared::own(joined(std::iter::empty()));
        Self { beyond: None, ..Self::new(context, body, nothing.into()) }
    }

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

    #[inline]
    pub(crate) fn triangle(&self, triangle: u32) -> [DVec3; 3] {
        self.corners(self.index_of(triangle) as usize)
    }

    /// Returns the index, among the triangles that the user gave, of the one that the scene's
    /// `triangle` is a part of. A cap or a skirt has none.
    #[cfg_attr(not(test), expect(dead_code, reason = "the moments of all triangles are summed"))]
    pub(crate) fn source(&self, triangle: u32) -> Option<u32> {
        self.surface.source(self.index_of(triangle) as usize)
    }

    /// Returns the corners of the triangle with this index, where the skirts' triangles follow the
    /// surface's own.
    #[inline]
    fn corners(&self, index: usize) -> [DVec3; 3] {
        let (own, vertices) = (self.surface.triangles(), self.surface.vertices());
        let Some(&[a, b, c]) = own.get(index) else {
            return self.skirts.triangles[index - own.len()];
        };
        let [a, b, c] = [vertices[a as usize], vertices[b as usize], vertices[c as usize]];
        match &self.placement {
            Some(own) => [own.apply(a).into(), own.apply(b).into(), own.apply(c).into()],
            None => [a.into(), b.into(), c.into()],
        }
    }

    /// Returns the indices of all triangles that may meet or graze a box, in ascending order. They
    /// are counted as in `selection`.
    pub(crate) fn near(&self, bounds: Bounds) -> Vec<u32> {
        let (mut near, count) = (Vec::new(), self.surface.triangles().len() as u32);
        let reach = bounds.grown(4.0 * GRAZE * (bounds.magnitude() + self.bounds.magnitude()));
        let unplaced = self.placement.map_or(reach, |placement| {
            Bounds::of((0..8).map(|corner| placement.undo(reach.corner(corner))))
        });
        self.surface.for_each_in_box(unplaced, |index| near.push(index));
        near.sort_unstable();
        let skirts = (count..).zip(self.skirts.triangles.iter());
        near.extend(skirts.filter(|(_, own)| Bounds::of(**own).overlaps(reach)).map(|own| own.0));
        near
    }

    /// Returns the corners of the triangles that may meet or graze a box, leaving out the skirts.
    pub(crate) fn triangles_near(&self, bounds: Bounds) -> impl Iterator<Item = [DVec3; 3]> {
        let places = self.near(bounds).into_iter().map(|index| index as usize);
        places
            .filter(|&index| index < self.surface.triangles().len())
            .map(|index| self.corners(index))
    }

    /// Returns the closest point of the surface, and the unit normal of the triangle there.
    pub(crate) fn closest(&self, point: DVec3) -> Option<[DVec3; 2]> {
        let asked = self.placement.map_or(point, |own| own.undo(point));
        let found =
            Some(self.surface.closest_point(asked)).filter(|own| own.point()[0].is_finite())?;
        let foot = self.placement.map_or(found.point(), |own| own.apply(found.point()));
        Some([foot.into(), normal(self.corners(found.triangle())).normalize_or_zero()])
    }

    /// Replaces the contents of `out` with those of the scene's `triangles` that belong to this
    /// surface and are visible to `cell`, each as `map` makes it of its number and
    /// its corners.
    #[inline]
    pub(crate) fn gather<T>(
        &self,
        cell: usize,
        triangles: &[u32],
        out: &mut Vec<T>,
        map: impl Fn(u32, [DVec3; 3]) -> T,
    ) {
        let (own, corners) =
            (self.own(triangles).iter(), |&triangle: &u32| map(triangle, self.triangle(triangle)));
        out.clear();
        if self.is_closed() {
            out.extend(own.map(corners));
        } else {
            let is_at_rim = self.is_at_rim(cell);
            let is_seen = |index: u32| {
                if is_at_rim {
                    self.skirts.shows(cell, index)
                } else {
                    (index as usize) < self.surface.triangles().len()
                }
            };
            out.extend(own.filter(|&triangle| is_seen(self.index_of(*triangle))).map(corners));
        }
    }

    /// Whether a rim or a skirt passes through the cell's box.
    #[inline]
    pub(crate) fn is_at_rim(&self, cell: usize) -> bool {
        self.skirts.is_at_rim(cell)
    }
}
