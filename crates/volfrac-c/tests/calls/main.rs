//! The C functions, beside the Rust calls that they stand for.

#![allow(unsafe_code, reason = "they take raw pointers")]

mod basins;
mod cut_cells;
mod geometry;
mod meshes;
mod phases;
mod ranks;
mod refusals;
mod samples;
