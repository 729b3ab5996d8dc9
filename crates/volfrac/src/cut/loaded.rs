//! One thread's current cell, and its queries against the triangles of a surface.

use fearless_simd::Level;
use glam::DVec3;
use mesh_core::CellId;
use mesh_core::internal::{Facet, Polyhedron};

use super::primitive::Primitive;
use super::smooth::HeightQuadrature;
use super::triangles::{Kernel, Portion, View, sides_of_planes};
use super::{Candidate, rim};
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{ABOVE_NOISE, GRAZE, TOUCH};
use crate::geometry::{
    Bounds, absolute_bounds, distance_to, face_probe, inner_point, magnitude, normal,
};
use crate::mesh::Cells;
use crate::scene::{Node, Scene, SceneSurface, expression};

/// The kernels of one thread, and the buffers that they reuse.
pub(super) struct Buffers {
    pub(super) kernel: Kernel,
    pub(super) heights: HeightQuadrature,
    pub(super) chords: Vec<DVec3>,
    /// The piece of the cell that is being measured.
    pub(super) piece: Polyhedron,
}

/// One thread's current cell, and the triangles of one surface near it.
pub(crate) struct LoadedCell {
    pub(super) id: CellId,
    pub(super) shape: Polyhedron,
    pub(super) volume: f64,
    /// The triangles near the cell, relative to the cell's origin.
    pub(super) triangles: Vec<[DVec3; 3]>,
    pub(super) buffers: Buffers,
    /// An upper bound on `graze_distance` for every cell of the mesh.
    greatest_graze: f64,
    instructions: Level,
}

impl LoadedCell {
    /// Creates the buffers of one thread. No cell is loaded yet.
    pub(crate) fn new(context: &Context<'_>, scene: &Scene<'_>) -> Self {
        let kernels = context.options.kernels;
        let bounds = scene.surfaces().fold(Bounds::EMPTY, |all, surface| all.union(surface.bounds));
        Self {
            id: CellId::new(0),
            shape: Polyhedron::default(),
            volume: 0.0,
            triangles: Vec::new(),
            buffers: Buffers {
                kernel: Kernel::new(kernels),
                heights: HeightQuadrature::new(kernels),
                chords: Vec::new(),
                piece: Polyhedron::default(),
            },
            greatest_graze: 2.0 * context.cells.tree().graze(bounds),
            instructions: kernels.instructions_or_least(),
        }
    }

    /// Makes `cell` the current cell, or fails if its volume is not valid.
    #[inline]
    pub(crate) fn load(&mut self, cells: Cells<'_>, cell: usize) -> Result<(), Error> {
        (self.id, self.volume) = (cells.id(cell), cells.load(cell, &mut self.shape)?);
        Ok(())
    }

    /// Casts the shadows of the loaded triangles from `apex`, which is relative to the cell's origin.
    pub(super) fn view(&mut self, apex: DVec3) -> View {
        self.buffers.kernel.view(&self.shape, self.volume, &self.triangles, apex)
    }

    /// Loads the surface's triangles that the candidate cell sees, relative to the cell's origin.
    #[inline]
    pub(crate) fn load_triangles(&mut self, surface: &SceneSurface<'_>, candidate: Candidate<'_>) {
        let origin = self.shape.origin();
        surface.gather(candidate.cell, candidate.triangles, &mut self.triangles, |_, [a, b, c]| {
            [a - origin, b - origin, c - origin]
        });
    }

    /// Whether a cell that the surface does not cut is inside. The closest point of an open surface
    /// may be beyond a wall, so where such a surface lies on a face, its normals there decide.
    pub(super) fn is_inside(&self, surface: &SceneSurface<'_>) -> bool {
        self.sure_side(surface, 1.0).unwrap_or_else(|| self.contains_middle(surface))
    }

    /// Whether the uncut cell is inside, if the surface is closed or lies on one of the cell's
    /// faces, to within `slack` times the usual distance.
    fn sure_side(&self, surface: &SceneSurface<'_>, slack: f64) -> Option<bool> {
        if surface.is_closed() {
            return Some(self.contains_middle(surface));
        }
        let distance = slack * self.graze_distance();
        self.shape.facets().iter().find_map(|facet| self.faces_outward(facet, distance))
    }

