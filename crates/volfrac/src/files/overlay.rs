//! The regions of a dictionary laid over each other, field by field.

use mesh_core::FaceId;
use volfrac_io::foam::set_fields::{Region, SetFields, Target, Value};
use volfrac_io::foam::{Patch, StoredField};

use super::CasePart;
use super::assignment::{Assignment, has_no_value, mix};
use super::cover::Cover;
use super::regions::{Resolver, Surfaces};
use crate::context::Context;
use crate::geometry::tolerance::{SWELL, TIE};
use crate::phase::Phase;
use crate::pipeline::faces::{holds_face_centres, wet_fractions};
use crate::pipeline::layers::{Alone, Shares, cell_shares, dense, shares, stack, uncovered_cells};
use crate::ranks::Link;
use crate::{Error, Warning};

/// A region by itself.
pub(super) struct Layer<'a> {
    values: &'a [Value],
    /// It is asked only about cells or faces of which the region has a part.
    phase: Phase<'a>,
    is_confined: bool,
    reach: Reach,
}

enum Reach {
    Cells(Shares),
    /// For each patch that it sets, on any rank; the faces are numbered within their patch.
    Faces(Vec<Option<Shares>>),
}

/// Its methods speak to the other ranks.
pub(super) struct Overlay<'r, 'a> {
    pub(super) entries: &'a SetFields,
    pub(super) part: &'a CasePart,
    pub(super) context: &'r Context<'r>,
    pub(super) link: &'r Link<'r>,
    pub(super) patches: Vec<Patch>,
    pub(super) layers: Vec<Layer<'a>>,
    pub(super) warnings: Vec<String>,
    /// The cells in which some field is mixed.
    pub(super) cut: Vec<bool>,
}

