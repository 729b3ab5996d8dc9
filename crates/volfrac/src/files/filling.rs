//! The fields that one phase gives: its fractions, its distances, and values mixed by it.

use mesh_core::{FaceId, Mesh};
use volfrac_io::foam::{Patch, StoredField};

use super::assignment::{Assignment, has_no_value, mix};
use super::fields::Setting;
use super::{CasePart, StagedFields};
use crate::Error;
use crate::immerser::Immerser;
use crate::immersion::Immersion;
use crate::method::Choice;
use crate::outputs::blend::Blended;
use crate::phase::Phase;
use crate::pipeline::faces::wet_fractions;
use crate::ranks::{Communicator, Link};

/// A patch's place among the part's own, and the wet fractions of its faces.
type WetPatch = (usize, Vec<f64>);

impl CasePart {
    /// Blends an immersion and writes the fields. `immerser` must be this part's.
    ///
    /// # Errors
    /// If a field cannot be written. No field of any rank is replaced before all are ready.
    pub fn write<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        immersion: &Immersion,
    ) -> Result<(), Error> {
        let blended = immerser.blend(immersion, self.blend())?;
        self.stage(immerser, blended.alpha(), immersion.cell_distances())?.commit(immerser)
    }

    /// Writes the fields beside their targets, for a caller with more to do before they count.
    ///
    /// # Errors
    /// If the values are not one for each cell, or a field cannot be written.
    pub fn stage<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        alpha: &[f64],
        distances: Option<&[f64]>,
    ) -> Result<StagedFields, Error> {
        if !self.fields.patches.is_empty() {
            return Err(self.fault("the values of patches need the phase itself; use stage_phase"));
        }
        let link = &immerser.link();
        self.stage_values(link, &self.own_patches(link)?, alpha, distances, &[])
    }

    /// The same for an `immersion` of `phase` that has been `blended`, with the patches that the
    /// fields name.
    ///
    /// # Errors
    /// As for [`stage`](Self::stage), or if the mesh has no such patch.
    pub fn stage_phase<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        phase: &Phase<'_>,
        immersion: &Immersion,
        blended: &Blended<'_>,
    ) -> Result<StagedFields, Error> {
        let (context, link) = &immerser.call(Choice::default())?;
        let (patches, alpha) = (self.own_patches(link)?, blended.alpha());
        link.agree(
            self.check_count("of fractions", alpha)
                .and(self.check_count("of fractions", immersion.alpha())),
        )?;
        if !self.fields.patches.is_empty() {
            self.check_same_patches(link, &patches)?;
        }
        let named = link.agree(self.named_patches(&patches))?;
        let faces: Vec<_> =
            named.iter().flat_map(|&index| patches[index].faces()).map(FaceId::new).collect();
        let wet = if named.is_empty() {
            Vec::new()
        } else {
            wet_fractions(context, link, phase, &faces)?
        };
        // Where a zone or another field had a say, there is no geometry to go by.
        let mut wet = faces.iter().zip(wet).map(|(&face, wet)| {
            let cell = self.mesh().owner(face).index();
            if alpha[cell] == immersion.alpha()[cell] { wet } else { alpha[cell] }
        });
        let of_patch =
            |&index: &usize| (index, wet.by_ref().take(patches[index].faces().len()).collect());
        let wet: Vec<_> = named.iter().map(of_patch).collect();
        self.stage_values(link, &patches, alpha, immersion.cell_distances(), &wet)
    }

    fn named_patches(&self, patches: &[Patch]) -> Result<Vec<usize>, Error> {
        let is_named = |patch: &Patch, name: &String| {
            !patch.is_constraint() && (patch.name() == name || patch.groups().contains(name))
        };
        if let Some(name) = self
            .fields
            .patches
            .iter()
            .find(|name| !patches.iter().any(|patch| is_named(patch, name)))
        {
            let known: Vec<_> =
                patches.iter().filter(|patch| !patch.is_constraint()).map(Patch::name).collect();
            return Err(self.fault(format!(
                "there is no patch {name} that can hold values; name some of {}",
                known.join(", ")
            )));
        }
        Ok((0..patches.len())
            .filter(|&index| self.fields.patches.iter().any(|name| is_named(&patches[index], name)))
            .collect())
    }

    fn stage_values(
        &self,
        link: &Link<'_>,
        patches: &[Patch],
        alpha: &[f64],
        distances: Option<&[f64]>,
        wet: &[WetPatch],
    ) -> Result<StagedFields, Error> {
        let (mut fields, mut staged) = (Vec::new(), StagedFields::default());
        if let Some(name) = &self.fields.fraction {
            let stored = self.read_stored(link, name)?;
            link.agree(
                self.check_count(name, alpha)
                    .and(self.check_takes_fractions(name, stored.as_ref())),
            )?;
            fields.push(Assignment {
                patches: wet.to_vec(),
                is_fraction: true,
                ..Assignment::new(name, stored, 1, alpha.into())
            });
        }
        if let Some(name) = &self.fields.distance {
            let distances = distances.unwrap_or_default();
            link.agree(self.check_count(name, distances))?;
            fields.push(Assignment {
                metres: 1,
                ..Assignment::new(name, self.read_stored(link, name)?, 1, distances.into())
            });
        }
        for setting in &self.fields.settings {
            let stored = self.read_stored(link, &setting.name)?;
            fields.push(link.agree(self.mixed(setting, stored, patches, alpha, wet))?);
        }

        for (index, _) in wet {
            let patch = &patches[*index];
            let takes_none = |field: &Assignment<'_>| {
                field.stored.is_none()
                    || field.condition(patch).is_some_and(|condition| has_no_value(&condition))
            };
            if fields.iter().filter(|field| field.is_written(*index)).all(takes_none) {
                staged.warnings.push(format!("no field's condition on the patch {} takes a value, so it was left as it is; make one fixedValue first", patch.name()));
            }
            for field in fields.iter_mut().filter(|field| takes_none(field)) {
                field.patches.retain(|(own, _)| own != index);
            }
        }
        for field in fields {
            self.stage_assignment(link, patches, field, &mut staged)?;
        }
        self.stage_cell_set(
            link,
            (0..alpha.len()).filter(|&cell| alpha[cell].fract() != 0.0),
            &mut staged,
        )?;
        Ok(staged)
    }

    fn mixed<'a>(
        &self,
        Setting { name, inside, outside }: &'a Setting,
        stored: Option<StoredField>,
        patches: &[Patch],
        alpha: &[f64],
        wet: &[WetPatch],
    ) -> Result<Assignment<'a>, Error> {
        self.check_count(name, alpha)?;
        let components = stored.as_ref().map_or(inside.len(), StoredField::components);
        if let Some(value) = [inside]
            .into_iter()
            .chain(outside)
            .find(|value| value.len() != components || value.is_empty())
        {
            let given = value.len();
            return Err(self.fault(format!("the field {name} has {components} numbers in each cell, but was given {given}; write a vector as (1 0 0)")));
        }
        let cells = match (outside, &stored) {
            (Some(outside), _) => outside.repeat(alpha.len()),
            (None, Some(stored)) => stored.values()?,
            (None, None) => {
                let near = self.near_name(name);
                return Err(self.fault(format!("there is no field {name} to keep outside the phase; to create it, give that value too ({name}=INSIDE:OUTSIDE){near}")));
            }
        };
        let mix_all = |mut values: Vec<f64>, alpha: &[f64]| {
            values
                .chunks_mut(components)
                .zip(alpha)
                .for_each(|(value, &alpha)| mix(value, alpha, inside));
            values
        };
        let is_fraction = inside[..] == [1.0]
            && outside.as_deref() == Some(&[0.0])
            && stored.as_ref().is_some_and(|stored| stored.is_dimensionless().unwrap_or(false));
        let mut field =
            Assignment { is_fraction, ..Assignment::new(name, stored, components, cells.into()) };
        for (index, wet) in wet {
            let held = match outside {
                Some(outside) => outside.repeat(wet.len()),
                None => field.held(self.mesh(), &patches[*index])?,
            };
            field.patches.push((*index, mix_all(held, wet)));
        }
        Ok(Assignment { cells: mix_all(field.cells.into_owned(), alpha).into(), ..field })
    }

    fn check_count(&self, name: &str, values: &[f64]) -> Result<(), Error> {
        let (given, count) = (values.len(), self.mesh().cell_count());
        (given == count).then_some(()).ok_or_else(|| {
            self.fault(format!("the field {name} got {given} values for {count} cells; use an immersion by this part's own immerser"))
        })
    }

    fn check_takes_fractions(&self, name: &str, stored: Option<&StoredField>) -> Result<(), Error> {
        let Some(stored) = stored else { return Ok(()) };
        let fault = match stored.components() {
            1 if stored.is_dimensionless().unwrap_or(true) => return Ok(()),
            1 => "has dimensions",
            _ => "is no volScalarField",
        };
        Err(self.fault(format!("the field {name} {fault}, so it cannot hold a fraction; give it values instead, with --set {name}=INSIDE:OUTSIDE")))
    }
}
