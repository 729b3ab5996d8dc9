//! `--scale`, `--rotate` and `--translate` as one map.

use glam::{DMat3, DVec3};

use crate::arguments::Arguments;

pub struct Placement {
    pub scale: f64,
    rotation: DMat3,
    translation: DVec3,
}

impl Placement {
    /// None if the files stay where they are.
    pub fn of(arguments: &Arguments) -> Option<Self> {
        let Arguments { scale, rotate, translate, .. } = arguments;
        (scale.is_some() || !rotate.is_empty() || translate.is_some()).then(|| Self {
            scale: scale.unwrap_or(1.0),
            rotation: rotate.iter().fold(DMat3::IDENTITY, |earlier, &(axis, degrees)| {
                rotation(axis, degrees) * earlier
            }),
            translation: translate.unwrap_or_default().into(),
        })
    }

    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        (self.rotation * (self.scale * DVec3::from(point)) + self.translation).into()
    }
}

fn rotation(axis: [f64; 3], degrees: f64) -> DMat3 {
    let axis = DVec3::from(axis);
    let axis = (axis / axis.abs().max_element()).normalize();
    let matrix = DMat3::from_axis_angle(axis, (degrees % 360.0).to_radians());
    // Quarter turns about a coordinate axis are exact, so that faces on cell faces stay on them.
    if degrees % 90.0 == 0.0 && axis.abs().element_sum() == 1.0 {
        return DMat3::from_cols_array(&matrix.to_cols_array().map(f64::round));
    }
    matrix
}
