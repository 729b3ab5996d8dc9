//! How cut cells are measured. This module is also named `Method`.
//!
//! ```
//! use volfrac::{Method, PolyMesh, Shape, immerse};
//!
//! let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [4; 3])?;
//! let pool = Shape::plane([0.0, 0.0, 0.3], [0.0, 0.0, 1.0])?;
//! immerse(&mesh, &pool, Method::Smci)?;
//! immerse(&mesh, &pool, Method::Smca::<3>)?;
//! immerse(&mesh, &pool, Method::SmcaAuto)?;
//!
//! let level_from_a_file = Some(2);
//! let method = level_from_a_file.map_or(Method::Smci.into(), Method::Choice::smca);
//! immerse(&mesh, &pool, method)?;
//! # Ok::<(), volfrac::Error>(())
//! ```

use crate::Error;

pub(crate) const DEEPEST_LEVEL: u32 = 12;
pub(crate) const DEEPEST_AUTOMATIC_LEVEL: u32 = 6;
/// Shapes have no triangles to take a level from.
pub(crate) const LEVEL_WITHOUT_TRIANGLES: u32 = 3;

/// Surface–mesh cell intersection: exact, and the fastest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Smci;

/// Surface–mesh cell approximation: tetrahedra refined `LMAX` times, at most 12. Each level
/// divides the error by four and takes four times as long.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Smca<const LMAX: u8>;

/// SMCA, refined in each cell until its tetrahedra are smaller than the shortest edge of the
/// triangles nearby, but at most 6 times. A cell without triangles is refined 3 times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SmcaAuto;

/// Any method, chosen at run time. The others convert into it, and the default is [`Smci`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Choice(Algorithm);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Algorithm {
    #[default]
    Smci,
    Smca(Refinement),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refinement {
    Fixed(u32),
    Automatic,
}

impl Choice {
    /// [`Smca`] with a level chosen at run time.
    pub const fn smca(level: u32) -> Self {
        Self(Algorithm::Smca(Refinement::Fixed(level)))
    }

    /// Returns the chosen algorithm, or an error if its level is too deep.
    pub(crate) fn algorithm(self) -> Result<Algorithm, Error> {
        match self.0 {
            Algorithm::Smca(Refinement::Fixed(level)) if level > DEEPEST_LEVEL => {
                Err(Error::LevelTooDeep { level })
            }
            algorithm => Ok(algorithm),
        }
    }
}

impl From<Smci> for Choice {
    fn from(_: Smci) -> Self {
        Self(Algorithm::Smci)
    }
}

impl<const LMAX: u8> From<Smca<LMAX>> for Choice {
    fn from(_: Smca<LMAX>) -> Self {
        Self::smca(LMAX.into())
    }
}

impl From<SmcaAuto> for Choice {
    fn from(_: SmcaAuto) -> Self {
        Self(Algorithm::Smca(Refinement::Automatic))
    }
}
