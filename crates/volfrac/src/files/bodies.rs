//! Reads the bodies that sources name, and unites them into a phase.

use std::sync::Arc;

use glam::{DMat3, DVec3};
use rayon::prelude::*;
use surface_octree::{Soup, Surface, SurfaceOptions};
use volfrac_io::{Dimensions, SphereFile};

use super::source::{Origin, PlacedFile, Source};
use crate::Error;
use crate::phase::{Formula, PeriodicBox, Phase, Placement, Profile, Shape};

/// The bodies of some [`Source`]s: first each shape, formula and list of spheres, and then one
/// surface for all the triangle files that have the same `@` steps. One body may span several
/// files, so those files are repaired together.
#[derive(Clone, Debug)]
pub struct Bodies {
    bodies: Vec<NamedBody>,
}

/// A body, with the name to give it in a message.
#[derive(Clone, Debug)]
pub struct NamedBody {
    pub(super) name: String,
    pub(super) content: Content,
    pub(super) is_flipped: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Surface(Arc<Surface>),
    Spheres(Shape),
    Shape(Shape),
    Formula(Formula),
    Profile(Profile),
}

impl Bodies {
    /// Reads the bodies. `placement` moves those that come from files, before their own `@` steps.
    /// It does not move shapes or formulas.
    ///
    /// # Errors
    /// If a file cannot be read, or contains no valid body.
    pub fn read(
        sources: &[Source],
        placement: &Placement,
        options: SurfaceOptions,
    ) -> Result<Self, Error> {
        let (mut bodies, mut groups) = (Vec::new(), Vec::<Vec<&PlacedFile>>::new());
        for Source(origin) in sources {
            match origin {
                Origin::Triangles(file) => {
                    match groups.iter_mut().find(|group| group[0].steps == file.steps) {
                        Some(group) => group.push(file),
                        None => groups.push(vec![file]),
                    }
                }
                Origin::Spheres(file) => bodies.push(read_spheres(file, placement)?),
                Origin::Profile(file) => bodies.push(read_profile(file, placement)?),
                Origin::Text(body) => bodies.push(body.clone()),
            }
        }
        let surfaces: Vec<_> =
            groups.par_iter().map(|files| read_surface(files, placement, options)).collect();
        for surface in surfaces {
            bodies.push(surface?);
        }
        Ok(Self { bodies })
    }

    /// The union of the bodies.
    pub fn phase(&self) -> Phase<'static> {
        self.bodies.iter().map(NamedBody::phase).fold(Phase::empty(), Phase::union)
    }

    /// The bodies, in the order in which a [`Warning`](crate::Warning) about the
    /// [`phase`](Self::phase) numbers them.
    pub fn as_slice(&self) -> &[NamedBody] {
        &self.bodies
    }
}

impl NamedBody {
    /// The shape's text, or the names of the files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the body was read from files, so that the placement applied to it.
    pub fn is_from_file(&self) -> bool {
        !matches!(self.content, Content::Shape(_) | Content::Formula(_))
    }

    /// The body as a phase, whose [`remarks`](Phase::remarks) carry the body's name.
    pub fn phase(&self) -> Phase<'static> {
        let phase: Phase<'static> = match &self.content {
            Content::Surface(surface) => Arc::clone(surface).into(),
            Content::Spheres(shape) | Content::Shape(shape) => shape.into(),
            Content::Formula(formula) => formula.into(),
            Content::Profile(profile) => profile.into(),
        };
        let phase = phase.named(&self.name, self.is_from_file());
        if self.is_flipped { phase.flipped() } else { phase }
    }

    /// The body's triangles, if it is a surface and was not flipped.
    pub fn surface(&self) -> Option<&Arc<Surface>> {
        match &self.content {
            Content::Surface(surface) if !self.is_flipped => Some(surface),
            _ => None,
        }
    }

    /// The body's volume, as [`Surface::volume`] or [`Shape::volume`] gives it. It is `None` for a
    /// formula, a profile or a flipped body.
    pub fn volume(&self) -> Option<f64> {
        match &self.content {
            _ if self.is_flipped => None,
            Content::Surface(surface) => surface.volume(),
            Content::Spheres(shape) | Content::Shape(shape) => shape.volume(),
            Content::Formula(_) | Content::Profile(_) => None,
        }
    }
}

