//! From damaged triangles to the boundary of the solid that was meant.
//!
//! `topology` works on indices: it stitches, orients and groups the triangles into shells.
//! `solid` works on positions: it cuts the triangles where they meet and keeps the pieces that
//! part the phase from the rest. `holes` caps rims, after which both run again.

mod geometry;
mod groups;
mod holes;
mod pipeline;
mod solid;
#[cfg(test)]
mod tests;
mod topology;

pub(crate) use pipeline::{Source, repair};
pub(crate) use solid::combine;
