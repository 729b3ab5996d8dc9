//! Scalar fields on cells.

mod create;
mod edit;
mod numbers;
mod parse;
mod store;

pub(super) use edit::edit;
pub(super) use parse::FieldFile;

/// Values to write into a `volScalarField`.
#[derive(Clone, Debug)]
pub struct Field<'a> {
    name: &'a str,
    values: &'a [f64],
    dimensions: [i8; 7],
    patch_values: Vec<(&'a str, &'a [f64])>,
}

impl<'a> Field<'a> {
    /// A field without dimensions that has one value for each cell.
    pub fn new(name: &'a str, values: &'a [f64]) -> Self {
        Self { name, values, dimensions: [0; 7], patch_values: Vec::new() }
    }

    /// The exponents of kg, m, s, K, mol, A and cd, used if the field has to be created.
    #[must_use]
    pub fn dimensions(mut self, exponents: [i8; 7]) -> Self {
        self.dimensions = exponents;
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
