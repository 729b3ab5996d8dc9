//! Height-function quadrature on one cell or piece.

use glam::{DAffine3, DVec3};
use mesh_core::internal::{Facet, Polyhedron};

use super::boxes::Boxes;
use super::enclose_bounds;
use super::face::{Face, Part};
use super::fit::{Fit, Frame};
use crate::Error;
use crate::cut::primitive::Piece;
use crate::geometry::tolerance::{
    FIT_ERROR, FLAT_FACE, LONG_ROUNDING, PART_OF_A_FIT, ROUNDING, TIE,
};
use crate::geometry::{Bounds, edges, fan, normal};
use crate::options::Kernels;
use crate::phase::smooth::{Enclosure, Smooth};
use crate::sinks::{Cell, Columns, Counting, GaussRow, GeometrySink};

/// The sink that the geometry of a cell goes to, and how the current region counts in it.
pub(crate) struct Outlet<'a> {
    pub(crate) sink: &'a mut dyn GeometrySink,
    pub(crate) cell: &'a Cell<'a>,
    pub(crate) counting: Counting,
}

impl Outlet<'_> {
    /// Whether a piece's face with this label lies in a wall.
    fn is_wall(&self, label: u32) -> bool {
        self.counting.flat.is_none() && self.cell.faces.are_walls.get(label as usize) == Some(&true)
    }

    /// Hands on a piece that is wholly in the phase.
    pub(crate) fn add_piece(&mut self, piece: &Polyhedron, labels: &[u32]) {
        self.sink.add_piece(piece, labels, &self.counting);
    }
}

/// How well a piece must be measured.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The absolute error allowed in the piece's volume.
    pub(crate) volume: f64,
    /// For a sink, the error allowed in the surface's position, as a fraction of the piece's size.
    pub(crate) place: f64,
    /// Whether the piece will not be halved again, so that a plane is used if the fit fails.
    pub(crate) is_last: bool,
    /// The error in volume that is recorded if the piece is wholly wrong.
    pub(crate) stake: f64,
}

impl Precision {
    /// Returns the error allowed in the fit's height, in units of w.
    pub(crate) fn of_height(self, frame: &Frame) -> f64 {
        (0.25 * self.volume / frame.volume).min(self.place).min(TIE)
    }
}

/// Integrates pieces that one smooth surface cuts. Each thread has its own, and reuses its buffers.
pub(crate) struct HeightQuadrature {
    pub(crate) fit: Box<Fit>,
    boxes: Option<Boxes>,
    corners: Vec<DVec3>,
    part: Part,
    rows: Vec<GaussRow>,
    /// An estimate of the error in volume accumulated so far, beyond rounding.
    pub(crate) error: f64,
    /// A point at which the function had no finite value, and that value.
    pub(crate) fault: Option<(DVec3, f64)>,
}

impl HeightQuadrature {
    /// Creates the kernel of one thread.
    pub(crate) fn new(kernels: Kernels) -> Self {
        let (corners, part, rows) = Default::default();
        let fit = Fit::new(kernels.instructions_or_least());
        let boxes = kernels.instructions().map(Boxes::new);
        Self { fit, boxes, corners, part, rows, error: 0.0, fault: None }
    }

    /// Returns the fraction of a whole cell that one smooth surface cuts, or `None` if the surface
    /// is too curved for a single fit.
    pub(crate) fn fraction(
        &mut self,
        function: (&dyn Smooth, bool),
        cell: &Piece<'_>,
    ) -> Result<Option<f64>, Error> {
        let volume = FIT_ERROR[0] * cell.volume;
        let precision =
            Precision { volume, place: f64::INFINITY, is_last: false, stake: cell.volume };
        let inside = self.integrate(function, cell, precision, None);
        self.check().map(|()| inside.ok().map(|inside| inside / cell.volume))
    }

    /// Returns an error if the function was not finite somewhere since the last check.
    pub(crate) fn check(&mut self) -> Result<(), Error> {
        let Some((point, value)) = self.fault.take() else { return Ok(()) };
        Err(Error::NonFiniteDistance { point: point.into(), value })
    }

    /// Fits the surface in a piece. On failure, returns the axis across which to halve the piece.
    pub(crate) fn fit_sheet(
        &mut self,
        (function, negated): (&dyn Smooth, bool),
        enclosure: &Enclosure,
        shape: &Polyhedron,
        precision: Precision,
    ) -> Result<(), usize> {
        let frame = Frame::new(enclosure, negated, shape.corners());
        let frame = frame.ok_or_else(|| enclosure.worst_axis())?;
        self.fit.follow(function, shape.origin(), (enclosure, frame), precision.of_height(&frame))
    }

