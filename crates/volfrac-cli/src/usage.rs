//! Rules between options that depend on their values, which clap cannot state.

use crate::arguments::{Arguments, Method};
use crate::values::Format;

pub fn check(arguments: &Arguments) -> Result<(), &'static str> {
    let Arguments { field, distance_field, .. } = arguments;
    let wants_distance = arguments.distance.is_some() || distance_field.is_some();
    let has_boundary = !arguments.everywhere || arguments.sources().next().is_some();
    let has_file = arguments.sources().any(|body| body.file().is_some());
    let is_placed =
        arguments.scale.is_some() || arguments.translate.is_some() || !arguments.rotate.is_empty();
    let wants_vtu = arguments.output.iter().any(|output| matches!(output.format, Format::Vtu));
    let rules = [
        (
            arguments.lmax.is_some() && arguments.method != Method::Smca,
            "--lmax is the level of --method smca; add that, or leave it out for the exact result",
        ),
        (
            field.is_some() && field == distance_field,
            "--field and --distance-field need different names",
        ),
        (
            arguments.written_fields().any(|name| arguments.exclude_field.contains(name)),
            "a field cannot be both written and excluded; to keep what it holds, use --add",
        ),
        (
            arguments
                .exclude_field
                .iter()
                .enumerate()
                .any(|(index, name)| arguments.exclude_field[..index].contains(name)),
            "--exclude-field names a field twice",
        ),
        (wants_distance && !has_boundary, "--everywhere has no surface to measure a distance from"),
        (
            is_placed && !has_file,
            "--scale, --rotate and --translate move files only; place a shape with @scale=, @rotate= and @translate= after it",
        ),
        (
            arguments.decomposed && wants_vtu,
            "--decomposed writes no VTU; use --field, and open the decomposed case in ParaView",
        ),
    ];
    rules.into_iter().find(|(broken, _)| *broken).map_or(Ok(()), |(_, message)| Err(message))
}
