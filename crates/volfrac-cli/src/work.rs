//! What each rank does once its inputs are read. A mesh that is not decomposed has one rank.
//!
//! Every step that can fail on one rank alone ends in `agree`, so that none is left waiting.

use std::path::Path;
use std::time::Instant;

use volfrac::files::{CasePart, SetFields, StagedFields};
use volfrac::internal::exchange_numbers;
use volfrac::io::foam::Case;
use volfrac::ranks::{Communicator, agree};
use volfrac::{Amount, Blended, Extent, Immerser, Immersion, Mesh, Phase};

use crate::arguments::{Arguments, Distance, Method};
use crate::columns::Values;
use crate::failure::Failure;
use crate::guard;
use crate::input::{AnyMesh, Input};
use crate::planar::Dimensions;
use crate::progress::Progress;
use crate::summary::Summary;
use crate::surfaces::Surfaces;
use crate::tables::{self, Table};
use crate::values::Format;

pub struct Work<'a, C> {
    pub arguments: &'a Arguments,
    pub surfaces: &'a Surfaces,
    pub input: Input<'a>,
    pub ranks: &'a C,
    pub progress: &'a Progress,
}

impl<'a, C: Communicator> Work<'a, C> {
    /// `start` is when the reading began.
    pub fn run(&self, start: Instant) -> Result<Summary, Failure> {
        let Self { arguments, input, ranks, surfaces, .. } = *self;
        agree(
            ranks,
            guard::check_case(arguments, input, surfaces)
                .and_then(|()| tables::check(arguments, input)),
        )?;
        let mut summary = Summary { ranks: ranks.size(), ..Summary::default() };
        summary.warnings.extend(input.warnings().iter().map(ToString::to_string));
        let read = Instant::now();

        self.progress.stage("immersing");
        let mut immerser = self.immerser()?;
        let dimensions =
            Dimensions::new(arguments, input, &immerser, &surfaces.confined(surfaces.phase()))?;
        match dimensions {
            Dimensions::Two([point, normal]) => immerser = immerser.with_section(point, normal)?,
            _ => summary.surface_volume = surfaces.enclosed_volume(),
        }
        let immersed = match (input, &surfaces.dictionary) {
            (Input::Case(part), Some(dictionary)) => {
                self.apply(&immerser, part, dictionary, &mut summary)?
            }
            _ => self.fill(&immerser, dimensions, &mut summary)?,
        };
        summary.seconds =
            [read - start, immersed - read, immersed.elapsed()].map(|time| time.as_secs_f64());
        Ok(summary)
    }

    /// Does what the dictionary says, and returns when the writing began.
    fn apply(
        &self,
        immerser: &Immerser<&C>,
        part: &CasePart,
        dictionary: &SetFields,
        summary: &mut Summary,
    ) -> Result<Instant, Failure> {
        let applied = dictionary.apply(part, immerser, self.arguments.choice())?;
        summary.warnings.extend_from_slice(applied.warnings());
        self.check_strict(summary)?;
        summary.volume = applied.volume();
        summary.integrals =
            applied.integrals().map(|(name, sum)| (name.to_owned(), sum.to_vec())).collect();
        let (immersed, alpha) = (Instant::now(), applied.alpha().to_vec());

        self.progress.stage("writing");
        self.write(immerser, &Table::new(&alpha), applied.stage(immerser)?, summary)?;
        Ok(immersed)
    }

