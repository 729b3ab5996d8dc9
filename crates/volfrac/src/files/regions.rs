//! Turns the sources of a dictionary into phases, and into lists of cells or faces.

use std::path::PathBuf;

use glam::DVec3;
use mesh_core::{FaceId, Mesh};
use surface_octree::{Orientation, Surface, SurfaceOptions};
use volfrac_io::foam::set_fields::{Name, Source, SurfaceSource};
use volfrac_io::foam::{Items, Patch};

use super::CasePart;
use super::bodies::in_body;
use super::cover::Cover;
use super::job::Job;
use super::reachable::reachable;
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::LARGEST;
use crate::phase::{Formula, Phase, Shape};
use crate::pipeline::layers::{cell_shares, dense};
use crate::ranks::Comm;

/// The surfaces that a dictionary names, each with the first source that names it.
#[derive(Debug, Default)]
pub(super) struct Surfaces(Vec<(SurfaceSource, Surface)>);

impl Surfaces {
    /// Reads every surface that `source` names and that has not been read yet.
    pub(super) fn read(&mut self, source: &Source) -> Result<(), Error> {
        match source {
            Source::Surface(source) if self.find(source).is_none() => {
                let SurfaceSource { path, scale, follows_normals, .. } = source;
                let soup =
                    volfrac_io::read_soup(path)?.map_vertices(|vertex| vertex.map(|x| scale * x));
                let orientation =
                    if *follows_normals { Orientation::AsGiven } else { Orientation::Auto };
                let options = SurfaceOptions::default().orientation(orientation);
                let surface = soup.and_then(|soup| Surface::from_soup(soup, options));
                let surface = surface.map_err(|cause| in_body(path.display(), cause))?;
                self.0.push((source.clone(), surface));
                Ok(())
            }
            Source::Union(parts) | Source::Intersection(parts) => {
                parts.iter().try_for_each(|part| self.read(part))
            }
            Source::Not(part) => self.read(part),
            _ => Ok(()),
        }
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().map(|(source, _)| &source.path)
    }

    /// Sources share a surface if they have the same file, scale and use of its normals.
    fn find(&self, source: &SurfaceSource) -> Option<&Surface> {
        let key = |source: &SurfaceSource| (source.scale, source.follows_normals);
        let mut same_file = self.0.iter().filter(|(known, _)| known.path == source.path);
        same_file.find(|(known, _)| key(known) == key(source)).map(|(_, surface)| surface)
    }
}

/// Resolves a dictionary's sources on one part of a case. Its methods communicate, so all ranks
/// call them together.
pub(super) struct Resolver<'r, 'a> {
    pub(super) part: &'r CasePart,
    pub(super) context: &'r Context<'r>,
    pub(super) comm: &'r Comm<'r>,
    pub(super) patches: &'r [Patch],
    pub(super) surfaces: &'a Surfaces,
    pub(super) target: Items,
    /// How far flat faces are moved outward.
    pub(super) swell: f64,
}

impl<'r, 'a> Resolver<'r, 'a> {
    /// Makes a resolver for the part of a job, which does not move any faces outward.
    pub(super) fn new(
        job: &'r Job<'_, '_>,
        context: &'r Context<'r>,
        surfaces: &'a Surfaces,
        target: Items,
    ) -> Self {
        let Job { part, comm, patches, .. } = job;
        Self { part, context, comm, patches, surfaces, target, swell: 0.0 }
    }

