//! The regions of a job laid over each other, in the cells or on one patch.

use std::cell::RefCell;

use mesh_core::{CellId, FaceId, Mesh};
use volfrac_io::foam::set_fields::Value;
use volfrac_io::foam::{Patch, StoredField};

use super::CasePart;
use super::conditions::Condition;
use super::densities::Densities;
use super::job::JobField;
use super::mixture::{Mixture, Weights};
use super::quantity::Quantity;
use super::report::Mean;
use super::weights::{Fraction, Masses, free_volumes, stored_volumes};
use crate::context::Context;
use crate::phase::Phase;
use crate::pipeline::faces::wet_fractions;
use crate::pipeline::layers::{Alone, Shares, stack, uncovered_cells};
use crate::ranks::Comm;
use crate::{Error, Warning};

/// One region, before others are laid over it, with the values that it gives to fields.
pub(super) struct Layer<'a> {
    pub(super) values: Vec<Value>,
    /// The region's geometry. It is evaluated only in cells or faces of which the region has a
    /// part.
    pub(super) phase: Phase<'a>,
    /// Whether the phase extends into cells of which the region has no part.
    pub(super) is_confined: bool,
    pub(super) reach: Reach,
}

/// The fractions of the cells, or of the patch faces, that a layer covers.
pub(super) enum Reach {
    Cells(Shares),
    Faces {
        /// The fractions for each patch, or `None` if the layer sets that patch on no rank. Faces
        /// are numbered within their patch.
        patches: Vec<Option<Shares>>,
        /// Whether the rest of such a patch gets the field's default, if it has one.
        resets: bool,
    },
}

impl Layer<'_> {
    pub(super) fn value(&self, field: &str) -> Option<&[f64]> {
        self.values.iter().rfind(|value| value.field == field).map(|value| &value.components[..])
    }

    /// The fractions of the cells that the layer covers, or `None` for a layer of faces.
    pub(super) fn cells(&self) -> Option<&Shares> {
        if let Reach::Cells(shares) = &self.reach { Some(shares) } else { None }
    }

    pub(super) fn sets_cells_of(&self, field: &str) -> bool {
        self.cells().is_some() && self.value(field).is_some()
    }

    pub(super) fn alone<'s>(&'s self, shares: &'s Shares) -> Alone<'s> {
        Alone { phase: &self.phase, shares, is_confined: self.is_confined }
    }
}

/// Lays the layers over one set of items: the cells of a part, or the faces of one of its patches.
/// Its methods communicate, so all ranks call them together.
pub(super) struct Overlay<'r, 'a> {
    pub(super) part: &'r CasePart,
    pub(super) context: &'r Context<'r>,
    pub(super) comm: &'r Comm<'r>,
    pub(super) layers: &'r [Layer<'a>],
    pub(super) densities: &'r Densities<'r>,
    /// The patch, with its index among the part's own patches, or `None` for the cells.
    pub(super) patch: Option<(usize, &'r Patch)>,
    /// The warnings from measuring the overlaps of regions.
    pub(super) warnings: &'r RefCell<Vec<Warning>>,
}

/// Where a field's values come from in the parts that no layer covers.
#[derive(PartialEq)]
enum Base {
    Default,
    /// The values that the field already has.
    Stored,
    /// On a patch, the new values of the cells beside it.
    Beside,
}

/// How one field is set: its layers, each with its index in the job and its fractions, and its
/// base.
struct Plan<'r> {
    layers: Vec<(usize, &'r Shares)>,
    base: Base,
    is_written: bool,
}