    /// Whether a point well within the cell is inside the surface.
    fn contains_middle(&self, surface: &SceneSurface<'_>) -> bool {
        surface.distance(self.shape.origin() + inner_point(&self.shape)) < 0.0
    }

    /// Whether the triangles that lie on a face point out of the cell. Returns `None` if there are
    /// none, or if their directions cancel.
    fn faces_outward(&self, facet: &Facet, distance: f64) -> Option<bool> {
        let grazing = self.grazing(face_probe(&self.shape, facet), distance);
        let votes = grazing.map(|triangle| {
            normal(triangle).normalize_or_zero().dot(facet.area.normalize_or_zero()).round()
        });
        let sum: f64 = votes.sum();
        (sum != 0.0).then_some(sum > 0.0)
    }

    /// Returns the cell's exact fraction, or `None` if the cell is wholly on one side of the
    /// surface.
    #[inline]
    pub(super) fn fraction(&mut self, surface: &SceneSurface<'_>, cell: usize) -> Option<f64> {
        let Self { shape, volume, triangles, buffers, .. } = self;
        let portion = if triangles.is_empty() {
            Portion::Uniform
        } else if surface.is_at_rim(cell) {
            let is_inside = |point| surface.distance(shape.origin() + point) < 0.0;
            rim::portion(&mut buffers.kernel, shape, *volume, triangles, is_inside)
        } else {
            buffers.kernel.cut(shape, *volume, triangles)
        };
        match portion {
            Portion::Fraction(alpha) => Some(alpha),
            // A doubtful sliver can be too thick to count as lying on its face. If the cell were
            // then taken as missed, a sign would leak through it.
            Portion::Doubtful(alpha) => {
                (self.sure_side(surface, ABOVE_NOISE) == Some(alpha > 0.5)).then_some(alpha)
            }
            Portion::Unsigned { apex, shadow } => {
                let is_inside = surface.distance(self.shape.origin() + apex) < 0.0;
                Some((f64::from(is_inside) + shadow).clamp(0.0, 1.0))
            }
            Portion::Uniform => None,
        }
    }

    /// Returns how near a triangle must be to count as lying on a face.
    fn graze_distance(&self) -> f64 {
        let reach = Bounds::of(self.triangles.as_flattened().iter().copied()).magnitude();
        GRAZE * (magnitude(&self.shape) + reach)
    }

    /// Returns the triangles within `distance` of the point `probe`.
    fn grazing(&self, probe: DVec3, distance: f64) -> impl Iterator<Item = [DVec3; 3]> {
        let near = Bounds::around(probe, DVec3::splat(distance));
        self.triangles.iter().copied().filter(move |&triangle| {
            Bounds::of(triangle).overlaps(near) && distance_to(triangle, probe) <= distance
        })
    }

    /// Whether the surface lies on a face of the cell. Two uncut cells differ in sign only if the
    /// surface covers the face between them, so testing one point of each face is enough. A face
    /// can be covered only if its centre is in the plane of some triangle.
    pub(super) fn is_grazed(&self) -> bool {
        let ([_, _, in_a_plane], mut distance) = (self.centre_sides(self.greatest_graze), None);
        self.shape.facets().iter().enumerate().any(|(index, facet)| {
            if index < 32 && in_a_plane >> index & 1 == 0 {
                return false;
            }
            let distance = *distance.get_or_insert_with(|| self.graze_distance());
            self.grazing(face_probe(&self.shape, facet), distance).next().is_some()
        })
    }

    /// Returns bit masks over the first 32 faces: those whose centre is clearly inside, and those
    /// whose centre is clearly outside. A point behind all the triangles is inside, and one in
    /// front of all is outside, since whichever triangle a ray from it meets first says so.
    pub(super) fn plain_faces(&self) -> [u32; 2] {
        // The stored face centre may be a corner. It gives the neighbour's side only if the tip
        // that the surface could cut off there is too large to be taken for rounding noise.
        let tip = (self.greatest_graze * self.volume.cbrt().powi(2)).cbrt();
        let margin = self.greatest_graze.max(4.0 * tip);
        let [behind_one, before_one, in_a_plane] = self.centre_sides(margin);
        [behind_one & !before_one & !in_a_plane, before_one & !behind_one & !in_a_plane]
    }

