//! Which columns of a table hold the centres and the sizes.

use crate::error::{Fault, Parsed};
use crate::table::{Column, Names, Role, SEPARATORS};

/// The columns of a table of spheres.
#[derive(Default)]
pub(super) struct Header {
    /// The columns of x, y, z and the size.
    pub(super) lengths: Vec<Column>,
    /// The column of a diameter beside the radius, which must agree with it.
    pub(super) diameter: Option<usize>,
    pub(super) time: Option<usize>,
    pub(super) width: usize,
}

impl Header {
    /// The header in `line`, if it names all three axes.
    pub(super) fn find(line: &[u8]) -> Option<Parsed<Self>> {
        let mut names = SEPARATORS.into_iter().map(|separator| Names::in_line(line, separator));
        Some(Self::new(&names.find(|names| names.axis_count() == 3)?))
    }

    /// `names` must have all three axes.
    pub(super) fn new(names: &Names) -> Parsed<Self> {
        let (size, diameter) = match (names.best(Role::Radius)?, names.best(Role::Diameter)?) {
            (Some(radius), Some(diameter)) if radius.rank >= diameter.rank => {
                let must_agree = radius.rank == diameter.rank && radius.unit == diameter.unit;
                (radius, must_agree.then_some(diameter.index))
            }
            (_, Some(size)) | (Some(size), None) => (size, None),
            (None, None) => {
                return Err(Fault::invalid(
                    "no column is named `radius` or `diameter` (or `r` or `d`); name the one that holds the size",
                ));
            }
        };
        let mut lengths = names.axes()?;
        lengths.push(size);
        let time = names.best(Role::Time)?.map(|column| column.index);
        Ok(Self { lengths, diameter, time, width: names.width })
    }
}
