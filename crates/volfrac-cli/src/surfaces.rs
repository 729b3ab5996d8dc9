//! The SURFACE arguments as a phase, and warnings in their terms.

use volfrac::files::{Bodies, NamedBody};
use volfrac::{Phase, Warning};

use crate::arguments::Arguments;
use crate::failure::Failure;

pub struct Surfaces {
    added: Bodies,
    removed: Bodies,
    scale: f64,
}

impl Surfaces {
    pub fn read(arguments: &Arguments) -> Result<Self, Failure> {
        let placement = arguments.placement()?;
        let read = |sources| Bodies::read(sources, &placement, arguments.surface_options());
        let (added, removed) = (read(&arguments.surfaces)?, read(&arguments.minus)?);
        Ok(Self { added, removed, scale: placement.scale() })
    }

    /// The surfaces, or without any everything, less those after `--minus`.
    pub fn phase(&self) -> Phase<'_> {
        let added = match self.added.as_slice() {
            [] => Phase::empty().complement(),
            _ => self.added.phase(),
        };
        self.removed.as_slice().iter().map(NamedBody::phase).fold(added, Phase::difference)
    }

    /// What the surface encloses, if there is one and it is closed.
    pub fn enclosed_volume(&self) -> Option<f64> {
        let ([body], []) = (self.added.as_slice(), self.removed.as_slice()) else { return None };
        body.volume()
    }

    /// A warning about [`Self::phase`], with the name of what it is about.
    pub fn describe(&self, warning: &Warning) -> String {
        let mut bodies = self.added.as_slice().iter().chain(self.removed.as_slice());
        match (warning.body().and_then(|body| bodies.nth(body)), warning) {
            (Some(body), Warning::MissesMesh { scale: Some(scale), .. }) if body.is_from_file() => {
                format!("{}: {warning} (--scale {})", body.name(), (scale * self.scale) as f32)
            }
            (Some(body), _) => format!("{}: {warning}", body.name()),
            (None, _) => warning.to_string(),
        }
    }
}
