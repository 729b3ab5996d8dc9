//! What each rank does once its inputs are read. A mesh that is not decomposed has one rank.
//!
//! Every step that can fail on one rank alone ends in `agree`, so that none is left waiting.

use std::path::Path;
use std::time::Instant;

use volfrac::internal::exchange_numbers;
use volfrac::io::foam::Case;
use volfrac::ranks::{Communicator, agree};
use volfrac::{Amount, Blend, Extent, Immerser, Immersion};

use crate::arguments::{Arguments, Distance};
use crate::failure::Failure;
use crate::guard;
use crate::input::Input;
use crate::progress::Progress;
use crate::summary::Summary;
use crate::surfaces::Surfaces;
use crate::tables::{self, Table};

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
        let Self { arguments, input, ranks, .. } = *self;
        agree(ranks, guard::check_case(arguments, input))?;
        let mut summary =
            Summary { surface_volume: self.surfaces.enclosed_volume(), ..Summary::default() };
        let read = Instant::now();

        self.progress.stage("immersing");
        let immerser = self.immerser()?;
        let immersion = self.immerse(&immerser, &mut summary)?;
        self.report_warnings(&immersion, &mut summary)?;
        let blended = match input {
            Input::Case(part) => immerser.blend(&immersion, part.blend())?,
            Input::Mesh { .. } => immerser.blend(&immersion, &Blend::default())?,
        };
        let immersed = Instant::now();

        self.progress.stage("writing");
        let volumes =
            if arguments.output.is_empty() { Vec::new() } else { input.mesh().cell_volumes() };
        let alpha = blended.alpha();
        let cut_cells = alpha.iter().filter(|&&alpha| 0.0 < alpha && alpha < 1.0).count();
        summary.volume = blended.volume();
        [summary.cells, summary.cut_cells] = [alpha.len(), cut_cells].map(|count| {
            exchange_numbers(ranks, &vec![vec![count as f64]; ranks.size()])
                .concat()
                .iter()
                .sum::<f64>() as u64
        });
        if blended.was_already_held() {
            summary.notes.push(
                "every cell of the field already holds this much, so nothing was added".to_owned(),
            );
        }

        let moments = arguments.moments.then(|| immerser.moments(&immersion)).transpose()?;
        let table = Table {
            volumes: &volumes,
            alpha,
            distances: immersion.cell_distances(),
            moments: moments.as_ref(),
        };
        self.write(&immerser, &table, &mut summary)?;
        summary.seconds =
            [read - start, immersed - read, immersed.elapsed()].map(|time| time.as_secs_f64());
        Ok(summary)
    }

    fn immerser(&self) -> Result<Immerser<'a, &'a C>, Failure> {
        let Self { arguments, input, ranks, progress, .. } = *self;
        let immerser = match input {
            Input::Case(part) => part.immerser(ranks)?,
            Input::Mesh { mesh, .. } => Immerser::new(mesh)?.with_ranks(ranks, [])?,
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
        if progress.is_shown() {
            immerser = immerser.with_progress(|done, total| progress.count(done, total));
        }
        Ok(immerser)
    }

    fn immerse(
        &self,
        immerser: &Immerser<&C>,
        summary: &mut Summary,
    ) -> Result<Immersion, Failure> {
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
        immerser.immerse(self.surfaces.confined(phase), arguments.choice()).map_err(named)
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
        summary.warnings =
            self.input.warnings().iter().map(ToString::to_string).chain(warnings).collect();
        summary.warnings.extend(self.surfaces.missing_periods(&self.arguments.period));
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
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let Self { arguments, input, ranks, .. } = *self;
        let mut staged = None;
        if let Input::Case(part) = input {
            let fields = staged.insert(part.stage(immerser, table.alpha, table.distances)?);
            for (name, path) in arguments.written_fields().zip(fields.paths()) {
                summary.notes.extend(lone_copy_note(part.case(), name, path));
                summary.fields.push(path.to_owned());
            }
            if !summary.fields.is_empty() && part.case().processors().is_ok() {
                let note = "the processor folders keep their old fields; pass --decomposed to set \
                            those, or run `decomposePar -fields`";
                summary.notes.push(note.to_owned());
            }
        }
        for output in &arguments.output {
            table.write(output, input, ranks)?;
            summary.files.push(output.path.clone());
        }
        if let Some((path, moments)) = arguments.wet_faces.as_ref().zip(table.moments) {
            tables::write_wet_faces(path, moments, arguments.wet_centroids)?;
            summary.files.push(path.clone());
        }
        summary.ranks = ranks.size();
        Ok(staged.map_or(Ok(()), |staged| staged.commit(immerser))?)
    }
}

/// A reminder, if the field will be the first of a template folder's files to reach the time folder.
fn lone_copy_note(case: &Case, name: &str, target: &Path) -> Option<String> {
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
