//! Cutting triangles where they meet, and keeping the pieces that bound the phase.
//!
//! Each triangle is treated by itself. The side of its plane on which a vertex lies is decided
//! exactly, and the height is accurate however small it is, so the lines along which other
//! triangles cross the plane are right to rounding, even at a grazing angle. The triangle is split
//! along them into convex pieces. Each piece is judged by a ray from a point well inside it, which
//! is cast against the original triangles from the original plane: no rounded piece has a say.
//! Rounding can thus misjudge only strips as narrow as itself.

mod arrangement;
mod combine;
mod contact;
mod embedded;
mod height;
mod nesting;
mod pieces;
mod polygon;
mod ray;
mod section;
mod sheets;
mod sweep;
mod unite;

pub(crate) use combine::combine;
pub(super) use unite::unite;
