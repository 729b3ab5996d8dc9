//! Errors as exceptions, and messages in the words of this package.

use std::fmt::Display;

use pyo3::exceptions::{PyFileNotFoundError, PyMemoryError, PyOSError};
use pyo3::prelude::*;
use volfrac::io::ErrorKind;
use volfrac::{Error, Warning};

pyo3::import_exception!(volfrac, VolfracError);

/// The command's flags that messages name, and the arguments that do the same here.
const KEYWORDS: [(&str, &str); 7] = [
    ("an immerser with its section", "planar=True"),
    ("--open sheet", "open=\"sheet\""),
    ("--open solid", "open=\"solid\""),
    ("pass --planar", "pass planar=True"),
    ("(--patches ", "(patches="),
    ("the command's --decomposed", "fill_case with decomposed=True"),
    ("the command's --time", "time=..."),
];

pub(crate) fn reworded(message: impl Display) -> String {
    KEYWORDS.iter().fold(message.to_string(), |text, (flag, own)| text.replace(flag, own))
}

/// The warnings, and the notes.
pub(crate) type Remarks = (Vec<String>, Vec<String>);

pub(crate) fn remarks(warnings: &[Warning]) -> Remarks {
    let of = |are_notes| {
        warnings.iter().filter(|own| own.is_note() == are_notes).map(reworded).collect()
    };
    (of(false), of(true))
}

pub(crate) enum Failure {
    Library(Error),
    Python(PyErr),
}

macro_rules! from_library {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Failure {
            fn from(error: $kind) -> Self {
                Self::Library(error.into())
            }
        }
    )*};
}
from_library!(Error, volfrac::MeshError, volfrac::SurfaceError, volfrac::io::Error);

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let error = match failure {
            Failure::Python(error) => return error,
            Failure::Library(error) => error,
        };
        let message = reworded(&error);
        match error {
            Error::Io(own) if own.kind() == ErrorKind::NotFound => {
                PyFileNotFoundError::new_err(message)
            }
            Error::Io(own) if own.kind() == ErrorKind::Io => PyOSError::new_err(message),
            Error::TooManyCells { .. } => PyMemoryError::new_err(message),
            _ => VolfracError::new_err(message),
        }
    }
}