    /// The same for the phase that the arguments describe.
    fn fill(
        &self,
        immerser: &Immerser<&C>,
        dimensions: Dimensions,
        summary: &mut Summary,
    ) -> Result<Instant, Failure> {
        let Self { arguments, input, .. } = *self;
        let (phase, immersion) = self.immerse(immerser, summary)?;
        self.report_warnings(&immersion, summary)?;
        let is_exact = arguments.method == Method::Smci && !arguments.whole_cells;
        let variation = dimensions.warning(immerser, &phase, is_exact.then_some(&immersion));
        // A shape may be shorthand for its section, but a file was drawn in three dimensions.
        match arguments.sources().map(|source| source.file().is_some()).min() {
            Some(true) => summary.notes.extend(variation),
            _ => summary.warnings.extend(variation),
        }
        let blended = match input {
            Input::Case(part) => Some((part, immerser.blend(&immersion, part.blend())?)),
            Input::Mesh { .. } => None,
        };
        let immersed = Instant::now();

        self.progress.stage("writing");
        let moments = arguments.moments.then(|| immerser.moments(&immersion)).transpose()?;
        let (table, staged) = match &blended {
            Some((part, blended)) => {
                report_blend(blended, summary);
                let staged = part.stage_phase(immerser, &phase, &immersion, blended)?;
                (Table::new(blended.alpha()), staged)
            }
            None => {
                summary.volume = immersion.volume();
                (self.table_of(&immersion), StagedFields::default())
            }
        };
        let table =
            Table { distances: immersion.cell_distances(), moments: moments.as_ref(), ..table };
        self.write(immerser, &table, staged, summary)?;
        Ok(immersed)
    }

