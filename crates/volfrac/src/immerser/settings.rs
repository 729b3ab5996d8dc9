//! An immerser's options: the `with_` methods set them as it is built, and `set_` between calls.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use fearless_simd::Level;
use glam::DVec3;
use sign_diffusion::SignPropagation;

use super::Immerser;
use crate::Error;
use crate::borrowed_or_shared::BorrowedOrShared;
use crate::geometry::{Periods, Section};
use crate::options::{Extent, Kernels, Sectioning};
use crate::phase::{finite, unit_normal};
use crate::ranks::Communicator;

impl<'a, C: Communicator> Immerser<'a, C> {
    /// Also computes the signed distance at the cells' centres.
    #[must_use]
    pub fn with_cell_distances(mut self, extent: Extent) -> Self {
        self.set_cell_distances(Some(extent));
        self
    }

    /// Also computes the signed distance at the mesh's points.
    #[must_use]
    pub fn with_point_distances(mut self, extent: Extent) -> Self {
        self.set_point_distances(Some(extent));
        self
    }

    /// Also computes the [`Moments`](crate::Moments). They need SMCI.
    #[must_use]
    pub fn with_moments(mut self) -> Self {
        self.set_moments(true);
        self
    }

    /// Turns every [`Warning`](crate::Warning) into [`Error::Strict`], and in a job on a case every
    /// warning of its report into [`Error::StrictJob`].
    #[must_use]
    pub fn strict(mut self) -> Self {
        self.set_strict(true);
        self
    }

    /// Sets which way is down, as a case does by its `constant/g`. A lone sheet whose normals point
    /// down is then refused, unless it is [flipped](crate::Phase::flipped) or taken [as
    /// given](crate::Orientation::AsGiven). A zero vector means no gravity.
    #[must_use]
    pub fn with_gravity(mut self, gravity: [f64; 3]) -> Self {
        self.options.down = DVec3::from(gravity).try_normalize();
        self
    }

    /// Keeps only the connected part of the phase that contains `point`, such as the water in one
    /// basin, and [fills](Self::fill_within) only that part of a container. A fraction to fill is then
    /// one of what a vessel holds before the liquid reaches a side of the mesh, or of the whole part if
    /// it reaches one anyway. This gives fractions only, by SMCI.
    ///
    /// # Errors
    /// If the point is not finite. That it is not in the phase is an error of each call.
    pub fn with_connected_to(mut self, point: [f64; 3]) -> Result<Self, Error> {
        self.set_connected_to(Some(point)).map(|()| self)
    }

    /// Makes the domain periodic along up to three vectors: what leaves through one side comes in
    /// at the other. A part of the phase that is narrower than a period is repeated whole. In a
    /// wider part, each body is considered separately. Planes, other unbounded bodies, and open
    /// surfaces wider than a period are taken to be periodic already.
    ///
    /// # Errors
    /// If a period is zero or not finite, or they are not independent.
    pub fn with_periods(mut self, periods: &[[f64; 3]]) -> Result<Self, Error> {
        self.set_periods(periods).map(|()| self)
    }

    /// Replaces every phase with its section in the plane through `point`, extruded along `normal`
    /// through the whole mesh: a sphere becomes a disc. Distances and areas are those of that
    /// prism. A [`Profile`](crate::Profile), or a flat surface parallel to the plane, stands for
    /// the region that it covers. For the mesh's own middle plane see
    /// [`with_planar`](Self::with_planar).
    ///
    /// # Errors
    /// If the normal is zero, or a number is not finite.
    pub fn with_section(mut self, point: [f64; 3], normal: [f64; 3]) -> Result<Self, Error> {
        self.set_section(Some([point, normal])).map(|()| self)
    }

    /// If true, replaces every phase with its [section](Self::with_section) in the
    /// [`middle_plane`](Self::middle_plane), which the mesh must then have. If false, takes every
    /// phase as it is.
    ///
    /// By default the section is taken if the mesh has a [`plane`](crate::Mesh::plane); or if it is
    /// one cell thick, and the phase has a [`Profile`](crate::Profile), a shape
    /// [of two coordinates](crate::Shape::in_plane) or a flat surface parallel to it.
    #[must_use]
    pub fn with_planar(mut self, is_planar: bool) -> Self {
        self.set_planar(Some(is_planar));
        self
    }

    /// Gives each cell 0 or 1, by the side that its centre is on. There are then no moments.
    #[must_use]
    pub fn with_whole_cells(mut self) -> Self {
        self.set_whole_cells(true);
        self
    }