impl<'a> Overlay<'_, 'a> {
    pub(super) fn add_layers(
        &mut self,
        region: &'a Region,
        surfaces: &'a Surfaces,
    ) -> Result<(), Error> {
        let Self { part, context, link, ref patches, .. } = *self;
        let resolver =
            Resolver { part, context, link, patches, surfaces, target: region.target, swell: 0.0 };
        let mut cover = resolver.cover(&region.source)?;
        let mut reaches =
            vec![match region.target {
                Target::Cells => Reach::Cells(self.cells(region, &cover)?),
                Target::Faces => {
                    let swell = SWELL * context.bounds.magnitude();
                    Reach::Faces(self.faces(&mut cover, || {
                        Resolver { swell, ..resolver }.cover(&region.source)
                    })?)
                }
            }];
        let empty = match &reaches[0] {
            Reach::Cells(shares) => (link.count(shares.len()) == 0).then_some("cell"),
            Reach::Faces(patches) => {
                patches.iter().all(Option::is_none).then_some("face of a patch")
            }
        };
        self.warnings.extend(empty.map(|item| {
            format!("{}: it covers no {item}; check its position, units or names", region.name)
        }));

        let phase = cover.phase.unwrap_or_else(Phase::empty);
        // setAlphaField also gives every patch its wet fractions.
        if self.entries.is_fraction {
            let wet = wet_fractions(context, link, &phase, &self.open_faces())?;
            reaches.push(Reach::Faces(
                self.by_patch(wet).into_iter().map(|wet| Some(shares(wet))).collect(),
            ));
        }
        self.layers.extend(reaches.into_iter().map(|reach| Layer {
            values: &region.values,
            phase: phase.clone(),
            is_confined: cover.dropped.is_some(),
            reach,
        }));
        Ok(())
    }

    fn cells(&mut self, region: &Region, cover: &Cover<'_>) -> Result<Shares, Error> {
        let found = cover.phase.as_ref().map(|phase| cell_shares(self.context, self.link, phase));
        let (own, warnings) = found.transpose()?.unwrap_or_default();
        // A part of a region may well miss the mesh.
        let warnings = warnings.iter().filter(|warning| {
            !matches!(
                warning,
                Warning::MissesMesh { scale: None, .. } | Warning::MissesPlane { .. }
            )
        });
        self.warnings.extend(warnings.map(|warning| format!("{}: {warning}", region.name)));
        if cover.selected.is_none() && cover.dropped.is_none() {
            return Ok(own);
        }
        let own = dense(&own, self.cut.len()).into_iter().enumerate();
        Ok(shares(own.map(|(cell, share)| cover.share(cell, share))))
    }

    /// A patch is set only if the region holds the centre of one of its faces: a box around an inlet
    /// also has a strip of the walls beside it, which are not meant.
    fn faces(
        &self,
        cover: &mut Cover<'a>,
        swollen: impl FnOnce() -> Result<Cover<'a>, Error>,
    ) -> Result<Vec<Option<Shares>>, Error> {
        let (faces, context, link) = (self.open_faces(), self.context, self.link);
        let (mut holds, mut wet) = (vec![false; faces.len()], vec![0.0; faces.len()]);
        if let Some(phase) = &cover.phase {
            holds = holds_face_centres(context, link, phase, &faces)?;
            if !context.whole_cells {
                wet = wet_fractions(context, link, phase, &faces)?;
                // A region that only touches a patch from outside wets none of it.
                let touched = holds.iter().zip(&wet).filter(|&(&holds, &wet)| holds && wet == 0.0);
                if link.count(touched.count()) > 0 {
                    let swollen = cover.phase.insert(swollen()?.phase.unwrap_or_else(Phase::empty));
                    wet = wet_fractions(context, link, swollen, &faces)?;
                    wet.iter_mut()
                        .filter(|wet| (**wet - wet.round()).abs() < TIE)
                        .for_each(|wet| *wet = wet.round());
                }
            }
        }
        for ((face, holds), wet) in faces.iter().zip(&mut holds).zip(&mut wet) {
            *wet = cover.share(face.index(), if *holds && *wet == 0.0 { 1.0 } else { *wet });
            *holds = cover.share(face.index(), (*holds).into()) == 1.0;
        }
        let are_set =
            self.by_patch(holds).iter().map(|holds| u8::from(holds.contains(&true))).collect();
        let patches = link.union_of_bits(are_set).into_iter().zip(self.by_patch(wet));
        Ok(patches.map(|(is_set, wet)| (is_set == 1).then(|| shares(wet))).collect())
    }

    /// Those of the patches that can hold values of their own.
    fn open_faces(&self) -> Vec<FaceId> {
        self.patches
            .iter()
            .filter(|patch| !patch.is_constraint())
            .flat_map(Patch::faces)
            .map(FaceId::new)
            .collect()
    }

    /// Deals out what is known of the [`open_faces`](Self::open_faces).
    fn by_patch<T>(&self, values: Vec<T>) -> Vec<Vec<T>> {
        let mut values = values.into_iter();
        let count = |patch: &Patch| if patch.is_constraint() { 0 } else { patch.faces().len() };
        self.patches.iter().map(|patch| values.by_ref().take(count(patch)).collect()).collect()
    }

    /// The fraction of each cell that any region covers.
    pub(super) fn covered(&mut self) -> Result<Vec<f64>, Error> {
        let layers: Vec<_> = self.layers.iter().filter_map(Layer::of_cells).collect();
        let (_, room) = stack(self.link, self.cut.len(), &layers, |_, uncovered, cells| {
            uncovered_cells(self.context, self.link, uncovered, cells, &mut Vec::new())
        })?;
        Ok(room.into_iter().map(|room| 1.0 - room).collect())
    }

    /// `None` if the case lacks it.
    pub(super) fn field(&mut self, name: &'a str) -> Result<Option<Assignment<'a>>, Error> {
        let Self { entries, part, context, link, .. } = *self;
        let mut stored = part.read_stored(link, name)?;
        let is_constant = link.count(stored.is_some().into()) == 0;
        if is_constant {
            stored = link.agree(
                part.case().in_constant().read_stored_field(part.mesh(), name).map_err(Error::from),
            )?;
        }
        if link.count(stored.is_some().into()) == 0 {
            self.warnings.push(format!(
                "the case has no field {name}, so it was skipped{}",
                part.near_name(name)
            ));
            return Ok(None);
        }
        let lacking = || {
            part.fault(format!(
                "the field {name} is missing from this processor folder; decompose the case again"
            ))
        };
        let stored = link.agree(stored.ok_or_else(lacking))?;
        let all = || {
            entries
                .defaults
                .iter()
                .chain(entries.regions.iter().flat_map(|region| &region.values))
                .filter(|value| value.field == name)
        };
        let components = stored.components();
        let misfit = all().find(|value| value.components.len() != components).map(|value| {
            let given = value.components.len();
            part.fault(format!("the field {name} has {components} numbers in each cell, but the dictionary gives it {given}; correct its type there"))
        });
        link.agree(misfit.map_or(Ok(()), Err))?;

        let (default, count) = (value_of(&entries.defaults, name), self.cut.len());
        let mut cells = link.agree(
            default.map_or_else(|| Ok(stored.values()?), |default| Ok(default.repeat(count))),
        )?;
        let of_cells = self
            .layers
            .iter()
            .filter_map(|layer| layer.of_cells().zip(value_of(layer.values, name)));
        let ((layers, values), mut warnings): ((Vec<_>, Vec<_>), _) =
            (of_cells.unzip(), Vec::new());
        let (shown, room) = stack(link, count, &layers, |_, uncovered, cells| {
            uncovered_cells(context, link, uncovered, cells, &mut warnings)
        })?;
        shown.iter().flatten().for_each(|&(cell, share)| self.cut[cell] |= share < 1.0);
        lay(&mut cells, &shown, &room, &values);
        self.warnings.extend(warnings.iter().map(|warning| format!("{name}: {warning}")));

        let sets_cells = default.is_some() || !layers.is_empty();
        let is_fraction = !layers.is_empty()
            && all().all(|value| matches!(value.components[..], [0.0..=1.0]))
            && is_dimensionless(&stored);
        let mut field = Assignment {
            is_fraction,
            is_constant,
            ..Assignment::new(name, Some(stored), components, cells.into())
        };
        for patch in 0..self.patches.len() {
            let values = self.patch(&field, patch, sets_cells)?;
            field.patches.extend(values.map(|values| (patch, values)));
        }
        Ok(Some(field))
    }

    /// The new values of a patch, if it gets any.
    fn patch(
        &self,
        field: &Assignment<'_>,
        index: usize,
        sets_cells: bool,
    ) -> Result<Option<Vec<f64>>, Error> {
        let (patch, mesh, link) = (&self.patches[index], self.part.mesh(), self.link);
        let condition = field.condition(patch).unwrap_or_default();
        let (follows, has_none) = (
            follows_cells(&condition) || self.entries.extrapolates(patch.name(), field.name),
            has_no_value(&condition),
        );
        // A rank that has none of the patch may know it by another condition.
        let has_faces = !patch.faces().is_empty();
        let bits = link.union_of_bits(vec![
            (has_faces && sets_cells && follows).into(),
            (has_faces && !has_none).into(),
        ]);
        let (follows, has_value) = (bits[0] == 1, bits[1] == 1);

        let (mut layers, mut values) = (Vec::new(), Vec::new());
        for (layer, value) in self
            .layers
            .iter()
            .filter_map(|layer| Some((layer, value_of(layer.values, field.name)?)))
        {
            match &layer.reach {
                Reach::Cells(_) if follows => (layers, values) = (Vec::new(), Vec::new()),
                Reach::Cells(_) => {}
                Reach::Faces(patches) => {
                    if let Some(shares) = patches[index].as_ref().filter(|_| !patch.is_constraint())
                    {
                        layers.push(layer.with(shares));
                        values.push(value);
                    }
                }
            }
        }
        if !has_value || (layers.is_empty() && !follows) {
            return Ok(None);
        }
        let (shown, room) = stack(link, patch.faces().len(), &layers, |_, uncovered, faces| {
            let faces: Vec<_> =
                faces.iter().map(|face| FaceId::new(patch.faces().start + face)).collect();
            wet_fractions(self.context, link, uncovered, &faces)
        })?;
        let mut faces = link.agree(match follows {
            _ if self.entries.is_fraction && !layers.is_empty() => Ok(vec![0.0; room.len()]),
            false if room.iter().any(|&room| room > 0.0) => field.held(mesh, patch),
            _ => Ok(field.beside(mesh, patch)),
        })?;
        // If the rest of the patch holds the default, so did the faces that an earlier run has mixed.
        if let Some(default) = value_of(&self.entries.defaults, field.name).filter(|_| !follows) {
            let uncovered =
                faces.chunks(default.len()).zip(&room).filter(|(_, room)| **room == 1.0);
            let others = uncovered.clone().filter(|(held, _)| *held != default).count();
            if [link.count(others), link.count(uncovered.count()).min(1)] == [0, 1] {
                faces = default.repeat(room.len());
            }
        }
        lay(&mut faces, &shown, &room, &values);
        Ok(Some(faces))
    }
}