    /// Classifies the face centres against the loaded triangles, as [`sides_of_planes`] describes.
    fn centre_sides(&self, margin: f64) -> [u32; 3] {
        sides_of_planes(self.instructions, self.shape.facets(), &self.triangles, margin)
    }

    /// Whether a point of a cut cell is inside an open surface. The shadows in the cell decide if
    /// they can, and otherwise the signed distance does.
    pub(crate) fn contains(
        &mut self,
        surface: &SceneSurface<'_>,
        cells: Cells<'_>,
        cell: usize,
        point: DVec3,
    ) -> bool {
        let by_shadows = self.load(cells, cell).ok().and_then(|()| {
            let mut triangles = surface.near(absolute_bounds(&self.shape));
            triangles.iter_mut().for_each(|index| *index += surface.triangles.start);
            let candidate = Candidate { entry: 0, cell, expression: &[], triangles: &triangles };
            self.load_triangles(surface, candidate);
            self.view(point - self.shape.origin()).apex_side()
        });
        by_shadows.unwrap_or_else(|| surface.distance(point) < 0.0)
    }

    /// Whether a point of the cell is inside a primitive. The closest point of an open surface may be
    /// beyond a wall, so for those the signed distance is the last resort.
    pub(super) fn side_of(
        &mut self,
        scene: &Scene<'_>,
        candidate: Candidate<'_>,
        primitive: u32,
        point: DVec3,
    ) -> bool {
        let in_cell = scene.surface(primitive).filter(|surface| surface.beyond.is_none()).and_then(
            |surface| {
                surface.sides.as_ref().and_then(|sides| sides.classify(candidate.cell)).or_else(
                    || {
                        self.load_triangles(surface, candidate);
                        self.view(point - self.shape.origin()).apex_side()
                    },
                )
            },
        );
        in_cell.unwrap_or_else(|| scene.primitive(primitive).distance(point) < 0.0)
    }

    /// Replaces `rest` with the expression without the curved primitives that miss the cell. If that
    /// decides it, returns its value and leaves `rest` empty.
    #[inline]
    pub(super) fn without_distant_curves(
        &self,
        scene: &Scene<'_>,
        expression: &[Node],
        rest: &mut Vec<Node>,
    ) -> Option<bool> {
        rest.clear();
        expression::narrow(expression, rest, &mut |primitive| {
            let body = scene.primitive(primitive);
            body.smooth()
                .and_then(|_| body.classify_cell(&self.shape, TOUCH * magnitude(&self.shape)))
        })
    }

    /// Whether the region just beyond a face of the cell is inside the surface. `whole` is the
    /// cell's side if it is not cut.
    ///
    /// The closest point of an open surface may be beyond a wall, as in the other leg of a U-tube.
    /// So the signed distance is used right beside the surface, and elsewhere only if the shadows
    /// in the cell cannot tell.
    pub(crate) fn is_inside_beyond(
        &mut self,
        surface: &SceneSurface<'_>,
        face: usize,
        whole: Option<bool>,
    ) -> Option<bool> {
        let (facet, origin) = (self.shape.facets()[face], self.shape.origin());
        let (probe, distance) = (face_probe(&self.shape, &facet), self.graze_distance());
        let is_inside = |point| surface.distance(origin + point) < 0.0;
        if self.grazing(probe, distance).next().is_some() {
            return match self.faces_outward(&facet, distance) {
                Some(outward) if !surface.is_closed() => Some(!outward),
                _ => Some(is_inside(probe + 1.5 * distance * facet.area.try_normalize()?)),
            };
        }
        let by_shadows = || {
            let view = self.view(probe);
            if view.sees_all { view.apex_side() } else { None }
        };
        Some(whole.or_else(by_shadows).unwrap_or_else(|| is_inside(probe)))
    }
}
