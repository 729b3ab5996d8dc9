//! A body as a user names it: a file or a shape.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::phase::Shape;
use crate::phase::text::KINDS;

/// Where a body comes from. Nothing is read until it is passed to [`Bodies::read`](super::Bodies::read).
#[derive(Clone, Debug)]
pub struct Source(pub(super) Origin);

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Triangles(PathBuf),
    Spheres(PathBuf),
    Shape { text: String, shape: Shape },
}

impl Source {
    /// A surface file, `spheres:FILE`, or the text of a [`Shape`]. A file that exists comes first.
    ///
    /// # Errors
    /// If the text looks like a shape, and is not a valid one.
    pub fn parse(text: impl AsRef<OsStr>) -> Result<Self, Error> {
        let path = PathBuf::from(text.as_ref());
        let text = path.to_string_lossy().into_owned();
        let Some((kind, rest)) = text.split_once(':').filter(|_| !path.exists()) else {
            return Ok(Self(Origin::Triangles(path)));
        };
        Ok(Self(match kind.to_ascii_lowercase().as_str() {
            "spheres" => Origin::Spheres(rest.into()),
            kind if KINDS.contains(&kind) => Origin::Shape { shape: text.parse()?, text },
            _ if rest.contains(',') && !text.contains(['/', '\\']) => {
                let [others @ .., last] = KINDS;
                let reason = format!(
                    "there is no such file or shape; the shapes are {} and {last}",
                    others.join(", ")
                );
                return Err(Error::BadText { reason });
            }
            _ => Origin::Triangles(path),
        }))
    }

    /// The file that it will read, if any.
    pub fn file(&self) -> Option<&Path> {
        match &self.0 {
            Origin::Triangles(path) | Origin::Spheres(path) => Some(path),
            Origin::Shape { .. } => None,
        }
    }
}
