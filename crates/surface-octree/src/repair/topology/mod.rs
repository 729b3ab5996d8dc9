//! The repairs that follow from which triangles share which edges.

mod cycle;
mod faces;
mod orient;
mod rims;
mod seams;
mod shells;
mod stitch;
mod walls;

pub(super) use orient::orient;
pub(super) use rims::trace_rims;
pub(super) use shells::{Kind, Shell, Shells};
pub(super) use stitch::stitch;

/// The modulus of the weights of components: a prime whose square fits an `i64`.
pub(super) const PRIME: i64 = (1 << 31) - 1;