    /// Returns the volume of a piece in which a function is negative, or positive if `negated`. The
    /// geometry goes to the `outlet`, with the labels of the piece's faces. Fails as
    /// [`Self::fit_sheet`] does.
    pub(crate) fn integrate(
        &mut self,
        (function, negated): (&dyn Smooth, bool),
        piece: &Piece<'_>,
        precision: Precision,
        outlet: Option<(&mut Outlet<'_>, &[u32])>,
    ) -> Result<f64, usize> {
        let (shape, origin) = (piece.shape, piece.shape.origin());
        let bounds = Bounds::from(shape.bounds());
        let enclosure = enclose_bounds(function, origin, bounds);
        let is_box = fills_bounds(piece, bounds) && enclosure.bounds == bounds;
        let mut whole =
            if is_box { enclosure.classify_box() } else { enclosure.classify(shape.corners()) };
        if enclosure.value.is_nan() {
            self.fault = Some((origin + enclosure.bounds.centre(), enclosure.value));
            whole = Some(false);
        }
        if whole.is_none() {
            let tolerance = (precision.volume / piece.volume).min(FIT_ERROR[0]);
            if is_box
                && outlet.is_none()
                && let Some(boxes) = &mut self.boxes
                && let Some(alpha) =
                    boxes.fraction((function, negated), origin, &enclosure, tolerance)
            {
                return Ok(alpha * piece.volume);
            }
            let mut fitted = self.fit_sheet((function, negated), &enclosure, shape, precision);
            if outlet.is_some() && !precision.is_last {
                fitted = fitted.and_then(|()| self.fit.check_area(&enclosure));
            }
            let fit = &mut self.fit;
            match fitted {
                Ok(()) => self.error += (fit.error - fit.noise).max(0.0) * fit.frame.volume,
                Err(axis) if !precision.is_last => return Err(axis),
                Err(_) => {
                    self.error += precision.stake * enclosure.turn().min(1.0);
                    match Frame::new(&enclosure, negated, shape.corners()) {
                        Some(frame) => fit.flatten(frame),
                        None => whole = Some(enclosure.value < 0.0),
                    }
                }
            }
        }
        Ok(match whole {
            Some(inside) if inside == negated => 0.0,
            Some(_) => {
                outlet.into_iter().for_each(|(outlet, labels)| outlet.add_piece(shape, labels));
                piece.volume
            }
            None => self.sum_faces(piece, precision, outlet),
        })
    }

    /// Returns the piece's volume below the current fit, by summing ∫ (w − h) du dv over the wet
    /// parts of its faces.
    fn sum_faces(
        &mut self,
        piece: &Piece<'_>,
        precision: Precision,
        mut outlet: Option<(&mut Outlet<'_>, &[u32])>,
    ) -> f64 {
        let (shape, frame) = (piece.shape, self.fit.frame);
        let allowance = PART_OF_A_FIT * precision.of_height(&frame).max(self.fit.noise);
        let (mut volume, mut sides) = (0.0, [false; 2]);
        for (index, facet) in shape.facets().iter().enumerate() {
            let mut add = |corners: &[DVec3]| {
                self.corners.clear();
                self.corners.extend(corners.iter().map(|&corner| frame.locate(corner)));
                let area = 0.5 * fan(&self.corners).map(normal).sum::<DVec3>();
                let size = area.length();
                if size <= ROUNDING * ROUNDING || (area.z == 0.0 && outlet.is_none()) {
                    return;
                }
                self.rows.clear();
                let mut face = Face {
                    fit: &self.fit,
                    normal: area / size,
                    dual: area / (size * size),
                    rows: outlet.is_some().then_some(&mut self.rows),
                    allowance: allowance / if outlet.is_some() { size } else { area.z.abs() },
                    column: 0.0,
                    sides,
                };
                // A surface on a wall is not an interface. The wall is wet if the cell beside it
                // is.
                let is_wall =
                    outlet.as_ref().is_some_and(|(outlet, labels)| outlet.is_wall(labels[index]));
                face.add(&self.corners, is_wall && area.z > 0.0, &mut self.part);
                (volume, sides) = (volume + area.z * face.column, face.sides);
                if !self.rows.is_empty()
                    && let Some((outlet, labels)) = &mut outlet
                {
                    let columns = Columns {
                        rows: &self.rows,
                        area,
                        label: labels[index],
                        frame: DAffine3::from_mat3_translation(frame.axes, frame.origin),
                        volume: frame.volume,
                        cofactors: frame.inverse.transpose() * frame.volume,
                        instructions: self.fit.instructions,
                    };
                    outlet.sink.add_columns(&columns, &outlet.counting);
                }
            };
            if is_flat_and_convex(shape, facet, piece.volume) {
                add(shape.corners_of(facet));
            } else {
                shape.triangles_of(facet).for_each(|triangle| add(&triangle));
            }
        }
        let (volume, noise) = (volume * frame.volume, 4.0 * self.fit.noise * frame.volume);
        match sides {
            [true, false] => piece.volume,
            _ if volume <= noise.min(0.5 * piece.volume) => 0.0,
            _ if volume >= piece.volume - noise => piece.volume,
            _ => volume,
        }
    }
}

/// Whether a piece is an axis-aligned box, as many cells of a polyhedral mesh also are.
fn fills_bounds(piece: &Piece<'_>, bounds: Bounds) -> bool {
    let is_corner = |point: &DVec3| (point.cmpeq(bounds.low) | point.cmpeq(bounds.high)).all();
    piece.shape.box_size().is_some()
        || ((bounds.size().element_product() - piece.volume).abs() <= LONG_ROUNDING * piece.volume
            && piece.shape.corners().iter().all(is_corner))
}

/// Whether a face can be integrated as one polygon. Its warp is judged against the piece's
/// `volume`.
fn is_flat_and_convex(shape: &Polyhedron, facet: &Facet, volume: f64) -> bool {
    let corners = shape.corners_of(facet);
    let mut before = corners[0] - corners[corners.len() - 1];
    let margin = -ROUNDING * facet.area.length_squared();
    let turns_left = |[a, b]: [DVec3; 2]| {
        std::mem::replace(&mut before, b - a).cross(b - a).dot(facet.area) >= margin
    };
    facet.warp <= FLAT_FACE * volume.abs() && edges(corners).all(turns_left)
}
