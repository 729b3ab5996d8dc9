//! Which vertices are the same, and which triangles hang together.

mod adjacency;
mod groups;
mod shards;
mod split;
mod weld;

pub(crate) use adjacency::{Across, Adjacency, ends};
pub(crate) use groups::{Groups, NONE, Partition};
pub(crate) use shards::Sorted;
pub(crate) use split::split_sides;
pub(crate) use weld::{hash, weld, weld_numbered};
