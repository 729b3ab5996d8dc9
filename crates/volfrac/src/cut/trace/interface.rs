//! The flat part of the interface near one cell, as triangles.
//!
//! Where several primitives meet, the boundary of each is split by the planes of the others, and a
//! piece is kept if the phase differs between its two sides.

use glam::DVec3;

use crate::Error;
use crate::context::Context;
use crate::cut::primitive::InterfaceKind;
use crate::cut::triangles::OnFaces;
use crate::cut::{Candidate, LoadedCell};
use crate::geometry::tolerance::{BEYOND_FACES, GRAZE};
use crate::geometry::{Bounds, Plane, distance_to, fan, magnitude, mean, supporting_planes};
use crate::phase::Seam;
use crate::scene::{AnyPrimitive, Node, Scene, expression};
use crate::sinks::Triangle;

/// The flat triangles of the interface near the current cell. Each thread reuses one such list.
#[derive(Default)]
pub(in crate::cut) struct Interface {
    pub(in crate::cut) triangles: Vec<Triangle>,
    /// The whole triangle that each is a part of, facing the same way. It is empty if none was split.
    pub(in crate::cut) wholes: Vec<Triangle>,
    /// The expressions on the two sides of each triangle. It is empty without curved primitives.
    pub(in crate::cut) sides: Vec<Sides>,
}

/// The expression in front of a triangle and behind it, with the flat primitives replaced by their
/// sides there.
#[derive(Clone)]
pub(in crate::cut) struct Sides {
    pub(in crate::cut) beside: [Vec<Node>; 2],
    /// Like `beside`, but for the whole shadow. The seams of formulas are left in, so that no
    /// branch is evaluated beyond its seam.
    pub(super) afar: [Vec<Node>; 2],
}

impl Interface {
    /// Replaces the triangles with those of the flat interface near the candidate cell.
    pub(in crate::cut) fn gather(
        &mut self,
        context: &Context<'_>,
        scene: &Scene<'_>,
        loaded: &mut LoadedCell,
        candidate: Candidate<'_>,
        on_faces: OnFaces,
    ) -> Result<(), Error> {
        self.sides.clear();
        self.wholes.clear();
        if let &[Node::Primitive { primitive, negated }] = candidate.expression {
            boundary(context, scene, primitive, candidate, &mut self.triangles)?;
            if negated {
                self.triangles.iter_mut().for_each(|triangle| *triangle = triangle.reversed());
            }
            return Ok(());
        }
        self.triangles.clear();
        let is_curved = on_faces == OnFaces::Both;
        for_each_piece(context, scene, loaded, candidate, |whole, polygon, sides| {
            if sides.beside[0] == sides.beside[1] && (!is_curved || sides.afar[0] == sides.afar[1])
            {
                return;
            }
            let is_reversed = !is_curved && sides.beside[0] == [Node::EVERYTHING];
            let parts = fan(polygon).map(|corners| whole.part(corners));
            self.triangles
                .extend(parts.map(|part| if is_reversed { part.reversed() } else { part }));
            self.wholes
                .resize(self.triangles.len(), if is_reversed { whole.reversed() } else { *whole });
            if is_curved {
                self.sides.resize(self.triangles.len(), sides);
            }
        })
    }

    /// Replaces each triangle with those that `parts` appends for it, which inherit its sides.
    pub(super) fn replace_each(&mut self, parts: impl Fn(Triangle, &mut Vec<Triangle>)) {
        let mut sides = std::mem::take(&mut self.sides).into_iter();
        for triangle in std::mem::take(&mut self.triangles) {
            parts(triangle, &mut self.triangles);
            if let Some(inherited) = sides.next() {
                self.sides.resize(self.triangles.len(), inherited);
            }
        }
    }
}

/// Returns the expression with the flat primitives, except seams, replaced by their sides at
/// `point`. The point must be in the cell and clear of the interface.
pub(super) fn expression_at(
    scene: &Scene<'_>,
    loaded: &mut LoadedCell,
    candidate: Candidate<'_>,
    point: DVec3,
) -> Vec<Node> {
    let mut judge = PieceJudge { scene, loaded, candidate, primitives: &[], blur: 0.0 };
    let with_side = |primitive| (primitive, judge.contains(primitive, &[], point));
    let values = flat_primitives(scene, candidate).into_iter().map(with_side).collect();
    judge.without_seams(values)
}