    /// On a grid it has no array of all cells.
    fn table_of<'i>(&self, immersion: &'i Immersion) -> Table<'i> {
        let alpha = match self.input.grid() {
            Some(_) if self.arguments.output.is_empty() => Values::Stored(Vec::new().into()),
            Some(grid) => Values::fractions(grid, immersion),
            None => Values::Stored(immersion.alpha().into()),
        };
        Table { alpha, cut_cells: immersion.cut_cells().len(), distances: None, moments: None }
    }

    fn immerser(&self) -> Result<Immerser<'a, &'a C>, Failure> {
        let Self { arguments, input, ranks, progress, .. } = *self;
        let immerser = match (input, input.mesh()) {
            (Input::Case(part), _) => part.immerser(ranks)?,
            (_, AnyMesh::Grid(grid)) => Immerser::new(grid)?.with_ranks(ranks, [])?,
            (_, AnyMesh::Listed(mesh)) => Immerser::new(mesh)?.with_ranks(ranks, [])?,
        };
        let mut immerser = immerser.with_periods(&arguments.period)?;
        if let Some(distance) = arguments.distance {
            immerser = immerser.with_cell_distances(match distance {
                Distance::Band => Extent::Band,
                Distance::Full => Extent::Everywhere,
            });
        }
        if arguments.moments {
            immerser = immerser.with_moments();
        }
        if arguments.whole_cells {
            immerser = immerser.with_whole_cells();
        }
        if progress.is_shown() {
            immerser = immerser.with_progress(|done, total| progress.count(done, total));
        }
        Ok(immerser)
    }

    fn immerse(
        &self,
        immerser: &Immerser<&C>,
        summary: &mut Summary,
    ) -> Result<(Phase<'a>, Immersion), Failure> {
        let arguments = self.arguments;
        let named = |error| match error {
            volfrac::Error::Mesh(error) => Failure::about(self.input.path().display(), error),
            error => error.into(),
        };
        let mut phase = self.surfaces.phase();
        let amount = arguments
            .fill_volume
            .map(Amount::Volume)
            .or(arguments.fill_fraction.map(Amount::Fraction));
        if let Some((amount, up)) = amount.zip(arguments.up) {
            let container = self.surfaces.confined(phase.clone());
            let filling = immerser.fill_within(container, up, amount).map_err(named)?;
            summary.fill = Some([filling.level(), filling.capacity()]);
            phase = phase.intersection(filling.plane());
        }
        if arguments.invert {
            phase = phase.complement();
        }
        let phase = self.surfaces.confined(phase);
        let immersion = immerser.immerse(&phase, arguments.choice()).map_err(named)?;
        Ok((phase, immersion))
    }

    /// The edges are written first, since they show why `--strict` refuses.
    fn report_warnings(&self, immersion: &Immersion, summary: &mut Summary) -> Result<(), Failure> {
        if let Some(path) = &self.arguments.edges {
            let written = if self.ranks.rank() == 0 {
                tables::write_edges(path, immersion.warnings())
            } else {
                Ok(())
            };
            agree(self.ranks, written)?;
            summary.files.push(path.clone());
        }
        let (notes, warnings): (Vec<_>, Vec<_>) =
            immersion.warnings().iter().partition(|warning| warning.is_note());
        summary.notes.extend(notes.into_iter().map(|note| self.surfaces.describe(note)));
        let warnings = warnings.into_iter().map(|warning| self.surfaces.describe(warning));
        summary
            .warnings
            .extend(warnings.chain(self.surfaces.missing_periods(&self.arguments.period)));
        self.check_strict(summary)
    }

    /// Warnings about how the options suit the case come later, and pass.
    fn check_strict(&self, summary: &Summary) -> Result<(), Failure> {
        if self.arguments.strict && !summary.warnings.is_empty() {
            return Err(Failure::Other(format!(
                "--strict refuses what would otherwise be a warning: {}",
                summary.warnings.join("; also ")
            )));
        }
        Ok(())
    }

    /// No field is replaced before all else has been written, on all ranks.
    fn write(
        &self,
        immerser: &Immerser<&C>,
        table: &Table,
        staged: StagedFields,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let Self { arguments, input, ranks, .. } = *self;
        let cells = match input.mesh() {
            AnyMesh::Grid(grid) => grid.cell_count(),
            AnyMesh::Listed(mesh) => mesh.cell_count(),
        };
        [summary.cells, summary.cut_cells] = [cells, table.cut_cells].map(|count| {
            exchange_numbers(ranks, &vec![vec![count as f64]; ranks.size()])
                .concat()
                .iter()
                .sum::<f64>() as u64
        });
        summary.warnings.extend_from_slice(staged.warnings());
        summary.notes.extend_from_slice(staged.notes());
        summary.fields.extend(staged.paths().map(Path::to_owned));
        if let Some(case) = input.case().filter(|_| !summary.fields.is_empty()) {
            summary.notes.extend(summary.fields.iter().find_map(|path| lone_copy_note(case, path)));
            if case.processors().is_ok() {
                let note = "the processor folders keep their old fields; pass --decomposed to set \
                            those, or run `decomposePar -fields`";
                summary.notes.push(note.to_owned());
            }
        }
        table.write(&arguments.output, input, ranks)?;
        summary.files.extend(arguments.output.iter().map(|output| output.path.clone()));
        if arguments.writes(Format::Npy) && (arguments.distance.is_some() || arguments.moments) {
            let note = "a .npy file holds the fractions alone, without distances or moments";
            summary.notes.push(note.to_owned());
        }
        if let Some((path, moments)) = arguments.wet_faces.as_ref().zip(table.moments) {
            tables::write_wet_faces(path, moments, arguments.wet_centroids)?;
            summary.files.push(path.clone());
        }
        Ok(staged.commit(immerser)?)
    }
}

fn report_blend(blended: &Blended<'_>, summary: &mut Summary) {
    summary.volume = blended.volume();
    if blended.was_already_held() {
        summary.notes.push(
            "every cell of the field already holds this much, so nothing was added".to_owned(),
        );
    }
    if let cells @ 1.. = blended.guessed_cells() {
        summary.warnings.push(format!(
            "--exclude-field had to guess in {cells} cells that both the phase and an excluded field cut; for the exact result take the other bodies away with --minus, or list all as regions for --dict"
        ));
    }
}

/// A reminder, if the field will be the first of a template folder's files to reach the time folder.
fn lone_copy_note(case: &Case, target: &Path) -> Option<String> {
    let name = target.file_name()?.to_str()?.trim_end_matches(".gz");
    let source = case.find_field(name).ok()??;
    let (from, to) = (source.parent()?, target.parent()?);
    let is_visible =
        |entry: std::fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_empty = !std::fs::read_dir(to).ok()?.flatten().any(is_visible);
    (from != to && is_empty).then(|| {
        let (from, to) = (from.display(), to.display());
        format!("{to} had no fields; a solver needs the others too: `cp -rn {from}/. {to}` copies them and keeps this one")
    })
}
