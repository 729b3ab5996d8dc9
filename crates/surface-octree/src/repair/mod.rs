//! From damaged triangles to the boundary of the solid that was meant.
//!
//! `topology` works on indices: it stitches, orients and groups the triangles into shells.
//! `solid` works on positions: it keeps the pieces of their arrangement that part the phase from
//! the rest. `holes` caps rims, after which both run again.

#[doc(hidden)]
mod components;
mod construct;
mod holes;
mod pipeline;
mod solid;
mod topology;

pub use components::{Component, Components, Foot, Turn, joined};
pub use construct::derived;
