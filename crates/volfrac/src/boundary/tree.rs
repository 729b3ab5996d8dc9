//! A tree of boxes over the boundary, built as far as queries need it and searched nearest first.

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
use crate::geometry::{Bounds, Convex, mean, meets};
use crate::mesh::initialised;
use crate::phase::smooth::{Enclosure, Smooth};
use crate::phase::{Analytic, Operator};
use crate::scene::Node;
use crate::scene::expression::{self, members};

/// Limits on the boxes that one query visits. Beyond the first it locates singular points less
/// precisely, and beyond the second it fails.
const MOST_VISITS: [usize; 2] = [1 << 16, 1 << 20];
/// How many flat elements and triangles, balls, and other curved elements a box at the top of the
/// tree may contain without being halved. Deeper boxes may contain more, since any number of
/// surfaces can meet in a point.
const CAPACITY: [usize; 3] = [8, 12, 1];

pub(super) struct Tree {
    root: Part,
    /// The diagonal of the mesh's bounding box. `magnitude` is the mesh's largest coordinate.
    size: f64,
    magnitude: f64,
}

/// The data that a search uses in all boxes of a tree.
#[derive(Clone, Copy)]
pub(super) struct Search<'s> {
    pub(super) elements: &'s Elements<'s>,
    pub(super) walls: &'s Walls,
    pub(super) accepts: &'s dyn Fn(DVec3) -> bool,
}

/// A convex region that is searched by itself.
pub(super) struct Region {
    pub(super) bounds: Bounds,
    /// The elements whose side is constant in the region, each with whether the region is inside
    /// it.
    pub(super) known: Vec<(u32, bool)>,
    /// The indices of the plane elements that bound the region.
    pub(super) faces: Range<u32>,
}

/// A node of the tree: a box whose content is computed on the first visit.
struct Part {
    bounds: Bounds,
    depth: usize,
    /// The expression that remains in the parent box. `walls` are the parent's wall triangles.
    outer: Vec<Node>,
    walls: Vec<[DVec3; 3]>,
    content: OnceLock<Option<Box<Content>>>,
}

/// What a box that the boundary may meet contains.
struct Content {
    expression: Vec<Node>,
    members: Vec<u32>,
    blur: f64,
    /// A curved element that is not a nearly flat sheet in this box, with the box's width along the
    /// axis that must be halved to resolve it.
    rough: Option<(u32, f64)>,
    inside: Inside,
}

/// How a box is searched: through its candidates, through its halves, or as a singular point.
enum Inside {
    Simple(Contents),
    Halves([Part; 2]),
    Singular,
}

impl Part {
    fn new(bounds: Bounds, depth: usize, outer: Vec<Node>, walls: Vec<[DVec3; 3]>) -> Self {
        Self { bounds, depth, outer, walls, content: OnceLock::new() }
    }

    /// Builds a hierarchy of boxes over some regions. `outer` and `walls` are the expression and
    /// the wall triangles that remain in the parent box.
    fn over(
        elements: &Elements<'_>,
        outer: &[Node],
        walls: &[[DVec3; 3]],
        regions: &mut [Region],
    ) -> Self {
        let bounds = regions.iter().fold(Bounds::EMPTY, |all, region| all.union(region.bounds));
        let outer =
            expression::narrowed(outer, &mut |index| elements.get(index).classify_box(bounds));
        let walls = Vec::from_iter(walls.iter().copied().filter(|&wall| meets(wall, bounds)));
        if let [Region { known, faces, .. }] = regions {
            let phase = expression::assigned(&outer, known);
            let len = (phase.len() + faces.len()) as u32;
            let mut within = vec![Node::Group { operator: Operator::Intersection, len }];
            within.extend(phase.into_iter().chain(faces.clone().map(Node::of)));
            return Self::new(bounds, 0, within, walls);
        }
        let (axis, middle) = (bounds.size().max_position(), regions.len() / 2);
        let centre = |region: &Region| region.bounds.centre()[axis];
        regions.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
        let halves = <[_; 2]>::from(regions.split_at_mut(middle));
        let inside = Inside::Halves(halves.map(|half| Self::over(elements, &outer, &walls, half)));
        let content =
            Content { expression: Vec::new(), members: Vec::new(), blur: 0.0, rough: None, inside };
        let content = Some(Box::new(content)).into();
        Self { content, ..Self::new(bounds, 0, Vec::new(), Vec::new()) }
    }

