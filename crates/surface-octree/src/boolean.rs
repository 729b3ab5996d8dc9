//! Union, difference and intersection.

use crate::{Surface, SurfaceError, repair};

impl Surface {
    /// The boundary of what is in either phase.
    ///
    /// The result has an empty report. Its triangles may meet in T-junctions where they were cut.
    ///
    /// # Errors
    /// If a surface is open, or if the result is all of space.
    pub fn union(&self, other: &Surface) -> Result<Surface, SurfaceError> {
        repair::combine([self, other], |[a, b]| a || b)
    }

    /// The boundary of what is in this phase and not in the other. It may have no triangles.
    ///
    /// # Errors
    /// If a surface is open.
    pub fn difference(&self, other: &Surface) -> Result<Surface, SurfaceError> {
        repair::combine([self, other], |[a, b]| a && !b)
    }

    /// The boundary of what is in both phases. It may have no triangles.
    ///
    /// # Errors
    /// If a surface is open.
    pub fn intersection(&self, other: &Surface) -> Result<Surface, SurfaceError> {
        repair::combine([self, other], |[a, b]| a && b)
    }
}
