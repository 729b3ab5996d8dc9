//! Positions in files, and the errors of values that cannot be evaluated.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Fault};
use crate::source::Source;

#[derive(Clone)]
pub(crate) struct Place {
    pub file: Arc<Source>,
    pub range: Range<usize>,
}

impl Place {
    pub fn is_in(&self, source: &Source) -> bool {
        std::ptr::eq(&*self.file, source)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.file.bytes[self.range.clone()]
    }

    pub fn error(&self, kind: ErrorKind, message: impl fmt::Display) -> Error {
        self.file.error(Fault::new(kind, message).at_text(self.range.start))
    }

    pub(super) fn unknown(&self, kind: ErrorKind, message: impl fmt::Display) -> Unknown {
        Unknown(Arc::new((self.clone(), kind, message.to_string())))
    }
}

/// The reason why a value is unknown. It becomes an error only if the value is needed.
#[derive(Clone)]
pub(super) struct Unknown(Arc<(Place, ErrorKind, String)>);

impl Unknown {
    pub fn error(&self) -> Error {
        let (place, kind, message) = &*self.0;
        place.error(*kind, message)
    }
}

/// The ways in which expanding a macro or a directive can fail.
pub(super) enum Stop {
    /// The result is unknown, but the rest of the file can still be read.
    Unknown(Unknown),
    Error(Error),
}

impl From<Unknown> for Stop {
    fn from(unknown: Unknown) -> Self {
        Self::Unknown(unknown)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Separates the errors that end the reading, in the outer result, from unknown values, in the
/// inner one.
pub(super) fn deferred<T>(result: Result<T, Stop>) -> Result<Result<T, Unknown>, Error> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(Stop::Unknown(unknown)) => Ok(Err(unknown)),
        Err(Stop::Error(error)) => Err(error),
    }
}
