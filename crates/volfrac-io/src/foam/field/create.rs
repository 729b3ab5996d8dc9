//! The text of a field that does not exist yet.

use std::fmt::Write;

use super::Field;
use crate::foam::Patch;

/// The condition that a patch must have, or may have, and whether that needs a `value`.
fn condition(patch: &Patch) -> (&str, bool) {
    match patch.kind() {
        kind @ ("empty"
        | "wedge"
        | "symmetry"
        | "symmetryPlane"
        | "cyclic"
        | "cyclicSlip"
        | "internal"
        | "nonuniformTransformCyclic"
        | "nonConformalError") => (kind, false),
        kind @ ("processor"
        | "processorCyclic"
        | "cyclicAMI"
        | "cyclicACMI"
        | "cyclicRepeatAMI"
        | "overset"
        | "nonConformalCyclic"
        | "nonConformalProcessorCyclic") => (kind, true),
        "cyclicPeriodicAMI" => ("cyclicAMI", true),
        _ => ("zeroGradient", false),
    }
}

/// A field that is zero everywhere, ready to be edited like any other.
pub(super) fn blank_field(field: &Field, patches: &[Patch], binary: bool) -> String {
    let format = if binary { "binary" } else { "ascii" };
    let order = if cfg!(target_endian = "big") { "MSB" } else { "LSB" };
    let dimensions = field.dimensions.map(|exponent| exponent.to_string()).join(" ");
    let name = field.name;
    let mut text = format!(
        "FoamFile
{{
    version     2.0;
    format      {format};
    arch        \"{order};label=32;scalar=64\";
    class       volScalarField;
    object      {name};
}}

dimensions      [{dimensions}];

internalField   uniform 0;

boundaryField
{{
"
    );
    for patch in patches {
        let (kind, has_value) = condition(patch);
        let name = if is_word(patch.name()) {
            patch.name().to_owned()
        } else {
            format!("\"{}\"", patch.name())
        };
        let value = if has_value { "        value           uniform 0;\n" } else { "" };
        let _ =
            write!(text, "    {name}\n    {{\n        type            {kind};\n{value}    }}\n");
    }
    text + "}\n"
}

/// Whether OpenFOAM reads this as one plain word, which also makes it safe as a file's name.
pub(super) fn is_word(name: &str) -> bool {
    let mut depth = 0;
    let allowed = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth >= 0
            && !letter.is_whitespace()
            && !letter.is_control()
            && !"\"'/\\;{}[]$".contains(letter)
    };
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(allowed)
        && depth == 0
}