/// Wraps an error with the name of the body that caused it.
pub fn in_body(name: impl ToString, cause: impl Into<Error>) -> Error {
    Error::InBody { name: name.to_string(), cause: Box::new(cause.into()) }
}

/// Reads one or more triangle files, and repairs them together as one surface.
fn read_surface(
    files: &[&PlacedFile],
    placement: &Placement,
    options: SurfaceOptions,
) -> Result<NamedBody, Error> {
    let soups: Vec<_> = files.par_iter().map(|file| read_soup(file, placement)).collect();
    let mut others = soups.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (mut soup, name) = (others.remove(0), list(files));
    let (options, is_flipped) = (files[0].options(options), files[0].steps.flips);
    let joined = others.into_iter().try_for_each(|other| soup.append(other));
    let surface = joined.and_then(|()| Surface::from_soup(soup, options));
    let surface = surface.map_err(|cause| in_body(&name, cause))?;
    Ok(NamedBody { name, content: Content::Surface(Arc::new(surface)), is_flipped })
}

fn read_soup(file: &PlacedFile, placement: &Placement) -> Result<Soup, Error> {
    let (soup, placement) =
        (volfrac_io::read_soup(&file.path)?, placement.then(&file.steps.placement));
    if placement == Placement::default() {
        return Ok(soup);
    }
    soup.map_vertices(|vertex| placement.apply(vertex)).map_err(|cause| in_body(&file.name, cause))
}

/// The union of the spheres, or of the discs if the file is two-dimensional. They are repeated
/// along each axis in which a dump is periodic and the mesh spans its box.
impl TryFrom<SphereFile> for Shape {
    type Error = Error;

    fn try_from(file: SphereFile) -> Result<Self, Error> {
        let periodic_box = file.periodic_box.map(|cell| PeriodicBox {
            origin: cell.origin.into(),
            edges: DMat3::from_cols_array_2d(&cell.edges),
            is_periodic: cell.is_periodic,
        });
        let mut spheres = Self::spheres(file.spheres)?;
        let mut discs = spheres.clone();
        spheres.periodic_box = periodic_box.map(Arc::new);
        // The thickness of a two-dimensional box means nothing, and may be zero.
        discs.periodic_box =
            periodic_box.map(|PeriodicBox { origin, edges, is_periodic: [x, y, _] }| {
                let edges = DMat3::from_cols(edges.x_axis, edges.y_axis, DVec3::Z);
                Arc::new(PeriodicBox { origin, edges, is_periodic: [x, y, false] })
            });
        Ok(match file.dimensions {
            Dimensions::Three => spheres,
            Dimensions::Two => discs.in_plane(),
            Dimensions::TwoOrThree => spheres.or_in_plane(discs, false),
        })
    }
}

fn read_spheres(file: &PlacedFile, placement: &Placement) -> Result<NamedBody, Error> {
    let shape = Shape::try_from(volfrac_io::read_spheres(&file.path)?);
    let shape = shape.and_then(|shape| shape.placed(&placement.then(&file.steps.placement)));
    body_of(file, shape.map(Content::Spheres))
}

fn read_profile(file: &PlacedFile, placement: &Placement) -> Result<NamedBody, Error> {
    let table = volfrac_io::read_profile(&file.path)?;
    let profile = match table.dimension() {
        2 => Profile::new(&Vec::from_iter(table.points().iter().map(|&[x, y, _]| [x, y]))),
        _ => Profile::in_space(table.points()),
    };
    let placement = placement.then(&file.steps.placement);
    body_of(file, profile.map(|profile| Content::Profile(profile.placed(&placement))))
}

/// Gives the name of a file to the body that was made from it, or to the error in making that.
fn body_of(file: &PlacedFile, content: Result<Content, Error>) -> Result<NamedBody, Error> {
    let content = content.map_err(|cause| in_body(&file.name, cause))?;
    Ok(NamedBody { name: file.name.clone(), content, is_flipped: file.steps.flips })
}

/// Joins the names of the first few files into one name for messages.
fn list(files: &[&PlacedFile]) -> String {
    const SHOWN: usize = 4;
    let names: Vec<&str> = files.iter().take(SHOWN).map(|file| file.name.as_str()).collect();
    match files.len() - names.len() {
        0 => names.join(" + "),
        more => format!("{} + {more} more", names.join(" + ")),
    }
}
