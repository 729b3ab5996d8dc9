//! A caller's integers, of 32 or 64 bits and counted from 0 or 1.

use rayon::prelude::*;
use volfrac::Error;
use volfrac::io::CellArrays;

use crate::bad_argument;

pub trait Index: Copy + Into<i64> + Send + Sync + 'static {}

impl Index for i32 {}
impl Index for i64 {}

/// An array, with its name for messages.
#[derive(Clone, Copy)]
pub struct Indices<'a, I>(pub &'static str, pub &'a [I]);

impl<I: Index> Indices<'_, I> {
    /// Refuses the first entry that is not from `least` to below `end`. `rule` says why.
    fn check(self, [least, end]: [i64; 2], rule: impl FnOnce() -> String) -> Result<(), Error> {
        let Self(name, values) = self;
        let is_stray = |&value: &I| !(least..end).contains(&value.into());
        let Some(entry) = values.par_iter().with_min_len(4096).position_first(is_stray) else {
            return Ok(());
        };
        let (value, rule) = (values[entry].into(), rule());
        Err(bad_argument(format!("{name} has {value} at offset {entry}, but {rule}")))
    }

    /// Checks that each entry is the index of one of `count` items. `spare` is how many numbers below
    /// the base are allowed too, such as the one that means "no neighbour".
    pub(crate) fn check_numbers(
        self,
        (count, items): (usize, &str),
        base: u8,
        spare: i64,
    ) -> Result<(), Error> {
        let remedy = "check the indices' base and width";
        let rule = || format!("there are {count} {items}, counted from {base}; {remedy}");
        self.check([i64::from(base) - spare, i64::from(base) + count as i64], rule)
    }

    /// Checks the starts of `count` lists in an array of `length`, and the end of the last.
    /// Returns the first offset, which is 0 or the base.
    pub(crate) fn check_offsets(self, count: usize, length: usize, base: u8) -> Result<i64, Error> {
        let Self(name, offsets) = self;
        let at = |entry: usize| -> i64 { offsets[entry].into() };
        let fault = if offsets.len() != count + 1 {
            format!("has {} entries for {count} lists", offsets.len())
        } else if at(0) != 0 && at(0) != base.into() {
            format!("starts at {}", at(0))
        } else if at(count) != at(0) + length as i64 {
            format!("runs from {} to {} for {length} indices", at(0), at(count))
        } else {
            let lists = (0..count).into_par_iter().with_min_len(4096);
            let Some(list) = lists.find_first(|&list| at(list + 1) < at(list)) else {
                return Ok(at(0));
            };
            format!("falls from {} to {} at offset {list}", at(list), at(list + 1))
        };
        Err(bad_argument(format!(
            "{name} {fault}; give where each list starts, counted from {base}, and where one more would"
        )))
    }

    /// Subtracts `first` from each entry, and converts it to 32 bits.
    pub(crate) fn narrowed(self, first: i64) -> Result<Vec<u32>, Error> {
        self.check([first, u32::MAX.into()], || format!("it must be from {first} to 2^32 - 2"))?;
        Ok(self.1.iter().map(|&value| (value.into() - first) as u32).collect())
    }
}

pub fn cell_arrays<I: Index>(
    points: Vec<[f64; 3]>,
    [types, offsets, nodes]: [Indices<'_, I>; 3],
    base: u8,
) -> Result<CellArrays, Error> {
    let first = offsets.check_offsets(types.1.len(), nodes.1.len(), base)?;
    let (types, offsets, nodes) =
        (types.narrowed(0)?, offsets.narrowed(first)?, nodes.narrowed(0)?);
    Ok(CellArrays { points, types, offsets, nodes, base: base.into(), ghosts: None })
}
