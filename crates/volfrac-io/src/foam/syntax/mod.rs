//! The grammar that all OpenFOAM files share: tokens and lists.

mod binary;
mod chunks;
mod element;
mod faces;
mod header;
mod list;
mod scanner;

pub(super) use binary::{Encoding, Follower};
pub(super) use element::Element;
pub(super) use faces::Faces;
pub(super) use header::Header;
pub(super) use list::List;
pub(super) use scanner::Scanner;
