//! Fields on cells.

mod condition;
mod create;
mod edit;
mod find;
mod numbers;
mod old_value;
mod rank;
mod record;
mod spell;
mod splice;
mod store;
mod stored;
mod target;
mod units;
mod values;
mod verify;

pub(super) use edit::edit;
pub(super) use rank::Rank;
pub use stored::StoredField;
pub use units::Units;

/// Values to write into a `volScalarField`.
#[derive(Clone, Debug)]
pub struct Field<'a> {
    name: &'a str,
    values: &'a [f64],
    /// The number of components. `None` requires a scalar field, whereas 1 also suits a spherical
    /// tensor.
    components: Option<usize>,
    dimensions: [i8; 7],
    patch_values: Vec<(&'a str, &'a [f64])>,
    record: Option<&'a str>,
}

impl<'a> Field<'a> {
    /// A field without dimensions that has one value for each cell.
    pub fn new(name: &'a str, values: &'a [f64]) -> Self {
        Self {
            name,
            values,
            components: None,
            dimensions: [0; 7],
            patch_values: Vec::new(),
            record: None,
        }
    }

    /// Makes this a field of vectors or tensors, with this many consecutive numbers for each cell
    /// or face.
    #[must_use]
    pub fn components(mut self, count: usize) -> Self {
        self.components = Some(count);
        self
    }

    /// The exponents of kg, m, s, K, mol, A and cd, used if the field has to be created.
    #[must_use]
    pub fn dimensions(mut self, exponents: [i8; 7]) -> Self {
        self.dimensions = exponents;
        self
    }

    /// Keeps a line of text in a comment of the file, until the field is next written.
    #[must_use]
    pub fn record(mut self, text: Option<&'a str>) -> Self {
        self.record = text;
        self
    }

    /// Sets the `value` of a patch, one for each face. A processor patch holds the values of the
    /// cells across it.
    #[must_use]
    pub fn patch_values(mut self, patch: &'a str, values: &'a [f64]) -> Self {
        self.patch_values.retain(|(name, _)| *name != patch);
        self.patch_values.push((patch, values));
        self
    }
}
