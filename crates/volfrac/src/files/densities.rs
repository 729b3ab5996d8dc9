//! The densities for means by mass: those of the phases that a job sets, and that of the rest of a
//! cell.

use std::cell::OnceCell;

use volfrac_io::foam::Fluid;

use super::CasePart;
use crate::Error;
use crate::geometry::tolerance::ROUNDING;
use crate::remark::Remedy;

pub(super) struct Densities<'a> {
    part: &'a CasePart,
    /// The phases whose fractions the job sets.
    set: Vec<&'a str>,
    others: OnceCell<Others<'a>>,
}

/// The phases whose fractions the job does not set.
struct Others<'a> {
    /// The phases that have a field of fractions, each with its values.
    stored: Vec<(&'a str, Vec<f64>)>,
    /// The phases that have no field. If there is just one, it fills the rest of each cell.
    implied: Vec<&'a str>,
}

impl<'a> Densities<'a> {
    /// Checks the densities that the user gave. It refuses one that is not positive and finite, or
    /// is for a phase that neither the case nor the job has.
    pub(super) fn new(part: &'a CasePart, set: Vec<&'a str>) -> Result<Self, Error> {
        let densities = Self { part, set, others: OnceCell::new() };
        let listed = Vec::from_iter(part.listed_fluids().iter().map(|fluid| fluid.name.as_str()));
        for (name, density) in &part.fields.densities {
            if !(*density > 0.0 && density.is_finite()) {
                let reason =
                    format!("the density of {name} is {density}; it must be positive and finite");
                return Err(part.fault(reason));
            }
            if !listed.is_empty() && !listed.iter().chain(&densities.set).any(|known| known == name)
            {
                let reason = format!(
                    "a density was given for {name}, but the case's phases are {}; correct the name",
                    listed.join(", ")
                );
                return Err(part.fault(reason));
            }
        }
        Ok(densities)
    }

    /// Returns the density of `phase`. `field` names the field whose mean needs it, for the error.
    pub(super) fn of(&self, phase: &str, field: &str) -> Result<f64, Error> {
        let fluid = self.part.fluids.iter().find(|fluid| fluid.name == phase);
        let density = fluid.and_then(|fluid| fluid.density);
        density.ok_or_else(|| self.unknown(field, &format!("the density of {phase}")))
    }

    /// Returns the density of the fraction `free` of a cell that the job's own phases leave. The
    /// other phases share that fraction as their fields say, and the phase without a field takes
    /// what remains.
    pub(super) fn of_rest(&self, cell: usize, free: f64, field: &str) -> Result<f64, Error> {
        let Others { stored, implied } = match self.others.get() {
            Some(others) => others,
            None => {
                let others = self.read_others()?;
                self.others.get_or_init(|| others)
            }
        };
        let mut shares =
            Vec::from_iter(stored.iter().map(|(name, alpha)| (*name, alpha[cell].max(0.0))));
        let taken: f64 = shares.iter().map(|(_, share)| share).sum();
        match (&implied[..], &mut shares[..]) {
            ([], [(_, only)]) => *only = 1.0,
            (&[rest], _) if taken == 0.0 || free - taken > ROUNDING => {
                shares.push((rest, (free - taken).max(ROUNDING)))
            }
            _ if taken > 0.0 => {}
            ([], [_, _, ..]) => shares = vec![(self.named_rest(stored, cell, field)?, 1.0)],
            _ => return Err(self.unknown(field, "which one phase fills the rest, and its density")),
        }
        let present = shares.iter().filter(|(_, share)| *share > 0.0);
        let masses = present.clone().map(|(name, share)| Ok(share * self.of(name, field)?));
        Ok(masses.sum::<Result<f64, Error>>()? / present.map(|(_, share)| share).sum::<f64>())
    }

    fn read_others(&self) -> Result<Others<'a>, Error> {
        let mut others = Others { stored: Vec::new(), implied: Vec::new() };
        let unset = self.part.fluids.iter().filter(|fluid| !self.set.contains(&&*fluid.name));
        for Fluid { name, .. } in unset {
            match self.part.stored_fraction(name)? {
                Some(alpha) => others.stored.push((name, alpha)),
                None => others.implied.push(name),
            }
        }
        // If several phases could fill the rest, the user picks one by giving its density.
        let is_given = |name: &&str| self.is_given(name);
        if others.implied.iter().any(is_given) {
            others.implied.retain(is_given);
        }
        Ok(others)
    }

    fn is_given(&self, phase: &str) -> bool {
        self.part.fields.densities.iter().any(|(given, _)| given == phase)
    }

    /// Returns the phase that fills the rest of a cell in which the fields of all other phases are
    /// still zero. It is the only one of them for which the user gave a density.
    fn named_rest(
        &self,
        stored: &[(&'a str, Vec<f64>)],
        cell: usize,
        field: &str,
    ) -> Result<&'a str, Error> {
        let names = Vec::from_iter(stored.iter().map(|(name, _)| *name));
        if let [rest] = Vec::from_iter(names.iter().filter(|name| self.is_given(name)))[..] {
            return Ok(rest);
        }
        let reason = format!(
            "{field} needs a mean by mass in the cut cells, but the fractions of {} are all 0 in cell {cell}, so it is unclear what fills the rest; set the fraction of that phase first, or give a density for it and for none of the others",
            names.join(", ")
        );
        let last = names.last().map(|name| (*name).to_owned());
        Err(self.part.refusal(reason, Remedy::Densities(last.into_iter().collect())))
    }

    /// Makes the error for a mean by mass that needs `what`, which the case does not tell.
    fn unknown(&self, field: &str, what: &str) -> Error {
        let mut names = Vec::from_iter(self.set.iter().map(|name| (*name).to_owned()));
        let others = self.part.fluids.iter().map(|fluid| fluid.name.clone());
        let others = Vec::from_iter(others.filter(|name| !names.contains(name)));
        names.extend(if others.is_empty() { vec!["rest".to_owned()] } else { others });
        let reason = format!(
            "{field} needs a mean by mass in the cut cells, to keep its momentum, heat or species, but the case does not tell {what}; give the densities"
        );
        self.part.refusal(reason, Remedy::Densities(names))
    }
}