    /// Returns a point of the box that is within the search region, or `None` if the box misses it.
    fn inner_point(&self, elements: &Elements<'_>) -> Option<DVec3> {
        let as_face = |index| elements.get(index).as_cell_face();
        let mut faces = expression::primitives(&self.outer).filter_map(as_face).peekable();
        if faces.peek().is_none() {
            return Some(self.bounds.centre());
        }
        let within = Convex::clipped_box(self.bounds, faces);
        (!within.points().is_empty()).then(|| mean(within.points()))
    }
}

impl Tree {
    /// Builds the tree of the boundary within some regions. Returns `None` if there are no regions.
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

    /// Builds one tree around the mesh, and one that also contains all bodies. The first keeps its
    /// precision however large a body is.
    pub(super) fn around(
        context: &Context<'_>,
        elements: &Elements<'_>,
        walls: &Walls,
    ) -> [Self; 2] {
        let (mesh, size) = (context.bounds, context.bounds.diagonal());
        let is_sampled =
            |element: &Element<'_>| element.smooth().and_then(Smooth::as_sampled).is_some();
        let mut boxes = [context.known_domain(); 2];
        if !elements.list.iter().any(is_sampled) {
            // The box is off centre, so that it is not split on the symmetry planes of the bodies.
            let near = boxes[0].grown(size).moved(size / 64.0 * ASKEW);
            let feet = elements.list.iter().filter_map(|element| match element.kind {
                Kind::Plane(plane) => Some(plane.project(mesh.centre())),
                _ => None,
            });
            let all = feet.fold(elements.bounds, Bounds::with);
            let is_enough = all.is_empty() || near.contains(all);
            boxes = [near, if is_enough { near } else { near.union(all.grown(size)) }];
        }
        boxes.map(|bounds| {
            let root = Part::new(bounds, 0, elements.expression.clone(), walls.triangles.clone());
            Self { root, size, magnitude: mesh.magnitude() }
        })
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.root.bounds
    }

    /// Returns the closest boundary point, or `None` if there is none nearer than `limit`.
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
                    (Inside::Halves(halves), _) if rough.is_none_or(|(_, size)| size > finest) => {
                        for half in halves {
                            // The bit patterns of non-negative floats sort in the same order as
                            // their values.
                            let least = half.bounds.distance_squared(point).sqrt();
                            if least < best.distance && !matches!(half.content.get(), Some(None)) {
                                queue.push((Reverse(least.to_bits()), parts.len()));
                                parts.push(half);
                            }
                        }
                    }
                    (_, Some(rough)) => search_singular(&search_box, rough, &mut best),
                    (_, None) => {}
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

