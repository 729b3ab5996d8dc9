//! What to write into a case.

use volfrac_io::foam::Patch;

/// Which fields of a case to write, and how. The default writes none.
#[derive(Clone, Debug, Default)]
pub struct Fields {
    pub(super) fraction: Option<String>,
    pub(super) distance: Option<String>,
    pub(super) zone: Option<String>,
    pub(super) excluded: Vec<String>,
    pub(super) adds: bool,
    pub(super) settings: Vec<Setting>,
    pub(super) patches: Vec<String>,
    pub(super) cell_set: Option<String>,
    pub(super) densities: Vec<(String, f64)>,
}

#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub(super) name: String,
    pub(super) inside: Vec<f64>,
    pub(super) outside: Option<Vec<f64>>,
}

impl Fields {
    /// Writes the fractions into this field, keeping its boundary conditions.
    #[must_use]
    pub fn fraction(self, name: impl Into<String>) -> Self {
        Self { fraction: Some(name.into()), ..self }
    }

    /// Writes the signed distances at the cells' centres into this field.
    #[must_use]
    pub fn distance(self, name: impl Into<String>) -> Self {
        Self { distance: Some(name.into()), ..self }
    }

    /// Fills only the cells of this cell zone.
    #[must_use]
    pub fn zone(self, name: impl Into<String>) -> Self {
        Self { zone: Some(name.into()), ..self }
    }

    /// Keeps the phase out of the space that this field of fractions fills. It may be repeated.
    #[must_use]
    pub fn excluding(mut self, name: impl Into<String>) -> Self {
        self.excluded.push(name.into());
        self
    }

    /// Adds the phase to the existing values of the field of fractions, instead of replacing them.
    #[must_use]
    pub fn adding(self) -> Self {
        Self { adds: true, ..self }
    }

    /// Gives this field the value `inside` in the phase. Elsewhere it gets `outside`, or without
    /// that keeps its values. A cut cell gets the [`Mean`](super::Mean) that suits the field. A
    /// scalar is one number and a vector three. It may be repeated.
    #[must_use]
    pub fn setting(
        mut self,
        name: impl Into<String>,
        inside: &[f64],
        outside: Option<&[f64]>,
    ) -> Self {
        let outside = outside.map(<[f64]>::to_vec);
        self.settings.push(Setting { name: name.into(), inside: inside.to_vec(), outside });
        self
    }

    /// Also writes the values of this patch, or group of patches, from the wet fractions of its
    /// faces. It may be repeated.
    #[must_use]
    pub fn patch(mut self, name: impl Into<String>) -> Self {
        self.patches.push(name.into());
        self
    }

    /// Also writes the cells that are cut, as a `cellSet` of this name.
    #[must_use]
    pub fn cell_set(self, name: impl Into<String>) -> Self {
        Self { cell_set: Some(name.into()), ..self }
    }

    /// Gives a phase its density for means by mass, in place of the case's own. A phase that has no
    /// field of fractions is taken to fill the rest of each cell. It may be repeated, and applies
    /// to a dictionary too.
    #[must_use]
    pub fn density(mut self, phase: &str, density: f64) -> Self {
        self.densities.push((phase.strip_prefix("alpha.").unwrap_or(phase).to_owned(), density));
        self
    }

    /// Whether this is one of the patches whose values are to be written.
    pub(super) fn names(&self, patch: &Patch) -> bool {
        let is_named = |name: &String| patch.name() == name || patch.groups().contains(name);
        !patch.is_constraint() && self.patches.iter().any(is_named)
    }

    /// The names of all fields to be written.
    pub(super) fn written(&self) -> impl Iterator<Item = &String> + Clone {
        let settings = self.settings.iter().map(|setting| &setting.name);
        self.fraction.iter().chain(&self.distance).chain(settings)
    }
}
