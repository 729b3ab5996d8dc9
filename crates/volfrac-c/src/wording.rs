//! The library's remedies as the constants and the functions of the header.

use volfrac::Remedy;
use volfrac::io::Remedy as File;

/// Names the constant or the function for a remedy. C cannot fill a case, so the remedies for cases
/// have no names here.
pub(crate) fn name_for(remedy: &Remedy) -> Option<String> {
    let text = match remedy {
        Remedy::OpenSolid => "VOLFRAC_OPEN_SOLID",
        Remedy::OpenSheet => "VOLFRAC_OPEN_SHEET",
        Remedy::OpenEither => "VOLFRAC_OPEN_SHEET, VOLFRAC_OPEN_SOLID",
        Remedy::Scale { .. } => "volfrac_phase_place",
        Remedy::Periods(_) => "volfrac_mesh_set_periods",
        Remedy::Planar => "VOLFRAC_PLANAR",
        Remedy::File(File::Difference) => "VOLFRAC_DIFFERENCE",
        Remedy::File(File::Formula) => "formula:TEXT",
        Remedy::File(File::Surface) => "its bare name, without `spheres:` or `profile:`",
        Remedy::File(File::Spheres) => "spheres:FILE",
        Remedy::File(File::Table) => "spheres:FILE, profile:FILE",
        _ => return None,
    };
    Some(text.to_owned())
}
