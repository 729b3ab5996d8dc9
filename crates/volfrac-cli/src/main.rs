//! The `volfrac` command: arguments, progress and messages around the library.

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
mod planar;
mod progress;
mod run;
mod summary;
mod surfaces;
mod tables;
mod usage;
mod values;
mod work;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::arguments::Arguments;

fn main() -> ExitCode {
    let mut arguments = Arguments::parse();
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "volfrac", &mut script);
        return run::status(summary::print(&script), true);
    }
    if let Err(message) = usage::check(&arguments).and_then(|()| usage::default_up(&mut arguments))
    {
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
    run::run(&arguments)
}
