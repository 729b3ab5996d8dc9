//! Time folders, and what `controlDict` says about them.

use std::path::Path;

use super::dictionary::{Dictionary, Entry};
use super::locate::subfolders;
use super::{Case, file};
use crate::error::{Error, ErrorKind, quoted};
use crate::remedy::Remedy;

pub(super) fn time_of(name: &str) -> Option<f64> {
    name.parse().ok().filter(|time: &f64| time.is_finite())
}

/// A case's time folders, earliest first.
pub(super) fn times(folder: &Path) -> Vec<(f64, String)> {
    let mut times: Vec<_> =
        subfolders(folder).into_iter().filter_map(|name| Some((time_of(&name)?, name))).collect();
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    times
}

/// Finds the folder of a time, however its name spells the number.
fn folder_of(times: &[(f64, String)], time: f64) -> Option<String> {
    let found = times.iter().find(|(other, _)| (other - time).abs() <= 1e-12 * time.abs());
    found.map(|(_, name)| name.clone())
}

fn name_or_zero(time: Option<&(f64, String)>) -> String {
    time.map_or("0", |(_, name)| name).to_owned()
}

/// How a solver names the folder of a time: `timeFormat` and `timePrecision`.
#[derive(Clone, Copy)]
struct Naming<'a> {
    format: &'a str,
    precision: usize,
}

impl<'a> Naming<'a> {
    const USUAL: Self = Self { format: "general", precision: 6 };
    const HIGHEST_PRECISION: usize = 18;

    fn read(controls: &'a Dictionary) -> Result<Self, Error> {
        let format = controls.get("timeFormat")?.map(Entry::text).transpose()?;
        let precision = controls.get("timePrecision")?.map(Entry::number).transpose()?;
        Ok(Self {
            format: format.unwrap_or(Self::USUAL.format),
            precision: precision.map_or(Self::USUAL.precision, |digits| digits.min(100.0) as usize),
        })
    }

    /// Formats a time as C's `%f`, `%e` or `%g` would.
    fn name(self, time: f64) -> String {
        let scientific = |decimals: usize| {
            let text = format!("{time:.decimals$e}");
            let (digits, exponent) = text.split_once('e').unwrap_or_default();
            (digits.to_owned(), exponent.parse::<isize>().unwrap_or_default())
        };
        let trimmed = |text: &str| match text.contains('.') {
            true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
            false => text.to_owned(),
        };
        let decimals = self.precision.saturating_sub(1);
        match (self.format, scientific(self.precision), scientific(decimals)) {
            ("fixed", ..) => format!("{time:.*}", self.precision),
            ("scientific", (digits, exponent), _) => format!("{digits}e{exponent:+03}"),
            (.., (digits, exponent)) => match decimals.checked_add_signed(-exponent) {
                Some(decimals) if exponent >= -4 => trimmed(&format!("{time:.decimals$}")),
                _ => format!("{}e{exponent:+03}", trimmed(&digits)),
            },
        }
    }

    /// Finds the folder that a solver starts from. It tries the name of the rounded time, then
    /// names with more digits, and then any other spelling of the rounded or the exact time.
    fn find(self, times: &[(f64, String)], time: f64) -> Option<String> {
        // A solver starts from its highest precision, and drops digits until the name stays the
        // same.
        let mut names = vec![self.name(time)];
        for precision in (self.precision + 1..=Self::HIGHEST_PRECISION).rev() {
            let name = Self { precision, ..self }.name(time);
            if names.last() == Some(&name) {
                break;
            }
            names.push(name);
        }
        names[1..].reverse();
        let exact = names.into_iter().find(|name| times.iter().any(|(_, other)| other == name));
        let rounded = || folder_of(times, time_of(&self.name(time))?);
        exact.or_else(rounded).or_else(|| folder_of(times, time))
    }
}

/// The entries of `controlDict` that say in what form fields are written.
pub(super) struct Controls {
    pub binary: bool,
    pub compressed: bool,
}

