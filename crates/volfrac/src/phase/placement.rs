//! Scaling, turning and moving as one map.

use glam::{DMat3, DVec3};
use parry3d_f64::math::Pose;

use crate::Error;

/// Where to put a body: steps that apply in the order in which they are added. The default leaves
/// it where it is.
///
/// ```
/// use volfrac::Placement;
///
/// let placement = Placement::default().scaled(0.5)?.rotated([0.0, 0.0, 1.0], 90.0)?;
/// assert_eq!(placement.translated([1.0, 0.0, 0.0])?.apply([4.0, 0.0, 0.0]), [1.0, 2.0, 0.0]);
/// # Ok::<(), volfrac::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    scale: f64,
    rotation: DMat3,
    translation: DVec3,
}

impl Default for Placement {
    fn default() -> Self {
        Self { scale: 1.0, rotation: DMat3::IDENTITY, translation: DVec3::ZERO }
    }
}

impl Placement {
    /// Adds a step that multiplies the coordinates by `factor`.
    ///
    /// # Errors
    /// If the factor is not positive and finite.
    pub fn scaled(self, factor: f64) -> Result<Self, Error> {
        require(factor > 0.0 && factor.is_finite(), "the scale must be finite and above zero")?;
        Ok(Self { scale: factor * self.scale, translation: factor * self.translation, ..self })
    }

    /// Adds a step that rotates about an axis through the origin, by the right-hand rule.
    ///
    /// # Errors
    /// If the axis is zero, or a number is not finite.
    pub fn rotated(self, axis: [f64; 3], degrees: f64) -> Result<Self, Error> {
        let axis = DVec3::from(axis);
        let reason = "a rotation needs a finite angle, and an axis that is finite and not zero";
        require(axis.is_finite() && axis != DVec3::ZERO && degrees.is_finite(), reason)?;
        let axis = (axis / axis.abs().max_element()).normalize();
        let mut turn = DMat3::from_axis_angle(axis, (degrees % 360.0).to_radians());
        // Quarter turns about a coordinate axis are exact, so that a body's faces that lie on cell
        // faces stay on them.
        if degrees % 90.0 == 0.0 && axis.abs().element_sum() == 1.0 {
            turn = DMat3::from_cols_array(&turn.to_cols_array().map(f64::round));
        }
        Ok(Self { rotation: turn * self.rotation, translation: turn * self.translation, ..self })
    }

    /// Adds a step that translates by `offset`.
    ///
    /// # Errors
    /// If the offset is not finite.
    pub fn translated(self, offset: [f64; 3]) -> Result<Self, Error> {
        require(DVec3::from(offset).is_finite(), "the translation must be finite")?;
        Ok(Self { translation: self.translation + DVec3::from(offset), ..self })
    }

    /// Returns the placement that applies this one first, and then `next`.
    #[must_use]
    pub fn then(self, next: &Self) -> Self {
        let translation = next.apply(self.translation.into()).into();
        let scale = next.scale * self.scale;
        Self { scale, rotation: next.rotation * self.rotation, translation }
    }

    pub(super) fn rotation(&self) -> DMat3 {
        self.rotation
    }

    /// Returns the rows of the inverse map. Each gives one coordinate of the point that is placed
    /// at x, as gradient · x + offset.
    pub(super) fn inverse_rows(&self) -> [(DVec3, f64); 3] {
        let rows = [0, 1, 2].map(|axis| self.rotation.col(axis) / self.scale);
        rows.map(|gradient| (gradient, -gradient.dot(self.translation)))
    }

    /// The factor by which lengths grow.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Applies the inverse map: returns the point that is placed at `point`.
    #[inline]
    pub(crate) fn undo(&self, point: DVec3) -> DVec3 {
        self.rotation.transpose() * (point - self.translation) / self.scale
    }

    /// Where a point ends up.
    #[inline]
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        (self.rotation * (self.scale * DVec3::from(point)) + self.translation).into()
    }
}

/// Converts a pose to the placement that rotates and then translates as the pose does.
impl TryFrom<&Pose> for Placement {
    type Error = Error;

    fn try_from(pose: &Pose) -> Result<Self, Error> {
        // A simulation lets its quaternions drift from unit length, which would distort the body.
        let turn = pose.rotation.normalize();
        require(turn.is_finite(), "the rotation of a pose must be finite and not zero")?;
        Self { rotation: DMat3::from_quat(turn), ..Self::default() }
            .translated(pose.translation.into())
    }
}

fn require(is_met: bool, reason: &'static str) -> Result<(), Error> {
    if is_met { Ok(()) } else { Err(Error::BadPlacement { reason }) }
}
