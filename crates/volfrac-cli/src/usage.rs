//! Rules between options that depend on their values or on the case, which clap cannot state.

use crate::arguments::{Arguments, Method};
use crate::input::open_case;
use crate::values::Format;

pub fn check(arguments: &Arguments) -> Result<(), String> {
    let Arguments { field, distance_field, exclude_field, patches, densities, set, .. } = arguments;
    let wants_distance = arguments.distance.is_some() || distance_field.is_some();
    let has_boundary = !arguments.everywhere || arguments.sources().next().is_some();
    let has_file = arguments.sources().any(|body| body.file().is_some());
    let is_placed =
        arguments.scale.is_some() || arguments.translate.is_some() || !arguments.rotate.is_empty();
    let wants_vtk =
        [Format::Vtu, Format::Vti, Format::Vtr].iter().any(|&format| arguments.writes(format));
    let only_arrays = arguments.writes(Format::Npy)
        && arguments.output.iter().all(|output| output.format == Format::Npy);
    let wants_columns =
        arguments.distance.is_some() || (arguments.moments && arguments.wet_faces.is_none());
    let is_repeat = |index: usize| exclude_field[..index].contains(&exclude_field[index]);
    if let Some(option) = arguments.grid().and(arguments.option_for_case()) {
        return Err(format!(
            "{option} needs an OpenFOAM case, which a grid: is not; name the case as MESH, or write the grid's values with -o"
        ));
    }
    check_connection(arguments)?;
    let message = if arguments.lmax.is_some() && arguments.method != Method::Smca {
        "--lmax is the level of --method smca; add that, or leave it out for the exact result"
    } else if arguments.wet_faces.is_some() && !arguments.moments {
        // clap waives a requirement if another of the options conflicts with the required one.
        "--wet-faces needs --moments"
    } else if arguments.wet_centroids && arguments.wet_faces.is_none() {
        "--wet-centroids adds columns to the file of --wet-faces; give that too"
    } else if field.is_some() && field == distance_field {
        "--field and --distance-field need different names"
    } else if arguments.written_fields().any(|name| exclude_field.contains(name)) {
        "a field cannot be both written and excluded; to keep what it holds, use --add"
    } else if (0..exclude_field.len()).any(is_repeat) {
        "--exclude-field names a field twice"
    } else if !patches.is_empty() && field.is_none() && set.is_empty() {
        "--patches writes the patches of --field or --set; give one of those"
    } else if !densities.is_empty() && set.is_empty() && arguments.dict.is_none() {
        "--densities weighs the values of --set or --dict; give one of those"
    } else if wants_distance && !has_boundary {
        "--everywhere has no surface to measure a distance from"
    } else if is_placed && !has_file {
        "--scale, --rotate and --translate move files only; place a shape with @scale=, @rotate= and @translate= after it"
    } else if arguments.decomposed && wants_vtk {
        "--decomposed writes no VTK file; use --field, and open the decomposed case in ParaView"
    } else if only_arrays && wants_columns {
        "a .npy file holds the fractions alone; for the columns of --distance and --moments add another -o, with a .csv, .vtu, .vti or .vtr file"
    } else {
        return Ok(());
    };
    Err(message.to_owned())
}

/// Refuses the options that would ignore `--connected-to`.
fn check_connection(arguments: &Arguments) -> Result<(), String> {
    if arguments.connected_to.is_none() {
        return Ok(());
    }
    if arguments.invert && arguments.fill_amount().is_some() {
        return Err("--connected-to and --invert cannot both go with a fill, since the point would stand for the liquid and for the rest; take the bodies out of the container with --minus, or leave one of the two out".to_owned());
    }
    let options = [
        (arguments.method == Method::Smca, "--method smca"),
        (arguments.whole_cells, "--whole-cells"),
        (arguments.distance.is_some(), "--distance"),
        (arguments.distance_field.is_some(), "--distance-field"),
        (arguments.wet_faces.is_some(), "--wet-faces"),
        (arguments.moments, "--moments"),
        (arguments.interface.is_some(), "--interface"),
    ];
    options.into_iter().find(|(is_given, _)| *is_given).map_or(Ok(()), |(_, option)| {
        Err(format!(
            "--connected-to gives exact fractions only, and cannot go with {option}; leave one of the two out, or cut the other parts off with --within or --minus"
        ))
    })
}

/// Makes the level of a fill rise against the case's gravity, unless `--up` is given.
pub fn default_up(arguments: &mut Arguments) -> Result<(), String> {
    if arguments.up.is_some() || arguments.fill_amount().is_none() {
        return Ok(());
    }
    let demand = "a fill needs --up X,Y,Z, the direction in which its level rises";
    let gravity = open_case(arguments).map_or(Ok(None), |case| case.read_gravity());
    let gravity = gravity
        .map_err(|error| format!("{demand}, since gravity cannot be read: {}", error.text()))?;
    let gravity = gravity
        .filter(|gravity| *gravity != [0.0; 3])
        .ok_or(format!("{demand}, unless the mesh is a case with gravity in constant/g"))?;
    arguments.up = Some(gravity.map(|component| 0.0 - component));
    Ok(())
}
