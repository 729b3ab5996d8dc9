//! What each rank does once its inputs are read. A mesh that is not decomposed has one rank.
//!
//! Every step that can fail on one rank alone ends in `agree`, so that none is left waiting.

use std::time::Instant;

use volfrac::files::CasePart;
use volfrac::internal::exchange_numbers;
use volfrac::io::MeshFile;
use volfrac::ranks::{Communicator, agree};
use volfrac::{Error, Immerser, Immersion, Mesh, Phase, Remark};

use crate::arguments::Arguments;
use crate::columns::Values;
use crate::failure::Failure;
use crate::guard;
use crate::input::{Input, open_case};
use crate::progress::Progress;
use crate::summary::Summary;
use crate::surfaces::Surfaces;
use crate::tables::{self, Table};
use crate::values::Format;
use crate::wording::explain_pieces;

pub struct Work<'a, C> {
    pub arguments: &'a Arguments,
    pub surfaces: &'a Surfaces,
    pub input: Input<'a>,
    pub ranks: &'a C,
    pub progress: &'a Progress,
}

impl<'a, C: Communicator> Work<'a, C> {
    /// Immerses and writes. `start` is the time at which reading the inputs began.
    pub fn run(&self, start: Instant) -> Result<Summary, Failure> {
        let Self { arguments, input, ranks, surfaces, .. } = *self;
        let checked = guard::check_case(arguments, input, surfaces);
        agree(ranks, checked.and_then(|()| tables::check(arguments, input)))?;
        let mut summary = Summary { ranks: ranks.size(), ..Summary::default() };
        let read = Instant::now();

        self.progress.stage("immersing");
        let mut immerser = self.immerser()?;
        let immersed = match input {
            Input::Case(part) => self.on_case(part, immerser, &mut summary),
            Input::Mesh { file, .. } => self.on_mesh(file, &mut immerser, &mut summary),
        };
        let immersed = immersed.map_err(|failure| match failure {
            Failure::Library(error @ (Error::Mesh(_) | Error::NotPlanar { .. })) => {
                Failure::about(input.path().display(), error)
            }
            other => other,
        })?;
        summary.seconds =
            [read - start, immersed - read, immersed.elapsed()].map(|time| time.as_secs_f64());
        Ok(summary)
    }

    /// Runs the library's job, and returns the time at which the writing began. No field is
    /// replaced before all else has been written, on all ranks.
    fn on_case(
        &self,
        part: &CasePart,
        mut immerser: Immerser<&C>,
        summary: &mut Summary,
    ) -> Result<Instant, Failure> {
        // A fill comes before strict mode, so that the job finds the same warnings and can show their edges.
        let phase = self.phase(&mut immerser, summary)?;
        immerser.set_strict(self.arguments.strict);
        let (immerser, method) = (&immerser, self.arguments.choice());
        let applied = match &self.surfaces.dictionary {
            Some(dictionary) => dictionary.apply(part, immerser, method)?,
            None => part.fill(immerser, &phase, method)?,
        };
        let immersed = Instant::now();

        self.progress.stage("writing");
        self.write_edges(applied.immersion(), summary)?;
        let staged = applied.stage(immerser)?;
        let cut_cells = applied.alpha().iter().filter(|&&alpha| 0.0 < alpha && alpha < 1.0);
        summary.cells = self.sum_over_ranks(part.mesh().cell_count());
        summary.cut_cells = self.sum_over_ranks(cut_cells.count());
        self.write_interface(immerser, &phase, summary)?;
        let alpha = Values::Stored(applied.alpha().into());
        self.write_tables(immerser, alpha, applied.immersion(), summary)?;
        let report = staged.commit(immerser)?;
        summary.volume = report.volume();
        summary.remarks.splice(..0, report.remarks().iter().cloned());
        explain_pieces(&mut summary.remarks, applied.immersion().map_or(&[], Immersion::warnings));
        (summary.fields, summary.case_files) = (report.fields().to_vec(), report.paths().to_vec());
        Ok(immersed)
    }

    /// Immerses in a mesh that gets no fields, and returns the time at which the writing began.
    fn on_mesh(
        &self,
        file: &MeshFile,
        immerser: &mut Immerser<&C>,
        summary: &mut Summary,
    ) -> Result<Instant, Failure> {
        let phase = self.phase(immerser, summary)?;
        let immersion = immerser.immerse(&phase, self.arguments.choice())?;
        summary.cells = file.cell_count();
        summary.cut_cells = immersion.cut_cells().len();
        summary.volume = immersion.volume();
        summary.remarks.extend(file.warnings().iter().map(Remark::warning));
        summary.remarks.extend(phase.remarks(immersion.warnings()));
        explain_pieces(&mut summary.remarks, immersion.warnings());
        let immersed = Instant::now();

        self.progress.stage("writing");
        self.write_edges(Some(&immersion), summary)?;
        if self.arguments.strict {
            Error::check_strictly(&summary.remarks)?;
        }
        self.write_interface(immerser, &phase, summary)?;
        // On a grid the fractions are streamed, so that no array of all cells is needed.
        let alpha = match file.as_grid() {
            Some(_) if self.arguments.output.is_empty() => Values::Stored(Vec::new().into()),
            Some(grid) => Values::fractions(grid, &immersion),
            None => Values::Stored(immersion.alpha().into()),
        };
        self.write_tables(immerser, alpha, Some(&immersion), summary)?;
        Ok(immersed)
    }

