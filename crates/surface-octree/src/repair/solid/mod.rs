//! Which side of each piece the phase is on, as the shells around it tell.

mod certain;
mod crossing;
mod embedded;
mod nesting;
mod sheets;
mod sweep;
mod unite;
mod windings;

pub(super) use unite::unite;
