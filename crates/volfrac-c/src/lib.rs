//! volfrac for C, C++ and Fortran. `include/volfrac.h` is made from these files, comments included.

#![allow(unsafe_code, reason = "the caller passes raw pointers")]
#![allow(
    clippy::missing_safety_doc,
    reason = "the header's preamble has the rules for all pointers"
)]

mod arguments;
mod columns;
mod connectivity;
mod cut_cells;
mod fill;
/// cbindgen:ignore
mod floats;
mod handle;
mod immerse;
mod mesh;
mod moments;
mod options;
mod panics;
mod phase;
mod ranks;
mod result;
mod status;
mod surface;
mod wording;

pub use {
    columns::*, connectivity::*, cut_cells::*, fill::*, immerse::*, mesh::*, moments::*,
    options::*, phase::*, ranks::*, result::*, status::*, surface::*,
};
