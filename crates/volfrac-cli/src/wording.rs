//! The library's remedies as options of the command.

use volfrac::io::Remedy as File;
use volfrac::{Error, Remark, Remedy, Warning};

/// Names the option for a remedy. `scale` is the `--scale` that was given: a suggested `--scale`
/// would replace it, and so includes its factor.
pub fn option_for(remedy: &Remedy, scale: f64) -> Option<String> {
    let text = match remedy {
        Remedy::OpenSolid => "--open solid",
        Remedy::OpenSheet => "--open sheet",
        Remedy::OpenEither => "--open sheet, --open solid",
        Remedy::Scale { factor, is_file: true } => &format!("--scale {}", (factor * scale) as f32),
        Remedy::Scale { factor, .. } => &format!("@scale={factor}"),
        Remedy::Periods(periods) => {
            let options = periods.iter().map(|[x, y, z]| format!("--period {x},{y},{z}"));
            &Vec::from_iter(options).join(" ")
        }
        Remedy::Side => "FILE@flip, --orientation as-given",
        Remedy::Planar => "--planar",
        Remedy::Patch(name) => &format!("--patches {name}"),
        Remedy::Densities(phases) => {
            let pairs = Vec::from_iter(phases.iter().map(|phase| format!("{phase}=DENSITY")));
            &format!("--densities {}", pairs.join(","))
        }
        Remedy::ConnectedValues => "--connected-to, with --set or --patches",
        Remedy::File(File::Time) => "--time 0, --time latestTime",
        Remedy::File(File::Decomposed) => "--decomposed",
        Remedy::File(File::Dictionary(Some(path))) => &format!("--dict {}", path.display()),
        Remedy::File(File::Dictionary(None)) => "volfrac CASE --dict [FILE]",
        Remedy::File(File::Field) => "--field NAME",
        Remedy::File(File::Values) => "--set NAME=INSIDE:OUTSIDE",
        Remedy::File(File::Formula) => "volfrac CASE 'formula:…' --field NAME",
        Remedy::File(File::Difference) => "--minus",
        Remedy::File(File::Surface) => "its bare name, without `spheres:` or `profile:`",
        Remedy::File(File::Spheres) => "spheres:FILE",
        Remedy::File(File::Table) => "spheres:FILE, profile:FILE",
        _ => return None,
    };
    Some(text.to_owned())
}

/// Names the options that an error is about, if it has no remedy that does.
pub fn options_behind(error: &Error) -> Option<&'static str> {
    match error {
        Error::NotInPhase { .. } => Some("--connected-to"),
        Error::Spills { .. } => Some("--fill-volume or --fill-fraction, with --connected-to"),
        _ => None,
    }
}

/// Adds to the note about split cells where to get the pieces that it recommends.
pub fn explain_pieces(remarks: &mut [Remark], warnings: &[Warning]) {
    for warning in warnings.iter().filter(|warning| matches!(warning, Warning::SplitCells { .. })) {
        let plain = Remark::from(warning);
        for remark in remarks.iter_mut().filter(|remark| **remark == plain) {
            *remark = Remark::note(format!(
                "{warning} (volfrac.pieces in Python, Immerser::pieces in Rust), or refine the mesh there; the fractions are not affected"
            ));
        }
    }
}
