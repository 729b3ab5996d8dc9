//! How every function ends: with a status, a message, and never a panic.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};

use volfrac::Error;

use crate::floats::DefaultFloats;
use crate::handle::Lease;
use crate::panics;
use crate::wording::name_for;

/// `VOLFRAC_OK`, or one of the values after it. Later releases may add more.
pub type Status = c_int;

/// Success.
pub const VOLFRAC_OK: Status = 0;
/// A pointer, length, index or option is not valid, or does not suit the rest.
pub const VOLFRAC_BAD_ARGUMENT: Status = 1;
/// The mesh is not valid.
pub const VOLFRAC_BAD_MESH: Status = 2;
/// A surface, shape, formula or function is not valid, or strict mode refused it.
pub const VOLFRAC_BAD_PHASE: Status = 3;
/// A file is missing or damaged.
pub const VOLFRAC_BAD_FILE: Status = 4;
/// Another rank failed, or the exchange did.
pub const VOLFRAC_OTHER_RANK: Status = 5;
/// The grid has too many cells for the memory.
pub const VOLFRAC_NO_MEMORY: Status = 6;
/// A fault in volfrac itself.
pub const VOLFRAC_INTERNAL: Status = 7;
/// The point of `volfrac_mesh_set_connected_to` is not in the phase, or not in the mesh.
pub const VOLFRAC_NOT_IN_PHASE: Status = 8;
/// No level holds the amount, since the basin spills into another first.
pub const VOLFRAC_SPILLS: Status = 9;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The cause and the remedy of this thread's last failure. The text is never null, and lasts until the
/// next failure.
#[unsafe(no_mangle)]
pub extern "C" fn volfrac_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub(crate) struct Failure(pub(crate) Status, pub(crate) String);

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self(status_of(&error), error.worded(&name_for))
    }
}

impl Failure {
    /// Tells a caller who counts from 1 that the library's messages about a mesh count from 0.
    pub(crate) fn numbered_from(mut self, base: u8) -> Self {
        if base == 1 && self.0 == VOLFRAC_BAD_MESH {
            self.1 += " (this message counts from 0)";
        }
        self
    }
}

fn status_of(error: &Error) -> Status {
    match error {
        Error::Mesh(_) => VOLFRAC_BAD_MESH,
        Error::Io(_) => VOLFRAC_BAD_FILE,
        Error::OtherRank { .. } => VOLFRAC_OTHER_RANK,
        Error::TooManyCells { .. } => VOLFRAC_NO_MEMORY,
        Error::NotInPhase { .. } => VOLFRAC_NOT_IN_PHASE,
        Error::Spills { .. } => VOLFRAC_SPILLS,
        Error::InBody { cause, .. } => status_of(cause),
        Error::Surface(_)
        | Error::BadShape { .. }
        | Error::BadText { .. }
        | Error::BadFormula { .. }
        | Error::BadPlacement { .. }
        | Error::NonFiniteDistance { .. }
        | Error::Undefined { .. }
        | Error::TooManyTriangles { .. }
        | Error::StrictJob { .. }
        | Error::Strict(_) => VOLFRAC_BAD_PHASE,
        _ => VOLFRAC_BAD_ARGUMENT,
    }
}

pub(crate) fn c_string(text: String) -> CString {
    CString::new(text.replace('\0', "?")).unwrap_or_default()
}

/// Runs the body of a C function in the default floating-point environment. A failure or a panic
/// becomes a status and this thread's message.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    let (_floats, _lease) = (DefaultFloats::new(), Lease::new());
    let Failure(status, message) = match panics::catch(body) {
        Ok(Ok(())) => return VOLFRAC_OK,
        Ok(Err(failure)) => failure,
        Err(text) => {
            let remedy = "if no borrowed array has changed or been freed, please report it";
            Failure(VOLFRAC_INTERNAL, format!("internal error: {text}; {remedy}"))
        }
    };
    _ = MESSAGE.try_with(|slot| slot.replace(c_string(message)));
    status
}
