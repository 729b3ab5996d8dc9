//! From damaged triangles to the boundary of the solid that was meant.
//!
//! `topology` works on indices: it stitches, orients and groups the triangles into shells. `solid`
//! works on positions: it keeps the pieces of their arrangement that separate the phase from the
//! rest. `holes` caps rims, after which both run again.

mod construct;
mod holes;
mod pipeline;
#[doc(hidden)]
mod shell_groups;
mod solid;
mod topology;

pub use construct::derived;
pub use shell_groups::{Foot, ShellGroup, ShellGroups, Turn, joined};