/// Lists the expression's primitives that have no smooth function, each once.
fn flat_primitives(scene: &Scene<'_>, candidate: Candidate<'_>) -> Vec<u32> {
    let mut primitives = expression::members(candidate.expression);
    primitives.retain(|&primitive| scene.primitive(primitive).smooth().is_none());
    primitives
}

/// Splits the boundaries of the flat primitives by each other. Visits each polygon with the
/// triangle that it is a part of, and with the expressions on its two sides.
fn for_each_piece(
    context: &Context<'_>,
    scene: &Scene<'_>,
    loaded: &mut LoadedCell,
    candidate: Candidate<'_>,
    mut visit: impl FnMut(&Triangle, &[DVec3], Sides),
) -> Result<(), Error> {
    let mut primitives = Vec::new();
    for primitive in flat_primitives(scene, candidate) {
        let mut triangles = Vec::new();
        boundary(context, scene, primitive, candidate, &mut triangles)?;
        primitives.push((primitive, triangles));
    }
    let (origin, blur) = (loaded.shape.origin(), GRAZE * magnitude(&loaded.shape));
    let margin = BEYOND_FACES * Bounds::from(loaded.shape.bounds()).size().min_element();
    let around = Vec::from_iter(supporting_planes(&loaded.shape).map(|plane| Plane {
        offset: plane.offset + plane.normal.dot(origin) + margin + blur,
        ..plane
    }));
    let mut judge = PieceJudge { scene, loaded, candidate, primitives: &primitives, blur };
    for (index, (primitive, triangles)) in primitives.iter().enumerate() {
        let others =
            primitives.iter().filter(|other| other.0 != *primitive).flat_map(|other| &other.1);
        let cutters = Vec::from_iter(others.map(|&Triangle { corners, normal, .. }| {
            let plane = Plane::through(corners[0], normal.normalize_or_zero());
            (Bounds::of(corners).grown(blur), plane)
        }));
        for triangle in triangles {
            let (whole, normal) = (triangle.corners.to_vec(), triangle.normal.normalize_or_zero());
            let near = around.iter().fold(whole, |polygon, plane| plane.clip(&polygon));
            let mut pending = vec![(near, 0)];
            while let Some((polygon, first)) = pending.pop().filter(|piece| piece.0.len() >= 3) {
                let bounds = Bounds::of(polygon.iter().copied());
                let splits = |&cutter: &usize| {
                    let (reach, plane) = cutters[cutter];
                    reach.overlaps(bounds) && plane.classify(&polygon, blur).is_none()
                };
                if let Some(cutter) = (first..cutters.len()).find(splits) {
                    let sides = [cutters[cutter].1, cutters[cutter].1.reversed()];
                    pending.extend(sides.map(|side| (side.clip(&polygon), cutter + 1)));
                } else if let Some(sides) = judge.sides(index, mean(&polygon), normal) {
                    visit(triangle, &polygon, sides);
                }
            }
        }
    }
    Ok(())
}

/// Replaces `triangles` with the flat boundary of a primitive near the cell. A half-space gives one
/// triangle that spans the whole mesh, so that all cells judge its ties alike.
fn boundary(
    context: &Context<'_>,
    scene: &Scene<'_>,
    primitive: u32,
    candidate: Candidate<'_>,
    triangles: &mut Vec<Triangle>,
) -> Result<(), Error> {
    triangles.clear();
    match scene.primitive(primitive).interface() {
        InterfaceKind::Triangles(surface) => {
            let triangle = |number, corners| Triangle::new(corners, primitive, Some(number));
            surface.gather(candidate.cell, candidate.triangles, triangles, triangle);
        }
        InterfaceKind::Plane { point, normal } => {
            let centre = point + (context.bounds.centre() - point).reject_from_normalized(normal);
            let (u, radius) = (normal.any_orthonormal_vector(), context.bounds.radius());
            let corner = |[x, y]: [f64; 2]| centre + radius * (x * u + y * normal.cross(u));
            let corners = [[-2.0, -1.1], [2.0, -1.1], [0.0, 2.4]].map(corner);
            triangles.push(Triangle::new(corners, primitive, None));
        }
        InterfaceKind::Smooth(_) => {}
        InterfaceKind::Distances => return Err(Error::NeedsSmca {}),
    }
    Ok(())
}

