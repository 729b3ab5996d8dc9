//! Sources, read and joined.

use rayon::prelude::*;
use surface_octree::{Soup, Surface, SurfaceOptions};

use super::source::{Origin, PlacedFile, Source};
use crate::Error;
use crate::phase::{Formula, Phase, Placement, Profile, Shape};

/// The bodies of some [`Source`]s: each shape, formula and list of spheres, and then one surface
/// for all the triangle files with the same steps. One body may span several files, so those are
/// repaired together.
#[derive(Clone, Debug)]
pub struct Bodies {
    bodies: Vec<NamedBody>,
    periodic: Vec<(String, Vec<[f64; 3]>)>,
}

/// A body, with the name to give it in a message.
#[derive(Clone, Debug)]
pub struct NamedBody {
    name: String,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    Surface(Box<Surface>),
    Spheres(Shape),
    Shape(Shape),
    Formula(Formula),
    Profile(Profile),
}

impl Bodies {
    /// `placement` moves what is in files, before their own steps. Shapes and formulas stay.
    ///
    /// # Errors
    /// If a file cannot be read, or holds no valid body.
    pub fn read(
        sources: &[Source],
        placement: &Placement,
        options: SurfaceOptions,
    ) -> Result<Self, Error> {
        let (mut bodies, mut groups) = (Vec::new(), Vec::<Vec<&PlacedFile>>::new());
        let mut periodic = Vec::new();
        for Source(origin) in sources {
            let named = |text: &String, content| NamedBody { name: text.clone(), content };
            match origin {
                Origin::Triangles(file) => {
                    match groups.iter_mut().find(|group| group[0].placement == file.placement) {
                        Some(group) => group.push(file),
                        None => groups.push(vec![file]),
                    }
                }
                Origin::Spheres(file) => bodies.push(read_spheres(file, placement, &mut periodic)?),
                Origin::Profile(file) => bodies.push(read_profile(file, placement)?),
                Origin::Shape { text, shape } => {
                    bodies.push(named(text, Content::Shape(shape.clone())))
                }
                Origin::Formula { text, formula } => {
                    bodies.push(named(text, Content::Formula(formula.clone())))
                }
            }
        }
        let surfaces: Vec<_> =
            groups.par_iter().map(|files| read_surface(files, placement, options)).collect();
        for surface in surfaces {
            bodies.extend(surface?);
        }
        Ok(Self { bodies, periodic })
    }

    /// Their union.
    pub fn phase(&self) -> Phase<'_> {
        self.bodies.iter().map(NamedBody::phase).fold(Phase::empty(), Phase::union)
    }

    /// In the order in which a [`Warning`](crate::Warning) about the [`phase`](Self::phase) counts them.
    pub fn as_slice(&self) -> &[NamedBody] {
        &self.bodies
    }

    /// What is made of the only source's surface, or else of its phase.
    pub(crate) fn into_lone<T: From<Phase<'static>>>(
        mut self,
        of_surface: impl FnOnce(Surface) -> T,
    ) -> T {
        let phase: Phase<'static> = match self.bodies.pop().map(|body| body.content) {
            Some(Content::Surface(surface)) => return of_surface(*surface),
            Some(Content::Spheres(shape) | Content::Shape(shape)) => shape.into(),
            Some(Content::Formula(formula)) => formula.into(),
            Some(Content::Profile(profile)) => profile.into(),
            None => Phase::empty(),
        };
        phase.into()
    }

    /// The name of each dump whose spheres leave its periodic box, with the periods, as placed.
    #[doc(hidden)]
    pub fn periodic_dumps(&self) -> &[(String, Vec<[f64; 3]>)] {
        &self.periodic
    }
}

impl NamedBody {
    /// The shape's text, or the names of the files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it was read from files, and so placed.
    pub fn is_from_file(&self) -> bool {
        !matches!(self.content, Content::Shape(_) | Content::Formula(_))
    }