impl<'r> Overlay<'r, '_> {
    /// Gives each field its new values on these items, and returns the items in which any field has
    /// several values. The fractions come first, since the means of the other fields depend on
    /// them.
    pub(super) fn lay(
        &self,
        fields: &mut [JobField],
        phases: &[&'r str],
    ) -> Result<Vec<usize>, Error> {
        let (mut fractions, mut shared_items) = (Vec::new(), Vec::new());
        let is_fraction =
            |field: &&mut JobField| matches!(field.quantity, Quantity::PhaseFraction(_));
        let (first, then): (Vec<_>, Vec<_>) = fields.iter_mut().partition(is_fraction);
        let needs_fractions =
            then.iter().any(|field| matches!(field.mean, Mean::Mass | Mean::PhaseVolume(_)));
        for (index, field) in first.into_iter().chain(then).enumerate() {
            let Plan { layers, base, is_written } = self.plan(field);
            let phase = if needs_fractions { phases.get(index) } else { None };
            if !is_written && phase.is_none() {
                continue;
            }
            let mixture = self.mixture(&field.assignment.name, &layers)?;
            let mut values = self.comm.agree(self.base_values(field, &base, &mixture))?;
            let (site, regions) = (self.site(), Vec::from_iter(layers.iter().map(|layer| layer.1)));
            let unmixed = (base == Base::Stored && is_written)
                .then(|| field.history.unmix(&site, &regions, &mut values));
            let weights = self.weights(field, &mixture, &values, &fractions)?;
            if let Some(unmixed) = &unmixed {
                self.unmix_traces(&mixture, &weights, &unmixed.was_known, &mut values);
            }
            let rests = phase.map(|_| {
                mixture.shared().map(|shared| mixture.rest_value(&shared, &values)[0]).collect()
            });
            if let Some(unmixed) = unmixed {
                field.history.lay(&site, unmixed, &mixture, &weights, &mut values);
            } else {
                field.history.forget(&site);
                mixture.lay(&mut values, &weights);
            }
            shared_items.extend(mixture.shared().map(|shared| shared.item));
            if let Some((phase, rests)) = phase.zip(rests) {
                fractions.push(Fraction { phase, mixture, rests, values: values.clone() });
            }
            match self.patch {
                None => field.assignment.cells = values,
                Some((index, _)) if is_written => field.assignment.patches.push((index, values)),
                Some(_) => {}
            }
        }
        Ok(shared_items)
    }

    /// Selects the layers and the base that set a field on these items. As in `setFields`, a region
    /// of cells resets a patch that follows its cells to their values, which undoes the earlier
    /// regions of faces there.
    fn plan(&self, field: &JobField) -> Plan<'r> {
        let name = &field.assignment.name;
        let setting =
            self.layers.iter().enumerate().filter(|(_, layer)| layer.value(name).is_some());
        let default = if field.default.is_some() { Base::Default } else { Base::Stored };
        let Some((index, patch)) = self.patch else {
            let of_cells = setting.filter_map(|(place, layer)| Some((place, layer.cells()?)));
            return Plan { layers: of_cells.collect(), base: default, is_written: true };
        };
        let (condition, has_faces) = (field.assignment.condition(patch), !patch.faces().is_empty());
        let sets_cells =
            field.default.is_some() || self.layers.iter().any(|layer| layer.sets_cells_of(name));
        let follows = sets_cells
            && (condition == Condition::FollowsCells || field.extrapolated.contains(&index));
        // A rank that has no faces of the patch may have another condition for it, so only ranks
        // with faces decide.
        let has_value = !matches!(condition, Condition::WithoutValue | Condition::Functional);
        let bits = [follows, has_value].map(|bit| u8::from(bit && has_faces));
        let bits = self.comm.union_of_bits(bits.into());
        let (follows, has_value) = (bits[0] == 1, bits[1] == 1);

        let (mut layers, mut base) =
            (Vec::new(), if follows { Base::Beside } else { Base::Stored });
        for (place, layer) in setting {
            match &layer.reach {
                Reach::Cells(_) if follows => layers.clear(),
                Reach::Faces { patches, resets } if !patch.is_constraint() => {
                    let Some(shares) = &patches[index] else { continue };
                    layers.push((place, shares));
                    if *resets && field.default.is_some() {
                        base = Base::Default;
                    }
                }
                _ => {}
            }
        }
        let base = if layers.is_empty() { Base::Beside } else { base };
        Plan { is_written: has_value && (follows || !layers.is_empty()), layers, base }
    }

    /// Stacks the layers that set a field, to find the fraction of each item that each one takes.
    fn mixture(&self, field: &str, layers: &[(usize, &Shares)]) -> Result<Mixture<'r>, Error> {
        let alone =
            Vec::from_iter(layers.iter().map(|&(place, shares)| self.layers[place].alone(shares)));
        let stacked = stack(self.comm, self.count(), &alone, |_, uncovered, items| {
            self.measure(uncovered, items)
        })?;
        let values =
            layers.iter().filter_map(|&(place, _)| Some((place, self.layers[place].value(field)?)));
        Ok(Mixture::new(values.collect(), stacked))
    }

    /// Returns the field's value in every item before the layers are laid over it.
    fn base_values(
        &self,
        field: &JobField,
        base: &Base,
        mixture: &Mixture<'_>,
    ) -> Result<Vec<f64>, Error> {
        let (assignment, mesh) = (&field.assignment, self.part.mesh());
        Ok(match (base, self.patch) {
            (Base::Default, _) => field.default.as_deref().unwrap_or_default().repeat(self.count()),
            (_, None) => assignment.stored.as_ref().map_or(Ok(Vec::new()), StoredField::values)?,
            // The values of a fully covered patch are not read, since they may be unreadable, such
            // as those of another mesh.
            (Base::Stored, Some((_, patch))) if !mixture.covers_all() => {
                assignment.held(mesh, patch)?
            }
            (_, Some((_, patch))) => assignment.beside(mesh, patch),
        })
    }

    /// Returns the weight of each piece in the field's mean: its volume, its mass, or the volume of
    /// one phase in it.
    fn weights(
        &self,
        field: &JobField,
        mixture: &Mixture<'_>,
        base: &[f64],
        fractions: &[Fraction<'_>],
    ) -> Result<Weights, Error> {
        if matches!(field.mean, Mean::Centre | Mean::Volume)
            || self.comm.count(mixture.shared().take(1).count()) == 0
        {
            return Ok(mixture.volumes());
        }
        let of_all = || -> Result<Vec<_>, _> {
            fractions.iter().map(|fraction| self.volumes_of(fraction, mixture)).collect()
        };
        let Mean::PhaseVolume(phase) = &field.mean else {
            let field = &field.assignment.name;
            let masses = Masses { densities: self.densities, field, fractions, volumes: of_all()? };
            return self.comm.agree(masses.weights(mixture, base, |item| self.cell_of(item)));
        };
        if let Some(fraction) = fractions.iter().find(|fraction| fraction.phase == phase) {
            return self.volumes_of(fraction, mixture);
        }
        if !fractions.is_empty() || self.patch.is_some() {
            return Ok(free_volumes(mixture, &of_all()?));
        }
        let alpha = self.comm.agree(self.part.stored_fraction(phase))?;
        Ok(stored_volumes(mixture, &alpha.unwrap_or_else(|| vec![0.0; self.count()]), self.comm))
    }

    /// Returns the fraction of each of `items` that is in `phase`.
    pub(super) fn measure(&self, phase: &Phase<'_>, items: &[usize]) -> Result<Vec<f64>, Error> {
        let Some((_, patch)) = self.patch else {
            let warnings = &mut self.warnings.borrow_mut();
            return uncovered_cells(self.context, self.comm, phase, items, warnings);
        };
        let faces =
            Vec::from_iter(items.iter().map(|face| FaceId::new(patch.faces().start + face)));
        wet_fractions(self.context, self.comm, phase, &faces)
    }

    /// Returns these cells and their neighbours. On a patch it returns all faces, unless `items` is
    /// empty.
    pub(super) fn around(&self, mut items: Vec<usize>) -> Vec<usize> {
        if self.patch.is_some() && !items.is_empty() {
            return (0..self.count()).collect();
        }
        let mut neighbours = Vec::new();
        for &cell in &items {
            sign_diffusion::Graph::neighbours(self.part.mesh(), CellId::new(cell), &mut neighbours);
        }
        items.extend(neighbours.into_iter().map(CellId::index));
        items
    }

    fn count(&self) -> usize {
        self.patch.map_or(self.part.mesh().cell_count(), |(_, patch)| patch.faces().len())
    }

    fn cell_of(&self, item: usize) -> usize {
        self.patch.map_or(item, |(_, patch)| {
            self.part.mesh().owner(FaceId::new(patch.faces().start + item)).index()
        })
    }

    /// The name of these items in a field's history.
    fn site(&self) -> String {
        self.patch.map_or("cells".to_owned(), |(_, patch)| format!("patch:{}", patch.name()))
    }
}
