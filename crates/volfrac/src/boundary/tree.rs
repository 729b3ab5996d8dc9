//! A tree of boxes over the boundary, made as far as queries need it and searched nearest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::OnceLock;

use glam::DVec3;

use super::contents::{Best, Contents};
use super::elements::{Element, Elements, Kind};
use super::search_box::SearchBox;
use super::walls::Walls;
use super::{ASKEW, Foot, askew_ways};
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::{GRAZE, SINGULAR_PLACE};
use crate::geometry::{Bounds, Convex, mean, separating_axes};
use crate::mesh::initialised;
use crate::phase::smooth::Enclosure;
use crate::phase::{Analytic, Operator};
use crate::scene::{Node, expression};

/// After the first so many boxes a query places singular points less finely, and after the second
/// it fails.
const MOST_VISITS: [usize; 2] = [1 << 16, 1 << 20];
/// The flat elements and triangles, the balls, and the other curved elements that a box at the top
/// may have. Deeper ones may have more, since any number can meet in a point.
const CAPACITY: [usize; 3] = [8, 12, 1];

pub(super) struct Tree {
    root: Part,
    /// The mesh's size, and its largest coordinate.
    size: f64,
    magnitude: f64,
}

/// What all parts of a tree share.
#[derive(Clone, Copy)]
pub(super) struct Search<'s> {
    pub(super) elements: &'s Elements<'s>,
    pub(super) walls: &'s Walls,
    pub(super) accepts: &'s dyn Fn(DVec3) -> bool,
}

/// A convex region that is searched by itself.
pub(super) struct Region {
    pub(super) bounds: Bounds,
    /// The elements whose side is the same throughout, each with whether that is the inside.
    pub(super) known: Vec<(u32, bool)>,
    /// The planes that bound it, among the elements.
    pub(super) faces: Range<u32>,
}

struct Part {
    bounds: Bounds,
    depth: usize,
    /// Those of its parent.
    outer: Vec<Node>,
    walls: Vec<[DVec3; 3]>,
    content: OnceLock<Option<Box<Content>>>,
}

struct Content {
    expression: Vec<Node>,
    members: Vec<u32>,
    blur: f64,
    /// A curved element that is no flat sheet here, with the size across which it is none.
    rough: Option<(u32, f64)>,
    inside: Inside,
}

enum Inside {
    Simple(Contents),
    Halves([Part; 2]),
    Singular,
}

impl Part {
    /// A hierarchy of boxes over some regions. `outer` and `walls` are what is left around them.
    fn over(
        elements: &Elements<'_>,
        outer: &[Node],
        walls: &[[DVec3; 3]],
        regions: &mut [Region],
    ) -> Self {
        let bounds = regions.iter().fold(Bounds::EMPTY, |all, region| all.union(region.bounds));
        let mut outer =
            expression::narrowed(outer, &mut |index| elements.get(index).classify_box(bounds));
        let walls = Vec::from_iter(walls.iter().copied().filter(|&wall| meets(wall, bounds)));
        if let [Region { known, faces, .. }] = regions {
            let phase = expression::assigned(&outer, known);
            outer = vec![Node::Group {
                operator: Operator::Intersection,
                len: (phase.len() + faces.len()) as u32,
            }];
            outer.extend(phase.into_iter().chain(
                faces.clone().map(|primitive| Node::Primitive { primitive, negated: false }),
            ));
            return Self { bounds, depth: 0, outer, walls, content: OnceLock::new() };
        }
        let (axis, middle) = (bounds.size().max_position(), regions.len() / 2);
        regions.select_nth_unstable_by(middle, |a, b| {
            a.bounds.centre()[axis].total_cmp(&b.bounds.centre()[axis])
        });
        let halves = <[_; 2]>::from(regions.split_at_mut(middle));
        let inside = Inside::Halves(halves.map(|half| Self::over(elements, &outer, &walls, half)));
        let content =
            Content { expression: Vec::new(), members: Vec::new(), blur: 0.0, rough: None, inside };
        Self {
            bounds,
            depth: 0,
            outer: Vec::new(),
            walls: Vec::new(),
            content: Some(Box::new(content)).into(),
        }
    }