    /// The body as a phase.
    pub fn phase(&self) -> Phase<'_> {
        match &self.content {
            Content::Surface(surface) => surface.as_ref().into(),
            Content::Spheres(shape) | Content::Shape(shape) => shape.into(),
            Content::Formula(formula) => formula.into(),
            Content::Profile(profile) => profile.into(),
        }
    }

    /// As [`Surface::volume`] and [`Shape::volume`].
    pub fn volume(&self) -> Option<f64> {
        match &self.content {
            Content::Surface(surface) => surface.volume(),
            Content::Spheres(shape) | Content::Shape(shape) => shape.volume(),
            Content::Formula(_) | Content::Profile(_) => None,
        }
    }
}

pub(super) fn in_body(name: impl ToString, cause: impl Into<Error>) -> Error {
    Error::InBody { name: name.to_string(), cause: Box::new(cause.into()) }
}

fn read_surface(
    files: &[&PlacedFile],
    placement: &Placement,
    options: SurfaceOptions,
) -> Result<Option<NamedBody>, Error> {
    let soups: Vec<_> = files.par_iter().map(|file| read_soup(file, placement)).collect();
    let mut soups = soups.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter();
    let (Some(mut soup), name) = (soups.next(), list(files)) else { return Ok(None) };
    let surface = soups
        .try_for_each(|other| soup.append(other))
        .and_then(|()| Surface::from_soup(soup, options));
    let surface = surface.map_err(|cause| in_body(&name, cause))?;
    Ok(Some(NamedBody { name, content: Content::Surface(Box::new(surface)) }))
}

fn read_soup(file: &PlacedFile, placement: &Placement) -> Result<Soup, Error> {
    let (soup, placement) = (volfrac_io::read_soup(&file.path)?, placement.then(&file.placement));
    if placement == Placement::default() {
        return Ok(soup);
    }
    soup.map_vertices(|vertex| placement.apply(vertex)).map_err(|cause| in_body(&file.name, cause))
}

fn read_spheres(
    file: &PlacedFile,
    placement: &Placement,
    periodic: &mut Vec<(String, Vec<[f64; 3]>)>,
) -> Result<NamedBody, Error> {
    let placement = placement.then(&file.placement);
    let list = volfrac_io::read_sphere_file(&file.path)?;
    if !list.periods.is_empty() {
        // A period turns and grows with the spheres, but does not move.
        let unmoved = placement.translated(placement.apply([0.0; 3]).map(|offset| -offset))?;
        let periods = list.periods.iter().map(|&period| unmoved.apply(period));
        periodic.push((file.name.clone(), periods.collect()));
    }
    let place = |(centre, radius)| (placement.apply(centre), placement.scale() * radius);
    let shape = Shape::spheres(list.spheres.into_iter().map(place));
    let shape = shape.map_err(|cause| in_body(&file.name, cause))?;
    Ok(NamedBody { name: file.name.clone(), content: Content::Spheres(shape) })
}

fn read_profile(file: &PlacedFile, placement: &Placement) -> Result<NamedBody, Error> {
    let table = volfrac_io::read_profile(&file.path)?;
    let profile = match table.dimension() {
        2 => Profile::new(&Vec::from_iter(table.points().iter().map(|&[x, y, _]| [x, y]))),
        _ => Profile::in_space(table.points()),
    };
    let profile = profile
        .map_err(|cause| in_body(&file.name, cause))?
        .placed(&placement.then(&file.placement));
    Ok(NamedBody { name: file.name.clone(), content: Content::Profile(profile) })
}

fn list(files: &[&PlacedFile]) -> String {
    const SHOWN: usize = 4;
    let names: Vec<&str> = files.iter().take(SHOWN).map(|file| file.name.as_str()).collect();
    match files.len() - names.len() {
        0 => names.join(" + "),
        more => format!("{} + {more} more", names.join(" + ")),
    }
}
