//! Infers what kind of quantity a field is from its name, its dimensions and its new values.

use volfrac_io::foam::{Fluid, Units};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Quantity {
    /// Whole numbers that name a zone or a material, and cannot be averaged.
    Label,
    /// The part of a cell that this phase fills.
    PhaseFraction(String),
    /// An amount per unit volume, such as a pressure, a density or a porosity.
    PerVolume,
    /// An amount per unit mass, such as a velocity, a temperature or a species.
    PerMass,
}

impl Quantity {
    /// The quantity of a field that is known to be a fraction, whatever its name.
    pub(super) fn fraction(name: &str, fluids: &[Fluid]) -> Self {
        Self::PhaseFraction(phase_of_fraction(name, fluids).unwrap_or_else(|| name.to_owned()))
    }

    /// Classifies a field. `given` are all the values that the job gives it.
    pub(super) fn of(name: &str, units: Units, given: &[&[f64]], fluids: &[Fluid]) -> Self {
        let words = words(name);
        let all = |holds: fn(f64) -> bool| {
            given.iter().all(|value| matches!(value, [number] if holds(*number)))
        };
        let has_word = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
        let ends_in =
            |known: &[&str]| words.iter().any(|word| known.iter().any(|end| word.ends_with(end)));
        let is_pressure = matches!(without_phase(name), "p" | "p_rgh");
        if units == Units::WithMass || is_pressure {
            return Self::PerVolume;
        }
        // Other programs write a temperature without dimensions, but that does not make it a label.
        if units != Units::None || usual_dimensions(name).is_some() {
            return Self::PerMass;
        }
        let are_fractions = all(|number| (0.0..=1.0).contains(&number));
        let is_named_label = has_word(&["id", "ids", "zone", "zones", "zoneid"])
            || ends_in(&["index", "label", "marker"]);
        let is_named_share = has_word(&["alpha", "void", "voidfraction", "vof", "betav"]);
        match phase_of_fraction(name, fluids) {
            Some(phase) if are_fractions => Self::PhaseFraction(phase),
            None if all(|number| number.fract() == 0.0) && (is_named_label || !are_fractions) => {
                Self::Label
            }
            _ if is_named_share || ends_in(&["porosity"]) => Self::PerVolume,
            _ => Self::PerMass,
        }
    }
}

/// Returns the phase of which a field with this name is the fraction. It recognises `alpha.water`,
/// `water` in a case with such a phase, and in older cases `alpha1` and `alphawater`.
fn phase_of_fraction(name: &str, fluids: &[Fluid]) -> Option<String> {
    let listed = |phase: &str| fluids.iter().find(|fluid| fluid.name.eq_ignore_ascii_case(phase));
    let fluid = match name.strip_prefix("alpha") {
        Some(rest) if rest.starts_with('.') => return Some(rest[1..].to_owned()),
        Some(rest @ ("" | "1" | "2" | "3")) => {
            let fluid = listed(name).or(fluids.get(rest.parse().unwrap_or(1) - 1));
            return Some(fluid.map_or(name, |fluid| &fluid.name).to_owned());
        }
        rest => rest.and_then(listed).or_else(|| listed(name)),
    };
    fluid.map(|fluid| fluid.name.clone())
}

/// The exponents of kg, m, s and K that OpenFOAM's solvers give a field of this name. Pressures are
/// left out, since their dimensions depend on the solver.
pub(super) fn usual_dimensions(name: &str) -> Option<[i8; 4]> {
    Some(match without_phase(name) {
        "U" => [0, 1, -1, 0],
        "T" => [0, 0, 0, 1],
        "rho" => [1, -3, 0, 0],
        "k" => [0, 2, -2, 0],
        "epsilon" => [0, 2, -3, 0],
        "omega" => [0, 0, -1, 0],
        "nut" | "nuTilda" => [0, 2, -1, 0],
        _ => return None,
    })
}

/// Whether a field is named like a level set, which some solvers store without dimensions.
pub(super) fn is_named_like_a_distance(name: &str) -> bool {
    let known = ["psi", "phi", "level", "levelset", "ls", "dist", "distance", "sdf", "rdf"];
    words(without_phase(name)).iter().any(|word| known.contains(&word.as_str()))
}

fn without_phase(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(quantity, _)| quantity)
}

/// The words of a name such as `porosityIndex`, `zoneID` or `cell_id`, in lower case.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let runs = letters.chunk_by(|a, b| {
        a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
    });
    runs.map(|run| String::from_iter(run).to_lowercase()).collect()
}
