//! The SURFACE arguments as a phase, or the dictionary in their place, and warnings in their terms.

use volfrac::files::{Bodies, NamedBody, SetFields};
use volfrac::{Phase, Warning};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::input::open_case;

pub struct Surfaces {
    within: Bodies,
    added: Bodies,
    removed: Bodies,
    scale: f64,
    pub dictionary: Option<SetFields>,
}

impl Surfaces {
    pub fn read(arguments: &Arguments) -> Result<Self, Failure> {
        let placement = arguments.placement()?;
        let read = |sources| Bodies::read(sources, &placement, arguments.surface_options());
        let (added, removed) = (read(&arguments.surfaces)?, read(&arguments.minus)?);
        let dictionary = match &arguments.dict {
            Some(path) => Some(SetFields::read(&open_case(arguments)?, path.as_deref())?),
            None => None,
        };
        Ok(Self {
            dictionary,
            within: read(&arguments.within)?,
            added,
            removed,
            scale: placement.scale(),
        })
    }

    /// The surfaces, or without any everything, less those after `--minus`.
    pub fn phase(&self) -> Phase<'_> {
        let added = match self.added.as_slice() {
            [] => Phase::empty().complement(),
            _ => self.added.phase(),
        };
        self.removed.as_slice().iter().map(NamedBody::phase).fold(added, Phase::difference)
    }

    /// The part of a phase that is in the surfaces after `--within`.
    pub fn confined<'a>(&'a self, phase: Phase<'a>) -> Phase<'a> {
        match self.within.as_slice() {
            [] => phase,
            _ => self.within.phase().intersection(phase),
        }
    }

    /// What the surface encloses, if there is one and it is closed.
    pub fn enclosed_volume(&self) -> Option<f64> {
        let [[], [body], []] = self.lists() else { return None };
        body.volume()
    }

    /// In the order in which the phase has them.
    fn lists(&self) -> [&[NamedBody]; 3] {
        [&self.within, &self.added, &self.removed].map(Bodies::as_slice)
    }

    /// A warning for each dump whose spheres cross a periodic side, unless `periods` are given.
    pub fn missing_periods(&self, periods: &[[f64; 3]]) -> Vec<String> {
        let lists = [&self.within, &self.added, &self.removed];
        let dumps =
            lists.into_iter().flat_map(Bodies::periodic_dumps).filter(|_| periods.is_empty());
        let warning = |(name, periods): &(String, Vec<[f64; 3]>)| {
            // Adding zero turns -0 into 0.
            let option =
                |[x, y, z]: &[f64; 3]| format!(" --period {},{},{}", x + 0.0, y + 0.0, z + 0.0);
            let options: String = periods.iter().map(option).collect();
            format!(
                "{name}: spheres cross or lie beyond a periodic side of the dump's box; to bring them in at the other side, pass{options}"
            )
        };
        dumps.map(warning).collect()
    }

    /// A warning about the [confined](Self::confined) phase, with the name of what it is about.
    pub fn describe(&self, warning: &Warning) -> String {
        let mut bodies = self.lists().into_iter().flatten();
        match (warning.body().and_then(|body| bodies.nth(body)), warning) {
            (Some(body), Warning::MissesMesh { scale: Some(scale), .. }) if body.is_from_file() => {
                format!("{}: {warning} (--scale {})", body.name(), (scale * self.scale) as f32)
            }
            (Some(body), _) => format!("{}: {warning}", body.name()),
            (None, _) => warning.to_string(),
        }
    }
}