impl Case {
    fn control_dictionary(&self) -> Result<Option<Dictionary>, Error> {
        let path = file::find(&self.undivided_folder().join("system"), "controlDict");
        let surroundings = self.surroundings().skipping_templates();
        path.map(|path| Ok(file::expand(&path, &surroundings)?.top)).transpose()
    }

    pub(super) fn controls(&self) -> Controls {
        // A solver reads either form, so an unreadable file or an unknown entry does no harm.
        let controls = self.control_dictionary().ok().flatten();
        let text = |keyword| controls.as_ref()?.get(keyword).ok()??.text().ok();
        let binary = text("writeFormat") == Some("binary");
        let compressed =
            matches!(text("writeCompression"), Some("on" | "yes" | "true" | "compressed"));
        // OpenFOAM itself never compresses binary files.
        Controls { binary, compressed: compressed && !binary }
    }

    /// The name of the folder for a time that the user gave, perhaps with more digits than it has.
    pub(super) fn folder_name(&self, time: f64) -> String {
        let times = times(&self.folder);
        let rounded = || {
            let controls = self.control_dictionary().ok().flatten();
            let naming = controls.as_ref().and_then(|controls| Naming::read(controls).ok());
            let name = naming.unwrap_or(Naming::USUAL).find(&times, time)?;
            // A coarse `timePrecision` must not round the time to a very different one.
            ((time_of(&name)? - time).abs() <= 1e-3 * time.abs()).then_some(name)
        };
        folder_of(&times, time).or_else(rounded).unwrap_or_else(|| time.to_string())
    }

    /// Gives a processor folder the time that was chosen for the whole case.
    pub(super) fn pass_time_to(&self, part: Case) -> Result<Case, Error> {
        if !self.is_at_latest_time {
            return match self.time.as_deref().and_then(time_of) {
                Some(time) => part.at_time(time),
                None => Ok(part),
            };
        }
        let part = part.at_latest_time()?;
        let latest = part.time()?;
        let first = name_or_zero(times(&self.folder.join("processor0")).last());
        if time_of(&latest) == time_of(&first) {
            return Ok(part);
        }
        let message = format!(
            "its latest time is {latest} but that of processor0 is {first}; choose a time that all have"
        );
        Err(Error::new(&part.folder, ErrorKind::Invalid, message).or_remedy(Remedy::Time))
    }

    /// The name of the time folder that fields are read from and written to.
    ///
    /// Unless [`Case::at_time`], [`Case::at_latest_time`] or the path chose one, it is the time that
    /// the solver starts from, by `startFrom` and `startTime` in `controlDict`.
    ///
    /// # Errors
    /// If there are several time folders and `controlDict` does not plainly choose among them.
    pub fn time(&self) -> Result<String, Error> {
        if let Some(time) = &self.time {
            return Ok(time.clone());
        }
        let times = times(&self.folder);
        if self.is_at_latest_time {
            return Ok(name_or_zero(times.last()));
        }
        match self.start_time(&times) {
            Err(_) if times.len() <= 1 => Ok(name_or_zero(times.first())),
            time => time
                .map_err(|error| error.with_alternative("choose the time").or_remedy(Remedy::Time)),
        }
    }

    fn start_time(&self, times: &[(f64, String)]) -> Result<String, Error> {
        let Some(controls) = self.control_dictionary()? else {
            return Ok(name_or_zero(times.first()));
        };
        let Some(start_from) = controls.get("startFrom")? else {
            return Ok(name_or_zero(times.last()));
        };
        match start_from.text()? {
            "firstTime" => Ok(name_or_zero(times.first())),
            "latestTime" => Ok(name_or_zero(times.last())),
            "startTime" => {
                let time = controls.require("startTime")?.number()?;
                match Naming::read(&controls) {
                    Ok(naming) => Ok(naming.find(times, time).unwrap_or_else(|| naming.name(time))),
                    Err(error) => folder_of(times, time).ok_or(error),
                }
            }
            other => {
                let other = quoted(other.as_bytes());
                let message =
                    format!("`startFrom` is {other}; make it startTime, firstTime or latestTime");
                Err(start_from.place.error(ErrorKind::Invalid, message))
            }
        }
    }
}
