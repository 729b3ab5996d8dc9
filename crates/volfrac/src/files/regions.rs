//! The sources of a dictionary as phases and as lists of cells or faces.

use std::path::PathBuf;

use glam::DVec3;
use mesh_core::{FaceId, Mesh};
use surface_octree::{Surface, SurfaceOptions};
use volfrac_io::foam::set_fields::{Name, Source, Target};
use volfrac_io::foam::{Items, Patch};

use super::CasePart;
use super::bodies::in_body;
use crate::Error;
use crate::context::Context;
use crate::geometry::tolerance::LARGEST;
use crate::phase::{Formula, Phase, Shape};
use crate::pipeline::layers::cell_shares;
use crate::ranks::Link;

/// The surfaces that a dictionary names, each with its file and scale.
#[derive(Debug, Default)]
pub(super) struct Surfaces(pub(super) Vec<(PathBuf, f64, Surface)>);

impl Surfaces {
    pub(super) fn read(&mut self, source: &Source) -> Result<(), Error> {
        match source {
            Source::Surface { path, scale, .. } if self.find(path, *scale).is_none() => {
                let soup =
                    volfrac_io::read_soup(path)?.map_vertices(|vertex| vertex.map(|x| scale * x));
                let surface =
                    soup.and_then(|soup| Surface::from_soup(soup, SurfaceOptions::default()));
                self.0.push((
                    path.clone(),
                    *scale,
                    surface.map_err(|cause| in_body(path.display(), cause))?,
                ));
                Ok(())
            }
            Source::Union(parts) | Source::Intersection(parts) => {
                parts.iter().try_for_each(|part| self.read(part))
            }
            Source::Not(part) => self.read(part),
            _ => Ok(()),
        }
    }

    fn find(&self, path: &PathBuf, scale: f64) -> Option<&Surface> {
        self.0.iter().find(|own| own.0 == *path && own.1 == scale).map(|own| &own.2)
    }
}

/// What is in a phase, and some cells or faces that are selected whole. All ranks have the same of
/// the two.
#[derive(Default)]
pub(super) struct Cover<'a> {
    pub(super) phase: Option<Phase<'a>>,
    pub(super) selected: Option<Vec<bool>>,
}

impl<'a> Cover<'a> {
    fn of(phase: impl Into<Phase<'a>>) -> Self {
        Self { phase: Some(phase.into()), selected: None }
    }

    fn union(self, other: Self) -> Self {
        let either =
            |a: Vec<bool>, b: Vec<bool>| a.into_iter().zip(b).map(|(a, b)| a | b).collect();
        Self {
            phase: self.phase.into_iter().chain(other.phase).reduce(Phase::union),
            selected: self.selected.into_iter().chain(other.selected).reduce(either),
        }
    }

    fn complement(self) -> Result<Self, Error> {
        match (self.phase, self.selected) {
            (phase, None) => Ok(Self::of(phase.unwrap_or_else(Phase::empty).complement())),
            (None, Some(selected)) => Ok(Self { phase: None, selected: Some(selected.into_iter().map(|own| !own).collect()) }),
            _ => Err(Error::BadText {
                reason: "a body cannot be intersected with a zone, a set or another choice of whole cells; give them as regions one after the other".into(),
            }),
        }
    }
}

/// Its methods speak to the other ranks.
pub(super) struct Resolver<'r, 'a> {
    pub(super) part: &'r CasePart,
    pub(super) context: &'r Context<'r>,
    pub(super) link: &'r Link<'r>,
    pub(super) patches: &'r [Patch],
    pub(super) surfaces: &'a Surfaces,
    pub(super) target: Target,
}

