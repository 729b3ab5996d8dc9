//! A sum of volumes that does not depend on their order.

/// A sum of volumes in fixed point, 120 bits below the largest that it can reach. Integer addition does not
/// depend on order, and a volume that is taken out again leaves no trace.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VolumeSum {
    units: i128,
    units_per_volume: f64,
}

impl VolumeSum {
    /// For sums that stay below a hundred times `bound`.
    pub(crate) fn new(bound: f64) -> Self {
        let exponent = (bound.to_bits() >> 52) as i32 - 1022;
        Self { units: 0, units_per_volume: 2f64.powi((120 - exponent).min(1000)) }
    }

    /// Adds `volume`, which may be negative.
    #[inline]
    pub(crate) fn add(&mut self, volume: f64) {
        *self = self.merged(Self { units: (volume * self.units_per_volume) as i128, ..*self });
    }

    pub(crate) fn merged(self, other: Self) -> Self {
        debug_assert!(self.units.checked_add(other.units).is_some(), "the bound is too low");
        Self { units: self.units.saturating_add(other.units), ..self }
    }

    pub(crate) fn value(self) -> f64 {
        self.units as f64 / self.units_per_volume
    }
}
