//! The SURFACE arguments, read and combined into a phase.

use std::path::Path;

use rayon::prelude::*;
use volfrac::{Phase, Shape, Soup, Surface, SurfaceOptions, Warning, io};

use crate::arguments::{Arguments, Orientation};
use crate::body::Body;
use crate::failure::Failure;
use crate::placement::Placement;

pub struct Bodies {
    added: Vec<Named>,
    removed: Vec<Named>,
    scale: f64,
}

struct Named {
    name: String,
    is_file: bool,
    solid: Solid,
}

enum Solid {
    Surface(Box<Surface>),
    Shape(Shape),
}

impl Bodies {
    pub fn read(arguments: &Arguments) -> Result<Self, Failure> {
        Ok(Self {
            added: read_group(&arguments.surfaces, arguments)?,
            removed: read_group(&arguments.minus, arguments)?,
            scale: arguments.scale.unwrap_or(1.0),
        })
    }

    /// The surfaces, or without any everything, less those after `--minus`.
    pub fn phase(&self) -> Phase<'_> {
        let added = self.added.iter().map(Named::phase).reduce(Phase::union);
        let added = added.unwrap_or_else(|| Phase::empty().complement());
        self.removed.iter().map(Named::phase).fold(added, Phase::difference)
    }

    /// What the surface encloses, if there is one and it is closed.
    pub fn enclosed_volume(&self) -> Option<f64> {
        match (&self.added[..], &self.removed[..]) {
            ([Named { solid: Solid::Surface(surface), .. }], []) => surface.volume(),
            ([Named { solid: Solid::Shape(shape), .. }], []) => shape.volume(),
            _ => None,
        }
    }

    /// A warning about [`Self::phase`], with the name of what it is about.
    pub fn describe(&self, warning: &Warning) -> String {
        let mut bodies = self.added.iter().chain(&self.removed);
        match (warning.body().and_then(|body| bodies.nth(body)), warning) {
            (
                Some(Named { name, is_file: true, .. }),
                Warning::MissesMesh { scale: Some(scale), .. },
            ) => {
                format!("{name}: {warning} (--scale {})", (scale * self.scale) as f32)
            }
            (Some(Named { name, .. }), _) => format!("{name}: {warning}"),
            (None, _) => warning.to_string(),
        }
    }
}

impl Named {
    fn phase(&self) -> Phase<'_> {
        match &self.solid {
            Solid::Surface(surface) => surface.as_ref().into(),
            Solid::Shape(shape) => shape.into(),
        }
    }
}

fn read_group(bodies: &[Body], arguments: &Arguments) -> Result<Vec<Named>, Failure> {
    let placement = Placement::of(arguments);
    let (mut group, mut files) = (Vec::new(), Vec::new());
    for body in bodies {
        match body {
            Body::Triangles(path) => files.push(path.as_path()),
            Body::Spheres(path) => group.push(read_spheres(path, placement.as_ref())?),
            Body::Shape { text, shape } => {
                group.push(Named {
                    name: text.clone(),
                    is_file: false,
                    solid: Solid::Shape(shape.clone()),
                });
            }
        }
    }
    let orientation = match arguments.orientation {
        Orientation::Auto => volfrac::Orientation::Auto,
        Orientation::AsGiven => volfrac::Orientation::AsGiven,
    };
    // One body may span several files, so they are repaired as one.
    let soups: Vec<_> = files.par_iter().map(|path| read_soup(path, placement.as_ref())).collect();
    let mut soups = soups.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter();
    if let Some(mut soup) = soups.next() {
        let name = list(&files);
        let options = SurfaceOptions::default().orientation(orientation);
        let surface = soups
            .try_for_each(|other| soup.append(other))
            .and_then(|()| Surface::from_soup(soup, options));
        let surface = surface.map_err(|error| Failure::about(&name, error))?;
        group.push(Named { name, is_file: true, solid: Solid::Surface(Box::new(surface)) });
    }
    Ok(group)
}

fn read_soup(path: &Path, placement: Option<&Placement>) -> Result<Soup, Failure> {
    let soup = io::read_soup(path)?;
    let Some(placement) = placement else { return Ok(soup) };
    soup.map_vertices(|vertex| placement.apply(vertex))
        .map_err(|error| Failure::about(path.display(), error))
}

fn read_spheres(path: &Path, placement: Option<&Placement>) -> Result<Named, Failure> {
    let place = |(centre, radius)| match placement {
        Some(placement) => (placement.apply(centre), placement.scale * radius),
        None => (centre, radius),
    };
    let name = path.display().to_string();
    let shape = Shape::spheres(io::read_spheres(path)?.into_iter().map(place));
    Ok(Named {
        solid: Solid::Shape(shape.map_err(|error| Failure::about(&name, error))?),
        name,
        is_file: true,
    })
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
