//! Where a field is read from and written to.

use std::path::PathBuf;

use mesh_core::Mesh;

use super::create::blank_field;
use super::find::has_patch_lists;
use super::{Field, Rank, StoredField, edit};
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::{Case, Patch, StagedField, file};
use crate::source::Source;

impl Case {
    /// Reads the file that [`Case::find_field`] finds, for `mesh`, which is this case's mesh.
    #[doc(hidden)]
    pub fn read_stored_field(
        &self,
        mesh: &impl Mesh,
        name: &str,
    ) -> Result<Option<StoredField>, Error> {
        let Some(path) = self.find_field(name)? else { return Ok(None) };
        StoredField::parse(Source::read(&path)?, &self.surroundings(), mesh.cell_count()).map(Some)
    }

    /// Reads a scalar field's value in each cell of `mesh`, which is this case's mesh.
    /// Gives none if [`Case::find_field`] finds no file.
    ///
    /// # Errors
    /// If the file is damaged, is no `volScalarField`, or has another number of values.
    pub fn read_field(&self, mesh: &impl Mesh, name: &str) -> Result<Option<Vec<f64>>, Error> {
        let Some(field) = self.read_stored_field(mesh, name)? else { return Ok(None) };
        field.check_is(Rank::SCALAR)?;
        field.values().map(Some)
    }

    /// Writes a field on `mesh`, which is this case's mesh, and returns the file's path.
    ///
    /// The file that [`Case::find_field`] finds keeps its format, its compression and every byte
    /// that need not change; patches that use `$internalField` keep the old uniform value. If there
    /// is none, the field is created in the form that `controlDict` asks for, with `zeroGradient`
    /// on all but constraint patches. A failure leaves the old file whole. A link is replaced, and
    /// the file that it points to is left alone. The values are those that a solver is to see, so a
    /// `referenceLevel` is taken from them.
    ///
    /// # Errors
    /// If [`Case::check_target`] refuses, the values do not fit the mesh or are not finite, the old
    /// file is damaged or no `volScalarField`, or the new one cannot be written.
    pub fn write_field(&self, mesh: &impl Mesh, field: &Field) -> Result<PathBuf, Error> {
        let staged = self.stage_field(mesh, field)?;
        let path = staged.path().to_owned();
        staged.commit().map(|()| path)
    }

    /// Writes a field as [`Case::write_field`] does, but does not yet rename the new file into
    /// place.
    ///
    /// # Errors
    /// As [`Case::write_field`].
    pub fn stage_field(&self, mesh: &impl Mesh, field: &Field) -> Result<StagedField, Error> {
        self.stage_field_over(mesh, field, None)
    }

    /// Stages a field as [`Case::stage_field`] does. If `known` was read from the field's current
    /// file, that file is not read again.
    #[doc(hidden)]
    pub fn stage_field_over(
        &self,
        mesh: &impl Mesh,
        field: &Field,
        known: Option<&StoredField>,
    ) -> Result<StagedField, Error> {
        self.check_mesh_is_current()?;
        self.check_target(field.name)?;
        let path = self.find_field(field.name)?;
        let known = known.filter(|known| Some(known.path()) == path.as_deref());
        let read = if known.is_none() { self.read_stored_field(mesh, field.name)? } else { None };
        let folder = self.region_folder(&self.folder, &self.field_instance()?);
        let (patches, surroundings) = (self.read_patches()?, self.surroundings());
        let rank = check_values(field, mesh.cell_count(), &patches)
            .map_err(|message| Error::new(&folder.join(field.name), ErrorKind::Invalid, message))?;

        let old = match known.or(read.as_ref()) {
            Some(old) => old,
            None => {
                let controls = self.controls();
                let bytes = blank_field(field, rank, &patches, controls.binary).into_bytes();
                let path = folder.join(field.name);
                let blank = Source { path, bytes, gzipped: controls.compressed };
                &StoredField::parse(blank, &surroundings, mesh.cell_count())?
            }
        };
        old.check_is(if field.components == Some(old.components()) { old.rank } else { rank })?;
        if !old.path().starts_with(&self.folder) && has_patch_lists(old) {
            let message = "its patches hold lists for the whole mesh; decompose it first with `decomposePar -fields`";
            return Err(Error::new(old.path(), ErrorKind::Unsupported, message));
        }
        let stage = |field: &Field| {
            let splices = edit(old, field, &patches, &surroundings)?;
            if file::find(&folder, field.name).as_deref() == Some(old.path())
                && splices.change_nothing()
            {
                return Ok(StagedField::unchanged(old.path()));
            }
            StagedField::write(&folder, field.name, old.source.gzipped, |out| splices.write(out))
        };
        let Some(level) = old.reference_level()? else { return stage(field) };
        let lower = |values: &[f64]| -> Vec<f64> {
            values.iter().zip(level.iter().cycle()).map(|(value, level)| value - level).collect()
        };
        let cells = lower(field.values);
        let faces =
            Vec::from_iter(field.patch_values.iter().map(|&(name, values)| (name, lower(values))));
        let patch_values = faces.iter().map(|(name, values)| (*name, &values[..])).collect();
        stage(&Field { values: &cells, patch_values, ..*field })
    }

    /// Checks that a polyMesh folder that the user named is the one from which a solver would
    /// start.
    fn check_mesh_is_current(&self) -> Result<(), Error> {
        let Some(named) = &self.named_mesh else { return Ok(()) };
        let solvers = Self { named_mesh: None, ..self.clone() }.find_mesh_file("points")?;
        let real = |path: Option<PathBuf>| path?.canonicalize().ok();
        if real(solvers) == real(file::find(named, "points")) {
            return Ok(());
        }
        let message = "this is not the mesh that a solver would start from; to write a field, name the case's folder";
        Err(Error::new(named, ErrorKind::WrongRole, message))
    }
}

fn check_values(field: &Field, cell_count: usize, patches: &[Patch]) -> Result<Rank, String> {
    let components = field.components.unwrap_or(1);
    let rank = Rank::with_components(components)
        .ok_or_else(|| format!("no field has {components} components; give 1, 3, 6 or 9"))?;
    let check = |values: &[f64], count: usize, items: &str| {
        if values.len() != count * components {
            let each =
                if components > 1 { format!(" of {components} components") } else { String::new() };
            return Err(format!("{} values were given for {count} {items}{each}", values.len()));
        }
        // Without an early exit the test runs in vector lanes.
        if values.iter().fold(true, |finite, value| finite & value.is_finite()) {
            return Ok(());
        }
        let index = values.iter().take_while(|value| value.is_finite()).count();
        Err(format!("value {index} of those for the {items} is not finite"))
    };
    check(field.values, cell_count, "cells")?;
    field.patch_values.iter().try_for_each(|(name, values)| {
        let shown = quoted(name.as_bytes());
        let patch = patches.iter().find(|patch| patch.name() == *name);
        let patch = patch.ok_or(format!("the mesh has no patch {shown}"))?;
        check(values, patch.faces().len(), &format!("faces of the patch {shown}"))
    })?;
    Ok(rank)
}
