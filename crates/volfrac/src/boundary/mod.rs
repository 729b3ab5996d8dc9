//! Finds the closest point on the boundary of the whole phase.
//!
//! The minimum of the signed distances in a union, or the maximum in an intersection, belongs to
//! one primitive. If no other primitive hides that one's closest point, it is the answer. Otherwise
//! a tree of boxes is searched for the nearest of the remaining faces, sheets, curves and corners.

mod batches;
mod contact;
mod contents;
mod curves;
mod elements;
mod faces;
mod interior;
mod search_box;
mod tree;
mod walls;

use std::sync::OnceLock;

use glam::DVec3;

use elements::Elements;
use interior::Interior;
use tree::{Search, Tree};
use walls::Walls;

use crate::Error;
use crate::context::{Context, Role};
use crate::cut::Primitive;
use crate::error::bad_argument;
use crate::geometry::tolerance::{GRAZE, OWN_MARGIN, TIE};
use crate::geometry::{Bounds, Closure, box_corners};
use crate::mesh::initialised;
use crate::phase::smooth::value_and_gradient;
use crate::ranks::Comm;
use crate::scene::{AnyPrimitive, Node, Scene, SceneSurface, TrueSides, expression};
use crate::sinks::InterfaceCell;

/// An oblique direction, with which no mesh or body is expected to be aligned.
const ASKEW: DVec3 = DVec3::new(0.673_6, 0.556_3, 0.486_6);

/// Returns `ASKEW` mirrored into each of the eight octants.
fn askew_ways() -> impl Iterator<Item = DVec3> + Clone {
    box_corners(Bounds::around(DVec3::ZERO, ASKEW)).into_iter()
}

/// Returns the distance that is reported for a phase with no boundary.
fn far(context: &Context<'_>) -> f64 {
    context.bounds.grown(context.bounds.diagonal()).diagonal()
}

/// A point on the phase's boundary, usually the one closest to a query point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub(crate) point: DVec3,
    /// The unit normal, pointing out of the phase. At an edge it is the normal of one of the sides.
    pub(crate) normal: DVec3,
    pub(crate) primitive: u32,
}

/// What a query must find: only the distance, or the closest point too.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    /// The distance, which need be exact only up to this limit.
    Distance(f64),
    Foot,
}

/// The signed distance of one primitive at a point.
#[derive(Clone, Copy)]
struct Reading {
    primitive: u32,
    distance: f64,
    /// Whether the distance is only a lower bound, because the search found no closest point.
    is_short: bool,
}

/// The boundary of the whole phase, prepared for distance and closest-point queries.
pub(crate) struct Boundary<'s> {
    context: &'s Context<'s>,
    scene: &'s Scene<'s>,
    /// The surfaces to search. It is `None` if a primitive is a user's distance function, which has
    /// no surface that could be searched.
    elements: Option<Elements<'s>>,
    walls: Walls,
    /// The search within the mesh, if the phase is not known everywhere beyond it.
    interior: Option<Interior<'s>>,
    /// The tree around the mesh, and the tree around all bodies. They are built on first use.
    trees: OnceLock<[Tree; 2]>,
    /// Boundaries that are closer together than this count as coincident.
    tie: f64,
}

impl<'s> Boundary<'s> {
    /// Prepares the queries. All ranks call this together.
    pub(crate) fn new(
        context: &'s Context<'s>,
        comm: &Comm<'_>,
        scene: &'s Scene<'s>,
        interface: &[InterfaceCell],
    ) -> Result<Self, Error> {
        let elements = Elements::new(scene);
        let walls = match &elements {
            Some(elements) if context.role != Role::Space => {
                Walls::new(context, comm, scene, elements)
            }
            _ => Walls::default(),
        };
        let tie = GRAZE * context.bounds.magnitude();
        let is_needed = scene.true_sides != TrueSides::Everywhere || scene.ends_at_periodic_sides;
        let interior = match &elements {
            Some(elements) if is_needed => {
                Some(Interior::new(context, comm, scene, (elements.clone(), &walls), interface)?)
            }
            _ => None,
        };
        Ok(Self { context, scene, elements, walls, interior, trees: OnceLock::new(), tie })
    }

