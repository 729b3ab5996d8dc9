//! Reads meshes and surfaces, and writes volume fractions, for volfrac.
#![allow(dead_code)]

mod atomic;
mod cursor;
mod error;
pub mod foam;
mod foreign;
mod source;

pub use error::{Error, ErrorKind, Warning};
