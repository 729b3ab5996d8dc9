//! Points with arrays of point data, as particle codes write them.

use super::array::{Named, mismatch};
use super::ghosts::{Ghosts, is_ghost_array};
use crate::error::Parsed;

/// The points of one piece, and some of their arrays.
pub(crate) struct Particles {
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) arrays: Vec<Named>,
    ghosts: Ghosts,
}

impl Particles {
    pub(super) fn new(points: Vec<[f64; 3]>, mut arrays: Vec<Named>) -> Parsed<Self> {
        let ghosts = Ghosts::among(&arrays, points.len())?;
        arrays.retain(|array| !is_ghost_array(&array.name));
        if let Some(array) = arrays.iter().find(|array| array.values.len() != points.len()) {
            return Err(mismatch("values of point data", array.values.len(), points.len()));
        }
        Ok(Self { points, arrays, ghosts })
    }

    /// The indices of the points that are not ghosts.
    pub(crate) fn owned(&self) -> impl Iterator<Item = usize> {
        (0..self.points.len()).filter(|&point| !self.ghosts.has_point(point))
    }
}
