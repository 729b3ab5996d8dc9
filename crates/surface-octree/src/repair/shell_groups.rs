//! An open surface taken apart, so that a caller who knows the walls can judge each shell by itself.

use std::sync::Arc;

use glam::DVec3;

use super::holes::{cap_holes, plain_cap};
use super::pipeline::resolve_afresh;
use crate::connectivity::{NONE, Partition, compact};
use crate::geometry::{Bounds, corners, normal};
use crate::surface::{
    Faces, FindingKind, Open, Orientation, Report, Rim, Stitched, Surface, SurfaceError,
    SurfaceOptions,
};

/// Shells that are connected through vertices, and are all open or all closed. Their triangles are
/// as stitched, before any was cut.
pub struct ShellGroup {
    /// The group's rims, as indices into those of the surface.
    pub rims: Vec<usize>,
    pub bounds: Bounds,
    pub area: f64,
    /// The integral of the normal.
    pub area_vector: DVec3,
    /// The volume that the group encloses with a fan over each rim. It is negative if the group is
    /// wound inward.
    pub volume: f64,
    faces: Vec<u32>,
}

/// Whether a part keeps its winding.
#[derive(Clone, Copy, PartialEq)]
pub enum Turn {
    Keep,
    /// The part is reversed at the caller's wish, without a finding.
    Reverse,
    /// The part is reversed as a repair, with a finding.
    Mend,
}

/// The index of a rim, and the vector along which the rim is extruded before it is capped.
pub type Foot = (usize, DVec3);

pub struct ShellGroups<'a> {
    pub list: Vec<ShellGroup>,
    surface: &'a Surface,
    stitched: &'a Stitched,
}

impl<'a> ShellGroups<'a> {
    /// Sorts a surface's shells into groups. Returns `None` if the surface is closed.
    pub fn new(surface: &'a Surface) -> Option<Self> {
        let stitched = surface.stitched.as_deref()?;
        let faces = || stitched.faces.triangles.iter().zip(&stitched.is_open);
        // Each vertex is in the partition twice, once for open shells and once for closed ones, so
        // that a sheet does not join a body that it touches.
        let member = |vertex: u32, is_open: bool| 2 * vertex + u32::from(is_open);
        let mut sets = Partition::new(2 * stitched.vertex_count);
        let mut is_on_sheet = vec![false; stitched.vertex_count];
        for (triangle, &is_open) in faces() {
            let Some(is_open) = is_open else { continue };
            for &vertex in triangle {
                sets.join(member(triangle[0], is_open), member(vertex, is_open));
                is_on_sheet[vertex as usize] |= is_open;
            }
        }
        let (mut list, mut origins) = (Vec::<ShellGroup>::new(), Vec::new());
        let mut places = vec![NONE; 2 * stitched.vertex_count];
        for ((&triangle, is_open), face) in faces().zip(0..) {
            // A wall or a fin joins the group that it hangs on. It is dropped again when that group
            // becomes a surface.
            let is_open = is_open.unwrap_or(is_on_sheet[triangle[0] as usize]);
            let place = &mut places[sets.find(member(triangle[0], is_open)) as usize];
            let points = corners(&surface.vertices, triangle);
            if *place == NONE {
                *place = list.len() as u32;
                list.push(ShellGroup {
                    rims: Vec::new(),
                    bounds: Bounds::EMPTY,
                    area: 0.0,
                    area_vector: DVec3::ZERO,
                    volume: 0.0,
                    faces: Vec::new(),
                });
                origins.push(points[0]);
            }
            let (group, normal) = (&mut list[*place as usize], normal(points));
            group.bounds = group.bounds.union(Bounds::of(points));
            group.area += 0.5 * normal.length();
            group.area_vector += 0.5 * normal;
            group.volume += normal.dot(points[0] - origins[*place as usize]) / 6.0;
            group.faces.push(face);
        }
        for (index, rim) in surface.rims.iter().enumerate() {
            let place = places[sets.find(member(rim.vertex_pairs()[0][0], true)) as usize] as usize;
            list[place].rims.push(index);
            list[place].volume -=
                (DVec3::from(rim.centre()) - origins[place]).dot(Self::area_vector(rim)) / 3.0;
        }
        Some(Self { list, surface, stitched })
    }

    /// The integral of the normal over any surface that has this rim as its boundary.
    pub fn area_vector(rim: &Rim) -> DVec3 {
        let first = DVec3::from(rim.edges()[0][0]);
        rim.edges().iter().map(|&[a, b]| 0.5 * normal([first, a.into(), b.into()])).sum()
    }

    pub fn options(&self) -> SurfaceOptions {
        self.stitched.options
    }

    pub fn choices(&self) -> (Orientation, Open) {
        (self.stitched.options.orientation, self.stitched.options.open)
    }

