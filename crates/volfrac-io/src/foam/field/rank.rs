//! What a field holds in each cell.

use crate::error::Error;
use crate::foam::dictionary::Tokens;

/// Scalar, vector or one of the tensors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rank {
    pub class: &'static str,
    /// The `vector` of `List<vector>`.
    pub element: &'static str,
    pub components: usize,
}

impl Rank {
    pub const SCALAR: Self = Self { class: "volScalarField", element: "scalar", components: 1 };

    const ALL: [Self; 5] = [
        Self::SCALAR,
        Self { class: "volVectorField", element: "vector", components: 3 },
        Self { class: "volSymmTensorField", element: "symmTensor", components: 6 },
        Self { class: "volTensorField", element: "tensor", components: 9 },
        Self { class: "volSphericalTensorField", element: "sphericalTensor", components: 1 },
    ];

    pub fn of_class(class: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rank| rank.class == class)
    }

    pub fn with_components(components: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|rank| rank.components == components)
    }

    /// Reads the numbers of one value of this rank.
    pub fn read(self, tokens: &mut Tokens) -> Result<Vec<f64>, Error> {
        if !self.is_bracketed() {
            return Ok(vec![tokens.number()?]);
        }
        tokens.expect(b'(')?;
        let value = (0..self.components).map(|_| tokens.number()).collect::<Result<_, _>>()?;
        tokens.expect(b')')?;
        Ok(value)
    }

    /// Whether a value is written in brackets, as even the single number of a spherical tensor is.
    pub fn is_bracketed(self) -> bool {
        self != Self::SCALAR
    }
}
