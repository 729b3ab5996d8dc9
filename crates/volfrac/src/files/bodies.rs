//! Sources, read and joined.

use std::path::Path;

use rayon::prelude::*;
use surface_octree::{Soup, Surface, SurfaceOptions};

use super::source::{Origin, Source};
use crate::Error;
use crate::phase::{Phase, Placement, Shape};

/// The bodies of some [`Source`]s: each shape and list of spheres, and then one surface for all the
/// triangle files. One body may span several files, so those are repaired together.
#[derive(Clone, Debug)]
pub struct Bodies(Vec<NamedBody>);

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
}

impl Bodies {
    /// `placement` moves what is in files. Shapes given as text stay where they are.
    ///
    /// # Errors
    /// If a file cannot be read, or holds no valid body.
    pub fn read(
        sources: &[Source],
        placement: &Placement,
        options: SurfaceOptions,
    ) -> Result<Self, Error> {
        let (mut bodies, mut files) = (Vec::new(), Vec::new());
        for Source(origin) in sources {
            match origin {
                Origin::Triangles(path) => files.push(path.as_path()),
                Origin::Spheres(path) => bodies.push(read_spheres(path, placement)?),
                Origin::Shape { text, shape } => bodies
                    .push(NamedBody { name: text.clone(), content: Content::Shape(shape.clone()) }),
            }
        }
        let soups: Vec<_> = files.par_iter().map(|path| read_soup(path, placement)).collect();
        let mut soups = soups.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter();
        if let Some(mut soup) = soups.next() {
            let name = list(&files);
            let surface = soups
                .try_for_each(|other| soup.append(other))
                .and_then(|()| Surface::from_soup(soup, options));
            let surface = surface.map_err(|cause| in_body(&name, cause))?;
            bodies.push(NamedBody { name, content: Content::Surface(Box::new(surface)) });
        }
        Ok(Self(bodies))
    }

    /// Their union.
    pub fn phase(&self) -> Phase<'_> {
        self.0.iter().map(NamedBody::phase).fold(Phase::empty(), Phase::union)
    }

    /// In the order in which a [`Warning`](crate::Warning) about the [`phase`](Self::phase) counts them.
    pub fn as_slice(&self) -> &[NamedBody] {
        &self.0
    }
}

impl NamedBody {
    /// The shape's text, or the names of the files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it was read from files, and so placed.
    pub fn is_from_file(&self) -> bool {
        !matches!(self.content, Content::Shape(_))
    }

    /// The body as a phase.
    pub fn phase(&self) -> Phase<'_> {
        match &self.content {
            Content::Surface(surface) => surface.as_ref().into(),
            Content::Spheres(shape) | Content::Shape(shape) => shape.into(),
        }
    }

    /// As [`Surface::volume`] and [`Shape::volume`].
    pub fn volume(&self) -> Option<f64> {
        match &self.content {
            Content::Surface(surface) => surface.volume(),
            Content::Spheres(shape) | Content::Shape(shape) => shape.volume(),
        }
    }
}

fn in_body(name: impl ToString, cause: impl Into<Error>) -> Error {
    Error::InBody { name: name.to_string(), cause: Box::new(cause.into()) }
}

fn read_soup(path: &Path, placement: &Placement) -> Result<Soup, Error> {
    let soup = volfrac_io::read_soup(path)?;
    if *placement == Placement::default() {
        return Ok(soup);
    }
    soup.map_vertices(|vertex| placement.apply(vertex))
        .map_err(|cause| in_body(path.display(), cause))
}

fn read_spheres(path: &Path, placement: &Placement) -> Result<NamedBody, Error> {
    let place = |(centre, radius)| (placement.apply(centre), placement.scale() * radius);
    let shape = Shape::spheres(volfrac_io::read_spheres(path)?.into_iter().map(place));
    let shape = shape.map_err(|cause| in_body(path.display(), cause))?;
    Ok(NamedBody { name: path.display().to_string(), content: Content::Spheres(shape) })
}

fn list(files: &[&Path]) -> String {
    const SHOWN: usize = 4;
    let names: Vec<String> =
        files.iter().take(SHOWN).map(|path| path.display().to_string()).collect();
    match files.len() - names.len() {
        0 => names.join(" + "),
        more => format!("{} + {more} more", names.join(" + ")),
    }
}
