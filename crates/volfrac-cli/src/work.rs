//! What each rank does once its inputs are read. A mesh that is not decomposed has one rank.
//!
//! Every step that can fail on one rank alone ends in `agree`, so that none is left waiting.

use std::time::Instant;

use volfrac::io::foam::StagedField;
use volfrac::ranks::{Communicator, agree};
use volfrac::{Amount, Extent, Immerser, Immersion, Mesh, Moments};

use crate::arguments::{Arguments, Distance};
use crate::blend::{blend, phase_volume};
use crate::bodies::Bodies;
use crate::collective::sum_over_ranks;
use crate::failure::Failure;
use crate::part::Part;
use crate::progress::Progress;
use crate::summary::Summary;
use crate::tables::{self, Table};
use crate::{fields, guard};

pub struct Work<'a, C> {
    pub arguments: &'a Arguments,
    pub bodies: &'a Bodies,
    pub part: &'a Part,
    pub ranks: &'a C,
    pub progress: &'a Progress,
}

impl<'a, C: Communicator> Work<'a, C> {
    /// `start` is when the reading began.
    pub fn run(&self, start: Instant) -> Result<Summary, Failure> {
        let Self { arguments, part, ranks, .. } = *self;
        agree(
            ranks,
            part.check_patches(ranks.size()).and_then(|()| guard::check_case(arguments, part)),
        )?;
        let mut summary =
            Summary { surface_volume: self.bodies.enclosed_volume(), ..Summary::default() };
        let read = Instant::now();

        self.progress.stage("immersing");
        let immerser = self.immerser()?;
        let immersion = self.immerse(&immerser, &mut summary)?;
        self.report_warnings(&immersion, &mut summary)?;
        let blend = blend(immersion.alpha(), part, ranks, arguments.add);
        let immersed = Instant::now();

        self.progress.stage("writing");
        let needs_volumes = blend.is_some() || !arguments.output.is_empty();
        let volumes = if needs_volumes { part.mesh.cell_volumes() } else { Vec::new() };
        let alpha = blend.as_ref().map_or(immersion.alpha(), |blend| &blend.alpha);
        let cut_cells;
        (summary.volume, cut_cells) = match blend {
            Some(_) => (
                sum_over_ranks(ranks, phase_volume(alpha, &volumes)),
                alpha.iter().filter(|&&alpha| 0.0 < alpha && alpha < 1.0).count(),
            ),
            None => (immersion.volume(), immersion.cut_cells().len()),
        };
        [summary.cells, summary.cut_cells] = [part.mesh.cell_count(), cut_cells]
            .map(|count| sum_over_ranks(ranks, count as f64) as u64);
        if blend.as_ref().is_some_and(|blend| blend.already_held) {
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
        self.write(&table, moments.as_ref(), &mut summary)?;
        summary.seconds =
            [read - start, immersed - read, immersed.elapsed()].map(|time| time.as_secs_f64());
        Ok(summary)
    }

    fn immerser(&self) -> Result<Immerser<'a, &'a C>, Failure> {
        let Self { arguments, part, ranks, progress, .. } = *self;
        let immerser =
            agree(ranks, Immerser::new(&part.mesh))?.with_ranks(ranks, part.shared_faces())?;
        let mut immerser = immerser.with_periods(&arguments.period)?;
        if arguments.distance.is_some() || arguments.distance_field.is_some() {
            immerser = immerser.with_cell_distances(match arguments.distance {
                Some(Distance::Band) => Extent::Band,
                Some(Distance::Full) | None => Extent::Everywhere,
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
            volfrac::Error::Mesh(error) => Failure::about(self.part.path.display(), error),
            error => error.into(),
        };
        let mut phase = self.bodies.phase();
        let amount = arguments
            .fill_volume
            .map(Amount::Volume)
            .or(arguments.fill_fraction.map(Amount::Fraction));
        if let Some((amount, up)) = amount.zip(arguments.up) {
            let filling = immerser.fill_within(&phase, up, amount).map_err(named)?;
            summary.fill = Some([filling.level(), filling.capacity()]);
            phase = phase.intersection(filling.plane());
        }
        if arguments.invert {
            phase = phase.complement();
        }
        immerser.immerse(phase, arguments.choice()).map_err(named)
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
        let warnings = immersion.warnings().iter().map(|warning| self.bodies.describe(warning));
        summary.warnings = self.part.warnings.iter().cloned().chain(warnings).collect();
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
        table: &Table,
        moments: Option<&Moments>,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let Self { arguments, part, ranks, .. } = *self;
        let mut staged = Vec::new();
        for (name, values, dimensions) in [
            (&arguments.field, Some(table.alpha), fields::FRACTION),
            (&arguments.distance_field, table.distances, fields::LENGTH),
        ] {
            let (Some(name), Some(values), Some(case)) = (name, values, &part.case) else {
                continue;
            };
            let field = fields::stage(ranks, part, case, name, values, dimensions)?;
            summary.notes.extend(fields::lone_copy_note(case, name, field.path()));
            summary.fields.push(field.path().to_owned());
            staged.push(field);
        }
        let is_decomposed = part.case.as_ref().is_some_and(|case| case.processors().is_ok());
        if is_decomposed && !staged.is_empty() {
            let note = "the processor folders keep their old fields; pass --decomposed to set \
                        those, or run `decomposePar -fields`";
            summary.notes.push(note.to_owned());
        }
        for output in &arguments.output {
            table.write(output, part, ranks)?;
            summary.files.push(output.path.clone());
        }
        if let Some((path, moments)) = arguments.wet_faces.as_ref().zip(moments) {
            tables::write_wet_faces(path, part, moments)?;
            summary.files.push(path.clone());
        }
        summary.ranks = ranks.size();
        agree(ranks, staged.into_iter().try_for_each(StagedField::commit).map_err(Failure::from))
    }
}
