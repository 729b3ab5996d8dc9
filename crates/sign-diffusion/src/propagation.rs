//! The [`SignPropagation`] trait and its two implementations.

use crate::{Domain, laplace, regions};

/// What is known of a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sign {
    /// The sign is still to be found.
    #[default]
    Unknown,
    /// Wholly in the phase.
    Inside,
    /// Wholly outside the phase.
    Outside,
    /// On the interface: no sign passes through this cell.
    Cut,
}

impl Sign {
    /// The side that a signed distance names: negative is inside.
    pub fn of_distance(distance: f64) -> Self {
        if distance < 0.0 { Self::Inside } else { Self::Outside }
    }
}

/// Why signs could not be propagated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum SignError {
    #[error("there are {signs} signs for {cells} cells; give one for each cell")]
    #[non_exhaustive]
    LengthMismatch { signs: usize, cells: usize },

    #[error(
        "the Laplace solve left {cells} signs unsettled after {iterations} iterations; close the surface, or extend it to the walls"
    )]
    #[non_exhaustive]
    Unsettled { cells: usize, iterations: usize },

    #[error("the sign propagation failed: {reason}")]
    #[non_exhaustive]
    Other { reason: String },
}

impl SignError {
    /// A failure of a user's own [`SignPropagation`].
    pub fn other(reason: impl Into<String>) -> Self {
        Self::Other { reason: reason.into() }
    }
}

/// A way to give the unknown cells their signs.
pub trait SignPropagation: Sync {
    /// Replaces [`Sign::Unknown`] wherever the sign can be told, and changes nothing else.
    ///
    /// With a [`Halo`](crate::Halo), all ranks must call this together.
    ///
    /// # Errors
    /// If `signs` does not have one entry for each cell, or the signs cannot be settled.
    fn propagate(&self, domain: &Domain<'_>, signs: &mut [Sign]) -> Result<(), SignError>;
}

/// Labels connected regions, and solves only in those that both signs border.
///
/// By the maximum principle a region bordered by one sign has that sign, so the result is that of
/// [`Laplace`] at a fraction of the cost.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Regions {}

impl Regions {
    /// The default propagation.
    pub const fn new() -> Self {
        Self {}
    }
}

impl SignPropagation for Regions {
    fn propagate(&self, domain: &Domain<'_>, signs: &mut [Sign]) -> Result<(), SignError> {
        let contested = regions::label(domain, signs, regions::Keep::Contested)?;
        laplace::solve(domain, signs, &contested)
    }
}

/// Solves Laplace's equation in the whole bulk, with the known signs fixed and no flux through
/// walls or cut cells, until an error bound shows that no sign can change.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Laplace {}

impl Laplace {
    /// The propagation of Tolle, Gründing, Bothe and Marić.
    pub const fn new() -> Self {
        Self {}
    }
}

impl SignPropagation for Laplace {
    fn propagate(&self, domain: &Domain<'_>, signs: &mut [Sign]) -> Result<(), SignError> {
        let seeded = regions::label(domain, signs, regions::Keep::Seeded)?;
        laplace::solve(domain, signs, &seeded)
    }
}
