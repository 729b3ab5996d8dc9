//! Which columns of a table hold the centres and the sizes.

use crate::error::{Fault, Parsed};
use crate::table::{Name, Role, SEPARATORS, column_for, conversion, names, row_of_units};

/// The columns of a table.
pub(super) struct Header {
    /// Those of x, y, z and the size.
    pub(super) columns: [usize; 4],
    /// What turns the size into a radius.
    size_factor: f64,
    units: [Option<String>; 4],
    /// A diameter beside the radius, which must agree with it.
    pub(super) diameter: Option<usize>,
    pub(super) time: Option<usize>,
    pub(super) width: usize,
}

impl Header {
    /// That of a table without one.
    pub(super) fn implied() -> Self {
        Self {
            columns: [0, 1, 2, 3],
            size_factor: 1.0,
            units: Default::default(),
            diameter: None,
            time: None,
            width: 4,
        }
    }

    /// The header in `line`, if it names all three axes.
    pub(super) fn find(line: &[u8]) -> Option<Parsed<Self>> {
        SEPARATORS.into_iter().find_map(|separator| {
            let names = names(line, separator);
            let has = |role| names.iter().flatten().any(|name| name.role == role);
            (0..3).all(|axis| has(Role::Axis(axis))).then(|| Self::new(&names))
        })
    }

    pub(super) fn new(names: &[Option<Name>]) -> Parsed<Self> {
        let best = |role| column_for(names, role);
        let mut header = Self {
            width: names.len(),
            time: best(Role::Time)?.map(|time| time.0),
            ..Self::implied()
        };
        let size = match (best(Role::Radius)?, best(Role::Diameter)?) {
            (Some(radius), Some(diameter)) if radius.1.rank == diameter.1.rank => {
                header.diameter = (radius.1.unit == diameter.1.unit).then_some(diameter.0);
                radius
            }
            (Some(radius), diameter)
                if diameter.is_none_or(|diameter| diameter.1.rank < radius.1.rank) =>
            {
                radius
            }
            (_, Some(diameter)) => {
                header.size_factor = 0.5;
                diameter
            }
            _ => {
                return Err(Fault::invalid(
                    "no column is named `radius` or `diameter` (or `r` or `d`); name the one that holds the size",
                ));
            }
        };
        let [x, y, z] = [0, 1, 2].map(|axis| best(Role::Axis(axis)));
        for (slot, (column, name)) in [x?, y?, z?, Some(size)].into_iter().flatten().enumerate() {
            header.columns[slot] = column;
            header.units[slot].clone_from(&name.unit);
        }
        Ok(header)
    }

    /// Takes the units from a row under the names, if that is what `line` is.
    pub(super) fn take_units(&mut self, line: &[u8]) -> bool {
        let Some(units) = row_of_units(line, &self.columns) else { return false };
        for (own, unit) in self.units.iter_mut().zip(units) {
            *own = unit.or(own.take());
        }
        true
    }

    /// What turns each of the four columns into a length in the unit of x.
    pub(super) fn factors(&self) -> Parsed<[f64; 4]> {
        let mut factors = [1.0, 1.0, 1.0, self.size_factor];
        for (factor, unit) in factors.iter_mut().zip(&self.units) {
            *factor *= conversion(unit.as_deref(), self.units[0].as_deref())?;
        }
        Ok(factors)
    }
}
