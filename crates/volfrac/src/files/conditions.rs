//! Classifies boundary conditions by what they do with the values of their patch.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Condition {
    /// The condition computes its own values, and never reads any from the file.
    WithoutValue,
    /// `setFields` gives the patch the values of the cells beside it.
    FollowsCells,
    /// The patch keeps its values, which count only at inflow or are coupled to other values.
    Mixed,
    /// The patch keeps its values, and the condition imposes them.
    Fixed,
    /// The condition imposes a function of time, whatever values the patch has.
    FixedByFunction,
    /// The patch has a function of position in place of values, so none can be written.
    Functional,
    /// The patch has no condition, or only OpenFOAM can evaluate it. Such a patch is left as it is.
    Unknown,
}

/// Substrings of the names of the conditions that accept an assignment. The conditions in the last
/// two rows do so because `setFields` does not load their libraries, and so treats them as
/// `calculated`.
const FOLLOWING: [&str; 4] = [
    "calculated fixedgradient fixedflux contactangle overset cyclicami cyclicacmi",
    "directionmixed pressureinletoutletvelocity fixednormalinletoutletvelocity",
    "wallfunction turbulentmixinglength wavealpha wavevelocity",
    "coupled thermalbaffle wallheatflux externaltemperature walltemperature radiation",
];
const MIXED: [&str; 2] = [
    "outlet mixed variableheightflowrate advective transmissive freestream",
    "slip zerogradient symmetry wedge cyclic processor jump empty",
];

impl Condition {
    /// Classifies a condition by its type name. An unknown type is a user's own. Nearly all of
    /// those are inlets, so it counts as fixed.
    pub(super) fn of_type(kind: &str) -> Self {
        let lower = kind.to_lowercase();
        let is_among = |rows: &[&str]| {
            rows.iter().flat_map(|row| row.split(' ')).any(|part| lower.contains(part))
        };
        match kind {
            "zeroGradient" | "slip" | "noSlip" => Self::WithoutValue,
            "uniformFixedValue" => Self::FixedByFunction,
            _ if is_among(&FOLLOWING) => Self::FollowsCells,
            _ if is_among(&MIXED) => Self::Mixed,
            _ => Self::Fixed,
        }
    }
}
