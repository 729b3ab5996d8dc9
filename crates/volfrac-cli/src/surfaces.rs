//! The SURFACE arguments as a phase, or the dictionary in their place.

use volfrac::Phase;
use volfrac::files::{Bodies, NamedBody, SetFields};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::input::open_case;

pub struct Surfaces {
    within: Bodies,
    added: Bodies,
    removed: Bodies,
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
        Ok(Self { dictionary, within: read(&arguments.within)?, added, removed })
    }

    /// The union of the surfaces, or all space if there are none, less the surfaces after `--minus`.
    pub fn phase(&self) -> Phase<'static> {
        let added = match self.added.as_slice() {
            [] => Phase::empty().complement(),
            _ => self.added.phase(),
        };
        self.removed.as_slice().iter().map(NamedBody::phase).fold(added, Phase::difference)
    }

    /// The part of a phase that is in the surfaces after `--within`.
    pub fn confined(&self, phase: Phase<'static>) -> Phase<'static> {
        match self.within.as_slice() {
            [] => phase,
            _ => self.within.phase().intersection(phase),
        }
    }

    /// The volume that the surface encloses, if there is only one surface and it is closed.
    pub fn enclosed_volume(&self) -> Option<f64> {
        match [&self.within, &self.added, &self.removed].map(Bodies::as_slice) {
            [[], [body], []] => body.volume(),
            _ => None,
        }
    }
}
