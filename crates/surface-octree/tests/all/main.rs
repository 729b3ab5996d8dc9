//! The crate through its public API, against closed forms and brute force.

mod queries;
mod repair;
mod samples;
