//! A body as a user names it: a file, a shape or a formula.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use surface_octree::{Open, SurfaceOptions};

use super::bodies::{Content, NamedBody};
use crate::Error;
use crate::phase::text::{KINDS, placement, shortened};
use crate::phase::{Formula, Placement, Shape};

/// Where a body comes from. Nothing is read until it is passed to
/// [`Bodies::read`](super::Bodies::read).
#[derive(Clone, Debug)]
pub struct Source(pub(super) Origin);

/// The modifiers that follow a body's name, each after an `@`, such as `@scale=2` or `@flip`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Steps {
    pub(super) placement: Placement,
    pub(super) flips: bool,
    pub(super) open: Option<Open>,
}

impl Steps {
    fn parse(text: &str) -> Result<Self, Error> {
        let mut steps = Self::default();
        for step in text.split('@') {
            let plain = step.to_ascii_lowercase().replace(' ', "");
            match plain.split_once('=').unwrap_or((&plain, "")) {
                ("flip", "") => steps.flips = !steps.flips,
                ("open", "auto") => steps.open = Some(Open::Auto),
                ("open", "solid") => steps.open = Some(Open::Solid),
                ("open", "sheet") => steps.open = Some(Open::Sheet),
                ("scale" | "rotate" | "translate", _) => {
                    steps.placement = steps.placement.then(&placement(step)?);
                }
                _ => {
                    let reason = format!(
                        "there is no step @{step}; write @scale=S, @rotate=X,Y,Z,DEGREES, @translate=X,Y,Z, @flip, @open=solid or @open=sheet"
                    );
                    return Err(Error::bad_text(step, reason));
                }
            }
        }
        Ok(steps)
    }

    /// Splits the text of a shape or a formula from the steps after it.
    fn after(text: &str) -> Result<(&str, Self), Error> {
        let Some((body, steps)) = text.split_once('@') else { return Ok((text, Self::default())) };
        Ok((body, Self::parse(steps)?.without_open()?))
    }

    fn without_open(self) -> Result<Self, Error> {
        let reason = "@open is for a file of triangles, and no other body has rims; leave it out";
        self.open.is_none().then_some(self).ok_or_else(|| Error::bad_text("@open", reason))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Triangles(PlacedFile),
    Spheres(PlacedFile),
    Profile(PlacedFile),
    /// A shape or a formula, for which no file has to be read.
    Text(NamedBody),
}

#[derive(Clone, Debug)]
pub(super) struct PlacedFile {
    pub(super) path: PathBuf,
    /// The name as the user wrote it, with its steps.
    pub(super) name: String,
    pub(super) steps: Steps,
}

impl Source {
    /// Parses the name of a surface file, `spheres:FILE`, `profile:FILE`, `formula:TEXT`, or the
    /// text of a [`Shape`]. Each may end in the steps that place a shape, such as `@scale=2`, and
    /// in `@flip` for its other side. A surface may also have `@open=solid` or `@open=sheet`. If a
    /// file has exactly this name, the text means that file.
    ///
    /// # Errors
    /// If the text looks like a shape or a formula, and is not a valid one.
    pub fn parse(text: impl AsRef<OsStr>) -> Result<Self, Error> {
        let (path, text) = (Path::new(text.as_ref()), text.as_ref().to_string_lossy().into_owned());
        if path.exists() {
            return Ok(Self::surface(path));
        }
        let Some((kind, rest)) = text.split_once(':') else {
            if text.contains(['<', '>']) {
                let reason = format!(
                    "there is no such file; a formula is written 'formula:{}'",
                    shortened(&text)
                );
                return Err(Error::bad_text(&text, reason));
            }
            return Ok(Self(Origin::Triangles(PlacedFile::parse(path)?)));
        };
        let of_text = |content, is_flipped| {
            Origin::Text(NamedBody { name: shortened(&text), content, is_flipped })
        };
        Ok(Self(match kind.to_ascii_lowercase().as_str() {
            "spheres" => Origin::Spheres(PlacedFile::of_table(rest)?),
            "profile" => Origin::Profile(PlacedFile::of_table(rest)?),
            "formula" => {
                let (formula, Steps { placement, flips, .. }) = Steps::after(rest)?;
                let mut formula = Formula::new(formula)?;
                if placement != Placement::default() {
                    formula = formula.placed(&placement)?;
                }
                of_text(Content::Formula(formula), flips)
            }
            "grid" => {
                let reason = "a grid is a mesh, not a body; the mesh comes first, then the surface";
                return Err(Error::bad_text(&text, reason));
            }
            kind if KINDS.contains(&kind) => {
                let (shape, Steps { placement, flips, .. }) = Steps::after(&text)?;
                let mut shape: Shape = shape.parse()?;
                if placement != Placement::default() {
                    shape = shape.placed(&placement)?;
                }
                of_text(Content::Shape(shape), flips)
            }
            _ if rest.contains([',', '<', '>'])
                && !text.contains(['/', '\\'])
                && before_steps(&text).is_none() =>
            {
                let reason = format!(
                    "there is no such file or shape; the shapes are {} and formula",
                    KINDS.join(", ")
                );
                return Err(Error::bad_text(&text, reason));
            }
            _ => Origin::Triangles(PlacedFile::parse(path)?),
        }))
    }

    /// A file of triangles, whatever its name looks like.
    pub fn surface(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let name = path.display().to_string();
        Self(Origin::Triangles(PlacedFile { path, name, steps: Steps::default() }))
    }

    /// The options with which this source's triangles are repaired: the `usual` ones, changed by
    /// its `@open` step if it has one.
    pub fn options(&self, usual: SurfaceOptions) -> SurfaceOptions {
        match &self.0 {
            Origin::Triangles(file) => file.options(usual),
            _ => usual,
        }
    }

    /// The file that it will read, if any.
    pub fn file(&self) -> Option<&Path> {
        match &self.0 {
            Origin::Triangles(file) | Origin::Spheres(file) | Origin::Profile(file) => {
                Some(&file.path)
            }
            Origin::Text(_) => None,
        }
    }
}

impl PlacedFile {
    fn parse(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let (path, steps) = match before_steps(&name) {
            Some((file, steps)) if !path.exists() => (file.into(), Steps::parse(steps)?),
            _ => (path.into(), Steps::default()),
        };
        Ok(Self { path, name, steps })
    }

    pub(super) fn options(&self, usual: SurfaceOptions) -> SurfaceOptions {
        self.steps.open.map_or(usual, |open| usual.open(open))
    }

    /// Parses the name of a file of spheres or of a profile, which may not have `@open`.
    fn of_table(text: &str) -> Result<Self, Error> {
        let file = Self::parse(Path::new(text))?;
        file.steps.without_open().map(|_| file)
    }
}

/// Splits a text into a file name and its steps. The name itself may contain an `@`, so the longest
/// name of an existing file is taken.
fn before_steps(text: &str) -> Option<(&str, &str)> {
    let splits = || text.match_indices('@').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let existing = splits().rfind(|(file, _)| Path::new(file).is_file());
    let first_valid = || splits().find(|(_, steps)| Steps::parse(steps).is_ok());
    existing.or_else(|| first_valid().filter(|(file, _)| !file.contains(',')))
}