    /// What was repaired before the shells were known.
    pub fn report(&self) -> &'a Report {
        &self.stitched.report
    }

    pub fn triangles(&self, group: usize) -> impl Iterator<Item = [DVec3; 3]> {
        let triangle = |&face: &u32| self.stitched.faces.triangles[face as usize];
        let triangles = self.list[group].faces.iter().map(triangle);
        triangles.map(|triangle| corners(&self.surface.vertices, triangle))
    }

    /// The source of each of a group's [`triangles`](Self::triangles).
    pub fn sources(&self, group: usize) -> impl Iterator<Item = Option<u32>> {
        let source = |&face: &u32| self.stitched.faces.origins[face as usize].source;
        self.list[group].faces.iter().map(source).map(|source| (source != NONE).then_some(source))
    }

    /// The triangle at each edge of a rim, starting with that edge.
    pub fn rim_triangles(&self, rim: usize) -> impl Iterator<Item = [DVec3; 3]> {
        let rim = &self.surface.rims[rim];
        let edges = rim.vertex_pairs().iter().zip(&rim.apexes);
        edges.map(|(&[a, b], &apex)| corners(&self.surface.vertices, [a, b, apex]))
    }

    pub fn rim(&self, rim: usize) -> &'a Rim {
        &self.surface.rims[rim]
    }

    /// Triangles that span a rim.
    pub fn cap(&self, rim: usize) -> impl Iterator<Item = [DVec3; 3]> {
        plain_cap(self.rim(rim)).into_iter().map(|cap| corners(&self.surface.vertices, cap))
    }

    /// Makes a separate surface of some groups, and caps the rims that are holes.
    pub fn part(
        &self,
        members: &[usize],
        is_hole: impl Fn(usize) -> bool,
        turn: Turn,
    ) -> Result<Surface, SurfaceError> {
        self.part_on(&[], members, is_hole, turn)
    }

    /// Like [`part`](Self::part), but first extrudes the rims that `feet` names.
    pub fn part_on(
        &self,
        feet: &[Foot],
        members: &[usize],
        is_hole: impl Fn(usize) -> bool,
        turn: Turn,
    ) -> Result<Surface, SurfaceError> {
        let members = || members.iter().map(|&member| &self.list[member]);
        let (all, mut faces) = (&self.stitched.faces, Faces::default());
        for &face in members().flat_map(|member| &member.faces) {
            faces.push(all.triangles[face as usize], all.origins[face as usize]);
        }
        let (mut vertices, numbers) = compact(&self.surface.vertices, &mut faces.triangles);
        let renumbered = |&rim: &usize| {
            let pairs = self.rim(rim).vertex_pairs().iter();
            let mut pairs = Vec::from_iter(pairs.map(|pair| pair.map(|vertex| numbers[&vertex])));
            if let Some(&(_, way)) = feet.iter().find(|foot| foot.0 == rim) {
                carry_on(&mut pairs, way, &mut vertices, &mut faces);
            }
            (Rim::new(pairs, &vertices), is_hole(rim))
        };
        let (rims, are_holes): (Vec<_>, Vec<_>) =
            members().flat_map(|member| &member.rims).map(renumbered).unzip();
        let mut report = Report::default();
        if turn == Turn::Mend {
            let edges = rims.iter().flat_map(Rim::edges).copied().collect();
            let place = Bounds::of(vertices.iter().map(|&vertex| vertex.into()));
            report.add_at(FindingKind::Flipped, faces.triangles.len(), edges, place);
        }
        if are_holes.contains(&true) {
            cap_holes(&vertices, &mut faces, &rims, &are_holes, &mut report);
        }
        if turn != Turn::Keep {
            faces.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        let mut part = resolve_afresh(vertices, faces, report, self.options())?;
        part.regions = Arc::clone(&self.surface.regions);
        Ok(part)
    }
}

/// Adds a strip of triangles from a rim to its copy moved by `way`. The copy becomes the rim.
fn carry_on(rim: &mut [[u32; 2]], way: DVec3, vertices: &mut Vec<[f64; 3]>, faces: &mut Faces) {
    let (first, count, mut strip) = (vertices.len() as u32, rim.len() as u32, Vec::new());
    for (pair, index) in rim.iter_mut().zip(0..) {
        let ([a, b], moved) = (*pair, [first + index, first + (index + 1) % count]);
        vertices.push((DVec3::from(vertices[a as usize]) + way).into());
        strip.extend([[b, a, moved[0]], [b, moved[0], moved[1]]]);
        *pair = moved;
    }
    faces.add_caps(strip);
}

/// The triangles of several surfaces, in their order, with nothing welded or united.
pub fn joined<'a>(parts: impl Iterator<Item = &'a Surface>) -> Surface {
    let (mut vertices, mut triangles, mut sources, mut rims) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for part in parts {
        let first = vertices.len() as u32;
        vertices.extend(&part.vertices);
        let shift = |vertex: u32| first + vertex;
        triangles.extend(part.triangles.iter().map(|triangle| triangle.map(shift)));
        sources.extend(&part.sources);
        sources.resize(triangles.len(), NONE);
        let pairs = |rim: &Rim| rim.vertex_pairs().iter().map(|pair| pair.map(shift)).collect();
        rims.extend(part.rims.iter().map(|rim| Rim::new(pairs(rim), &vertices)));
    }
    let mut surface = Surface::of_pieces(vertices, triangles, rims);
    surface.sources = sources;
    surface
}
