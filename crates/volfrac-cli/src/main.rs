//! The `volfrac` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    volfrac_cli::main(std::env::args_os()).into()
}
