//! Time folders, and what `controlDict` says about them.

use std::path::{Path, PathBuf};

use super::locate::subfolders;
use super::syntax::{Dictionary, Scanner};
use super::{Case, file};
use crate::error::{Error, ErrorKind};
use crate::source::Source;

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

/// The name of the folder for a time: that of one that exists, however it spells the number.
pub(super) fn folder_name(folder: &Path, time: f64) -> String {
    let same = |other: f64| (other - time).abs() <= 1e-12 * time.abs();
    times(folder)
        .into_iter()
        .find(|(other, _)| same(*other))
        .map_or_else(|| time.to_string(), |(_, name)| name)
}

/// The entries of `controlDict` that say where fields go and in what form.
#[derive(Default)]
pub(super) struct Controls {
    start_from: Option<String>,
    start_time: Option<f64>,
    pub binary: bool,
    pub compressed: bool,
}

impl Controls {
    fn parse(scanner: &Scanner, entries: &Dictionary) -> Self {
        let get = |keyword| scanner.resolved_text(entries, keyword);
        let complete = !entries.entries.iter().any(|entry| scanner.is_directive(entry));
        let omitted = complete && scanner.find(entries, "startFrom").is_none();
        let binary = get("writeFormat").is_some_and(|format| format == "binary");
        let compression = get("writeCompression").unwrap_or_default();
        Self {
            start_from: get("startFrom").or_else(|| omitted.then(|| "latestTime".to_owned())),
            start_time: get("startTime").and_then(|time| time_of(&time)),
            binary,
            // OpenFOAM itself never compresses binary files.
            compressed: !binary
                && matches!(compression.as_str(), "on" | "yes" | "true" | "compressed"),
        }
    }
}

impl Case {
    fn control_path(&self) -> Option<PathBuf> {
        file::find(&self.undivided_folder().join("system"), "controlDict")
    }

    pub(super) fn controls(&self) -> Result<Controls, Error> {
        let Some(path) = self.control_path() else {
            return Ok(Controls {
                start_from: Some("firstTime".to_owned()),
                ..Controls::default()
            });
        };
        file::parse(&Source::read(&path)?, |scanner, _| {
            let entries = scanner.top_dictionary()?;
            Ok(Controls::parse(scanner, &entries))
        })
    }

    /// The name of the time folder that fields are read from and written to.
    ///
    /// Unless [`Case::at_time`] or the path chose one, it is the time that the solver starts
    /// from, by `startFrom` and `startTime` in `controlDict`.
    ///
    /// # Errors
    /// If there are several time folders and `controlDict` does not plainly choose among them.
    pub fn time(&self) -> Result<String, Error> {
        if let Some(time) = &self.time {
            return Ok(time.clone());
        }
        let times = times(&self.folder);
        let name = |time: Option<&(f64, String)>| time.map_or("0", |(_, name)| name).to_owned();
        let controls = match self.controls() {
            Err(_) if times.len() <= 1 => Controls::default(),
            controls => controls?,
        };
        match (controls.start_from.as_deref(), controls.start_time) {
            (Some("startTime"), Some(time)) => Ok(folder_name(&self.folder, time)),
            (Some("firstTime"), _) => Ok(name(times.first())),
            (Some("latestTime"), _) => Ok(name(times.last())),
            _ if times.len() <= 1 => Ok(name(times.first())),
            _ => Err(Error::new(
                &self.control_path().unwrap_or_default(),
                ErrorKind::Unsupported,
                "`startFrom` and `startTime` do not plainly give the start time; choose it (the command's --time)",
            )),
        }
    }
}
