//! A triangle surface as a leaf, and what it does to one cell.

use fearless_simd::Level;
use glam::DVec3;
use mesh_core::internal::Polyhedron;

use super::leaf::{Buffers, Leaf, Piece, Portion};
use super::rim;
use super::smci::sides_of_planes;
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::GRAZE;
use crate::geometry::{Bounds, distance_to, face_probe, inner_point, magnitude};
use crate::mesh::Cells;
use crate::scene::{Scene, SceneSurface};

impl Leaf for SceneSurface<'_> {
    #[inline]
    fn holds_box(&self, bounds: Bounds) -> Option<bool> {
        self.beyond.filter(|(reach, _)| !reach.overlaps(bounds)).map(|(_, inside)| inside)
    }

    /// A sheet that encloses nothing may be left with no triangles, and is then infinitely far.
    fn distance(&self, point: DVec3) -> f64 {
        self.surface.signed_distance(point).clamp(f64::MIN, f64::MAX)
    }

    fn distances(&self, points: &[[f64; 3]]) -> Vec<f64> {
        let distances = self.surface.signed_distances(points).into_iter();
        distances.map(|distance| distance.clamp(f64::MIN, f64::MAX)).collect()
    }

    #[inline]
    fn integrate(&self, piece: &Piece<'_>, buffers: &mut Buffers) -> Option<Portion> {
        Some(buffers.kernel.cut(piece.shape, piece.volume, piece.triangles))
    }
}

/// One thread's current cell, and the triangles of one surface near it.
pub(crate) struct LoadedCell {
    pub(super) shape: Polyhedron,
    pub(super) volume: f64,
    /// Relative to the cell's origin.
    pub(super) triangles: Vec<[DVec3; 3]>,
    buffers: Buffers,
    /// A bound on the graze distance of any cell.
    greatest_graze: f64,
    instructions: Level,
}

impl LoadedCell {
    pub(crate) fn new(context: &Context<'_>, scene: &Scene<'_>) -> Self {
        let boxes = scene.surfaces.iter().map(|surface| surface.surface.bounds().into());
        Self {
            shape: Polyhedron::default(),
            volume: 0.0,
            triangles: Vec::new(),
            buffers: Buffers::new(context.options.kernels),
            greatest_graze: 2.0
                * context.cells.tree().graze(boxes.fold(Bounds::EMPTY, Bounds::union)),
            instructions: Level::new(),
        }
    }

    #[inline]
    pub(crate) fn load(&mut self, cells: Cells<'_>, cell: usize) -> Result<(), Error> {
        self.volume = cells.load(cell, &mut self.shape)?;
        Ok(())
    }

    /// Takes the surface's own among the scene's `triangles`.
    #[inline]
    pub(crate) fn load_triangles(&mut self, surface: &SceneSurface<'_>, triangles: &[u32]) {
        let origin = self.shape.origin();
        self.triangles.clear();
        self.triangles.extend(surface.own(triangles).iter().map(|&triangle| {
            let [a, b, c] = surface.triangle(triangle);
            [a - origin, b - origin, c - origin]
        }));
    }

    /// The side of a cell that the surface does not cut.
    pub(super) fn is_inside(&self, surface: &SceneSurface<'_>) -> bool {
        surface.distance(self.shape.origin() + inner_point(&self.shape)) < 0.0
    }

    /// The exact fraction, unless the cell is wholly on one side.
    #[inline]
    pub(super) fn fraction(&mut self, surface: &SceneSurface<'_>, cell: usize) -> Option<f64> {
        let Self { shape, volume, triangles, buffers, .. } = self;
        debug_assert!(!triangles.is_empty(), "the band decides a surface that is not near");
        let portion = if surface.rim_near(cell).next().is_some() {
            let is_inside = |point| surface.distance(shape.origin() + point) < 0.0;
            rim::portion(&mut buffers.kernel, shape, *volume, triangles, is_inside)
        } else {
            surface
                .integrate(&Piece { shape, volume: *volume, tolerance: 0.0, triangles }, buffers)?
        };
        match portion {
            Portion::Fraction(alpha) => Some(alpha),
            Portion::Doubtful(alpha) => (self.is_inside(surface) == (alpha > 0.5)).then_some(alpha),
            Portion::Uniform => None,
        }
    }

    /// How near a triangle must be to count as lying on a face.
    fn graze_distance(&self) -> f64 {
        let reach = Bounds::of(self.triangles.as_flattened().iter().copied()).magnitude();
        GRAZE * (magnitude(&self.shape) + reach)
    }

    fn is_grazed_at(&self, probe: DVec3, distance: f64) -> bool {
        let near = Bounds::around(probe, DVec3::splat(distance));
        let grazes = |&triangle: &[DVec3; 3]| {
            Bounds::of(triangle).overlaps(near) && distance_to(triangle, probe) <= distance
        };
        self.triangles.iter().any(grazes)
    }

    /// Two uncut cells differ in sign only if the surface covers the face between them, so one
    /// point of each face tells. A covered face has its hub in the plane of some triangle.
    pub(super) fn is_grazed(&self) -> bool {
        let ([_, _, in_a_plane], mut distance) = (self.hub_sides(), None);
        let facets = self.shape.facets().iter().enumerate();
        facets.filter(|&(index, _)| index >= 32 || in_a_plane >> index & 1 == 1).any(
            |(_, facet)| {
                self.is_grazed_at(
                    face_probe(&self.shape, facet),
                    *distance.get_or_insert_with(|| self.graze_distance()),
                )
            },
        )
    }

    /// Of the first 32 faces, those with a point that is plainly inside, and plainly outside. A
    /// point behind all the triangles is inside, and one in front of all is outside: whichever
    /// triangle a ray from it meets first says so.
    pub(super) fn plain_faces(&self) -> [u32; 2] {
        let [behind_one, before_one, in_a_plane] = self.hub_sides();
        [behind_one & !before_one & !in_a_plane, before_one & !behind_one & !in_a_plane]
    }

    fn hub_sides(&self) -> [u32; 3] {
        sides_of_planes(
            self.instructions,
            self.shape.facets(),
            &self.triangles,
            self.greatest_graze,
        )
    }

    /// Whether the surface holds what lies just beyond a face; `whole` is the side of an uncut cell.
    ///
    /// The closest point of an open surface may be beyond a wall, in the other leg of a U-tube. So
    /// it is only asked for right beside the surface; otherwise the shadows in the cell tell.
    pub(crate) fn is_inside_beyond(
        &mut self,
        surface: &SceneSurface<'_>,
        face: usize,
        whole: Option<bool>,
    ) -> Option<bool> {
        let (facet, origin) = (self.shape.facets()[face], self.shape.origin());
        let (probe, distance) = (face_probe(&self.shape, &facet), self.graze_distance());
        let is_inside = |point| surface.distance(origin + point) < 0.0;
        if self.is_grazed_at(probe, distance) {
            return facet
                .area
                .try_normalize()
                .map(|normal| is_inside(probe + 1.5 * distance * normal));
        }
        let by_shadows = || {
            let view = self.buffers.kernel.view(&self.shape, self.volume, &self.triangles, probe);
            view.apex_side().filter(|_| view.sees_all)
        };
        Some(whole.or_else(by_shadows).unwrap_or_else(|| is_inside(probe)))
    }
}
