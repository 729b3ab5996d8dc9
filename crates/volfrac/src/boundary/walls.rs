//! Finds the walls on which flat parts of a body lie. Those parts are not interface.

use glam::DVec3;
use mesh_core::FaceId;
use rayon::prelude::*;

use super::elements::{Element, Elements, Kind};
use crate::context::Context;
use crate::geometry::tolerance::{GRAZE, ON_WALL, SIX_DIGITS};
use crate::geometry::{Bounds, Plane, box_corners, edges, mean, normal};
use crate::ranks::Comm;
use crate::scene::Scene;

#[derive(Default)]
pub(super) struct Walls {
    /// The sides of the mesh's bounding box. A face in the plane of one is left out beyond the mesh
    /// too.
    sides: Vec<Plane>,
    /// The triangles of the other wall faces on which a body lies, gathered from all ranks.
    pub(super) triangles: Vec<[DVec3; 3]>,
    bounds: Option<Bounds>,
    /// Whether each primitive of the scene lies on a wall. It is empty if none does.
    is_met: Vec<bool>,
    /// How far from a wall a face may be and still lie on it: first for a shape's face, then for a
    /// triangle, which may have only single precision.
    margins: [f64; 2],
}

impl Walls {
    /// Finds the walls on which the flat elements lie. All ranks call this together.
    pub(super) fn new(
        context: &Context<'_>,
        comm: &Comm<'_>,
        scene: &Scene<'_>,
        elements: &Elements<'_>,
    ) -> Self {
        let flat =
            Vec::from_iter(elements.list.iter().filter(|element| element.smooth().is_none()));
        // A lone plane on a wall is a liquid level that has just reached it. It is kept, since the
        // phase has no other boundary.
        if flat.is_empty() || matches!(elements.list[..], [Element { kind: Kind::Plane(_), .. }]) {
            return Self::default();
        }
        let bounds = context.bounds;
        let exact = GRAZE * bounds.magnitude();
        let single = (ON_WALL * bounds.magnitude()).min(SIX_DIGITS * bounds.size().min_element());
        let mut walls = Self { margins: [exact, single.max(exact)], ..Self::default() };
        let mut is_met = vec![0; scene.primitives.len()];
        for (axis, end) in (0..3).flat_map(|axis| [(axis, bounds.low), (axis, bounds.high)]) {
            let mut side = bounds;
            (side.low[axis], side.high[axis]) = (end[axis], end[axis]);
            let corners = box_corners(side);
            if !scene.periodic_sides.contain(corners.iter().copied()) {
                let plane = Plane::through(end, DVec3::AXES[axis]);
                for primitive in walls.on_wall(&flat, plane, &corners) {
                    is_met[primitive as usize] = 1;
                }
                walls.sides.push(plane);
            }
        }

        // A grid has no walls but the sides of its box.
        let mesh = context.cells.mesh;
        let faces = if context.cells.grid().is_some() { 0 } else { mesh.face_count() };
        let of_face = |corners: &mut Vec<DVec3>, face: FaceId| {
            corners.clear();
            mesh.face_corners(face, corners);
            let is_side = |side: &Plane| is_in(*side, corners, exact);
            if walls.sides.iter().any(is_side)
                || scene.periodic_sides.contain(corners.iter().copied())
            {
                return None;
            }
            let centre = mean(corners);
            let plane = Plane::through(centre, DVec3::from(mesh.face_area(face)).try_normalize()?);
            let primitives = Vec::from_iter(walls.on_wall(&flat, plane, corners));
            let triangles = edges(corners).map(|[a, b]| [centre, a, b]);
            (!primitives.is_empty()).then(|| (primitives, Vec::from_iter(triangles)))
        };
        let is_wall = |&face: &FaceId| {
            mesh.face_cells(face).1.is_none() && context.shared.place_of(face).is_none()
        };
        let local = (0..faces).into_par_iter().map(FaceId::new).filter(is_wall);
        let found: Vec<_> = local.map_init(Vec::new, of_face).flatten().collect();
        let mut numbers = Vec::new();
        for (primitives, triangles) in found {
            primitives.into_iter().for_each(|primitive| is_met[primitive as usize] = 1);
            numbers.extend(triangles.into_iter().flatten().flat_map(|corner| corner.to_array()));
        }
        let triangle = |nine: &[f64]| [0, 3, 6].map(|start| DVec3::from_slice(&nine[start..]));
        walls.triangles = comm.gather(&numbers).concat().chunks_exact(9).map(triangle).collect();
        walls.triangles.retain(|&triangle| normal(triangle) != DVec3::ZERO);
        walls.bounds = Some(Bounds::of(walls.triangles.iter().flatten().copied()));
        let is_met = comm.union_of_bits(is_met);
        if !is_met.contains(&1) {
            return Self::default();
        }
        Self { is_met: is_met.into_iter().map(|flag| flag == 1).collect(), ..walls }
    }

    /// Returns the primitives that have a flat face on the wall with these corners.
    fn on_wall(
        &self,
        flat: &[&Element<'_>],
        wall: Plane,
        corners: &[DVec3],
    ) -> impl Iterator<Item = u32> {
        let near = Bounds::of(corners.iter().copied()).grown(self.margins[1]);
        let lies_on = move |element: &&&Element<'_>| match element.kind {
            Kind::Plane(plane) => is_in(plane, corners, self.margins[0]),
            Kind::Surface(surface) => {
                let is_flush = |triangle: [DVec3; 3]| is_in(wall, &triangle, self.margins[1]);
                surface.bounds.overlaps(near) && surface.triangles_near(near).any(is_flush)
            }
            _ => false,
        };
        flat.iter().filter(lies_on).map(|element| element.primitive)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.is_met.is_empty()
    }

    #[inline]
    pub(super) fn is_met_by(&self, primitive: u32) -> bool {
        self.is_met.get(primitive as usize) == Some(&true)
    }

    /// Whether a point may lie on a wall. It returns false only if the point certainly does not.
    pub(super) fn may_contain(&self, point: DVec3) -> bool {
        let is_near = |bounds: Bounds| bounds.grown(self.margins[1]).contains(Bounds::of([point]));
        self.sides.iter().any(|&side| is_in(side, &[point], self.margins[1]))
            || self.bounds.is_some_and(is_near)
    }

    /// How far a face of an element may be from a wall that it lies on.
    pub(super) fn margin(&self, element: &Element<'_>) -> f64 {
        self.margins[usize::from(matches!(element.kind, Kind::Surface(_)))]
    }

    /// Whether a polygon of an element lies in a side of the mesh's box.
    pub(super) fn has_in_side(&self, element: &Element<'_>, polygon: &[DVec3]) -> bool {
        self.is_met_by(element.primitive)
            && self.sides.iter().any(|&side| is_in(side, polygon, self.margin(element)))
    }
}

/// Whether all `points` are within `margin` of a plane.
pub(super) fn is_in(plane: Plane, points: &[DVec3], margin: f64) -> bool {
    points.iter().all(|&point| plane.height(point).abs() <= margin)
}
