//! The published test bodies, and the measures of error.

use std::f64::consts::PI;

use volfrac::{Shape, Surface, SurfaceOptions};

use crate::ellipsoid_soup;

/// An ellipsoid in the middle of the unit cube.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    /// For tables.
    pub name: &'static str,
    semi_axes: [f64; 3],
}

impl Body {
    /// The paper's sphere.
    pub const SPHERE: Self = Self { name: "sphere", semi_axes: [0.15; 3] };
    /// The paper's ellipsoid.
    pub const ELLIPSOID: Self = Self { name: "ellipsoid", semi_axes: [0.4, 0.3, 0.2] };

    /// In closed form.
    pub fn volume(self) -> f64 {
        4.0 / 3.0 * PI * self.semi_axes.iter().product::<f64>()
    }

    /// In `20 · divisions²` triangles.
    pub fn surface(self, divisions: u32) -> Surface {
        Surface::from_soup(ellipsoid_soup(self.semi_axes, divisions), SurfaceOptions::default())
            .expect("an ellipsoid is a valid surface")
    }
}

/// The part in the unit cube of the sphere of radius 0.5 about the origin.
#[derive(Clone, Copy, Debug)]
pub struct Octant;

impl Octant {
    /// In closed form.
    pub const VOLUME: f64 = PI / 48.0;

    /// The whole sphere.
    pub fn shape() -> Shape {
        Shape::sphere([0.0; 3], 0.5).expect("the radius is positive")
    }
}

/// The paper's E_v.
pub fn relative_error(volume: f64, exact: f64) -> f64 {
    (volume / exact - 1.0).abs()
}

/// The order p of the least-squares fit of error = C / resolution^p, from pairs of the two.
pub fn fitted_order(samples: &[(f64, f64)]) -> f64 {
    let logarithms = || samples.iter().map(|(resolution, error)| (resolution.ln(), error.ln()));
    let mean = logarithms().map(|(x, _)| x).sum::<f64>() / samples.len() as f64;
    let covariance: f64 = logarithms().map(|(x, y)| (x - mean) * y).sum();
    -covariance / logarithms().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}
