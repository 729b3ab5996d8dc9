//! Sums that lose nothing.

/// A sum of volumes in fixed point, 120 bits below the mesh's own. Integer addition does not
/// depend on order, and a volume that is taken out again leaves no trace.
#[derive(Clone, Copy, Debug)]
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
        self.units = self.units.saturating_add((volume * self.units_per_volume) as i128);
    }

    pub(crate) fn merged(self, other: Self) -> Self {
        Self { units: self.units.saturating_add(other.units), ..self }
    }

    pub(crate) fn value(self) -> f64 {
        self.units as f64 / self.units_per_volume
    }
}

/// A compensated sum, for cells that hold very many triangles.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Compensated {
    sum: f64,
    lost: f64,
}

impl Compensated {
    #[inline]
    pub(crate) fn add(&mut self, value: f64) {
        let sum = self.sum + value;
        let taken = sum - self.sum;
        self.lost += (self.sum - (sum - taken)) + (value - taken);
        self.sum = sum;
    }

    #[inline]
    pub(crate) fn value(self) -> f64 {
        self.sum + self.lost
    }
}