    /// A point of the box that is within the region that is searched, unless the box misses that.
    fn inner_point(&self, elements: &Elements<'_>) -> Option<DVec3> {
        let mut faces = expression::primitives(&self.outer)
            .filter_map(|index| elements.get(index).as_cell_face())
            .peekable();
        if faces.peek().is_none() {
            return Some(self.bounds.centre());
        }
        let within = faces.fold(Convex::cuboid(self.bounds), |piece, face| piece.behind(face));
        (!within.points().is_empty()).then(|| mean(within.points()))
    }
}

impl Tree {
    /// The tree of the boundary within some regions; `None` if there are none.
    pub(super) fn over(
        context: &Context<'_>,
        elements: &Elements<'_>,
        walls: &Walls,
        mut regions: Vec<Region>,
    ) -> Option<Self> {
        (!regions.is_empty()).then(|| Self {
            root: Part::over(elements, &elements.expression, &walls.triangles, &mut regions),
            size: context.bounds.diagonal(),
            magnitude: context.bounds.magnitude(),
        })
    }

    /// One around the mesh, and one that also holds all bodies. The first keeps its digits, however
    /// large a body is.
    pub(super) fn around(
        context: &Context<'_>,
        elements: &Elements<'_>,
        walls: &Walls,
    ) -> [Self; 2] {
        let (mesh, size) = (context.bounds, context.bounds.diagonal());
        let is_sampled =
            |own: &Element<'_>| own.smooth().is_some_and(|own| own.as_sampled().is_some());
        let mut boxes = [context.known_domain(); 2];
        if !elements.list.iter().any(is_sampled) {
            // It is off centre, so that its halves do not meet where symmetric bodies do.
            let near = boxes[0].grown(size).moved(size / 64.0 * ASKEW);
            let feet = elements.list.iter().filter_map(|own| match own.kind {
                Kind::Plane(plane) => {
                    Some(mesh.centre() - plane.height(mesh.centre()) * plane.normal)
                }
                _ => None,
            });
            let all = feet.fold(elements.bounds, Bounds::with);
            boxes = [
                near,
                if all.is_empty() || near.contains(all) {
                    near
                } else {
                    near.union(all.grown(size))
                },
            ];
        }
        boxes.map(|bounds| {
            let (outer, walls) = (elements.expression.clone(), walls.triangles.clone());
            let root = Part { bounds, depth: 0, outer, walls, content: OnceLock::new() };
            Self { root, size, magnitude: mesh.magnitude() }
        })
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.root.bounds
    }

    /// `None` if there is none nearer than `limit`.
    pub(super) fn nearest(
        &self,
        search: &Search<'_>,
        point: DVec3,
        limit: f64,
    ) -> Result<Option<Foot>, Error> {
        let Search { elements, walls, accepts } = *search;
        let mut best = Best { point, distance: limit, foot: None, accepts, buffer: Vec::new() };
        let (mut parts, mut queue) = (Vec::with_capacity(64), BinaryHeap::with_capacity(64));
        let (mut next, mut visits) = (Some(&self.root), 0);
        while let Some(part) = next {
            visits += 1;
            if visits > MOST_VISITS[1] {
                return Err(Error::NoDistance { point: point.into() });
            }
            if let Some(content) = self.content(search, part) {
                let Content { ref expression, ref members, blur, rough, .. } = *content;
                let (bounds, mesh_size) = (part.bounds, self.size);
                let search_box =
                    SearchBox { elements, walls, bounds, expression, members, blur, mesh_size };
                let finest = self.size * SINGULAR_PLACE[usize::from(visits > MOST_VISITS[0])];
                match (&content.inside, rough) {
                    (Inside::Simple(contents), _) => contents.search(&search_box, &mut best),
                    (Inside::Halves(halves), _) if rough.is_none_or(|own| own.1 > finest) => {
                        for half in
                            halves.iter().filter(|half| !matches!(half.content.get(), Some(None)))
                        {
                            // The bits of a number that is not negative are ordered as it is.
                            let least = half.bounds.distance_squared(point).sqrt();
                            if least < best.distance {
                                queue.push((Reverse(least.to_bits()), parts.len()));
                                parts.push(half);
                            }
                        }
                    }
                    (_, rough) => rough
                        .into_iter()
                        .for_each(|own| search_singular(&search_box, own, &mut best)),
                }
            }
            let nearest =
                queue.pop().filter(|(Reverse(least), _)| f64::from_bits(*least) < best.distance);
            next = nearest.map(|(_, index)| parts[index]);
        }
        Ok(best.foot)
    }

