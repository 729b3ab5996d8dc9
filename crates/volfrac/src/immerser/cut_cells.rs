//! The calls that return the geometry of the cut cells.

use std::slice::from_ref;

use super::Immerser;
use crate::Error;
use crate::cut_cells::{CutCells, Derivative, Interface, Pieces, Quadrature};
use crate::error::bad_argument;
use crate::method::Choice;
use crate::phase::Phase;
use crate::pipeline::geometry::{Needs, examine};
use crate::ranks::Communicator;

impl<C: Communicator> Immerser<'_, C> {
    /// The boundary of `phase` as triangles, each of which lies in one cell and knows its body, its
    /// source and its region. Those on a curved body are within [`Interface::CHORD`] of a cell from it.
    ///
    /// ```
    /// use volfrac::{Grid, Immerser, Shape};
    ///
    /// let grid = Grid::new([0.0; 3], [1.0; 3], [2; 3])?;
    /// let level = Immerser::new(&grid)?.interface(Shape::plane([0.0, 0.0, 0.3], [0.0, 0.0, 1.0])?)?;
    /// assert!(level.points().iter().all(|point| (point[2] - 0.3).abs() < 1e-15));
    /// assert!(level.cells().iter().all(|cell| cell.index() < 4));
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse) with SMCI.
    pub fn interface<'p>(&self, phase: impl Into<Phase<'p>>) -> Result<Interface, Error> {
        self.interface_within(phase, Interface::CHORD)
    }

    /// The [`interface`](Self::interface), with its triangles within the fraction `chord` of a cell
    /// from a curved body. Their number grows as 1 / `chord`.
    ///
    /// # Errors
    /// As for `interface`, or if `chord` is below [`Interface::LEAST_CHORD`].
    pub fn interface_within<'p>(
        &self,
        phase: impl Into<Phase<'p>>,
        chord: f64,
    ) -> Result<Interface, Error> {
        Interface::check_chord(chord)?;
        self.examine(&phase.into(), Needs::Interface, |cells| cells.interface(chord))
    }

    /// The connected pieces of `phase` in each cell and the links between them, which together are a
    /// finite-volume mesh. Nothing flows through a wall in it, however thin the wall is.
    ///
    /// ```
    /// use volfrac::{Grid, Immerser, Phase, Shape};
    ///
    /// let grid = Grid::new([0.0; 3], [1.0; 3], [3; 3])?;
    /// let wall = Shape::cuboid([0.4, -1.0, -1.0], [0.41, 2.0, 2.0])?;
    /// let fluid = Immerser::new(&grid)?.pieces(Phase::from(wall).complement())?;
    /// assert_eq!(fluid.pieces().len(), 27 + 9);
    /// assert!((fluid.component_volumes()[1] - 0.4).abs() < 1e-15);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse) with SMCI.
    pub fn pieces<'p>(&self, phase: impl Into<Phase<'p>>) -> Result<Pieces, Error> {
        self.pieces_with_baffles(phase, Phase::empty())
    }

    /// The [`pieces`](Self::pieces) of `phase`, which the triangles of `baffles` part too. A baffle has
    /// no thickness and no side, and may end anywhere. Give several as a union of surfaces.
    ///
    /// # Errors
    /// As for `pieces`, or if `baffles` is not a [`Surface`](crate::Surface) or a union of them.
    pub fn pieces_with_baffles<'p, 'b>(
        &self,
        phase: impl Into<Phase<'p>>,
        baffles: impl Into<Phase<'b>>,
    ) -> Result<Pieces, Error> {
        self.examine(&phase.into(), Needs::Moments, |cells| cells.pieces(&baffles.into()))
    }

    /// A rule for `phase` in each cut cell, and one for the interface, that are exact for polynomials up
    /// to `degree`. All weights are positive, and all points are in the phase.
    ///
    /// ```
    /// use volfrac::{Grid, Immerser, Shape};
    ///
    /// let cell = Grid::new([0.0; 3], [1.0; 3], [1; 3])?;
    /// let rule = Immerser::new(&cell)?.quadrature(Shape::sphere([0.0; 3], 1.0)?, 2)?;
    /// let inertia: f64 = rule.points().iter().zip(rule.weights()).map(|(at, w)| w * at[0] * at[0]).sum();
    /// assert!((inertia - std::f64::consts::PI / 30.0).abs() < 1e-13 && rule.points().len() <= 10);
    /// # Ok::<(), volfrac::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse) with SMCI, or if `degree` is above
    /// [`Quadrature::HIGHEST_DEGREE`].
    pub fn quadrature<'p>(
        &self,
        phase: impl Into<Phase<'p>>,
        degree: usize,
    ) -> Result<Quadrature, Error> {
        Quadrature::check_degree(degree)?;
        self.examine(&phase.into(), Needs::Fractions, |cells| cells.quadrature(degree, false))
    }

    /// The [`quadrature`](Self::quadrature), with a rule in each full cell too.
    ///
    /// # Errors
    /// As for `quadrature`.
    pub fn full_quadrature<'p>(
        &self,
        phase: impl Into<Phase<'p>>,
        degree: usize,
    ) -> Result<Quadrature, Error> {
        Quadrature::check_degree(degree)?;
        self.examine(&phase.into(), Needs::Fractions, |cells| cells.quadrature(degree, true))
    }

    /// The derivatives of the fractions by the vertices of the surfaces in `phase`.
    ///
    /// # Errors
    /// As for [`immerse`](Self::immerse) with SMCI.
    pub fn derivative<'p>(&self, phase: impl Into<Phase<'p>>) -> Result<Derivative, Error> {
        self.examine(&phase.into(), Needs::Interface, |cells| cells.derivative())
    }

    fn examine<T>(
        &self,
        phase: &Phase<'_>,
        needs: Needs,
        look: impl FnOnce(&CutCells<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.refuse_connection("the geometry of cut cells")?;
        let (context, comm) = self.call_on(from_ref(phase), Choice::default())?;
        examine(&context, &comm, (phase, needs), look)
    }

    /// Returns an error if only the part that is connected to a point is wanted, which `work` cannot give.
    pub(super) fn refuse_connection(&self, work: &str) -> Result<(), Error> {
        let reason = || {
            format!(
                "{work} cannot be limited to the part that is connected to a point; take the components of the pieces"
            )
        };
        self.options.connected_to.map_or(Ok(()), |_| Err(bad_argument(reason())))
    }
}