impl<'a> Resolver<'_, 'a> {
    pub(super) fn cover(&self, source: &Source) -> Result<Cover<'a>, Error> {
        let everything = || Phase::empty().complement();
        let behind = |all: Phase<'a>, (point, normal): (DVec3, DVec3)| {
            Ok::<_, Error>(all.intersection(Shape::plane(point.into(), normal.into())?))
        };
        Ok(match *source {
            Source::All => Cover::of(everything()),
            // Unlike a box, its sides may meet, and those at 1e300 can be left out.
            Source::Box(low, high) => {
                let sides = [(low, -1.0), (high, 1.0)].into_iter().flat_map(|(corner, sign)| {
                    DVec3::AXES.map(|axis| (DVec3::from(corner) * axis, sign * axis))
                });
                Cover::of(
                    sides
                        .filter(|(point, normal)| point.dot(*normal) < LARGEST)
                        .try_fold(everything(), behind)?,
                )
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
            Source::Cone { ends: [start, end], radii: [first, last] } => {
                Cover::of(Shape::cone(start, end, first, last)?)
            }
            Source::HalfSpace { point, normal } => Cover::of(Shape::plane(point, normal)?),
            Source::Formula(ref text) => Cover::of(Formula::new(text)?),
            Source::Surface { .. } => self.surface(source)?,
            Source::Zones(ref names) => self.select(self.zones(names))?,
            Source::Sets(ref names) => {
                let read = |name: &Name| {
                    self.part.case().read_set(self.part.mesh(), self.items(), name.as_str())
                };
                self.select(
                    names
                        .iter()
                        .map(read)
                        .collect::<Result<Vec<_>, _>>()
                        .map(|sets| sets.concat())
                        .map_err(Error::from),
                )?
            }
            Source::Patches(ref names) => self.select(Ok(self.of_patches(names)))?,
            Source::Labels(_) if !self.link.is_alone() => {
                let reason = "labels number the whole mesh, not its parts; set the fields before decomposing, or use a set";
                return Err(Error::BadText { reason: reason.into() });
            }
            Source::Labels(ref labels) => self.select(Ok(labels.clone()))?,
            Source::Union(ref parts) => parts.iter().try_fold(Cover::default(), |all, part| {
                Ok::<_, Error>(all.union(self.cover(part)?))
            })?,
            Source::Intersection(ref parts) => {
                let outside = |all: Cover<'a>, part| {
                    Ok::<_, Error>(all.union(self.cover(part)?.complement()?))
                };
                parts
                    .iter()
                    .filter(|part| **part != Source::All)
                    .try_fold(Cover::default(), outside)?
                    .complement()?
            }
            Source::Not(ref part) => self.cover(part)?.complement()?,
        })
    }

    fn items(&self) -> Items {
        if self.target == Target::Cells { Items::Cells } else { Items::Faces }
    }

    fn select(&self, items: Result<Vec<usize>, Error>) -> Result<Cover<'a>, Error> {
        let mesh = self.part.mesh();
        let count =
            if self.target == Target::Cells { mesh.cell_count() } else { mesh.face_count() };
        let mark = |items: Vec<usize>| {
            let mut selected = vec![false; count];
            for item in items {
                let stray = || Error::BadText {
                    reason: format!(
                        "the label {item} is not below the mesh's {count}; it belongs to another mesh"
                    ),
                };
                *selected.get_mut(item).ok_or_else(stray)? = true;
            }
            Ok(selected)
        };
        Ok(Cover { phase: None, selected: Some(self.link.agree(items.and_then(mark))?) })
    }

    fn zones(&self, names: &[Name]) -> Result<Vec<usize>, Error> {
        let (case, is_wanted) =
            (self.part.case(), |zone: &str| names.iter().any(|name| name.matches(zone)));
        Ok(case.read_zones(self.part.mesh(), self.items(), &is_wanted)?.unwrap_or_default())
    }

    fn of_patches(&self, names: &[Name]) -> Vec<usize> {
        let is_named = |patch: &&Patch| {
            names.iter().any(|name| {
                name.matches(patch.name()) || patch.groups().iter().any(|group| name.matches(group))
            })
        };
        let faces = self.patches.iter().filter(is_named).flat_map(Patch::faces);
        faces
            .map(|face| {
                if self.target == Target::Cells {
                    self.part.mesh().owner(FaceId::new(face)).index()
                } else {
                    face
                }
            })
            .collect()
    }

    /// One side of a surface is a body. Its cut cells alone, and those near it, are a choice of cells.
    fn surface(&self, source: &Source) -> Result<Cover<'a>, Error> {
        let &Source::Surface {
            ref path,
            scale,
            ref outside_points,
            include_cut,
            include_inside,
            include_outside,
            near_distance,
        } = source
        else {
            return Ok(Cover::default());
        };
        let Some(surface) = self.surfaces.find(path, scale) else { return Ok(Cover::default()) };
        let is_outside = |side: bool| {
            if outside_points.is_empty() {
                !side
            } else {
                outside_points.iter().any(|&point| surface.contains(point) == side)
            }
        };
        let wants = |side: bool| if is_outside(side) { include_outside } else { include_inside };
        let mut cover = match [wants(true), wants(false)] {
            [true, true] => Cover::of(Phase::empty().complement()),
            [true, false] => Cover::of(surface),
            [false, true] => Cover::of(Phase::from(surface).complement()),
            [false, false] => Cover::default(),
        };
        let goes_by_cells = self.context.whole_cells || wants(true) == wants(false);
        if !outside_points.is_empty() && goes_by_cells && self.target == Target::Cells {
            let mut selected = vec![wants(false); self.context.cells.len()];
            let exact = &Context { whole_cells: false, section: None, ..self.context.for_sides() };
            for (cell, share) in cell_shares(exact, self.link, &surface.into())?.0 {
                selected[cell] = if share < 1.0 { include_cut } else { wants(true) };
            }
            cover = Cover { phase: None, selected: Some(selected) };
        }
        if let Some(near) = near_distance.filter(|_| self.target == Target::Cells) {
            let distances = surface.signed_distances(&self.part.mesh().cell_centres());
            cover = cover.union(Cover {
                phase: None,
                selected: Some(distances.iter().map(|distance| distance.abs() < near).collect()),
            });
        }
        Ok(cover)
    }
}