    fn content<'p>(&self, search: &Search<'_>, part: &'p Part) -> Option<&'p Content> {
        initialised(&part.content, || self.look_into(search, part).map(Box::new)).as_deref()
    }

    /// `None` if the boundary misses it.
    fn look_into(&self, search: &Search<'_>, part: &Part) -> Option<Content> {
        let (Search { elements, walls, .. }, bounds) = (*search, part.bounds);
        let blur = GRAZE * self.magnitude.max(bounds.magnitude());
        let (around, mut triangles) = (bounds.grown(4.0 * blur), Vec::new());
        let inner_point = part.inner_point(elements)?;
        let mut rest = expression::narrowed(&part.outer, &mut |index| {
            let element = elements.get(index);
            element.classify_box(around).or_else(|| {
                let Kind::Surface(surface) = element.kind else { return None };
                let count = triangles.len();
                triangles.extend(
                    surface
                        .triangles_near(around)
                        .filter(|&own| meets(own, around))
                        .map(|own| (index, own)),
                );
                (triangles.len() == count).then(|| element.height(inner_point, 0.0) < 0.0)
            })
        });
        let enclose =
            |index: u32| Some((index, elements.get(index).smooth()?.enclose(DVec3::ZERO, bounds)));
        let others =
            members(&rest).into_iter().filter(|&index| elements.get(index).ball().is_none());
        let sheets = Vec::from_iter(others.filter_map(enclose));
        merge_alike(elements, &mut rest, &sheets, bounds, blur);
        let members = Some(members(&rest))
            .filter(|own| !own.is_empty() && expression::collapse(&mut rest).is_none())?;
        triangles.retain(|own| members.binary_search(&own.0).is_ok());
        let near_walls =
            Vec::from_iter(part.walls.iter().copied().filter(|&own| meets(own, around)));

        // Nothing is gained by halving across an axis on which no element depends.
        let (mut counts, mut sizes) = ([triangles.len() + near_walls.len(), 0, 0], DVec3::ZERO);
        let across =
            |normal: DVec3| DVec3::select(normal.cmpne(DVec3::ZERO), bounds.size(), DVec3::ZERO);
        for element in members.iter().map(|&index| elements.get(index)) {
            if let Kind::Plane(plane) = element.kind {
                (counts[0], sizes) = (counts[0] + 1, sizes.max(across(plane.normal)));
            }
            counts[1] += usize::from(element.ball().is_some());
        }
        let sheets = sheets.iter().filter(|sheet| members.binary_search(&sheet.0).is_ok());
        for (_, sheet) in sheets.clone() {
            (counts[2], sizes) = (counts[2] + 1, sizes.max(sheet.sizes_that_matter()));
        }
        if counts[1] > 0 || !near_walls.is_empty() || !triangles.is_empty() {
            sizes = bounds.size();
        }
        let rough =
            sheets.clone().find(|sheet| !sheet.1.is_flat_sheet()).map(|&(index, ref sheet)| {
                let axis = match sheet.spread.is_finite() {
                    true => sheet.sizes_that_matter().max_position(),
                    false => sheet.worst_axis(),
                };
                (index, axis)
            });
        // A ball is one piece, but only a small part of it has one closest point on another's curve.
        let is_too_round = counts[2] > 0
            && members
                .iter()
                .filter_map(|&index| elements.get(index).ball())
                .any(|ball| 4.0 * bounds.diagonal() > ball.1);
        let is_within_capacity =
            (0..3).all(|kind| counts[kind] <= CAPACITY[kind] + part.depth / [1, 4, 12][kind]);
        let axis = rough.map_or(sizes.max_position(), |own| own.1);
        let is_tiny = bounds.size()[axis] <= (SINGULAR_PLACE[0] * self.size).max(blur);

        let inside = if rough.is_some() && is_tiny {
            Inside::Singular
        } else if is_tiny || (rough.is_none() && is_within_capacity && !is_too_round) {
            let (expression, members, mesh_size) = (&rest[..], &members[..], self.size);
            let search_box =
                SearchBox { elements, walls, bounds, expression, members, blur, mesh_size };
            Inside::Simple(
                Some(Contents::new(&search_box, &triangles, &near_walls))
                    .filter(|own| !own.is_empty())?,
            )
        } else {
            let half = |bounds| Part {
                bounds,
                depth: part.depth + 1,
                outer: rest.clone(),
                walls: near_walls.clone(),
                content: OnceLock::new(),
            };
            let halves = bounds.halves(axis).map(half);
            // Or else each query would pass through all the boxes on a wall to find them empty.
            if !near_walls.is_empty()
                && rough.is_none()
                && halves.iter().filter_map(|half| self.content(search, half)).count() == 0
            {
                return None;
            }
            Inside::Halves(halves)
        };
        let rough = rough.map(|(index, axis)| (index, bounds.size()[axis]));
        Some(Content { expression: rest, members, blur, rough, inside })
    }
}

