//! A sum of volumes that does not depend on their order.

/// A sum of volumes in fixed point, whose unit is 120 bits below the bound given to `new`. Integer
/// addition does not depend on order, and subtracting a volume undoes adding it exactly.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VolumeSum {
    units: i128,
    units_per_volume: f64,
}

impl VolumeSum {
    /// Returns a zero sum that can reach a hundred times `bound` without overflow.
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