    /// Computes the content of a box, and decides whether to halve it. Returns `None` if the
    /// boundary misses the box.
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
                let near = surface.triangles_near(around).filter(|&near| meets(near, around));
                triangles.extend(near.map(|triangle| (index, triangle)));
                (triangles.len() == count).then(|| element.height(inner_point, 0.0) < 0.0)
            })
        });
        let enclose =
            |index: u32| Some((index, elements.get(index).smooth()?.enclose(DVec3::ZERO, bounds)));
        let others =
            members(&rest).into_iter().filter(|&index| elements.get(index).ball().is_none());
        let sheets = Vec::from_iter(others.filter_map(enclose));
        merge_alike(elements, &mut rest, &sheets, bounds, blur);
        let members = members(&rest);
        if members.is_empty() || expression::collapse(&mut rest).is_some() {
            return None;
        }
        triangles.retain(|(index, _)| members.binary_search(index).is_ok());
        let near_walls =
            Vec::from_iter(part.walls.iter().copied().filter(|&wall| meets(wall, around)));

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
        let rough = sheets.clone().find(|(_, sheet)| !sheet.is_flat_sheet());
        let rough = rough.map(|(index, sheet)| match sheet.spread.is_finite() {
            true => (*index, sheet.sizes_that_matter().max_position()),
            false => (*index, sheet.worst_axis()),
        });
        // A ball normally needs no subdivision. But its curve with another curved surface has a
        // single closest point only on a small part of the ball.
        let mut balls = members.iter().filter_map(|&index| elements.get(index).ball());
        let is_too_round =
            counts[2] > 0 && balls.any(|(_, radius)| 4.0 * bounds.diagonal() > radius);
        let is_within_capacity =
            (0..3).all(|kind| counts[kind] <= CAPACITY[kind] + part.depth / [1, 4, 12][kind]);
        let axis = rough.map_or(sizes.max_position(), |(_, axis)| axis);
        let is_tiny = bounds.size()[axis] <= (SINGULAR_PLACE[0] * self.size).max(blur);

        let inside = if rough.is_some() && is_tiny {
            Inside::Singular
        } else if is_tiny || (rough.is_none() && is_within_capacity && !is_too_round) {
            let (expression, members, mesh_size) = (&rest[..], &members[..], self.size);
            let search_box =
                SearchBox { elements, walls, bounds, expression, members, blur, mesh_size };
            let contents = Contents::new(&search_box, &triangles, &near_walls);
            if contents.is_empty() {
                return None;
            }
            Inside::Simple(contents)
        } else {
            let half = |bounds| Part::new(bounds, part.depth + 1, rest.clone(), near_walls.clone());
            let halves = bounds.halves(axis).map(half);
            // An empty box on a wall is pruned at once. Otherwise every query would pass through
            // all the boxes on the wall only to find them empty.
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

/// Gives one index to curved elements that coincide in a box, so that the expression has no region
/// between them.
fn merge_alike(
    elements: &Elements<'_>,
    part: &mut Vec<Node>,
    sheets: &[(u32, Enclosure)],
    bounds: Bounds,
    blur: f64,
) {
    let curved = members(part).into_iter().filter(|&index| elements.get(index).smooth().is_some());
    let (size, mut kept) = (bounds.diagonal(), Vec::<u32>::new());
    let is_flat = |index| sheets.iter().any(|sheet| sheet.0 == index && sheet.1.is_flat_sheet());
    // If two elements coincide, this returns whether their normals are opposite.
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
        // A function that is not one flat sheet here may have further zeros, or a pole that passes
        // for a zero.
        let is_one_sheet = |index| is_flat(index) || elements.get(index).ball().is_some();
        if !is_one_sheet(first) || !is_one_sheet(second) {
            return None;
        }
        (0..8).try_fold(false, |_, corner| on_both(corner))
    };
    for element in curved.take(64) {
        match kept.iter().find_map(|&first| Some((first, compare(first, element)?))) {
            Some((first, is_opposite)) => {
                *part = expression::renamed(part, element, first, is_opposite)
            }
            None => kept.push(element),
        }
    }
}

/// Offers `best` the nearest point of a tiny box in which a curved element has a tip, a cusp or a
/// crease. Interval bounds also fail beside a pole of the function, so the point counts only if the
/// function grows away from it.
fn search_singular(search_box: &SearchBox<'_>, (element, size): (u32, f64), best: &mut Best<'_>) {
    let point = best.point.clamp(search_box.bounds.low, search_box.bounds.high);
    best.offer(point, |rest| {
        let function = search_box.elements.get(element).smooth()?;
        let mut ways = askew_ways().map(|way| size * way);
        let least = 8.0 * function.value(point, DVec3::ZERO).abs();
        let growing =
            ways.clone().filter(|&way| function.value(point, 1024.0 * way).abs() >= least);
        if growing.count() < 6 {
            return None;
        }
        let found =
            ways.find_map(|way| search_box.on_sheets(point + 4.0 * way, &[element], rest))?;
        Some(Foot { point, ..found })
    });
}
