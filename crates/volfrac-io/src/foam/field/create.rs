//! The text of a field that does not exist yet.

use std::fmt::Write;

use super::Field;
use super::rank::Rank;
use crate::foam::Patch;
use crate::foam::file::is_word;

/// The patch's name as a keyword in `boundaryField`.
pub(super) fn keyword_of(patch: &Patch) -> String {
    if is_word(patch.name()) { patch.name().to_owned() } else { format!("\"{}\"", patch.name()) }
}

/// Returns the text of a field that is zero everywhere, which is then edited like an existing
/// field.
pub(super) fn blank_field(field: &Field, rank: Rank, patches: &[Patch], binary: bool) -> String {
    let format = if binary { "binary" } else { "ascii" };
    let order = if cfg!(target_endian = "big") { "MSB" } else { "LSB" };
    let dimensions = field.dimensions.map(|exponent| exponent.to_string()).join(" ");
    let (name, class) = (field.name, rank.class);
    let zeros = vec!["0"; rank.components].join(" ");
    let zero = if rank.is_bracketed() { format!("({zeros})") } else { zeros };
    let value = format!("        value           uniform {zero};\n");
    let mut text = format!(
        "FoamFile
{{
    version     2.0;
    format      {format};
    arch        \"{order};label=32;scalar=64\";
    class       {class};
    object      {name};
}}

dimensions      [{dimensions}];

internalField   uniform {zero};

boundaryField
{{
"
    );
    for patch in patches {
        let (name, kind) = (keyword_of(patch), patch.condition_in_new_field());
        let value = if patch.has_value_in_new_field() { &value } else { "" };
        let _ =
            write!(text, "    {name}\n    {{\n        type            {kind};\n{value}    }}\n");
    }
    text + "}\n"
}