    /// Returns what a source covers.
    pub(super) fn cover(&self, source: &Source) -> Result<Cover<'a>, Error> {
        let everything = || Phase::empty().complement();
        let behind = |all: Phase<'a>, (point, normal): (DVec3, DVec3)| {
            let point = point + self.swell * normal.normalize_or_zero();
            Ok::<_, Error>(all.intersection(Shape::plane(point.into(), normal.into())?))
        };
        Ok(match *source {
            Source::All => Cover::of(everything()),
            // The box is built from half-spaces. Unlike the sides of a box shape, those may meet,
            // and those at 1e300 can be left out.
            Source::Box(low, high) => {
                let sides = [(low, -1.0), (high, 1.0)].into_iter().flat_map(|(corner, sign)| {
                    DVec3::AXES.map(|axis| (DVec3::from(corner) * axis, sign * axis))
                });
                let mut finite = sides.filter(|(point, normal)| point.dot(*normal) < LARGEST);
                Cover::of(finite.try_fold(everything(), behind)?)
            }
            Source::Parallelepiped { origin, edges } => {
                let (origin, edges) = (DVec3::from(origin), edges.map(DVec3::from));
                let mut sides = (0..3).flat_map(|axis| {
                    let normal = edges[(axis + 1) % 3].cross(edges[(axis + 2) % 3]);
                    [(origin, -normal), (origin + edges[axis], normal)]
                });
                Cover::of(sides.try_fold(everything(), behind)?)
            }
            Source::Sphere { centre, radius } => Cover::of(Shape::sphere(centre, radius)?),
            Source::Ellipsoid { centre, semi_axes } => {
                Cover::of(Shape::ellipsoid(centre, semi_axes)?)
            }
            Source::Cone { ends, radii: [first, last] } => {
                let [start, end] = ends.map(DVec3::from);
                let swell = self.swell * (end - start).normalize_or_zero();
                Cover::of(Shape::cone((start - swell).into(), (end + swell).into(), first, last)?)
            }
            Source::HalfSpace { point, normal } => {
                Cover::of(behind(everything(), (point.into(), normal.into()))?)
            }
            Source::Formula(ref text) => Cover::of(Formula::new(text)?),
            Source::Surface(ref surface) => self.surface(surface)?,
            Source::Zones(ref names) => self.select(self.zones(names))?,
            Source::Sets(ref names) => self.select(self.sets(names))?,
            Source::Patches(ref names) => self.select(Ok(self.of_patches(names)))?,
            Source::Labels(_) if !self.comm.is_alone() => {
                let reason = "labels number the whole mesh, not its parts; set the fields before decomposing, or use a set";
                return Err(Error::bad_text("labels", reason));
            }
            Source::Labels(ref labels) => self.select(Ok(labels.clone()))?,
            Source::Union(ref parts) => {
                parts.iter().try_fold(Cover::default(), |all, part| all.union(self.cover(part)?))?
            }
            Source::Intersection(ref parts) => {
                let outside = |all: Cover<'a>, part| all.union(self.cover(part)?.complement()?);
                let mut bounding = parts.iter().filter(|part| **part != Source::All);
                bounding.try_fold(Cover::default(), outside)?.complement()?
            }
            Source::Not(ref part) => self.cover(part)?.complement()?,
        })
    }

    /// Returns a cover of the listed cells or faces, after checking that the mesh has them.
    fn select(&self, items: Result<Vec<usize>, Error>) -> Result<Cover<'a>, Error> {
        let count = self.target.count_in(self.part.mesh());
        let mark = |items: Vec<usize>| {
            if let Some(item) = items.iter().find(|&&item| item >= count) {
                let reason = format!(
                    "the label {item} is not below the mesh's {count}; it belongs to another mesh"
                );
                return Err(Error::bad_text(&item.to_string(), reason));
            }
            let mut selected = vec![false; count];
            items.into_iter().for_each(|item| selected[item] = true);
            Ok(selected)
        };
        Ok(Cover::of_marks(self.comm.agree(items.and_then(mark))?))
    }

    fn zones(&self, names: &[Name]) -> Result<Vec<usize>, Error> {
        let is_wanted = |zone: &str| names.iter().any(|name| name.matches(zone));
        let members = self.part.case().read_zones(self.part.mesh(), self.target, &is_wanted)?;
        Ok(members.unwrap_or_default())
    }

    fn sets(&self, names: &[Name]) -> Result<Vec<usize>, Error> {
        let read =
            |name: &Name| self.part.case().read_set(self.part.mesh(), self.target, name.as_str());
        Ok(names.iter().map(read).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// Returns the faces of the named patches or groups, or the cells beside them if the target is
    /// cells.
    fn of_patches(&self, names: &[Name]) -> Vec<usize> {
        let is_named = |patch: &&Patch| {
            names.iter().any(|name| {
                name.matches(patch.name()) || patch.groups().iter().any(|group| name.matches(group))
            })
        };
        let faces = self.patches.iter().filter(is_named).flat_map(Patch::faces);
        let owner = |face| self.part.mesh().owner(FaceId::new(face)).index();
        if self.target == Items::Cells { faces.map(owner).collect() } else { faces.collect() }
    }

    /// Returns what a surface source covers. Its cut cells alone, and the cells near it, are
    /// selections of whole cells. With the option of whole cells, so is all of it.
    fn surface(&self, source: &SurfaceSource) -> Result<Cover<'a>, Error> {
        let SurfaceSource { include_cut, include_inside, include_outside, .. } = *source;
        let SurfaceSource { path, outside_points, .. } = source;
        let Some(surface) = self.surfaces.find(source) else { return Ok(Cover::default()) };
        let body = || Phase::from(surface).named(&path.display().to_string(), false);
        let of_sides = |sides: [bool; 2]| match sides {
            [true, true] => Cover::of(Phase::empty().complement()),
            [true, false] => Cover::of(body()),
            [false, true] => Cover::of(body().complement()),
            [false, false] => Cover::default(),
        };
        let mut cover = of_sides([include_inside, include_outside]);
        if self.target == Items::Faces {
            return Ok(cover);
        }
        if include_cut || !outside_points.is_empty() {
            let exact = &Context { whole_cells: false, ..self.context.for_sides() };
            let alpha =
                dense(&cell_shares(exact, self.comm, &surface.into())?.0, exact.cells.len());
            let reached = reachable(exact, self.comm, &alpha, outside_points);
            let goes_by_cells = self.context.whole_cells || include_inside == include_outside;
            // Whether the region includes the cell's part behind the surface, and its part in
            // front.
            let wants = |cell: usize| {
                let wants = [0, 1]
                    .map(|side| if reached[side][cell] { include_outside } else { include_inside });
                match alpha[cell] {
                    1.0 => [wants[0]; 2],
                    0.0 => [wants[1]; 2],
                    _ if goes_by_cells => [include_cut; 2],
                    _ => wants,
                }
            };
            let marks = |sides: [bool; 2]| {
                Vec::from_iter((0..alpha.len()).map(|cell| wants(cell) == sides))
            };
            let sides = [[true, false], [false, true]]
                .map(|sides| self.comm.count(marks(sides).contains(&true).into()) > 0);
            if sides == [true; 2] {
                let reason = "its outsidePoints lie behind one part of the surface and before another; give each part a region of its own";
                return Err(Error::bad_text("outsidePoints", reason));
            }
            // The phase is kept even if it cuts nothing, so that its warnings are reported.
            let phase = of_sides([!sides[1], sides[1]]).phase;
            cover =
                Cover { phase, dropped: Some(marks([false; 2])), selected: Some(marks([true; 2])) };
        }
        let Some(near) = source.near_distance else { return Ok(cover) };
        let distances = surface.signed_distances(&self.part.mesh().cell_centres());
        let are_near = distances.iter().map(|distance| distance.abs() < near);
        cover.union(Cover::of_marks(are_near.collect()))
    }
}