impl Layer<'_> {
    fn with<'s>(&'s self, shares: &'s Shares) -> Alone<'s> {
        Alone { phase: &self.phase, shares, is_confined: self.is_confined }
    }

    fn of_cells(&self) -> Option<Alone<'_>> {
        let Reach::Cells(shares) = &self.reach else { return None };
        Some(self.with(shares))
    }
}

fn value_of<'v>(values: &'v [Value], field: &str) -> Option<&'v [f64]> {
    values.iter().rfind(|value| value.field == field).map(|value| &value.components[..])
}

fn is_dimensionless(stored: &StoredField) -> bool {
    stored.is_dimensionless().unwrap_or(false)
}

/// Whether `setFields` gives a patch the values of its cells. Fixed and mixed conditions keep their
/// own, but it takes those of waves, which it does not know, for calculated ones.
fn follows_cells(condition: &str) -> bool {
    const KINDS: &str = "calculated fixedgradient fixedflux contactangle overset cyclicami cyclicacmi wavealpha wavevelocity";
    let condition = condition.to_lowercase();
    KINDS.split(' ').any(|kind| condition.contains(kind))
}

/// Puts each layer's value on its shares of the `items`, which keep their own in the `room` left.
fn lay(items: &mut [f64], shown: &[Shares], room: &[f64], values: &[&[f64]]) {
    let mut filled = room.to_vec();
    for (shares, value) in shown.iter().zip(values) {
        for &(item, share) in shares {
            // A running mean, unlike a sum, leaves equal values as they are and never leaves their range.
            filled[item] += share;
            mix(&mut items[item * value.len()..][..value.len()], share / filled[item], value);
        }
    }
}
