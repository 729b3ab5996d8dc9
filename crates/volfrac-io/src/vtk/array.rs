//! Arrays of coordinates and of indices.

use rayon::prelude::*;

use crate::cursor::Cursor;
use crate::error::{Fault, Parsed};
use crate::scalar::Scalar;

/// What an array is read as.
pub(super) trait Item: Copy + Send + Default {
    fn from_number(number: f64) -> Self;
    fn from_text(text: &mut Cursor<'_>, scalar: Scalar) -> Parsed<Self>;
}

impl Item for f64 {
    fn from_number(number: f64) -> Self {
        number
    }

    /// Rounds as VTK does, so that text and binary files of one grid give the same points.
    fn from_text(text: &mut Cursor<'_>, scalar: Scalar) -> Parsed<Self> {
        let value = text.float("a coordinate")?;
        Ok(if scalar == Scalar::F32 { f64::from(value as f32) } else { value })
    }
}

/// A number that is no index, such as the -1 of a cell without faces, becomes `u32::MAX`, which is
/// never in range.
impl Item for u32 {
    fn from_number(number: f64) -> Self {
        if f64::from(number as u32) == number { number as u32 } else { u32::MAX }
    }

    fn from_text(text: &mut Cursor<'_>, scalar: Scalar) -> Parsed<Self> {
        if matches!(scalar, Scalar::F32 | Scalar::F64) {
            return text.float("an index").map(Self::from_number);
        }
        Ok(u32::try_from(text.integer("an index")?).unwrap_or(u32::MAX))
    }
}

pub(super) fn into_points(coordinates: Vec<f64>, count: usize) -> Parsed<Vec<[f64; 3]>> {
    if Some(coordinates.len()) != count.checked_mul(3) {
        return Err(mismatch("coordinates", coordinates.len(), count.saturating_mul(3)));
    }
    Ok(coordinates.as_chunks().0.par_iter().with_min_len(1 << 16).copied().collect())
}

pub(super) fn mismatch(items: &str, found: usize, announced: usize) -> Fault {
    Fault::malformed(format!(
        "there are {found} {items} where {announced} are announced; the file is damaged, so save it again"
    ))
}

/// An array with one number for each point or cell.
pub(crate) struct Named {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
}
