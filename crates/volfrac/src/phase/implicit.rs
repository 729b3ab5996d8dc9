//! Surfaces that are known only by their distances.

use std::fmt;

use surface_octree::Surface;

use super::shape::positive;
use super::{Analytic, Shape, UserFunction};
use crate::Error;

/// A function that is negative inside a body, and changes no faster than a known bound.
///
/// It is all that SMCA and the distance field need; see
/// [`Phase::from_distance`](crate::Phase::from_distance).
pub trait SignedDistance: Sync {
    /// The value at `point`: for a true signed distance, the distance to the surface.
    fn signed_distance(&self, point: [f64; 3]) -> f64;

    /// A bound on the length of the gradient. A larger one costs time; a smaller one loses cells.
    fn lipschitz_bound(&self) -> f64 {
        1.0
    }
}

impl SignedDistance for Surface {
    fn signed_distance(&self, point: [f64; 3]) -> f64 {
        Surface::signed_distance(self, point)
    }
}

impl SignedDistance for Shape {
    fn signed_distance(&self, point: [f64; 3]) -> f64 {
        let distance = |analytic: &Analytic| analytic.signed_distance(point.into());
        self.analytics().iter().map(distance).fold(f64::INFINITY, f64::min)
    }
}

/// The body in which a closure is negative, for SMCA. A smooth one is better given as a
/// [`LevelSet`](crate::LevelSet), which SMCI can cut.
///
/// ```
/// use volfrac::{Implicit, Method, PolyMesh, immerse};
///
/// let mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [8; 3])?;
/// let k = std::f64::consts::TAU;
/// let wave = Implicit::new(|[x, _, z]| z - 0.4 - 0.1 * (k * x).sin(), f64::hypot(1.0, 0.1 * k))?;
/// let water = immerse(&mesh, &wave, Method::Smca::<2>)?;
/// assert!((water.volume() - 0.4).abs() < 1e-4);
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Implicit<F> {
    function: F,
    lipschitz_bound: f64,
}

impl<F: Fn([f64; 3]) -> f64 + Sync> Implicit<F> {
    /// `lipschitz_bound` must be at least the length of the function's gradient throughout the
    /// mesh's bounding box.
    ///
    /// # Errors
    /// If the bound is not positive and finite.
    pub fn new(function: F, lipschitz_bound: f64) -> Result<Self, Error> {
        positive("implicit surface", "Lipschitz bound", lipschitz_bound)?;
        Ok(Self { function, lipschitz_bound })
    }
}

/// A user's distance function, to be divided by its Lipschitz bound so that it is no steeper than a
/// true distance.
#[derive(Clone)]
pub(crate) struct Scaled<'a> {
    pub(crate) function: UserFunction<'a>,
    pub(crate) bound: f64,
}

impl<F: Fn([f64; 3]) -> f64 + Sync> SignedDistance for Implicit<F> {
    fn signed_distance(&self, point: [f64; 3]) -> f64 {
        (self.function)(point)
    }

    fn lipschitz_bound(&self) -> f64 {
        self.lipschitz_bound
    }
}

impl<F> fmt::Debug for Implicit<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = self.lipschitz_bound;
        formatter.debug_struct("Implicit").field("lipschitz_bound", &bound).finish_non_exhaustive()
    }
}
