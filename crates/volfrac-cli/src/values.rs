//! Parsers for the values of options.

use std::ffi::{OsStr, OsString};
use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use volfrac::files::Source;
use volfrac::internal::shortened;
pub use volfrac::internal::{number, numbers};
use volfrac::io::InterfaceFormat;
use volfrac::method::{Choice, SmcaAuto};

/// The limit is far above any machine's cores. More threads would only exhaust the system.
const MOST_THREADS: usize = 4096;

#[derive(Clone, Debug)]
pub struct Output {
    pub path: PathBuf,
    pub format: Format,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Csv,
    Npy,
    Vti,
    Vtr,
    Vtu,
}

#[derive(Clone, Copy, Debug)]
pub enum Time {
    Latest,
    At(f64),
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub name: String,
    pub inside: Vec<f64>,
    pub outside: Option<Vec<f64>>,
}

/// Parses a body. Unlike clap's own parsers, it quotes only the start of a faulty argument,
/// since a formula can be very long.
#[derive(Clone)]
pub struct SourceParser;

impl TypedValueParser for SourceParser {
    type Value = Source;

    fn parse_ref(
        &self,
        command: &clap::Command,
        _: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<Source, clap::Error> {
        Source::parse(text).map_err(|error| {
            let message =
                format!("invalid value '{}': {error}", shortened(&text.to_string_lossy()));
            command.clone().error(ErrorKind::ValueValidation, message)
        })
    }
}

/// Parses one of the names in `choices` to the value beside it. The help lists the names.
pub fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name)).map(|given| {
        choices.iter().find(|(name, _)| *name == given).expect("clap has checked the name").1
    })
}

pub fn density(text: &str) -> Result<(String, f64), String> {
    const FORM: &str = "write a positive density after each phase, such as water=1000,air=1";
    let (phase, density) =
        text.split_once('=').filter(|(phase, _)| !phase.trim().is_empty()).ok_or(FORM)?;
    Ok((phase.trim().to_owned(), number_where(density, |density| density > 0.0, FORM)?))
}

pub fn time(text: &str) -> Result<Time, String> {
    if text.eq_ignore_ascii_case("latestTime") {
        return Ok(Time::Latest);
    }
    number(text).map(Time::At).map_err(|reason| format!("{reason}, nor latestTime"))
}

pub fn setting(text: &str) -> Result<Setting, String> {
    const FORM: &str = "write NAME=INSIDE or NAME=INSIDE:OUTSIDE, such as T=350:300 or 'U=(1 0 0)'";
    let value = |text: &str| {
        let bare = text.trim().trim_start_matches('(').trim_end_matches(')').trim();
        let value = match bare.split([',', ' ', '\t']).filter(|part| !part.is_empty()).count() {
            0 | 1 => number(bare).map(|number| vec![number]),
            6 => numbers::<6>(text).map(Vec::from),
            9 => numbers::<9>(text).map(Vec::from),
            _ => numbers::<3>(text).map(Vec::from),
        };
        value.map_err(|reason| format!("{reason}; {FORM}"))
    };
    let (name, values) = text.split_once('=').ok_or(FORM)?;
    let (inside, outside) =
        values.split_once(':').map_or((values, None), |(inside, outside)| (inside, Some(outside)));
    let name = name.trim().to_owned();
    Ok(Setting { name, inside: value(inside)?, outside: outside.map(value).transpose()? })
}

pub fn direction(text: &str) -> Result<[f64; 3], String> {
    match numbers(text)? {
        [0.0, 0.0, 0.0] => Err("the vector must not be zero".to_owned()),
        vector => Ok(vector),
    }
}

pub fn rotation(text: &str) -> Result<([f64; 3], f64), String> {
    match numbers(text)? {
        [0.0, 0.0, 0.0, _] => Err("the axis must not be zero".to_owned()),
        [x, y, z, degrees] => Ok(([x, y, z], degrees)),
    }
}

fn number_where(text: &str, is_valid: impl Fn(f64) -> bool, demand: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| is_valid(value)).ok_or_else(|| demand.to_owned())
}

pub fn scale(text: &str) -> Result<f64, String> {
    number_where(text, |scale| scale > 0.0, "the scale must be above zero")
}

pub fn volume(text: &str) -> Result<f64, String> {
    number_where(text, |volume| volume >= 0.0, "a volume cannot be negative")
}

pub fn fraction(text: &str) -> Result<f64, String> {
    let demand = "a fraction is between 0 and 1, so 40 % is 0.4";
    number_where(text, |fraction| (0.0..=1.0).contains(&fraction), demand)
}

pub fn level(text: &str) -> Result<Choice, &'static str> {
    if text == "auto" {
        return Ok(SmcaAuto.into());
    }
    let level: u8 =
        text.parse().or(Err("the level is `auto` or a small whole number, such as 3"))?;
    Ok(Choice::smca(level.into()))
}

pub fn threads(text: &str) -> Result<NonZero<usize>, String> {
    let count = text.parse().ok().filter(|count: &NonZero<usize>| count.get() <= MOST_THREADS);
    count.ok_or_else(|| format!("the number of threads is between 1 and {MOST_THREADS}"))
}

fn ends_with(path: &OsStr, ending: &str) -> bool {
    path.as_encoded_bytes().to_ascii_lowercase().ends_with(ending.as_bytes())
}

pub fn file_ending(path: OsString, ending: &str) -> Result<PathBuf, String> {
    if !ends_with(&path, ending) {
        return Err(format!("the name must end in {ending}"));
    }
    Ok(path.into())
}

pub fn interface(path: OsString) -> Result<PathBuf, volfrac::io::Error> {
    InterfaceFormat::of(&path).map(|_| path.into())
}

pub fn output(path: OsString) -> Result<Output, String> {
    let endings = [
        (".csv", Format::Csv),
        (".csv.gz", Format::Csv),
        (".npy", Format::Npy),
        (".vti", Format::Vti),
        (".vtr", Format::Vtr),
        (".vtu", Format::Vtu),
    ];
    let named = endings.into_iter().find(|(ending, _)| ends_with(&path, ending));
    let format = named.map(|(_, format)| format).or((path == "/dev/stdout").then_some(Format::Csv)).ok_or(
        "the name must end in .csv, .csv.gz, .npy or .vtu, or for a grid in .vti or .vtr; for an OpenFOAM field use --field",
    )?;
    Ok(Output { path: path.into(), format })
}