    fn sum_over_ranks(&self, count: usize) -> usize {
        let outgoing = vec![vec![count as f64]; self.ranks.size()];
        exchange_numbers(self.ranks, &outgoing).concat().iter().sum::<f64>() as usize
    }

    fn immerser(&self) -> Result<Immerser<'a, &'a C>, Failure> {
        let Self { arguments, input, ranks, progress, .. } = *self;
        let mut immerser = match input {
            Input::Case(part) => part.immerser(ranks)?,
            Input::Mesh { file, .. } => {
                let case = open_case(arguments).ok();
                let gravity = case.and_then(|case| case.read_gravity().ok()?).unwrap_or_default();
                Immerser::new(file)?.with_gravity(gravity).with_ranks(ranks, [])?
            }
        };
        immerser.set_periods(&arguments.period)?;
        immerser.set_planar(arguments.is_planar());
        immerser.set_moments(arguments.moments);
        immerser.set_whole_cells(arguments.whole_cells);
        if let Some(extent) = arguments.distance {
            immerser = immerser.with_cell_distances(extent);
        }
        if progress.is_shown() {
            immerser = immerser.with_progress(|done, total| progress.count(done, total));
        }
        Ok(immerser)
    }

    /// Builds the phase that the arguments describe, which for a fill means finding its level. It
    /// also connects the immerser to a point of the part that is to be kept.
    fn phase(
        &self,
        immerser: &mut Immerser<&C>,
        summary: &mut Summary,
    ) -> Result<Phase<'static>, Failure> {
        let Self { arguments, surfaces, .. } = *self;
        let mut phase = surfaces.phase();
        if let Some(location) = arguments.connected_to {
            let point = location.in_space(immerser, &surfaces.confined(phase.clone()));
            let connected = point.and_then(|point| immerser.set_connected_to(Some(point)));
            connected.map_err(|error| Failure::about("--connected-to", error))?;
        }
        if let Some((amount, up)) = arguments.fill_amount().zip(arguments.up) {
            let filling = immerser.fill_within(surfaces.confined(phase.clone()), up, amount)?;
            summary.fill = Some([filling.level(), filling.capacity()]);
            phase = phase.intersection(filling.plane());
            // The given point may be above the level.
            immerser.set_connected_to(filling.seed())?;
        }
        let phase = surfaces.confined(if arguments.invert { phase.complement() } else { phase });
        if let Some(volume) = surfaces.enclosed_volume() {
            summary.surface_volume = immerser.section_of(&phase)?.is_none().then_some(volume);
        }
        Ok(phase)
    }

    /// The edges are written first, since they show why `--strict` refuses.
    fn write_edges(
        &self,
        immersion: Option<&Immersion>,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let Some((path, immersion)) = self.arguments.edges.as_ref().zip(immersion) else {
            return Ok(());
        };
        let written = match self.ranks.rank() {
            0 => tables::write_edges(path, immersion.warnings()),
            _ => Ok(()),
        };
        summary.files.push(path.clone());
        agree(self.ranks, written)
    }

    fn write_interface(
        &self,
        immerser: &Immerser<&C>,
        phase: &Phase<'_>,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let Some(path) = &self.arguments.interface else { return Ok(()) };
        let interface = immerser.interface(phase)?;
        match self.input {
            Input::Case(part) => part.write_interface(immerser, &interface, path)?,
            Input::Mesh { .. } => interface.write(path)?,
        }
        summary.files.push(path.clone());
        Ok(())
    }

    /// Writes `--output` and `--wet-faces`. Distances and moments come from the immersion.
    fn write_tables(
        &self,
        immerser: &Immerser<&C>,
        alpha: Values,
        immersion: Option<&Immersion>,
        summary: &mut Summary,
    ) -> Result<(), Failure> {
        let Self { arguments, input, ranks, .. } = *self;
        let moments = match immersion {
            Some(immersion) if arguments.moments => Some(immerser.moments(immersion)?),
            _ => None,
        };
        let distances = immersion.and_then(Immersion::cell_distances);
        let table = Table { alpha, distances, moments: moments.as_ref() };
        table.write(&arguments.output, input, ranks)?;
        summary.files.extend(arguments.output.iter().map(|output| output.path.clone()));
        if arguments.writes(Format::Npy) && (arguments.distance.is_some() || arguments.moments) {
            let note = "a .npy file holds the fractions alone, without distances or moments";
            summary.remarks.push(Remark::note(note));
        }
        if let Some((path, moments)) = arguments.wet_faces.as_ref().zip(moments.as_ref()) {
            tables::write_wet_faces(path, moments, arguments.wet_centroids)?;
            summary.files.push(path.clone());
        }
        Ok(())
    }
}
