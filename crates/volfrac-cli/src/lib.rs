//! The `volfrac` command: arguments, progress and messages around the library.
//!
//! It is a library only so that the Python package can carry it, and has no public API.

#[cfg(target_os = "linux")]
mod allocator;
mod arguments;
mod columns;
mod failure;
mod grid;
mod guard;
mod input;
mod launcher;
mod memory;
mod progress;
mod run;
mod summary;
mod surfaces;
mod tables;
mod usage;
mod values;
mod wording;
mod work;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use crate::arguments::Arguments;

/// Runs the command, once in a process, and returns its exit status. Bad usage ends the process.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    let mut arguments = Arguments::parse_from(words);
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "volfrac", &mut script);
        return run::status(&arguments, summary::print(&script));
    }
    if let Err(message) = usage::check(&arguments).and_then(|()| usage::default_up(&mut arguments))
    {
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
    run::run(&arguments)
}