/// Finds which side of each flat primitive a point of the cell is on.
struct PieceJudge<'a> {
    scene: &'a Scene<'a>,
    loaded: &'a mut LoadedCell,
    candidate: Candidate<'a>,
    primitives: &'a [(u32, Vec<Triangle>)],
    /// Boundaries nearer than this coincide.
    blur: f64,
}

impl PieceJudge<'_> {
    /// Returns the expressions in front of and behind a point on the boundary of the primitive at
    /// the index `bounded`, or `None` if the piece there is to be dropped. Where the boundaries of
    /// several primitives coincide, only the first keeps its piece.
    fn sides(&mut self, bounded: usize, point: DVec3, normal: DVec3) -> Option<Sides> {
        let (mut values, steps) = ([Vec::new(), Vec::new()], [self.blur, -self.blur]);
        for (index, (primitive, triangles)) in self.primitives.iter().enumerate() {
            let mut is_inside =
                |step: f64| self.contains(*primitive, triangles, point + step * normal);
            let sides = if index == bounded { [false, true] } else { steps.map(&mut is_inside) };
            if index < bounded && sides[0] != sides[1] {
                return None;
            }
            values.iter_mut().zip(sides).for_each(|(values, side)| values.push((*primitive, side)));
        }
        let expression = self.candidate.expression;
        let beside = values.each_ref().map(|values| expression::assigned(expression, values));
        // The curved branches of a formula meet at a kink, so there is no flat interface between
        // them. Finding that out by integration would be slow.
        let is_kink = |(front, back): (&(u32, bool), _)| {
            let primitive = &self.scene.primitives[front.0 as usize];
            front == back || matches!(primitive, AnyPrimitive::Seam(_, Seam::Kink))
        };
        if beside.iter().all(|side| expression::primitives(side).next().is_some())
            && values[0].iter().zip(&values[1]).all(is_kink)
        {
            return None;
        }
        Some(Sides { beside, afar: values.map(|values| self.without_seams(values)) })
    }

    /// Returns the expression with `values` substituted, except those of seams. A seam that lies on
    /// a face is substituted like any plane, since splitting by it would judge that face a second
    /// time.
    fn without_seams(&self, mut values: Vec<(u32, bool)>) -> Vec<Node> {
        let shape = &self.loaded.shape;
        let is_on_face = |primitive: u32| {
            let (seam, blur) = (self.scene.primitive(primitive), GRAZE * magnitude(shape));
            let is_on = |&corner: &DVec3| seam.distance(shape.origin() + corner).abs() <= blur;
            shape.facets().iter().any(|facet| shape.corners_of(facet).iter().all(is_on))
        };
        values.retain(|&(primitive, _)| !self.scene.is_seam(primitive) || is_on_face(primitive));
        expression::assigned(self.candidate.expression, &values)
    }

    /// Whether `point` is inside a primitive. Right beside the `triangles` of an open surface, their
    /// normals decide.
    fn contains(&mut self, primitive: u32, triangles: &[Triangle], point: DVec3) -> bool {
        if self.scene.surface(primitive).is_none_or(|surface| surface.beyond.is_some()) {
            return self.scene.primitive(primitive).distance(point) < 0.0;
        }
        let near = Bounds::of([point]).grown(4.0 * self.blur);
        let beside = triangles.iter().filter(|triangle| {
            Bounds::of(triangle.corners).overlaps(near)
                && distance_to(triangle.corners, point) <= 4.0 * self.blur
        });
        let height: f64 = beside
            .map(|triangle| triangle.normal.normalize_or_zero().dot(point - triangle.corners[0]))
            .sum();
        if height != 0.0 {
            return height < 0.0;
        }
        self.loaded.side_of(self.scene, self.candidate, primitive, point)
    }
}
