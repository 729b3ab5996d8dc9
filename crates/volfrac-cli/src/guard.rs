//! Keeps outputs from replacing inputs or each other.

use std::path::{Path, PathBuf};

use volfrac::files::{SetFields, Source};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::input::Input;
use crate::surfaces::Surfaces;

fn outputs(arguments: &Arguments) -> impl Iterator<Item = &Path> {
    let tables = arguments.output.iter().map(|output| &output.path);
    let others = [&arguments.wet_faces, &arguments.edges, &arguments.interface];
    tables.chain(others.into_iter().flatten()).map(PathBuf::as_path)
}

/// Resolves the links in a path. Its folder must exist, but the file need not.
fn resolve(path: &Path) -> Option<PathBuf> {
    let by_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?))
    };
    path.canonicalize().ok().or_else(by_folder)
}

fn overwrites(output: &Path, input: &Path) -> Failure {
    let reason =
        format!("writing here would replace the input {}; choose another name", input.display());
    Failure::about(output.display(), reason)
}

/// Checks the outputs against each other and the inputs on the command line. It reads no file.
pub fn check_paths(arguments: &Arguments) -> Result<(), Failure> {
    let bodies = arguments.sources().filter_map(Source::file);
    let inputs: Vec<&Path> = bodies.chain([arguments.mesh()]).collect();
    let mut targets = Vec::new();
    for output in outputs(arguments) {
        let refusal = |reason| Failure::about(output.display(), reason);
        let target = resolve(output)
            .ok_or_else(|| refusal("its folder does not exist; create that first"))?;
        let is_target = |input: &Path| input.canonicalize().is_ok_and(|input| input == target);
        if let Some(input) = inputs.iter().find(|input| is_target(input)) {
            return Err(overwrites(output, input));
        }
        // Only a link can lead here, since a mesh's files have none of the outputs' extensions.
        let is_link = output.is_symlink() && target.exists();
        if is_link && target.parent().is_some_and(|folder| folder.ends_with("polyMesh")) {
            return Err(overwrites(output, &target));
        }
        if targets.contains(&target) {
            return Err(refusal("two outputs would go to this file; name another for one"));
        }
        targets.push(target);
    }
    Ok(())
}

/// Checks the outputs against the dictionary's files and the fields that the options name.
pub fn check_case(
    arguments: &Arguments,
    input: Input<'_>,
    surfaces: &Surfaces,
) -> Result<(), Failure> {
    let Some(case) = input.case() else { return Ok(()) };
    let check = |input: &Path| {
        let clash = outputs(arguments).find(|output| resolve(output) == resolve(input));
        clash.map_or(Ok(()), |output| Err(overwrites(output, input)))
    };
    surfaces.dictionary.iter().flat_map(SetFields::files).try_for_each(check)?;
    for name in arguments.written_fields().chain(&arguments.exclude_field) {
        if let Some(path) = case.find_field(name)? {
            check(&path)?;
        }
    }
    Ok(())
}
