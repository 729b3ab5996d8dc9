//! The `volfrac` command.

fn main() {}
