//! Errors as exceptions, and messages in the words of this package.

use pyo3::exceptions::{PyFileNotFoundError, PyMemoryError, PyOSError};
use pyo3::prelude::*;
use volfrac::io::{ErrorKind, Remedy as File};
use volfrac::{Error, Remark, Remedy};

pyo3::import_exception!(volfrac, VolfracError);

/// Names the argument or the function of this package for a remedy.
fn argument_for(remedy: &Remedy) -> Option<String> {
    let text = match remedy {
        Remedy::OpenSolid => r#"open="solid""#,
        Remedy::OpenSheet => r#"open="sheet""#,
        Remedy::OpenEither => r#"open="sheet", open="solid""#,
        Remedy::Scale { factor, .. } => &format!(".scaled({factor})"),
        Remedy::Periods(periods) => &format!("periods={periods:?}"),
        Remedy::Side => "surface.flipped(), or ~surface.flipped() for what is above",
        Remedy::Planar => "planar=True",
        Remedy::Patch(name) => &format!("patches={name:?}"),
        Remedy::Densities(phases) => {
            let pairs = Vec::from_iter(phases.iter().map(|phase| format!("{phase:?}: ...")));
            &format!("densities={{{}}}", pairs.join(", "))
        }
        Remedy::File(File::Time) => r#"time=0, time="latest""#,
        Remedy::File(File::Decomposed) => "decomposed=True",
        Remedy::File(File::Dictionary(Some(path))) => &format!("dictionary={path:?}"),
        Remedy::File(File::Dictionary(None)) => "set_fields",
        Remedy::File(File::Field) => "fill_case",
        Remedy::File(File::Values) => "inside= and outside= of fill_case",
        Remedy::File(File::Formula) => "formula",
        Remedy::File(File::Difference) => "a - b",
        Remedy::File(File::Surface) => "read_surface",
        Remedy::File(File::Spheres) => "read_spheres",
        Remedy::File(File::Table) => "read_spheres, read_profile",
        _ => return None,
    };
    Some(text.to_owned())
}

/// The texts of the warnings, and the texts of the notes.
pub(crate) type Remarks = (Vec<String>, Vec<String>);

pub(crate) fn worded(remarks: &[Remark]) -> Remarks {
    let of = |are_notes| {
        let remarks = remarks.iter().filter(|remark| remark.is_note() == are_notes);
        remarks.map(|remark| remark.worded(&argument_for)).collect()
    };
    (of(false), of(true))
}

/// An exception, into which `?` converts both the library's errors and Python's.
pub(crate) struct Failure(PyErr);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let message = error.worded(&argument_for);
        Self(match error {
            Error::Io(cause) if cause.kind() == ErrorKind::NotFound => {
                PyFileNotFoundError::new_err(message)
            }
            Error::Io(cause) if cause.kind() == ErrorKind::Io => PyOSError::new_err(message),
            Error::TooManyCells { .. } => PyMemoryError::new_err(message),
            _ => VolfracError::new_err(message),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(exception: PyErr) -> Self {
        Self(exception)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
