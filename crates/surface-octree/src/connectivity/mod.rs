//! Which vertices are the same, and which triangles hang together.

mod adjacency;
mod groups;
mod shards;
mod weld;

pub(crate) use adjacency::{Across, Adjacency, apex, ends, half_edges, undirected};
pub use groups::Partition;
pub(crate) use groups::{Groups, NONE};
pub(crate) use shards::Sorted;
pub(crate) use weld::{compact, hash, weld};
