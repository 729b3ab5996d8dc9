//! The grammar that all OpenFOAM files share: a header, then tokens and lists.

mod binary;
mod chunks;
mod element;
mod faces;
mod header;
mod list;
mod scanner;

pub(super) use binary::Follower;
pub(super) use element::Element;
pub(super) use faces::Faces;
pub(super) use header::{Encoding, Header};
pub(super) use list::List;
pub(super) use scanner::Scanner;
