//! The phases of a case and their densities, wherever its solver keeps them.

use super::dictionary::{Dictionary, Entry, Token, Tokens};
use super::{Case, file};
use crate::error::Error;

/// The files of `constant` that list the phases. With a phase's name added, they describe it.
const FILES: [&str; 4] =
    ["transportProperties", "phaseProperties", "thermophysicalProperties", "physicalProperties"];

/// The state at which a density is taken, in pascals and kelvins.
const PRESSURE: f64 = 1e5;
const TEMPERATURE: f64 = 300.0;
/// The universal gas constant in J/(kmol K), since `molWeight` is in kg/kmol.
const GAS_CONSTANT: f64 = 8_314.462_618;
/// The density of water at that pressure and temperature, for a case that names the liquid and
/// gives no number.
const WATER: f64 = 996.5;

/// One phase of a case.
#[derive(Clone, Debug, PartialEq)]
pub struct Fluid {
    /// The phase's name, which follows the dot in `alpha.water`.
    pub name: String,
    /// The phase's density at 1 bar and 300 K, if the case tells it.
    pub density: Option<f64>,
}

impl Case {
    /// Reads the phases that the case lists, in its order. A file that cannot be read is ignored,
    /// since most jobs do not need the phases.
    pub fn read_fluids(&self) -> Vec<Fluid> {
        let folder = self.region_folder(&self.undivided_folder(), "constant");
        let read = |name: &str| {
            Some(file::expand(&file::find(&folder, name)?, &self.surroundings()).ok()?.top)
        };
        let fluids_of = |top: Dictionary| {
            let fluid = |(name, inline): (String, Option<Dictionary>)| {
                let phase_files = FILES.iter().filter_map(|file| read(&format!("{file}.{name}")));
                let mut places =
                    inline.into_iter().chain(inner(&top, &name).cloned()).chain(phase_files);
                let density = places.find_map(|entries| density(&entries));
                Fluid { density: density.filter(|&value| value > 0.0 && value.is_finite()), name }
            };
            Some(phases(&top)?.into_iter().map(fluid).collect())
        };
        FILES.into_iter().filter_map(read).find_map(fluids_of).unwrap_or_default()
    }
}

/// The names in `phases`, each with the dictionary that follows it there, if one does.
fn phases(top: &Dictionary) -> Option<Vec<(String, Option<Dictionary>)>> {
    let Some(list) = entry(top, "phases") else {
        // Old cases have no list, and call their two phases `phase1` and `phase2`.
        let names = ["phase1", "phase2"];
        return inner(top, names[0]).map(|_| names.map(|name| (name.to_owned(), None)).into());
    };
    let phase = |tokens: &mut Tokens<'_>| -> Result<_, Error> {
        let (place, name) = (tokens.place(), tokens.text()?.to_owned());
        Ok((name, tokens.is_at(b'{').then(|| tokens.dictionary(place)).transpose()?))
    };
    list.whole(|tokens| tokens.items(phase)).ok()
}

fn entry<'a>(entries: &'a Dictionary, keyword: &str) -> Option<&'a Entry> {
    entries.get(keyword).ok()?
}

fn inner<'a>(entries: &'a Dictionary, keyword: &str) -> Option<&'a Dictionary> {
    entry(entries, keyword)?.known_dictionary()
}

fn density(phase: &Dictionary) -> Option<f64> {
    if let Some(density) = entry(phase, "rho").or_else(|| entry(phase, "rho0")) {
        return in_base_units(density);
    }
    // A mixture of species gets the density of its inert or default specie.
    let named = entry(phase, "inertSpecie").or_else(|| entry(phase, "defaultSpecie"));
    let named = named.and_then(|name| inner(phase, name.text().ok()?));
    let specie = named.or_else(|| inner(phase, "mixture"))?;
    let law =
        inner(phase, "thermoType").and_then(|thermo| entry(thermo, "equationOfState")?.text().ok());
    let of_gas = || {
        let weight = entry(inner(specie, "specie")?, "molWeight")?.number().ok()?;
        law.is_none_or(|law| law.ends_with("Gas"))
            .then_some(PRESSURE * weight / (GAS_CONSTANT * TEMPERATURE))
    };
    if law.is_some_and(|law| law.ends_with("Gas")) {
        return of_gas();
    }
    let stated = inner(specie, "equationOfState").and_then(by_equation_of_state);
    stated.or_else(|| entry(specie, "H2O").map(|_| WATER)).or_else(of_gas)
}

fn by_equation_of_state(state: &Dictionary) -> Option<f64> {
    let numbers = |keyword: &str| Some(numbers_in(entry(state, keyword)?.known_tokens()?.rest));
    if let Some(&[constant]) = numbers("rho0").as_deref() {
        // A perfect fluid without a constant part is a gas.
        let of_gas = || Some(PRESSURE / (numbers("R")?.first()? * TEMPERATURE));
        return if constant > 0.0 { Some(constant) } else { of_gas() };
    }
    if let Some(coefficients) = numbers("rhoCoeffs<8>") {
        return Some(coefficients.iter().rev().fold(0.0, |sum, next| sum * TEMPERATURE + next));
    }
    if let Some(&[a, b, c, d, e]) = numbers("C").as_deref() {
        let volume = a + (b + c * TEMPERATURE) * TEMPERATURE - (d + e * TEMPERATURE) * PRESSURE;
        return Some(volume.recip());
    }
    match numbers("rho")?[..] {
        [constant] => Some(constant),
        // Otherwise `rho` is a table of temperatures and densities, perhaps after its count.
        ref table => {
            let distance = |row: &[f64; 2]| (row[0] - TEMPERATURE).abs();
            let rows = table.as_rchunks().1.iter();
            rows.min_by(|a, b| distance(a).total_cmp(&distance(b))).map(|row| row[1])
        }
    }
}

/// Returns the number in `1000`, `rho [1 -3 0 0 0 0 0] 1000` or `1000 [kg/m^3]`, or `None` if the
/// density is in other units.
fn in_base_units(density: &Entry) -> Option<f64> {
    let tokens = density.known_tokens()?.rest;
    let mut parts = tokens.split(|token| token.is_mark(b'[') || token.is_mark(b']'));
    let (before, units, after) =
        (parts.next()?, parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let spelt: String = units.iter().map(Token::text).collect();
    let is_base = numbers_in(units).len() == units.len()
        || ["kg/m^3", "kgm^-3", "density"].contains(&&*spelt);
    let [value] = [numbers_in(before), numbers_in(after)].concat()[..] else { return None };
    is_base.then_some(value)
}

fn numbers_in(tokens: &[Token]) -> Vec<f64> {
    tokens.iter().filter_map(Token::number).collect()
}
