//! Writing the fields of an OpenFOAM case.

use std::path::PathBuf;
use std::sync::OnceLock;

use pyo3::prelude::*;
use volfrac::Error;
use volfrac::files::{CasePart, Fields, Report, SetFields};
use volfrac::io::foam::{Case, Field};
use volfrac::ranks::{Communicator, Serial};
use volfrac_ffi::bad_argument;

use crate::arrays::{Given, copied};
use crate::call::{abandonable, briefly, cancellable};
use crate::errors::{Failure, Remarks, worded};
use crate::function::Call;
use crate::job::Job;
use crate::phase::Phase;

/// A case's path and time. Infinity stands for the latest time.
#[derive(FromPyObject)]
pub(crate) struct Place(PathBuf, Option<f64>);

impl Place {
    fn open(&self) -> Result<Case, Error> {
        let case = Case::open(&self.0)?;
        Ok(match self.1 {
            None => case,
            Some(f64::INFINITY) => case.at_latest_time()?,
            Some(time) => case.at_time(time)?,
        })
    }
}

/// The fields to write, from a dictionary that `_case.py` builds.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Wanted {
    cell_set: Option<String>,
    field: Option<String>,
    distance_field: Option<String>,
    zone: Option<String>,
    add: bool,
    exclude: Vec<String>,
    patches: Vec<String>,
    values: Vec<(String, Vec<f64>, Option<Vec<f64>>)>,
    densities: Vec<(String, f64)>,
}

impl From<Wanted> for Fields {
    fn from(wanted: Wanted) -> Self {
        let mut fields = wanted.field.into_iter().fold(Self::default(), Self::fraction);
        fields = wanted.distance_field.into_iter().fold(fields, Self::distance);
        fields = wanted.cell_set.into_iter().fold(fields, Self::cell_set);
        fields = wanted.zone.into_iter().fold(fields, Self::zone);
        fields = wanted.exclude.into_iter().fold(fields, Self::excluding);
        fields = wanted.patches.into_iter().fold(fields, Self::patch);
        for (phase, density) in wanted.densities {
            fields = fields.density(&phase, density);
        }
        for (name, inside, outside) in wanted.values {
            fields = fields.setting(name, &inside, outside.as_deref());
        }
        if wanted.add { fields.adding() } else { fields }
    }
}

/// Processor folders are filled on rayon's global pool, whose threads a fork does not copy.
fn check_not_forked() -> Result<(), Error> {
    static PROCESS: OnceLock<u32> = OnceLock::new();
    if *PROCESS.get_or_init(std::process::id) == std::process::id() {
        return Ok(());
    }
    Err(bad_argument(
        r#"this process was forked from one that had filled a decomposed case; start it by the method "spawn""#,
    ))
}

/// What fills a case: a phase, or a dictionary by its path or else the case's own.
#[derive(FromPyObject)]
pub(crate) enum Filler {
    Phase(Py<Phase>),
    Dictionary(Option<PathBuf>),
}

/// The phase's volume, the files written, each field's name with its kind of mean and its integral,
/// and the remarks.
type Filled = (f64, Vec<PathBuf>, Vec<(String, String, Vec<f64>)>, Remarks);

#[pyfunction]
pub(crate) fn fill_case(
    py: Python<'_>,
    place: Place,
    job: &Job,
    filler: Filler,
    wanted: Wanted,
    decomposed: bool,
) -> Result<Filled, Failure> {
    let (case, fields) = (place.open()?, Fields::from(wanted));
    let (phase, functions, dictionary) = match filler {
        Filler::Phase(phase) => (phase.get().handle.phase(), phase.get().functions.clone(), None),
        Filler::Dictionary(path) => {
            let case = case.clone();
            let dictionary = abandonable(py, move || SetFields::read(&case, path.as_deref()))?;
            (volfrac::Phase::empty(), Vec::new(), Some(dictionary))
        }
    };
    let reports: Vec<Report> = Call::run(&functions, |call| {
        let fill = |part: &CasePart, ranks: &dyn Communicator| {
            let mut immerser = part.immerser(ranks)?;
            job.set_options(&mut immerser, call)?;
            let applied = match &dictionary {
                Some(dictionary) => dictionary.apply(part, &immerser, job.method),
                None => part.fill(&immerser, &phase, job.method),
            };
            applied?.write(&immerser)
        };
        if decomposed {
            check_not_forked()?;
            let all =
                || CasePart::for_each_processor(&case, &fields, |part, ranks| fill(part, ranks));
            return cancellable(py, &call.cancelled, all);
        }
        let part = abandonable(py, move || CasePart::read(case, &fields))?;
        cancellable(py, &call.cancelled, || Ok(vec![fill(&part, &Serial)?]))
    })?;
    let paths = reports.iter().flat_map(Report::paths).cloned().collect();
    let fields = reports[0].fields().iter().cloned();
    let fields = fields.map(|field| (field.name, field.mean.to_string(), field.integral));
    Ok((reports[0].volume(), paths, fields.collect(), worded(reports[0].remarks())))
}

#[pyfunction]
pub(crate) fn write_field(
    py: Python<'_>,
    place: Place,
    name: &str,
    values: Given<'_, f64>,
    components: Option<usize>,
) -> Result<PathBuf, Failure> {
    let (case, values) = (place.open()?, copied(&values)?);
    let (mesh, case) = abandonable(py, || Ok((case.read_mesh()?, case)))?;
    let field = components.into_iter().fold(Field::new(name, &values), Field::components);
    let staged = briefly(py, || Ok(case.stage_field(&mesh, &field)?))?;
    let path = staged.path().to_owned();
    staged.commit().map_err(Error::from)?;
    Ok(path)
}
