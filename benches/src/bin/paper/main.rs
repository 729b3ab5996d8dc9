//! The experiments of Tolle, Gründing, Bothe and Marić, one part to a process.
//!
//! `python/paper.py` makes the Gmsh inputs, runs the parts and plots their tables.

mod ellipsoids;
mod octant;
mod real;
mod table;
mod times;

use std::path::Path;
use std::process::ExitCode;

use volfrac::Method;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const USAGE: &str = "usage: paper FOLDER smci | smca | levels | times | drop FILE | cad FILE
       paper FOLDER implicit MESH... | triangulated MESH SURFACE...";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = run(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &[&str]) -> Result<()> {
    let (folder, part) = arguments.split_first().ok_or(USAGE)?;
    let tables = match part {
        ["smci"] => ellipsoids::against_triangles("smci", Method::Smci.into()),
        ["smca"] => ellipsoids::against_triangles("smca", Method::SmcaAuto.into()),
        ["levels"] => ellipsoids::against_levels(),
        ["times"] => times::against_triangles(),
        ["implicit", meshes @ ..] => octant::implicit(meshes),
        ["triangulated", mesh, surfaces @ ..] => octant::triangulated(mesh, surfaces),
        ["drop", file] => real::drop(file),
        ["cad", file] => real::cad_model(file),
        _ => Err(USAGE.into()),
    }?;
    tables.iter().try_for_each(|table| table.write(Path::new(folder)))
}