/// The leaves of an expression, each once and in order.
fn members(part: &[Node]) -> Vec<u32> {
    let mut members = Vec::from_iter(expression::primitives(part));
    members.sort_unstable();
    members.dedup();
    members
}

fn meets(triangle: [DVec3; 3], bounds: Bounds) -> bool {
    let is_across = |(direction, [low, high]): (DVec3, [f64; 2])| {
        let [least, greatest] = bounds.moved(-triangle[0]).along(direction);
        least <= high && low <= greatest
    };
    Bounds::of(triangle).overlaps(bounds) && separating_axes(triangle).all(is_across)
}

/// Gives curved elements that coincide in a box one name, so that what is between them is nothing.
fn merge_alike(
    elements: &Elements<'_>,
    part: &mut Vec<Node>,
    sheets: &[(u32, Enclosure)],
    bounds: Bounds,
    blur: f64,
) {
    let curved = Vec::from_iter(
        members(part).into_iter().filter(|&own| elements.get(own).smooth().is_some()),
    );
    let (size, mut kept) = (bounds.diagonal(), Vec::<u32>::new());
    let is_flat = |index: u32| sheets.iter().any(|own| own.0 == index && own.1.is_flat_sheet());
    // Whether the second is the first turned inside out, if they coincide.
    let compare = |first: u32, second: u32| {
        let [a, b] = [first, second].map(|index| elements.get(index));
        if let (Kind::Analytic(Analytic::Quadric(a)), Kind::Analytic(Analytic::Quadric(b))) =
            (a.kind, b.kind)
        {
            return (a.is_like(&b) && a.coincides_with(&b, blur)).then_some(false);
        }
        let on_both = |corner: usize| {
            let point = a.projected(bounds.corner(corner), size);
            let (height, normal) = b.tangent(point, size);
            (height.abs() <= blur).then(|| normal.dot(a.tangent(point, size).1) < 0.0)
        };
        (is_flat(first) || is_flat(second)).then_some(())?;
        (0..8).try_fold(false, |_, corner| on_both(corner))
    };
    for &element in curved.iter().take(64) {
        match kept.iter().find_map(|&first| Some((first, compare(first, element)?))) {
            Some((first, is_opposite)) => {
                *part = expression::renamed(part, element, first, is_opposite)
            }
            None => kept.push(element),
        }
    }
}

/// Takes the nearest point of a tiny box in which a curved element has a tip, a cusp or a crease.
/// Intervals also fail beside a pole, so the function must be seen to grow away from the point.
fn search_singular(search_box: &SearchBox<'_>, (element, size): (u32, f64), best: &mut Best<'_>) {
    let point = best.point.clamp(search_box.bounds.low, search_box.bounds.high);
    best.offer(point, |rest| {
        let function = search_box.elements.get(element).smooth()?;
        let ways = askew_ways().map(|way| size * way);
        let least = 8.0 * function.value(point, DVec3::ZERO).abs();
        let growing =
            ways.clone().filter(|&way| function.value(point, 1024.0 * way).abs() >= least);
        (growing.count() >= 6).then_some(())?;
        let found = ways
            .into_iter()
            .find_map(|way| search_box.on_sheets(point + 4.0 * way, &[element], rest))?;
        Some(Foot { point, ..found })
    });
}
