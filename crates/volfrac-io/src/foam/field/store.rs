//! Where a field is read from and written to.

use std::path::PathBuf;

use mesh_core::Mesh;

use super::create::blank_field;
use super::{Field, FieldFile, edit};
use crate::error::{Error, ErrorKind, quoted};
use crate::foam::file::is_word;
use crate::foam::{Case, Patch, StagedField, file};
use crate::source::Source;

impl Case {
    /// The file that a field is read from: `NAME` in the folder of [`Case::time`], else `NAME.orig`
    /// there, else `0.orig/NAME`, each perhaps gzipped. A processor folder falls back on the whole
    /// case's files.
    ///
    /// # Errors
    /// If `name` cannot be a field's name, or the time is not known.
    pub fn find_field(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        if !is_word(name) || name.ends_with(".gz") || name.ends_with(".orig") {
            let message = format!(
                "{} is not a field's name; give the bare name, such as alpha.water",
                quoted(name.as_bytes())
            );
            return Err(Error::new(&self.folder, ErrorKind::Invalid, message));
        }
        let time = self.time()?;
        let places = [
            (time.clone(), name.to_owned()),
            (time.clone(), format!("{name}.orig")),
            (format!("{time}.orig"), name.to_owned()),
            ("0.orig".to_owned(), name.to_owned()),
        ];
        Ok([self.folder.clone(), self.undivided_folder()].iter().find_map(|case| {
            places
                .iter()
                .find_map(|(instance, name)| file::find(&self.region_folder(case, instance), name))
        }))
    }

    /// Reads a scalar field's value in each cell of `mesh`, which is this case's mesh.
    /// Gives none if [`Case::find_field`] finds no file.
    ///
    /// # Errors
    /// If the file is damaged, is no `volScalarField`, or has another number of values.
    pub fn read_field(&self, mesh: &impl Mesh, name: &str) -> Result<Option<Vec<f64>>, Error> {
        let Some(path) = self.find_field(name)? else { return Ok(None) };
        let source = Source::read(&path)?;
        FieldFile::parse(&source)?
            .values(mesh.cell_count())
            .map(Some)
            .map_err(|fault| source.error(fault))
    }

    /// Writes a field on `mesh`, which is this case's mesh, and returns the file's path.
    ///
    /// The file that [`Case::find_field`] finds keeps its format, its compression and every byte
    /// that need not change; patches that use `$internalField` keep the old uniform value. If there
    /// is none, the field is created in the form that `controlDict` asks for, with `zeroGradient`
    /// on all but constraint patches. A failure leaves the old file whole.
    ///
    /// # Errors
    /// If the values do not fit the mesh or are not finite, the old file is damaged or no
    /// `volScalarField`, or the new one cannot be written.
    pub fn write_field(&self, mesh: &impl Mesh, field: &Field) -> Result<PathBuf, Error> {
        let staged = self.stage_field(mesh, field)?;
        let path = staged.path().to_owned();
        staged.commit().map(|()| path)
    }

    /// All of [`Case::write_field`] but its last step, the renaming.
    ///
    /// # Errors
    /// As [`Case::write_field`].
    pub fn stage_field(&self, mesh: &impl Mesh, field: &Field) -> Result<StagedField, Error> {
        self.check_mesh_is_current()?;
        let old = self.find_field(field.name)?;
        let folder = self.region_folder(&self.folder, &self.time()?);
        let patches = self.read_patches()?;
        check_values(field, mesh.cell_count(), &patches)
            .map_err(|message| Error::new(&folder.join(field.name), ErrorKind::Invalid, message))?;

        let source = match old {
            Some(path) => Source::read(&path)?,
            None => {
                let controls = self.controls().unwrap_or_default();
                let bytes = blank_field(field, &patches, controls.binary).into_bytes();
                Source { path: folder.join(field.name), bytes, gzipped: controls.compressed }
            }
        };
        let parsed = FieldFile::parse(&source)?;
        if !source.path.starts_with(&self.folder) && parsed.has_patch_lists() {
            let message = "its patches hold lists for the whole mesh; decompose it first with `decomposePar -fields`";
            return Err(Error::new(&source.path, ErrorKind::Unsupported, message));
        }
        StagedField::write(&folder, field.name, source.gzipped, |out| {
            edit(out, &parsed, field, &patches)
        })
    }

    /// A polyMesh folder named by itself may not be the one that the solver reads the field with.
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

fn check_values(field: &Field, cell_count: usize, patches: &[Patch]) -> Result<(), String> {
    let check = |values: &[f64], count: usize, items: &str| {
        if values.len() != count {
            return Err(format!("{} values were given for {count} {items}", values.len()));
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
        let patch = patches
            .iter()
            .find(|patch| patch.name() == *name)
            .ok_or(format!("the mesh has no patch {shown}"))?;
        check(values, patch.faces().len(), &format!("faces of the patch {shown}"))
    })
}