    /// Returns the interior search if the sheets' sides are known only in the cut cells, so that
    /// nothing outside those cells may be searched.
    fn cells_alone(&self) -> Option<&Interior<'s>> {
        if self.scene.true_sides == TrueSides::InCutCells { self.interior.as_ref() } else { None }
    }

    /// Whether the distances have no sign and this point of a cut cell is inside the phase, so that
    /// the caller must make its distance negative.
    pub(crate) fn is_inside_though_unsigned(&self, cell: usize, point: DVec3) -> bool {
        self.cells_alone().is_some_and(|interior| interior.contains(cell, point))
    }

    /// Whether a flat part of a body lies on a wall. The phase then ends there, though no distance
    /// shows it.
    pub(crate) fn lies_on_walls(&self) -> bool {
        !self.walls.is_empty()
    }

    /// Returns the distance of each point, negative inside. It is unsigned if the sheets' sides are
    /// known only in the cut cells. A distance beyond `limit` may be returned as any length of at
    /// least `limit`.
    pub(crate) fn distances(&self, points: &[[f64; 3]], limit: f64) -> Result<Vec<f64>, Error> {
        if let Some(interior) = self.cells_alone() {
            return self.unsigned_distances(interior, points, limit);
        }
        let whole = &self.scene.distance_expression[..];
        // A single triangle surface answers many points at once far faster than one by one.
        if let &[Node::Primitive { primitive, negated }] = whole
            && !self.lies_on_walls()
            && !matches!(self.scene.primitives[primitive as usize], AnyPrimitive::Curved(_))
            && self.context.options.periods.is_empty()
        {
            let mut distances = self.scene.primitive(primitive).distances(points);
            for (distance, &point) in distances.iter_mut().zip(points) {
                *distance =
                    self.checked(point.into(), if negated { -*distance } else { *distance })?;
            }
            return Ok(distances);
        }
        self.each(points, Wanted::Distance(limit), |distance, _| distance)
    }

    /// Returns the signed distance of each point and its closest boundary point, which is `None` if
    /// the phase has no boundary.
    pub(crate) fn feet(&self, points: &[[f64; 3]]) -> Result<Vec<(f64, Option<Foot>)>, Error> {
        if self.elements.is_none() {
            let reason = "a body that is known only by its distances has no closest points; give it as a LevelSet";
            return Err(bad_argument(reason));
        }
        self.each(points, Wanted::Foot, |distance, foot| (distance, foot))
    }

    /// Rejects a distance that is not finite, and replaces `f64::MAX`, which stands for no
    /// boundary, with `far`.
    fn checked(&self, point: DVec3, distance: f64) -> Result<f64, Error> {
        match distance.abs() {
            f64::MAX => Ok(far(self.context).copysign(distance)),
            value if value.is_finite() => Ok(distance),
            _ => Err(Error::NonFiniteDistance { point: point.into(), value: distance }),
        }
    }

    /// Finds the true signed distance of one point, and its closest boundary point. It first tries
    /// the closest point of the deciding primitive, and searches the trees if that is not on the
    /// boundary.
    fn settle(
        &self,
        query: Query<'_>,
        wanted: Wanted,
        trail: &mut Trail,
    ) -> Result<(f64, Option<Foot>), Error> {
        let Query { near, readings, point, plain } = query;
        let Trail { rest, last } = trail;
        readings.iter().try_for_each(|reading| self.checked(point, reading.distance).map(drop))?;
        let deciding = readings.iter().rfind(|reading| reading.distance.abs() == plain.abs());
        let plain = self.checked(point, plain.clamp(f64::MIN, f64::MAX))?;
        let (Some(deciding), Some(elements)) = (deciding, &self.elements) else {
            return Ok((plain, None));
        };
        let Reading { primitive, distance, is_short } = *deciding;
        let limit = if let Wanted::Distance(limit) = wanted { limit } else { f64::INFINITY };
        let may_wrap = self.may_wrap(point, distance.abs().min(limit));
        if distance.abs() >= limit.min(f64::MAX) && !may_wrap {
            return Ok((plain, None));
        }
        if !(is_short || may_wrap)
            && let Some([foot, normal]) = self.foot_on(primitive, point, distance)
            && !(self.walls.is_met_by(primitive) && self.walls.may_contain(foot))
            && self.is_in_reach(foot)
            && self.have_sides_at(foot)
        {
            let mut in_order = readings.iter();
            rest.clear();
            expression::narrow(near, rest, &mut |other| {
                let mut value = in_order.find(|reading| reading.primitive == other)?.distance;
                if other == primitive {
                    return None;
                }
                if value.abs() <= plain.abs() + self.tie {
                    value = self.scene.primitive(other).distance(foot);
                }
                (value.abs() > self.tie).then_some(value < 0.0)
            });
            if let (None, &[Node::Primitive { negated, .. }]) =
                (expression::collapse(rest), &rest[..])
            {
                let normal = if negated { -normal } else { normal };
                return Ok((plain, Some(Foot { point: foot, normal, primitive })));
            }
        }
        let foot =
            self.search_after(last, point, limit, |limit| self.search(elements, point, limit))?;
        let beyond = if limit.is_finite() { limit } else { far(self.context) };
        let distance = foot.map_or(beyond, |foot| foot.point.distance(point));
        let is_inside =
            if plain.abs() > self.tie { plain < 0.0 } else { self.contains(query, foot) };
        Ok((if is_inside { -distance } else { distance }, foot))
    }

    /// Runs a `search` up to a limit. It first tries the distance to the `last` query's closest
    /// point, which is seldom far from this one's and so rules out most candidates.
    fn search_after(
        &self,
        last: &mut Option<DVec3>,
        point: DVec3,
        limit: f64,
        search: impl Fn(f64) -> Result<Option<Foot>, Error>,
    ) -> Result<Option<Foot>, Error> {
        let likely = last.map_or(limit, |foot| (1.0 + TIE) * foot.distance(point) + self.tie);
        let foot = match search(likely.min(limit))? {
            None if likely < limit => search(limit)?,
            found => found,
        };
        *last = foot.map(|foot| foot.point).or(*last);
        Ok(foot)
    }

    /// Returns the closest point on one primitive and the normal there, given the signed `distance`
    /// of `point` from that primitive.
    fn foot_on(&self, primitive: u32, point: DVec3, distance: f64) -> Option<[DVec3; 2]> {
        if let AnyPrimitive::Curved(curved) = &self.scene.primitives[primitive as usize] {
            let (function, size) = (curved.function(), curved.nearest.smooth_length());
            let way = curved.nearest.find(function, point).1?;
            let gradient = value_and_gradient(function, point, way, size).1;
            return Some([point + way, gradient.try_normalize()?]);
        }
        match self.scene.analytic(primitive).map(|analytic| analytic.normal_near(point)) {
            Some(normal) => Some([point - distance * normal, normal]),
            None => self.scene.surface(primitive)?.closest(point),
        }
    }

    /// Whether the scene contains all periodic copies near a point. The outermost copies end in
    /// faces that the next copies would cover, and those faces are not boundary.
    fn is_in_reach(&self, point: DVec3) -> bool {
        let periods = &self.context.options.periods;
        periods.axes.iter().all(|&(_, dual)| {
            let domain = self.context.periodic_domain(periods, Closure::Closed);
            let [start, end] = domain.grown(-0.5 * OWN_MARGIN * periods.reach()).along(dual);
            (start..=end).contains(&dual.dot(point))
        })
    }

    /// Returns the closest boundary point nearer than `limit`. If the phase has open sheets among
    /// other bodies, it searches within the mesh first, and beyond it only if that could be nearer.
    fn search(
        &self,
        elements: &Elements<'_>,
        point: DVec3,
        limit: f64,
    ) -> Result<Option<Foot>, Error> {
        let Some(interior) = &self.interior else {
            return self.search_all(elements, point, limit, &|foot| self.is_in_reach(foot));
        };
        let mut nearest = interior.nearest(&self.walls, point, limit)?;
        let short_of = |found: Option<Foot>| {
            found.map_or(limit, |foot| (foot.point.distance(point) - 16.0 * self.tie).max(0.0))
        };
        let radius = short_of(nearest);
        if self.scene.true_sides <= TrueSides::InBox
            && self.is_in_box(point, radius)
            && !self.may_wrap(point, radius)
        {
            return Ok(nearest);
        }
        let counts = |foot: DVec3| {
            self.is_in_reach(foot)
                && !self.may_wrap(foot, 0.0)
                && self.have_sides_at(foot)
                && self.side_around(&self.scene.distance_expression, foot, |_| true).is_none()
        };
        let wraps = self.scene.ends_at_periodic_sides;
        for &shift in if wraps { &interior.shifts[..] } else { &[DVec3::ZERO] } {
            let (point, radius) = (point - shift, short_of(nearest));
            if !wraps || self.scene.periodic_sides.clearance(point) > -radius {
                let found = self.search_all(elements, point, radius, &counts)?;
                nearest = found.map(|foot| Foot { point: foot.point + shift, ..foot }).or(nearest);
            }
        }
        Ok(nearest)
    }

    /// Whether a ball lies within the mesh's bounding box.
    fn is_in_box(&self, centre: DVec3, radius: f64) -> bool {
        self.context.bounds.contains(Bounds::of([centre]).grown(radius))
    }

    /// Whether a ball reaches through a periodic side, beyond which the primitives' own distances do
    /// not count.
    fn may_wrap(&self, centre: DVec3, radius: f64) -> bool {
        self.scene.ends_at_periodic_sides
            && self.interior.is_some()
            && self.scene.periodic_sides.clearance(centre) < radius
    }

    /// Whether the closest points of all open sheets are certain to give their true sides
    /// throughout a ball.
    fn have_sides_around(&self, centre: DVec3, radius: f64) -> bool {
        match self.scene.true_sides {
            TrueSides::Everywhere => true,
            TrueSides::InBox => self.is_in_box(centre, radius),
            TrueSides::InCells | TrueSides::InCutCells => false,
        }
    }

    /// Whether every sheet has a side at a point, which it has not beyond its rim. A point on the
    /// rim itself counts as having one.
    fn have_sides_at(&self, point: DVec3) -> bool {
        let is_beyond_rim = |sheet: &SceneSurface<'_>| {
            let is_open = !sheet.is_closed() && !sheet.ends_inside;
            is_open
                && sheet.surface.closest_point(point).is_on_rim()
                && sheet.distance(point).abs() > self.tie
        };
        self.have_sides_around(point, 0.0) || !self.scene.surfaces().any(is_beyond_rim)
    }

    /// Probes `part` right beside a point, wherever `is_probed` allows. Returns whether all probes
    /// are inside, or `None` if they disagree or there are none.
    fn side_around(
        &self,
        part: &[Node],
        point: DVec3,
        is_probed: impl Fn(&DVec3) -> bool,
    ) -> Option<bool> {
        let probes = askew_ways().map(|way| point + 1024.0 * self.tie * way).filter(is_probed);
        let mut sides = probes.map(|probe| {
            let mut of_primitive = |primitive| self.scene.primitive(primitive).distance(probe);
            expression::distance(part, &mut of_primitive) < 0.0
        });
        sides.next().filter(|&first| sides.all(|side| side == first))
    }

    /// Searches within the mesh and beyond it for the closest boundary point that `accepts` allows.
    fn search_all(
        &self,
        elements: &Elements<'_>,
        point: DVec3,
        limit: f64,
        accepts: &dyn Fn(DVec3) -> bool,
    ) -> Result<Option<Foot>, Error> {
        let [inner, outer] =
            initialised(&self.trees, || Tree::around(self.context, elements, &self.walls));
        let search = Search { elements, walls: &self.walls, accepts };
        let found = inner.nearest(&search, point, limit)?;
        let limit = found.map_or(limit, |foot| foot.point.distance(point));
        let searched = inner.bounds();
        if outer.bounds() == searched || searched.contains(Bounds::of([point]).grown(limit)) {
            return Ok(found);
        }
        let is_new = |foot: DVec3| !searched.contains(Bounds::of([foot])) && accepts(foot);
        Ok(outer.nearest(&Search { accepts: &is_new, ..search }, point, limit)?.or(found))
    }

    /// Whether a point is inside the phase when it lies on a hidden face or on a wall, where the
    /// primitives' distances are too near zero to tell.
    fn contains(&self, Query { near, point, .. }: Query<'_>, foot: Option<Foot>) -> bool {
        // At a wall within the mesh's bounding box the probes disagree, and then the normal at the
        // closest point decides.
        let by_normal = foot.is_some_and(|foot| foot.normal.dot(foot.point - point) > 0.0);
        self.side_around(near, point, |&probe| self.is_in_box(probe, 0.0)).unwrap_or(by_normal)
    }
}

/// A query point, with the expression near it and the readings of that expression's primitives, in
/// order.
#[derive(Clone, Copy)]
struct Query<'q> {
    near: &'q [Node],

    readings: &'q [Reading],
    point: DVec3,
    /// The primitives' distances combined by minimum in a union and by maximum in an intersection.
    plain: f64,
}

/// What one query passes on to the next: a buffer, and the last closest point that a search found.
#[derive(Default)]
struct Trail {
    rest: Vec<Node>,
    last: Option<DVec3>,
}