    /// Chooses another way to propagate signs from the band of a triangle surface to the bulk, such
    /// as [`Laplace`](sign_diffusion::Laplace). Cells that it leaves unknown are classified by
    /// querying the surface.
    #[must_use]
    pub fn with_sign_propagation(mut self, propagation: impl SignPropagation + Send + 'a) -> Self {
        self.options.propagation = Some(Arc::new(propagation));
        self
    }

    /// Calls `progress(done, total)`, from any thread, as the cells of the band are cut. Each open
    /// surface that is combined with other bodies is cut first, with a count of its own.
    #[must_use]
    pub fn with_progress(mut self, progress: impl Fn(usize, usize) + Send + Sync + 'a) -> Self {
        self.options.progress = Some(Arc::new(progress));
        self
    }

    /// Ends the work with [`Error::Cancelled`] soon after `flag` is set.
    #[must_use]
    pub fn with_cancellation(mut self, flag: &'a AtomicBool) -> Self {
        self.options.cancelled = Some(BorrowedOrShared::Borrowed(flag));
        self
    }

    /// Selects the kernels without vector instructions, for this project's tests and benchmarks.
    /// It is not part of the public API.
    #[doc(hidden)]
    #[must_use]
    pub fn with_plain_kernels(mut self) -> Self {
        self.options.kernels = Kernels::Plain;
        self
    }

    /// Selects vector instructions, for this project's tests. It is not part of the public API.
    #[doc(hidden)]
    #[must_use]
    pub fn with_instructions(mut self, level: Level) -> Self {
        self.options.kernels = Kernels::With(level);
        self
    }

    /// Changes [`with_cell_distances`](Self::with_cell_distances), or turns it off.
    pub fn set_cell_distances(&mut self, extent: Option<Extent>) {
        self.options.extras.distances[0] = extent;
    }

    /// Changes [`with_point_distances`](Self::with_point_distances), or turns it off.
    pub fn set_point_distances(&mut self, extent: Option<Extent>) {
        self.options.extras.distances[1] = extent;
    }

    /// Turns [`with_moments`](Self::with_moments) on or off.
    pub fn set_moments(&mut self, is_on: bool) {
        self.options.extras.moments = is_on;
    }

    /// Turns [`strict`](Self::strict) on or off.
    pub fn set_strict(&mut self, is_on: bool) {
        self.options.strict = is_on;
    }

    /// Turns [`with_whole_cells`](Self::with_whole_cells) on or off.
    pub fn set_whole_cells(&mut self, is_on: bool) {
        self.options.whole_cells = is_on;
    }

    /// Changes [`with_connected_to`](Self::with_connected_to), or keeps all of the phase again.
    ///
    /// # Errors
    /// As for `with_connected_to`. After an error the point is unchanged.
    pub fn set_connected_to(&mut self, point: Option<[f64; 3]>) -> Result<(), Error> {
        self.options.connected_to =
            point.map(|point| finite("connection", "point", point)).transpose()?;
        Ok(())
    }

    /// Changes [`with_periods`](Self::with_periods); there may be none.
    ///
    /// # Errors
    /// As for `with_periods`. After an error the periods are unchanged.
    pub fn set_periods(&mut self, periods: &[[f64; 3]]) -> Result<(), Error> {
        self.options.periods = Periods::new(periods)?;
        Ok(())
    }

    /// Changes [`with_section`](Self::with_section) to a point and a normal, or back to the
    /// default.
    ///
    /// # Errors
    /// As for `with_section`. After an error the section is unchanged.
    pub fn set_section(&mut self, plane: Option<[[f64; 3]; 2]>) -> Result<(), Error> {
        let section = plane.map(|[point, normal]| section(point, normal)).transpose()?;
        self.options.sectioning = section.map_or(Sectioning::Auto, Sectioning::In);
        Ok(())
    }

    /// Changes [`with_planar`](Self::with_planar), or goes back to the default.
    pub fn set_planar(&mut self, is_planar: Option<bool>) {
        self.options.sectioning = match is_planar {
            None => Sectioning::Auto,
            Some(true) => Sectioning::Always,
            Some(false) => Sectioning::Never,
        };
    }

    /// Like [`with_cancellation`](Self::with_cancellation), but shares the flag instead of
    /// borrowing it. `None` removes the flag.
    pub fn set_cancellation(&mut self, flag: Option<Arc<AtomicBool>>) {
        self.options.cancelled = flag.map(BorrowedOrShared::Shared);
    }
}

/// Checks a point and a normal, and returns the plane that they give.
fn section(point: [f64; 3], normal: [f64; 3]) -> Result<Section, Error> {
    let normal = unit_normal(normal)?;
    Ok(Section { normal, offset: normal.dot(finite("plane", "point", point)?) })
}
